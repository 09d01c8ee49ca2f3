"""The figures of an S-N fit, and the doubts about them."""

import math
from collections.abc import Callable
from dataclasses import asdict, dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from scipy import special

from symfat.analysis.fitting.curve_fit import Bounded, CurveFit
from symfat.analysis.fitting.fatigue_limit import LimitFit
from symfat.analysis.fitting.groups import Groups
from symfat.analysis.fitting.law_fit import LawFit
from symfat.analysis.fitting.newton import maximise
from symfat.analysis.fitting.sense import (
    LONGEST_LOGARITHM,
    SHORT_RUNOUTS,
    columns_seem_swapped,
    plateau_under,
    runouts_are_short,
)
from symfat.analysis.fitting.specimens import Specimens
from symfat.analysis.presenting import unsafe_first
from symfat.errors import InputError

_SIGNIFICANCE = 0.01
_FAR = 2.0
_FEW_FAILURES = 8
# A curve that is read at this many times the longest life is far beyond its tests.
FAR_IN_CYCLES = 15
_SETTINGS = ("base_cycles", "confidence", "probability", "at_stress", "at_cycles")


@dataclass(frozen=True)
class FitResult:
    """Straight `fits` are ranked by AIC, after the curve if one was asked for. Intervals wait until they are read."""

    specimens: Specimens
    fits: list[CurveFit]
    base_cycles: float
    confidence: float
    probability: float
    at_stress: float | None
    at_cycles: float
    model: str
    slope: float | None
    _fit_again: Callable[..., "FitResult"] = field(repr=False, compare=False)

    @cached_property
    def warnings(self) -> list[str]:
        found = [
            f"The {fit.law} fit has not converged. Do not use its figures." for fit in self.fits if not fit.converged
        ]
        best = self.fits[0]
        # A table that was misread spoils whatever is said of the fit.
        found += [*self.specimens.warnings, *self._doubts_about_the_columns(best)]
        if isinstance(best, LimitFit):
            found += best.warnings
            if best.converged and "no limit" not in best.boundary and (self.aic_gain or 0) <= 0:
                found.append(
                    f"These data do not show a fatigue limit: by AIC, the straight {self.fits[1].law} line is better. "
                    "Do not use the limit's figures."
                )
        elif isinstance(best, LawFit):
            found += self._doubts_about_the_line(best)
        found += self._doubts_about_the_input()
        return unsafe_first(found)

    @property
    def aic_gain(self) -> float | None:
        """By how much the curve with a limit beats the best straight line. Over about 2, it is worth having."""
        return self.fits[1].aic - self.fits[0].aic if isinstance(self.fits[0], LimitFit) else None

    def _doubts_about_the_columns(self, best: CurveFit) -> list[str]:
        specimens, found = self.specimens, []
        if runouts_are_short(specimens.cycles, specimens.runout):
            found.append(SHORT_RUNOUTS)
        is_too_low = isinstance(best, LawFit) and self.slope is None and 0 < best.m < 1
        if best.m < 0:
            found.append("Life rises with stress in these data, so m is negative. Check which column is which.")
        elif is_too_low or columns_seem_swapped(specimens.stress, specimens.cycles):
            found.append(
                "These data have a slope below 1, where m is mostly 3 to 20. If stress and cycles are swapped, name "
                "them with --stress-column and --cycles-column."
            )
        return found

    def _doubts_about_the_line(self, best: LawFit) -> list[str]:
        found = []
        if self.slope is None and best.converged and (p := self._chance_of_such_a_bend(best)) < _SIGNIFICANCE:
            found.append(
                f"The residuals show that a straight S-N line does not fit: a curved one is better (p = {p:.1g}). "
                "Do not extrapolate. Try symfat fit --model fatigue-limit, or fit the sloping part alone."
            )
        elif self.slope is None and best.usable and (plateau := plateau_under(self.specimens, best.m)):
            found.append(
                f"Run-outs lie on a plateau, and flatten the straight line: m is {best.m:.3g}, and "
                f"{plateau.slope:.3g} for the failures from a stress of {plateau.lowest_stress:g} up. Lives at lower "
                "stresses are then too long under a varying load. Try symfat fit --model fatigue-limit, or fit the "
                "sloping part alone."
            )
        if self.slope is not None and best.converged and (free := self._better_slope(best)) is not None:
            found.append(
                f"The data reject the slope {self.slope:g} (p < {_SIGNIFICANCE:g}): left free, it is {free:.4g}."
            )
        if self.slope is None and best.usable and best.profile_intervals["m"][0] < best.m / 100:
            found.append(
                "These data hardly show a slope: the interval of m reaches 0. Test over a wider range of stress."
            )
        if (failures := int(np.sum(~self.specimens.runout))) < _FEW_FAILURES:
            found.append(f"With only {failures} failures, a lower bound holds somewhat less often than its confidence.")
        return found

    def _better_slope(self, fixed: LawFit) -> float | None:
        try:
            free = self._fit_again(self.specimens, law=fixed.law, slope=None).fits[0]
        except InputError:
            return None
        chance = self._chance_of_such_a_gain(free.log_likelihood - fixed.log_likelihood, 2)
        return free.m if free.converged and chance < _SIGNIFICANCE else None

    def _chance_of_such_a_gain(self, gain: float, terms: int) -> float:
        """The likelihood-ratio test of the last of a curve's terms, as an F test so that it holds in small samples."""
        failures = int(np.sum(~self.specimens.runout))
        if (spare := failures - terms) < 1:
            return 1.0
        return float(special.fdtrc(1, spare, spare * math.expm1(min(2 * max(gain, 0) / failures, 700))))

    @cached_property
    def groups(self) -> Groups | None:
        """A fit for each group, if the specimens were read with `group_by`."""
        if self.specimens.groups is None:
            return None
        settings = {name: getattr(self, name) for name in _SETTINGS}
        return Groups.of(self.specimens, lambda specimens: self._fit_again(specimens, **settings))

    def _doubts_about_the_input(self) -> list[str]:
        specimens, found = self.specimens, []
        longest = specimens.cycles.max()
        # A counter overshoots a little before the machine stops.
        ties = specimens.cycles[specimens.cycles * 1.01 >= longest]
        if not specimens.runout.any() and (len(ties) > 2 or np.sum(ties == longest) > 1):
            found.append(
                f"{len(ties)} specimens end at or near {longest:,.10g} cycles, and are fitted as failures. If "
                "their tests "
                f"were stopped, say --runout-at {ties.min():.10g}."
            )
        farthest = max(self.base_cycles, self.at_cycles)
        if longest < LONGEST_LOGARITHM and np.any(specimens.cycles % 1):
            found.append(
                f"The longest life is {longest:g} cycles, so these look like logarithms, or millions. Say so with "
                "--cycles-log 10, --cycles-log e or --cycles-scale."
            )
        elif farthest > FAR_IN_CYCLES * longest:
            found.append(
                f"The limit or the stress at {farthest:g} cycles is extrapolated to {farthest / longest:,.0f} times "
                f"the longest life, {longest:,.10g} cycles. Choose --base-cycles and --at-cycles nearer the tests."
            )
        low, high = specimens.stress.min(), specimens.stress.max()
        if self.at_stress is not None and not low / _FAR <= self.at_stress <= high * _FAR:
            found.append(
                f"The stress {self.at_stress:g} is far from those tested, {low:g} to {high:g}. Check its unit."
            )
        return found

    def _chance_of_such_a_bend(self, fit: LawFit) -> float:
        failures = self.specimens.stress[~self.specimens.runout]
        if len(np.unique(self.specimens.stress)) < 3 or len(np.unique(failures)) < 2 or len(failures) < 4:
            return 1.0
        bent = maximise(fit.likelihood, np.append(fit.best.point, 0.0))
        return self._chance_of_such_a_gain(bent.value - fit.log_likelihood, 3)

    def quantiles(self, fit: CurveFit) -> dict[str, Bounded]:
        """The stress at `at_cycles`, and the life at `at_stress` if that was given, at `probability`."""
        if not fit.usable:
            return {}
        life = {} if self.at_stress is None else {"life": fit.life(self.probability, self.at_stress)}
        return {"stress": fit.stress(self.probability, self.at_cycles)} | life

    def as_dict(self) -> dict[str, Any]:
        figures = ("law", "m", "shape", "log_likelihood", "aic", "converged", "endurance_limit", "variation")
        fits = [
            {name: getattr(fit, name) for name in (*figures, "wald_intervals", "profile_intervals")}
            | {name: asdict(bounded) for name, bounded in self.quantiles(fit).items()}
            | fit.more_figures()
            for fit in self.fits
        ]
        settings = {name: getattr(self, name) for name in _SETTINGS}
        counts = {"specimens": len(self.specimens.stress), "runouts": int(self.specimens.runout.sum())}
        found: dict[str, Any] = {"fits": fits, "notes": list(self.specimens.notes), "warnings": self.warnings}
        found |= {"stress_kind": self.specimens.stress_kind or None}
        found |= {"model": self.model, "slope": self.slope, "aic_gain": self.aic_gain}
        return counts | settings | found | ({} if self.groups is None else self.groups.as_dict())
