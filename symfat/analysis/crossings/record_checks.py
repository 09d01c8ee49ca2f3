"""How far a record can be trusted as a stationary Gaussian load."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from symfat.analysis.arguments import Floats
from symfat.analysis.loads.record import Record
from symfat.analysis.loads.spectrum import Spectrum
from symfat.generated import rice_crossing

# The mean, the standard deviation and the effective frequency.
Process = tuple[float, float, float]

_SIGNIFICANCE = 0.002
_TOLERATED_RATIO = 1.2
_BLOCKS = 12
# In standard deviations, from the record's start to its end.
_TOLERATED_DRIFT = 0.5
_DEVIATE_FOR_95 = float(special.ndtri(0.975))


@dataclass(frozen=True)
class Crossings:
    """Up-crossings of one level in a record."""

    level: float
    counted: int
    predicted: float


def counted_crossings(record: Record, level: float, process: Process) -> list[Crossings]:
    mean, std, _ = process
    levels = sorted({level, *(mean + k * std for k in range(4))})
    return [
        Crossings(x, record.crossings(x), float(rice_crossing.level_crossings(record.duration, x, *process)))
        for x in levels
    ]


def record_warnings(record: Record, counts: list[Crossings], process: Process, bandwidth: float) -> list[str]:
    warnings = []
    if parted := [count for count in counts if _part(count, process, bandwidth)]:
        worst = parted[-1]
        verdict = "too hopeful" if worst.counted > worst.predicted else "too cautious, unless it was clipped"
        warnings.append(
            f"Counted and predicted crossings part: {worst.counted} against {worst.predicted:.3g} at "
            f"{worst.level:.4g}. The record does not behave as a stationary Gaussian load, and these "
            f"probabilities may be {verdict}."
        )
    blocks = np.array_split(record.values, _BLOCKS)
    for name, measure in (("mean", np.mean), ("standard deviation", np.std)):
        change = _trend(np.array([measure(block) for block in blocks]))
        if abs(change) > _TOLERATED_DRIFT * process[1]:
            warnings.append(
                f"The record's {name} changes by about {change:.3g} from its start to its end, so it is not "
                "stationary. Remove a drift of the instrument, or assess each steady part alone."
            )
    return warnings


def _part(count: Crossings, process: Process, bandwidth: float) -> bool:
    """A Poisson test on clumps, since crossings in a narrow band come several at a time."""
    if count.predicted / _TOLERATED_RATIO <= count.counted <= count.predicted * _TOLERATED_RATIO:
        return False
    instant = (1e-9 / process[2], count.level, *process)
    singly = rice_crossing.log_poisson_probability(*instant)
    clump = max(1.0, 2 * math.exp(singly - rice_crossing.log_vanmarcke_probability(*instant, bandwidth)) - 1)
    seen, expected = count.counted / clump, count.predicted / clump
    tail = special.gammainc(seen, expected) if seen > expected else special.gammaincc(seen + 1, expected)
    return bool(tail < _SIGNIFICANCE)


def _trend(values: Floats) -> float:
    """The change along a line through evenly spaced values, or 0 if Student's test puts it down to chance."""
    place = (np.arange(len(values)) - (len(values) - 1) / 2) / len(values)
    change = place @ values / (place @ place)
    scatter = np.sum((values - values.mean() - change * place) ** 2) / (len(values) - 2)
    least = -special.stdtrit(len(values) - 2, _SIGNIFICANCE / 2) * math.sqrt(scatter / (place @ place))
    return float(change) if abs(change) > least else 0.0


def probability_interval(
    record: Record, spectrum: Spectrum, time: float, level: float, process: Process
) -> tuple[float, float]:
    """A 95 % interval of Poisson's probability, from the sampling error of the record's mean and deviation.

    Over a time T, the mean of a Gaussian load has the variance S(0) / 2T, and its variance has the integral of
    S**2 over T, with S its one-sided density per hertz.
    """
    mean, std, omega = process
    density = spectrum.density / spectrum.moment(0)
    # Welch's first bin is not doubled, so the second stands for S(0).
    of_mean = density[1] / (2 * record.duration)
    of_variance = float(np.trapezoid(density**2, spectrum.hertz)) / record.duration
    height = (level - mean) / std
    margin = _DEVIATE_FOR_95 * math.sqrt(of_mean + height**2 * of_variance / 4)
    low, high = (
        float(rice_crossing.poisson_probability(time, end, 0, 1, omega))
        for end in (height + margin, max(height - margin, 0))
    )
    return low, high
