"""Pascual and Meeker's curve with a random fatigue limit, fitted to S-N data."""

import math
from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from symfat.analysis.arguments import Floats
from symfat.analysis.fitting.curve_fit import Bounded, CurveFit, Interval
from symfat.analysis.fitting.specimens import Specimens
from symfat.errors import InputError

_FEWEST_FAILURES, _FEWEST_LEVELS, _ENOUGH_FOR_BOUNDS = 6, 3, 50
_SHARES = (0.001, 0.01, 0.1, 0.5, 0.9)
# The log life that stands for an endless one while a bound is sought.
_ENDLESS = 700.0
_BOUNDARIES = {
    "no limit": "these data show no fatigue limit, and the curve is the straight lognormal line. Use that, without "
    "--model; the limit's figures mean nothing",
    "life scatter": "the scatter of life at a given limit goes to 0, so all scatter is put down to the limit. Early "
    "failures at high stress are then likely to be underrated",
    "limit scatter": "the scatter of the limit goes to 0, so every specimen is given the same limit. Its low "
    "quantiles are then too hopeful; use the intervals and the lower bounds",
}


class LimitFit(CurveFit):
    """`shape` is sigma, and `endurance_limit` the mean limit for endless life. `boundary` names any that it lies on."""

    law = "fatigue-limit"
    parameter_count = 5

    def __init__(self, specimens: Specimens, kernels: Any, confidence: float) -> None:
        # SciPy's optimisers are slow to import, and a straight line needs none.
        from symfat.analysis.fitting.limit_likelihood import LOWEST, NAMES, LimitLikelihood

        failures = specimens.stress[~specimens.runout]
        if len(failures) < _FEWEST_FAILURES or len(np.unique(specimens.stress)) < _FEWEST_LEVELS:
            raise InputError(
                f"A curve with a fatigue limit needs at least {_FEWEST_FAILURES} failures and {_FEWEST_LEVELS} levels "
                "of stress. Fit a straight line, without --model."
            )
        self._kernels, self._confidence, self._count = kernels, confidence, len(specimens.stress)
        self._likelihood = LimitLikelihood(specimens, kernels)
        self._point, self.log_likelihood, self.converged = self._likelihood.maximum()
        self._best = self._likelihood.parameters(self._point)
        self.parameters = dict(zip(NAMES, self._best.tolist(), strict=True))
        self.m, self.shape = -self.parameters["b1"], self.parameters["sigma"]
        is_low = dict(
            zip(("life scatter", "no limit", "limit scatter"), self._point[2:] < 100 * LOWEST[2:], strict=True)
        )
        self.boundary = ["no limit"] if is_low["no limit"] else [name for name, low in is_low.items() if low]

    @property
    def warnings(self) -> list[str]:
        found = [f"The maximum lies on a boundary: {_BOUNDARIES[name]}." for name in self.boundary if self.converged]
        if self.converged and self._count < _ENOUGH_FOR_BOUNDS:
            found.append(
                f"With {self._count} specimens for five parameters, this curve's intervals and bounds may be too "
                "narrow. They are by profile likelihood, with no correction for a small sample."
            )
        return found

    @property
    def endurance_limit(self) -> float:
        return float(self._kernels.mean_limit(*self._best[3:])) if self.usable else math.nan

    @property
    def variation(self) -> float:
        return float(self._kernels.limit_variation(self._best[4]))

    @cached_property
    def limit_quantiles(self) -> dict[str, float]:
        return {f"{share:g}": float(self._kernels.limit_ppf(share, *self._best[3:])) for share in _SHARES}

    def more_figures(self) -> dict[str, Any]:
        return {"parameters": self.parameters, "limit_quantiles": self.limit_quantiles, "boundary": self.boundary}

    def curve(self, probability: float, stress: ArrayLike) -> Any:
        """Infinite where fewer than that share ever fail."""
        if not np.all(np.asarray(stress) > 0):
            raise InputError("The stress must be above 0.")
        log_lives = np.vectorize(lambda x: self._log_life(probability, x, self._best), [float])(np.log(stress))
        return np.where(log_lives < _ENDLESS, np.exp(log_lives), np.inf)[()]

    def log_survival(self, cycles: Floats, stress: Floats) -> Floats:
        return np.asarray(np.log1p(-self._kernels.cdf(np.log(cycles), np.log(stress), *self._best)))

    def _log_life(self, probability: float, x: float, parameters: Floats) -> float:
        if probability >= self._kernels.failing_share(x, *parameters[3:]) * (1 - 1e-9):
            return _ENDLESS
        return min(float(self._kernels.ppf(probability, x, *parameters)), _ENDLESS)

    def _life(self, probability: float, stress: float) -> Bounded:
        x = math.log(stress)

        def nearness(parameters: Floats) -> float:
            """It rises with the life, and goes on rising where that is endless, so that a search can come back."""
            log_life = self._log_life(probability, x, parameters)
            if log_life < _ENDLESS:
                return -math.exp(-(log_life - typical) / self.m)
            return max(float(self._kernels.limit_ppf(probability, *parameters[3:])) / stress - 1, 0.0)

        typical = self._best[0] + self._best[1] * x
        least = self._least(nearness, self._confidence)
        bound = math.inf if least >= 0 else math.exp(min(typical - self.m * math.log(-least), _ENDLESS))
        return Bounded(float(self.curve(probability, stress)), bound)

    def _stress(self, probability: float, cycles: float) -> Bounded:
        from scipy import optimize

        def log_stress(parameters: Floats) -> float:
            def excess(x: float) -> float:
                return float(self._kernels.cdf(math.log(cycles), x, *parameters)) / probability - 1

            low, step = math.log(self._kernels.limit_ppf(probability, *parameters[3:])) - 1e-9, 0.25
            while excess(low + step) < 0:
                low, step = low + step, 2 * step
            return float(optimize.brentq(excess, low, low + step, xtol=1e-14))

        return Bounded(math.exp(log_stress(self._best)), math.exp(self._least(log_stress, self._confidence)))

    def _least(self, quantity: Callable[[Floats], float], confidence: float) -> float:
        try:
            return self._likelihood.least(quantity, self._point, float(special.ndtri(confidence)))
        except (ValueError, OverflowError):
            return math.nan

    def _intervals(self, by_profile: bool) -> dict[str, Interval]:
        if "no limit" in self.boundary or (self.boundary and not by_profile):
            return {}
        quantities: dict[str, Callable[[Floats], float]] = {
            "endurance_limit": lambda parameters: float(self._kernels.mean_limit(*parameters[3:])),
            "m": lambda parameters: -float(parameters[1]),
            "shape": lambda parameters: float(parameters[2]) ** 2,
            "variation": lambda parameters: float(self._kernels.limit_variation(parameters[4])) ** 2,
        }
        found = {name: (self._profile if by_profile else self._wald)(quantity) for name, quantity in quantities.items()}
        # An end at which only the search's box has stopped it is no end.
        least, most = self._likelihood.corners()
        for name in ("endurance_limit", "shape", "variation") if by_profile else ():
            (low, high), quantity = found[name], quantities[name]
            is_open_above = name == "variation" and high > 0.99 * quantity(most)
            found[name] = (0.0 if low < 2 * quantity(least) else low, math.inf if is_open_above else high)
        # The two scatters are searched as squares, which keep a slope at 0.
        return found | {name: (math.sqrt(found[name][0]), math.sqrt(found[name][1])) for name in ("shape", "variation")}

    def _profile(self, quantity: Callable[[Floats], float]) -> Interval:
        each_side = (1 + self._confidence) / 2
        return self._least(quantity, each_side), -self._least(lambda parameters: -quantity(parameters), each_side)

    @cached_property
    def _covariance(self) -> Floats:
        return self._likelihood.covariance(self._point)

    def _wald(self, quantity: Callable[[Floats], float]) -> Interval:
        value, steps = quantity(self._best), np.diag(1e-7 * np.abs(self._point))
        slopes = np.array([math.log(quantity(self._likelihood.parameters(self._point + s)) / value) for s in steps])
        slopes /= np.diag(steps)
        variance = float(slopes @ self._covariance @ slopes)
        reach = special.ndtri((1 + self._confidence) / 2) * math.sqrt(variance) if variance > 0 else math.nan
        return value * math.exp(-reach), value * math.exp(min(reach, 600))
