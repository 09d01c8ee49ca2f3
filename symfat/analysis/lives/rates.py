"""Miner's damage in a second, by each method."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from symfat.analysis.lives.rainflow import Cycles
from symfat.analysis.loads.spectrum import Spectrum
from symfat.errors import InputError
from symfat.generated import rice_crossing, spectral_damage

SPECTRAL_METHODS = ("narrow_band", "dirlik", "tovo_benasciutti")


@dataclass(frozen=True)
class Curve:
    """N = cycles (amplitude / a)^slope at the amplitude a. With a `second_slope` below it, that point is the knee."""

    amplitude: float
    cycles: float
    slope: float
    second_slope: float | None = None

    def kernel(self, name: str, *arguments: Any) -> Any:
        """One of spectral_damage, in its form for one slope or for two."""
        if self.second_slope is None:
            return getattr(spectral_damage, name)(*arguments, self.amplitude, self.cycles, self.slope)
        function = getattr(spectral_damage, f"{name}_two_slopes")
        return function(*arguments, self.amplitude, self.cycles, self.slope, self.second_slope)

    def amplitude_for(self, cycles: float) -> float:
        if not 0 < cycles < math.inf:
            return 0.0 if cycles else math.inf
        slope = self.second_slope if self.second_slope and cycles > self.cycles else self.slope
        return float(spectral_damage.amplitude_for(cycles, self.amplitude, self.cycles, slope))


@dataclass(frozen=True)
class Band:
    """What the spectral methods know of a load. `frequency` counts up-crossings of the mean.

    A load with no spectrum has NaN for the two alphas, and its `frequency` counts cycles.
    """

    std: float
    frequency: float
    alpha1: float = math.nan
    alpha2: float = math.nan

    @property
    def has_a_spectrum(self) -> bool:
        return not math.isnan(self.alpha2)

    @classmethod
    def of(cls, spectrum: Spectrum, std: float) -> "Band":
        m0, m1, m2, m4 = map(spectrum.moment, (0, 1, 2, 4))
        # No spectrum has them out of order, or above 1, but rounding can.
        alpha2 = min(float(spectral_damage.alpha2(m0, m2, m4)), 1.0)
        alpha1 = min(max(float(spectral_damage.alpha1(m0, m1, m2)), alpha2), 1.0)
        return cls(std, float(rice_crossing.effective_frequency(m0, m2)) / (2 * math.pi), alpha1, alpha2)

    def chance_of_passing(self, level: float, time: float, mean: float) -> float:
        return float(rice_crossing.poisson_probability(time, level, mean, self.std, 2 * math.pi * self.frequency))


@dataclass(frozen=True)
class Loading:
    """A record or a histogram has `cycles`, counted in `duration` seconds."""

    band: Band
    cycles: Cycles | None = None
    duration: float = math.nan

    @property
    def methods(self) -> tuple[str, ...]:
        spectral = SPECTRAL_METHODS if self.band.has_a_spectrum else ()
        return spectral if self.cycles is None else (*spectral, "rainflow")

    def most_damaging_amplitude(self, method: str, curve: Curve) -> float:
        """The mode of the damage under Rayleigh's law, or its median over counted cycles."""
        if method != "rainflow" or self.cycles is None:
            return float(self.band.std * (curve.slope + 1) ** 0.5)
        order = np.argsort(self.cycles.amplitudes)
        damage = np.cumsum((self.cycles.counts * curve.kernel("cycle_damage", self.cycles.amplitudes))[order])
        return float(self.cycles.amplitudes[order][np.searchsorted(damage, damage[-1] / 2)])

    def damage_rate(self, method: str, curve: Curve) -> float:
        if method == "rainflow" and self.cycles is not None:
            return float(self.cycles.counts @ curve.kernel("cycle_damage", self.cycles.amplitudes)) / self.duration
        band = self.band
        shape = () if method == "narrow_band" else (band.alpha1, band.alpha2)
        return float(curve.kernel(method, band.std, band.frequency, *shape))


def by_goodman(amplitudes: Any, means: Any, ultimate: float) -> Any:
    """A compressive mean gets no credit."""
    if np.max(means) >= ultimate:
        raise InputError(
            f"A mean stress of {np.max(means):.6g} reaches the ultimate strength, {ultimate:g}. Check --ultimate and "
            "the units."
        )
    return spectral_damage.goodman(amplitudes, np.maximum(means, 0.0), ultimate)
