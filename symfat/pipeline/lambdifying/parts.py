"""Which real formulas of a request get a kernel, and the derivation that holds them."""

from collections.abc import Sequence
from typing import Any

import sympy as sp

from symfat.codegen.stable.parts import needs_parts
from symfat.codegen.targets import buildable
from symfat.errors import DoesNotApply, InputError
from symfat.formulas import Formula, formula_of
from symfat.pipeline.expressions import Wanted, Written, in_plain_words, written_as_derivation
from symfat.pipeline.lambdifying.requests import Request
from symfat.prover.algebra.complex_parts import Splitter
from symfat.symbolic.functions import pcfd
from symfat.symbolic.relations import by_name
from symfat.symbolic.special import ENTRIES

_ZERO = Wanted(sp.S.Zero)
_IN_ARB_ALONE = (sp.Catalan, *(entry.function for entry in ENTRIES if entry.in_arb_alone))
# Beyond these whole orders, SciPy's Bessel functions lose up to four digits.
_HIGHEST_ORDERS = {sp.besselj: 1, sp.bessely: 11}
# These have code for some arguments alone.
_PARTLY_IN_ARB = (sp.lowergamma, sp.uppergamma, sp.polygamma, sp.expint)


def is_plain(wanted: Wanted) -> bool:
    """Whether it is an argument or a number, and so takes no work."""
    formula = wanted.expression
    return bool(formula.is_Symbol or (getattr(formula, "is_number", False) and not formula.has(sp.Integral, sp.Sum)))


def _parts_with_code(wanted: Wanted, request: Request) -> tuple[Wanted, ...]:
    """The real formulas that compute an entry: itself, or its real and imaginary part, or none if balls must."""
    formula = wanted.expression
    if request.solve_for is not None:
        return (wanted,)
    # A result that stands alone is a kernel in any case, so that it has a ufunc and keeps its arguments' domains.
    is_alone = len(request.entries) == 1 and bool(request.symbols) and not formula.has(sp.oo, -sp.oo, sp.nan, sp.I)
    if not is_alone and (is_plain(wanted) or not formula.free_symbols):
        return ()
    computed = formula
    if wanted.variables and formula.has(*_HIGHEST_ORDERS):
        # A derivative of a Bessel function has other orders.
        computed = sp.Tuple(formula, formula.diff(*wanted.variables))
    parts: tuple[sp.Expr, ...] = ()
    if not _needs_balls(computed, request):
        parts = _real_parts(formula) if formula.has(sp.I) else (formula,)
    if formula.has(*_PARTLY_IN_ARB) and not all(_has_code(request, Wanted(part)) for part in parts):
        parts = ()
    if not parts and request.target == "c":
        raise InputError(
            f"The c target has no accurate code for {formula}. Leave out target=, and it is computed in "
            "ball arithmetic."
        )
    return tuple(Wanted(p, wanted.variables) if p.free_symbols >= set(wanted.variables) else _ZERO for p in parts)


def _needs_balls(formula: sp.Expr, request: Request) -> bool:
    """Whether a closed form has a function for which the targets have no code that can be trusted."""
    if formula.has(sp.Integral, sp.Sum):
        return False
    for call in formula.atoms(sp.betainc, sp.betainc_regularized):
        # Its code is for positive shapes, and a check over all real ones would not end.
        if not all(shape.is_positive or shape.free_symbols <= set(request.over) for shape in call.args[:2]):
            return True
    calls = formula.atoms(*_HIGHEST_ORDERS)
    is_low = all(call.order.is_Integer and abs(call.order) <= _HIGHEST_ORDERS[call.func] for call in calls)
    return not is_low or formula.has(*_IN_ARB_ALONE)


def _has_code(request: Request, wanted: Wanted) -> bool:
    if wanted.expression.has(sp.Integral, sp.Sum, *request.data):
        return True
    written = derivation_for(request, [wanted], anywhere=lambda _: True, guarded=lambda _: True)
    return bool(buildable(written.paper, ["numpy"])[0])


def _real_parts(formula: sp.Expr) -> tuple[sp.Expr, ...]:
    """A complex formula's parts for real arguments, without an imaginary one that is 0; or none if they are unknown."""
    real = {x: sp.Dummy(x.name, real=True) for x in by_name(formula.free_symbols) if not x.is_real}
    try:
        parts = Splitter()(formula.xreplace(real))
    except DoesNotApply:
        return ()
    return tuple(part.xreplace({own: x for x, own in real.items()}) for part in parts[: 1 if parts[1] == 0 else 2])


def with_code(request: Request) -> tuple[list[Wanted], list[tuple[int, ...]]]:
    """The distinct formulas that get a kernel, and for each entry the numbers of its own."""
    parts = {wanted: _parts_with_code(wanted, request) for wanted in dict.fromkeys(request.entries)}
    formulas = list(dict.fromkeys(part for own in parts.values() for part in own))
    return formulas, [tuple(map(formulas.index, parts[wanted])) for wanted in request.entries]


def derivation_for(request: Request, entries: Sequence[Wanted], **options: Any) -> Written:
    """The derivation that has these entries as its kernels."""
    takes_all = len(request.entries) == 1
    return written_as_derivation(
        request.symbols, entries, request.over, request.solve_for, request.data, takes_all=takes_all, **options
    )


def formula_for_anywhere(request: Request, wanted: Wanted) -> tuple[Formula, tuple[int, ...]]:
    """An entry's formula over the whole domain of its symbols, and the places of those."""
    written = derivation_for(request, [wanted], anywhere=lambda _: True)
    with in_plain_words():
        return formula_of(written.paper, written.names[wanted]), written.places[wanted]


def is_open(request: Request, wanted: Wanted) -> bool:
    """Whether it stays an integral, a sum or a root, and so can have no safety net."""
    if request.solve_for is None and not wanted.expression.has(sp.Integral, sp.Sum, pcfd):
        return False
    if request.data and wanted.expression.has(*request.data):
        return False
    written = derivation_for(request, [wanted])
    with in_plain_words():
        within = formula_of(written.paper, written.names[wanted])
    return needs_parts(within) or needs_parts(formula_for_anywhere(request, wanted)[0])
