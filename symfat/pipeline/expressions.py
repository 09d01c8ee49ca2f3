"""A plain SymPy expression as a derivation with one kernel."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

import sympy as sp
from sympy import Expr
from sympy.core.function import AppliedUndef

from symfat.codegen.names import identifier, unique
from symfat.errors import InputError
from symfat.formulas import Formula, formula_of
from symfat.symbolic import Derivation, Eq
from symfat.symbolic.relations import by_name
from symfat.symbolic.substitution import bound_in

Ranges = Mapping[Any, Sequence[Any]]
KERNEL = "formula"

_USUAL_SIZES = (1e-12, 1.0, 1e6)


def symbols_in(arguments: Any) -> list[sp.Symbol]:
    """Data is an `IndexedBase`."""
    symbols = list(arguments) if isinstance(arguments, list | tuple | sp.Tuple) else [arguments]
    are_symbols = all(isinstance(s, sp.Symbol | sp.IndexedBase) for s in symbols)
    if not symbols or not are_symbols or len(set(symbols)) < len(symbols):
        raise InputError(f"The arguments must be different SymPy symbols, such as (x, y), and not {arguments!r}.")
    return symbols


def exact(written: Any, what: str) -> Expr:
    """Each float is the decimal that was typed."""
    if not isinstance(written, Expr | int | float) or isinstance(written, sp.MatrixBase | sp.MatrixExpr):
        raise InputError(f"{what} must be one SymPy expression, not {type(written).__name__}.")
    expression = sp.S(written)
    decimals = {x: sp.Rational(repr(float(x)) if x._prec <= 53 else str(x)) for x in expression.atoms(sp.Float)}
    return expression.xreplace(decimals)


def ranges_in(over: Ranges | None, names: Mapping[Any, sp.Symbol]) -> dict[sp.Symbol, tuple[Expr, ...]]:
    """`names` are all that a key, or a symbol in an end, may be."""
    ranges = {}
    for key, ends in (over or {}).items():
        if key not in names:
            raise InputError(f"over= has a range for {key}, which is not an argument.")
        if not isinstance(ends, list | tuple) or len(ends) not in (2, 3):
            raise InputError(f"The range of {key} must be (low, high) or (low, centre, high).")
        written = [sp.S(end) if isinstance(end, float) else exact(end, f"An end of the range of {key}") for end in ends]
        if not all(end.free_symbols <= set(names) and not end.has(sp.oo, -sp.oo, sp.nan) for end in written):
            raise InputError(f"The ends of the range of {key} must be finite, and in terms of the other arguments.")
        if written[0].is_number and written[-1].is_number and not written[0] < written[-1]:
            raise InputError(f"The range of {key} must rise, from low to high.")
        ranges[names[key]] = tuple(end.xreplace({s: names[s] for s in end.free_symbols}) for end in written)
    return ranges


def _domain(symbol: sp.Symbol, ends: Sequence[Any], is_bound: bool) -> "str | sp.Interval":
    """From the symbol's assumptions. A range that is given can add its sign, or that it lies below 1."""
    low, high = (
        (sp.S(end) if isinstance(end, int | float | Expr) else sp.nan for end in (*ends[:1], *ends[-1:]))
        if ends
        else (sp.nan,) * 2
    )
    if symbol.is_integer and (symbol.is_nonnegative or is_bound):
        return "count" if symbol.is_positive else "index"
    if symbol.is_positive or low.is_positive:
        return "probability" if high.is_number and (1 - high).is_positive else "positive"
    if symbol.is_nonpositive or high.is_negative:
        return sp.Interval(-sp.oo, 0, right_open=bool(symbol.is_negative or high.is_negative))
    return "nonnegative" if symbol.is_nonnegative or low.is_zero else "real"


@contextmanager
def in_plain_words() -> Iterator[None]:
    """Somebody with one formula has no file, no step and no kernel's name."""
    try:
        yield
    except InputError as refusal:
        text = re.sub(rf".*the kernel {KERNEL} cannot be made. It\b", "The formula", str(refusal))
        text = re.sub(rf".*the kernel {KERNEL} cannot be made. ", "", text)
        raise type(refusal)(re.sub(rf".*the kernel {KERNEL} ", "The formula ", text)) from None


def formula_in(paper: Derivation) -> Formula:
    with in_plain_words():
        return formula_of(paper, KERNEL)


def _equation(expression: Any, solve_for: Any) -> Expr:
    """The two sides. An expression that is solved for a symbol is taken to be 0."""
    if not isinstance(solve_for, sp.Symbol):
        raise InputError(f"solve_for= must be a SymPy symbol, not {solve_for!r}.")
    sides = expression.args if isinstance(expression, sp.Equality) else getattr(expression, "sides", (expression, 0))
    return sp.Tuple(*(exact(side, "A side of the equation") for side in sides))


