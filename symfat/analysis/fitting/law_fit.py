"""One law fitted to S-N data along a straight line, and what follows from it."""

import math
from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from symfat.analysis.arguments import Floats
from symfat.analysis.fitting.curve_fit import Bounded, CurveFit, Interval
from symfat.analysis.fitting.intervals import Quantity, profile_bound, wald_bound
from symfat.analysis.fitting.likelihood import Likelihood
from symfat.analysis.fitting.newton import Maximum


class LawFit(CurveFit):
    def __init__(self, likelihood: Likelihood, best: Maximum, base_cycles: float, confidence: float) -> None:
        self.likelihood, self.best, self._law = likelihood, best, likelihood.law
        self._base_cycles, self._confidence = base_cycles, confidence
        self.law = likelihood.law.name
        _, m, self.shape = likelihood.line(best.point)
        self.m = likelihood.direction * m
        self.log_likelihood = best.value
        self.converged = best.converged
        self.parameter_count = len(best.point)

    @property
    def endurance_limit(self) -> float:
        """The mean endurance limit at the base number of cycles."""
        return self._limit(self.best.point) if self.usable else math.nan

    @property
    def variation(self) -> float:
        """The endurance limit's coefficient of variation."""
        return self._law.variation(self.shape)

    def distribution(self, stress: ArrayLike) -> Any:
        """Life at a stress, as a frozen `scipy.stats` distribution."""
        from symfat.analysis.distributions import sn_life

        return sn_life(self.law, self.median(stress), self.m, self.shape)

    def median(self, stress: ArrayLike) -> Any:
        self.require_usable()
        return self._median(self.best.point, stress)

    def curve(self, probability: float, stress: ArrayLike) -> Any:
        return self._median(self.best.point, stress) * self.factor(self.best.point, probability)

    def log_survival(self, cycles: Floats, stress: Floats) -> Floats:
        return np.asarray(self._law.logsf(cycles, self.median(stress), self.m, self.shape))

    def factor(self, point: Floats, probability: float) -> float:
        """A quantile of life over the median, at any stress."""
        return float(self._law.ppf(probability, 1.0, *self.likelihood.line(point)[1:]))

    def failing_share(self, share_of_the_median: float) -> float:
        """The chance of failure within that share of the median life, at any stress."""
        return float(self._law.cdf(share_of_the_median, 1.0, self.m, self.shape))

    def bounded(self, function: Callable[[Floats], float], is_a_power: bool = True) -> Bounded:
        """Of a function of the parameters that rises with the median life, and mostly `is_a_power` of it."""
        value = float(function(self.best.point))
        if not 1e-290 < value < 1e290:
            return Bounded(value, 0.0 if value < 1 else math.nan)
        quantity = Quantity(lambda point: math.log(function(point)), pivot=0, is_linear=is_a_power)
        deviate = special.ndtri(self._confidence)
        try:
            return Bounded(value, profile_bound(quantity, self.likelihood, self.best, -deviate, self._local_parameter))
        except ValueError:
            return Bounded(value, 0.0)  # The normal law's atom at zero life is within a step of the estimate.

    @cached_property
    def _directions(self) -> Floats:
        return self.likelihood.directions(self.best.point)

    def _local_parameter(self, point: Floats) -> tuple[Floats, Floats]:
        return self.likelihood.local_parameter(point, self._directions)

    def _life(self, probability: float, stress: float) -> Bounded:
        return self.bounded(lambda point: self._median(point, stress) * self.factor(point, probability))

    def _stress(self, probability: float, cycles: float) -> Bounded:
        def stress_for(point: Floats) -> float:
            factor, curve = self.factor(point, probability), self._law.kernels.mean_endurance_limit
            line = self.likelihood.line(point)[:2]
            return float(curve(cycles / factor, self.likelihood.stress, *line)) if factor else 0.0

        return self.bounded(stress_for)

    def _median(self, point: Floats, stress: ArrayLike) -> Any:
        # Every law's median follows the power law that is the normal law's whole formula.
        return self._law.kernels.normal_median(stress, self.likelihood.stress, *self.likelihood.line(point)[:2])

    def _limit(self, point: Floats) -> float:
        return self._law.limit_at(self._base_cycles, self.likelihood.stress, *self.likelihood.line(point))

    def _intervals(self, by_profile: bool) -> dict[str, Interval]:
        def bound(quantity: Quantity, deviate: float) -> float:
            if by_profile:
                return profile_bound(quantity, self.likelihood, self.best, deviate)
            return wald_bound(quantity, self.best, deviate)

        deviate = float(special.ndtri((1 + self._confidence) / 2))
        quantities = {
            "endurance_limit": Quantity(lambda point: math.log(self._limit(point)), pivot=0),
            "m": Quantity(lambda point: float(point[1]), pivot=1),
            "shape": Quantity(lambda point: float(point[-1]), pivot=self.parameter_count - 1),
        }
        if not 1e-290 < self.endurance_limit < 1e290:
            del quantities["endurance_limit"]
        if self.likelihood.slope is not None:
            del quantities["m"]
        found = {name: (bound(quantity, -deviate), bound(quantity, deviate)) for name, quantity in quantities.items()}
        low, high = np.sort([self._law.variation(shape) for shape in found["shape"]])
        return found | {"variation": (float(low), float(high))}
