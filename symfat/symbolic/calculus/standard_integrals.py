"""Closed forms that SymPy finds slowly, wrongly or not at all.

Everything here is a guess, made by reading constants off the integrand. `integrals` accepts a guess only
with its certificate.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import sympy as sp
from sympy import Expr

from symfat.symbolic.functions import Phi, pcfd


@dataclass(frozen=True)
class TableEntry:
    """The integral of `integrand` over the positive numbers is `value`, provided all `positive` are."""

    integrand: Expr
    value: Expr
    positive: tuple[Expr, ...]


def euler_gamma(x: Expr, a: Expr, b: Expr, k: Expr) -> TableEntry:
    """DLMF 5.9.1."""
    return TableEntry(x ** (a - 1) * sp.exp(-b * x**k), sp.gamma(a / k) / (k * b ** (a / k)), (a, b, k))


def euler_beta(x: Expr, a: Expr, b: Expr, k: Expr, n: Expr) -> TableEntry:
    """DLMF 5.12.3. For n = 2 the reflection formula, 5.5.3, gives the sine."""
    r = a / k
    beta = sp.pi * (r - 1) / sp.sin(sp.pi * (r - 1)) if n == 2 else sp.gamma(r) * sp.gamma(n - r) / sp.gamma(n)
    return TableEntry(x ** (a - 1) / (1 + b * x**k) ** n, beta / (k * b**r), (a, b, k, n - r))


def weber(x: Expr, a: Expr, b: Expr, c: Expr) -> TableEntry:
    """DLMF 12.5.1."""
    z = -c / sp.sqrt(2 * b)
    value = (2 * b) ** (-a / 2) * sp.gamma(a) * sp.exp(z**2 / 4) * pcfd(-a, z)
    return TableEntry(x ** (a - 1) * sp.exp(-b * x**2 + c * x), value, (a, b))


def _split_exponentials(integrand: Expr) -> tuple[Expr, Expr]:
    """The factor and the exponent of ``factor * exp(exponent)``."""
    factors = sp.Mul.make_args(integrand)
    exponentials = [factor for factor in factors if isinstance(factor, sp.exp)]
    rest = sp.Mul(*(factor for factor in factors if factor not in exponentials))
    return rest, sp.Add(*(factor.args[0] for factor in exponentials))


def _as_powers(node: Expr, x: sp.Symbol) -> Expr:
    """Up to a constant, a product with each base once, as a change of variable seldom leaves it."""
    if not node.has(x):
        return sp.S.One
    if node.is_Add and node.is_rational_function(x):
        node = sp.factor(node)
    if node.is_Mul:
        return sp.powsimp(sp.Mul(*(_as_powers(factor, x) for factor in node.args)), combine="exp")
    if node.is_Pow:
        inner = (factor.as_base_exp() for factor in sp.Mul.make_args(_as_powers(node.base, x)))
        return sp.Mul(*(base ** (power * node.exp) for base, power in inner))
    return node


def _degree(power_law: Expr, x: sp.Symbol) -> Expr:
    terms = []
    for factor in sp.Mul.make_args(power_law):
        base, exponent = factor.as_base_exp()
        if base.has(x):
            terms.append(exponent * (1 if base == x else _degree(base, x) if base.is_Mul or base.is_Pow else sp.nan))
    return sp.Add(*terms)


def table_entries(integrand: Expr, x: sp.Symbol) -> Iterator[TableEntry]:
    """Entries that may be a constant multiple of the integrand."""
    factor, exponent = _split_exponentials(_as_powers(integrand, x))
    exponent = exponent.as_independent(x, as_Add=True)[1]
    if exponent != 0:
        a = _degree(factor, x) + 1
        yield euler_gamma(x, a, -exponent.subs(x, 1), _degree(exponent, x))
        if exponent.is_polynomial(x):
            yield weber(x, a, -exponent.diff(x, 2).subs(x, 0) / 2, exponent.diff(x).subs(x, 0))
    for power in sp.Mul.make_args(factor):
        if power.is_Pow and power.base.is_Add and power.base.has(x):
            constant, moving = power.base.as_independent(x, as_Add=True)
            if constant != 0:
                a = _degree(sp.Mul(*(other for other in sp.Mul.make_args(factor) if other != power)), x) + 1
                yield euler_beta(x, a, moving.subs(x, 1) / constant, _degree(moving, x), -power.exp)


def gaussian_antiderivative(integrand: Expr, x: sp.Symbol) -> Expr | None:
    """For a polynomial times the exponential of a quadratic."""
    factor, exponent = _split_exponentials(sp.expand_power_base(integrand))
    if not (factor.is_polynomial(x) and exponent.is_polynomial(x)) or sp.degree(exponent, x) != 2:
        return None
    precision = sp.factor(-exponent.diff(x, 2))
    centre = sp.factor(exponent.diff(x).subs(x, 0) / precision)
    peak = sp.exp(sp.factor(exponent.subs(x, centre)))
    z = sp.sqrt(precision) * (x - centre)
    bell = sp.exp(-(z**2) / 2)
    # moments[k] is an antiderivative of z**k exp(-z**2 / 2) in z, by parts.
    moments = [sp.sqrt(2 * sp.pi) * Phi(z), -bell]
    total = sp.S.Zero
    for k in range(sp.degree(factor, x) + 1):
        moments.append((k + 1) * moments[k] - z ** (k + 1) * bell)
        weight = factor.diff(x, k).subs(x, centre) / sp.factorial(k) / sp.sqrt(precision) ** (k + 1)
        total += weight * peak * moments[k]
    return total


def power_antiderivative(integrand: Expr, x: sp.Symbol) -> Expr | None:
    """For one power of a linear function, whose symbolic exponent sends SymPy into cases."""
    for base in [
        x,
        *sorted((node for node in integrand.atoms(sp.Add) if node.has(x)), key=sp.default_sort_key),
    ]:
        slope = base.diff(x)
        stand_in = sp.Dummy(positive=True)
        simple = integrand.xreplace({base: stand_in})
        if slope.has(x) or simple.has(x):
            continue
        degree = _degree(simple, stand_in)
        if degree is not sp.nan and not degree.has(stand_in) and degree != -1:
            return integrand * base / (slope * (degree + 1))
    return None
