"""The area under a rational spectrum of any order: the mean square response of a stable linear system.

With s = I x, an even fraction is N(s) / (A(s) A(-s)). If all roots of A lie to the left, it has no pole on the real
line, and it equals C(s) / A(s) + C(-s) / A(-s) for one C of lower degree. Closing the path to the right then gives
2 pi times the ratio of the leading coefficients of C and A.
"""

import sympy as sp
from sympy import Expr

from symfat.prover.algebra.decide import is_zero, strict_sign
from symfat.symbolic.relations import Conditions

_HIGHEST_ORDER = 6
_S = sp.Dummy("s")


def area_of_a_spectrum(integrand: Expr, x: sp.Symbol, conditions: Conditions) -> Expr | None:
    """Its integral over the whole line, or None if it is not an even fraction that is shown to be stable."""
    if not integrand.is_rational_function(x):
        return None
    constant, moving = integrand.as_independent(x, as_Add=False)
    top, bottom = (sp.Poly(part, x) for part in sp.cancel(moving).as_numer_denom())
    is_even = all(power % 2 == 0 for part in (top, bottom) for (power,) in part.monoms())
    if not is_even or not top.degree() < bottom.degree() <= 2 * _HIGHEST_ORDER:
        return None
    numerator, denominator = (_in_s(part) for part in (top, bottom))
    stable = _stable_factor(denominator, conditions)
    if stable is None or 2 * stable.degree() != bottom.degree():
        return None
    square = stable.as_expr() * stable.as_expr().xreplace({_S: -_S})
    scale = denominator.LC() / (stable.LC() ** 2 * (-1) ** stable.degree())
    if not is_zero(denominator.as_expr() - scale * square, conditions):
        return None
    return constant * sp.factor(2 * sp.pi * _leading_weight(numerator, stable) / (stable.LC() * scale))


def _in_s(even: sp.Poly) -> sp.Poly:
    return sp.Poly(sp.Add(*(weight * (-(_S**2)) ** (power // 2) for (power,), weight in even.terms())), _S)


def _stable_factor(denominator: sp.Poly, conditions: Conditions) -> sp.Poly | None:
    """The product of the factors whose roots all lie to the left."""
    product = sp.S.One
    for factor in sp.Mul.make_args(sp.factor(denominator.as_expr())):
        base, power = factor.as_base_exp()
        if not base.has(_S):
            continue
        candidate = _left_half(sp.Poly(base, _S))
        if (sign := strict_sign(candidate.LC(), conditions)) and _is_stable(candidate * sign, conditions):
            product *= (sign * candidate.as_expr()) ** power
    return sp.Poly(product, _S) if product != 1 else None


def _left_half(factor: sp.Poly) -> sp.Poly:
    """An even factor of low degree has roots on both sides, and comes apart with square roots."""
    weights = [weight / factor.LC() for weight in factor.all_coeffs()]
    if factor.degree() not in (2, 4) or any(weight != 0 for weight in weights[1::2]):
        return factor
    if factor.degree() == 2:
        return sp.Poly(_S + sp.sqrt(sp.factor(-weights[2])), _S)
    last = sp.sqrt(sp.factor(weights[4]))
    return sp.Poly(_S**2 + sp.sqrt(sp.factor(2 * last - weights[2])) * _S + last, _S)


def _is_stable(polynomial: sp.Poly, conditions: Conditions) -> bool:
    """Liénard and Chipart's test: the coefficients and every other one of Hurwitz's determinants are positive."""
    n = polynomial.degree()
    if not all(strict_sign(weight, conditions) == 1 for weight in polynomial.all_coeffs()):
        return False
    names, values = _named(polynomial)
    hurwitz = sp.Matrix(n, n, lambda row, column: names.get(n - (2 * column - row + 1), 0))
    minors = (hurwitz[:size, :size].det(method="berkowitz").xreplace(values) for size in range(n - 1, 1, -2))
    return all(strict_sign(minor, conditions) == 1 for minor in minors)


def _leading_weight(numerator: sp.Poly, stable: sp.Poly) -> Expr:
    """That of C in C(s) A(-s) + C(-s) A(s) = N(s), by Cramer's rule."""
    n = stable.degree()
    names, values = _named(stable)
    system = sp.Matrix(n, n, lambda k, j: 2 * (-1) ** j * names.get(2 * k - j, 0))
    cofactors = (numerator.nth(2 * k) * system.cofactor(k, n - 1, method="berkowitz") for k in range(n))
    return (sp.Add(*cofactors) / system.det(method="berkowitz")).xreplace(values)


def _named(polynomial: sp.Poly) -> tuple[dict[int, Expr], dict[Expr, Expr]]:
    """A short name for the coefficient of each power, and what the names stand for."""
    names = {power: sp.Dummy() for power in range(polynomial.degree() + 1)}
    return names, {name: polynomial.nth(power) for power, name in names.items()}
