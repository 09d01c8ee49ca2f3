"""The two arithmetics in which expressions are evaluated: Arb's balls and mpmath's numbers."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import mpmath
import sympy as sp
from flint import arb, fmpq

from symfat.symbolic.functions import Phi, expm1, pcfd, probit

Number = Any


class NotReal(ArithmeticError):
    """The value is certainly not a real number: a root or logarithm of something negative."""


class NoValue(Exception):
    """This arithmetic lacks the function."""


@dataclass(frozen=True, eq=False)
class Arithmetic:
    rational: Callable[[int, int], Number]
    constants: Mapping[Any, Callable[[], Number]]
    functions: Mapping[Any, Callable[..., Number]]


def _real(function: Callable[..., Number]) -> Callable[..., Number]:
    def guarded(x: Number, *rest: Number) -> Number:
        if x < 0:
            raise NotReal
        return function(x, *rest)

    return guarded


def _ball_pcfd(order: arb, z: arb) -> arb:
    """Kummer's even and odd solutions (DLMF 12.4 and 12.7)."""
    w = z * z / 2
    even = w.hypgeom_1f1(-order / 2, arb(1) / 2) * ((1 - order) / 2).rgamma()
    odd = w.hypgeom_1f1((1 - order) / 2, arb(3) / 2) * (-order / 2).rgamma()
    return arb(2) ** (order / 2) * (-w / 2).exp() * arb.pi().sqrt() * (even - arb(2).sqrt() * z * odd)


def _ball_probit(p: arb) -> arb:
    if p < 0 or p > 1:
        raise NotReal
    return -arb(2).sqrt() * (2 * p).erfcinv()


def _mp_normal(z: Number) -> Number:
    if abs(z) > mpmath.ldexp(1, mpmath.mp.prec // 2 + 8):
        # The asymptotic series' first term is exact to working precision, and mpmath's erfc overflows.
        return mpmath.mpf(1) if z > 0 else mpmath.npdf(z) / -z
    return mpmath.ncdf(z)


def _mp_probit(p: Number) -> Number:
    """Newton's method on log Phi, which is concave, so it climbs to the root from the left."""
    if p < 0 or p > 1:
        raise NotReal
    if p >= 0.5:
        return mpmath.mpf(0) if p == 0.5 else -_mp_probit(1 - p)
    target = mpmath.log(p)
    z = -mpmath.sqrt(-2 * target)
    while mpmath.isfinite(z):
        below = _mp_normal(z)
        step = (target - mpmath.log(below)) * below / mpmath.npdf(z)
        z += step
        if abs(step) < mpmath.ldexp(1, -mpmath.mp.prec // 2 - 4):
            break
    return z


_SAME_NAME = (
    "exp", "sin", "cos", "tan", "cot", "atan", "asin", "acos", "sinh", "cosh", "tanh", "asinh", "acosh",
    "atanh", "erf", "erfc", "erfinv", "gamma", "floor", "zeta",
)  # fmt: skip

BALLS = Arithmetic(
    rational=lambda p, q: arb(p) if q == 1 else arb(fmpq(p, q)),
    constants={
        sp.pi: arb.pi,
        sp.E: arb.const_e,
        sp.EulerGamma: arb.const_euler,
        sp.oo: arb.pos_inf,
        -sp.oo: arb.neg_inf,
    },
    functions={
        **{getattr(sp, name): getattr(arb, name) for name in _SAME_NAME},
        sp.sqrt: _real(arb.sqrt),
        sp.log: _real(arb.log),
        sp.Pow: lambda x, y: x**y if y.is_integer() else _real(pow)(x, y),
        sp.Abs: abs,
        sp.sign: arb.sgn,
        sp.ceiling: arb.ceil,
        sp.loggamma: _real(arb.lgamma),
        sp.polygamma: lambda k, x: x.digamma() if k == 0 else (-1) ** (k + 1) * k.fac() * (k + 1).zeta(x),
        sp.besseli: lambda order, x: x.bessel_i(order),
        sp.besselj: lambda order, x: x.bessel_j(order),
        sp.besselk: lambda order, x: x.bessel_k(order),
        sp.uppergamma: lambda a, x: x.gamma_upper(a),
        sp.lowergamma: lambda a, x: x.gamma_lower(a),
        expm1: arb.expm1,
        Phi: lambda z: (-z / arb(2).sqrt()).erfc() / 2,
        probit: _ball_probit,
        pcfd: _ball_pcfd,
    },
)


class _MpmathFunctions(dict[Any, Callable[..., Number]]):
    """Falls back on mpmath's function of the same name."""

    def __missing__(self, function: Any) -> Callable[..., Number]:
        found = getattr(mpmath, function.__name__.lower(), None)
        if isinstance(function, sp.core.function.UndefinedFunction) or found is None:
            raise KeyError(function)
        return lambda *arguments: _must_be_real(found(*arguments))


def _must_be_real(value: Number) -> Number:
    if isinstance(value, mpmath.mpc):
        raise NotReal
    return value


MPMATH = Arithmetic(
    rational=lambda p, q: mpmath.mpf(p) / q,
    constants={
        sp.pi: lambda: +mpmath.pi,
        sp.E: lambda: +mpmath.e,
        sp.EulerGamma: lambda: +mpmath.euler,
        sp.oo: lambda: mpmath.inf,
        -sp.oo: lambda: -mpmath.inf,
    },
    functions=_MpmathFunctions(
        {
            sp.Pow: lambda x, y: _must_be_real(x**y),
            sp.Abs: abs,
            sp.ceiling: mpmath.ceil,
            sp.uppergamma: mpmath.gammainc,
            sp.lowergamma: lambda a, x: mpmath.gammainc(a, 0, x),
            expm1: mpmath.expm1,
            Phi: _mp_normal,
            probit: _mp_probit,
        }
    ),
)
