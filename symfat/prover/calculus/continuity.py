"""What must hold for an expression to have no pole, jump or branch cut as one variable moves.

Unknown functions are taken as smooth.
"""

from collections.abc import Iterable, Iterator

import sympy as sp
from sympy import Expr
from sympy.core.function import AppliedUndef

from symfat.prover.algebra.complex_parts import CannotSplit, Splitter
from symfat.prover.algebra.decide import is_impossible, is_proved
from symfat.prover.algebra.ends import border
from symfat.symbolic.complex_values import NOT_ANALYTIC, is_complex
from symfat.symbolic.functions import definition_of, hyp2f1
from symfat.symbolic.relations import Conditions, Relation
from symfat.symbolic.special import BY_FUNCTION, ENTRIES, LINE
from symfat.symbolic.substitution import RANGED, outermost, substitute, twin

# A claim, and the region in which it has to hold.
Requirement = tuple[Relation, Conditions]

_ZERO = sp.S.Zero
_EVERYWHERE = (AppliedUndef, sp.sech, *(entry.function for entry in ENTRIES if entry.smooth == LINE))
ENTIRE = (sp.exp, sp.sin, sp.cos, sp.sinh, sp.cosh, sp.erf, sp.erfc)
_BENT = (sp.Abs, sp.Max, sp.Min)
_AWAY_FROM_ZEROS_OF = {sp.tan: sp.cos, sp.cot: sp.sin, sp.Ei: sp.Id}


class Discontinuous(Exception):
    """Nothing is known of this part's continuity."""


def divisors(expression: Expr) -> set[Expr]:
    return {power.base for power in expression.atoms(sp.Pow) if power.exp.is_negative and power.base.free_symbols}


def nonzero_factors(values: Iterable[Expr]) -> Conditions:
    """What follows from the values' not being 0: that no factor of them is."""
    products = (sp.factor(value) if value.is_polynomial() else value for value in values)
    factors = {factor.base if factor.is_Pow else factor for value in products for factor in sp.Mul.make_args(value)}
    return tuple(Relation(f, "!=", _ZERO) for f in sorted(factors, key=sp.default_sort_key) if not f.is_nonzero)


def is_continuous(node: Expr, x: sp.Symbol, conditions: Conditions) -> bool:
    try:
        return all(is_proved(*requirement) for requirement in requirements(node, x, conditions))
    except Discontinuous:
        return False


def is_continuous_at(call: Expr, x: sp.Symbol, point: Expr, conditions: Conditions) -> bool:
    """Of a function whose last argument is x, on both sides of the point."""
    try:
        return all(
            is_proved(claim.map(lambda e: substitute(e, {x: point})), conditions) for claim in _of_call(call, True)
        )
    except Discontinuous:
        return False


def requirements(node: Expr, x: sp.Symbol, region: Conditions, smooth: bool = False) -> Iterator[Requirement]:
    """For continuity in `x`. To be `smooth`, it may have no corner and no infinite slope either."""
    if x not in node.free_symbols or node == x:
        return
    if (
        isinstance(node, sp.Pow | sp.Function)
        and not isinstance(node, sp.Piecewise)
        and any(map(is_complex, node.args))
    ):
        yield from _of_a_complex_call(node, x, region, smooth)
    elif isinstance(node, sp.Piecewise):
        yield from _of_cases(node, x, region, smooth)
    elif node.func in (sp.sign, sp.Heaviside, *(_BENT if smooth else ())):
        yield from requirements(node.rewrite(sp.Piecewise, deep=False), x, region, smooth)
    elif isinstance(node, RANGED):
        yield from _of_range(node, x, region, smooth)
    elif isinstance(node, sp.Derivative | sp.Subs):
        for part in (node.expr, *(node.point if isinstance(node, sp.Subs) else ())):
            yield from requirements(part, x, region, smooth=True)
    elif not isinstance(node, _EVERYWHERE) and (body := definition_of(node)) is not None:
        yield from requirements(body, x, region, smooth)
    else:
        own = list(_of_call(node, smooth))
        if isinstance(node, hyp2f1) and node.args[2].has(x):
            own.append(Relation(node.args[2], ">", _ZERO))
        for argument in node.args:
            yield from requirements(argument, x, region, smooth)
        yield from ((claim, region) for claim in own)


def branch_argument(node: Expr) -> Expr | None:
    """What has to stay off the negative real axis, if the node is a logarithm, an angle or a power with a cut."""
    has_a_cut = isinstance(node, sp.log | sp.arg) or (node.is_Pow and not node.exp.is_integer)
    return node.args[0] if has_a_cut else None


