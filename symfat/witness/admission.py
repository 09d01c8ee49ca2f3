"""Whether a model is one of the whole derivation. Only then does a disagreement show that a claim is false."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import sympy as sp
from flint import ctx

from symfat.numeric.arithmetic import NoValue
from symfat.symbolic.model import Role
from symfat.symbolic.quantities import heads
from symfat.symbolic.relations import by_name
from symfat.symbolic.rules import Solving
from symfat.symbolic.statement import Statement
from symfat.symbolic.steps import Step
from symfat.witness import methods
from symfat.witness.complex_balls import as_real
from symfat.witness.model import Model, OutOfEvaluations, Outside, State, World
from symfat.witness.plan import How, Plan, Source
from symfat.witness.samples import Draw, Spread
from symfat.witness.trials import Outcome, tried

_ALLOWANCE = 6000


def is_admissible(model: Model, world: World, assumptions: Sequence[Step]) -> bool:
    """Each assumption that bears on what was used holds, or can be met by a quantity that was not used."""
    world = replace(world, draw=replace(world.draw, chosen=dict(world.draw.chosen)), touched=set(world.touched))
    pending = list(assumptions)
    while bearing := [step for step in pending if model.plan.reach(sp.Tuple(*step.claim.sides)) & world.touched]:
        try:
            if not all(_is_met(model, step, world) for step in bearing):
                return False
        except NoValue:
            return False
        pending = [step for step in pending if step not in bearing]
    return not world.is_ambiguous


def meets_the_constraints(statement: Statement, point: Mapping[str, float]) -> bool:
    """Whether a point of the prover's is seen to meet each listed equation that ties its symbols and defines none.

    The equation that a step solves does not count, since its side conditions range over more than its roots.
    """
    step, model = statement.step, Model(Plan(statement))
    listed = step.premises[isinstance(step.rule, Solving) :]
    for premise in (e.step for e in statement.equations if e.role is Role.CONSTRAINT and e.step in listed):
        world = World(Draw(0, Spread.NEAR_ONE, chosen=dict(point)), _ALLOWANCE // 4)
        try:
            trial = tried(model, premise.claim, (), world)
        except NoValue:
            return False
        if trial.outcome is not Outcome.AGREES and any(symbol.name in point for symbol in world.drawn):
            return False
    return True


def _is_met(model: Model, step: Step, world: World) -> bool:
    plan = model.plan
    own = next((source for sources in plan.sources.values() for source in sources if source.step is step), None)
    if own is not None and not own.is_at_a_point:
        rivals = [other for other in plan.sources[own.head] if other is not own and other.step.rule is None]
        if all(other.is_at_a_point for other in rivals):
            return own.head in world.touched or _stays_in_its_domain(model, own, world)
    functions = {head for head in heads(*step.claim.sides) if isinstance(head, type)}
    unknown = {f for f in functions if all(source.is_at_a_point for source in plan.sources.get(f, ()))}
    if unknown:
        # A sample function that meets a condition at one point need not meet it at another.
        return not unknown & world.touched
    trial = tried(model, step.claim, step.given, World(world.draw, _ALLOWANCE, without=step))
    is_explicit = own is not None and own.how is not How.ROOT
    if trial.outcome is Outcome.AGREES or (is_explicit and trial.outcome is not Outcome.DISAGREES):
        return True
    if trial.outcome is Outcome.OUTSIDE:
        return any(tried(model, c, (), World(world.draw, _ALLOWANCE)).outcome is Outcome.DISAGREES for c in step.given)
    spare = by_name(set(trial.world.drawn) - world.touched)
    return step.claim.op == "==" and any(_is_met_by(model, step, symbol, world) for symbol in spare)


def _stays_in_its_domain(model: Model, source: Source, world: World) -> bool:
    """A quantity that is declared positive, and defined as x - 1, says that x is above 1.

    A formula has a value even if that is too hard to compute. An equation need not have a root, so one has to be found.
    """
    state = State(World(world.draw, _ALLOWANCE // 4))
    with ctx.workprec(world.accuracy.precision):
        try:
            if all(model.holds(condition, state) for condition in source.given):
                model(source.target)(state)
        except Outside:
            return False
        except (ArithmeticError, NoValue, RecursionError, OutOfEvaluations):
            return source.how is not How.ROOT
    return True


def _is_met_by(model: Model, step: Step, symbol: Any, world: World) -> bool:
    state, where = State(World(world.draw, _ALLOWANCE, without=step)), model.range(symbol)
    gap = model(step.claim.gap)
    with ctx.workprec(world.accuracy.precision):
        try:
            value = methods.root(
                lambda x: as_real(gap(state.at({symbol: x}))), where.low, where.high, 0, world.accuracy
            )
        except (ArithmeticError, RecursionError, OutOfEvaluations):
            return False
    world.draw.chosen[symbol.name] = float(value)
    world.touched.add(symbol)
    return not where.integer
