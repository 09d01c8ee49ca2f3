"""A table of definite integrals. An entry is guessed from the integrand, and used only if it is proved to be that."""

from collections.abc import Iterator
from dataclasses import dataclass

import sympy as sp
from sympy import Expr

from symfat.prover.calculus.shapes import as_powers, degree_of, split_exponentials
from symfat.symbolic.functions import Phi, pcfd


@dataclass(frozen=True)
class TableEntry:
    """The integral of `integrand` over the range that was asked for is `value`, provided all `positive` are."""

    integrand: Expr
    value: Expr
    positive: tuple[Expr, ...]


def table_entries(integrand: Expr, x: sp.Symbol, low: Expr, high: Expr) -> Iterator[TableEntry]:
    """Entries that may be a constant multiple of the integrand."""
    factor, exponent = split_exponentials(as_powers(integrand, x))
    exponent = exponent.as_independent(x, as_Add=True)[1]
    if (low, high) == (0, sp.oo):
        yield from _of_eulers_kind(factor, exponent, x)
        yield from _of_bessels_kind(factor, sp.expand(exponent).as_independent(x, as_Add=True)[1], x)
        yield from _biquadratic(integrand, x)
    if (low, high) in ((0, sp.pi), (0, 2 * sp.pi), (-sp.pi, sp.pi)):
        yield from _around_the_circle(factor, sp.expand(exponent), x, high - low)
    if (low, high) in ((0, sp.oo), (-sp.oo, sp.oo)) and exponent.is_polynomial(x):
        yield from _owen(factor, exponent, x, low)


def _of_eulers_kind(factor: Expr, exponent: Expr, x: sp.Symbol) -> Iterator[TableEntry]:
    if exponent != 0:
        # DLMF 5.9.1.
        a, b, k = degree_of(factor, x) + 1, -exponent.subs(x, 1), degree_of(exponent, x)
        for size in (k, -k):
            yield TableEntry(
                x ** (a - 1) * sp.exp(-b * x**k), sp.gamma(a / k) / (size * b ** (a / k)), (a / k, b, size)
            )
        if exponent.is_polynomial(x):
            # DLMF 12.5.1.
            b, c = -exponent.diff(x, 2).subs(x, 0) / 2, exponent.diff(x).subs(x, 0)
            z = -c / sp.sqrt(2 * b)
            value = (2 * b) ** (-a / 2) * sp.gamma(a) * sp.exp(z**2 / 4) * pcfd(-a, z)
            yield TableEntry(x ** (a - 1) * sp.exp(-b * x**2 + c * x), value, (a, b))
    for power in sp.Mul.make_args(factor):
        if power.is_Pow and power.base.is_Add and power.base.has(x):
            constant, moving = power.base.as_independent(x, as_Add=True)
            if constant != 0:
                a = degree_of(sp.Mul(*(other for other in sp.Mul.make_args(factor) if other != power)), x) + 1
                yield _euler_beta(x, a, moving.subs(x, 1) / constant, degree_of(moving, x), -power.exp)


def _euler_beta(x: Expr, a: Expr, b: Expr, k: Expr, n: Expr) -> TableEntry:
    """DLMF 5.12.3. For n = 2 the reflection formula, 5.5.3, gives the sine."""
    r = a / k
    beta = sp.pi * (r - 1) / sp.sin(sp.pi * (r - 1)) if n == 2 else sp.gamma(r) * sp.gamma(n - r) / sp.gamma(n)
    return TableEntry(x ** (a - 1) / (1 + b * x**k) ** n, beta / (k * b**r), (a, b, k, n - r))


def _of_bessels_kind(factor: Expr, exponent: Expr, x: sp.Symbol) -> Iterator[TableEntry]:
    a, b = -exponent.coeff(x, 1), -exponent.coeff(x, -1)
    if a != 0 and b != 0:
        # DLMF 10.32.10.
        n = degree_of(factor, x) + 1
        value = 2 * (b / a) ** (n / 2) * sp.besselk(n, 2 * sp.sqrt(a * b))
        yield TableEntry(x ** (n - 1) * sp.exp(-a * x - b / x), value, (a, b))
    if (z := -exponent.coeff(sp.cosh(x))) != 0:
        # DLMF 10.32.9.
        n = factor.args[0].diff(x) if isinstance(factor, sp.cosh) else sp.S.Zero
        yield TableEntry(sp.exp(-z * sp.cosh(x)) * sp.cosh(n * x), sp.besselk(n, z), (z,))
    for call in sorted(factor.atoms(sp.besseli), key=sp.default_sort_key):
        n, c, p = call.args[0], call.args[1].diff(x), -exponent.coeff(x, 2)
        bell = sp.besseli(n, c * x) * sp.exp(-p * x**2)
        # DLMF 10.43.23, and its derivative in p.
        value = c**n / (2 * p) ** (n + 1) * sp.exp(c**2 / (4 * p))
        yield TableEntry(x ** (n + 1) * bell, value, (n + 1, c, p))
        yield TableEntry(x ** (n + 3) * bell, value * ((n + 1) / p + c**2 / (4 * p**2)), (n + 1, c, p))


def _around_the_circle(factor: Expr, exponent: Expr, x: sp.Symbol, length: Expr) -> Iterator[TableEntry]:
    """DLMF 10.32.3."""
    n = factor.args[0].diff(x) if isinstance(factor, sp.cos) else sp.S.Zero
    if n.is_integer and (z := exponent.coeff(sp.cos(x))) != 0:
        yield TableEntry(sp.exp(z * sp.cos(x)) * sp.cos(n * x), length * sp.besseli(n, z), ())


def _biquadratic(integrand: Expr, x: sp.Symbol) -> Iterator[TableEntry]:
    """Gradshteyn and Ryzhik 3.264: the mean square of a damped oscillator's response."""
    bottom = sp.together(integrand).as_numer_denom()[1] if integrand.is_rational_function(x) else sp.S.One
    if bottom.has(x) and len(weights := sp.Poly(bottom, x).all_coeffs()) == 5:
        p, q = (sp.factor(weights[place] / weights[0]) for place in (2, 4))
        spread = sp.factor(p + 2 * sp.sqrt(q))
        for power, scale in ((0, 1 / sp.sqrt(q)), (2, 1)):
            yield TableEntry(x**power / (x**4 + p * x**2 + q), sp.pi * scale / (2 * sp.sqrt(spread)), (q, spread))


def _owen(factor: Expr, exponent: Expr, x: sp.Symbol, low: Expr) -> Iterator[TableEntry]:
    """Owen (1980), 10,010.8 and 10,010.5: a Gaussian times the normal law of a linear function."""
    if isinstance(factor, Phi) and not (slope := factor.args[0].diff(x)).has(x) and sp.degree(exponent, x) == 2:
        precision = sp.factor(-exponent.diff(x, 2))
        centre = sp.factor(exponent.diff(x).subs(x, 0) / precision) if low.is_infinite else sp.S.Zero
        bell, area = sp.exp(-precision * (x - centre) ** 2 / 2), sp.sqrt(2 * sp.pi / precision)
        if low.is_infinite:
            share = Phi(factor.args[0].subs(x, centre) / sp.sqrt(1 + slope**2 / precision))
            yield TableEntry(bell * factor, area * share, (precision,))
        else:
            share = sp.Rational(1, 4) + sp.atan(slope / sp.sqrt(precision)) / (2 * sp.pi)
            yield TableEntry(bell * Phi(slope * x), area * share, (precision,))
