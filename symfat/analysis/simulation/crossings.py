"""Gaussian load paths from a spectrum, with their crossings counted."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft

from symfat.analysis.arguments import column, require_between
from symfat.analysis.loads.spectrum import Spectrum
from symfat.analysis.simulation.estimates import Estimate, Experiment, Moments, at_most
from symfat.errors import InputError

# A crossing shorter than a step is missed: at three standard deviations, 0.4 % of them.
_SAMPLES_PER_PERIOD = 64
_SHORTEST_PATH = 1 << 12
_LONGEST_PATH = 1 << 24
_BATCH_SAMPLES = 1 << 21


@dataclass(frozen=True)
class SimulatedCrossings:
    """`failure` is, for each time, the chance of a crossing by then among paths that start below the level."""

    rate: Estimate
    start_above: Estimate
    failure: list[Estimate]


def simulate_crossings(
    spectrum: Spectrum, level: float, times: ArrayLike, *, paths: int = 2000, seed: int = 0, confidence: float = 0.99
) -> SimulatedCrossings:
    """Up-crossings of `level`, measured from the mean. `rate` is per second."""
    experiment = Experiment(paths, seed, confidence)
    limits = column("times", times, positive=True)
    require_between("The level", level, -math.inf)
    duration = require_between("The last time", limits.max(initial=0))
    typical = math.sqrt(spectrum.moment(2) / spectrum.moment(0)) / (2 * math.pi)
    rate = max(_SAMPLES_PER_PERIOD * typical, 4 * float(spectrum.hertz[-1]))
    if 2 * duration * rate > _LONGEST_PATH:
        raise InputError(
            f"That time is too long to simulate. For this spectrum the most is {_LONGEST_PATH / 2 / rate:.3g} s."
        )
    steps = math.ceil(duration * rate)
    rate = steps / duration
    # A path is periodic, so only its first half is used.
    length = 2 * fft.next_fast_len(max(steps + 1, _SHORTEST_PATH // 2), real=True)
    variances = np.diff(spectrum.variance_below((np.arange(length // 2 + 2) - 0.5) * rate / length))
    lines = np.flatnonzero(variances > 0)
    amplitudes = np.sqrt(variances[lines]) * np.where(lines == 0, length, length / 2)
    counts, started_above, failed = Moments(), 0, np.zeros(len(limits), int)
    for size in experiment.batches(max(1, _BATCH_SAMPLES // length)):
        coefficients = np.zeros((size, length // 2 + 1), complex)
        coefficients[:, lines] = amplitudes * experiment.random.standard_normal((size, 2 * len(lines))).view(complex)
        above = fft.irfft(coefficients, length)[:, : steps + 1] > level
        counts.add(np.count_nonzero(above[:, 1:] & ~above[:, :-1], axis=1).astype(float))
        started_above += int(above[:, 0].sum())
        crossing = above[~above[:, 0] & above.any(axis=1)]
        failed += at_most((crossing.argmax(axis=1) - 0.5) / rate, limits)
    return SimulatedCrossings(
        experiment.mean(counts, scale=1 / duration),
        experiment.proportion(started_above),
        [experiment.proportion(hits, paths - started_above) for hits in failed],
    )
