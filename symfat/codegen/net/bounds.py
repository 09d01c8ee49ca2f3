"""A running bound on the error of each value in a graph, in units of 2**-52."""

import math
from dataclasses import dataclass, replace

from symfat.codegen.lowering import OF_WHOLE_ORDER, Graph, Node
from symfat.codegen.net.functions import EPSILON, behaviour_of, difference
from symfat.codegen.net.spans import Spans
from symfat.codegen.net.terms import Term, all_of, sum_of
from symfat.codegen.scheduling import operands_first

# More than an underflow may lose, so that the bound's own arithmetic is seldom subnormal, which is slow.
# And a size beside which an underflow is nothing.
_UNDERFLOW, _TINY = 2.0**-964, 1e-290
# An error within this share of a function's reach is passed on by its slope, to within a thousandth.
_SMALL = 2.0**-12
# The share of an operand over which a function with no known slope is differenced.
_STEP = 2.0**-26
# A sum of like signs takes the larger relative error of its terms if that is no more than this.
_FEW_ROUNDINGS = 2.0
_NEVER_UNDERFLOW = ("sqrt", "log", "log_ratio", "cos", "cosh")


@dataclass(frozen=True)
class Bound:
    """Where all `needs` are true, the error is at most `relative` times the value's size, plus `absolute`.

    `relative` is known when the code is generated, and so costs nothing. If the value `may_have_underflowed`,
    the bound is wrong by the least double, which matters only if the value is tiny and is then magnified.
    """

    relative: float = 0.0
    absolute: Term | None = None
    needs: tuple[Term, ...] = ()
    may_have_underflowed: bool = False


