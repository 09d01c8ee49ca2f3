"""Grinchenko's maximum-likelihood S-N fit, with run-outs."""

import math
import os
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from symfat.analysis.arguments import require_between
from symfat.analysis.fitting.existence import require_a_maximum
from symfat.analysis.fitting.groups import Groups
from symfat.analysis.fitting.law_fit import Bounded, LawFit
from symfat.analysis.fitting.likelihood import Likelihood
from symfat.analysis.fitting.newton import maximise
from symfat.analysis.laws import LAWS, Law
from symfat.analysis.specimens import Specimens
from symfat.analysis.tables.specimens import read_specimens
from symfat.errors import InputError, unknown
from symfat.runtime import load

_SIGNIFICANCE = 0.01
_FAR = 2.0
_LONGEST_LOGARITHM = 25
_SETTINGS = ("base_cycles", "confidence", "probability", "at_stress", "at_cycles")


@dataclass(frozen=True)
class SnFit:
    """`fits` are ranked by AIC, best first. Intervals and warnings are worked out when first asked for."""

    specimens: Specimens
    fits: list[LawFit]
    base_cycles: float
    confidence: float
    probability: float
    at_stress: float | None
    at_cycles: float

    @cached_property
    def warnings(self) -> list[str]:
        found = [
            f"The {fit.law} fit has not converged. Do not use its figures." for fit in self.fits if not fit.converged
        ]
        best = self.fits[0]
        if best.m < 0:
            found.append("Life rises with stress in these data, so m is negative. Check which column is which.")
        if best.converged and (p := self._chance_of_such_a_bend(best)) < _SIGNIFICANCE:
            found.append(
                f"The residuals show that a straight S-N line does not fit: a curved one is better (p = {p:.1g}). "
                "Do not extrapolate, and consider fitting the sloping part alone."
            )
        if best._usable and best.profile_intervals["m"][0] < best.m / 100:
            found.append(
                "These data hardly show a slope: the interval of m reaches 0. Test over a wider range of stress."
            )
        return [*self.specimens.warnings, *found, *self._doubts_about_the_input()]

    @cached_property
    def groups(self) -> Groups | None:
        """A fit for each group, if the specimens were read with `group_by`."""
        if self.specimens.groups is None:
            return None
        settings = {name: getattr(self, name) for name in _SETTINGS}
        law = self.fits[0].law if len(self.fits) == 1 else None
        return Groups.of(self.specimens, lambda specimens: fit(specimens, law=law, target="numpy", **settings))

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
        if longest < _LONGEST_LOGARITHM and np.any(specimens.cycles % 1):
            found.append(
                f"The longest life is {longest:g} cycles, so these look like logarithms, or millions. Say so with "
                "--cycles-log 10, --cycles-log e or --cycles-scale."
            )
        low, high = specimens.stress.min(), specimens.stress.max()
        if self.at_stress is not None and not low / _FAR <= self.at_stress <= high * _FAR:
            found.append(
                f"The stress {self.at_stress:g} is far from those tested, {low:g} to {high:g}. Check its unit."
            )
        return found

    def _chance_of_such_a_bend(self, fit: LawFit) -> float:
        """The likelihood-ratio test of a quadratic term, as an F test so that it holds in small samples."""
        failures = self.specimens.stress[~self.specimens.runout]
        spare = len(failures) - 3
        if len(np.unique(self.specimens.stress)) < 3 or len(np.unique(failures)) < 2 or spare < 1:
            return 1.0
        gain = maximise(fit._likelihood, np.append(fit._best.point, 0.0)).value - fit.log_likelihood
        return float(special.fdtrc(1, spare, spare * math.expm1(min(2 * max(gain, 0) / len(failures), 700))))

    def quantiles(self, fit: LawFit) -> dict[str, Bounded]:
        """The stress at `at_cycles`, and the life at `at_stress` if that was given, at `probability`."""
        if not fit._usable:
            return {}
        life = {} if self.at_stress is None else {"life": fit.life(self.probability, self.at_stress)}
        return {"stress": fit.stress(self.probability, self.at_cycles)} | life

    def as_dict(self) -> dict[str, Any]:
        figures = ("law", "m", "shape", "log_likelihood", "aic", "converged", "endurance_limit", "variation")
        fits = [
            {name: getattr(fit, name) for name in (*figures, "wald_intervals", "profile_intervals")}
            | {name: asdict(bounded) for name, bounded in self.quantiles(fit).items()}
            for fit in self.fits
        ]
        settings = {name: getattr(self, name) for name in _SETTINGS}
        counts = {"specimens": len(self.specimens.stress), "runouts": int(self.specimens.runout.sum())}
        found: dict[str, Any] = {"fits": fits, "notes": list(self.specimens.notes), "warnings": self.warnings}
        found |= {"stress_kind": self.specimens.stress_kind or None}
        return counts | settings | found | ({} if self.groups is None else self.groups.as_dict())

    def __str__(self) -> str:
        from symfat.analysis.summaries import describe_fit

        return describe_fit(self)

    def _repr_pretty_(self, notebook: Any, cycle: bool) -> None:
        notebook.text(str(self))

    def plot(self, path: str | os.PathLike[str]) -> None:
        """Save the specimens with the best law's quantile curves, and a probability plot of its residuals."""
        from symfat.analysis.plots import plot_fit

        plot_fit(self, path)


def fit(
    stress: Any,
    cycles: ArrayLike | None = None,
    runout: ArrayLike | None = None,
    *,
    law: str | None = None,
    base_cycles: float = 1e7,
    confidence: float = 0.95,
    probability: float = 0.01,
    at_stress: float | None = None,
    at_cycles: float | None = None,
    target: str = "auto",
) -> SnFit:
    """Fit one `law`, or all four. Give three arrays, or alone a DataFrame, a file or what `read_specimens` returned.

    `at_cycles` is the base unless given. `target` is as for `symfat.load`.
    """
    if law is not None and law not in LAWS:
        raise unknown("law", law, LAWS)
    settings = (
        require_between("The base number of cycles", base_cycles),
        require_between("The confidence", confidence, 0.5, 1),
        require_between("The probability", probability, 0, 1),
        None if at_stress is None else require_between("The stress", at_stress),
        require_between("The number of cycles", base_cycles if at_cycles is None else at_cycles),
    )
    if cycles is None and runout is not None:
        raise InputError(
            "runout goes with arrays of stress and cycles. For a table, use read_specimens(runout_column=...)."
        )
    if cycles is not None:
        specimens = Specimens.of(stress, cycles, runout)
    else:
        specimens = stress if isinstance(stress, Specimens) else read_specimens(stress)
    require_a_maximum(specimens)
    kernels = load("sn_life", target)
    fits = [_fit_law(specimens, Law(name, kernels), base_cycles, confidence) for name in ([law] if law else LAWS)]
    return SnFit(specimens, sorted(fits, key=lambda one: (not one.converged, one.aic)), *settings)


def _fit_law(specimens: Specimens, law: Law, base_cycles: float, confidence: float) -> LawFit:
    """The laws need m > 0, so a rising line is fitted as a falling one with stress inverted."""
    likelihood = Likelihood(specimens, law)
    if likelihood.least_squares()[1] < 0:
        likelihood = Likelihood(specimens, law, -1)
    best = likelihood.maximum()
    if not best.converged:
        mirrored = Likelihood(specimens, law, -likelihood.direction)
        if (other := mirrored.maximum()).value > best.value:
            likelihood, best = mirrored, other
    return LawFit(likelihood, best, base_cycles, confidence)
