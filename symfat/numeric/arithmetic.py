"""The two arithmetics in which expressions are evaluated: Arb's balls and mpmath's numbers."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import mpmath
import sympy as sp
from flint import acb, arb, fmpq

from symfat.symbolic.functions import Phi, pcfd, probit
from symfat.symbolic.special import ENTRIES, Entry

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
    # For each kind of node that binds a variable, what makes its evaluator from (node, symbols, arithmetic).
    operators: Mapping[Any, Callable[..., Callable[..., Number]]] = field(default_factory=dict)


def _from_the_table(source: Callable[[Entry], str]) -> dict[Any, Callable[..., Number]]:
    names = {"acb": acb, "arb": arb, "m": mpmath}
    return {e.function: _kept_real(e, eval(f"lambda {e.arguments}: {source(e)}", names)) for e in ENTRIES if source(e)}


def _kept_real(entry: Entry, function: Callable[..., Number]) -> Callable[..., Number]:
    if not (entry.only_there and entry.smooth):
        return function
    low, high = entry.smooth

    def guarded(*arguments: Number) -> Number:
        if arguments[-1] < low or (high < math.inf and arguments[-1] > high):
            raise NotReal
        return function(*arguments)

    return guarded


def _ball_power(x: arb, y: arb) -> arb:
    if x < 0 and not y.is_integer():
        raise NotReal
    return x**y


def _ball_pcfd(order: arb, z: arb) -> arb:
    """Kummer's even and odd solutions (DLMF 12.4 and 12.7)."""
    w = z * z / 2
    even = w.hypgeom_1f1(-order / 2, arb(1) / 2) * ((1 - order) / 2).rgamma()
    odd = w.hypgeom_1f1((1 - order) / 2, arb(3) / 2) * (-order / 2).rgamma()
    return arb(2) ** (order / 2) * (-w / 2).exp() * arb.pi().sqrt() * (even - arb(2).sqrt() * z * odd)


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


BALLS = Arithmetic(
    rational=lambda p, q: arb(p) if q == 1 else arb(fmpq(p, q)),
    constants={
        sp.pi: arb.pi,
        sp.E: arb.const_e,
        sp.EulerGamma: arb.const_euler,
        sp.oo: arb.pos_inf,
        -sp.oo: arb.neg_inf,
    },
    functions=_from_the_table(lambda entry: entry.ball) | {sp.Pow: _ball_power, pcfd: _ball_pcfd},
)


class _MpmathFunctions(dict[Any, Callable[..., Number]]):
    """Falls back on mpmath's function of the same name."""

    def __missing__(self, function: Any) -> Callable[..., Number]:
        found = getattr(mpmath, function.__name__.lower(), None)
        if isinstance(function, sp.core.function.UndefinedFunction) or found is None:
            raise KeyError(function)
        return _real(found)


def _real(function: Callable[..., Number]) -> Callable[..., Number]:
    def guarded(*arguments: Number) -> Number:
        if isinstance(value := function(*arguments), mpmath.mpc):
            raise NotReal
        return value

    return guarded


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
        {function: _real(mp) for function, mp in _from_the_table(lambda entry: entry.mp).items()}
        | {Phi: _mp_normal, probit: _mp_probit, sp.erfcinv: lambda x: -_mp_probit(x / 2) / mpmath.sqrt(2)}
    ),
)
