"""Plain SymPy expressions as a derivation, with a kernel for each."""

import keyword
import math
import re
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import sympy as sp
from sympy import Expr
from sympy.core.function import AppliedUndef

from symfat.codegen.names import identifier, unique
from symfat.errors import InputError
from symfat.formulas import Formula, formula_of
from symfat.formulas.data.elements import Element
from symfat.symbolic import Derivation, Eq
from symfat.symbolic.quantities import Domain
from symfat.symbolic.relations import by_name
from symfat.symbolic.substitution import bound_in

Ranges = Mapping[Any, Sequence[Any]]
KERNEL = "formula"

_USUAL_SIZES = (1e-12, 1.0, 1e6)
# Of a kernel in C.
MOST_ARGUMENTS = 32


@dataclass(frozen=True)
class Wanted:
    """A formula, or its derivative by the `variables`. For a root, the `expression` is the pair of sides.

    A derivative that has been taken already, for real arguments, has what was asked for as its `origin`.
    """

    expression: Expr
    variables: tuple[sp.Symbol, ...] = ()
    origin: "Wanted | None" = None

    def __str__(self) -> str:
        return str(sp.Derivative(self.expression, *self.variables) if self.variables else self.expression)


@dataclass(frozen=True)
class Written:
    """A derivation, with the name of each entry's kernel and the places of its arguments among the symbols."""

    paper: Derivation
    names: dict[Wanted, str]
    places: dict[Wanted, tuple[int, ...]]


def symbols_in(arguments: Any) -> list[sp.Symbol]:
    symbols = list(arguments) if isinstance(arguments, list | tuple | sp.Tuple) else [arguments]
    if not symbols or not all(isinstance(s, sp.Symbol) for s in symbols) or len(set(symbols)) < len(symbols):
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
        text = re.sub(rf".*the kernel {KERNEL}\w* cannot be made. It\b", "The formula", str(refusal))
        text = re.sub(rf".*the kernel {KERNEL}\w* cannot be made. ", "", text)
        raise type(refusal)(re.sub(rf".*the kernel {KERNEL}\w* ", "The formula ", text)) from None


def formula_in(paper: Derivation) -> Formula:
    with in_plain_words():
        return formula_of(paper, KERNEL)


def as_equation(expression: Any, solve_for: Any) -> Expr:
    """The two sides. An expression that is solved for a symbol is taken to be 0."""
    if not isinstance(solve_for, sp.Symbol):
        raise InputError(f"solve_for= must be a SymPy symbol, not {solve_for!r}.")
    sides = expression.args if isinstance(expression, sp.Equality) else getattr(expression, "sides", (expression, 0))
    return sp.Tuple(*(exact(side, "A side of the equation") for side in sides))


def require_arguments(formula: Expr, symbols: Sequence[sp.Symbol]) -> None:
    """Refuse a formula that depends on anything but the symbols."""
    for loose in (*sorted(formula.free_symbols - set(symbols), key=str), *formula.atoms(AppliedUndef)):
        sentences = [f"The formula depends on {loose}, which is not among the arguments."]
        if any(str(loose) == symbol.name for symbol in symbols):
            sentences.append("A symbol of that name with other assumptions is.")
        raise InputError(" ".join(sentences))


def derivation_of(
    arguments: Any,
    expression: Any,
    over: Ranges | None,
    anywhere: bool = False,
    solve_for: Any = None,
    guarded: bool = False,
) -> Derivation:
    """The derivation whose one kernel is a formula. For use `anywhere`, the ranges do not narrow the domains."""
    formula = exact(expression, "The formula") if solve_for is None else as_equation(expression, solve_for)
    symbols = symbols_in(arguments)
    require_arguments(formula, [*symbols, *([] if solve_for is None else [solve_for])])
    return written_as_derivation(
        symbols, [Wanted(formula)], over, solve_for, anywhere=lambda _: anywhere, guarded=lambda _: guarded
    ).paper


def written_as_derivation(
    symbols: Sequence[sp.Symbol],
    entries: Sequence[Wanted],
    over: Ranges | None,
    solve_for: sp.Symbol | None = None,
    data: Sequence[sp.Symbol] = (),
    takes_all: bool = True,
    anywhere: Callable[[Expr], bool] = lambda formula: False,
    guarded: Callable[[Expr], bool] = lambda formula: False,
) -> Written:
    """A derivation with a kernel for each entry.

    A kernel `takes_all` the symbols, or else those that it needs. Those in `data` stand for arrays. The ranges narrow
    the domains of a formula's symbols, unless it is for use `anywhere`.
    """
    unknowns = [] if solve_for is None else [solve_for]
    by_keyword = {symbol.name: symbol for symbol in reversed((*symbols, *unknowns))}
    given = {by_keyword.get(key, key) if isinstance(key, str) else key: ends for key, ends in (over or {}).items()}
    ranges = ranges_in(given, {symbol: symbol for symbol in (*symbols, *unknowns)})
    written = Written(Derivation("lambdified", "A formula"), {}, {})
    formulas = list(dict.fromkeys(wanted.expression for wanted in entries))
    keywords = dict(zip(symbols, _names(symbols, ()), strict=True))
    for number, formula in enumerate(formulas):
        name = KERNEL if len(formulas) == 1 else f"{KERNEL}_{number}"
        own = [wanted for wanted in entries if wanted.expression == formula]
        taken = _needed(formula, symbols, ranges)
        if takes_all and not data and len(symbols) <= MOST_ARGUMENTS:
            taken = list(symbols)
        request = _KernelRequest(
            name,
            formula,
            {keywords[symbol]: symbol for symbol in taken or symbols[:1]},
            list(dict.fromkeys(variable for wanted in own for variable in wanted.variables)),
            max(1, *(len(wanted.variables) for wanted in own)),
        )
        _add_kernel(written.paper, request, given, solve_for, data, anywhere(formula), guarded(formula))
        for wanted in own:
            written.names[wanted] = "_d_".join([name, *(keywords[variable] for variable in wanted.variables)])
            written.places[wanted] = tuple(symbols.index(symbol) for symbol in request.arguments.values())
    return written


