"""The form of a formula that floating point can evaluate.

The rewrites only propose. A proposal is applied if the prover shows it equal to what it replaces over the
kernel's interior, so a wrong or ill-conditioned guess can cost accuracy but never correctness. A series
is no identity, and brings its own bound. Which form is taken is settled by measuring each one's error.
"""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial

import sympy as sp
from sympy import Expr

from symfat import store
from symfat.codegen.stable.choosing import chosen
from symfat.codegen.stable.forms import StableForm
from symfat.codegen.stable.guarding import MOST_CALLS, fastest_under_the_net
from symfat.codegen.stable.parts import needs_parts, with_parts
from symfat.codegen.stable.passes import at_an_edge
from symfat.deadline import OutOfTime, deadline
from symfat.errors import InputError, VerificationError, described
from symfat.formulas import Formula
from symfat.parallel import WorkerLost
from symfat.symbolic.functions import log1p, log_ratio
from symfat.symbolic.relations import Relation

__all__ = ["KNOWN_FORMS", "StableForm", "cannot_be_written", "find_stable_forms", "stable_form"]

_TIME_LIMIT = 120
_MOST_KNOWN = 2048
# Each formula's form, or why it has none.
KNOWN_FORMS: dict[Formula, StableForm | str] = {}


def stable_form(formula: Formula) -> StableForm:
    find_stable_forms([formula])
    if isinstance(form := KNOWN_FORMS[formula], str):
        raise InputError(form)
    return form


def find_stable_forms(formulas: Iterable[Formula]) -> None:
    """Search on all cores, so that the later stages, and their workers, need not each search again."""
    if new := [formula for formula in formulas if formula not in KNOWN_FORMS]:
        KNOWN_FORMS.update(zip(new, _FORMS.results(new), strict=True))
        for oldest in list(KNOWN_FORMS)[: -max(_MOST_KNOWN, len(new))]:
            del KNOWN_FORMS[oldest]


def _found_or_refused(formula: Formula) -> StableForm | str:
    try:
        with deadline(_TIME_LIMIT):
            return _found(formula)
    except InputError as refusal:
        return str(refusal)
    except OutOfTime:
        return _given_up(formula)
    except VerificationError:
        raise
    except Exception as failure:
        return cannot_be_written(formula, failure)


def cannot_be_written(formula: Formula, failure: Exception) -> str:
    """The refusal of a kernel on which the generator failed. The other kernels do not depend on it."""
    return (
        f"{formula.location}: no code could be written for the kernel {formula.name} ({described(failure)}). "
        "Derive another form of it, and use that step."
    )


def _given_up(formula: Formula, loss: WorkerLost | None = None) -> str:
    """Falling back on the printed form would make the output depend on the machine's speed."""
    limit = f"in {_TIME_LIMIT} s" if loss is None or loss.overran else "with the memory that there is"
    return (
        f"{formula.location}: no stable form of {formula.name} was found {limit}. Ask for guarded=True, whose search "
        "has a budget, or give stable=."
    )


# A refusal names a line of the file, which is no part of a key.
_FORMS: store.Kind[Formula, StableForm | str] = store.Kind(
    "stable form",
    _found_or_refused,
    key=lambda formula: formula,
    is_kept=lambda form: isinstance(form, StableForm),
    if_lost=_given_up,
)


def _found(formula: Formula) -> StableForm:
    for part in sorted(formula.derived.atoms(sp.hyper, sp.meijerg, sp.Derivative), key=sp.default_sort_key):
        raise InputError(
            f"{formula.location}: the kernel {formula.name} needs {formula.in_keywords(part)}, which no target has. "
            "Write that function as its Integral or Sum."
        )
    form = with_parts(formula) if needs_parts(formula) else _of_a_closed_form(formula, MOST_CALLS)
    edges = [
        (edge.condition.map(partial(at_an_edge, formula)), _of_an_edge(formula, edge.value, f"edge{place}_"))
        for place, edge in enumerate(formula.edges, 1)
    ]
    whole = sp.Tuple(form.expression, *[form.elsewhere] * (form.elsewhere is not None))
    unfilled = [gap for gap in formula.gaps if _is_singular(whole, gap.condition)]
    edges += [(gap.condition, _of_a_limit(formula, gap.value)) for gap in unfilled]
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
