"""The safety net: a running bound on a kernel's own error, which turns an untrustworthy result into NaN.

Each value carries a first-order bound on its error, in roundings, and its change for a relative change of each
argument. The second gives the condition number, which excuses what rounding the inputs would cost anyway.
"""

from dataclasses import dataclass
from functools import reduce

from symfat.codegen.lowering import Graph, Node

_EPSILON = 2.0**-52
# What an underflow may lose, over the size of a rounding.
_UNDERFLOW = 2.0**-1021
_ALLOWED = 7.0
# A function's slope is taken over this share of its argument.
_NUDGE, _SLOPE_ERROR = 2.0**-30, 2.0**-16
# By the roundings that a function may add. Any other is allowed three.
_EXACT, _ONE_ROUNDING = ("Abs", "floor", "ceiling"), ("sqrt",)
_ELEMENTARY = ("exp", "expm1", "log", "log1p", "pow", "sin", "cos", "tan", "atan", "atan2", "hypot", "erf")


@dataclass(frozen=True)
class _Carried:
    """`error` is None if the value is exact. `changes` are by the place of an argument.

    `gross` is what all the changes would add up to if none cancelled another.
    """

    error: Node | None
    changes: dict[int, Node]
    gross: Node | None = None


def guarded(graph: Graph, value: Node, exact_arguments: frozenset[int]) -> Node:
    """`value` where its bound meets the accuracy bar, and NaN elsewhere. Whole numbers are `exact_arguments`."""
    bound = _Bound(graph, exact_arguments)
    carried = bound(value)
    if carried.error is None:
        return value
    op, size = bound.op, bound.size(value)
    excused = size
    if carried.gross is not None:
        # Slopes are estimates, so what is left of changes that cancel may be their error alone.
        doubt = op("+", _SLOPE_ERROR, op("/", op("*", carried.error, 8 * _EPSILON), size))
        sure = op("-", bound.total(list(map(bound.size, carried.changes.values()))), op("*", carried.gross, doubt))
        excused = op("+", size, op("select", op(">", sure, 0.0), sure, 0.0))
    # The changes are only as good as the value, so they excuse nothing once most of its digits are gone.
    has_digits = op("<=", op("*", carried.error, _EPSILON * 2.0**6), size)
    is_good = graph.node("and", op("<=", carried.error, op("*", excused, _ALLOWED)), has_digits)
    is_negligible = op("<", op("+", op("*", carried.error, _EPSILON), size), 1e-300)
    return op(
        "select", graph.node("or", graph.node("and", is_good, op("<", size, 1e306)), is_negligible), value, float("nan")
    )


