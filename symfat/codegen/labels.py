"""Names and remarks that let a reviewer follow generated code back to its derivation."""

import re
from collections.abc import Callable, Iterator

from sympy import Expr

from symfat.codegen.lowering import Node
from symfat.codegen.modules import Routine
from symfat.codegen.names import ascii_identifier, unique, wrapped
from symfat.codegen.stable import stable_form

_WIDTH = 104
_WORDS = {"**": "_TO_", "/": "_OVER_", "+": "_PLUS_", "-": "_MINUS_"}


def constant_name(value: Expr) -> str:
    """sqrt(2) / 2 is SQRT_2_OVER_2."""
    spelled = re.sub(r"\*\*|[/+-]", lambda sign: _WORDS[sign[0]], str(value)).replace("*", "_TIMES_")
    return "_".join(re.findall(r"[A-Za-z0-9]+", spelled)).upper()


def constants(routines: list[Routine]) -> dict[str, tuple[float, str]]:
    """Each irrational number by its name, with its value and what it is."""
    found = {constant_name(e): (node.detail, str(e)) for r in routines for node, e in named_numbers(r).items()}
    return dict(sorted(found.items()))


def named_numbers(routine: Routine) -> dict[Node, Expr]:
    """Two numbers whose names would be one stay unnamed, as does one whose name would be longer than it is clear."""
    irrational = routine.graph.irrational
    is_clear = {node: len(str(e)) <= 32 and "((" not in str(e) and not e.is_Add for node, e in irrational.items()}
    return {node: irrational[node] for node in routine.nodes if is_clear.get(node)}


def temporaries(routine: Routine, is_taken: Callable[[str], bool]) -> dict[Node, str]:
    """The values that are symbols of the derivation."""
    nodes = set(routine.nodes)
    found = {node: name for name, node in routine.defined.items() if node in nodes and not node.is_leaf}
    return dict(zip(found, unique(map(ascii_identifier, found.values()), is_taken), strict=True))


def remarks(routine: Routine) -> Iterator[str]:
    """Lines that say what a body computes, and how that came from the derived formula."""
    formula, form = routine.formula, stable_form(routine.formula)
    yield from wrapped(f"Computed as: {formula.in_keywords(form.expression)}", _WIDTH, "    ")
    for rewrite in form.rewrites:
        yield from wrapped(f"- {rewrite}", _WIDTH, "  ")
