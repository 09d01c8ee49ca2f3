"""From a load and a curve, or a crack, to a life."""

import math
import os
from collections.abc import Iterator
from functools import partial
from typing import Any

from symfat.analysis.arguments import require_between
from symfat.analysis.fitting.curve_fit import Bounded
from symfat.analysis.lives import doubts
from symfat.analysis.lives.cracks import CrackedPart
from symfat.analysis.lives.curves import FittedCurve, Knee
from symfat.analysis.lives.geometry import geometry_of
from symfat.analysis.lives.loading import Load, ScaledLoad
from symfat.analysis.lives.material import UNSTATED_BASE, Material, material_of
from symfat.analysis.lives.rates import SPECTRAL_METHODS, Curve, Loading
from symfat.analysis.lives.results import LifeResult, reciprocal
from symfat.analysis.lives.stresses import doubts_about_units
from symfat.analysis.lives.summary import describe_life
from symfat.analysis.presenting import Readable, unsafe_first
from symfat.analysis.tables.load_units import unit_in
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
    load: Load,
    *,
    specimens: Any = None,
    limit: float | None = None,
    slope: float | None = None,
    base_cycles: float = UNSTATED_BASE,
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
    stress_ratio: float | None = None,
    repeating: bool = False,
) -> Life:
    """How long a part lasts under a load, in seconds: by Miner's sum over an S-N curve, as a crack grows, or both.

    Parameters
    ----------
    load
        A `Spectrum`, a `Record` or a `Histogram`.
    specimens
        Fatigue tests to fit the curve to: a path, a DataFrame or what `read_specimens` returned.
    limit, slope, base_cycles
        The curve N = base_cycles (limit / stress)^slope. With `specimens`, `slope` fixes the fit's slope.
    stress_kind
        "amplitude", "range" or "maximum": what the limit or the specimens' stress is. It overrides their heading.
        A limit is an amplitude by default.
    knee_cycles, second_slope
        The life at which the curve bends, and its slope beyond.
    law
        The law of life to fit. By default it is the best by AIC.
    method
        "narrow-band", "dirlik", "tovo-benasciutti" or "rainflow", for the answer. By default it is Dirlik's for a
        spectrum, and otherwise rainflow.
    probability, confidence
        The failure probability of the design life, and the confidence of its lower bound.
    time
        Also give the chance of failure within these seconds.
    mean
        The mean of a spectrum, or of a histogram that has none. It is 0 by default.
    ultimate
        The ultimate strength, for Goodman's correction.
    load_scale
        The factor that takes the load to the curve's stress and unit.
    equivalent_frequency
        Cycles a second of the damage-equivalent amplitude.
    paris, crack, toughness
        Paris's (C, n), the crack's size now, and the fracture toughness.
    geometry, width
        The geometry factor, as a number or as a pair of sizes and factors; or a plate's width, for the secant formula.
    peak_stress
        The stress that sets the critical size. By default it is passed with `probability` in the mean life.
    stress_ratio
        R, the minimum over the maximum, for a maximum stress. It overrides the specimens' own column.
    repeating
        The record repeats, so the half cycles of its residue close.

    Returns
    -------
    Life
        Its `answer` is the life to design to, `understood` says what was taken, and `warnings` has what can make the
        answer unsafe first. It can be printed and plotted.

    Raises
    ------
    InputError
        If the arguments do not agree, or leave the kind or the unit of the stresses open.

    Examples
    --------
    >>> from symfat.analysis import Histogram
    >>> day = Histogram(ranges=[90, 45], counts=[10, 80], duration=86400)
    >>> round(life(day, limit=90, slope=3, base_cycles=2e6, stress_kind="range").answer / 86400)
    100000
    """
    require_between("The probability", probability, 0, 1)
    require_between("The confidence", confidence, 0.5, 1)
    require_between("The base", base_cycles)
    require_between("The frequency of the equivalent load", equivalent_frequency)
    time = None if time is None else require_between("The time", time)
    scale = 1.0 if load_scale is None else require_between("The scale of the load", load_scale, -math.inf)
    require_between("The size of the load's scale", abs(scale))
    scaled = ScaledLoad.of(load, mean, scale, repeating)
    part = _cracked_part(paris, crack, toughness, geometry, width, peak_stress)
    knee = Knee.of(knee_cycles, second_slope)
    material = material_of(specimens, limit, slope, base_cycles, stress_kind, stress_ratio, knee, law, confidence)
    is_for_a_curve = (slope, knee, ultimate, stress_kind, stress_ratio, method) != (None,) * 6
    if material.curve is None and (part is None or is_for_a_curve):
        raise InputError("Give a curve, as --specimens FILE or --limit S --slope m; or a crack alone, with --paris.")
    damaging = scaled if ultimate is None else scaled.at_zero_mean(ultimate)
    curve, fitted, loading, band = material.curve, material.fitted, damaging.loading, scaled.loading.band
    chosen = _method(method, loading, has_a_crack=part is not None)
    rates, equivalents = _by_method(loading, curve, equivalent_frequency)
    warnings = [*doubts_about_units(load.heading, material.heading, load_scale), *load.warnings, *material.warnings]
    if curve is not None:
        warnings += doubts.doubts_about_the_residue(damaging, curve)
        warnings += doubts.doubts_about_the_mean(scaled, curve, ultimate, reciprocal(rates[chosen]), probability)
        warnings += doubts.doubts_about_the_damage(damaging, curve, rates, chosen)
    warnings += _doubts_about_the_probability(probability, confidence, limit is not None, part is not None)
    warnings += doubts.doubts_about_the_load(scaled, relies_on_the_spectrum=chosen != "rainflow" or part is not None)
    design, chance, about_the_fit = _design_life(fitted, loading, chosen, probability, time)
    warnings += about_the_fit
    cracked = None
    if part is not None:
        cracked = part.life(band, scaled.mean, probability, time, peak_stress, scaled.highest)
        warnings += part.warnings(cracked, scaled.loading, scaled.mean, time)
    return Life(
        mean=scaled.mean,
        std=band.std,
        frequency=band.frequency,
        alpha1=band.alpha1,
        alpha2=band.alpha2,
        cycles_counted=None if loading.cycles is None else float(loading.cycles.counts.sum()),
        curve=curve,
        damage_rate=rates,
        life={name: reciprocal(rate) for name, rate in rates.items()},
        equivalent_frequency=float(equivalent_frequency),
        equivalent_amplitude=equivalents,
        method=chosen,
        law=fitted.best.law if fitted else None,
        probability=float(probability),
        confidence=float(confidence),
        design_life=design,
        time=time,
        failure_probability=chance,
        crack=cracked,
        notes=list(_notes(scaled, material, part, ultimate, repeating)),
        warnings=unsafe_first(warnings),
        understood=_understood(scaled, material, part),
        unit=_unit(scaled, material),
        loading=loading,
        tested=material.tested,
    )


