"""Which equation gives each quantity its value in a model. What none gives is sampled."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum, auto
from functools import cached_property
from typing import Any

import sympy as sp
from sympy import Expr
from sympy.core.function import AppliedUndef

from symfat.symbolic.complex_values import is_complex
from symfat.symbolic.dependence import uses
from symfat.symbolic.model import Equation, Role
from symfat.symbolic.quantities import Quantity, head_of, heads, own_slots
from symfat.symbolic.relations import Conditions, by_name
from symfat.symbolic.rules import Separating, Solving, TransformingDensity, unknown_of
from symfat.symbolic.statement import Statement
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
    def mentioned(self) -> frozenset[Any]:
        """The quantities that its parts name."""
        return frozenset(head for head, _ in mentions(self.parts))

    @cached_property
    def parts(self) -> sp.Tuple:
        places = [slot for slot in self.target.args if slot not in self.slots]
        sides = [side for condition in self.given for side in condition.sides]
        along = [] if self.along is None else [self.along]
        return sp.Tuple(self.value, *places, *sides, *(self.start or ()), *along)


def mentions(node: Expr) -> Iterator[tuple[Any, frozenset[sp.Symbol]]]:
    """Each free symbol and unknown function in it, with the variables that are bound where it stands."""
    return ((head, bound) for head, bound in uses(node) if head not in bound)


@dataclass
class Plan:
    """`sources` of one quantity are tried in order. If the claim is the `candidate`, its premises are the test."""

    statement: Statement
    sources: dict[Any, list[Source]] = field(default_factory=dict)
    candidate: Source | None = None
    _behind: dict[Any, set[Any]] = field(default_factory=dict)

    @property
    def quantities(self) -> Mapping[Any, Quantity]:
        return self.statement.quantities

    def reach(self, node: Expr, slots: frozenset[sp.Symbol] = frozenset()) -> set[Any]:
        """Every quantity on which its value may depend, if the `slots` are given their values."""
        free = ((head, bound) for head, bound in mentions(node) if head not in slots)
        return set().union(*(({head} | self._behind.get(head, set())) - bound - slots for head, bound in free))

    def behind(self, head: Any) -> set[Any]:
        return self._behind.get(head, set())

    def used(self) -> set[Step]:
        return {source.step for sources in self.sources.values() for source in sources}

    def add(self, source: Source, through: Any = None, first: bool = False) -> None:
        """Unless it would define a quantity by itself. The root `through` is tried out, so it closes no circle."""
        pending = [head for head in source.mentioned - source.slots if source.how is How.FORMULA or head != source.head]
        seen = set()
        while pending and source.how is not How.FIXED:
            if (head := pending.pop()) == source.head and head != through:
                return
            if head not in seen and head != through:
                seen.add(head)
                pending += [other for known in self.sources.get(head, ()) for other in known.mentioned - known.slots]
        sources = self.sources.setdefault(source.head, [])
        # A guess goes before the values at single points, so that it is held against them.
        sources.insert(sum(other.step.rule is not None for other in sources) if first else len(sources), source)

    def close(self) -> None:
        """Work out what each quantity depends on, once all sources are in."""
        moving = [source for sources in self.sources.values() for source in sources if source.how is not How.FIXED]
        pending = moving
        while pending:
            grown = set()
            for source in pending:
                behind = self._behind.setdefault(source.head, set())
                if new := self.reach(source.parts, source.slots) - behind:
                    behind |= new
                    grown.add(source.head)
            pending = [source for source in moving if not grown.isdisjoint(source.mentioned)]


def plan_for(statement: Statement, steps: Sequence[Step], guesses: Sequence[Step] | None, as_candidate: bool) -> Plan:
    """A plan from `steps`, of which the earlier in the list come first.

    With `guesses`, the steps are assumptions. A guess is a derived formula, and is
    used only for a quantity for which the steps give no formula. It has to be put into their equations later.
    """
    step, plan = statement.step, Plan(statement)
    fixed = {condition.left: condition.right for condition in step.given if condition.op == "=="}
    if as_candidate:
        plan.candidate = _source(plan, step, How.FORMULA, step.lhs, step.rhs)
        plan.add(plan.candidate)
        variables = plan.quantities[head_of(step.lhs)].variables
        fixed |= {x: value for x, value in zip(variables, step.lhs.args, strict=True) if value.is_number}
    for symbol, value in fixed.items():
        plan.add(Source(step, How.FIXED, symbol, value))
    # What the step rests on comes first, since another part of the derivation may speak of a quantity more loosely.
    own = {step, *step.ancestors()}
    for is_own in (True, False):
        origins = [origin for origin in steps if (origin in own) == is_own]
        equations = [e for origin in origins for e in _equations_of(origin, statement, guesses is not None)]
        _add_formulas(plan, equations, is_own)
        _add_guesses(plan, [guess for guess in guesses or () if (guess in own) == is_own])
        for equation in equations:
            if equation.value is None and equation.step not in plan.used():
                _add_implicit(plan, equation, equations)
    plan.close()
    return plan


def _add_guesses(plan: Plan, guesses: Sequence[Step]) -> None:
    for equation in (equation for guess in guesses for equation in _equations_of(guess, plan.statement, False)):
        if _is_open(plan, equation.head, but_for=guesses) and plan.statement.about(equation.head):
            plan.add(_source(plan, equation.step, How.FORMULA, equation.target, equation.value), first=True)


def _equations_of(step: Step, statement: Statement, as_assumed: bool) -> list[Equation]:
    """What an assumption, or a rule's `start=` or `density=`, says; or else what a derived step gives outright."""
    if step.rule is None or (isinstance(step.rule, TransformingDensity) and (as_assumed or step is statement.step)):
        return [equation for equation in statement.firm_equations if equation.step is step]
    if isinstance(step.rule, Solving) and (unknown := unknown_of(step)):
        return [Equation(step, Role.DEFINITION, sp.Tuple(), unknown[0], step.rhs / unknown[1])]
    is_explicit = step.claim.op == "==" and (step.lhs.is_Symbol or isinstance(step.lhs, AppliedUndef))
    return (
        [Equation(step, Role.DEFINITION, sp.Tuple(), step.lhs, step.rhs)]
        if is_explicit and not step.approximation
        else []
    )


