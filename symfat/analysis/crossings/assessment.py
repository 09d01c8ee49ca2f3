"""The chance that a stationary Gaussian load passes a level."""

import math
import os

from symfat.analysis.arguments import require_between
from symfat.analysis.crossings.record_checks import (
    Process,
    counted_crossings,
    probability_interval,
    record_warnings,
)
from symfat.analysis.crossings.results import AssessmentResult, log_probabilities
from symfat.analysis.crossings.summary import describe_assessment
from symfat.analysis.loads.record import Record, gaussian_model
from symfat.analysis.loads.spectrum import Spectrum, as_breakpoints
from symfat.analysis.presenting import Readable, unsafe_first
from symfat.analysis.simulation import simulate_crossings
from symfat.analysis.units import is_no_stress
from symfat.errors import InputError
from symfat.generated import rice_crossing

# In standard deviations. The margin lets a level of 0 stand for the mean of a centred record.
_BELOW_THE_MEAN = -0.01
_LOW_LEVEL = 2.0


class Assessment(AssessmentResult, Readable):
    def __str__(self) -> str:
        return describe_assessment(self)

    def plot(self, path: str | os.PathLike[str]) -> None:
        """Save the spectrum, the three estimates against the level, and a record's counts."""
        from symfat.analysis.crossings.plot import plot_assessment

        plot_assessment(self, path)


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
    """The chance that a load passes a level within a time, after Bolotin, Poisson and Vanmarcke.

    Parameters
    ----------
    load
        A `Spectrum` or a `Record`.
    time
        Seconds in service.
    level
        The load that must not be passed.
    toughness, crack, geometry
        In place of `level`: the fracture toughness, the crack size and the factor Y that set it. Y is 1 by default.
    mean
        The mean of a spectrum. It is 0 by default.
    target_probability
        With a toughness, give the allowable crack for this probability. That crack is assessed if no other is given.
    simulate, seed
        Also simulate this many Gaussian paths, from this seed.

    Returns
    -------
    Assessment
        It can be printed and plotted.

    Raises
    ------
    InputError
        If the arguments do not agree, or a record is too short for a spectrum.
    """
    require_between("The time", time)
    spectrum, mean, std = gaussian_model(load, mean)
    m0, m1, m2 = map(spectrum.moment, range(3))
    omega = float(rice_crossing.effective_frequency(m0, m2))
    bandwidth = max(float(rice_crossing.bandwidth(m0, m1, m2)), math.ulp(1.0))
    process = (mean, std, omega)
    notes = [*load.notes, *(spectrum.notes if spectrum is not load else ())]
    allowable = None
    if level is None or (toughness, crack, geometry, target_probability) != (None,) * 4:
        level, allowable, note = _from_crack(level, toughness, crack, geometry, target_probability, time, process)
        notes.append(note)
    height = (require_between("The level", level, -math.inf) - mean) / std
    chances = {
        "bolotin": min(float(rice_crossing.level_crossings(time, level, *process)), 1.0),
        "poisson": float(rice_crossing.poisson_probability(time, level, *process)) + 0.0,
        "vanmarcke": float(rice_crossing.vanmarcke_probability(time, level, *process, bandwidth)),
    }
    logs = {name: float(log) + 0.0 for name, log in log_probabilities(time, level, *process, bandwidth).items()}
    counts, interval, warnings = [], None, [*load.warnings, *_level_warnings(height)]
    if isinstance(load, Spectrum) and (other := as_breakpoints(load)) is not None:
        there = assess(other, time, level=level, mean=mean)
        warnings.append(
            "These few points over decades look like breakpoints, which are mostly joined on log-log axes. That "
            "gives a "
            f"standard deviation of {there.std:.6g} for {std:.6g}, and by Poisson "
            f"{there.failure_probability['poisson']:.6g} "
            f"for {chances['poisson']:.6g}. Choose with --interpolation loglog or linear."
        )
    if toughness is not None and is_no_stress(load.heading):
        warnings.append(
            f"A toughness sets a level of stress, but the load is headed {load.heading!r}. Convert it to the stress "
            "at the crack, or give --level in the load's own unit."
        )
    if isinstance(load, Record):
        counts = counted_crossings(load, level, process)
        interval = probability_interval(load, spectrum, time, level, process) if height >= _BELOW_THE_MEAN else None
        warnings += record_warnings(load, counts, process, bandwidth)
    if height < _BELOW_THE_MEAN:
        # A level far below the mean is seldom crossed only because the load seldom comes down to it.
        chances, logs = dict.fromkeys(chances, 1.0), dict.fromkeys(logs, 0.0)
    simulated = None
    if simulate:
        in_spectrum_units = height * math.sqrt(m0)
        simulated = simulate_crossings(spectrum, in_spectrum_units, [time], paths=simulate, seed=seed).failure[0]
    return Assessment(
        mean=mean,
        std=std,
        omega=omega,
        bandwidth=bandwidth,
        level=float(level),
        time=float(time),
        crossing_rate=float(rice_crossing.level_crossings(1.0, level, *process)),
        failure_probability=chances,
        log_failure_probability=logs,
        poisson_interval=interval,
        start_probability=float(rice_crossing.start_probability(level, mean, std)),
        allowable_crack=allowable,
        simulated=simulated,
        crossings=counts,
        notes=notes,
        warnings=unsafe_first(warnings),
        spectrum=spectrum,
    )


def _from_crack(
    level: float | None,
    toughness: float | None,
    crack: float | None,
    geometry: float | None,
    target: float | None,
    time: float,
    process: Process,
) -> tuple[float, float | None, str]:
    """The level at which the crack runs, the allowable crack if it is asked for, and a note of what was used."""
    if level is not None or toughness is None or (crack is None and target is None):
        raise InputError(
            "Give either --level, or --toughness with --crack or --target-probability. --geometry goes with the second."
        )
    require_between("The toughness", toughness)
    factor = 1.0 if geometry is None else require_between("The geometry factor", geometry)
    note = f"geometry factor {factor:g}" + " (the default, for a centre crack)" * (geometry is None)
    allowable = None
    if target is not None:
        require_between("The target probability", target, 0, 1)
        allowable = float(rice_crossing.allowable_crack(target, time, toughness, factor, *process))
        note += f", target probability {target:g}"
    if crack is None and allowable == math.inf:
        raise InputError("In this time no crack, however long, reaches that probability. Lower it, or give --crack.")
    size = require_between("The crack", (allowable or 0.0) if crack is None else crack)
    note = f"level: from toughness {toughness:g}, crack {size:g}{' (the allowable one)' * (crack is None)}, {note}"
    return float(rice_crossing.critical_stress(toughness, size, factor)), allowable, note


def _level_warnings(height: float) -> list[str]:
    if height < _BELOW_THE_MEAN:
        return [
            "The level is below the mean, so the load is above it most of the time and failure is taken as certain. "
            "Check the units. With a toughness in MPa sqrt(m), the crack is in metres."
        ]
    if height < _LOW_LEVEL:
        return [
            f"The level is {height:.2g} standard deviations from the mean. The three estimates are for rare "
            "crossings of a high level, and leave out the chance of starting above it."
        ]
    return []
