"""Questions that exact algebra can answer: is this zero, and what sign has it."""

from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache
from typing import TypeVar

import sympy as sp
from sympy import Expr
from sympy.functions.elementary.trigonometric import TrigonometricFunction

from symfat.symbolic.algebra.conversion import Converter
from symfat.symbolic.algebra.field import Layout, Restart, Unsupported
from symfat.symbolic.functions import KINKED
from symfat.symbolic.relations import Conditions, Relation

_MOST_RESTARTS = 60
_MOST_CASE_SPLITS = 6

Answer = TypeVar("Answer")


def _ask(conditions: Conditions, question: Callable[[Converter], Answer]) -> Answer | None:
    layout = Layout()
    for _ in range(_MOST_RESTARTS):
        try:
            return question(Converter(conditions, layout))
        except Restart:
            continue
        except (Unsupported, ZeroDivisionError):
            break
    return None


def _relevant(conditions: Conditions, expression: Expr) -> Conditions:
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
    """1, -1 or 0 if that sign is proved for the whole region. Unless `strict`, it may touch zero."""
    if expression in (sp.oo, -sp.oo):
        return 1 if expression == sp.oo else -1
    if expression.is_number and expression.is_comparable and (expression.is_positive or expression.is_negative):
        return 1 if expression.is_positive else -1
    return _ask(_relevant(conditions, expression), lambda convert: convert.sign(expression, strict))


@lru_cache(maxsize=20_000)
def is_zero(expression: Expr, conditions: Conditions = (), splits: int = _MOST_CASE_SPLITS) -> bool:
    """Whether the expression is proved to vanish throughout the region. False means only "not proved"."""
    conditions = _relevant(conditions, expression)
    if _ask(conditions, lambda convert: convert.field.is_zero(convert(expression))):
        return True
    if expression.has(TrigonometricFunction):
        exponential = expression.rewrite(TrigonometricFunction.__subclasses__(), sp.exp)
        if not exponential.has(TrigonometricFunction):
            return is_zero(exponential, conditions, splits)
    return splits > 0 and _is_zero_by_cases(expression, conditions, splits)


def _is_zero_by_cases(expression: Expr, conditions: Conditions, splits: int) -> bool:
    expression = expression.rewrite(list(KINKED), sp.Piecewise)
    tests = {test for node in expression.atoms(sp.Piecewise) for test in node.atoms(sp.Rel)}
    outermost = [t for t in tests if t.free_symbols <= expression.free_symbols and not t.has(sp.Piecewise)]
    if not outermost:
        return False
    test = min(outermost, key=lambda test: (sp.count_ops(test), sp.default_sort_key(test)))
    settled = _ask(conditions, lambda convert: convert.decide(test))
    if settled is not None:
        return is_zero(expression.xreplace({test: sp.true if settled else sp.false}), conditions, splits)
    relation = Relation.of(test)
    # An inequality's border belongs to one side, where it follows by continuity. An equality has no side.
    return all(
        is_zero(
            expression.xreplace({test: truth}),
            (*conditions, case) if relation.is_inequality else conditions,
            splits - 1,
        )
        for truth, case in ((sp.true, relation), (sp.false, relation.negated()))
    )


def is_proved(claim: Relation, conditions: Conditions) -> bool:
    if claim.op == "==":
        return is_zero(claim.gap, conditions)
    if claim.op == "!=":
        known = any(c.op == "!=" and is_zero(c.gap**2 - claim.gap**2) for c in conditions)
        if claim.gap.is_Mul and all(is_proved(Relation(f, "!=", sp.S.Zero), conditions) for f in claim.gap.args):
            return True
        return known or sign_of(claim.gap, conditions, strict=True) in (1, -1)
    strict = claim.op in ("<", ">")
    if sign_of(claim.gap, conditions, strict) in ((1,) if strict else (0, 1)):
        return True
    for excluded in conditions:
        if excluded.op == "!=":
            others = tuple(condition for condition in conditions if condition != excluded)
            return all(is_proved(claim, (*others, replace(excluded, op=side))) for side in "<>")
    return False


def is_smooth(expression: Expr, conditions: Conditions) -> bool:
    """Whether the expression surely has no kink or branch point inside the region."""

    def question(convert: Converter) -> bool:
        convert(expression)
        return not convert.field.has_kink

    return bool(_ask(_relevant(conditions, expression), question))