def _source(plan: Plan, origin: Step, how: How, target: Expr, value: Expr, extra: Conditions = ()) -> Source:
    slots, variables = own_slots(target, plan.quantities), plan.quantities[head_of(target)].variables
    at_a_point = any(x not in slots and not x.is_integer for x in variables)
    return Source(origin, how, target, value, (*origin.given, *extra), slots, is_at_a_point=at_a_point)


def _add_formulas(plan: Plan, equations: Sequence[Equation], is_first: bool) -> None:
    """The root that the step claims, if it solves an equation, and then each value that is given outright."""
    step, unknown, spent = plan.statement.step, None, set()
    if isinstance(step.rule, Solving) and (found := unknown_of(step)):
        solved, unknown = plan.statement.solved, head_of(found[0])
        if is_first:
            plan.add(_source(plan, solved, How.ROOT, found[0], solved.claim.gap, step.rule.among))
        # What the equation was derived from would make it hold for any value of the unknown.
        spent = {(origin, head_of(solved.lhs)) for origin in (solved, *solved.ancestors())}
    own = set(step.ancestors())
    for equation in (equation for equation in equations if equation.value is not None):
        origin, head = equation.step, equation.head
        is_taken = any(map(_is_final, plan.sources.get(head, ()))) and (isinstance(head, sp.Symbol) or not is_first)
        if not (is_taken or (origin, head) in spent or head == unknown or origin in plan.used()):
            source = _source(plan, origin, How.FORMULA, equation.target, equation.value)
            plan.add(source, through=unknown if origin in own or origin.rule is None else None)


def _is_open(plan: Plan, head: Any, but_for: Sequence[Step] = ()) -> bool:
    """Whether no source gives the quantity, apart from its values at single points."""
    return all(source.is_at_a_point or source.step in but_for for source in plan.sources.get(head, ()))


