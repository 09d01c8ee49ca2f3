"""What may make a life wrong, though it can be computed."""

import math
from collections.abc import Iterator

import numpy as np

from symfat.analysis.crossings.record_checks import counted_crossings, record_warnings
from symfat.analysis.fitting.results import FAR_IN_CYCLES
from symfat.analysis.lives.curves import FittedCurve
from symfat.analysis.lives.loading import ScaledLoad
from symfat.analysis.lives.rainflow import Cycles
from symfat.analysis.lives.rates import SPECTRAL_METHODS, Band, Curve, Loading
from symfat.analysis.lives.results import reciprocal
from symfat.analysis.loads.record import Record
from symfat.analysis.loads.spectrum import Spectrum, as_breakpoints
from symfat.analysis.presenting import Caveat
from symfat.generated import rice_crossing

_FEWEST_SAMPLES_A_CYCLE, _FEW_CYCLES, _FAR = 10, 1000, 1.4
# Of one specimen, expected at that chance among all those tested.
_UNSEEN = 0.01
_A_LINE, _KURTOSES, _ENDLESS_CYCLES = 0.999, (2.3, 4.0), 1e20
# Repeating must add this share to the damage to be warned of; less, if half cycles do most of it.
_ADDED_BY_REPEATING, _ADDED_TO_HALF_CYCLES = 0.1, 0.02


def doubts_about_the_load(load: ScaledLoad, relies_on_the_spectrum: bool) -> Iterator[str]:
    record, band, cycles = load.source, load.loading.band, load.loading.cycles
    if cycles is None and band.alpha2 > _A_LINE:
        yield Caveat(
            "The spectrum is taken as that of Gaussian noise, whose amplitudes scatter. A sine of steady amplitude "
            "does far less damage: give that as a --record."
        )
    if not isinstance(record, Record) or cycles is None:
        return
    if load.spectrum is not None and record.rate < _FEWEST_SAMPLES_A_CYCLE * band.frequency:
        yield (
            f"The record has {record.rate / band.frequency:.2g} samples a cycle. Below {_FEWEST_SAMPLES_A_CYCLE} they "
            "miss the peaks, and rainflow understates the damage."
        )
    # A record that repeats holds all the cycles there are.
    if cycles.counts.sum() < _FEW_CYCLES and load.repeated is not None:
        yield f"The record has under {_FEW_CYCLES:,} cycles, and may lack the large ones that do most of the damage."
    if load.spectrum is not None and (doubt := _doubt_that_it_is_gaussian(record, load.spectrum)):
        yield doubt if relies_on_the_spectrum else Caveat(doubt)


def _doubt_that_it_is_gaussian(record: Record, spectrum: Spectrum) -> str:
    mean, std = float(record.values.mean()), float(record.values.std())
    kurtosis = float(np.mean(np.square(np.square((record.values - mean) / std))))
    if not _KURTOSES[0] < kurtosis < _KURTOSES[1]:
        return (
            f"The record's kurtosis is {kurtosis:.3g}. That of a Gaussian load is 3, and the spectral methods and a "
            "crack's growth take it to be one."
        )
    m0, m1, m2 = map(spectrum.moment, range(3))
    process = (mean, std, float(rice_crossing.effective_frequency(m0, m2)))
    bandwidth = max(float(rice_crossing.bandwidth(m0, m1, m2)), 1e-16)
    if record_warnings(record, counted_crossings(record, mean, process), process, bandwidth):
        return (
            "The record is not stationary and Gaussian, as the spectral methods and a crack's growth take it to be. "
            "symfat assess says how."
        )
    return ""


def doubts_about_the_residue(load: ScaledLoad, curve: Curve) -> Iterator[str]:
    cycles = load.loading.cycles
    if load.repeated is None or cycles is None:
        return
    damage = cycles.counts * curve.kernel("cycle_damage", cycles.amplitudes)
    if not 0 < damage.sum() < math.inf:
        return
    share = damage[cycles.counts < 1].sum() / damage.sum()
    factor = load.repeated.damage_rate("rainflow", curve) * load.repeated.duration / damage.sum()
    if factor - 1 > (_ADDED_TO_HALF_CYCLES if share > 0.5 else _ADDED_BY_REPEATING):
        yield (
            f"The half cycles of the residue do {100 * share:.0f} % of the rainflow damage. If the record repeats, "
            f"they close into whole cycles, and each pass does {factor:.3g} times the damage. Say --repeating for that."
        )