def derivation_of(
    arguments: Any,
    expression: Any,
    over: Ranges | None,
    anywhere: bool = False,
    solve_for: Any = None,
    guarded: bool = False,
) -> Derivation:
    """For use `anywhere`, the ranges do not narrow the domains."""
    formula = exact(expression, "The formula") if solve_for is None else _equation(expression, solve_for)
    if solve_for in symbols_in(arguments):
        raise InputError(f"{solve_for} is solved for, so it cannot be an argument.")
    symbols = [*symbols_in(arguments), *([] if solve_for is None else [solve_for])]
    if any(isinstance(argument, sp.IndexedBase) for argument in symbols):
        return _derivation_over_data(symbols_in(arguments), formula, over, anywhere, solve_for)
    for base in sorted(formula.atoms(sp.IndexedBase), key=str):
        raise InputError(f"The formula depends on {base}, which is not among the arguments.")
    for loose in (*by_name(formula.free_symbols - set(symbols)), *formula.atoms(AppliedUndef)):
        twin = " A symbol of that name with other assumptions is." * any(str(loose) == s.name for s in symbols)
        raise InputError(f"The formula depends on {loose}, which is not among the arguments.{twin}")
    indices = {k for series in formula.atoms(sp.Sum) for k in series.variables if not k.is_integer}
    formula = formula.xreplace({k: sp.Symbol(k.name, integer=True) for k in indices - set(symbols)})
    if formula.has(sp.I, sp.zoo, sp.nan):
        raise InputError("The formula must be real, and symfat takes every symbol as real.")
    given = {
        key if isinstance(key, sp.Symbol) else next((s for s in symbols if s.name == key), key): ends
        for key, ends in (over or {}).items()
    }
    ranges_in(given, dict(zip(symbols, symbols, strict=True)))
    paper = Derivation("lambdified", "A formula")
    bound = by_name(bound_in(formula) - set(symbols))
    names = unique((re.sub(r"\W", "_", identifier(x.name)) for x in (*symbols, *bound)), lambda name: name == "value")
    spans = {x: () if anywhere and x != solve_for else given.get(x, ()) for x in (*symbols, *bound)}
    own = {
        x: paper.symbol(name, x.name, domain=_domain(x, spans[x], x in bound))
        for x, name in zip(spans, names, strict=True)
    }
    parameters = [own[symbol] for symbol in symbols if symbol != solve_for]
    usual = {
        x: _USUAL_SIZES for x in parameters if paper.quantities[x].domain.interval == sp.Interval.open(0, math.inf)
    }
    ranges, written = usual | ranges_in(given, own), formula.xreplace(own)
    if solve_for is None:
        step = paper.assume("1", Eq(paper.symbol("value", "the formula", domain="real"), written))
    else:
        ends = ranges.get(own[solve_for], ())
        bracket = [
            sp.Rel(own[solve_for], sp.nsimplify(ends[end], rational=True), op)
            for end, op in ((0, ">"), (-1, "<"))
            if ends
        ]
        step = paper.assume("1", Eq(*written), given=[bound for bound in bracket if bound != sp.true])
    paper.kernel(KERNEL, step, parameters, "The formula", over=ranges, guarded=guarded, solve_for=own.get(solve_for))
    return paper


def _derivation_over_data(
    arguments: list[Any], formula: Expr, over: Ranges | None, anywhere: bool, solve_for: Any
) -> Derivation:
    """A symbol in an index or in the end of a range is a whole number, and a count need not be an argument."""
    if solve_for is not None or formula.has(sp.I, sp.zoo, sp.nan):
        raise InputError("A formula over data must be real, and takes no solve_for=.")
    formula = formula.xreplace({index: index.label for index in formula.atoms(sp.Idx)})
    arguments_by_name = {argument.name: argument for argument in arguments}
    given = {arguments_by_name.get(key, key): ends for key, ends in (over or {}).items()}
    ranges = [limits for node in formula.atoms(sp.Sum, sp.Product) for limits in node.limits]
    indices = [index for element in formula.atoms(sp.Indexed) for index in element.indices]
    wholes = sp.Tuple(*ranges, *indices).atoms(sp.Symbol)
    paper = Derivation("lambdified", "A formula")
    everything = list(dict.fromkeys((*arguments, *by_name(wholes))))
    names = unique((re.sub(r"\W", "_", identifier(x.name)) for x in everything), lambda name: name in ("value", "k_"))
    index, own = paper.symbol("k_", "index", domain="count"), {}
    for x, name in zip(everything, names, strict=True):
        domain = "index" if x in wholes else _domain(x, () if anywhere else given.get(x, ()), False)
        is_data = isinstance(x, sp.IndexedBase)
        own[x] = paper.function(name, index, x.name, 1, domain) if is_data else paper.symbol(name, x.name, 1, domain)
    for element in sorted(formula.atoms(sp.Indexed), key=str):
        if element.base not in own or len(element.indices) != 1:
            raise InputError(f"{element.base} must be among the arguments, and have one index.")
    scalars = {x: own[x] for x in everything if isinstance(x, sp.Symbol)}
    written = formula.xreplace(
        {e: own[e.base](e.indices[0].xreplace(scalars)) for e in formula.atoms(sp.Indexed)} | scalars
    )
    for loose in (*by_name(written.free_symbols - set(scalars.values())), *formula.atoms(AppliedUndef)):
        raise InputError(f"The formula depends on {loose}, which is not among the arguments.")
    step = paper.assume("1", Eq(paper.symbol("value", "the formula", domain="real"), written))
    parameters = [own[argument] for argument in arguments]
    paper.kernel(KERNEL, step, parameters, "The formula", over=ranges_in(given, {x: own[x] for x in arguments}))
    return paper
