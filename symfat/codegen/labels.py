"""Names and remarks that let a reviewer follow generated code back to its derivation."""

import re
from collections.abc import Callable, Iterator

from sympy import Expr

from symfat.codegen.inner import Solver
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
    graphs = (routine.graph, *(solver.graph for solver in routine.solvers.values()))
    irrational = {node: value for graph in graphs for node, value in graph.irrational.items()}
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
    if form.only_where:
        yield from wrapped(f"where {' and '.join(map(formula.describe, form.only_where))}", _WIDTH, "    ")
    if form.elsewhere is not None:
        yield from wrapped(f"and elsewhere as: {formula.in_keywords(form.elsewhere)}", _WIDTH, "    ")
    for part in form.all_parts:
        yield from wrapped(f"with {part.symbol} = {formula.in_keywords(part.meaning)}", _WIDTH, "    ")
    for rewrite in form.rewrites:
        yield from wrapped(f"- {rewrite}", _WIDTH, "  ")


def roles(routine: Routine, solver: Solver) -> list[tuple[str, str]]:
    """A word for each of a solver's functions, and a sentence about it."""
    part = solver.part
    words = {"integral": ("integrand", "size"), "sum": ("term", "tail"), "root": ("residual",)}[part.kind]
    what = {"size": "logarithm of the integrand's size", "tail": "logarithm of a bound on the later terms"}
    first = "logarithm of the " * part.is_log
    return [
        (word, f"The {what.get(word, first + word)} of {part.symbol} in {routine.name}; x is its {part.variable}.")
        for word in words[: len(solver.values)]
    ]
