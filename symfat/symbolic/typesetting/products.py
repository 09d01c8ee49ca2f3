"""Where a paper would put the factors of a product. SymPy puts them all in one fraction, however tall."""

from dataclasses import dataclass

import sympy as sp
from sympy import Expr

# These reach to the right, so they are written last.
_OPERATORS = (sp.Integral, sp.Sum, sp.Product, sp.Derivative, sp.Limit)


@dataclass(frozen=True)
class Arrangement:
    """The fraction of `above` over `below`, and then the factors `after` it."""

    negative: bool
    above: list[Expr]
    below: list[Expr]
    after: list[Expr]


def is_decimal(number: Expr) -> bool:
    """Whether it was probably typed as a decimal, as 563/500 was."""
    return bool(number.is_Rational and number.q > 50 and 10**9 % number.q == 0)


def is_long_exponential(node: Expr) -> bool:
    """Whether it reads better as exp(u) than as a power of e."""
    return isinstance(node, sp.exp) and (sp.count_ops(node.args[0]) >= 4 or node.args[0].has(sp.exp))


def arranged(product: Expr) -> Arrangement:
    coefficient, rest = product.as_coeff_Mul(rational=True)
    factors = [factor for factor in rest.as_ordered_factors() if factor != 1]
    above = [factor for factor in factors if not _is_divisor(factor)]
    below = [sp.Pow(factor.base, -factor.exp) for factor in factors if _is_divisor(factor)]
    size = abs(coefficient)
    top, bottom = (size, sp.S.One) if is_decimal(size) else size.as_numer_denom()
    # SymPy writes 1 / sqrt(2) as sqrt(2) / 2.
    for root in [f for f in above if _is_simple_root(f) and f.base.is_Integer and bottom % f.base == 0]:
        above.remove(root)
        below.insert(0, root)
        bottom /= root.base
    above, below = _in_reading_order(top, above), _in_reading_order(bottom, below)
    if not below or any(map(_is_tall, below)):
        return Arrangement(bool(coefficient < 0), above, below, [])
    short = [factor for factor in above if not _is_tall(factor)]
    return Arrangement(bool(coefficient < 0), short, below, [factor for factor in above if _is_tall(factor)])


def _is_divisor(factor: Expr) -> bool:
    return bool(factor.is_Pow and factor.exp.is_Rational and factor.exp < 0)


def _is_simple_root(factor: Expr) -> bool:
    return bool(factor.is_Pow and factor.exp == sp.S.Half and factor.base.is_Atom and factor.base.is_positive)


def _in_reading_order(number: Expr, factors: list[Expr]) -> list[Expr]:
    """The number, letters, one root for all the simple ones, and then whatever has brackets."""
    roots = [factor.base for factor in factors if _is_simple_root(factor)]
    others = [factor for factor in factors if not _is_simple_root(factor)]
    if roots:
        others.insert(0, sp.Pow(sp.Mul(*roots), sp.S.Half, evaluate=False))

    def place(factor: Expr) -> int:
        base, power = factor.as_base_exp()
        if factor.has(*_OPERATORS) or isinstance(factor, sp.exp):
            return 4 if factor.has(*_OPERATORS) else 3
        return 1 if power == sp.S.Half else 0 if base.is_Atom else 2

    return [number] * (number != 1) + sorted(others, key=place)


def _is_tall(node: Expr) -> bool:
    """Whether it would shrink, or swell the fraction, if it stood in a numerator."""
    if isinstance(node, (*_OPERATORS, sp.Piecewise)) or is_long_exponential(node):
        return True
    if node.is_Rational:
        return node.q != 1 and not is_decimal(node)
    if node.is_Pow:
        return _is_divisor(node) or _is_tall(node.base)
    return not isinstance(node, sp.exp) and any(map(_is_tall, node.args))
