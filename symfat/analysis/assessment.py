"""The chance that a stationary Gaussian load passes a level."""

import math
import os
from dataclasses import asdict, dataclass, field
from typing import Any

import numpy as np
from scipy import special

from symfat.analysis.arguments import require_between
from symfat.analysis.loads import Record, Spectrum
from symfat.analysis.simulation import Estimate, simulate_crossings
from symfat.errors import InputError
from symfat.generated import rice_crossing

_SIGNIFICANCE = 0.002
_TOLERATED_RATIO = 1.2
_LOW_LEVEL = 2.0


@dataclass(frozen=True)
class Crossings:
    """Up-crossings of one level in a record."""

    level: float
    counted: int
    predicted: float


@dataclass(frozen=True)
class Assessment:
    """Probabilities are for a load that starts below the level; `start_probability` is that of starting above."""

    mean: float
    std: float
    omega: float
    bandwidth: float
    level: float
    time: float
    crossing_rate: float
    failure_probability: dict[str, float]
    log_failure_probability: dict[str, float]
    start_probability: float
    allowable_crack: float | None
    simulated: Estimate | None
    crossings: list[Crossings]
    notes: list[str]
    warnings: list[str]
    _spectrum: Spectrum = field(repr=False, compare=False)

    def as_dict(self) -> dict[str, Any]:
        return {key: value for key, value in asdict(self).items() if not key.startswith("_")}

    def __str__(self) -> str:
        from symfat.analysis.summaries import describe_assessment

        return describe_assessment(self)

    def _repr_pretty_(self, notebook: Any, cycle: bool) -> None:
        notebook.text(str(self))

    def plot(self, path: str | os.PathLike[str]) -> None:
        """Save the spectrum, the three estimates against the level, and a record's counts."""
        from symfat.analysis.plots import plot_assessment

        plot_assessment(self, path)


def log_probabilities(
    time: float, level: Any, mean: float, std: float, omega: float, bandwidth: float
) -> dict[str, Any]:
    load = (time, level, mean, std, omega)
    return {
        # Bolotin's estimate is the expected count, which is no probability once it passes 1.
        "bolotin": np.minimum(rice_crossing.log_level_crossings(*load), 0.0),
        "poisson": rice_crossing.log_poisson_probability(*load),
        "vanmarcke": rice_crossing.log_vanmarcke_probability(*load, bandwidth),
    }


def assess(
    load: Spectrum | Record,
    time: float,
    *,
    level: float | None = None,
    toughness: float | None = None,
    crack: float | None = None,
    geometry: float | None = None,
    mean: float | None = None,
    target_probability: float | None = None,
    simulate: int = 0,
    seed: int = 0,
) -> Assessment:
    """The chance that `load` passes a level within `time` seconds, after Bolotin, Poisson and Vanmarcke.

    Give the `level`, or the `toughness` and `crack` size that set it; `geometry` is 1 unless given. With a
    toughness, `target_probability` asks for the allowable crack. `simulate` is a number of paths.
    """
    require_between("The time", time)
    level = _level(level, toughness, crack, geometry, target_probability)
    spectrum, mean, std = _gaussian_model(load, mean)
    m0, m1, m2 = map(spectrum.moment, range(3))
    omega = float(rice_crossing.effective_frequency(m0, m2))
    bandwidth = max(float(rice_crossing.bandwidth(m0, m1, m2)), math.ulp(1.0))
    process = (mean, std, omega)
    counts = _counts(load, level, process) if isinstance(load, Record) else []
    allowable = None
    if target_probability is not None and toughness is not None:
        allowable = float(rice_crossing.allowable_crack(target_probability, time, toughness, geometry or 1.0, *process))
    simulated = None
    if simulate:
        in_spectrum_units = (level - mean) / std * math.sqrt(m0)
        simulated = simulate_crossings(spectrum, in_spectrum_units, [time], paths=simulate, seed=seed).failure[0]
    return Assessment(
        mean=mean,
        std=std,
        omega=omega,
        bandwidth=bandwidth,
        level=level,
        time=float(time),
        crossing_rate=float(rice_crossing.level_crossings(1.0, level, *process)),
        failure_probability={
            "bolotin": min(float(rice_crossing.level_crossings(time, level, *process)), 1.0),
            "poisson": float(rice_crossing.poisson_probability(time, level, *process)),
            "vanmarcke": float(rice_crossing.vanmarcke_probability(time, level, *process, bandwidth)),
        },
        log_failure_probability={k: float(v) for k, v in log_probabilities(time, level, *process, bandwidth).items()},
        start_probability=float(rice_crossing.start_probability(level, mean, std)),
        allowable_crack=allowable,
        simulated=simulated,
        crossings=counts,
        notes=[*load.notes, *(spectrum.notes if spectrum is not load else ())],
        warnings=_warnings(level, process, bandwidth, counts),
        _spectrum=spectrum,
    )


