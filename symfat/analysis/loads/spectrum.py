"""A stationary load, given as a spectrum."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from symfat.analysis.arguments import Floats, column, paired
from symfat.errors import InputError, unknown

_MOST_BREAKPOINTS = 24


class _Default(str):
    """Equal to its text, and yet told from the same text given on purpose."""


UNSTATED_LINEAR = _Default("linear")


class Spectrum:
    """A power spectral density, which is zero outside its points.

    `unit` is that of the frequency and of the band that the density is per: "hz" or "rad/s". A `two_sided`
    density is folded. `interpolation` between the points is "linear" or "loglog". A frequency that is given
    twice is a step.
    """

    heading = ""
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
                "Log-log interpolation needs every frequency and density above 0. Use --interpolation linear"
                + ("." if _has_gaps(s) else ", or leave the zeros at the ends out with --missing 0.")
            )
        per_hertz = 2 * math.pi if unit.lower() == "rad/s" else 1.0
        self.hertz, self.density = f / per_hertz, s * per_hertz
        self.is_loglog = interpolation == "loglog"
        sides = "two-sided, folded" if two_sided else "one-sided"
        self.notes = (
            *notes,
            f"spectrum: {sides}, in {'Hz' if per_hertz == 1 else 'rad/s'}, {interpolation} between points",
        )
        if not self.moment(0) > 0:
            raise InputError(
                "The spectrum has no area, so the load does not vary. Check the frequency and density columns."
            )

    def moment(self, order: int) -> float:
        """The integral of omega**order over the spectrum, with omega in rad/s. It is exact up to order 4."""
        return float(np.sum(self._pieces(self.hertz[:-1], self.hertz[1:], self.density[:-1], self.density[1:], order)))

    def _pieces(self, f0: Floats, f1: Floats, s0: Floats, s1: Floats, order: int) -> Floats:
        if self.is_loglog:
            span = np.log(f1 / f0)
            pieces = s0 * f0 ** (order + 1) * span * special.exprel(np.log(s1 / s0) + (order + 1) * span)
        else:
            # Three Gauss points integrate a quintic exactly, and nothing cancels in a narrow piece.
            rule = ((0.5 - 0.15**0.5, 5 / 18), (0.5, 8 / 18), (0.5 + 0.15**0.5, 5 / 18))
            pieces = sum(w * (s0 + u * (s1 - s0)) * (f0 + u * (f1 - f0)) ** order for u, w in rule) * (f1 - f0)
        return np.asarray(pieces * (2 * math.pi) ** order)

    def variance_below(self, hertz: Floats) -> Floats:
        f, s = self.hertz, self.density
        at = np.clip(hertz, f[0], f[-1])
        piece = np.minimum(np.searchsorted(f, at, side="right") - 1, len(f) - 2)
        there = np.exp(np.interp(np.log(at), np.log(f), np.log(s))) if self.is_loglog else np.interp(at, f, s)
        whole = np.concatenate([[0], np.cumsum(self._pieces(f[:-1], f[1:], s[:-1], s[1:], 0))])
        return np.asarray(whole[piece] + self._pieces(f[piece], at, s[piece], there, 0))


def as_breakpoints(spectrum: Spectrum) -> Spectrum | None:
    """A few points over decades are mostly meant to be joined on log-log axes, unless the caller said how."""
    kept = (spectrum.hertz > 0) & (spectrum.density > 0)
    f, s = spectrum.hertz[kept], spectrum.density[kept]
    if not (spectrum._is_unstated and 2 <= len(f) <= _MOST_BREAKPOINTS and f[-1] >= 10 * f[0]):
        return None
    if _has_gaps(spectrum.density):
        return None
    other = Spectrum(f, s, interpolation="loglog")
    return other if any(abs(other.moment(k) / spectrum.moment(k) - 1) > 0.02 for k in (0, 2)) else None


def _has_gaps(density: Floats) -> bool:
    """Leaving out the zeros between two bands would join them."""
    return not np.all(np.trim_zeros(density))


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
