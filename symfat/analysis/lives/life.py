"""From a load and a curve, or a crack, to a life."""

import math
import os
from dataclasses import replace
from functools import partial
from typing import Any

from symfat.analysis.arguments import require_between
from symfat.analysis.lives.cracks import CrackedPart
from symfat.analysis.lives.curves import FittedCurve, Knee, given_curve
from symfat.analysis.lives.doubts import (
    doubts_about_the_damage,
    doubts_about_the_load,
    doubts_about_the_mean,
    doubts_about_the_tail,
    doubts_about_units,
)
from symfat.analysis.lives.geometry import geometry_of
from symfat.analysis.lives.rainflow import Cycles, rainflow
from symfat.analysis.lives.rates import Band, Loading, by_goodman
from symfat.analysis.lives.results import LifeResult, reciprocal
from symfat.analysis.lives.summary import describe_life
from symfat.analysis.loads.record import Record, gaussian_model
from symfat.analysis.loads.spectrum import Spectrum
from symfat.analysis.presenting import Readable
from symfat.errors import InputError, unknown

_PROBABILITY, _CONFIDENCE = 0.01, 0.95


class Life(LifeResult, Readable):
    def __str__(self) -> str:
        return describe_life(self)

    def plot(self, path: str | os.PathLike[str]) -> None:
        """Save the lives by method with the curve, and the law of a crack's life."""
        from symfat.analysis.lives.plot import plot_life

        plot_life(self, path)


