"""Products of gamma functions, powers and exponentials whose large logarithms cancel.

Stirling's formula turns each gamma into a power. The powers that one parameter raises are then one ratio r, which is
near 1 at the peak, and log(r) - (r - 1) is small there. What is linear in r cancels exactly, beforehand. This is
the saddle-point form (Loader, 2000).
"""

from collections.abc import Iterator

import sympy as sp
from sympy import Expr

from symfat.codegen.stable.shapes import Proposal, Signs, factors_of, is_short, propose
from symfat.symbolic.functions import definition_of, gamma_star, log1p, log_less_linear
from symfat.symbolic.relations import by_name

_IDENTITY = "the saddle-point form, with gamma(z) = sqrt(2 pi / z) (z / e)**z gamma_star(z)"


def saddle_point(node: Expr, sign: Signs) -> Iterator[Proposal]:
    product = node.args[0] if isinstance(node, sp.log) else node
    product = product.replace(lambda n: isinstance(n, sp.factorial | sp.binomial | sp.beta), definition_of)
    if not product.is_Mul or (parts := _taken_apart(product, sign)) is None:
        return
    plain, powers, linear = parts
    parameters = by_name(set().union(*(power.free_symbols for power in powers.values())))
    ratios = {p: [(base, power.diff(p)) for base, power in powers.items()] for p in parameters}
    if not all(weight.is_Rational for terms in ratios.values() for _, weight in terms):
        return
    plain *= sp.Mul(*(base ** power.subs(dict.fromkeys(parameters, 0)) for base, power in powers.items()))
    weighted: dict[Expr, Expr] = {}
    for p, terms in ratios.items():
        scale = sp.gcd([weight for _, weight in terms])
        ratio = sp.Mul(*(base ** (weight / scale) for base, weight in terms))
        weighted[ratio] = weighted.get(ratio, 0) + scale * p
    left_over = linear + sp.Add(*(weight * (ratio - 1) for ratio, weight in weighted.items()))
    exponents = [linear + sp.Add(*(weight * log1p(sp.factor(r - 1)) for r, weight in weighted.items()))]
    if is_short(left_over):
        exponents.insert(0, sp.factor(left_over) + sp.Add(*(w * log_less_linear(r) for r, w in weighted.items())))
    for exponent in exponents:
        yield propose(sp.log(plain) + exponent if isinstance(node, sp.log) else plain * sp.exp(exponent), _IDENTITY)


def _taken_apart(product: Expr, sign: Signs) -> tuple[Expr, dict[Expr, Expr], Expr] | None:
    """A moderate factor, the power of each base, and the exponent of e. None if there is no gamma in it."""
    plain, linear, has_gamma = sp.S.One, sp.S.Zero, False
    powers: dict[Expr, Expr] = {}
    for factor in factors_of(product):
        base, power = factor.as_base_exp()
        if isinstance(factor, sp.exp):
            linear += power
        elif isinstance(base, sp.gamma) and power.is_Integer and not base.is_number and sign(z := base.args[0]) == 1:
            has_gamma = True
            plain *= (sp.sqrt(2 * sp.pi / z) * gamma_star(z)) ** power
            powers[z] = powers.get(z, 0) + power * z
            linear -= power * z
        elif not power.is_number and sign(base) == 1 and base.is_rational_function():
            powers[base] = powers.get(base, 0) + power
        else:
            plain *= factor
    return (plain, powers, linear) if has_gamma else None
