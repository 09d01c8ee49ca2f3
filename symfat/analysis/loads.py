"""A stationary load, given as a spectrum or as a record."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from symfat.analysis.arguments import Floats, column, paired, require_between
from symfat.analysis.sentinels import outliers, repeated_extremes
from symfat.errors import InputError, unknown

_FEWEST_SAMPLES = 16
_MOST_BREAKPOINTS = 24
_LONGEST_BRIDGE = 3
_PERIODS_PER_SEGMENT = 128
_SHORTEST_SEGMENT = 1024


class _Default(str):
    """Equal to its text, and yet told from the same text given on purpose."""


UNSTATED_LINEAR = _Default("linear")


class Spectrum:
    """A power spectral density, which is zero outside its points.

    `unit` is that of the frequency and of the band that the density is per: "hz" or "rad/s". A `two_sided`
    density is folded. `interpolation` between the points is "linear" or "loglog". A frequency that is given
    twice is a step.
    """

    _heading = ""
    warnings: tuple[str, ...] = ()

    def __init__(
        self,
        frequency: ArrayLike,
        density: ArrayLike,
        *,
        unit: str = "hz",
        two_sided: bool = False,
        interpolation: str = UNSTATED_LINEAR,
        notes: Sequence[str] = (),
    ) -> None:
        for what, value, choices in (
            ("unit", unit.lower(), ("hz", "rad/s")),
            ("interpolation", interpolation, ("linear", "loglog")),
        ):
            if value not in choices:
                raise unknown(what, value, choices)
        frequency, density = paired(frequency, density)
        self._is_unstated = interpolation is UNSTATED_LINEAR
        f = column("frequency", frequency)
        s = column("density", density, like=f)
        f, s = _one_sided(*_ascending(f, s), two_sided)
        if interpolation == "loglog" and (f[0] == 0 or not np.all(s > 0)):
            raise InputError(
                "Log-log interpolation needs every frequency and density above 0. Use --interpolation linear, or "
                "leave the zeros out with --missing 0."
            )
        per_hertz = 2 * math.pi if unit.lower() == "rad/s" else 1.0
        self._hertz, self._density = f / per_hertz, s * per_hertz
        self._loglog = interpolation == "loglog"
        sides = "two-sided, folded" if two_sided else "one-sided"
        self.notes = (
            *notes,
            f"spectrum: {sides}, in {'Hz' if per_hertz == 1 else 'rad/s'}, {interpolation} between points",
        )
        if not self.moment(0) > 0:
            raise InputError(
                "The spectrum has no area, so the load does not vary. Check the frequency and density columns."
            )

    def _as_breakpoints(self) -> "Spectrum | None":
        """A few points over decades are mostly meant to be joined on log-log axes, unless the caller said how."""
        kept = (self._hertz > 0) & (self._density > 0)
        f, s = self._hertz[kept], self._density[kept]
        if not (self._is_unstated and 2 <= len(f) <= _MOST_BREAKPOINTS and f[-1] >= 10 * f[0]):
            return None
        other = Spectrum(f, s, interpolation="loglog")
        return other if any(abs(other.moment(k) / self.moment(k) - 1) > 0.02 for k in (0, 2)) else None

    def moment(self, order: int) -> float:
        """The integral of omega**order over the spectrum, with omega in rad/s. It is exact up to order 2."""
        return float(
            np.sum(self._pieces(self._hertz[:-1], self._hertz[1:], self._density[:-1], self._density[1:], order))
        )

    def _pieces(self, f0: Floats, f1: Floats, s0: Floats, s1: Floats, order: int) -> Floats:
        if self._loglog:
            span = np.log(f1 / f0)
            pieces = s0 * f0 ** (order + 1) * span * special.exprel(np.log(s1 / s0) + (order + 1) * span)
        else:
            # Two Gauss points integrate a cubic exactly, and nothing cancels in a narrow piece.
            nodes = (0.5 - 12**-0.5, 0.5 + 12**-0.5)
            pieces = sum((s0 + u * (s1 - s0)) * (f0 + u * (f1 - f0)) ** order for u in nodes) * (f1 - f0) / 2
        return np.asarray(pieces * (2 * math.pi) ** order)

    def _variance_below(self, hertz: Floats) -> Floats:
        f, s = self._hertz, self._density
        at = np.clip(hertz, f[0], f[-1])
        piece = np.minimum(np.searchsorted(f, at, side="right") - 1, len(f) - 2)
        there = np.exp(np.interp(np.log(at), np.log(f), np.log(s))) if self._loglog else np.interp(at, f, s)
        whole = np.concatenate([[0], np.cumsum(self._pieces(f[:-1], f[1:], s[:-1], s[1:], 0))])
        return np.asarray(whole[piece] + self._pieces(f[piece], at, s[piece], there, 0))


def _ascending(f: Floats, s: Floats) -> tuple[Floats, Floats]:
    if len(f) < 2:
        raise InputError("A spectrum needs at least two points.")
    if np.any(s < 0):
        raise InputError(f"The density at {f[s < 0][0]:g} is negative. If it is in decibels, say --density db.")
    f, s = (f[::-1], s[::-1]) if f[0] > f[-1] else (f, s)
    if np.any(falls := np.diff(f) < 0):
        raise InputError(
            f"The frequency {f[1:][falls][0]:g} is out of order. Say --sort, or if these are several spectra pick "
            "one with --where or --skip-rows."
        )
    return f, s


def _one_sided(f: Floats, s: Floats, two_sided: bool) -> tuple[Floats, Floats]:
    if f[0] >= 0:
        return f, s * (2 if two_sided else 1)
    if not two_sided:
        raise InputError("The spectrum has negative frequencies. If it is two-sided, say so with --two-sided.")
    upper = f >= 0
    left, right = (float(np.trapezoid(s[half], f[half])) for half in (f <= 0, upper))
    if upper.sum() < 2 or abs(left - right) > 0.05 * right:
        raise InputError(
            "The two halves of the spectrum differ, which those of a real load do not. Leave one out with --skip-rows."
        )
    if f[upper][0] > 0:
        return np.insert(f[upper], 0, 0.0), 2 * np.insert(s[upper], 0, np.interp(0, f, s))
    return f[upper], 2 * s[upper]


class Record:
    """Evenly spaced samples of a load; `rate` is samples per second. `values` leaves out those that were masked."""

    _heading = ""

    def __init__(self, values: ArrayLike, rate: float, *, notes: Sequence[str] = ()) -> None:
        self.values = column("values", paired(values)[0])
        self._places = np.flatnonzero(~np.ma.getmaskarray(np.asanyarray(values))) if np.ma.is_masked(values) else None
        self.rate = require_between("The sampling rate", rate)
        if len(self.values) < _FEWEST_SAMPLES or np.ptp(self.values) == 0:
            raise InputError(
                f"A record needs at least {_FEWEST_SAMPLES} samples that are not all equal. Check the column."
            )
        missing = np.size(values) - len(self.values)
        left_out = f", without {missing:,} that are missing" * bool(missing)
        self.notes = (*notes, f"record: {len(self.values):,} samples at {self.rate:.6g} Hz{left_out}")
        self.warnings = tuple(self._doubts(missing))

    def _doubts(self, missing: int) -> Iterator[str]:
        if missing > len(self.values) / 50:
            yield (
                f"{missing:,} samples are missing. The record is joined across the gaps, so its frequency is less sure."
            )
        changes = np.flatnonzero(np.diff(self.values, prepend=np.nan, append=np.nan) != 0)
        runs = np.diff(changes)
        if runs.max() > max(_FEWEST_SAMPLES, len(self.values) / 100, 20 * runs.mean()):
            held = self.values[changes[runs.argmax()]]
            yield (
                f"The load stays at exactly {held:.10g} for {runs.max():,} samples, which lowers the standard "
                "deviation. If "
                f"that is a dropout, leave it out with --missing={held:.10g} or --skip-rows."
            )
        if len(far := outliers(self.values)) or len(far := repeated_extremes(self.values)):
            yield (
                f"The sample {far[0]:.10g} is far from the others, and raises the standard deviation. If it is a fault "
                f"of the instrument, leave it out with --missing={far[0]:.10g}."
            )

    @property
    def _neighbours(self) -> Any:
        """Which pairs of samples have no gap between them."""
        return np.True_ if self._places is None else np.diff(self._places) == 1

    @property
    def duration(self) -> float:
        return (len(self.values) - 1 if self._places is None else int(self._neighbours.sum())) / self.rate

    def crossings(self, level: float) -> int:
        """How often the record passes `level` on the way up."""
        above = self.values > level
        return int(np.count_nonzero(above[1:] & ~above[:-1] & self._neighbours))

    def _unbroken(self) -> Floats:
        """A short gap is bridged, so that the samples keep their times, and a long one is closed."""
        if self._places is None:
            return self.values
        steps = np.diff(self._places)
        places = np.concatenate([[0], np.cumsum(np.where(steps > _LONGEST_BRIDGE + 1, 1, steps))])
        return np.interp(np.arange(places[-1] + 1), places, self.values)

    def spectrum(self) -> Spectrum:
        """Welch's estimate. A segment is a number of the load's own periods, so the sampling rate does not matter."""
        from scipy import fft, signal

        mean = float(self.values.mean())
        period = len(self.values) / max(self.crossings(mean), 1)
        wanted = max(_SHORTEST_SEGMENT, int(_PERIODS_PER_SEGMENT * period))
        segment = min(fft.next_fast_len(wanted, real=True), len(self.values))
        frequency, density = signal.welch(self._unbroken() - mean, self.rate, nperseg=segment, detrend=False)
        spectrum = Spectrum(frequency, density)
        spectrum.notes = (f"spectrum: Welch's, with Hann segments of {segment:,} samples",)
        spectrum._heading = self._heading
        return spectrum