def _of_a_complex_call(node: Expr, x: sp.Symbol, region: Conditions, smooth: bool) -> Iterator[Requirement]:
    """What is smooth along the real line may have poles and cuts beside it."""
    for argument in node.args:
        yield from requirements(argument, x, region, smooth)
    if (argument := branch_argument(node)) is not None:
        try:
            is_clear = Splitter(region, is_proved).is_off_the_cut(argument)
        except CannotSplit:
            is_clear = False
        if not is_clear:
            raise Discontinuous(node)
    elif (node.is_Pow and not node.exp.is_nonnegative) or (smooth and isinstance(node, sp.Abs)):
        yield Relation(node.args[0], "!=", _ZERO), region
    elif not isinstance(node, (*ENTIRE, *NOT_ANALYTIC, sp.Pow, AppliedUndef)):
        raise Discontinuous(node)


def _of_call(node: Expr, smooth: bool) -> Iterator[Relation]:
    if node.is_Add or node.is_Mul or isinstance(node, (*_EVERYWHERE, *_BENT)):
        return
    if node.is_Pow and node.exp.is_integer:
        if not node.exp.is_nonnegative:
            yield Relation(node.base, "!=", _ZERO)
    elif node.is_Pow:
        yield Relation(node.base, ">=" if node.exp.is_positive and not smooth else ">", _ZERO)
    elif (entry := BY_FUNCTION.get(node.func)) and entry.smooth and len(node.args) == entry.arity:
        ends = [Relation(node.args[-1], op, sp.nsimplify(end)) for op, end in zip("><", entry.smooth, strict=True)]
        yield from (end.closed() if entry.closed and not smooth else end for end in ends if end.right.is_finite)
        if isinstance(node, sp.lowergamma):
            yield Relation(node.args[0], ">", _ZERO)
    elif isinstance(node, sp.betainc_regularized) and node.args[2] == 0:
        yield from (Relation(part, ">", _ZERO) for part in (*node.args[:2], node.args[3], 1 - node.args[3]))
    elif isinstance(node, sp.LambertW) and len(node.args) == 2 and node.args[1] == -1:
        yield from (Relation(part, ">", _ZERO) for part in (-node.args[0], sp.E * node.args[0] + 1))
    elif node.func in _AWAY_FROM_ZEROS_OF:
        yield Relation(_AWAY_FROM_ZEROS_OF[node.func](node.args[0]), "!=", _ZERO)
    else:
        raise Discontinuous(node)


def _of_range(node: Expr, x: sp.Symbol, region: Conditions, smooth: bool) -> Iterator[Requirement]:
    body, (variable, *ends) = outermost(node)
    body = substitute(body, {variable: (inner := twin(variable))})
    is_integral = isinstance(node, sp.Integral)
    if (body.has(x) and any(end.is_infinite for end in ends)) or (not is_integral and sp.Tuple(*ends).has(x)):
        raise Discontinuous(node)
    is_ordered = (
        not is_integral or any(end.is_infinite for end in ends) or is_proved(Relation(ends[1], ">=", ends[0]), region)
    )
    between = (Relation(inner, op, end) for op, end in zip((">=", "<="), ends, strict=True) if end.is_finite)
    within = (*region, *(between if is_ordered else ()))
    yield from requirements(body, x, within, smooth)
    if is_integral:
        # Where the integrand is free of x, only the moving ends have to stay clear of its poles.
        yield from requirements(body, inner, within if body.has(x) else tuple(c.opened() for c in within))
        for end in ends:
            yield from requirements(end, x, region, smooth)


def _of_cases(node: Expr, x: sp.Symbol, region: Conditions, smooth: bool) -> Iterator[Requirement]:
    """Each side of one border is continuous up to it, and the two meet there."""
    tests = sorted({test for piece in node.args for test in piece.cond.atoms(sp.Rel)}, key=sp.default_sort_key)
    test = next((test for test in tests if test.has(x)), tests[0])
    gap = test.lhs - test.rhs
    if not test.has(x):
        for case, truth in ((Relation.of(test), sp.true), (Relation.of(test).negated(), sp.false)):
            side = region if case.op == "==" else (*region, case)
            if not is_impossible(side):
                yield from requirements(node.xreplace({test: truth}), x, side, smooth)
        return
    yield from requirements(gap, x, region, smooth)
    ratios = {other: sp.cancel((other.lhs - other.rhs) / gap) for other in tests}

    def where(sign: int) -> Expr:
        same = {other: ratio for other, ratio in ratios.items() if ratio.is_positive or ratio.is_negative}
        return node.xreplace({other: sp.Rel(sign * ratio, 0, other.rel_op) for other, ratio in same.items()})

    sides = {sign: where(sign) for sign in (-1, 1) if not is_impossible((*region, Relation(sign * gap, ">", _ZERO)))}
    for sign, branch in sides.items():
        if branch is sp.nan:
            raise Discontinuous(node)
        closed = Relation(test.lhs, "<=" if sign < 0 else ">=", test.rhs)
        yield from requirements(branch, x, (*region, closed), smooth)
    end = border(gap, region, prefer=x)
    end = border(gap, region) if end.quantity is None else end
    if not (is_proved(Relation(gap, "!=", _ZERO), region) or is_impossible(end.others)):
        if smooth:
            raise Discontinuous(node)
        yield from ((Relation(end.put(branch), "==", end.put(where(0))), end.others) for branch in sides.values())
