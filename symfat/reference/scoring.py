"""The accuracy score of a kernel, from sampled points and a hunt for worse ones.

score = |computed - exact| / (eps |exact| (1 + cond)),   cond = sum of |x df/dx| / |f| over the arguments
"""

import itertools
import math
import random
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import mpmath
import numpy as np
from sympy import Expr

from symfat.formulas import Formula
from symfat.reference.cancellations import near_cancellations
from symfat.reference.sampling import Domain, Position, Values
from symfat.reference.values import LARGEST, SMALLEST, Reference, exact_value, sensitivity, size_nearby
from symfat.symbolic.relations import Relation

BAR = 8.0
EPSILON = 2.0**-52
_GOOD_BITS = 64
_TRIES_PER_POINT = 12
# mpmath takes most of a point's time, so a long check goes on with the certified balls alone.
_POINTS_IN_MPMATH = 1000
_HUNTS = 4
# A quick examination does not work out scores below this.
_UNREMARKABLE = 1.5
_SWEEP_STARTS = 3
_BINADES = 18
_POLE_STARTS = 24
_BORDER_SEARCH_POINTS = 60

Implementation = Callable[..., Any]


@dataclass
class Trial:
    position: Position
    values: Values
    reference: Reference
    condition: float = 0.0
    _arguments_done: int = 0

    def score(self, computed: float, formula: Formula, of_interest: float) -> float:
        """Score a result. It is exact if above `of_interest`; below that, an upper bound saves most derivatives."""
        error = relative_error(computed, self.reference)
        if self.reference.value == 0 and error and math.isfinite(computed):
            # At a zero, the score's denominator is what rounding the inputs would add.
            allowed = size_nearby(formula, self.values, BAR * EPSILON)
            return BAR * abs(computed) / allowed if allowed else math.inf
        while (score := error / (EPSILON * (1 + self.condition))) > of_interest and math.isfinite(error):
            if not self._add_a_sensitivity(formula):
                break
        return score

    def whole_condition(self, formula: Formula) -> float:
        while self._add_a_sensitivity(formula):
            pass
        return self.condition

    def _add_a_sensitivity(self, formula: Formula) -> bool:
        """Add the next argument's share to the condition number, if one is left."""
        if self._arguments_done == len(self.values):
            return False
        self.condition += sensitivity(formula, self.values, self.reference, self._arguments_done)
        self._arguments_done += 1
        return True


@dataclass
class Record:
    """How one implementation has fared. `errors` pairs each exact value with the relative error there."""

    score: float = 0.0
    worst: Trial | None = None
    computed: float = math.nan
    errors: list[tuple[float, float]] = field(default_factory=list)


def relative_error(computed: float, reference: Reference) -> float:
    """Beyond the scored range, a result need only be beyond it too, or nearly."""
    exact = reference.value
    if reference.is_scored:
        with mpmath.workprec(2 * _GOOD_BITS):
            return float(abs(computed / exact - 1)) if math.isfinite(computed) else math.inf
    if abs(exact) < SMALLEST:
        return 0.0 if abs(computed) < SMALLEST * 1e10 else math.inf
    return 0.0 if computed * mpmath.sign(exact) > LARGEST / 1e10 else math.inf


