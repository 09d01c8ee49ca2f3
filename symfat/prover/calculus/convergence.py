"""Whether an integral, a sum or a product converges, by comparison with powers and with geometric series."""

from collections.abc import Iterator
from contextlib import suppress

import sympy as sp
from sympy import Expr
from sympy.core.function import AppliedUndef

from symfat.errors import DoesNotApply
from symfat.numeric.tails import tails_of
from symfat.prover.algebra.decide import is_proved, sign_of, strict_sign
from symfat.prover.calculus.continuity import Discontinuous, divisors, is_continuous, requirements
from symfat.prover.calculus.integrals import inside, integral_by_cases, is_ordered
from symfat.prover.calculus.limits import GROWING, leading_term, limit_of
from symfat.prover.calculus.series import with_sums_closed
from symfat.symbolic.functions import Phi, elementary
from symfat.symbolic.relations import Conditions, Relation
from symfat.symbolic.substitution import RANGED, is_undefined, outermost, substitute

_ZERO = sp.S.Zero
_BOUNDED = (Phi, sp.sin, sp.cos, sp.erf, sp.erfc, sp.atan, sp.tanh, sp.sign, sp.Heaviside, sp.betainc_regularized)

# What convergence comes down to at one end: nothing (True), a condition that it also needs, or "not known" (None).
Finding = Relation | bool | None


def conditions_for_convergence(node: Expr, region: Conditions) -> Iterator[Finding]:
    """A finding for each place at which the outermost integral, sum or product may diverge."""
    body, (variable, low, high) = outermost(node)
    x = sp.Dummy(variable.name, **({"real": True} if isinstance(node, sp.Integral) else {"integer": True}))
    body = substitute(body, {variable: x})
    if isinstance(node, sp.Integral):
        yield from _of_an_integral(body, x, low, high, region)
    elif isinstance(node, sp.Sum) and not with_sums_closed(node, region).has(sp.Sum):
        yield True
    else:
        term = body if isinstance(node, sp.Sum) else sp.together(body - 1)
        yield from (one for end in (low, high) if end.is_infinite for one in _of_a_tail(term, x, end, region))


def _of_an_integral(body: Expr, x: sp.Symbol, low: Expr, high: Expr, region: Conditions) -> Iterator[Finding]:
    if is_ordered(high, low, region):
        low, high = high, low
    within = inside(x, low, high, region)
    closed = tuple(condition.closed() for condition in within)
    is_finite = not (low.is_infinite or high.is_infinite)
    if is_finite and _is_bounded(body, x, (*region, *closed)):
        return
    if is_ordered(low, high, region):
        places = [(low, 1), (high, -1)]
    else:
        # Either end may be the lower one, so each is approached from both sides that its sign allows.
        places = [(end, side) for end in (low, high) for side in (1, -1) if side == 1 or end != 0]
        within = (Relation(x, ">", _ZERO),) if all(end.is_nonnegative for end in (low, high)) else ()
    if not _is_bounded(body, x, (*region, *within)):
        yield None
        places += [(pole, side) for pole in _poles(body, x, low, high, region) for side in (1, -1)]
    for end, side in places:
        if end.is_infinite:
            yield _by_powers(substitute(body, {x: sp.sign(end) * GROWING}), -1, region)
        else:
            # With x = end + 1 / w, dx brings a factor 1 / w**2.
            yield _by_powers(substitute(body, {x: end + side / GROWING}), 1, region)


def is_closed_finitely(node: Expr, region: Conditions) -> bool:
    """Whether the integral has a certified value that is finite."""
    body, (variable, low, high) = outermost(node)
    x = sp.Dummy(variable.name, **variable.assumptions0)
    value = integral_by_cases(substitute(body, {variable: x}), x, low, high, region, trusting=False)
    return not (value.has(sp.Integral, sp.oo, -sp.oo) or is_undefined(value))


def _is_bounded(body: Expr, x: sp.Symbol, region: Conditions) -> bool:
    """Whether it is continuous in the region but for jumps."""
    # A power with an exponent that may be 0 can jump where its base is 0, but stays as bounded as that base.
    body = body.replace(
        lambda node: node.is_Pow and not node.exp.is_number and node.exp.is_nonnegative and not node.exp.has(x),
        lambda node: node if strict_sign(node.base, region) == 1 else sp.Abs(node.base, evaluate=False),
    )
    try:
        return all(claim.op == "==" or is_proved(claim, where) for claim, where in requirements(body, x, region))
    except Discontinuous:
        return False


def _poles(body: Expr, x: sp.Symbol, low: Expr, high: Expr, region: Conditions) -> Iterator[Expr]:
    """The zeros of linear divisors that are shown to lie inside the range."""
    for divisor in sorted(divisors(body), key=sp.default_sort_key):
        for factor in sp.Mul.make_args(sp.factor(divisor) if divisor.is_polynomial(x) else divisor):
            base = factor.as_base_exp()[0]
            if (slope := base.diff(x)) != 0 and not slope.has(x):
                pole = -substitute(base, {x: _ZERO}) / slope
                if is_ordered(low, pole, region) and is_ordered(pole, high, region):
                    yield pole