def life(
    load: Spectrum | Record,
    *,
    specimens: Any = None,
    limit: float | None = None,
    slope: float | None = None,
    base_cycles: float = 1e7,
    stress_kind: str | None = None,
    knee_cycles: float | None = None,
    second_slope: float | None = None,
    law: str | None = None,
    method: str | None = None,
    probability: float = _PROBABILITY,
    confidence: float = _CONFIDENCE,
    time: float | None = None,
    mean: float | None = None,
    ultimate: float | None = None,
    load_scale: float | None = None,
    equivalent_frequency: float = 1.0,
    paris: tuple[float, float] | None = None,
    crack: float | None = None,
    toughness: float | None = None,
    geometry: Any = None,
    width: float | None = None,
    peak_stress: float | None = None,
) -> Life:
    """How long a part lasts under `load`, in seconds.

    The curve is fitted to `specimens` (anything that `fit` takes alone), or is
    N = base_cycles (limit / amplitude)^slope. With `paris` = (C, n), `crack` and `toughness`, it gives the life of a
    cracked part too, or alone. `geometry` is a number, or a pair of sizes and factors; `width` asks for the secant
    formula.
    """
    require_between("The probability", probability, 0, 1)
    require_between("The confidence", confidence, 0.5, 1)
    require_between("The frequency of the equivalent load", equivalent_frequency)
    time = None if time is None else require_between("The time", time)
    scale = 1.0 if load_scale is None else require_between("The scale of the load", load_scale, -math.inf)
    require_between("The size of the load's scale", abs(scale))
    spectrum, mean, std = gaussian_model(load, mean)
    mean, band = mean * scale + 0.0, Band.of(spectrum, std * abs(scale))
    highest = float((load.values * scale).max()) if isinstance(load, Record) else -math.inf
    part = _cracked_part(paris, crack, toughness, geometry, width, peak_stress)
    knee = Knee.of(knee_cycles, second_slope)
    notes = [*load.notes, *(spectrum.notes if spectrum is not load else ())]
    notes += [f"load: multiplied by {scale:g}"] * (load_scale is not None)
    fitted, curve = None, None
    if specimens is not None and limit is not None:
        raise InputError("Give one curve: --specimens FILE, or --limit with --slope.")
    if specimens is not None:
        fitted = FittedCurve(specimens, stress_kind, knee, law=law, slope=slope, confidence=confidence)
        curve = fitted.curve
        notes += [
            *fitted.fit.specimens.notes,
            f"curve: the median of the {fitted.best.law} fit; stresses read as {fitted.kind}s",
        ]
    elif limit is not None:
        curve = given_curve(limit, slope, base_cycles, stress_kind or "amplitude", knee)
        notes.append(f"curve: the limit {limit:g} is a stress {stress_kind or 'amplitude'}")
    elif part is None or (slope, knee, ultimate, stress_kind, method) != (None,) * 5:
        raise InputError("Give a curve, as --specimens FILE or --limit S --slope m; or a crack alone, with --paris.")
    if law is not None and fitted is None:
        raise InputError("--law goes with --specimens. Leave it out.")
    as_loaded = _loading(load, band, scale)
    loading = as_loaded if ultimate is None else _at_zero_mean(as_loaded, mean, ultimate)
    notes += [f"mean stress: by Goodman, with an ultimate strength of {ultimate:g}"] if ultimate else []
    chosen = (method or loading.methods[-1 if isinstance(load, Record) else 1]).replace("-", "_")
    if chosen == "rainflow" and loading.cycles is None:
        raise InputError("Rainflow counts the cycles of a record. Give --record, or choose another --method.")
    if chosen not in loading.methods:
        raise unknown("method", chosen, loading.methods)
    rates = {name: loading.damage_rate(name, curve) for name in loading.methods} if curve else {}
    warnings = [*load.warnings, *doubts_about_the_load(load, spectrum, band, mean, scale, loading)]
    warnings += doubts_about_units(load.heading, fitted.fit.specimens.stress_unit if fitted else "", load_scale)
    if limit is not None and (confidence != _CONFIDENCE or (probability != _PROBABILITY and part is None)):
        warnings.append(
            "A curve from --limit has no scatter, so --probability and --confidence do not change its life. A life at "
            "a probability needs --specimens."
        )
    if curve is not None:
        warnings += doubts_about_the_damage(load, loading, curve, rates, chosen, fitted)
        warnings += doubts_about_the_mean(band, mean, highest, ultimate, reciprocal(rates[chosen]), probability)
    if probability > 0.5:
        warnings.append(f"--probability is that of failure. For that reliability, give {1 - probability:g}.")
    design, chance = None, None
    if fitted is not None:
        damage_rate = partial(loading.damage_rate, chosen)
        design = fitted.design_life(damage_rate, probability)
        chance = None if time is None else fitted.failure_probability(damage_rate, time)
        warnings += doubts_about_the_tail(fitted, probability, chance)
    cracked = None
    if part is not None:
        cracked = part.life(band, mean, probability, time, peak_stress, highest)
        notes.append(f"geometry factor: {part.geometry.description}")
        warnings += part.warnings(cracked, as_loaded, mean, time)
    return Life(
        mean=mean,
        std=band.std,
        frequency=band.frequency,
        alpha1=band.alpha1,
        alpha2=band.alpha2,
        cycles_counted=None if loading.cycles is None else float(loading.cycles.counts.sum()),
        curve=curve,
        damage_rate=rates,
        life={name: reciprocal(rate) for name, rate in rates.items()},
        equivalent_frequency=float(equivalent_frequency),
        equivalent_amplitude={
            name: curve.amplitude_for(equivalent_frequency * reciprocal(rate)) for name, rate in rates.items() if curve
        },
        method=chosen,
        law=fitted.best.law if fitted else None,
        probability=float(probability),
        confidence=float(confidence),
        design_life=design,
        time=time,
        failure_probability=chance,
        crack=cracked,
        notes=notes + ["Scatter of the load and of Miner's sum is not in these lives or chances."] * bool(curve),
        warnings=warnings,
        loading=loading,
    )


def _cracked_part(
    paris: Any, size: float | None, toughness: float | None, geometry: Any, width: float | None, peak: float | None
) -> CrackedPart | None:
    if all(value is None for value in (paris, size, toughness, geometry, width, peak)):
        return None
    if paris is None or size is None or toughness is None or not hasattr(paris, "__len__") or len(paris) != 2:
        raise InputError("A cracked part needs --paris with two numbers, C and n, and --crack and --toughness.")
    return CrackedPart(paris[0], paris[1], size, toughness, geometry_of(geometry, width))


def _loading(load: Spectrum | Record, band: Band, scale: float) -> Loading:
    if isinstance(load, Spectrum):
        return Loading(band)
    counted = rainflow(load.values)
    return Loading(band, Cycles(counted.amplitudes * abs(scale), counted.means * scale, counted.counts), load.duration)


def _at_zero_mean(loading: Loading, mean: float, ultimate: float) -> Loading:
    band, cycles = loading.band, loading.cycles
    band = replace(band, std=float(by_goodman(band.std, mean, require_between("The ultimate strength", ultimate))))
    if cycles is not None:
        cycles = replace(cycles, amplitudes=by_goodman(cycles.amplitudes, cycles.means, ultimate))
    return replace(loading, band=band, cycles=cycles)
