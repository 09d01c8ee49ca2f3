"""Antiderivatives that SymPy finds slowly, wrongly or not at all.

Each is a guess, made by reading constants off the integrand. `integrals` accepts it only with its certificate.
"""

from collections.abc import Iterator

import sympy as sp
from sympy import Expr

from symfat.prover.calculus.shapes import as_powers, degree_of, moving_part, multiplied_out, split_exponentials
from symfat.symbolic.functions import Phi


def gaussian_antiderivative(integrand: Expr, x: sp.Symbol) -> Expr | None:
    """For a polynomial times the exponential of a quadratic."""
    factor, exponent = split_exponentials(sp.expand_power_base(integrand))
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
        degree = degree_of(simple, stand_in)
        if degree is not sp.nan and not degree.has(stand_in) and degree != -1:
            return integrand * base / (slope * (degree + 1))
    return None


def exponential_antiderivative(integrand: Expr, x: sp.Symbol) -> Expr | None:
    """For a polynomial times the exponential of a linear function, by parts."""
    factor, exponent = split_exponentials(integrand)
    if not factor.is_polynomial(x) or (rate := sp.factor(exponent.diff(x))).has(x) or rate == 0:
        return None
    terms = ((-1) ** k * factor.diff(x, k) / rate ** (k + 1) for k in range(sp.degree(factor, x) + 1))
    return sp.Add(*terms) * sp.exp(exponent)


def quadratic_root_antiderivatives(integrand: Expr, x: sp.Symbol) -> Iterator[Expr]:
    """For a polynomial over the root of a quadratic: a polynomial times that root, and an arcsine or a logarithm."""
    powers = [factor.as_base_exp() for factor in sp.Mul.make_args(integrand)]
    roots = [(base, power) for base, power in powers if base.has(x) and power.is_Rational and power.q == 2]
    radicand = sp.Mul(*(part for base, _ in roots for part in base.as_numer_denom()))
    if not radicand.is_polynomial(x) or sp.degree(radicand, x) != 2:
        return
    # The root of n / d is n over the root of n d.
    rational = (base ** (power - sp.S.Half) * base.as_numer_denom()[0] for base, power in roots)
    top = sp.cancel(sp.Mul(*rational, *(base**power for base, power in powers if (base, power) not in roots)))
    if not top.is_polynomial(x):
        return
    root, slope, weight = sp.sqrt(radicand), radicand.diff(x), sp.S.Zero
    a, b, c = sp.Poly(radicand, x).all_coeffs()
    for k in range(sp.degree(top, x), 0, -1):
        term = sp.factor(sp.Poly(top, x).nth(k) / (k * a)) * x ** (k - 1)
        weight, top = weight + term, sp.expand(top - term.diff(x) * radicand - term * slope / 2)
    rest = top.subs(x, 0)
    if not a.is_positive:
        yield weight * root - rest * sp.asin(sp.factor(slope / sp.sqrt(sp.factor(b**2 - 4 * a * c)))) / sp.sqrt(-a)
    if not a.is_negative:
        yield weight * root + rest * sp.log(sp.sqrt(a) * root + slope / 2) / sp.sqrt(a)


def by_parts_against_a_normal_law(integrand: Expr, x: sp.Symbol) -> tuple[Expr, Expr] | None:
    """For g(x) Phi(a + b x): an antiderivative, and what it leaves, which is a Gaussian times that Phi."""
    laws = [factor for factor in sp.Mul.make_args(integrand) if isinstance(factor, Phi) and factor.has(x)]
    if len(laws) != 1 or laws[0].args[0].diff(x).has(x):
        return None
    law, rest = laws[0], integrand / laws[0]
    first = sp.Poly(rest, x).integrate().as_expr() if rest.is_polynomial(x) else None
    first = first or exponential_antiderivative(rest, x) or gaussian_antiderivative(rest, x)
    if first is None:
        return None
    # What is a multiple of the law itself integrates to half its square.
    first = first.replace(lambda node: isinstance(node, Phi), lambda other: law if _is_same(other, law) else other)
    stand_in = sp.Dummy()
    square, first = sp.factor(first.xreplace({law: stand_in}).diff(stand_in)), first.xreplace({law: 0})
    left_over = sp.S.Zero
    for other in [call for call in first.atoms(Phi) if call.has(x)]:
        left_over += sp.factor(first.xreplace({other: stand_in}).diff(stand_in)) * other.diff(x) * law
        first = first.xreplace({other: 0})
    others = [gaussian_antiderivative(term, x) for term in multiplied_out(first * law.diff(x), x) if term != 0]
    return None if None in others else (square * law**2 / 2 + first * law - sp.Add(*others), left_over)


def _is_same(this: Expr, that: Expr) -> bool:
    return bool(sp.expand(this.args[0] - that.args[0]) == 0)


def incomplete_antiderivatives(integrand: Expr, x: sp.Symbol) -> Iterator[Expr]:
    """Up to a constant factor: the incomplete gamma and beta functions, and the sine and cosine integrals."""
    factor, exponent = split_exponentials(as_powers(integrand, x))
    exponent = moving_part(exponent, x)
    a, k = degree_of(factor, x) + 1, degree_of(exponent, x)
    if exponent != 0 and not (a / k).has(sp.nan, sp.zoo, x):
        yield sp.uppergamma(sp.factor(a / k), -exponent.subs(x, 1) * x**k)
    for power in sp.Mul.make_args(factor) if exponent == 0 else ():
        base, b = power.as_base_exp()
        constant, moving = base.as_independent(x, as_Add=True)
        a, k = degree_of(sp.powsimp(factor / power), x) + 1, degree_of(moving, x)
        if constant != 0 and moving != 0 and not (a / k).has(sp.nan, sp.zoo, x):
            z = moving / constant
            yield (
                sp.betainc(a / k, b + 1, 0, -z)
                if z.could_extract_minus_sign()
                else sp.betainc(a / k, -b - a / k, 0, z / (1 + z))
            )
    for wave in sorted(integrand.atoms(sp.sin, sp.cos, sp.sec, sp.csc), key=sp.default_sort_key):
        yield (sp.Si if isinstance(wave, sp.sin | sp.csc) else sp.Ci)(wave.args[0])