def _add_implicit(plan: Plan, equation: Equation, equations: Sequence[Equation]) -> None:
    """Solve the equation by number: as a flow if it is differential, and else for a root."""
    origin = equation.step
    if equation.role is Role.RESTRICTION:
        if _is_open(plan, equation.head) and (flow := _flow(equation, equations, plan)) is not None:
            plan.add(flow, through=flow.head)
        return
    if equation.role is Role.CONSTRAINT:
        symbols = set().union(*(_ingredients(plan, x) for x in origin.claim.free_symbols)) - equation.slots
        targets = by_name(symbols - plan.statement.holding) if not equation.parts.has(sp.Dummy) else []
        # A complex equation is two real ones, which a real unknown can seldom meet.
        targets = sorted(targets, key=lambda x: not is_complex(x))
    else:
        targets = [equation.target] if equation.role is Role.SOLVED else []
    solvers = [s.rule for s in plan.statement.step.ancestors() if isinstance(s.rule, Solving)]
    among = next((rule.among for rule in solvers if rule.premises[0] is origin), ())
    for target in targets:
        if _is_open(plan, head_of(target)) and origin not in plan.used():
            plan.add(_source(plan, origin, How.ROOT, target, origin.claim.gap, among), through=head_of(target))


def _ingredients(plan: Plan, symbol: sp.Symbol) -> set[sp.Symbol]:
    """The symbols without a source that a symbol's formulas are made of, or itself if it has no source."""
    formulas = [source for source in plan.sources.get(symbol, ()) if source.how is How.FORMULA]
    if not formulas:
        return {symbol}
    return set().union(*(_ingredients(plan, x) for source in formulas for x in source.value.free_symbols))


def _is_final(source: Source) -> bool:
    return source.how in (How.FIXED, How.FLOW) or (
        source.step.rule is None and not (source.given or source.is_at_a_point)
    )


def _flow(equation: Equation, equations: Sequence[Equation], plan: Plan) -> Source | None:
    """An equation of the first order that can be solved for the rate."""
    ode, y, slope = equation.step, equation.target, sp.Dummy(real=True)
    rates = ode.claim.gap.atoms(sp.Derivative)
    if len(rates) != 1 or (rate := rates.pop()).expr != y or rate.derivative_count != 1:
        return None
    gap, (x,) = ode.claim.gap.xreplace({rate: slope}), rate.variables
    is_local = all(call == y for call in gap.atoms(AppliedUndef) if call.func == equation.head)
    if gap.diff(slope).has(slope) or not is_local or gap.has(sp.Limit, sp.Subs) or not x.is_Symbol:
        return None
    starts = _assumed_starts(y, x, equations)
    for point in plan.sources.get(equation.head, ()):
        differing = [a for a, b in zip(point.target.args, y.args, strict=True) if a != b]
        if len(differing) == 1 and point.target == y.xreplace({x: differing[0]}):
            starts.append((differing[0], point.value))
    # A rule's start= is a premise of its own, which counts only where no assumption gives one.
    rules = (other.rule for other in (plan.statement.step, *plan.statement.step.ancestors()[::-1]))
    starts += [rule.start for rule in rules if isinstance(rule, Separating) and rule.premises[0] is ode]
    if not starts and not y.is_Symbol:
        return None
    slots = frozenset(own_slots(y, plan.quantities))
    value = -gap.xreplace({slope: sp.S.Zero}) / gap.diff(slope)
    return Source(ode, How.FLOW, y, value, ode.given, slots, x, starts[0] if starts else None)


def _assumed_starts(y: Expr, x: sp.Symbol, equations: Sequence[Equation]) -> list[tuple[Expr, Expr]]:
    """The points of the curve of a symbol y that are assumed as Eq(Subs(y, x, point), value)."""
    claims = [equation.step.claim for equation in equations if equation.role is Role.RESTRICTION]
    sides = [pair for claim in claims for pair in (claim.sides, claim.sides[::-1]) if isinstance(pair[0], sp.Subs)]
    return [(at.point[0], value) for at, value in sides if (at.expr, at.variables) == (y, (x,)) and not value.has(y)]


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
