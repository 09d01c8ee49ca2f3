"""Expressions and steps as plain text and as terminal art."""

from collections.abc import Iterator, Mapping
from typing import Any

import sympy as sp
from sympy import Expr
from sympy.printing.pretty.stringpict import prettyForm
from sympy.printing.str import StrPrinter

from symfat.symbolic.steps import Step
from symfat.symbolic.typesetting.products import is_decimal

_NARROWEST_PART = 8


class _Plain(StrPrinter):  # type: ignore[misc]
    def __init__(self, names: Mapping[sp.Symbol, str]) -> None:
        super().__init__()
        self._names = names

    def _print_Symbol(self, symbol: sp.Symbol) -> str:
        return self._names.get(symbol, symbol.name.replace("*", "star"))

    def _print_Infinity(self, _: Expr) -> str:
        return "inf"

    def _print_NegativeInfinity(self, _: Expr) -> str:
        return "-inf"


class _Joined(sp.Basic):  # type: ignore[misc]
    """Two sides and the sign between them."""

    def _pretty(self, printer: Any) -> Any:
        left, sign, right = self.args
        return prettyForm(*printer._print(left).right(f" {sign.name} ", printer._print(right)))


def plain_text(expression: Expr, names: Mapping[sp.Symbol, str]) -> str:
    return str(_Plain(names).doprint(expression))


def for_terminal(step: Step, width: int, unicode: bool) -> str:
    """In two dimensions. Parts of an equation that is too wide get names, and are drawn below it."""

    def drawn(thing: Any) -> str:
        return str(sp.pretty(thing, use_unicode=unicode, wrap_line=False, full_prec=False))

    def width_of(text: str) -> int:
        return max(map(len, text.splitlines()))

    def equation(left: Expr, sign: str, right: Expr) -> str:
        return drawn(_Joined(left, sp.Symbol(sign), right))

    signs = {"==": "≈" if step.approximation else "=", "<=": "≤", ">=": "≥", "!=": "≠"}
    op = step.claim.op
    sign = signs.get(op, op) if unicode else "~" if step.approximation else op.replace("==", "=")
    claim = step.claim.map(lambda side: side.xreplace({n: sp.Float(n) for n in side.atoms() if is_decimal(n)}))
    sides, below = [claim.left, claim.right], list[str]()
    while width_of(top := equation(sides[0], sign, sides[1])) > width:
        fitting = [(width_of(drawn(part)), part) for side in sides for part in _parts(side)]
        size, part = max(((n, p) for n, p in fitting if n <= width - 8), key=lambda pair: pair[0], default=(0, None))
        if size < _NARROWEST_PART:
            break
        name = sp.Symbol(f"[{len(below) + 1}]")
        shorter = [_with_name(side, part, name) for side in sides]
        if shorter == sides:
            break
        sides = shorter
        below.append(equation(name, "=", part))
    text = "\n\n".join([top, *(["where"] if below else []), *below])
    return "\n".join(line.rstrip() for line in text.splitlines())


def _parts(expression: Expr) -> Iterator[Expr]:
    """Each subexpression, and each run of terms that ends a sum."""
    for node in sp.preorder_traversal(expression):
        if isinstance(node, Expr):
            yield node
            terms = node.as_ordered_terms() if node.is_Add else []
            yield from (sp.Add(*terms[start:]) for start in range(1, len(terms) - 1))


def _with_name(expression: Any, part: Any, name: sp.Symbol) -> Any:
    if expression == part:
        return name
    if expression.is_Add and part.is_Add and set(part.args) < set(expression.args):
        return sp.Add(name, *(term for term in expression.args if term not in part.args))
    arguments = tuple(_with_name(argument, part, name) for argument in expression.args)
    return expression if arguments == expression.args else expression.func(*arguments)


def how_it_follows(step: Step) -> str:
    if step.rule is None:
        return ""
    labels = ", ".join(f"({premise.label})" for premise in step.premises)
    how = step.rule.name + (labels and f", from {labels}")
    return how if step.search is None else f"{how}, chosen by search"