def _by_method(loading: Loading, curve: Curve | None, frequency: float) -> tuple[dict[str, float], dict[str, float]]:
    """The damage in a second, and the amplitude that does the same at `frequency`."""
    if curve is None:
        return {}, {}
    rates = {name: loading.damage_rate(name, curve) for name in loading.methods}
    return rates, {name: curve.amplitude_for(frequency * reciprocal(rate)) for name, rate in rates.items()}


def _design_life(
    fitted: FittedCurve | None, loading: Loading, method: str, probability: float, time: float | None
) -> tuple[Bounded | None, float | None, list[str]]:
    """The life at `probability`, the chance of failure within `time`, and the doubts about them."""
    if fitted is None:
        return None, None, []
    damage_rate = partial(loading.damage_rate, method)
    chance = None if time is None else fitted.failure_probability(damage_rate, time)
    warnings = [
        *doubts.doubts_about_the_reach(fitted, loading.most_damaging_amplitude(method, fitted.curve)),
        *doubts.doubts_about_the_tail(fitted, probability, chance),
    ]
    return fitted.design_life(damage_rate, probability), chance, warnings


def _unit(load: ScaledLoad, material: Material) -> str:
    """That of the curve. A scale may have changed the load's unit to any other."""
    return unit_in(material.heading) or (unit_in(load.source.heading) if abs(load.scale) == 1 else "")


def _understood(load: ScaledLoad, material: Material, part: CrackedPart | None) -> str:
    own, unit = unit_in(load.source.heading), _unit(load, material)
    taken = [f"a {type(load.source).__name__.lower()} in {own or 'no stated unit'}"]
    if load.scale != 1:
        taken[0] += f", times {load.scale:g}"
    if material.curve is not None:
        where = unit or "that unit"
        if unit and not unit_in(material.heading):
            where = f"the load's {unit}"
        taken.append(f"a curve of {material.stresses} in {where}, from {material.description}")
    if part is not None:
        taken.append(f"a crack of {part.size:g} that grows by {part.c:g} (range of K)^{part.n:g} a cycle")
    return f"Understood: {'; '.join(taken)}."


def _notes(
    load: ScaledLoad, material: Material, part: CrackedPart | None, ultimate: float | None, repeating: bool
) -> Iterator[str]:
    yield from load.notes
    if load.scale != 1:
        yield f"load: multiplied by {load.scale:g}"
    if repeating:
        yield "rainflow: the record repeats, so its residue is closed"
    if material.fitted is not None:
        yield from material.fitted.fit.specimens.notes
    if ultimate is not None:
        yield f"mean stress: by Goodman, with an ultimate strength of {ultimate:g}"
    if part is not None:
        yield f"geometry factor: {part.geometry.description}"
    if material.curve is not None:
        yield "Scatter of the load and of Miner's sum is not in these lives or chances."


def _method(stated: str | None, loading: Loading, has_a_crack: bool) -> str:
    chosen = (stated or ("dirlik" if loading.cycles is None else "rainflow")).replace("-", "_")
    if chosen == "rainflow" and loading.cycles is None:
        raise InputError("Rainflow counts the cycles of a record. Give --record, or choose another --method.")
    if not loading.band.has_a_spectrum and (has_a_crack or chosen in SPECTRAL_METHODS):
        raise InputError(
            "A histogram or so short a record has no spectrum, which the spectral methods and a crack's growth need. "
            "Leave out --method and --paris, or give a longer --record or a --psd."
        )
    if chosen not in loading.methods:
        raise unknown("method", chosen, loading.methods)
    return chosen


def _doubts_about_the_probability(
    probability: float, confidence: float, has_a_limit: bool, has_a_crack: bool
) -> Iterator[str]:
    if has_a_limit and (confidence != _CONFIDENCE or (probability != _PROBABILITY and not has_a_crack)):
        yield (
            "A curve from --limit has no scatter, so --probability and --confidence do not change its life. A life at "
            "a probability needs --specimens."
        )
    if probability > 0.5:
        yield f"--probability is that of failure. For that reliability, give {1 - probability:g}."


def _cracked_part(
    paris: Any, size: float | None, toughness: float | None, geometry: Any, width: float | None, peak: float | None
) -> CrackedPart | None:
    if all(value is None for value in (paris, size, toughness, geometry, width, peak)):
        return None
    if paris is None or size is None or toughness is None or not hasattr(paris, "__len__") or len(paris) != 2:
        raise InputError("A cracked part needs --paris with two numbers, C and n, and --crack and --toughness.")
    return CrackedPart(paris[0], paris[1], size, toughness, geometry_of(geometry, width))
