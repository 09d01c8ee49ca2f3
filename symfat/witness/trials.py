"""A claim tried at the points of a model."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from enum import Enum, auto

import sympy as sp
from flint import acb, arb, ctx

from symfat.numeric.arithmetic import NotReal
from symfat.numeric.evaluation import compare
from symfat.numeric.search import Counterexample, decimal
from symfat.symbolic.relations import Conditions, Relation, by_name
from symfat.witness.complex_balls import overlap
from symfat.witness.methods import HIGH, USUAL, is_infinite, size
from symfat.witness.model import Model, OutOfEvaluations, Outside, State, World
from symfat.witness.samples import Draw, Spread

_ATTEMPTS = 60
# The methods' errors are estimates, so a difference has to be this many times as large.
_MARGIN = 16
_SHARP = replace(USUAL, precision=4096)


class Outcome(Enum):
    AGREES = auto()
    DISAGREES = auto()
    UNRESOLVED = auto()
    OUTSIDE = auto()


@dataclass(frozen=True)
class Trial:
    """A side is None if it is not real."""

    outcome: Outcome
    world: World
    left: arb | None = None
    right: arb | None = None

    def counterexample(self) -> Counterexample:
        point = {symbol.name: self.world.drawn[symbol] for symbol in by_name(self.world.drawn)}
        residual = None if self.left is None or self.right is None else self.left - self.right
        functions = tuple(sorted(map(str, self.world.sampled.values())))
        return Counterexample(point, decimal(self.left), decimal(self.right), decimal(residual), functions)


def tried(model: Model, claim: Relation, conditions: Conditions, world: World, bits: int = 14) -> Trial:
    """The sides agree if they are the same to `bits`."""
    with ctx.workprec(world.accuracy.precision):
        state = State(world)
        try:
            if not all(_is_met(model, condition, state) for condition in conditions):
                return Trial(Outcome.OUTSIDE, world)
            left, right = (_real(model, side, state) for side in claim.sides)
        except Outside:
            return Trial(Outcome.OUTSIDE, world)
        except (ArithmeticError, RecursionError, OutOfEvaluations, ValueError):
            return Trial(Outcome.UNRESOLVED, world)
        return Trial(_outcome(left, claim.op, right, bits), world, left, right)


def _is_met(model: Model, condition: Relation, state: State) -> bool:
    try:
        return bool(model.holds(condition, state))
    except NotReal:
        return False


def _real(model: Model, side: sp.Expr, state: State) -> arb | None:
    try:
        return model(side)(state)
    except NotReal:
        return None


def _outcome(left: arb | None, op: str, right: arb | None, bits: int) -> Outcome:
    if left is None or right is None:
        other = right if left is None else left
        return Outcome.DISAGREES if other is not None and other.is_finite() else Outcome.UNRESOLVED
    if isinstance(left, acb) or isinstance(right, acb):
        return _complex_outcome(acb(left), op, acb(right), bits)
    if not all(side.is_finite() or is_infinite(side) for side in (left, right)):
        return Outcome.UNRESOLVED
    if is_infinite(left) or is_infinite(right):
        if left == right and op != "==":
            return Outcome.UNRESOLVED
        return Outcome.AGREES if compare(left, op, right) else Outcome.DISAGREES
    gap = left - right
    if (truth := compare(arb(gap.mid(), gap.rad() * _MARGIN), op, arb(0))) is not None:
        return Outcome.AGREES if truth else Outcome.DISAGREES
    scale = arb(2) ** -20 if left.contains(0) and right.contains(0) else size(left).max(size(right))
    is_tight = op in ("==", "<=", ">=") and gap.rad() <= scale * arb(2) ** -bits
    return Outcome.AGREES if is_tight else Outcome.UNRESOLVED


def _complex_outcome(left: acb, op: str, right: acb, bits: int) -> Outcome:
    gap = left - right
    if op not in ("==", "!=") or not gap.is_finite():
        return Outcome.UNRESOLVED
    if abs(gap.mid()) > gap.rad() * _MARGIN:
        return Outcome.DISAGREES if op == "==" else Outcome.AGREES
    scale = arb(2) ** -20 if left.contains(0) and right.contains(0) else size(left).max(size(right))
    return Outcome.AGREES if op == "==" and gap.rad() <= scale * arb(2) ** -bits else Outcome.UNRESOLVED


def is_confirmed(model: Model, claim: Relation, conditions: Conditions, trial: Trial, allowance: int) -> bool:
    """Whether a disagreement comes out the same with more accuracy."""
    accuracy = replace(HIGH, precision=max(HIGH.precision, trial.world.accuracy.precision))
    again = tried(model, claim, conditions, World(trial.world.draw, allowance, accuracy))
    pairs = ((trial.left, again.left), (trial.right, again.right))
    return again.outcome is Outcome.DISAGREES and all(map(_is_the_same, *zip(*pairs, strict=True)))


def _is_the_same(this: arb | None, that: arb | None) -> bool:
    if this is None or that is None:
        return this is that
    return bool(this == that or overlap(this, that) or abs(this - that) < size(this) * 2.0**-30)


def trials(
    model: Model,
    claim: Relation,
    conditions: Conditions,
    draws: Sequence[Draw],
    allowance: int,
    bits: int = 14,
    sharp: bool = False,
) -> Iterator[Trial]:
    """One for each draw that can be brought inside the conditions, while the `allowance` of evaluations lasts.

    If `sharp`, closed forms are compared to a thousand digits.
    """
    borders = sorted({test for side in claim.sides for test in side.atoms(sp.Rel)}, key=sp.default_sort_key)
    cases = [case for test in map(Relation.of, borders) for case in (test.negated(), test)]
    for draw in draws:
        for attempt in range(_ATTEMPTS):
            if allowance <= 0:
                return
            # No one point may use it all up.
            share = max(allowance * 2 // 3, 100)
            moved = replace(draw, attempt=attempt, chosen=dict(draw.chosen) if attempt < _ATTEMPTS // 2 else {})
            world = World(moved, share)
            if cases and draw.spread is Spread.NEAR_ONE and not (attempt or draw.chosen):
                # A claim with cases is tried in each, wherever their borders lie.
                _bring_inside(model, (cases[draw.number % len(cases)],), world)
            _bring_inside(model, conditions, world)
            trial = tried(model, claim, conditions, world := World(moved, world.allowance), bits)
            if sharp and trial.outcome is Outcome.AGREES and world.allowance == share:
                trial = tried(model, claim, conditions, World(moved, share, _SHARP), bits)
            allowance -= share - world.allowance + 1
            if trial.outcome is not Outcome.OUTSIDE:
                yield trial
                break


def _bring_inside(model: Model, conditions: Conditions, world: World) -> None:
    """Move each free symbol that has a bound of its own to the right side of it, or onto it."""
    draw = world.draw
    for condition in (condition for condition in conditions if condition.is_inequality):
        for symbol, bound, upward in [(*condition.sides, ">"), (*condition.sides[::-1], "<")]:
            if not symbol.is_Symbol or symbol in model.plan.sources or symbol in model.plan.reach(bound):
                continue
            generator, state = draw.generator(str(condition.op) + symbol.name), State(world)
            onto = draw.spread is Spread.ENDS and condition.op in ("<=", ">=") and generator.random() < 0.5
            try:
                if model.holds(condition, state) and not onto:
                    break
                end = float(model(bound)(state))
            except (ArithmeticError, OutOfEvaluations, ValueError):
                return
            factor = 1 + abs(world.drawn.get(symbol, 1.0))
            is_up = condition.op.startswith(upward)
            value = (end * factor if is_up == (end > 0) else end / factor) if end else (factor - 1) * (2 * is_up - 1)
            value = end if onto else float(f"{value:.4g}")
            draw.chosen[symbol.name] = world.drawn[symbol] = value // 1 if symbol.is_integer else value
            break
