"""From a spectrum, a record or a histogram to what the sums of damage need of it."""

import math
from dataclasses import dataclass, replace

import numpy as np

from symfat.analysis.arguments import require_between
from symfat.analysis.lives.rainflow import Cycles, rainflow
from symfat.analysis.lives.rates import Band, Loading, by_goodman
from symfat.analysis.loads.histogram import Histogram
from symfat.analysis.loads.record import FEWEST_FOR_A_SPECTRUM, Record, gaussian_model, refuse_another_mean
from symfat.analysis.loads.spectrum import Spectrum
from symfat.errors import InputError

Load = Spectrum | Record | Histogram


@dataclass(frozen=True)
class ScaledLoad:
    """A load in the curve's unit.

    `spectrum` is in the load's own unit; a histogram and a short record have none. `highest` is the highest stress
    of a record or a histogram. For a record that was counted once, `repeated` is its count as a repeating one.
    """

    source: Load
    scale: float
    mean: float
    loading: Loading
    spectrum: Spectrum | None = None
    highest: float = -math.inf
    repeated: Loading | None = None

    @classmethod
    def of(cls, load: Load, mean: float | None, scale: float, repeating: bool) -> "ScaledLoad":
        if repeating and not isinstance(load, Record):
            raise InputError("--repeating closes the half cycles of a record. Leave it out, or give --record.")
        if isinstance(load, Histogram):
            return _of_a_histogram(load, mean, scale)
        if isinstance(load, Record):
            refuse_another_mean(mean)
            return _of_a_record(load, scale, repeating)
        spectrum, mean, std = gaussian_model(load, mean)
        return cls(load, scale, mean * scale + 0.0, Loading(Band.of(spectrum, std * abs(scale))), spectrum)

    @property
    def notes(self) -> list[str]:
        is_estimated = self.spectrum is not None and self.spectrum is not self.source
        return [*self.source.notes, *(self.spectrum.notes if self.spectrum and is_estimated else ())]

    def at_zero_mean(self, ultimate: float) -> "ScaledLoad":
        """The load that does the same damage with no mean stress, by Goodman."""
        require_between("The ultimate strength", ultimate)

        def corrected(loading: Loading) -> Loading:
            band, cycles = replace(loading.band, std=float(by_goodman(loading.band.std, self.mean, ultimate))), None
            if loading.cycles is not None:
                amplitudes = by_goodman(loading.cycles.amplitudes, loading.cycles.means, ultimate)
                cycles = replace(loading.cycles, amplitudes=amplitudes)
            return replace(loading, band=band, cycles=cycles)

        return replace(self, loading=corrected(self.loading), repeated=self.repeated and corrected(self.repeated))


def _of_a_record(record: Record, scale: float, repeating: bool) -> ScaledLoad:
    values = record.values
    once = rainflow(values).scaled(scale)
    spectrum = record.spectrum() if len(values) >= FEWEST_FOR_A_SPECTRUM else None
    std = float(values.std()) * abs(scale)
    band = Band.of(spectrum, std) if spectrum else Band(std, float(once.counts.sum()) / record.duration)
    # The step from the last sample back to the first takes time too, unless they are the same point.
    period = record.duration + (0 if values[0] == values[-1] else 1 / record.rate)
    single, repeated = Loading(band, once, record.duration), Loading(band, once.repeated(), period)
    highest = float(values.max() if scale > 0 else values.min()) * scale
    load = ScaledLoad(record, scale, float(values.mean()) * scale + 0.0, single, spectrum, highest, repeated)
    return replace(load, loading=repeated, repeated=None) if repeating else load


def _of_a_histogram(histogram: Histogram, mean: float | None, scale: float) -> ScaledLoad:
    means = histogram.means
    if means is None:
        means = np.full(len(histogram.ranges), require_between("The mean", mean or 0.0, -math.inf))
    elif mean is not None:
        raise InputError("This histogram has its own means. Leave out --mean.")
    occur = (histogram.counts > 0) & (histogram.ranges > 0)
    cycles = Cycles(histogram.ranges[occur] / 2, means[occur], histogram.counts[occur]).scaled(scale)
    # That of sines of these amplitudes, each about its own mean.
    std = math.sqrt(np.average(cycles.amplitudes**2, weights=cycles.counts) / 2)
    loading = Loading(Band(std, float(cycles.counts.sum()) / histogram.duration), cycles, histogram.duration)
    mean = float(np.average(cycles.means, weights=cycles.counts)) + 0.0
    return ScaledLoad(histogram, scale, mean, loading, highest=float(np.max(cycles.means + cycles.amplitudes)))
