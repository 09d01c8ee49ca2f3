"""Which equation gives each quantity its value in a model. What none gives is sampled."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum, auto
from functools import cached_property, lru_cache
from typing import Any

import sympy as sp
from sympy import Expr
from sympy.core.function import AppliedUndef

from symfat.symbolic.quantities import Quantity
from symfat.symbolic.readings import Kind, Reading, Readings, head_of, heads, own_slots, unknown_of
from symfat.symbolic.relations import Conditions
from symfat.symbolic.steps import Step


class How(Enum):
    FORMULA = auto()
    # A condition such as t = 1, which holds at the point and not around it.
    FIXED = auto()
    ROOT = auto()
    FLOW = auto()


@dataclass(frozen=True, eq=False)
class Source:
    """Where `given` holds, `target` is `value`, or makes it zero, or has it for its rate in `along`."""

    step: Step
    how: How
    target: Expr
    value: Expr
    given: Conditions = ()
    slots: frozenset[sp.Symbol] = frozenset()
    along: sp.Symbol | None = None
    start: tuple[Expr, Expr] | None = None
    # It leaves the function free at other values of a real argument.
    is_at_a_point: bool = False

    @property
    def head(self) -> Any:
        return head_of(self.target)

    @cached_property
    def parts(self) -> sp.Tuple:
        places = [slot for slot in self.target.args if slot not in self.slots]
        sides = [side for condition in self.given for side in condition.sides]
        return sp.Tuple(self.value, *places, *sides, *(self.start or ()), *[self.along] * (self.along is not None))


@lru_cache(maxsize=20_000)
def mentions(node: Expr) -> frozenset[tuple[Any, frozenset[sp.Symbol]]]:
    """Each symbol and unknown function in it, with the variables that are bound where it stands."""
    if node.is_Symbol:
        return frozenset([(node, frozenset())])
    if isinstance(node, sp.Limit):
        return _binding(node.args[0], [node.args[1]]) | mentions(node.args[2])
    if isinstance(node, sp.Subs):
        return _binding(node.expr, node.variables) | mentions(node.point)
    if isinstance(node, sp.Integral | sp.Sum | sp.Product):
        *inner, (variable, *ends) = node.limits
        body = node.func(node.function, *inner) if inner else node.function
        return _binding(body, [variable]) | mentions(sp.Tuple(*ends))
    own = [(node.func, frozenset[sp.Symbol]())] if isinstance(node, AppliedUndef) else []
    return frozenset(own).union(*map(mentions, node.args))


def _binding(body: Expr, variables: Iterable[sp.Symbol]) -> frozenset[tuple[Any, frozenset[sp.Symbol]]]:
    return frozenset((head, bound.union(variables)) for head, bound in mentions(body) if head not in set(variables))


@dataclass
class Plan:
    """`sources` of one quantity are tried in order. If the claim is the `candidate`, its premises are the test."""

    quantities: Mapping[Any, Quantity]
    sources: dict[Any, list[Source]] = field(default_factory=dict)
    candidate: Source | None = None
    _behind: dict[Any, set[Any]] = field(default_factory=dict)

    def reach(self, node: Expr) -> set[Any]:
        """Every quantity on which its value may depend."""
        return set().union(*(({head} | self._behind.get(head, set())) - bound for head, bound in mentions(node)))

    def behind(self, head: Any) -> set[Any]:
        return self._behind.get(head, set())

    def used(self) -> set[Step]:
        return {source.step for sources in self.sources.values() for source in sources}

    def add(self, source: Source, through: Any = None) -> None:
        """Unless it would define a quantity by itself. The root `through` is tried out, so it closes no circle."""
        pending = [head for head, _ in mentions(source.parts) if source.how is How.FORMULA or head != source.head]
        pending = [head for head in pending if head not in source.slots]
        seen = set()
        while pending and source.how is not How.FIXED:
            if (head := pending.pop()) == source.head:
                return
            if head not in seen and head != through:
                seen.add(head)
                pending += [
                    other
                    for earlier in self.sources.get(head, ())
                    for other, _ in mentions(earlier.parts)
                    if other not in earlier.slots
                ]
        self.sources.setdefault(source.head, []).append(source)

    def close(self) -> None:
        moving = [source for sources in self.sources.values() for source in sources if source.how is not How.FIXED]
        while True:
            count = sum(map(len, self._behind.values()))
            for source in moving:
                self._behind.setdefault(source.head, set()).update(self.reach(source.parts) - source.slots)
            if count == sum(map(len, self._behind.values())):
                return


def plan_for(
    step: Step, steps: Sequence[Step], readings: Readings, quantities: Mapping[Any, Quantity], as_candidate: bool
) -> Plan:
    """From `steps`, of which the earlier in the list come first."""
    assert step.rule is not None
    plan = Plan(quantities)

    def source(origin: Step, how: How, target: Expr, value: Expr, extra: Conditions = ()) -> Source:
        slots, variables = frozenset(own_slots(target, quantities)), quantities[head_of(target)].variables
        at_a_point = any(x not in slots and not x.is_integer for x in variables)
        return Source(origin, how, target, value, (*origin.given, *extra), slots, is_at_a_point=at_a_point)

    fixed = {condition.left: condition.right for condition in step.given if condition.op == "=="}
    if as_candidate:
        plan.candidate = source(step, How.FORMULA, step.lhs, step.rhs)
        plan.add(plan.candidate)
        variables = quantities[head_of(step.lhs)].variables
        fixed |= {x: value for x, value in zip(variables, step.lhs.args, strict=True) if value.is_number}
    for symbol, value in fixed.items():
        plan.add(Source(step, How.FIXED, symbol, value))
    unknown, spent = None, set()
    if step.rule.solves and (found := unknown_of(step)):
        equation, unknown = step.premises[0], head_of(found[0])
        plan.add(source(equation, How.ROOT, found[0], equation.claim.gap, step.rule.among))
        # What the equation was derived from would make it hold for any value of the unknown.
        spent = {(origin, head_of(equation.lhs)) for origin in (equation, *equation.ancestors())}
    if step.rule.posits:
        plan.add(source(step, How.FORMULA, step.lhs, step.rule.posits(step).right))
    in_force = [reading for reading in readings.in_force(step) if not (reading.doubtful or reading.alternative)]
    own = set(step.ancestors())
    ranked = [reading for origin in steps for reading in in_force if reading.step is origin]
    for reading in (reading for reading in ranked if reading.value is not None):
        is_taken = reading.target.is_Symbol and any(map(_is_final, plan.sources.get(reading.head, ())))
        if not is_taken and (reading.step, reading.head) not in spent and reading.head != unknown:
            found_source = source(reading.step, How.FORMULA, reading.target, reading.value)
            plan.add(found_source, unknown if reading.step in own or reading.step.rule is None else None)
    for reading in (reading for reading in ranked if reading.value is None):
        if reading.step in plan.used() or not all(s.is_at_a_point for s in plan.sources.get(reading.head, ())):
            continue
        if reading.kind is not Kind.DIFFERENTIAL:
            plan.add(source(reading.step, How.ROOT, reading.target, reading.step.claim.gap))
        elif (flow := _flow(reading, step, steps, plan)) is not None:
            plan.add(flow)
    plan.close()
    return plan


def _is_final(source: Source) -> bool:
    return source.how is How.FIXED or (source.step.rule is None and not source.given)


def _flow(reading: Reading, step: Step, steps: Sequence[Step], plan: Plan) -> Source | None:
    """An equation of the first order that can be solved for the rate."""
    ode, y, slope = reading.step, reading.target, sp.Dummy(real=True)
    rates = ode.claim.gap.atoms(sp.Derivative)
    if len(rates) != 1 or (rate := rates.pop()).expr != y or rate.derivative_count != 1:
        return None
    gap, (x,) = ode.claim.gap.xreplace({rate: slope}), rate.variables
    is_local = all(call == y for call in gap.atoms(AppliedUndef) if call.func == reading.head)
    if gap.diff(slope).has(slope) or not is_local or gap.has(sp.Limit, sp.Subs) or not x.is_Symbol:
        return None
    starts = [s.rule.start for s in (step, *steps) if s.rule and s.rule.start and s.premises[0] is ode]
    for point in plan.sources.get(reading.head, ()):
        differing = [a for a, b in zip(point.target.args, y.args, strict=True) if a != b]
        if len(differing) == 1 and point.target == y.xreplace({x: differing[0]}):
            starts.append((differing[0], point.value))
    if not starts and not y.is_Symbol:
        return None
    slots = frozenset(own_slots(y, plan.quantities))
    value = -gap.xreplace({slope: sp.S.Zero}) / gap.diff(slope)
    return Source(ode, How.FLOW, y, value, ode.given, slots, x, starts[0] if starts else None)


def has_a_candidate(step: Step) -> bool:
    """Whether the claim states a solution of the differential or integral equation that is its first premise."""
    if not step.premises or step.claim.op != "==" or head_of(step.lhs) in heads(step.rhs):
        return False
    rates = step.premises[0].claim.gap.atoms(sp.Derivative)
    is_a_name = step.lhs.is_Symbol or isinstance(step.lhs, AppliedUndef)
    gap = step.premises[0].claim.gap
    integrated = (part for part in gap.atoms(sp.Integral) if gap.xreplace({part: 0}).has(step.lhs))
    is_an_unknown = any(head_of(step.lhs) in heads(part) for part in integrated)
    return is_a_name and (is_an_unknown or any(head_of(rate.expr) == head_of(step.lhs) for rate in rates))