def doubts_about_the_damage(load: ScaledLoad, curve: Curve, rates: dict[str, float], method: str) -> Iterator[str]:
    band, steepest = load.loading.band, max(curve.slope, curve.second_slope or 0)
    if isinstance(load.source, Spectrum) and (other := as_breakpoints(load.source)) is not None:
        there = Loading(Band.of(other, band.std * (other.moment(0) / load.source.moment(0)) ** 0.5))
        yield (
            "These few points over decades look like breakpoints, which are mostly joined on log-log axes. That gives "
            f"a life of {reciprocal(there.damage_rate(method, curve)):.6g} s for {reciprocal(rates[method]):.6g}. "
            "Choose with --interpolation loglog or linear."
        )
    if rates[method] * _FEW_CYCLES > band.frequency:
        yield f"The life is under {_FEW_CYCLES:,} cycles, where an S-N curve does not hold. Check the units."
    if rates[method] * _ENDLESS_CYCLES < band.frequency:
        yield f"The life is over {_ENDLESS_CYCLES:g} cycles. Check that the load and the curve are in one unit."
    if method in SPECTRAL_METHODS[1:] and rates["narrow_band"] > 1.15 * rates[method] and steepest >= 5:
        yield (
            "With a slope of 5 or more, in this band, Dirlik's and Tovo and Benasciutti's rates can be too low. The "
            "narrow band's is a bound: --method narrow-band uses it."
        )
    if curve.second_slope is not None and curve.second_slope < curve.slope:
        yield Caveat("The second slope is less than the first, so small cycles do more damage. Check which is which.")


def doubts_about_the_reach(fitted: FittedCurve, worst: float) -> Iterator[str]:
    """`worst` is the amplitude that does the most damage."""
    low, high, longest = fitted.amplitudes.min(), fitted.amplitudes.max(), fitted.fit.specimens.cycles.max()
    is_beyond_the_lives = worst < min(low, fitted.curve.amplitude_for(FAR_IN_CYCLES * longest))
    if is_beyond_the_lives or not low / _FAR <= worst <= high * _FAR:
        yield (
            f"Most of the damage is done at amplitudes near {worst:.4g}, and the specimens were tested from {low:g} to "
            f"{high:g}, for up to {longest:,.10g} cycles. The curve is extrapolated, and the bound takes it to hold."
        )


def doubts_about_the_mean(
    load: ScaledLoad, curve: Curve, ultimate: float | None, life: float, probability: float
) -> Iterator[str]:
    """`load` is as it was before any correction for its mean."""
    band, mean, highest = load.loading.band, load.mean, load.highest
    if ultimate is None:
        if mean > band.std / 2:
            yield f"The mean stress, {mean:.4g}, is not allowed for. --ultimate corrects for it, by Goodman."
        elif (cycles := load.loading.cycles) is not None and (felt := _mean_that_does_damage(cycles, curve)):
            yield (
                f"The mean stress, {felt:.4g} in the cycles that do the damage, is not allowed for. --ultimate "
                "corrects for it, by Goodman."
            )
    elif highest >= ultimate:
        yield f"The load reaches {highest:.4g}, which is past the ultimate strength. The part breaks at once."
    elif math.isinf(highest) and 0 < life < math.inf:
        chance = band.chance_of_passing(ultimate, life, mean)
        if chance > probability:
            yield (
                f"The load passes the ultimate strength within this life with a chance of {chance:.2g}, so the part "
                "may break sooner. symfat assess gives that chance for any time."
            )


def _mean_that_does_damage(cycles: Cycles, curve: Curve) -> float:
    """The tensile mean of the cycles, weighted by their damage; or 0 if it is under half their standard deviation."""
    damage = cycles.counts * curve.kernel("cycle_damage", cycles.amplitudes)
    if not 0 < damage.sum() < math.inf:
        return 0.0
    mean = float(np.average(np.maximum(cycles.means, 0), weights=damage))
    return mean if mean > np.average(cycles.amplitudes, weights=damage) / math.sqrt(8) else 0.0


def doubts_about_the_tail(fitted: FittedCurve, probability: float, chance: float | None) -> Iterator[str]:
    least, count = min(probability, 1 if chance is None else chance), len(fitted.fit.specimens.stress)
    if least * count < _UNSEEN:
        yield (
            f"A chance of {least:.2g} is far beyond what {count} specimens can show, and rests on the tail of the "
            f"{fitted.best.law} law. Compare the others, with --law."
        )
