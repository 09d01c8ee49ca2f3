"""Two terms of a sum that cancel each other, replaced by one that does not."""

import itertools
from collections.abc import Iterator

import sympy as sp
from sympy import Expr

from symfat.codegen.stable.logarithms import Logarithm
from symfat.codegen.stable.shapes import (
    Proposal,
    Signs,
    count_exponentials,
    either,
    factors_of,
    in_order,
    is_exponential,
    is_short,
    past_one,
    propose,
    quotient,
)
from symfat.symbolic.functions import Phi, expm1, hypot, logistic, probit

_EXPM1 = "exp(u) - 1 = expm1(u)"


def _pairs(node: Expr) -> Iterator[tuple[Expr, Expr, Expr]]:
    """Each ordered pair of terms, simpler first terms first, with the rest of the sum."""
    if node.is_Add:
        for first, second in itertools.permutations(sorted(in_order(node), key=sp.count_ops), 2):
            yield first, second, node - first - second


def complements(node: Expr, sign: Signs) -> Iterator[Proposal]:
    """a - b as a (1 - b / a), where 1 - b / a has a function of its own."""
    if isinstance(node, sp.erfc):
        yield propose(2 * Phi(-sp.sqrt(2) * node.args[0]), "erfc(x) = 2 Phi(-sqrt(2) x)")
    if isinstance(node, probit) and (rest := past_one(node.args[0])) is not None:
        yield propose(-probit(-rest), "probit(1 - p) = -probit(p)")
    for first, second, rest in _pairs(node):
        ratio = quotient(-second, first)
        for proposal in itertools.chain(_known_complement(ratio), _exponential_complement(first, ratio, sign)):
            yield Proposal(rest + first * proposal.result, proposal.identities)
        coefficient, tail = first.as_independent(Phi, as_Add=False)
        other = -second / coefficient
        if isinstance(tail, Phi) and isinstance(other, Phi):
            a, b = tail.args[0], other.args[0]
            # In the right tail both are near 1, and their complements hold the digits.
            mirror = either(a + b > 0, sp.S.NegativeOne, sp.S.One)
            if not (a.has(sp.Piecewise) or mirror == 1):
                result = rest + coefficient * mirror * (Phi(mirror * a) - Phi(mirror * b))
                yield propose(result, "Phi(a) - Phi(b) = Phi(-b) - Phi(-a)")


def _known_complement(x: Expr) -> Iterator[Proposal]:
    if isinstance(x, Phi):
        yield propose(Phi(-x.args[0]), "1 - Phi(z) = Phi(-z)")
    if isinstance(x, logistic):
        yield propose(logistic(-x.args[0]), "1 - logistic(u) = logistic(-u)")
    if isinstance(-x, expm1):
        yield propose(sp.exp((-x).args[0]), "1 + expm1(u) = exp(u)")
    if isinstance(x, sp.cos):
        yield propose(2 * sp.sin(x.args[0] / 2) ** 2, "1 - cos(x) = 2 sin(x / 2)**2")
    for direction in (1, -1):
        if isinstance(direction * x, sp.tanh):
            yield propose(2 * logistic(-2 * direction * (direction * x).args[0]), "1 - tanh(x) = 2 logistic(-2 x)")
        if isinstance(direction * x, sp.erf):
            z = direction * sp.sqrt(2) * (direction * x).args[0]
            yield propose(2 * Phi(-z), "1 - erf(x) = 2 Phi(-sqrt(2) x)")


def _is_near_one_somewhere(factor: Expr) -> bool:
    base, exponent = factor.as_base_exp()
    of_one_plus = past_one(base) is not None and exponent not in (1, sp.S.Half)
    return is_exponential(factor) or isinstance(base, Phi | logistic) or of_one_plus


def _exponential_complement(first: Expr, ratio: Expr, sign: Signs) -> Iterator[Proposal]:
    # Beside an exponential, 1 + y itself will do, as in the tail of a gamma law.
    factors = [f for f in factors_of(ratio) if past_one(f) is None or not count_exponentials(ratio)]
    if not all(map(_is_near_one_somewhere, factors)) or isinstance(ratio, Phi) or sign(ratio) != 1:
        return
    if first.has(Phi):
        return
    logarithm = Logarithm(sign)
    u = logarithm(ratio)
    if not count_exponentials(first) or sign(u) == -1 or (sign(u) is None and not first.has(sp.exp)):
        yield propose(-expm1(u), _EXPM1, *logarithm.identities)
    elif sign(u) is None:
        # The larger exponential stays outside, so that the one inside cannot overflow.
        outer = either(u > 0, u, sp.S.Zero)
        yield propose(sp.exp(outer) * either(u > 0, expm1(-u), -expm1(u)), _EXPM1, *logarithm.identities)


def with_hidden_factors(total: Expr) -> Expr:
    """An algebraic sum as a product of sums, if it is one. Where two of them vanish together, the sum has no digits."""
    powers = [power.exp for power in total.atoms(sp.Pow)]
    is_algebraic = not total.atoms(sp.Function) and all(power.is_Rational for power in powers)
    if not (total.is_Add and is_algebraic and is_short(total)):
        return total
    factored = sp.factor(sp.expand(total))
    return factored if sum(factor.is_Add for factor in factors_of(factored)) > 1 else total


def conjugate_roots(node: Expr, sign: Signs) -> Iterator[Proposal]:
    """sqrt(a**2 + y) - a as y / (sqrt(a**2 + y) + a)."""
    for plain, rooted, rest in _pairs(node):
        written = rooted.replace(hypot, lambda a, b: sp.sqrt(a**2 + b**2))
        roots = [f for f in factors_of(written) if f.is_Pow and f.exp == sp.S.Half and f.base.is_Add]
        direction = sign(rooted) if len(roots) == 1 else None
        if not direction or sign(plain) == direction:
            continue
        excess = sp.expand(written**2 - plain**2)
        if len(sp.Add.make_args(excess)) >= len(sp.Add.make_args(sp.expand(written**2))):
            continue
        identity = "sqrt(a**2 + y) - a = y / (sqrt(a**2 + y) + a)"
        if sign(plain) == -direction:
            yield propose(rest + excess / (rooted - plain), identity)
        elif not plain.has(sp.Abs):
            safe = rooted + direction * sp.Abs(plain)
            yield propose(rest + either(direction * plain < 0, excess / safe, safe), identity)