def _of_a_tail(term: Expr, k: sp.Symbol, end: Expr, region: Conditions) -> list[Finding]:
    term = substitute(term, {k: sp.sign(end) * k})
    if (finding := _by_powers(term.xreplace({k: GROWING}), -1, region)) is not None:
        return [finding]
    if not term.has(AppliedUndef, *RANGED):
        ratio = sp.powsimp(sp.gammasimp((substitute(term, {k: k + 1}) / term).rewrite(sp.gamma)))
        if (limit := _far_out(ratio, k, region)) is not None:
            # The ratio test says nothing where the limit is 1.
            size = sp.S(2) if limit.is_infinite else limit**2
            return (
                [True] if is_proved(Relation(size, "<", sp.S.One), region) else [Relation(size, "<=", sp.S.One), None]
            )
    with suppress(DoesNotApply):
        # The factors under Max go to 1.
        ratios = (tail.ratio.replace(sp.Max, lambda *_: sp.S.One) for tail in tails_of(term, k))
        limits = [_far_out(ratio, k, region) for ratio in ratios]
        if all(limit is not None and is_proved(Relation(limit, "<", sp.S.One), region) for limit in limits):
            return [True]
    return [None]


def _far_out(value: Expr, k: sp.Symbol, region: Conditions) -> Expr | None:
    real = sp.Dummy(positive=True)
    return limit_of(value.xreplace({k: real}), real, sp.oo, "-", region)


def _by_powers(moving: Expr, threshold: int, region: Conditions) -> Finding:
    """Compare with w**threshold, which is just too large, as w grows."""
    moving = elementary(moving)
    bounds = _orders(moving, region)
    if bounds is not None and all(p == -sp.oo or strict_sign(threshold - p, region) == 1 for p in bounds):
        return True
    leading = leading_term(moving, region)
    if leading is None or not strict_sign(leading[0], region):
        return None
    power = leading[1]
    if power.could_extract_minus_sign() and power.free_symbols:
        return Relation(-power, ">", sp.S(-threshold))
    return Relation(sp.S(threshold) if power == sp.oo else power, "<", sp.S(threshold))


def _orders(node: Expr, region: Conditions) -> list[Expr] | None:
    """Exponents p such that the node grows more slowly than any power above the largest w**p, or None."""
    if not node.has(GROWING) or isinstance(node, _BOUNDED):
        return [_ZERO] if not isinstance(node, Phi) else _of_the_leading_term(node * GROWING, region, -1) or [_ZERO]
    if (found := _of_the_leading_term(node, region)) is not None:
        return found
    if node.is_Mul:
        return _of_a_product(node, region)
    if node.is_Add or isinstance(node, sp.Piecewise | sp.Max | sp.Min | sp.Abs):
        return _of_the_largest(node, region)
    if node.is_Pow and not node.exp.has(GROWING) and strict_sign(node.exp, region) == 1:
        inner = _orders(node.base, region)
        return None if inner is None else [p if p.is_infinite else p * node.exp for p in inner]
    if isinstance(node, sp.log):
        return _of_a_logarithm(node.args[0], region)
    if isinstance(node, sp.exp):
        return _of_an_exponential(node.args[0], region)
    return _of_an_unknown(node, region)


def _of_the_largest(node: Expr, region: Conditions) -> list[Expr] | None:
    """A sum, or a choice among cases, grows no faster than its largest part."""
    parts = [piece.expr for piece in node.args] if isinstance(node, sp.Piecewise) else node.args
    orders = [_orders(part, region) for part in parts]
    return None if None in orders else [p for found in orders for p in found or ()]


def _of_a_logarithm(argument: Expr, region: Conditions) -> list[Expr] | None:
    """The logarithm of a power grows more slowly than any power."""
    leading = leading_term(argument, region)
    return [_ZERO] if leading and not leading[1].is_infinite and strict_sign(leading[0], region) == 1 else None


def _of_the_leading_term(node: Expr, region: Conditions, shift: int = 0) -> list[Expr] | None:
    leading = leading_term(node, region)
    return None if leading is None or leading[1] == sp.oo else [leading[1] + shift]


def _of_a_product(node: Expr, region: Conditions) -> list[Expr] | None:
    exponent = sp.Add(*(factor.args[0] for factor in node.args if isinstance(factor, sp.exp)))
    found = [_ZERO]
    for factor in (sp.exp(exponent), *(factor for factor in node.args if not isinstance(factor, sp.exp))):
        if factor == node or (orders := _orders(factor, region)) is None:
            return None
        found = [p + q for p in found for q in orders]
    return found


def _of_an_exponential(exponent: Expr, region: Conditions) -> list[Expr] | None:
    """exp(u) is w**(u / log w), which settles a lognormal law. A term of u that is never positive may be left out."""
    v = sp.Dummy(positive=True)

    def power_of(part: Expr) -> Expr | None:
        power = limit_of(sp.expand_log(part.xreplace({GROWING: sp.exp(v)})) / v, v, sp.oo, "-", region)
        return _ZERO if power is None and sign_of(part, region) == -1 else power

    for parts in ([exponent], sp.Add.make_args(exponent)):
        powers = [power_of(part) for part in parts]
        if None not in powers and sp.oo not in powers and (len(parts) > 1 or powers != [_ZERO] or not exponent.is_Add):
            return [sp.Add(*powers)]
    return [_ZERO] if power_of(exponent) == 0 else None


def _of_an_unknown(node: Expr, region: Conditions) -> list[Expr] | None:
    """An unknown function is smooth, and so bounded near a finite point. Its domain may bound it everywhere."""
    if isinstance(node, AppliedUndef) and node.func.interval.measure.is_finite:
        return [_ZERO]
    near = sp.Dummy(real=True)
    smooth = is_continuous(substitute(node, {GROWING: 1 / near}), near, ())
    return [_ZERO] if smooth and node.has(AppliedUndef) else None
