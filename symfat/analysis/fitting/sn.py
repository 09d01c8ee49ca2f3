"""Maximum-likelihood S-N fits with run-outs: Grinchenko's straight lines, and a curve with a random limit."""

import os
from functools import partial
from typing import Any

from numpy.typing import ArrayLike

from symfat.analysis.arguments import require_between
from symfat.analysis.fitting.curve_fit import CurveFit
from symfat.analysis.fitting.existence import require_a_maximum
from symfat.analysis.fitting.fatigue_limit import LimitFit
from symfat.analysis.fitting.law_fit import LawFit
from symfat.analysis.fitting.laws import LAWS, Law
from symfat.analysis.fitting.likelihood import Likelihood
from symfat.analysis.fitting.results import FitResult
from symfat.analysis.fitting.sense import SHORT_RUNOUTS, runouts_are_short
from symfat.analysis.fitting.specimens import Specimens
from symfat.analysis.fitting.summary import describe_fit
from symfat.analysis.presenting import Readable
from symfat.analysis.tables.specimens import read_specimens
from symfat.errors import InputError, unknown
from symfat.runtime import load

_MODELS = ("straight", LimitFit.law)


class SnFit(FitResult, Readable):
    def __str__(self) -> str:
        return describe_fit(self)

    def plot(self, path: str | os.PathLike[str]) -> None:
        """Save the specimens with the first fit's quantile curves, and a probability plot of its residuals."""
        from symfat.analysis.fitting.plot import plot_fit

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
    model: str = "straight",
    slope: float | None = None,
) -> SnFit:
    """Fit S-N curves to fatigue tests by maximum likelihood.

    Parameters
    ----------
    stress, cycles, runout
        Three arrays, of which `runout` is true for a test that was stopped unbroken. Or `stress` alone is a path, a
        DataFrame or what `read_specimens` returned.
    law
        "normal", "lognormal", "weibull" or "loglogistic". By default all four are fitted.
    base_cycles
        The life at which the endurance limit is given.
    confidence
        That of the intervals and of the lower bounds.
    probability
        The failure probability of the quantiles.
    at_stress, at_cycles
        Give the life at this stress, and the stress for this life, which is the base by default.
    target
        As for `symfat.load`.
    model
        "straight", or "fatigue-limit" to put a curve with a random limit before the straight lines.
    slope
        Fix the slope m of the straight lines.

    Returns
    -------
    SnFit
        Its `fits` are ranked by AIC, and its `warnings` have what can make them unsafe first.

    Raises
    ------
    InputError
        If the data cannot be read, or their likelihood has no maximum.
    """
    if law is not None and law not in LAWS:
        raise unknown("law", law, LAWS)
    if model not in _MODELS:
        raise unknown("model", model, _MODELS)
    if slope is not None and (require_between("The slope", slope, 0, 1000) and model != "straight"):
        raise InputError("--slope fixes the slope of a straight line. Leave it out, or leave out --model.")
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
    _require_a_fit(specimens, slope)
    # The straight lines beside a curve are over before their C would have compiled.
    kernels = load("sn_life", target if model == "straight" else "numpy")
    lines = [_fit_law(specimens, Law(name, kernels), slope, *settings[:2]) for name in ([law] if law else LAWS)]
    fits: list[CurveFit] = [*sorted(lines, key=lambda one: (not one.converged, one.aic))]
    if model != "straight":
        fits.insert(0, LimitFit(specimens, load("fatigue_limit", target), confidence))
    again = partial(fit, law=law, target="numpy" if model == "straight" else target, model=model, slope=slope)
    return SnFit(specimens, fits, *settings, model, slope, again)


def _require_a_fit(specimens: Specimens, slope: float | None) -> None:
    """A refusal ends the run before any warning, so it carries the doubts that may be its cause."""
    try:
        require_a_maximum(specimens, slope)
    except InputError as refusal:
        doubts = [SHORT_RUNOUTS] * runouts_are_short(specimens.cycles, specimens.runout)
        raise InputError(" ".join([*doubts, str(refusal)])) from None


def _fit_law(specimens: Specimens, law: Law, slope: float | None, base_cycles: float, confidence: float) -> LawFit:
    """The laws need m > 0, so a rising line is fitted as a falling one with stress inverted."""
    likelihood = Likelihood(specimens, law, slope=slope)
    if slope is not None:
        return LawFit(likelihood, likelihood.maximum(), base_cycles, confidence)
    if likelihood.least_squares()[1] < 0:
        likelihood = Likelihood(specimens, law, -1)
    best = likelihood.maximum()
    if not best.converged:
        mirrored = Likelihood(specimens, law, -likelihood.direction)
        if (other := mirrored.maximum()).value > best.value:
            likelihood, best = mirrored, other
    return LawFit(likelihood, best, base_cycles, confidence)
