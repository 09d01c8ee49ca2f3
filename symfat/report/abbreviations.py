"""A long expression as a few short ones."""

import itertools
from collections import Counter
from collections.abc import Collection

import sympy as sp
from sympy import Expr

_LONG = 45
_WORTH_A_NAME = 7


def abbreviated(expression: Expr, declared: Collection[str]) -> tuple[Expr, list[tuple[sp.Symbol, Expr]]]:
    """The expression with names for its largest repeated parts and its cases, and what each name stands for."""
    names = (sp.Symbol(name) for number in itertools.count(1) if (name := f"u_{number}") not in declared)
    lines, defined = [expression], []
    while max(map(_size, lines)) > _LONG:
        counts = Counter(node for line in lines for node in sp.preorder_traversal(line) if isinstance(node, Expr))
        repeated = [node for node, count in counts.items() if count > 1 and _size(node) >= _WORTH_A_NAME]
        # Cases inside a formula are hard to read even once.
        worth_a_name = repeated or [node for node in counts if isinstance(node, sp.Piecewise) and node not in lines]
        if not worth_a_name:
            break
        part = max(worth_a_name, key=lambda node: (_size(node), sp.default_sort_key(node)))
        defined.append(next(names))
        lines = [*(line.xreplace({part: defined[-1]}) for line in lines), part]
    return lines[0], list(zip(defined, lines[1:], strict=True))


def _size(expression: Expr) -> int:
    return sum(1 for _ in sp.preorder_traversal(expression))
