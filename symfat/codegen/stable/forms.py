"""One way to compute a kernel."""

from dataclasses import dataclass

from sympy import Expr

from symfat.codegen.lowering import Graph, Node
from symfat.codegen.net import guarded
from symfat.codegen.scaling import in_scaled_arithmetic
from symfat.symbolic.functions import polynomial
from symfat.symbolic.steps import Edge

_SCALED = "each value is carried as a double times a power of 2, so that none overflows or underflows"
_GUARDED = "a running bound on the error sends each point that it cannot vouch for to the slow path"


@dataclass(frozen=True)
class StableForm:
    """`identities` are those applied. It may be computed in `scaled` arithmetic, or be `guarded` by the safety net."""

    expression: Expr
    identities: tuple[str, ...] = ()
    scaled: bool = False
    guarded: bool = False
    edges: tuple[Edge, ...] = ()

    @property
    def rewrites(self) -> tuple[str, ...]:
        """Each once, in order."""
        return (*dict.fromkeys(self.identities), *[_SCALED] * self.scaled, *[_GUARDED] * self.guarded)

    @property
    def has_series(self) -> bool:
        return bool(self.expression.has(polynomial))

    def lowered(self, graph: Graph) -> Node:
        value = graph(self.expression)
        if self.guarded:
            return guarded(graph, value, graph.whole_arguments)
        return in_scaled_arithmetic(graph, value) if self.scaled else value
