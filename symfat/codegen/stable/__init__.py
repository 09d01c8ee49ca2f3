"""The form of a formula that floating point can evaluate.

The rewrites only propose. A proposal is applied if the prover shows it equal to what it replaces over the
kernel's interior, so a wrong or ill-conditioned guess can cost accuracy but never correctness. A series
is no identity, and brings its own bound. Which form is taken is settled by measuring each one's error.
"""

import pickle
from collections.abc import Iterable
from dataclasses import replace
from functools import partial

import sympy as sp
from sympy import Expr

from symfat.codegen.stable.choosing import chosen
from symfat.codegen.stable.forms import StableForm
from symfat.codegen.stable.guarding import MOST_CALLS, fastest_under_the_net
from symfat.codegen.stable.parts import needs_parts, with_parts
from symfat.codegen.stable.passes import at_an_edge
from symfat.deadline import OutOfTime, deadline
from symfat.errors import InputError
from symfat.formulas import Formula
from symfat.parallel import map_over_cores
from symfat.symbolic.functions import log1p, log_ratio
from symfat.symbolic.relations import Relation

__all__ = ["KNOWN_FORMS", "NoStableForm", "StableForm", "find_stable_forms", "stable_form"]

_TIME_LIMIT = 120
_MOST_KNOWN = 2048
KNOWN_FORMS: dict[Formula, StableForm | InputError] = {}


class NoStableForm(InputError):
    pass


def stable_form(formula: Formula) -> StableForm:
    if formula not in KNOWN_FORMS:
        _remember(formula, _found_or_refused(formula))
    if isinstance(form := KNOWN_FORMS[formula], InputError):
        raise form
    return form


def find_stable_forms(formulas: Iterable[Formula]) -> None:
    """On all cores, so that the later stages, and their workers, need not each search again."""
    new = [formula for formula in formulas if formula not in KNOWN_FORMS]
    pickles = list(map_over_cores(lambda formula: pickle.dumps(_found_or_refused(formula)), new))
    # SymPy would simplify each form as it rebuilds it, and so undo some rewrites.
    with sp.evaluate(False):
        forms = [pickle.loads(form) for form in pickles]
    for formula, form in zip(new, forms, strict=True):
        _remember(formula, form)


def _found_or_refused(formula: Formula) -> StableForm | InputError:
    try:
        return _found(formula)
    except InputError as refusal:
        return refusal


def _remember(formula: Formula, form: StableForm | InputError) -> None:
    if len(KNOWN_FORMS) >= _MOST_KNOWN:
        del KNOWN_FORMS[next(iter(KNOWN_FORMS))]
    KNOWN_FORMS[formula] = form


def _found(formula: Formula) -> StableForm:
    for part in sorted(formula.derived.atoms(sp.hyper, sp.meijerg, sp.Derivative), key=sp.default_sort_key):
        raise InputError(
            f"{formula.location}: the kernel {formula.name} needs {formula.in_keywords(part)}, which no target has. "
            "Write that function as its Integral or Sum."
        )
    try:
        with deadline(_TIME_LIMIT):
            form = with_parts(formula) if needs_parts(formula) else _of_a_closed_form(formula, MOST_CALLS)
            edges = [
                (edge.condition.map(partial(at_an_edge, formula)), _of_an_edge(formula, edge.value, f"edge{place}_"))
                for place, edge in enumerate(formula.edges, 1)
            ]
            whole = sp.Tuple(form.expression, *[form.elsewhere] * (form.elsewhere is not None))
            unfilled = [gap for gap in formula.gaps if _is_singular(whole, gap.condition)]
            edges += [(gap.condition, _of_a_limit(formula, gap.value)) for gap in unfilled]
    except OutOfTime:
        # Falling back on the printed form would make the output depend on the machine's speed.
        raise NoStableForm(
            f"{formula.location}: no stable form of {formula.name} was found in {_TIME_LIMIT} s. Ask for "
            "guarded=True, whose search has a budget, or give stable=."
        ) from None
    return replace(form, edges=tuple(edges))


def _of_a_closed_form(formula: Formula, most_calls: int) -> StableForm:
    return fastest_under_the_net(formula, most_calls) if formula.guarded else chosen(formula)


def _of_an_edge(formula: Formula, value: Expr, prefix: str) -> StableForm:
    there = replace(formula, derived=value, by_hand=None, base=None)
    return with_parts(there, prefix) if there.is_open else StableForm(at_an_edge(formula, value))


def _of_a_limit(formula: Formula, value: Expr) -> StableForm:
    """A limit may cancel as any other formula does."""
    if value.is_number or value.has(sp.oo, -sp.oo):
        return StableForm(at_an_edge(formula, value))
    limit = replace(formula, derived=value, gaps=(), by_hand=None, base=None)
    return _of_a_closed_form(limit, MOST_CALLS // (4 * len(formula.gaps)))


def _is_singular(expression: Expr, point: Relation) -> bool:
    parts = [power.base for power in expression.atoms(sp.Pow) if not power.exp.is_positive]
    parts += [part for call in expression.atoms(sp.log, log_ratio) for part in call.args]
    parts += [1 + call.args[0] for call in expression.atoms(log1p)]
    return any(part.subs(point.left, point.right) == 0 for part in parts)
