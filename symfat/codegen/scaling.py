"""Arithmetic with no overflow or underflow on the way: each value is a double times a power of two of any size.

Scaling by a power of two is exact, so this changes no formula. It is several times slower than plain doubles.
"""

import math
from functools import reduce

from symfat.codegen.lowering import Graph, Node
from symfat.symbolic.special import BY_NAME

# A double, and the binades by which it is shifted. None is no shift, and a double that is not yet near 1.
Scaled = tuple[Node, Node | None]

# log 2, in a part whose multiples are exact, and the rest.
_LOG_2_HIGH, _LOG_2_LOW = 6.93147180369123816490e-01, 1.90821492927058770002e-10
_SAFE_BINADES = 900.0
_SAFE_EXPONENT = 600.0
_SAFE_POWER = 500.0


def in_scaled_arithmetic(graph: Graph, value: Node) -> Node:
    scaler = _Scaler(graph)
    return scaler.double(scaler(value))


class _Scaler:
    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        self._done: dict[Node, Scaled] = {}

    def __call__(self, node: Node) -> Scaled:
        if node not in self._done:
            self._done[node] = self._of(node)
        return self._done[node]

    def _op(self, op: str, *operands: Node | float) -> Node:
        graph = self._graph
        nodes = [operand if isinstance(operand, Node) else graph.number(operand) for operand in operands]
        return graph.node("call", *nodes, detail=op) if op in BY_NAME else graph.node(op, *nodes)

    def double(self, value: Scaled) -> Node:
        return value[0] if value[1] is None else self._op("scaled", value[0], value[1])

    def _apart(self, value: Scaled) -> tuple[Node, Node]:
        """With a first part that is near 1, or 0."""
        if value[1] is not None:
            return value[0], value[1]
        if value[0].op == "number" and value[0].detail != 0:
            part, shift = math.frexp(value[0].detail)
            return self._graph.number(part), self._graph.number(float(shift))
        return self._op("mantissa", value[0]), self._op("binade", value[0])

    def _again(self, part: Node, shift: Node) -> Scaled:
        return self._op("mantissa", part), self._op("+", shift, self._op("binade", part))

    def _either(self, condition: Node, then: Scaled, otherwise: Scaled) -> Scaled:
        if then[1] is None and otherwise[1] is None:
            return self._op("select", condition, then[0], otherwise[0]), None
        first, second = self._apart(then), self._apart(otherwise)
        return self._op("select", condition, first[0], second[0]), self._op("select", condition, first[1], second[1])

    def _of(self, node: Node) -> Scaled:
        if node.is_leaf:
            return node, None
        parts = [self(operand) for operand in node.operands]
        if node.op in ("*", "/"):
            return self._product(node.op, *parts)
        if node.op in ("+", "-"):
            return self._sum(node.op, *parts)
        if node.op == "neg":
            return self._op("neg", parts[0][0]), parts[0][1]
        if node.op == "select":
            return self._either(parts[0][0], *parts[1:])
        if node.op == "call":
            return self._call(node.detail, parts)
        is_plain = all(shift is None for _, shift in parts) or any(
            n.op == "number" and math.isinf(n.detail) for n in node.operands
        )
        if is_plain:
            return self._op(node.op, *map(self.double, parts)), None
        return self._op(node.op, self._sum("-", *parts)[0], 0.0), None

    def _product(self, op: str, first: Scaled, second: Scaled) -> Scaled:
        (a, i), (b, j) = self._apart(first), self._apart(second)
        return self._op(op, a, b), self._op("+" if op == "*" else "-", i, j)

    def _sum(self, op: str, first: Scaled, second: Scaled) -> Scaled:
        (a, i), (b, j) = self._apart(first), self._apart(second)
        shift = self._op("larger", i, j)
        aligned = (self._op("scaled", part, self._op("-", own, shift)) for part, own in ((a, i), (b, j)))
        return self._again(self._op(op, *aligned), shift)

    def _exp(self, exponent: Node) -> Scaled:
        x = self._op("clipped", exponent, 1e280)
        shift = self._op("floor", self._op("+", self._op("*", x, 1 / math.log(2)), 0.5))
        rest = reduce(lambda r, part: self._op("-", r, self._op("*", shift, part)), (_LOG_2_HIGH, _LOG_2_LOW), x)
        return self._op("exp", self._op("clipped", rest, 1.0)), shift

    def _log(self, value: Scaled) -> Scaled:
        near = self._op("log", self.double(value))
        if value[1] is None:
            return near, None
        far = self._op("+", self._op("log", value[0]), self._op("*", value[1], _LOG_2_HIGH + _LOG_2_LOW))
        return self._op("select", self._op("<", self._op("Abs", value[1]), _SAFE_BINADES), near, far), None

    def _sqrt(self, value: Scaled) -> Scaled:
        part, shift = self._apart(value)
        half = self._op("floor", self._op("*", shift, 0.5))
        return self._op("sqrt", self._op("scaled", part, self._op("-", shift, self._op("*", half, 2.0)))), half

    def _pow(self, base: Scaled, exponent: Scaled) -> Scaled:
        (part, shift), power = self._apart(base), self.double(exponent)
        total = self._op("*", shift, power)
        whole = self._op("floor", total)
        moderate = self._again(
            self._op("*", self._op("pow", part, power), self._op("pow", 2.0, self._op("-", total, whole))), whole
        )
        if power.op == "number" and abs(power.detail) < _SAFE_POWER:
            return moderate
        by_logarithm = self._exp(self.double(self._product("*", exponent, self._log(base))))
        return self._either(self._op("<", self._op("Abs", power), _SAFE_POWER), moderate, by_logarithm)

    def _call(self, name: str, parts: list[Scaled]) -> Scaled:
        first, x = parts[0], self.double(parts[0])
        if name == "exp":
            return self._exp(x)
        if name == "times_exp":
            return self._product("*", first, self._exp(self.double(parts[1])))
        if name in ("log", "log_ratio"):
            return self._log(first if name == "log" else self._product("/", *parts))
        if name == "sqrt":
            return self._sqrt(first)
        if name == "hypot":
            return self._sqrt(self._sum("+", *(self._product("*", part, part) for part in parts)))
        if name == "pow":
            return self._pow(*parts)
        if name == "Abs":
            return self._op("Abs", first[0]), first[1]
        return self._beyond_the_range(name, parts, (self._op(name, *map(self.double, parts)), None))

    def _beyond_the_range(self, name: str, parts: list[Scaled], value: Scaled) -> Scaled:
        """Where the argument or the value is no double, a function is as simple as its first term."""
        entry, first, x = BY_NAME[name], parts[0], self.double(parts[0])
        if entry.slope and first[1] is not None:
            tiny = first[0] if entry.slope == 1 else self._op("*", first[0], entry.slope)
            value = self._either(self._op("<", first[1], -_SAFE_BINADES), (tiny, first[1]), value)
        if name == "log1p" and first[1] is not None:
            value = self._either(self._op(">", first[1], _SAFE_BINADES), self._log(first), value)
        if name in ("expm1", "exprel"):
            large = self._exp(x) if name == "expm1" else self._product("/", self._exp(x), first)
            value = self._either(self._op(">", x, _SAFE_EXPONENT), large, value)
        if name in ("sinh", "cosh"):
            size = self._op("Abs", x)
            half = self._op("select", self._op("<", x, 0.0), -0.5, 0.5) if name == "sinh" else self._graph.number(0.5)
            value = self._either(
                self._op(">", size, _SAFE_EXPONENT), self._product("*", (half, None), self._exp(size)), value
            )
        if name in ("logistic", "softplus"):
            value = self._either(self._op("<", x, -_SAFE_EXPONENT), self._exp(x), value)
        if entry.logarithm:
            plain = self.double(value)
            is_beyond = self._op(">", x, 170.0) if name == "gamma" else self._op("<", plain, 1e-280)
            value = self._either(is_beyond, self._exp(self._op(entry.logarithm, *map(self.double, parts))), value)
        return value