@dataclass(frozen=True)
class _KernelRequest:
    name: str
    formula: Expr
    arguments: dict[str, sp.Symbol]
    derivatives: list[sp.Symbol]
    order: int


def _names(symbols: Sequence[sp.Symbol], taken: Collection[str]) -> list[str]:
    wanted = (re.sub(r"\W", "_", identifier(symbol.name)) for symbol in symbols)
    return unique(wanted, lambda name: name in taken or name == "value" or keyword.iskeyword(name))


def _needed(formula: Expr, symbols: Sequence[sp.Symbol], ranges: Mapping[sp.Symbol, Any]) -> list[sp.Symbol]:
    """The symbols of a formula, and those in the ends of their ranges."""
    needed = set(formula.free_symbols)
    for _ in ranges:
        needed |= {x for symbol in needed for end in ranges.get(symbol, ()) for x in end.free_symbols}
    return [symbol for symbol in symbols if symbol in needed]


def _add_kernel(
    paper: Derivation,
    request: _KernelRequest,
    over: Ranges,
    solve_for: sp.Symbol | None,
    data: Sequence[sp.Symbol],
    anywhere: bool,
    guarded: bool,
) -> None:
    formula, symbols = request.formula, [*request.arguments.values(), *([] if solve_for is None else [solve_for])]
    indices = {k for series in formula.atoms(sp.Sum, sp.Product) for k in series.variables if not k.is_integer}
    # What else is no argument is a count, which the data's length gives.
    indices |= {count for count in formula.free_symbols if not count.is_integer}
    formula = formula.xreplace({k: sp.Symbol(k.name, integer=True) for k in indices - set(symbols)})
    if formula.has(sp.I, sp.zoo, sp.nan):
        raise InputError("The formula must be real, and symfat takes every symbol as real.")
    given = {symbol: ends for symbol, ends in over.items() if symbol in symbols}
    bound = by_name((bound_in(formula) | formula.free_symbols) - set(symbols))
    spans = {x: () if anywhere and x != solve_for else given.get(x, ()) for x in (*symbols, *bound)}
    own: dict[sp.Symbol, Any] = {}
    for x, span in spans.items():
        domain = _domain(x, span, x in bound)
        if x in data:
            index = _declared(paper, sp.Symbol("index"), "index", ())
            (name,) = _names([x], [quantity.name for quantity in paper.quantities.values()])
            own[x] = paper.function(name, index, x.name, domain=domain)
        else:
            own[x] = _declared(paper, x, domain, own.values())
    parameters = {word: own[symbol] for word, symbol in request.arguments.items()}
    positive = sp.Interval.open(0, math.inf)
    usual = {x: _USUAL_SIZES for x in parameters.values() if paper.quantities[x].domain.interval == positive}
    ranges = usual | ranges_in(given, own)
    written = formula.xreplace({x: own[x] for x in own if x not in data})
    if data:
        written = written.replace(Element, lambda array, place: own[array](place))
    label = str(len(paper.kernels) + 1)
    if solve_for is None:
        value = paper.symbol("value" if label == "1" else f"value.{label}", "the formula", domain="real")
        step = paper.assume(label, Eq(value, written))
    else:
        ends = ranges.get(own[solve_for], ())
        bracket = [
            sp.Rel(own[solve_for], sp.nsimplify(ends[end], rational=True), op)
            for end, op in ((0, ">"), (-1, "<"))
            if ends
        ]
        step = paper.assume(label, Eq(*written), given=[bound for bound in bracket if bound != sp.true])
    paper.kernel(
        request.name,
        step,
        parameters,
        "The formula",
        over=ranges,
        guarded=guarded,
        solve_for=own.get(solve_for),
        derivatives=[own[variable] for variable in request.derivatives],
        order=request.order,
    )


def _declared(paper: Derivation, symbol: sp.Symbol, domain: "str | sp.Interval", in_use: Collection[Any]) -> Any:
    """The derivation's symbol for one of the caller's. Formulas share it, so that their common parts are alike."""
    for own, quantity in paper.quantities.items():
        is_alike = quantity.meaning == symbol.name and quantity.domain == Domain.parse(domain)
        if is_alike and not quantity.variables and own not in in_use and not quantity.name.startswith("value"):
            return own
    (name,) = _names([symbol], [quantity.name for quantity in paper.quantities.values()])
    return paper.symbol(name, symbol.name, domain=domain)