class _Bound:
    def __init__(self, graph: Graph, exact_arguments: frozenset[int]) -> None:
        self._graph = graph
        self._exact_arguments = exact_arguments
        self._done: dict[Node, _Carried] = {}

    def __call__(self, node: Node) -> _Carried:
        if node not in self._done:
            self._done[node] = self._of(node)
        return self._done[node]

    def op(self, op: str, *operands: Node | float) -> Node:
        return self._graph.node(op, *(x if isinstance(x, Node) else self._graph.number(x) for x in operands))

    def size(self, node: Node) -> Node:
        return (
            self._graph.number(abs(node.detail))
            if node.op == "number"
            else self._graph.node("call", node, detail="Abs")
        )

    def total(self, terms: list[Node]) -> Node:
        return reduce(lambda a, b: self.op("+", a, b), terms)

    def _of(self, node: Node) -> _Carried:
        if node.op == "argument":
            is_exact = node.detail in self._exact_arguments
            return _Carried(None, {}) if is_exact else _Carried(None, {node.detail: node}, self.size(node))
        if node.op == "number":
            return _Carried(None if node in self._graph.exact else self._graph.number(abs(node.detail) / 2), {})
        if node.op == "select":
            return self._of_select(node)
        parts = [self(operand) for operand in node.operands]
        errors: list[Node] = []
        changes: dict[int, list[Node]] = {}
        for place, part in enumerate(parts):
            if part.error is not None:
                errors.append(self._passed_on(node, place, part.error, is_a_size=True))
            for argument, change in part.changes.items():
                changes.setdefault(argument, []).append(self._change_of(node, place, change, is_gross=False))
        if node.op == "*" and parts[0].error is not None and parts[1].error is not None:
            errors.append(self.op("*", self.op("*", parts[0].error, _EPSILON), parts[1].error))
        errors += self._own_rounding(node)
        gross = [self._change_of(node, place, part.gross, True) for place, part in enumerate(parts) if part.gross]
        summed = {argument: self.total(terms) for argument, terms in changes.items()}
        return _Carried(self.total(errors) if errors else None, summed, self.total(gross) if gross else None)

    def _own_rounding(self, node: Node) -> list[Node]:
        name = node.detail if node.op == "call" else ""
        is_a_shift = node.op in ("*", "/") and any(
            n in self._graph.powers_of_two for n in node.operands[node.op == "/" :]
        )
        if node.op == "neg" or name in _EXACT:
            return []
        roundings = 0.5 if name in ("", *_ONE_ROUNDING) else 1.5 if name in _ELEMENTARY else 3.0
        underflow = [] if node.op in ("+", "-") else [self._graph.number(_UNDERFLOW)]
        # Its error goes with its step, however small its value is.
        underflow += [self.op("*", self.size(node.operands[-1]), roundings)] * (name == "rising_rest")
        return underflow + ([] if is_a_shift else [self.op("*", self.size(node), roundings)])

    def _change_of(self, node: Node, place: int, change: Node, is_gross: bool) -> Node:
        """By the exact slope if that is known. An estimate's noise counts in full against what it may excuse."""
        if node.op != "call":
            return self._passed_on(node, place, change, is_gross)
        if (slope := self._exact_slope(node, place)) is not None:
            return self.op("*", change, self.size(slope) if is_gross else slope)
        step, rise = self._nudged(node, place)
        if is_gross:
            step, rise = (
                self.size(step),
                self.op("+", self.size(rise), self.op("*", self.size(node), 4 * _EPSILON / _SLOPE_ERROR)),
            )
        return self.op("*", self.op("/", change, step), rise)

    def _exact_slope(self, node: Node, place: int) -> Node | None:
        name, x = node.detail, node.operands[place]
        if name == "exp" or (name, place) == ("times_exp", 1):
            return node
        if name in ("expm1", "sin"):
            return self._graph.node("call", x, detail="exp" if name == "expm1" else "cos")
        if name == "cos":
            return self.op("neg", self._graph.node("call", x, detail="sin"))
        if name in ("log", "log1p", "log_ratio"):
            return self.op("/", -1.0 if place else 1.0, self.op("+", x, 1.0) if name == "log1p" else x)
        if name == "pow" and place:
            return self.op("*", node, self._graph.node("call", self.size(node.operands[0]), detail="log"))
        return None

    def _passed_on(self, node: Node, place: int, change: Node, is_a_size: bool) -> Node:
        """What a change of one operand does to the value."""

        def signed(factor: Node) -> Node:
            return self.size(factor) if is_a_size else factor

        if node.op in ("+", "-", "neg"):
            is_negated = node.op == "neg" or (node.op == "-" and place == 1)
            return self.op("neg", change) if is_negated and not is_a_size else change
        if node.op == "*":
            return self.op("*", change, signed(node.operands[1 - place]))
        if node.op == "/":
            relative = self.op("/", change, signed(node.operands[1]))
            return relative if place == 0 else self.op("*", relative, signed(self.op("neg", node)))
        step, rise = self._nudged(node, place)
        return self.op("*", self.op("/", change, signed(step)), signed(rise))

    def _nudged(self, node: Node, place: int) -> tuple[Node, Node]:
        """A step of one argument toward 0, no smaller than its error, and the function's change over it."""
        operand, error = node.operands[place], self(node.operands[place]).error
        least = self.op(
            "+", 1e-300 if error is None else self.op("*", error, _EPSILON), self.op("*", self.size(operand), _NUDGE)
        )
        step = self.op("select", self.op(">", operand, least), self.op("neg", least), least)
        moved = (*node.operands[:place], self.op("+", operand, step), *node.operands[place + 1 :])
        return step, self.op("-", self._graph.node("call", *moved, detail=node.detail), node)

    def _of_select(self, node: Node) -> _Carried:
        condition, then, otherwise = node.operands[0], self(node.operands[1]), self(node.operands[2])
        zero = self._graph.number(0.0)
        error = self.op("select", condition, then.error or zero, otherwise.error or zero)
        places = sorted({*then.changes, *otherwise.changes})
        changes = {
            k: self.op("select", condition, then.changes.get(k, zero), otherwise.changes.get(k, zero)) for k in places
        }
        gross = self.op("select", condition, then.gross or zero, otherwise.gross or zero) if places else None
        return _Carried(error, changes, gross)
