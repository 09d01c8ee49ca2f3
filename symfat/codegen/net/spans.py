"""The least and greatest double that each node can be, over the whole domain of a kernel's arguments."""

import math
import sys
from collections.abc import Iterable

from symfat.codegen.lowering import Graph, Node

Span = tuple[float, float]

_LARGEST, _LEAST = sys.float_info.max, math.ulp(0.0)
_ANY: Span = (-math.inf, math.inf)
_OF_FUNCTIONS: dict[str, Span] = {
    **dict.fromkeys(("exp", "exprel", "hypot", "softplus", "erfcx", "hazard"), (0.0, math.inf)),
    **dict.fromkeys(("sin", "cos", "tanh", "erf"), (-1.0, 1.0)),
    **dict.fromkeys(("logistic", "Phi", "gamma_p", "gamma_q", "beta_i"), (0.0, 1.0)),
    **dict.fromkeys(("atan", "atan2", "asin", "acos"), (-4.0, 4.0)),
    "cosh": (1.0, math.inf),
}


class Spans:
    """Interval arithmetic on the computed values. Rounding is monotone, so the ends round as the values do."""

    def __init__(self, graph: Graph, unsigned: Iterable[Node] = ()) -> None:
        """`unsigned` are arguments that were computed, and so may be anything, whatever their symbols assume."""
        self._graph = graph
        self._done: dict[Node, Span] = dict.fromkeys(unsigned, _ANY)

    def __call__(self, node: Node) -> Span:
        if node not in self._done:
            self._done[node] = self._of(node)
        return self._done[node]

    def sign(self, node: Node) -> int:
        """1 if it is never negative, -1 if it is never positive, and else 0."""
        low, high = self(node)
        return 1 if low >= 0 else -1 if high <= 0 else 0

    def may_be_infinite(self, node: Node) -> bool:
        return any(map(math.isinf, self(node)))

    def may_be_within(self, node: Node, size: float) -> bool:
        low, high = self(node)
        return low <= size and high >= -size

    def _of(self, node: Node) -> Span:
        if node.op == "number":
            return _ANY if math.isnan(node.detail) else (node.detail, node.detail)
        if node.op == "argument":
            symbol = self._graph.symbols[node.detail]
            low = _LEAST if symbol.is_positive else 0.0 if symbol.is_nonnegative else -_LARGEST
            return low, (-_LEAST if symbol.is_negative else 0.0 if symbol.is_nonpositive else _LARGEST)
        if node.op == "select":
            return _around([end for branch in node.operands[1:] for end in self(branch)])
        (low, high), other = self(node.operands[0]), self(node.operands[-1])
        if node.op == "neg":
            return -high, -low
        if node.op in ("+", "-"):
            return _around([a + b if node.op == "+" else a - b for a in (low, high) for b in other])
        if node.op == "*":
            span = _around([a * b if a and b else 0.0 for a in (low, high) for b in other])
            return (max(span[0], 0.0), span[1]) if node.operands[0] is node.operands[1] else span
        if node.op == "/":
            if other[0] > 0 or other[1] < 0:
                return _around([a / b for a in (low, high) for b in other])
            return (0.0, math.inf) if low >= 0 and other[0] >= 0 else _ANY
        if node.detail == "sqrt":
            return math.sqrt(max(low, 0.0)), math.sqrt(max(high, 0.0))
        if node.detail == "Abs":
            return max(low, -high, 0.0), max(-low, high)
        if node.detail in ("pow", "times_exp") and low >= 0:
            return 0.0, math.inf
        return _OF_FUNCTIONS.get(node.detail, _ANY)


def _around(values: list[float]) -> Span:
    return _ANY if any(map(math.isnan, values)) else (min(values), max(values))
