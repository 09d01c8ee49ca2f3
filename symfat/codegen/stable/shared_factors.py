"""A factor of every term of a sum, taken outside. Inside, each term would round it anew, and the sum magnify that."""

from collections.abc import Iterator

import sympy as sp
from sympy import Expr

from symfat.codegen.stable.shapes import LARGEST_DECADE, Proposal, Signs, either, factors_of, in_order, propose
from symfat.symbolic.functions import times_exp


def shared_factors(node: Expr, sign: Signs) -> Iterator[Proposal]:
    """A small factor can keep an exponential in range, so the sum as it was takes over where the rest overflows."""
    terms = in_order(node) if node.is_Add else []
    exponentials = [term for term in terms if isinstance(term, times_exp)]
    # With no plain term to bound it below, the rest could underflow too.
    if len(exponentials) == len(terms):
        return
    shared = _common_divisor([term.args[0] if term in exponentials else term for term in terms])
    if shared == 1:
        return
    rest = sp.Add(*(times_exp(t.args[0] / shared, t.args[1]) if t in exponentials else t / shared for t in terms))
    in_range = sp.Abs(rest, evaluate=False) < sp.Integer(10) ** LARGEST_DECADE if exponentials else sp.true
    yield propose(either(in_range, shared * rest, node), "a b + a c = a (b + c)")


def _common_divisor(products: list[Expr]) -> Expr:
    powers_by_base = [dict(factor.as_base_exp() for factor in factors_of(product)) for product in products]
    divisor = sp.S.One
    for base in powers_by_base[0]:
        powers = [own.get(base, sp.S.Zero) for own in powers_by_base]
        if not base.is_number and all(power.is_Rational for power in powers) and min(powers) * max(powers) > 0:
            divisor *= base ** min(powers, key=abs)
    return divisor
