"""A second try at a claim that still holds integrals or sums: standard series, and splits into cases."""

import sympy as sp
from sympy import Expr

from symfat.prover.algebra.decide import is_impossible, is_proved, strict_sign
from symfat.prover.calculus.continuity import divisors
from symfat.prover.calculus.integrals import integral_by_cases
from symfat.prover.calculus.series import with_sums_closed
from symfat.symbolic.functions import KINKED
from symfat.symbolic.open_forms import open_parts
from symfat.symbolic.relations import Conditions, Relation, by_name
from symfat.symbolic.substitution import is_undefined, outermost, substitute, twin

_ZERO = sp.S.Zero
_MOST_SPLITS = 2
_MOST_BORDERS = 4


def is_proved_by_cases(claim: Relation, conditions: Conditions) -> bool:
    if claim.gap.has(sp.Sum) and is_proved(claim.map(lambda side: with_sums_closed(side, conditions)), conditions):
        return True
    if _holds_in_each_case(claim, conditions, _MOST_BORDERS):
        return True
    integrals = [part for side in claim.sides for part in open_parts(side) if isinstance(part, sp.Integral)]
    parameters = by_name(set().union(*(integral.free_symbols for integral in integrals)))
    unsigned = [x for x in parameters if not x.is_integer and strict_sign(x, conditions) is None]
    return claim.op == "==" and any(_holds_for_each_sign(claim, x, conditions) for x in unsigned[:_MOST_SPLITS])


def _holds_in_each_case(claim: Relation, conditions: Conditions, splits: int) -> bool:
    """Split at the borders of the cases outside the integrals. Each case may tell where an integrand is to be cut."""
    parts = {part: sp.Dummy(real=True) for side in claim.sides for part in open_parts(side)}
    outside = claim.map(lambda side: side.xreplace(parts).rewrite(list(KINKED), sp.Piecewise))
    tests = {test for side in outside.sides for test in side.atoms(sp.Rel)}
    usable = [test for test in tests if Relation.of(test).is_inequality and not test.has(sp.Piecewise, *parts.values())]
    if not (usable and splits) or any(side.has(sp.Derivative, sp.Limit, sp.Subs, sp.Product) for side in outside.sides):
        return False
    test, back = min(usable, key=sp.default_sort_key), {name: part for part, name in parts.items()}
    for truth, case in ((sp.true, Relation.of(test)), (sp.false, Relation.of(test).negated())):
        region = (*conditions, case)
        if is_impossible(region):
            continue
        sides = (side.xreplace({test: truth}).xreplace(back) for side in outside.sides)
        left, right = (with_sums_closed(with_integrals_closed(side, region), region) for side in sides)
        branch = Relation(left, claim.op, right)
        if is_undefined(branch.gap):
            return False
        if not (is_proved(branch, region) or _holds_in_each_case(branch, region, splits - 1)):
            return False
    return True


def _holds_for_each_sign(claim: Relation, x: sp.Symbol, conditions: Conditions) -> bool:
    """As everywhere, nothing is claimed where a divisor is 0."""
    size = sp.Dummy(x.name, positive=True)
    has_a_pole = any(substitute(divisor, {x: _ZERO}) == 0 for side in claim.sides for divisor in divisors(side))
    values = [size, -size] if has_a_pole else [size, -size, _ZERO]
    for value in values:

        def there(expression: Expr, value: Expr = value) -> Expr:
            return substitute(expression, {x: value})

        region = (*(condition.map(there) for condition in conditions), Relation(size, ">", _ZERO))
        left, right = (with_integrals_closed(there(side), region) for side in claim.sides)
        if not (is_impossible(region) or is_proved(Relation(left, claim.op, right), region)):
            return False
    return True


def with_integrals_closed(expression: Expr, conditions: Conditions) -> Expr:
    def closed(integral: Expr) -> Expr:
        body, (x, low, high) = outermost(integral)
        inner = twin(x)
        body = with_integrals_closed(body, conditions)
        return integral_by_cases(substitute(body, {x: inner}), inner, low, high, conditions, trusting=False)

    return expression.xreplace({part: closed(part) for part in open_parts(expression) if isinstance(part, sp.Integral)})
