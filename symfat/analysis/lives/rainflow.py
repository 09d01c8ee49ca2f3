"""Rainflow counting after ASTM E1049, with no binning."""

from dataclasses import dataclass, field

import numpy as np

from symfat.analysis.arguments import Floats


@dataclass(frozen=True)
class Cycles:
    """Counted cycles. Of a record, each has a count of 1, or of a half if it is between two points of the `residue`."""

    amplitudes: Floats
    means: Floats
    counts: Floats
    residue: Floats = field(default_factory=lambda: np.empty(0))

    def scaled(self, factor: float) -> "Cycles":
        return Cycles(self.amplitudes * abs(factor), self.means * factor, self.counts, self.residue * factor)

    def repeated(self) -> "Cycles":
        """The cycles in each pass of a record that repeats. The residue is counted from its peak back to it."""
        peak, whole = int(np.argmax(self.residue)), self.counts == 1
        closed = rainflow(np.concatenate([self.residue[peak:], self.residue[: peak + 1]]))
        return Cycles(
            np.concatenate([self.amplitudes[whole], closed.amplitudes]),
            np.concatenate([self.means[whole], closed.means]),
            np.concatenate([self.counts[whole], closed.counts]),
        )


def rainflow(values: Floats) -> Cycles:
    """The four-point rule closes the standard's whole cycles, and pairs of its half cycles that are equal."""
    # It brings pandas, which is slow to import.
    from pylife.stress.rainflow import FourPointDetector, LoopValueRecorder

    detector = FourPointDetector(recorder=LoopValueRecorder()).process(np.array(values, np.float64))
    closed, residue = detector.recorder, np.asarray(detector.residuals)
    starts, ends = np.concatenate([closed.values_from, residue[:-1]]), np.concatenate([closed.values_to, residue[1:]])
    counts = np.repeat([1.0, 0.5], [len(closed.values_from), len(residue) - 1])
    moves = starts != ends
    return Cycles(np.abs(ends - starts)[moves] / 2, (ends + starts)[moves] / 2, counts[moves], residue)
