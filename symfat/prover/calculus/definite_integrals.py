"""A table of definite integrals. An entry is guessed from the integrand, and used only if it is proved to be that."""

from collections.abc import Iterator
from dataclasses import dataclass

import sympy as sp
from sympy import Expr

from symfat.prover.calculus.shapes import as_powers, degree_of, moving_part, split_exponentials
from symfat.symbolic.functions import Phi, hyp2f1, pcfd

# A power of x. Each derivative of an integral in it, at 0, brings down a factor log(x).
MOMENT = sp.Dummy("e", real=True)


@dataclass(frozen=True)
class TableEntry:
    """The integral of `integrand` over the range that was asked for is `value`, provided all `positive` are."""

    integrand: Expr
    value: Expr
    positive: tuple[Expr, ...]


def table_entries(integrand: Expr, x: sp.Symbol, low: Expr, high: Expr) -> Iterator[TableEntry]:
    """Entries that may be a constant multiple of the integrand."""
    factor, exponent = split_exponentials(as_powers(integrand, x))
    exponent = moving_part(exponent, x)
    if (low, high) == (0, sp.oo):
        yield from _of_eulers_kind(factor, exponent, x)
        yield from _of_bessels_kind(factor, sp.expand(exponent).as_independent(x, as_Add=True)[1], x)
        yield from _biquadratic(integrand, x)
    if (low, high) == (0, 1) and exponent == 0:
        yield from _of_the_first_kind(factor, x)
        yield from (entry for entry in gauss_entries(integrand, x, low, high) if not entry.value.has(hyp2f1))
    if low == 0 and high in (sp.pi / 2, sp.pi):
        yield from _of_wallis_kind(factor, x, high)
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
    is_reflected = n == 2 and r.xreplace({MOMENT: 0}) != 1
    beta = sp.pi * (r - 1) / sp.sin(sp.pi * (r - 1)) if is_reflected else sp.gamma(r) * sp.gamma(n - r) / sp.gamma(n)
    return TableEntry(x ** (a - 1) / (1 + b * x**k) ** n, beta / (k * b**r), (a, b, k, n - r))


def _of_the_first_kind(factor: Expr, x: sp.Symbol) -> Iterator[TableEntry]:
    """DLMF 5.12.1, in x or in a power of it."""
    a, b, powers, _ = _about_the_ends(factor, x)
    for k in powers:
        yield TableEntry(x ** (a - 1) * (1 - x**k) ** (b - 1), _beta(a / k, b) / k, (a, b, k))


def gauss_entries(integrand: Expr, x: sp.Symbol, low: Expr, high: Expr) -> Iterator[TableEntry]:
    """Euler's integral for the hypergeometric function (DLMF 15.6.1), in x or in a power of it."""
    if (low, high) != (0, 1):
        return
    a, b, _, others = _about_the_ends(as_powers(integrand, x), x)
    for base, power in others:
        constant, moving = base.as_independent(x, as_Add=True)
        k, z = degree_of(moving, x), -moving.subs(x, 1) / constant
        if constant != 0 and k is not sp.nan:
            model = x ** (a - 1) * (1 - x**k) ** (b - 1) * (1 - z * x**k) ** power
            is_a_power = sp.expand(a / k + b + power) == 0
            value = (1 - z) ** (-a / k) if is_a_power else hyp2f1(-power, a / k, a / k + b, z)
            yield TableEntry(model, _beta(a / k, b) / k * value, (a, b, k, 1 - z))


def _about_the_ends(factor: Expr, x: sp.Symbol) -> tuple[Expr, Expr, list[Expr], list[tuple[Expr, Expr]]]:
    """For x**(a - 1) (1 - x**k)**(b - 1) times other powers: a, b, the likely values of k, and those powers."""
    a, b, powers, others = sp.S.One, sp.S.One, [sp.S.One, sp.S(2)], []
    for base, power in (part.as_base_exp() for part in sp.Mul.make_args(factor) if part.has(x)):
        if base == x:
            a += power
        elif base.subs(x, 1) == 0:
            b += power
            powers.insert(0, degree_of(base.as_independent(x, as_Add=True)[1], x))
        else:
            others.append((base, power))
    return a, b, [k for k in dict.fromkeys(powers) if k is not sp.nan], others


def _of_wallis_kind(factor: Expr, x: sp.Symbol, high: Expr) -> Iterator[TableEntry]:
    """DLMF 5.12.2. Over half a turn, the cosine has to have an even power."""
    powers = factor.as_powers_dict()
    p, q = (sp.S(powers.get(wave(x), 0)) for wave in (sp.sin, sp.cos))
    if not (p + q).is_Integer and (high != sp.pi or q.is_even):
        value = _beta((p + 1) / 2, (q + 1) / 2) * high / sp.pi
        yield TableEntry(sp.sin(x) ** p * sp.cos(x) ** q, value, (p + 1, q + 1))


def _beta(a: Expr, b: Expr) -> Expr:
    return sp.gamma(a) * sp.gamma(b) / sp.gamma(a + b)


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
    """DLMF 10.32.3, and the mean of the reciprocal of a + b cos(x)."""
    if factor.is_Pow and factor.exp == -1 and exponent == 0:
        a, b = factor.base.as_independent(x, as_Add=True)[0], factor.base.coeff(sp.cos(x))
        yield TableEntry(1 / (a + b * sp.cos(x)), length / sp.sqrt(a**2 - b**2), (a - b, a + b))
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
