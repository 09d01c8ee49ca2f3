"""The life of a cracked part, by Smolsky's first passage."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from symfat.analysis.arguments import require_between
from symfat.analysis.lives.geometry import Geometry
from symfat.analysis.lives.rates import Band, Curve, Loading
from symfat.analysis.presenting import Caveat
from symfat.errors import InputError
from symfat.generated import first_passage, rice_crossing, spectral_damage

_SHARES = (0.001, 0.01, 0.1, 0.5, 0.9)
_LOWEST_PEAK, _HIGHEST_PEAK = 3.0, 40.0
_FEW_CYCLES = 1000
_BROAD, _APART, _LIKELY = 0.75, 1.25, 0.2


@dataclass(frozen=True)
class CrackLife:
    """Times are in seconds. The crack is critical at `critical_size`, under `peak_stress`."""

    initial_size: float
    critical_size: float
    peak_stress: float
    distance: float
    drift: float
    diffusion: float
    mean: float
    std: float
    quantiles: dict[str, float]
    life: float
    failure_probability: float | None


@dataclass(frozen=True)
class CrackedPart:
    c: float
    n: float
    size: float
    toughness: float
    geometry: Geometry

    def __post_init__(self) -> None:
        for name, value in (
            ("The Paris constant", self.c),
            ("The crack", self.size),
            ("The toughness", self.toughness),
        ):
            require_between(name, value)
        if not 0.5 <= self.n <= 20:
            raise InputError(f"The Paris exponent must be from 0.5 to 20, not {self.n:g}. --paris takes C, and then n.")
        low, high = self.geometry.span
        if not low <= self.size < high:
            raise InputError(
                f"The crack, {self.size:g}, is outside the geometry's sizes, {low:g} to {high:g}. Check the units."
            )

    def critical_size(self, stress: float) -> float:
        """The first at which the crack runs, or the geometry's last."""
        from scipy import optimize

        def margin(log_size: float) -> float:
            size = min(math.exp(log_size), last)
            return float(rice_crossing.critical_stress(self.toughness, size, self.geometry.at(size))) / stress - 1

        last = min(self.geometry.span[1], self.size * 1e12)
        sizes = np.union1d(np.geomspace(self.size, last, 400), self.geometry.sizes[self.geometry.sizes > self.size])
        runs = np.flatnonzero(rice_crossing.critical_stress(self.toughness, sizes, self.geometry.at(sizes)) <= stress)
        if not len(runs) or runs[0] == 0:
            return self.size if len(runs) else last
        return min(math.exp(optimize.brentq(margin, *np.log(sizes[runs[0] - 1 : runs[0] + 1]), xtol=1e-14)), last)

    def life(
        self, band: Band, mean: float, probability: float, time: float | None, peak: float | None, seen: float
    ) -> CrackLife:
        """By default the `peak` is passed with that probability in the mean life, or is the highest one `seen`."""
        from scipy import optimize

        drift, diffusion = (
            float(kernel(band.std, band.frequency, self.c, self.n))
            for kernel in (spectral_damage.crack_drift, spectral_damage.crack_diffusion)
        )

        def way_under(stress: float) -> float:
            end = self.critical_size(stress)
            return self.geometry.distance(self.size, end, self.n) if end > self.size else 0.0

        def excess(stress: float) -> float:
            return band.chance_of_passing(stress, way_under(stress) / drift, mean) - probability

        if peak is None:
            low, high = (mean + height * band.std for height in (_LOWEST_PEAK, _HIGHEST_PEAK))
            if low <= 0:
                raise InputError("This load all but never opens the crack, and the model grows it by every cycle.")
            peak = float(optimize.brentq(excess, low, high, rtol=1e-10)) if excess(low) > 0 else low
            peak = max(peak, seen)
        if not (distance := way_under(require_between("The peak stress", peak))) > 0:
            raise InputError(
                f"The crack is critical already, at a stress of {peak:.6g}. Check the units: with MPa and MPa sqrt(m), "
                "the crack is in metres. symfat assess gives the chance that it runs within a time."
            )
        law = (distance, drift, diffusion)
        quantiles = {f"{p:g}": float(first_passage.ppf(p, *law)) for p in sorted({*_SHARES, probability})}
        return CrackLife(
            self.size,
            self.critical_size(peak),
            peak,
            *law,
            float(first_passage.mean(distance, drift)),
            math.sqrt(first_passage.variance(*law)),
            quantiles,
            quantiles[f"{probability:g}"],
            None if time is None else float(first_passage.cdf(time, *law)),
        )

    def _counted_drift(self, loading: Loading) -> float | None:
        """Paris's growth is Miner's sum on a curve whose life is 1 / C at a range of 1."""
        return None if loading.cycles is None else loading.damage_rate("rainflow", Curve(0.5, 1 / self.c, self.n))

    def warnings(self, life: CrackLife, loading: Loading, mean: float, time: float | None) -> Iterator[str]:
        band, counted = loading.band, self._counted_drift(loading)
        yield (
            "The crack's life scatters here only through independent amplitudes. A narrow band scatters more than the "
            "model says (over five times the variance at a cycle-to-cycle correlation of 0.9), and the scatter of C, "
            "of the toughness and of the first crack is left out."
        )
        if counted is not None:
            if not 1 / _APART < (ratio := counted / life.drift) < _APART:
                yield f"By the record's own rainflow cycles, the life is {1 / ratio:.3g} times that given."
        elif band.alpha2 < _BROAD:
            yield Caveat("The band is broad, and the crack is grown by narrow-band cycles, which understates its life.")
        if life.critical_size >= self.geometry.span[1]:
            yield Caveat("The geometry ends before the crack is critical, so the life is that to its last size.")
        if life.mean * band.frequency < _FEW_CYCLES:
            yield f"The crack lasts under {_FEW_CYCLES:,} cycles, too few for a law of diffusion. Check the units."
        if band.chance_of_passing(max(life.peak_stress, mean), life.mean, mean) > _LIKELY:
            yield (
                f"The load is likely to pass the peak stress of {life.peak_stress:.6g} within this life, and would "
                "break a shorter crack. Raise --peak-stress, or leave it out and lower --probability."
            )
        elif time is not None and life.failure_probability is not None:
            grown = life.failure_probability
            if grown < (overload := band.chance_of_passing(life.peak_stress, time, mean)):
                yield (
                    f"The chance within {time:g} s is that of growing to the critical size. A peak above "
                    f"{life.peak_stress:.6g} could break a shorter crack, and comes with a chance of {overload:.2g}. "
                    "The two together bound the chance of failure; a lower --probability tightens that."
                )
