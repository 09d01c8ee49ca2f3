"""A call of `lambdify`, reduced to flat symbols and a flat list of formulas."""

import itertools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import sympy as sp
from sympy import Expr

from symfat import store
from symfat.errors import InputError
from symfat.pipeline.expressions import Ranges, Wanted, as_equation, require_arguments
from symfat.pipeline.lambdifying.arguments import Arguments, listed
from symfat.pipeline.lambdifying.results import ENTRY, Layout, layout_of
from symfat.pipeline.lambdifying.slopes import wanted_slope
from symfat.pipeline.lambdifying.spelling import as_sympy, is_truth, spelled, with_stand_ins
from symfat.runtime.compiler import toolchain

# These libraries are served by ball arithmetic alone.
WITHOUT_KERNELS = ("mpmath", "cmath")


@dataclass(frozen=True)
class Request:
    """All that the built code can depend on. The `symbols` that are in `data` stand for arrays."""

    symbols: tuple[sp.Symbol, ...]
    data: tuple[sp.Symbol, ...]
    entries: tuple[Wanted, ...]
    over: Ranges
    target: str
    solve_for: sp.Symbol | None

    def key(self) -> object:
        return store.digest(self, dummies_by_order=True), toolchain()


@dataclass(frozen=True)
class Interface:
    """How the caller's values become a request's, and its entries the result. `truths` has the Booleans by place."""

    arguments: Arguments
    layout: Layout
    truths: Mapping[int, Any]
    library: str


def read_call(
    args: Any, expr: Any, library: str, over: Ranges | None, target: str, solve_for: Any, derivatives: Any, order: int
) -> tuple[Request, Interface]:
    """Read what `lambdify` was given. Raises `InputError`."""
    given = listed(args)
    truths: dict[int, Any] = {}
    if solve_for is not None:
        equation = as_equation(expr, solve_for)
        arguments = Arguments(given, [equation])
        layout = ENTRY
        formulas = [sp.Tuple(*(spelled(with_stand_ins(side, arguments.stand_ins)) for side in equation))]
    else:
        arguments, layout, entries = _flattened(given, expr, library not in WITHOUT_KERNELS)
        truths = {place: entry for place, entry in enumerate(entries) if is_truth(entry)}
        formulas = [spelled(entry) for entry in entries]
    symbols = tuple(arguments.symbols)
    if solve_for in symbols:
        raise InputError(f"{solve_for} is solved for, so it cannot be an argument.")
    others = [] if solve_for is None else [solve_for]
    if arguments.data and len(formulas) == 1:
        # The end of a range over data may be left to the data's length.
        ranges = [limits for series in formulas[0].atoms(sp.Sum, sp.Product) for limits in series.limits]
        others += [count for _, _, end in ranges for count in end.free_symbols]
    for formula in formulas:
        require_arguments(formula, (*symbols, *others))
    slopes = _slopes(derivatives, order, arguments)
    if slopes and truths:
        raise InputError(
            "A truth has no derivative. Leave out derivatives=, or make that result a function of its own."
        )
    wanted = tuple(wanted_slope(formula, slope) for slope in ((), *slopes) for formula in formulas)
    if slopes:
        layout = Layout("tuple", (layout,) * (1 + len(slopes)))
    request = Request(symbols, tuple(arguments.data), wanted, _ranges(over, arguments), target, solve_for)
    return request, Interface(arguments, layout, truths, library)


def _flattened(given: list[Any], expr: Any, has_kernel: bool) -> tuple[Arguments, Layout, list[Any]]:
    """The arguments, and the result's entries in their symbols. Text, and a product of matrices, may hold several."""
    names = {symbol.name: symbol for symbol in sp.flatten(given) if isinstance(symbol, sp.Symbol | sp.IndexedBase)}
    layout, entries = _expanded(*_parts(expr), lambda entry: as_sympy(entry, names, has_kernel))
    arguments = Arguments(given, entries)
    return arguments, *_expanded(layout, entries, lambda entry: with_stand_ins(entry, arguments.stand_ins))


def _parts(result: Any) -> tuple[Layout, list[Any]]:
    entries: list[Any] = []
    return layout_of(result, entries), entries


def _expanded(layout: Layout, entries: list[Any], change: Any) -> tuple[Layout, list[Any]]:
    """Change each entry. One that turns into a list or a matrix is replaced by the entries of that."""
    changed = map(change, entries)
    flat: list[Any] = []

    def visit(part: Layout) -> Layout:
        if part.kind == "entry":
            return layout_of(next(changed), flat)
        if part.kind != "text" and part.detail is not None:
            flat.extend(itertools.islice(changed, int(sp.prod(part.detail))))
        return Layout(part.kind, tuple(map(visit, part.parts)), part.detail)

    layout = visit(layout)
    return layout, [as_sympy(entry, {}) if not isinstance(entry, sp.Basic) else entry for entry in flat]


def _slopes(derivatives: Any, order: int, arguments: Arguments) -> list[tuple[sp.Symbol, ...]]:
    """The variables of each derivative, in the order of `paper.kernel`."""
    variables = [arguments.stand_ins.get(variable, variable) for variable in listed(derivatives or ())]
    numbers = set(arguments.symbols) - set(arguments.data)
    if order not in (1, 2) or not set(variables) <= numbers or len(set(variables)) < len(variables):
        raise InputError("derivatives= lists arguments that are numbers, each once, and order= is 1 or 2.")
    if order == 2 and not variables:
        raise InputError("order=2 needs derivatives=, the arguments to differentiate by.")
    return [slope for k in range(1, order + 1) for slope in itertools.combinations_with_replacement(variables, k)]


def _ranges(over: Ranges | None, arguments: Arguments) -> Ranges:
    if over is not None and not isinstance(over, Mapping):
        raise InputError(f"over= must map arguments to ranges, as {{x: (1, 2)}} does, and not be {over!r:.40}.")
    stand_ins = arguments.stand_ins

    def symbols_for(key: Any) -> Sequence[Any]:
        """A range for an array or a matrix is that of each element."""
        if isinstance(key, str):
            return [next((symbol for symbol in arguments.symbols if symbol.name == key), key)]
        if isinstance(key, sp.IndexedBase):
            elements = (own for old, own in stand_ins.items() if isinstance(old, sp.Indexed) and old.base == key)
            return [own if own.is_Symbol else own.args[0] for own in elements] or [key]
        return (
            list(stand_ins[key]) if isinstance(key, sp.MatrixSymbol) and key in stand_ins else [stand_ins.get(key, key)]
        )

    def in_symbols(ends: Any) -> Any:
        if not isinstance(ends, list | tuple):
            return ends
        return tuple(end.xreplace(stand_ins) if isinstance(end, Expr) else end for end in ends)

    return {symbol: in_symbols(ends) for key, ends in (over or {}).items() for symbol in symbols_for(key)}
