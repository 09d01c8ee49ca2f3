"""Questions that exact algebra can answer: is this zero, and what sign has it."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import lru_cache
from typing import TypeVar

import sympy as sp
from sympy import Expr
from sympy.core.function import AppliedUndef
from sympy.functions.elementary.trigonometric import TrigonometricFunction

from symfat.prover.algebra.angles import HalfAngle, has_an_angle_under_a_branch, in_single_angles
from symfat.prover.algebra.conversion import Converter
from symfat.prover.algebra.ends import End, border, closed_ends
from symfat.prover.algebra.field import Layout, Restart
from symfat.prover.algebra.ratio import TooLarge, Unsupported
from symfat.symbolic.complex_values import involves_complex, is_complex
from symfat.symbolic.functions import JUMPING, KINKED
from symfat.symbolic.relations import Conditions, Relation
from symfat.symbolic.substitution import RANGED, bound_in, is_undefined

_MOST_RESTARTS = 60
_MOST_CASE_SPLITS = 6

Answer = TypeVar("Answer")


def ask(conditions: Conditions, question: Callable[[Converter], Answer]) -> Answer | None:
    """The answer in the field of the region's inside, or None if exact algebra cannot express the question."""
    layout = Layout()
    for _ in range(_MOST_RESTARTS):
        try:
            return question(Converter(conditions, layout))
        except Restart:
            continue
        except (Unsupported, ZeroDivisionError):
            break
    return None


def relevant(conditions: Conditions, expression: Expr) -> Conditions:
    """The conditions that bear on the expression's symbols, directly or through each other."""
    symbols = set(expression.free_symbols)
    while True:
        kept = tuple(condition for condition in conditions if condition.free_symbols & symbols)
        reached = symbols.union(*(condition.free_symbols for condition in kept))
        if reached == symbols:
            return kept
        symbols = reached


@lru_cache(maxsize=20_000)
def sign_of(expression: Expr, conditions: Conditions = (), strict: bool = False) -> int | None:
    """1, -1 or 0 if that sign is proved inside the region. Unless `strict`, it may touch zero there."""
    if expression in (sp.oo, -sp.oo):
        return 1 if expression == sp.oo else -1
    is_plain = expression.is_number and not expression.has(AppliedUndef, *RANGED, sp.Limit) and expression.is_comparable
    if is_plain and (expression.is_positive or expression.is_negative):
        return 1 if expression.is_positive else -1
    conditions = relevant(conditions, expression)
    sign = ask(conditions, lambda convert: convert.sign(expression, strict))
    return _sign_by_half_angles(expression, conditions, strict) if sign is None else sign


def _sign_by_half_angles(expression: Expr, conditions: Conditions, strict: bool) -> int | None:
    """The sign of an expression with sines and cosines, from that of the rational function that they become."""
    if may_jump(expression) or (angle := HalfAngle.of(expression)) is None:
        return None

    def is_positive(value: Expr) -> bool:
        return sign_of(value, conditions, strict=True) == 1

    sign = sign_of(angle.rational, (*conditions, *angle.bounds(is_positive)), strict)
    if sign is None or angle.avoids_the_pole(is_positive):
        return sign
    at_the_pole = None if is_undefined(angle.at_the_pole) else sign_of(angle.at_the_pole, conditions, strict)
    return sign if at_the_pole == sign or (at_the_pole == 0 and not strict) else None


@lru_cache(maxsize=20_000)
def strict_sign(expression: Expr, conditions: Conditions = ()) -> int | None:
    """A sign that holds at every point of the region, its closed ends too."""
    sign = sign_of(expression, conditions, strict=True)
    if not sign or not (expression.free_symbols or expression.has(AppliedUndef)):
        return sign
    if expression.is_Pow and expression.exp.is_Rational and strict_sign(expression.base, conditions) == 1:
        return sign
    if expression.is_Mul and all(strict_sign(factor, conditions) for factor in expression.args):
        return sign
    ends = ends_of(expression, conditions)
    return sign if all(strict_sign(end.put(expression), end.others) == sign for end in ends) else None


def is_impossible(conditions: Conditions) -> bool:
    """Whether one of the conditions is proved false where the others hold."""
    for condition in conditions:
        others = tuple(other for other in conditions if other != condition and other.op in "<>")
        # A closed condition may still hold where the gap touches zero, so its sign is asked strictly.
        sign = strict_sign(condition.gap, others) if condition.op in ("<=", ">=") else sign_of(condition.gap, others)
        if sign in {"!=": (0,), "==": (), "<=": (-1,), ">=": (-1,)}.get(condition.op, (0, -1)):
            return True
    return False


def ends_of(expression: Expr, conditions: Conditions) -> Iterator[End]:
    """The closed ends of the region that bear on the expression."""
    ends = closed_ends(expression, relevant(conditions, expression))
    return (end for end in ends if not is_impossible(end.others))


def may_jump(expression: Expr) -> bool:
    """Whether its value on a border may differ from its limit there."""
    if involves_complex(expression) or expression.has(sp.atan2):
        # An angle jumps across the negative real axis.
        return True
    return bool(expression.has(*JUMPING) or any(power.base == 0 for power in expression.atoms(sp.Pow)))


@lru_cache(maxsize=20_000)
def is_zero(expression: Expr, conditions: Conditions = (), splits: int = _MOST_CASE_SPLITS) -> bool:
    """Whether the expression is proved to vanish throughout the region. False means only "not proved"."""
    return _vanishes(expression, relevant(conditions, expression), splits, may_jump(expression))


