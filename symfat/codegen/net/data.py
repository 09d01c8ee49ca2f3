"""The safety net of a kernel that takes data: each value has a bound on its error, and so has each sum of them."""

import math
from collections.abc import Collection, Mapping

import sympy as sp

from symfat.codegen.lowering import Graph, Node
from symfat.codegen.net.bounds import Bound, Bounds
from symfat.codegen.net.functions import EPSILON
from symfat.codegen.net.spans import Spans
from symfat.codegen.net.terms import Term, all_of, sum_of

_LARGEST_STEP = 2.0**31


class DataBounds(Bounds):
    """Some arguments of the graph are computed themselves, and `errors` has the argument that bounds each one's error.

    `positions` are indices and counts.
    """

    def __init__(self, graph: Graph, errors: Mapping[sp.Symbol, sp.Symbol], positions: Collection[sp.Symbol]) -> None:
        super().__init__(graph, counts_underflow=True)
        self._errors = {graph(symbol): Term(graph, graph(error)) for symbol, error in errors.items()}
        self._positions = {graph(symbol) for symbol in positions}
        self.spans = Spans(graph, unsigned=self._errors)

    def whole_error(self, value: Node) -> Node:
        """In units of 2**-52. It is infinite or NaN where nothing is known."""
        term = Term(self._graph, value)
        error, needs = self.error(term) or term.of(0.0), self(term).needs
        return (all_of(needs).pick(error, math.inf) if needs else error).node

    def least_size(self, value: Node) -> Node:
        """At most the size of the exact value."""
        term = Term(self._graph, value)
        size = abs(term) - term.of(self.whole_error(value)) * (2 * EPSILON)
        return (size > 0.0).pick(size, 0.0).node

    def _of(self, value: Term) -> Bound:
        node = value.node
        if node in self._errors:
            return Bound(absolute=self._errors[node])
        if self._is_a_position(node):
            return Bound()
        bound = super()._of(value)
        if terms := self._graph.compensated.get(node):
            return Bound(bound.relative, sum_of([bound.absolute, *(self._errors.get(term) for term, _ in terms)]))
        return bound

    def _is_a_position(self, node: Node) -> bool:
        """Sums of indices are exact, so that i <= n - 1 is decided at its end too."""
        if node.op == "number":
            return node in self._graph.exact and abs(node.detail) < _LARGEST_STEP and node.detail % 1 == 0
        return node in self._positions or (
            node.op in ("+", "-", "neg") and all(map(self._is_a_position, node.operands))
        )
