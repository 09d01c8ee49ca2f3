"""The one lemma behind solving, bounding, differential equations and changes of variable.

What holds of a slope says something of the function only where that is continuous on a connected range.
"""

from dataclasses import replace

import sympy as sp
from sympy import Expr

from symfat.errors import DoesNotApply
from symfat.numeric.search import QUICK, search
from symfat.prover.algebra.decide import is_proved, sign_of, strict_sign
from symfat.prover.calculus.continuity import Discontinuous, divisors, is_continuous, requirements
from symfat.prover.obligations import Obligation
from symfat.prover.rewriting.derivatives import partial
from symfat.prover.rewriting.rewriter import Rewriter
from symfat.symbolic.functions import JUMPING
from symfat.symbolic.relations import Conditions, Relation
from symfat.symbolic.steps import Step
from symfat.symbolic.substitution import bound_in, substitute

_ZERO = sp.S.Zero


def is_half_line(condition: Relation, x: sp.Symbol, region: Conditions) -> bool:
    """Whether the values of x that meet it are connected, whatever the other symbols are."""
    if not condition.is_inequality or not is_continuous(condition.gap, x, region):
        return False
    moving = sp.factor_terms(condition.gap.diff(x)).as_independent(x, as_Add=False)[1]
    return sign_of(moving, region) is not None


def connected(rewrite: Rewriter, x: sp.Symbol, start: Expr | None = None) -> Rewriter:
    """A rewriter over a connected range of x that holds all its values, and each one on the way from `start`."""
    if any(premise.fixed and x in premise.claim.free_symbols for premise in rewrite.premises):
        raise DoesNotApply(f"The rule needs {x} to vary. Derive the result for every {x}, and fix it in a later step.")
    region = rewrite.region(x)
    bounds = rewrite.scope.bounds({x})
    moving = [condition for condition in region if x in condition.free_symbols and condition not in bounds]
    rest = (*(condition for condition in region if condition not in moving),)
    kept = [condition for condition in moving if is_half_line(condition, x, rest)]
    if start is not None:
        rewrite.require_in_domain(x, start, "the start")
        kept = [c for c in kept if is_proved(c.closed().map(lambda e: substitute(e, {x: start})), region)]
        # An open end at the start is reached by continuity, and a closed one is no part of the way.
        kept += [Relation(x, op, start) for op in "><" if is_proved(Relation(x, op + "=", start), region)]
    steady = [condition for condition in rewrite.conditions if not rewrite.moves(condition, {x})]
    steady = [c for c in steady if x not in c.map(rewrite.on_trial()).free_symbols]
    return replace(rewrite, conditions=(*steady, *kept))


def require_continuous(rewrite: Rewriter, body: Expr, x: sp.Symbol, what: str, smooth: bool = False) -> None:
    """Require `body` to have no pole or jump in x, with what other steps say of its functions."""
    body = rewrite.scope.with_known_functions(body)
    rewrite.ledger.gaps.extend(rewrite.scope.doubts_of_smoothness(body, x))
    region = rewrite.region(body)
    try:
        for claim, conditions in requirements(body, x, region, smooth):
            own = tuple(condition for condition in conditions if condition not in region)
            rewrite.owe(Obligation(claim, own, f"{what} must be continuous in {x}, which needs {claim}"))
    except Discontinuous as part:
        has_a_jump = sp.Tuple(*part.args).has(*JUMPING, sp.floor, sp.ceiling, sp.frac)
        remedy = " Keep to one side of each jump with given=." if has_a_jump else ""
        raise DoesNotApply(
            f"{what.capitalize()} must be continuous in {x}, and that is not known of {part}.{remedy}"
        ) from None


def require_continuous_solution(rewrite: Rewriter, solution: Expr, part: Expr, x: sp.Symbol) -> None:
    """Require `part`, a solution or a derivative of it, to be continuous."""
    if solution.has(*JUMPING):
        # Cases could jump just where the range begins.
        closed = (c.closed() if x in c.free_symbols else c for c in rewrite.conditions)
        rewrite = replace(rewrite, conditions=tuple(closed))
    require_continuous(rewrite, part, x, "the solution")


def require_monotone(
    rewrite: Rewriter, body: Expr, x: sp.Symbol, what: str, sign: int = 0, strict: bool = True
) -> Expr:
    """Require `body` to be continuous and to rise, or fall, with x. Returns the size of its slope.

    The range must be `connected`. With a `sign`, the direction is that one.
    """
    require_continuous(rewrite, body, x, what)
    slope = partial(rewrite.but_for_single_points(x), body, x)
    role = f"the slope of {what} in {x}, which must keep one sign"
    # With a sign that is asked for, the slope is the evidence for an inequality, and no side condition.
    require = rewrite.claim if sign else rewrite.require
    if not strict:
        require(Relation(sign * slope, ">=", _ZERO), role)
        return sign * slope
    region = rewrite.region(slope)
    steady, moving = sp.factor_terms(slope).as_independent(x, as_Add=False)
    is_either_way = not sign and strict_sign(steady, region) is None
    if is_either_way:
        # A factor that is the same for every x may have either sign.
        rewrite.require(Relation(steady, "!=", _ZERO), role)
    core = moving if is_either_way else slope
    if not strict_sign(core, region):
        core = without_touching_zeros(core, x, region)
    sign = sign or sign_of(core, region) or (1 if search(Relation(core, ">", _ZERO), region, QUICK).agreements else -1)
    require(Relation(sign * core, ">", _ZERO), role)
    return sign * slope * (sp.sign(steady) if is_either_way else 1)


def require_defined(rewrite: Rewriter, value: Expr, x: sp.Symbol, step: Step, what: str) -> None:
    """Require that the constant divisors of an author's `value` are not 0 wherever the step's claim has a value."""
    own = (divisor for divisor in divisors(sp.Tuple(*step.claim.sides)) if not divisor.has(*bound_in(step.claim.gap)))
    facts = [Relation(rewrite.on_trial()(divisor), "!=", _ZERO) for divisor in own]
    for divisor in sorted(divisors(value), key=sp.default_sort_key):
        for factor in sp.Mul.make_args(divisor):
            if not factor.has(x):
                role = f"{what}, which needs {factor} != 0"
                rewrite.owe(Obligation(Relation(factor, "!=", _ZERO), tuple(sorted(facts, key=str)), role))


def without_touching_zeros(slope: Expr, x: sp.Symbol, region: Conditions) -> Expr:
    """A factor that is never negative and is itself monotone, or the square of one, is zero at one point at most."""
    kept = []
    for factor in sp.Mul.make_args(sp.factor(slope) if slope.is_polynomial(x) else slope):
        base, power = factor.as_base_exp()
        touches = factor.has(x) and power.is_positive and not power.has(x) and sign_of(factor, region) == 1
        if not (touches and is_continuous(base, x, region) and strict_sign(base.diff(x), region)):
            kept.append(factor)
    return sp.Mul(*kept)


def steadiest(left: Expr, right: Expr, x: sp.Symbol, region: Conditions) -> Expr:
    """What is zero just where the sides are equal. Their quotient may be monotone where their difference is not."""
    if strict_sign((left - right).diff(x), region) is None:
        for top, bottom in ((left, right), (right, left)):
            if bottom.has(x) and (sign := strict_sign(bottom, region)) and strict_sign((top / bottom).diff(x), region):
                return (left - right) / bottom * sign
    return left - right
