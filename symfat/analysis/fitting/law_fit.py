"""One law fitted to S-N data, and what follows from it."""

import math
from collections.abc import Callable
from dataclasses import astuple, dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from symfat.analysis.arguments import Floats, require_between, warn_of_other_indexes
from symfat.analysis.fitting.intervals import Quantity, profile_bound, wald_bound
from symfat.analysis.fitting.likelihood import Likelihood
from symfat.analysis.fitting.newton import Maximum
from symfat.errors import InputError

_PARAMETERS = 3
Interval = tuple[float, float]


@dataclass(frozen=True)
class Bounded:
    """An estimate, and its one-sided lower confidence bound by profile likelihood. Each is a float or an array."""

    value: Any
    lower_bound: Any


def _over_arrays(one: Callable[[float, float], Bounded], *arguments: Any) -> Bounded:
    warn_of_other_indexes(*arguments)
    try:
        first, second = np.broadcast_arrays(*(np.asarray(argument, np.float64) for argument in arguments))
    except (TypeError, ValueError) as error:
        raise InputError(f"Give numbers, or arrays whose shapes broadcast: {error}") from None
    is_masked = any(np.ma.isMaskedArray(argument) for argument in arguments)
    if first.ndim == 0 and not is_masked:
        return one(float(first), float(second))
    mask = (
        np.ma.getmaskarray(arguments[0]) | np.ma.getmaskarray(arguments[1])
        if is_masked
        else np.zeros(first.shape, bool)
    )
    values = np.full((2, *first.shape), np.nan)
    for place in (place for place in np.ndindex(first.shape) if not mask[place]):
        values[:, *place] = astuple(one(float(first[place]), float(second[place])))
    return Bounded(*(np.ma.masked_array(part, mask) if is_masked else part for part in values))


class LawFit:
    """`m` is negative if life rises with stress. Such a fit, or one not `converged`, has no intervals or quantiles."""

    def __init__(self, likelihood: Likelihood, best: Maximum, base_cycles: float, confidence: float) -> None:
        self._likelihood, self._best, self._law = likelihood, best, likelihood.law
        self._base_cycles, self._confidence = base_cycles, confidence
        self.law = likelihood.law.name
        self.m = likelihood.direction * math.exp(best.point[1])
        self.shape = math.exp(best.point[2])
        self.log_likelihood = best.value
        self.aic = 2 * _PARAMETERS - 2 * best.value
        self.converged = best.converged

    def __repr__(self) -> str:
        return f"<{self.law} fit: m={self.m:.6g}, shape={self.shape:.6g}, converged={self.converged}>"

    @property
    def _usable(self) -> bool:
        return self.converged and self.m > 0

    @property
    def endurance_limit(self) -> float:
        """The mean endurance limit at the base number of cycles."""
        return self._limit(self._best.point) if self._usable else math.nan

    @property
    def variation(self) -> float:
        """The endurance limit's coefficient of variation."""
        return self._law.variation(self.shape)

    @cached_property
    def wald_intervals(self) -> dict[str, Interval]:
        """Two-sided, symmetric in the logarithm."""
        return self._intervals(lambda quantity, deviate: wald_bound(quantity, self._best, deviate))

    @cached_property
    def profile_intervals(self) -> dict[str, Interval]:
        """Two-sided. They follow the likelihood's real shape, and are the ones to quote."""
        return self._intervals(lambda quantity, deviate: profile_bound(quantity, self._likelihood, self._best, deviate))

    def median(self, stress: ArrayLike) -> Any:
        """Median life at a stress."""
        self._require_usable()
        return self._median(self._best.point, stress)

    def distribution(self, stress: ArrayLike) -> Any:
        """Life at a stress, as a frozen `scipy.stats` distribution."""
        from symfat.analysis.distributions import sn_life

        return sn_life(self.law, self.median(stress), self.m, self.shape)

    def life(self, probability: ArrayLike, stress: ArrayLike) -> Bounded:
        """The cycles within which that fraction fails at `stress`. Arrays broadcast."""
        return _over_arrays(self._life, probability, stress)

    def stress(self, probability: ArrayLike, cycles: ArrayLike) -> Bounded:
        """The stress at which that fraction fails within `cycles`. Arrays broadcast."""
        return _over_arrays(self._stress, probability, cycles)

    def _life(self, probability: float, stress: float) -> Bounded:
        require_between("The stress", stress)
        return self._bounded(probability, lambda point: self._median(point, stress) * self._factor(point, probability))

    def _stress(self, probability: float, cycles: float) -> Bounded:
        require_between("The number of cycles", cycles)

        def stress_for(point: Floats) -> float:
            factor = self._factor(point, probability)
            curve = self._law.kernels.mean_endurance_limit
            return float(curve(cycles / factor, self._likelihood.stress, *self._curve(point)[:2])) if factor else 0.0

        return self._bounded(probability, stress_for)

    def _curve(self, point: Floats) -> tuple[float, float, float]:
        """The median life at the data's central stress, m and the shape."""
        return self._likelihood.cycles * math.exp(point[0]), math.exp(point[1]), math.exp(point[2])

    def _median(self, point: Floats, stress: ArrayLike) -> Any:
        # Every law's median follows the power law that is the normal law's whole formula.
        return self._law.kernels.normal_median(stress, self._likelihood.stress, *self._curve(point)[:2])

    def _factor(self, point: Floats, probability: float) -> float:
        return float(self._law.ppf(probability, 1.0, *self._curve(point)[1:]))

    def _limit(self, point: Floats) -> float:
        return self._law.limit_at(self._base_cycles, self._likelihood.stress, *self._curve(point))

    def _require_usable(self) -> None:
        if not self._usable:
            cause = "life rises with stress" if self.converged else "it has not converged"
            raise InputError(
                f"The {self.law} fit predicts nothing, because {cause}. Check the data, or try another law."
            )

    def _bounded(self, probability: float, function: Callable[[Floats], float]) -> Bounded:
        require_between("The probability", probability, 0, 1)
        self._require_usable()
        value = float(function(self._best.point))
        if not 1e-290 < value < 1e290:
            return Bounded(value, 0.0 if value < 1 else math.nan)
        quantity = Quantity(lambda point: math.log(function(point)), pivot=0)
        try:
            return Bounded(
                value, profile_bound(quantity, self._likelihood, self._best, -special.ndtri(self._confidence))
            )
        except ValueError:
            return Bounded(value, 0.0)  # The normal law's atom at zero life is within a step of the estimate.

    def _intervals(self, bound: Callable[[Quantity, float], float]) -> dict[str, Interval]:
        if not self._usable:
            return {}
        deviate = float(special.ndtri((1 + self._confidence) / 2))
        quantities = {
            "endurance_limit": Quantity(lambda point: math.log(self._limit(point)), pivot=0),
            "m": Quantity(lambda point: float(point[1]), pivot=1),
            "shape": Quantity(lambda point: float(point[2]), pivot=2),
        }
        if not 1e-290 < self.endurance_limit < 1e290:
            del quantities["endurance_limit"]
        found = {name: (bound(quantity, -deviate), bound(quantity, deviate)) for name, quantity in quantities.items()}
        low, high = np.sort([self._law.variation(shape) for shape in found["shape"]])
        return found | {"variation": (float(low), float(high))}
