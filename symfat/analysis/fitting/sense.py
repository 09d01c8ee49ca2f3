"""Whether fatigue tests make sense as they were read. These checks look at the numbers alone, never at headings."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import special

from symfat.analysis.arguments import Floats
from symfat.analysis.fitting.specimens import Specimens

LONGEST_LOGARITHM = 25
SHORT_RUNOUTS = (
    "The run-outs are the shortest lives. Unless those tests were stopped early, the marks are reversed: "
    "--failed-column names a column in which 1 marks a failure, and --runout-column the opposite."
)
# The chance of doubting a line that is straight, and the least excess of m that is worth a doubt.
_PLATEAU_SIGNIFICANCE, _FLATTER = 0.05, 1.1


@dataclass(frozen=True)
class Plateau:
    """The line through the failures at `lowest_stress` and above has the `slope`, and run-outs far outlast it."""

    slope: float
    lowest_stress: float


def columns_seem_swapped(stress: Floats, cycles: Floats) -> bool:
    """Lives spread over a far wider ratio than stresses do. Here the stresses do, and the lives are no logarithms."""
    if cycles.max() < LONGEST_LOGARITHM and np.median(stress) < 1000:
        return False
    of_stress, of_cycles = (np.ptp(np.percentile(np.log(values), [10, 90])) for values in (stress, cycles))
    return bool(of_stress > math.log(2.5) and of_stress > 1.5 * of_cycles > 0)


def runouts_are_short(cycles: Floats, runout: NDArray[np.bool_]) -> bool:
    """Whether, in two of three pairs of a run-out and a failure, the run-out has the shorter life."""
    failures = np.sort(cycles[~runout])
    longer = len(failures) - np.searchsorted(failures, cycles[runout], side="right")
    return bool(3 * longer.sum() > 2 * len(failures) * runout.sum())


def plateau_under(specimens: Specimens, slope: float) -> Plateau | None:
    """Look for run-outs that have raised the fitted `slope`, because they lie on a plateau and not on the line.

    The line is that of the failures above all run-outs, or else of all failures. A run-out is off it if a failure so
    late would be significant by Student's test.
    """
    stress, runout = specimens.stress, specimens.runout
    if not runout.any():
        return None
    x, y = np.log(stress), np.log(specimens.cycles)
    for used in (stress > stress[runout].max(), ~runout):
        if (count := int(used.sum())) < 4 or np.ptp(x[used]) == 0:
            continue
        offsets, excess = x - x[used].mean(), y - y[used].mean()
        squares = offsets[used] @ offsets[used]
        own_slope = -float(offsets[used] @ excess[used] / squares)
        residuals = excess + own_slope * offsets
        scatter = math.sqrt(residuals[used] @ residuals[used] / (count - 2))
        errors = scatter * np.sqrt(1 + 1 / count + offsets**2 / squares)
        critical = -special.stdtrit(count - 2, _PLATEAU_SIGNIFICANCE)
        if slope > _FLATTER * own_slope > 0 and np.any((residuals > critical * errors)[runout]):
            return Plateau(own_slope, float(stress[used].min()))
    return None