class Bounds:
    """The bound of each node. It includes what underflow loses if it `counts_underflow`, and else needs none."""

    def __init__(self, graph: Graph, counts_underflow: bool) -> None:
        self.spans = Spans(graph)
        self._graph, self._counts_underflow = graph, counts_underflow
        self._done: dict[Node, Bound] = {}

    def __call__(self, value: Term) -> Bound:
        if value.node not in self._done:
            bound = self._of(value)
            self._done[value.node] = replace(bound, needs=tuple(dict.fromkeys(bound.needs)))
        return self._done[value.node]

    def size(self, value: Term) -> Term:
        return value if self.spans.sign(value.node) == 1 else abs(value)

    def error(self, value: Term) -> Term | None:
        """The whole bound, or None if the value is exact."""
        bound = self(value)
        return sum_of([self.size(value) * bound.relative if bound.relative else None, bound.absolute])

    def needs_to_be_magnified(self, value: Term, may_be_infinite: bool = False) -> tuple[Term, ...]:
        """What must hold before a value goes into anything but a sum. A product passes an infinity on by itself."""
        needs = self(value).needs
        if self(value).may_have_underflowed and self.spans.may_be_within(value.node, _TINY):
            needs += (self.size(value) > _TINY,)
        if not may_be_infinite and value.constant is None and self.spans.may_be_infinite(value.node):
            needs += (self.size(value) < math.inf,)
        return needs

    def _of(self, value: Term) -> Bound:
        node = value.node
        if node.op == "argument" or node in self._graph.exact:
            return Bound()
        if node.op == "number":
            return self._with_underflow(value, Bound(0.5))
        if terms := self._graph.compensated.get(node):
            # Only the sum of the roundings is itself rounded on the way.
            sizes = sum_of(self.size(value.of(term)) for term, _ in terms)
            return Bound(1.0, sizes and sizes * (len(terms) ** 2 * EPSILON))
        if node.is_truth:
            return self._of_truth(value)
        if node.op == "neg" or node.detail == "Abs":
            return self(value.operands[0])
        if node.op in ("+", "-"):
            return self._of_sum(value)
        if node.op == "select":
            return self._of_select(value)
        if node.detail in ("floor", "ceiling"):
            return self._of_step(value)
        bound = self._of_call(value) if node.op == "call" else self._of_product(value)
        return bound if node.detail in _NEVER_UNDERFLOW else self._with_underflow(value, bound)

    def _with_underflow(self, value: Term, bound: Bound) -> Bound:
        if not self.spans.may_be_within(value.node, _TINY):
            return bound
        if self._counts_underflow:
            return replace(bound, absolute=sum_of([bound.absolute, value.of(_UNDERFLOW)]))
        return replace(bound, may_have_underflowed=True)

    def _of_sum(self, value: Term) -> Bound:
        left, right = value.operands
        a, b = self(left), self(right)
        signs = self.spans.sign(left.node) * self.spans.sign(right.node) * (1 if value.node.op == "+" else -1)
        if signs == 1 and max(a.relative, b.relative) <= _FEW_ROUNDINGS:
            relative, absolute = max(a.relative, b.relative), sum_of([a.absolute, b.absolute])
        else:
            relative, absolute = 0.0, sum_of([self.error(left), self.error(right)])
        return Bound(relative + 0.5, absolute, a.needs + b.needs, a.may_have_underflowed or b.may_have_underflowed)

    def _of_product(self, value: Term) -> Bound:
        left, right = value.operands
        a, b, is_quotient = self(left), self(right), value.node.op == "/"
        needs = self.needs_to_be_magnified(left, True) + self.needs_to_be_magnified(right, not is_quotient)
        is_a_shift = any(node in self._graph.powers_of_two for node in value.node.operands[is_quotient:])
        parts = []
        if is_quotient:
            inverse = 1 / self.size(right)
            if a.absolute:
                parts.append(a.absolute * inverse)
            if b.absolute:
                needs += (b.absolute * inverse <= _SMALL / EPSILON,)
                parts.append(b.absolute * inverse * self.size(value))
        else:
            if a.absolute:
                parts.append(a.absolute * (b.absolute * EPSILON + self.size(right) if b.absolute else self.size(right)))
            if b.absolute:
                parts.append(b.absolute * self.size(left))
        return Bound(a.relative + b.relative + (0.0 if is_a_shift else 0.5), sum_of(parts), needs)

    def _of_call(self, value: Term) -> Bound:
        behaviour, operands = behaviour_of(value.node.detail), value.operands
        relative, parts = behaviour.roundings, []
        needs = [need for operand in operands for need in self.needs_to_be_magnified(operand)]
        if math.isfinite(behaviour.largest):
            needs.append(abs(operands[-1]) < behaviour.largest)
        if behaviour.holds:
            needs.append(behaviour.holds(*operands))
        if value.node.detail == "pow" and operands[1].constant is None:
            # pow(NaN, 0) and pow(1, NaN) are 1, which would hide that a part is not real.
            needs += [abs(operand) < math.inf for operand in operands if _holds_a_call(operand.node)]
        is_a_power = value.node.detail == "pow" and self.spans.sign(operands[0].node) != 1
        if is_a_power and self.error(operands[1]) and not self._is_whole(operands[1].node):
            # An exponent that only rounds to a whole number, as 1 / 0.1 does, gives a negative base no real power.
            needs.append(operands[0].of(0.0) <= operands[0])
        for place, operand in enumerate(operands):
            if place == 0 and value.node.detail in OF_WHOLE_ORDER:
                continue
            bound = self(operand)
            roundings, absolute = bound.relative + behaviour.operand_roundings, bound.absolute
            if place == 0 and (power := _power_of_first_operand(value)) is not None and roundings * power < 1e6:
                relative, roundings = relative + roundings * power, 0.0
            if (roundings or absolute) and operand.node not in self._graph.exact:
                passed_on, its_needs = self._passed_on(value, place, roundings, absolute)
                parts.append(passed_on)
                needs += its_needs
        if value.node.detail == "rising_rest":
            # Its error goes with its step, however small its value is.
            parts.append(self.size(operands[1]) * behaviour.roundings)
        return Bound(relative, sum_of(parts), tuple(needs))

    def _is_whole(self, node: Node) -> bool:
        if node.op == "argument":
            return node.detail in self._graph.whole_arguments
        if node.op == "number":
            return node in self._graph.exact and node.detail % 1 == 0
        if node.op == "call":
            return node.detail in ("floor", "ceiling")
        return node.op in ("+", "-", "*", "neg") and all(map(self._is_whole, node.operands))

    def _passed_on(self, call: Term, place: int, roundings: float, absolute: Term | None) -> tuple[Term, list[Term]]:
        """What an error of one operand does to a function's value, and what must hold for that to be so."""
        behaviour, operands = behaviour_of(call.node.detail), call.operands
        size = self.size(operands[place])
        error = sum_of([size * roundings if roundings else None, absolute])
        share = sum_of([call.of(roundings) if roundings else None, absolute / size if absolute else None])
        assert error and share
        slopes = behaviour.steepest or behaviour.slopes
        if slopes is None or behaviour.reach is None:
            # The changes to either side must agree, which they do not beside a pole, a jump or the end of the domain.
            up, down = (difference(call, place, step)[1] for step in (_STEP, -_STEP))
            noise = self.size(call) * (16 * EPSILON)
            is_straight = abs(up + down) <= abs(up) * 2.0**-7 + noise
            return share * (abs(up) + noise) * (1 / _STEP), [is_straight, share <= _STEP / EPSILON]
        slope, reach = (call.of(each(call, *operands)[place]) for each in (slopes, behaviour.reach))
        is_within_reach = absolute is None and reach in (operands[place], abs(operands[place]))
        needs = [] if is_within_reach else [error <= reach * (_SMALL / EPSILON)]
        return (share if place in behaviour.by_share else error) * abs(slope), needs

    def _of_step(self, value: Term) -> Bound:
        """A floor or a ceiling is exact if it is the same at both ends of its operand's error."""
        (operand,) = value.operands
        needs = self.needs_to_be_magnified(operand)
        if error := self.error(operand):
            low, high = ((operand + error * side).call(value.node.detail) for side in (-4 * EPSILON, 4 * EPSILON))
            needs += (high <= low,)
        return Bound(needs=needs)

    def _of_truth(self, truth: Term) -> Bound:
        """A comparison is right if its sides are further apart than their errors."""
        left, right = truth.operands
        if left.node.is_truth:
            return Bound(needs=self(left).needs + self(right).needs)
        needs = self.needs_to_be_magnified(left) + self.needs_to_be_magnified(right)
        errors = [self.error(left), self.error(right)]
        if right.node in self._graph.exact and right.constant == 0:
            # A relative error changes no sign.
            errors = [self(left).absolute]
            if _holds_a_call(left.node):
                # A NaN would quietly take the other case.
                needs += (abs(left) < math.inf,)
        if error := sum_of(errors):
            needs += (error * (2 * EPSILON) <= abs(left - right),)
        return Bound(needs=needs)

    def _of_select(self, value: Term) -> Bound:
        condition, *branches = value.operands
        bounds = [self(branch) for branch in branches]
        relative = min(bound.relative for bound in bounds)
        errors = []
        for branch, bound in zip(branches, bounds, strict=True):
            rest = self.size(branch) * (bound.relative - relative) if bound.relative > relative else None
            error = sum_of([rest, bound.absolute])
            # What a branch needs matters only where it is taken.
            errors.append(all_of(bound.needs).pick(error or 0.0, math.inf) if bound.needs else error)
        absolute = condition.pick(errors[0] or 0.0, errors[1] or 0.0) if any(errors) else None
        return Bound(relative, absolute, self(condition).needs, any(bound.may_have_underflowed for bound in bounds))


def _holds_a_call(node: Node) -> bool:
    return any(part.op == "call" for part in operands_first([node]))


def _power_of_first_operand(call: Term) -> float | None:
    """The size of p, if the function is a constant power p of its first operand times something else."""
    exponent = call.operands[-1].constant
    if call.node.detail == "pow":
        return None if exponent is None else abs(exponent)
    return {"sqrt": 0.5, "times_exp": 1.0}.get(call.node.detail)
