"""What may make a life wrong, though it can be computed."""

import math
from collections.abc import Iterator

import numpy as np

from symfat.analysis.crossings.record_checks import counted_crossings, record_warnings
from symfat.analysis.lives.curves import FittedCurve
from symfat.analysis.lives.rates import SPECTRAL_METHODS, Band, Curve, Loading
from symfat.analysis.lives.results import reciprocal
from symfat.analysis.loads.record import Record
from symfat.analysis.loads.spectrum import Spectrum, as_breakpoints
from symfat.analysis.units import is_no_stress, stress_unit
from symfat.errors import InputError
from symfat.generated import rice_crossing

_FEWEST_SAMPLES_A_CYCLE, _FEW_CYCLES, _FAR = 10, 1000, 1.4
# Of one specimen, expected at that chance among all those tested.
_UNSEEN = 0.01
_A_LINE, _KURTOSES, _ENDLESS_CYCLES = 0.999, (2.3, 4.0), 1e20


def doubts_about_units(heading: str, of_specimens: str, scale: float | None) -> Iterator[str]:
    if scale is None and is_no_stress(heading):
        yield f"The load is headed {heading!r}, which is no stress. If the curve is in stress, give --load-scale."
    own, theirs = (
        unit.casefold().replace("²", "2").replace("^", "").replace("n/mm2", "mpa")
        for unit in (stress_unit(heading), of_specimens)
    )
    if own and theirs and own != theirs:
        clash = f"The load is in {stress_unit(heading)} and the specimens are in {of_specimens}."
        if scale is None:
            raise InputError(f"{clash} Give the factor from the one to the other with --load-scale.")
        yield f"{clash} The --load-scale of {scale:g} is taken to include the factor from the one to the other."


def doubts_about_the_load(
    load: Spectrum | Record, spectrum: Spectrum, band: Band, mean: float, scale: float, loading: Loading
) -> Iterator[str]:
    if isinstance(load, Spectrum) or loading.cycles is None:
        if band.alpha2 > _A_LINE:
            yield (
                "The spectrum is taken as that of Gaussian noise, whose amplitudes scatter. A sine of steady amplitude "
                "does far less damage: give that as a --record."
            )
        return
    own_mean, own_std = mean / scale, band.std / abs(scale)
    kurtosis = float(np.mean(np.square(np.square((load.values - own_mean) / own_std))))
    m0, m1, m2 = map(spectrum.moment, range(3))
    process = (own_mean, own_std, float(rice_crossing.effective_frequency(m0, m2)))
    crossings = counted_crossings(load, own_mean, process)
    if not _KURTOSES[0] < kurtosis < _KURTOSES[1]:
        yield (
            f"The record's kurtosis is {kurtosis:.3g}. That of a Gaussian load is 3, and the spectral methods and a "
            "crack's growth take it to be one. The rainflow count does not."
        )
    elif any(record_warnings(load, crossings, process, max(float(rice_crossing.bandwidth(m0, m1, m2)), 1e-16))):
        yield (
            "The record is not stationary and Gaussian, as the spectral methods and a crack's growth take it to be. "
            "symfat assess says how. The rainflow count does not need that."
        )
    if load.rate < _FEWEST_SAMPLES_A_CYCLE * band.frequency:
        yield (
            f"The record has {load.rate / band.frequency:.2g} samples a cycle. Below {_FEWEST_SAMPLES_A_CYCLE} they "
            "miss the peaks, and rainflow understates the damage."
        )
    if loading.cycles.counts.sum() < _FEW_CYCLES:
        yield f"The record has under {_FEW_CYCLES:,} cycles, and may lack the large ones that do most of the damage."


def doubts_about_the_damage(
    load: Spectrum | Record,
    loading: Loading,
    curve: Curve,
    rates: dict[str, float],
    method: str,
    fitted: FittedCurve | None,
) -> Iterator[str]:
    band, steepest = loading.band, max(curve.slope, curve.second_slope or 0)
    if isinstance(load, Spectrum) and (other := as_breakpoints(load)) is not None:
        there = Loading(Band.of(other, band.std * (other.moment(0) / load.moment(0)) ** 0.5))
        yield (
            "These few points over decades look like breakpoints, which are mostly joined on log-log axes. That gives "
            f"a life of {reciprocal(there.damage_rate(method, curve)):.6g} s for {reciprocal(rates[method]):.6g}. "
            "Choose with --interpolation loglog or linear."
        )
    if method in SPECTRAL_METHODS[1:] and rates["narrow_band"] > 1.15 * rates[method] and steepest >= 5:
        yield (
            "With a slope of 5 or more, in this band, Dirlik's and Tovo and Benasciutti's rates can be too low. The "
            "narrow band's is a bound: --method narrow-band uses it."
        )
    if rates[method] * _FEW_CYCLES > band.frequency:
        yield f"The life is under {_FEW_CYCLES:,} cycles, where an S-N curve does not hold. Check the units."
    if rates[method] * _ENDLESS_CYCLES < band.frequency:
        yield f"The life is over {_ENDLESS_CYCLES:g} cycles. Check that the load and the curve are in one unit."
    if curve.second_slope is not None and curve.second_slope < curve.slope:
        yield "The second slope is less than the first, so small cycles do more damage. Check which is which."
    if curve.slope < 1:
        yield f"The slope is m, mostly 3 to 20. If {curve.slope:g} is Basquin's b, give {1 / curve.slope:.4g}."
    if fitted is not None:
        yield from fitted.fit.warnings
        # Under Rayleigh's law, this amplitude does the most damage.
        worst, (low, high) = band.std * (curve.slope + 1) ** 0.5, fitted.amplitudes_tested
        if not low / _FAR <= worst <= high * _FAR:
            yield (
                f"Most of the damage is done at amplitudes near {worst:.4g}, and the specimens were tested from "
                f"{low:g} to {high:g}. The bound takes the curve to hold that far."
            )


def doubts_about_the_mean(
    band: Band, mean: float, highest: float, ultimate: float | None, life: float, probability: float
) -> Iterator[str]:
    """`highest` is the highest stress of a record."""
    if ultimate is None:
        if mean > band.std / 2:
            yield f"The mean stress, {mean:.4g}, is not allowed for. --ultimate corrects for it, by Goodman."
    elif highest >= ultimate:
        yield f"The record reaches {highest:.4g}, which is past the ultimate strength. The part breaks at once."
    elif math.isinf(highest) and 0 < life < math.inf:
        chance = band.chance_of_passing(ultimate, life, mean)
        if chance > probability:
            yield (
                f"The load passes the ultimate strength within this life with a chance of {chance:.2g}, so the part "
                "may break sooner. symfat assess gives that chance for any time."
            )


def doubts_about_the_tail(fitted: FittedCurve, probability: float, chance: float | None) -> Iterator[str]:
    least, count = min(probability, 1 if chance is None else chance), len(fitted.fit.specimens.stress)
    if least * count < _UNSEEN:
        yield (
            f"A chance of {least:.2g} is far beyond what {count} specimens can show, and rests on the tail of the "
            f"{fitted.best.law} law. Compare the others, with --law."
        )
