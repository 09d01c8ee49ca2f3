"""The functions that a solver calls: an integrand, a term or a residual, as graphs of their own.

All that does not depend on the solver's variable is computed once by the caller, and passed in as parameters.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import sympy as sp

from symfat.codegen.lowering import Graph, Node
from symfat.codegen.scheduling import operands_first


@dataclass(frozen=True)
class Problem:
    """What a solver is given: an "integral", a "sum" or a "root" in a variable, for which `symbol` stands."""

    symbol: sp.Symbol
    kind: str
    is_log: bool
    variable: sp.Symbol
    operands: tuple[sp.Expr, ...]


@dataclass(frozen=True, eq=False)
class Solver:
    """A call of it takes the part's operands, and then the parameters. `values` are of the graph's arguments."""

    part: Problem
    graph: Graph
    values: tuple[Node, ...]


def call_of(part: Problem, functions: Sequence[Callable[[Graph], Node]], caller: Graph, mask: Node | None) -> Node:
    """Call a solver on what `functions` lower. Where `mask` is NaN the result is not wanted, and it does no work."""
    whole = Graph((part.variable, *caller.symbols), f"{caller.name}_{part.symbol.name}")
    values = [lower(whole) for lower in functions]
    used = [operand for node in operands_first(values) if node.inputs & 1 for operand in node.operands]
    steady = [node for node in dict.fromkeys((*used, *values)) if node.inputs and not node.inputs & 1]
    own = Graph(sp.symbols(f"#:{len(steady) + 1}"), whole.name)
    one, zero = whole.number(1.0), whole.number(0.0)
    leaves = {whole.arguments[0]: own.arguments[0]}
    leaves |= {
        n: own.node(">", a, own.number(0.0)) if n.is_truth else a
        for n, a in zip(steady, own.arguments[1:], strict=True)
    }
    into_own = _copier(whole, own, leaves)
    into_caller = _copier(whole, caller, dict(zip(whole.arguments[1:], caller.arguments, strict=True)))
    parameters = [into_caller(whole.node("select", node, one, zero) if node.is_truth else node) for node in steady]
    first, *others = map(caller, part.operands)
    name = f"part_{whole.name}"
    caller.solvers[name] = Solver(part, own, tuple(map(into_own, values)))
    return caller.node(
        "call", first if mask is None else caller.node("+", first, mask), *others, *parameters, detail=name
    )


def _copier(source: Graph, target: Graph, done: dict[Node, Node]) -> Callable[[Node], Node]:
    def copy(node: Node) -> Node:
        if node not in done:
            done[node] = target.node(node.op, *map(copy, node.operands), detail=node.detail)
            if node in source.irrational:
                target.irrational.setdefault(done[node], source.irrational[node])
            if node.op == "call" and node.detail in source.solvers:
                target.solvers[node.detail] = source.solvers[node.detail]
        return done[node]

    return copy


def solvers_for(graph: Graph, roots: list[Node]) -> dict[str, Solver]:
    """Those that the roots call, each after those that it calls itself."""
    found: dict[str, Solver] = {}
    for name in (node.detail for node in operands_first(roots) if node.op == "call" and node.detail in graph.solvers):
        solver = graph.solvers[name]
        found |= solvers_for(solver.graph, list(solver.values)) | {name: solver}
    return found
