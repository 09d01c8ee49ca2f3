"""A load, given as evenly spaced samples."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from symfat.analysis.arguments import Floats, column, paired, require_between
from symfat.analysis.loads.clipping import clipped_levels
from symfat.analysis.loads.sentinels import outliers, repeated_extremes
from symfat.analysis.loads.spectrum import Spectrum
from symfat.analysis.presenting import Caveat
from symfat.errors import InputError
from symfat.text import listed

FEWEST_FOR_A_SPECTRUM = 16
_SHORTEST_DROPOUT = 16
_LONGEST_BRIDGE = 3
_PERIODS_PER_SEGMENT = 128
_SHORTEST_SEGMENT = 1024


class Record:
    """Evenly spaced samples of a load.

    Parameters
    ----------
    values
        The samples. Those that are masked are gaps, and the attribute `values` leaves them out.
    rate
        Samples per second.
    notes
        Lines on where the samples came from, which a result repeats.
    """

    heading = ""

    def __init__(self, values: ArrayLike, rate: float, *, notes: Sequence[str] = ()) -> None:
        self.values = column("values", paired(values)[0])
        self._places = np.flatnonzero(~np.ma.getmaskarray(np.asanyarray(values))) if np.ma.is_masked(values) else None
        self.rate = require_between("The sampling rate", rate)
        if len(self.values) < 2 or np.ptp(self.values) == 0 or self.duration == 0:
            raise InputError("A record needs consecutive samples that are not all equal. Check the column.")
        missing = np.size(values) - len(self.values)
        left_out = f", without {missing:,} that are missing" * bool(missing)
        self.notes = (*notes, f"record: {len(self.values):,} samples at {self.rate:.6g} Hz{left_out}")
        self.warnings = tuple(self._doubts(missing))

    def _doubts(self, missing: int) -> Iterator[str]:
        if clipped := clipped_levels(self.values):
            piles = listed(f"{count:,} at {level:.6g}" for level, count in clipped)
            yield (
                f"The record looks clipped: samples pile up or lie flat at its extreme ({piles}). If the instrument "
                "cut off the peaks, every method understates the load, rainflow too, and a life is too long. Measure "
                "again with a wider range."
            )
        if self._has_gaps_at_its_peaks():
            yield (
                "Samples are missing next to the record's highest or lowest values. If the instrument wrote no value "
                "where it was over its range, the record is clipped, and every method understates the load."
            )
        if missing > len(self.values) / 50:
            yield (
                f"{missing:,} samples are missing. The record is joined across the gaps, so its frequency is less sure."
            )
        changes = np.flatnonzero(np.diff(self.values, prepend=np.nan, append=np.nan) != 0)
        runs = np.diff(changes)
        if runs.max() > max(_SHORTEST_DROPOUT, len(self.values) / 100, 20 * runs.mean()):
            held = self.values[changes[runs.argmax()]]
            yield (
                f"The load stays at exactly {held:.10g} for {runs.max():,} samples, which lowers the standard "
                "deviation. If "
                f"that is a dropout, leave it out with --missing={held:.10g} or --skip-rows."
            )
        if len(far := outliers(self.values)) or len(far := repeated_extremes(self.values)):
            yield Caveat(
                f"The sample {far[0]:.10g} is far from the others, and raises the standard deviation. If it is a fault "
                f"of the instrument, leave it out with --missing={far[0]:.10g}."
            )

    def _has_gaps_at_its_peaks(self) -> bool:
        """Whether most gaps have a neighbour in the outer tenth of the record's span, at either end."""
        if self._places is None or not len(before := np.flatnonzero(~self._neighbours)):
            return False
        heights = np.abs(self.values[np.array([before, before + 1])] - (self.values.max() + self.values.min()) / 2).max(
            axis=0
        )
        return bool(np.median(heights) > 0.4 * np.ptp(self.values))

    @property
    def _neighbours(self) -> Any:
        """Which pairs of samples have no gap between them."""
        return np.True_ if self._places is None else np.diff(self._places) == 1

    @property
    def duration(self) -> float:
        return (len(self.values) - 1 if self._places is None else int(self._neighbours.sum())) / self.rate

    def crossings(self, level: float) -> int:
        """How often the record passes `level` on the way up."""
        above = self.values > level
        return int(np.count_nonzero(above[1:] & ~above[:-1] & self._neighbours))

    def _unbroken(self) -> Floats:
        """A short gap is bridged, so that the samples keep their times, and a long one is closed."""
        if self._places is None:
            return self.values
        steps = np.diff(self._places)
        places = np.concatenate([[0], np.cumsum(np.where(steps > _LONGEST_BRIDGE + 1, 1, steps))])
        return np.interp(np.arange(places[-1] + 1), places, self.values)

    def spectrum(self) -> Spectrum:
        """Welch's estimate. A segment is a number of the load's own periods, so the sampling rate does not matter."""
        from scipy import fft, signal

        if len(self.values) < FEWEST_FOR_A_SPECTRUM:
            raise InputError(
                f"A record needs at least {FEWEST_FOR_A_SPECTRUM} samples for a spectrum. Check the column."
            )
        mean = float(self.values.mean())
        period = len(self.values) / max(self.crossings(mean), 1)
        wanted = max(_SHORTEST_SEGMENT, int(_PERIODS_PER_SEGMENT * period))
        segment = min(fft.next_fast_len(wanted, real=True), len(self.values))
        frequency, density = signal.welch(self._unbroken() - mean, self.rate, nperseg=segment, detrend=False)
        spectrum = Spectrum(frequency, density)
        spectrum.notes = (f"spectrum: Welch's, with Hann segments of {segment:,} samples",)
        spectrum.heading = self.heading
        return spectrum


def gaussian_model(load: Spectrum | Record, mean: float | None) -> tuple[Spectrum, float, float]:
    """The load's spectrum, mean and standard deviation."""
    if isinstance(load, Spectrum):
        return load, require_between("The mean", mean or 0.0, -math.inf), math.sqrt(load.moment(0))
    if not isinstance(load, Record):
        raise InputError(
            "The load must be a Spectrum or a Record. For a file or a DataFrame, use read_spectrum or read_record."
        )
    refuse_another_mean(mean)
    return load.spectrum(), float(load.values.mean()), float(load.values.std())


def refuse_another_mean(mean: float | None) -> None:
    if mean is not None:
        raise InputError("A record has its own mean. --mean goes with a spectrum.")