class Examination:
    """Scores several implementations of one formula at the same points. A `quick` one uses balls alone."""

    def __init__(
        self, formula: Formula, implementations: Mapping[str, Implementation], seed: int, quick: bool = False
    ) -> None:
        self.formula = formula
        self.domain = Domain(formula)
        self.records = {name: Record() for name in implementations}
        self.trials: list[Trial] = []
        self.unresolved = 0
        self._references = _POINTS_IN_MPMATH * quick
        self._of_interest = _UNREMARKABLE * quick
        self._implementations = implementations
        self._generator = random.Random(f"{seed} {formula.name}")

    @property
    def scored(self) -> list[Trial]:
        return [trial for trial in self.trials if trial.reference.is_scored]

    def sample(self, points: int) -> None:
        """Draw until `points` have an exact value in the scored range."""
        trials, wanted = [], points
        for _ in range(points * _TRIES_PER_POINT):
            if (trial := self._trial(self.domain.draw(self._generator))) is not None:
                trials.append(trial)
                wanted -= trial.reference.is_scored
            if not wanted:
                break
        self._judge(trials)

    def sweep(self) -> None:
        """Move one argument of a few points to each place that chance would seldom or never reach."""
        moved = []
        for rank, start in enumerate(self.scored[:_SWEEP_STARTS]):
            binades = list(self.domain.binades(start.position, _BINADES))[rank::_SWEEP_STARTS]
            points = [(*start.values[:place], value, *start.values[place + 1 :]) for place, value in binades]
            points += self.domain.corners(start.values) if rank == 0 else ()
            moved += [self._trial_at(start.position, values) for values in points if self.domain.is_ordinary(values)]
        beside = (values for start in self.scored[:_POLE_STARTS] for values in self.domain.beside_poles(start.values))
        for values in itertools.islice(filter(self.domain.is_ordinary, beside), _POLE_STARTS):
            moved.append(self._trial_at(self.scored[0].position, values))
        self._judge([trial for trial in moved if trial is not None])

    def try_cancellations(self, expression: Expr) -> None:
        """Go to each place where a sum of the expression cancels."""
        positions = (
            (position, self.domain.values(position)) for position in near_cancellations(self.formula, expression)
        )
        trials = (self._trial_at(position, values, ball_only=True) for position, values in positions if values)
        self._judge([trial for trial in trials if trial is not None])

    def hunt(self, points: int, borders: Sequence[Relation], quarry: Sequence[str]) -> None:
        """Close in on each border, then climb from the worst point of each implementation in `quarry`."""
        for border in borders:
            starts = [self.domain.draw(self._generator) for _ in range(_BORDER_SEARCH_POINTS)]
            self._try(self.domain.across(border, starts))
        for _ in range(_HUNTS):
            starts = [worst.position for name in quarry if (worst := self.records[name].worst)]
            count = points // _HUNTS if starts else 0
            self._try([self.domain.nudge(starts[i % len(starts)], self._generator) for i in range(count)])

    def _try(self, positions: list[Position]) -> None:
        self._judge([trial for position in positions if (trial := self._trial(position)) is not None])

    def _trial(self, position: Position) -> Trial | None:
        values = self.domain.values(position)
        return None if values is None else self._trial_at(position, values)

    def _trial_at(self, position: Position, values: Values, ball_only: bool = False) -> Trial | None:
        self._references += 1
        ball_only |= self._references > _POINTS_IN_MPMATH
        reference = exact_value(self.formula, self.formula.exact, values, _GOOD_BITS, True, ball_only)
        if mpmath.isnan(reference.value):
            self.unresolved += 1
            return None
        return Trial(position, values, reference)

    def _judge(self, trials: list[Trial]) -> None:
        if not trials:
            return
        self.trials += trials
        columns = [np.array(column) for column in zip(*(trial.values for trial in trials), strict=True)]
        for name, implementation in self._implementations.items():
            record = self.records[name]
            for trial, computed in zip(trials, _outputs(implementation, columns), strict=True):
                error = relative_error(computed, trial.reference)
                if trial.reference.is_scored:
                    record.errors.append((float(trial.reference.value), error))
                score = trial.score(computed, self.formula, max(record.score, self._of_interest))
                if score > record.score or record.worst is None:
                    record.score, record.worst, record.computed = score, trial, computed


def _outputs(implementation: Implementation, columns: list[Any]) -> list[float]:
    """A point that is wrongly refused counts as NaN."""
    try:
        outputs: list[float] = np.broadcast_to(implementation(*columns), columns[0].shape).tolist()
    except ValueError:
        if len(columns[0]) == 1:
            return [math.nan]
        return [_outputs(implementation, [column[i : i + 1] for column in columns])[0] for i in range(len(columns[0]))]
    return outputs
