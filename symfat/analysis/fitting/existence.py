"""Data for which the likelihood has no finite maximum. An optimiser would stop somewhere and report nonsense."""

import numpy as np

from symfat.analysis.fitting.specimens import Specimens
from symfat.errors import InputError

# Stresses or lives that differ by less than this are one value, written with different rounding.
_SAME = 1e-11
_NO_SCATTER = "the failures lie exactly on one line, so the scatter would be zero. More failures are needed."


def require_a_maximum(specimens: Specimens, slope: float | None) -> None:
    if (cause := _cause(specimens, slope)) is not None:
        raise InputError(f"These data cannot fix an S-N curve, because the likelihood has no maximum: {cause}")


def _cause(specimens: Specimens, slope: float | None) -> str | None:
    failed = ~specimens.runout
    if not failed.any():
        return (
            "there is no failure, only run-outs. Test at a higher stress, or if 1 marks a failure say --failed-column."
        )
    x, y = (
        np.log(specimens.stress / specimens.stress[failed][0]),
        np.log(specimens.cycles / specimens.cycles[failed][0]),
    )
    if slope is not None:
        is_exact = np.ptp((y + slope * x)[failed]) <= _SAME * 100 and np.max(y + slope * x) <= _SAME * 100
        return _NO_SCATTER if is_exact else None
    if np.ptp(x) <= _SAME:
        return (
            "all specimens are at one stress level, which says nothing of the slope. Test at a second level, or "
            "fix it with --slope."
        )
    if np.ptp(x[failed]) <= _SAME:
        below, above = np.any(x < -_SAME), np.any(x > _SAME)
        if not (below and above):
            return (
                f"all failures are at one stress level, with only run-outs {'below' if below else 'above'} it, so a "
                "steeper curve always fits better. Failures at a second level are needed."
            )
        # The line through the one life can still be turned; it must clear the run-outs on both sides.
        left, right = x < -_SAME, x > _SAME
        clears = np.max(y[right] / x[right]) <= np.min(y[left] / x[left]) and np.all(y[~(left | right)] <= _SAME)
        exact = np.ptp(y[failed]) <= _SAME and clears
    else:
        centred = x - x[failed].mean()
        residuals = y - y[failed].mean() - centred * (centred[failed] @ y[failed]) / (centred[failed] @ centred[failed])
        exact = np.max(residuals) <= _SAME * 100
    return _NO_SCATTER if exact else None