def _vanishes(expression: Expr, conditions: Conditions, splits: int, jumps: bool) -> bool:
    if jumps and may_jump(expression):
        ends = ends_of(expression, conditions)
        if not all(_vanishes(end.put(expression), end.others, splits, jumps) for end in ends):
            return False
    return _vanishes_inside(expression, conditions, splits, jumps)


def _vanishes_inside(expression: Expr, conditions: Conditions, splits: int, jumps: bool) -> bool:
    if ask(conditions, lambda convert: convert.field.is_zero(convert(expression))):
        return True
    is_branched = has_an_angle_under_a_branch(expression) and not jumps
    if is_branched and (angle := HalfAngle.of(in_single_angles(expression))) is not None:
        # Equal radicands become the same rational function. The tangent's poles are single points.
        bounds = angle.bounds(lambda value: sign_of(value, conditions, strict=True) == 1)
        if _vanishes_inside(angle.rational, (*conditions, *bounds), splits, jumps):
            return True
    if expression.has(TrigonometricFunction):
        exponential = expression.rewrite(TrigonometricFunction.__subclasses__(), sp.exp)
        if not exponential.has(TrigonometricFunction):
            return _vanishes_inside(exponential, conditions, splits, jumps)
    expression = expression.rewrite(list(KINKED), sp.Piecewise)
    tests = {test for node in expression.atoms(sp.Piecewise) for test in node.atoms(sp.Rel)}
    outermost = [t for t in tests if not t.free_symbols & bound_in(expression) and not t.has(sp.Piecewise)]
    if not outermost or not splits:
        return False
    test = min(outermost, key=lambda test: (sp.count_ops(test), sp.default_sort_key(test)))
    settled = ask(conditions, lambda convert: convert.decide(test))
    if settled is not None:
        return _vanishes_inside(
            expression.xreplace({test: sp.true if settled else sp.false}), conditions, splits, jumps
        )
    relation = Relation.of(test)
    for truth, case in ((sp.true, relation), (sp.false, relation.negated())):
        branch = expression.xreplace({test: truth})
        if case.op == "==":
            end = border(case.gap, conditions)
            holds = is_impossible(end.others) or _vanishes(end.put(branch), end.others, splits - 1, jumps)
        else:
            holds = _vanishes(branch, (*conditions, case), splits - 1, jumps)
        if not holds:
            return False
    return True


def is_proved(claim: Relation, conditions: Conditions) -> bool:
    gap = claim.gap
    if claim.op == "==":
        return is_zero(gap, conditions)
    if claim.op == "!=":
        return _is_nonzero(gap, conditions)
    if claim.op in "<>":
        if strict_sign(gap, conditions) == 1:
            return True
    elif sign_of(gap, conditions) in (0, 1):
        ends = ends_of(gap, conditions) if may_jump(gap) else ()
        return all(is_proved(claim.map(end.put), end.others) for end in ends)
    for excluded in relevant(conditions, gap):
        if excluded.op == "!=" and not is_complex(excluded.gap):
            others = tuple(condition for condition in conditions if condition != excluded)
            sides = [(*others, replace(excluded, op=side)) for side in "<>"]
            return all(is_impossible(side) or is_proved(claim, side) for side in sides)
    for known in (c for c in relevant(conditions, gap) if c.is_inequality and (c.op in "<>" or claim.op not in "<>")):
        # It is at least as large as something positive with which it shares a term.
        shares_a_term = (
            set(sp.Add.make_args(gap)) & set(sp.Add.make_args(known.gap)) and gap.is_Add and known.gap.is_Add
        )
        if shares_a_term and not may_jump(gap - known.gap) and sign_of(gap - known.gap, conditions) in (0, 1):
            return True
    extremes = (extreme for extreme in gap.atoms(sp.Min, sp.Max) if not extreme.free_symbols & bound_in(gap))
    for extreme in sorted(extremes, key=sp.default_sort_key)[:1]:
        # It is one of its arguments, and then lies beyond none of the others.
        op, positive = "<=" if isinstance(extreme, sp.Min) else ">=", ">" if claim.op in "<>" else ">="
        for one in extreme.args:
            case = Relation(gap.xreplace({extreme: one}), positive, sp.S.Zero)
            own = (Relation(one, op, other) for other in extreme.args if other != one)
            if not (is_proved(case, conditions) or is_proved(case, (*conditions, *own))):
                return False
        return True
    return False


def _is_nonzero(value: Expr, conditions: Conditions) -> bool:
    if strict_sign(value, conditions) in (1, -1):
        return True
    if any(c.op == "!=" and strict_sign(sp.cancel(value / c.gap), conditions) in (1, -1) for c in conditions):
        return True
    if isinstance(value, sp.exp) and value.args[0].is_finite:
        return True
    if is_complex(value) and any(strict_sign(part(value, evaluate=False), conditions) for part in (sp.re, sp.im)):
        return True
    product = sp.factor(value) if value.is_Add and value.is_polynomial() else value
    if product.is_Pow and product.exp.is_Integer:
        return _is_nonzero(product.base, conditions)
    return bool(product.is_Mul) and all(_is_nonzero(factor, conditions) for factor in product.args)


def is_too_large(expression: Expr, conditions: Conditions) -> bool:
    """Whether exact algebra refuses the expression for its size."""

    def question(convert: Converter) -> bool:
        try:
            convert(expression)
        except TooLarge:
            return True
        return False

    return bool(ask(relevant(conditions, expression), question))


def is_smooth(expression: Expr, conditions: Conditions) -> bool:
    """Whether the expression surely has no kink or branch point inside the region."""

    def question(convert: Converter) -> bool:
        convert(expression)
        return not convert.field.has_kink

    return bool(ask(relevant(conditions, expression), question))
