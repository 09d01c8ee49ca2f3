"""A load, given as counted cycles."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from symfat.analysis.arguments import column, paired, require_between
from symfat.errors import InputError


class Histogram:
    """Stress ranges, and how often each occurs within a time.

    Parameters
    ----------
    ranges
        From valley to peak, which is twice the amplitude.
    counts
        The number of cycles of each range. A half cycle counts 0.5.
    duration
        The seconds in which those cycles occur. With 1, lives are in repeats of the histogram.
    means
        The mean stress of each range, if it is known.
    notes
        Lines on where the cycles came from, which a result repeats.
    """

    heading = ""
    warnings: tuple[str, ...] = ()

    def __init__(
        self,
        ranges: ArrayLike,
        counts: ArrayLike,
        duration: float,
        *,
        means: ArrayLike | None = None,
        notes: Sequence[str] = (),
    ) -> None:
        ranges, counts, means = paired(ranges, counts, means)
        self.ranges = column("ranges", ranges)
        self.counts = column("counts", counts, like=self.ranges)
        self.means = None if means is None else column("means", means, like=self.ranges)
        self.duration = require_between("The duration", duration)
        if np.any(self.ranges < 0) or np.any(self.counts < 0) or not self.ranges @ self.counts > 0:
            raise InputError("A histogram needs some cycles, and no range or count below 0. Check the columns.")
        self.notes = (*notes, f"histogram: {self.counts.sum():,.10g} cycles in {self.duration:.6g} s")
        if idle := self.counts[self.ranges == 0].sum():
            self.warnings = (
                f"{idle:,.10g} cycles have a range of 0, and do no damage. If the bins are given by their lower edges, "
                "every range is understated and the life is too long. Give their centres or upper edges.",
            )