def _level(
    level: float | None, toughness: float | None, crack: float | None, geometry: float | None, target: float | None
) -> float:
    if level is not None and (toughness, crack, geometry, target) == (None,) * 4:
        return require_between("The level", level, -math.inf)
    if level is not None or toughness is None or crack is None:
        raise InputError(
            "Give either --level, or --toughness with --crack. --geometry and --target-probability go with the second."
        )
    if target is not None:
        require_between("The target probability", target, 0, 1)
    factor = 1.0 if geometry is None else require_between("The geometry factor", geometry)
    return float(
        rice_crossing.critical_stress(
            require_between("The toughness", toughness), require_between("The crack", crack), factor
        )
    )


def _gaussian_model(load: Spectrum | Record, mean: float | None) -> tuple[Spectrum, float, float]:
    if isinstance(load, Spectrum):
        return load, require_between("The mean", mean or 0.0, -math.inf), math.sqrt(load.moment(0))
    if not isinstance(load, Record):
        raise InputError(
            "The load must be a Spectrum or a Record. For a file or a DataFrame, use read_spectrum or read_record."
        )
    if mean is not None:
        raise InputError("A record has its own mean. --mean goes with a spectrum.")
    return load.spectrum(), float(load.values.mean()), float(load.values.std())


def _counts(record: Record, level: float, process: tuple[float, float, float]) -> list[Crossings]:
    mean, std, _ = process
    levels = sorted({level, *(mean + k * std for k in range(4))})
    return [
        Crossings(x, record.crossings(x), float(rice_crossing.level_crossings(record.duration, x, *process)))
        for x in levels
    ]


def _warnings(
    level: float, process: tuple[float, float, float], bandwidth: float, counts: list[Crossings]
) -> list[str]:
    mean, std, _ = process
    warnings = []
    if level < mean + _LOW_LEVEL * std:
        warnings.append(
            f"The level is {(level - mean) / std:.2g} standard deviations from the mean. The three estimates are "
            "for rare crossings of a high level, and leave out the chance of starting above it."
        )
    parted = [count for count in counts if _part(count, process, bandwidth)]
    if parted:
        worst = parted[-1]
        verdict = "too hopeful" if worst.counted > worst.predicted else "too cautious"
        warnings.append(
            f"Counted and predicted crossings part: {worst.counted} against {worst.predicted:.3g} at "
            f"{worst.level:.4g}. The record does not behave as a stationary Gaussian load, and these "
            f"probabilities may be {verdict}."
        )
    return warnings


def _part(count: Crossings, process: tuple[float, float, float], bandwidth: float) -> bool:
    """A Poisson test on clumps, since crossings in a narrow band come several at a time."""
    if count.predicted / _TOLERATED_RATIO <= count.counted <= count.predicted * _TOLERATED_RATIO:
        return False
    instant = log_probabilities(1e-9 / process[2], count.level, *process, bandwidth)
    clump = max(1.0, 2 * math.exp(instant["poisson"] - instant["vanmarcke"]) - 1)
    seen, expected = count.counted / clump, count.predicted / clump
    tail = special.gammainc(seen, expected) if seen > expected else special.gammaincc(seen + 1, expected)
    return bool(tail < _SIGNIFICANCE)
