"""Polynomials for the functions that the C target computes itself, fitted with mpmath when code is generated."""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import cache

import mpmath

from symfat.numeric.arithmetic import MPMATH, Number
from symfat.symbolic.functions import probit

ERFCX_SHIFT = 3
ERFCX_FALL_FROM = -0.75
PROBIT_CENTRE_UNTIL = 6.25
PROBIT_SHOULDER_UNTIL = 5.0
_DIGITS = 40


@dataclass(frozen=True)
class Polynomial:
    """Coefficients in ``x - centre``, lowest power first, and the largest error of the fit."""

    centre: float
    coefficients: tuple[float, ...]
    error: str


def _fit(function: Callable[[Number], Number], low: float, high: float, centre: float, terms: int) -> Polynomial:
    with mpmath.workdps(_DIGITS):
        ends = [mpmath.mpf(low) - centre, mpmath.mpf(high) - centre]
        coefficients, error = mpmath.chebyfit(cache(lambda x: function(x + centre)), ends, terms, error=True)
    return Polynomial(centre, tuple(float(c) for c in reversed(coefficients)), f"{float(error):.0e}")


def _erfcx_over_u(u: Number) -> Number:
    """erfcx(x) / u, where u = 3 / (x + 3) takes the whole right tail to a finite range."""
    x = ERFCX_SHIFT / u - ERFCX_SHIFT
    with mpmath.extradps(_DIGITS):
        return mpmath.exp(x * x) * mpmath.erfc(x) / u


def _probit_over_q(w: Number) -> Number:
    """probit(p) / (2 p - 1), where w = -log(4 p (1 - p)). The variable is M. Giles's (2010)."""
    q = mpmath.sqrt(-mpmath.expm1(-w))
    return -MPMATH.functions[probit](mpmath.exp(-w) / (2 * (1 + q))) / q


def log_2() -> tuple[str, str, str]:
    """Its first 42 bits, the rest, and its reciprocal, as C writes them."""
    with mpmath.workdps(_DIGITS):
        high = mpmath.floor(mpmath.ln2 * 2**42) / 2**42
        return float(high).hex(), float(mpmath.ln2 - high).hex(), float(1 / mpmath.ln2).hex()


@cache
def exp_rest() -> Polynomial:
    """(exp(r) - 1 - r) / r^2, a little beyond log(2) / 2."""
    return _fit(lambda r: mpmath.hyp1f1(1, 3, r) / 2, -0.3476, 0.3476, 0, 11)


@cache
def atanh_rest(skipped: int, terms: int) -> Polynomial:
    """The series of 2 atanh(s) without its first terms, over the next power of s; in s^2, to s = 3 - sqrt(8)."""
    half = skipped + 0.5
    return _fit(lambda z: mpmath.hyp2f1(1, half, half + 1, z) / half, 0, 0.02944, 0, terms)


@cache
def log_gamma_over_its_zeros() -> Polynomial:
    return _fit(lambda x: mpmath.loggamma(x) / ((x - 1) * (x - 2)), 1 - 1e-9, 3, 2, 30)


def stirling_constant() -> float:
    with mpmath.workdps(_DIGITS):
        return float((mpmath.log(2 * mpmath.pi) - 1) / 2)


@cache
def erfcx() -> Polynomial:
    return _fit(_erfcx_over_u, 1e-18, 1, 0.5, 24)


@cache
def erfcx_for_slopes() -> Polynomial:
    """More terms, because a slope magnifies the ripple of a fit."""
    return _fit(_erfcx_over_u, 1e-18, ERFCX_SHIFT / (ERFCX_SHIFT + ERFCX_FALL_FROM), 0.5, 34)


@cache
def probit_centre() -> Polynomial:
    return _fit(_probit_over_q, 1e-12, PROBIT_CENTRE_UNTIL, PROBIT_CENTRE_UNTIL / 2, 24)


@cache
def probit_shoulder() -> Polynomial:
    """The same over sqrt(w), in sqrt(w)."""
    return _fit(lambda root: _probit_over_q(root**2) / root, PROBIT_CENTRE_UNTIL**0.5, PROBIT_SHOULDER_UNTIL, 3.75, 28)


@cache
def probit_tail() -> Polynomial:
    """The same over sqrt(w), in y = w ** -0.25, down to the smallest double."""
    return _fit(lambda y: _probit_over_q(y**-4) * y**2, 0.191, PROBIT_SHOULDER_UNTIL**-0.5, 0.3125, 24)


def stirling_terms() -> list[float]:
    """B(2k) / (2k (2k - 1)), enough for arguments from 10 up."""
    return [float(Fraction(*map(int, mpmath.bernfrac(2 * k))) / (2 * k * (2 * k - 1))) for k in range(1, 9)]


def normal_peak() -> float:
    with mpmath.workdps(_DIGITS):
        return float(mpmath.npdf(0))


@cache
def log_gamma_near_one() -> tuple[str, ...]:
    """Taylor's coefficients of log gamma(1 + a) / a, as decimals for a long double."""
    with mpmath.workdps(_DIGITS):
        terms = [-mpmath.euler, *((-1) ** k * mpmath.zeta(k) / k for k in range(2, 12))]
        return tuple(mpmath.nstr(term, 22) for term in terms)


@cache
def half_pi() -> tuple[float, float, float, float]:
    """pi / 2 in three parts, of which the first two have 33 bits, so that their multiples are exact; and 2 / pi."""
    with mpmath.workdps(2 * _DIGITS):
        first = mpmath.ldexp(mpmath.floor(mpmath.ldexp(mpmath.pi / 2, 32)), -32)
        second = mpmath.ldexp(mpmath.floor(mpmath.ldexp(mpmath.pi / 2 - first, 65)), -65)
        return float(first), float(second), float(mpmath.pi / 2 - first - second), float(2 / mpmath.pi)


@cache
def sine_rest() -> Polynomial:
    """(sin(r) - r) / r^3 in z = r^2, up to r = pi / 4."""
    return _fit(lambda z: (mpmath.sinc(mpmath.sqrt(z)) - 1) / z, 0, 0.62, 0, 7)


@cache
def cosine_rest() -> Polynomial:
    """(cos(r) - 1 + r^2 / 2) / r^4 in z = r^2, up to r = pi / 4."""
    return _fit(lambda z: (mpmath.cos(mpmath.sqrt(z)) - 1 + z / 2) / z**2, 0, 0.62, 0, 7)


@cache
def atan_rest() -> Polynomial:
    """(atan(r) - r) / r^3 in z = r^2, up to r = 1 / 2."""
    return _fit(lambda z: (mpmath.atan(mpmath.sqrt(z)) / mpmath.sqrt(z) - 1) / z, 0, 0.25, 0, 13)
