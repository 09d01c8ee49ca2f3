"""A formula over data: its elements, its sums and products, and the plain expression that stands around them."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import sympy as sp
from sympy import Expr

from symfat.symbolic.open_forms import new_symbol
from symfat.symbolic.relations import Conditions, Relation

REDUCTIONS = (sp.Sum, sp.Product)


class _AsWritten:
    """SymPy's own constructor moves the cases of an inner sum outside that sum, index and all."""

    __slots__ = ()

    def __new__(cls, body: Expr, *ranges: Any) -> Any:
        for inner in ranges[:-1]:
            body = cls(body, inner)
        node = Expr.__new__(cls, sp.S(body), sp.Tuple(*ranges[-1]))
        node.is_commutative = True
        return node


class DataSum(_AsWritten, sp.Sum):  # type: ignore[misc]
    """A sum over one index."""

    __slots__ = ()


class DataProduct(_AsWritten, sp.Product):  # type: ignore[misc]
    """A product over one index."""

    __slots__ = ()


class Element(sp.Function):  # type: ignore[misc]
    """Element(x, i) is x(i), where the symbol x stands for an array and has the assumptions of its elements."""

    nargs = 2

    def _eval_is_real(self) -> bool:
        return True

    def _eval_is_positive(self) -> bool | None:
        return self.args[0].is_positive or None

    def _eval_is_nonnegative(self) -> bool | None:
        return self.args[0].is_nonnegative or None

    def _sympystr(self, printer: Any) -> str:
        return "{}({})".format(*map(printer._print, self.args))

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        text = r"{}\left({}\right)".format(*map(printer._print, self.args))
        return text if exp is None else f"{{{text}}}^{{{exp}}}"


@dataclass(frozen=True)
class Array:
    """An argument that is data. Its elements have the indices from `first`, and `length` stands for their number.

    `size` is the length that the formula's sums ask for, or None if it only picks out elements. If they read it
    from its start and stop short of that, `reached` is the number of elements that they read.
    """

    symbol: sp.Symbol
    first: int
    length: sp.Symbol
    size: Expr | None
    reached: Expr | None = None

    @property
    def last(self) -> Expr:
        return self.length + self.first - 1


@dataclass(frozen=True)
class Data:
    """What a formula knows of its data. In its rules, an array's symbol stands for each of its elements.

    `counts` are the symbols that are no arguments, each with its value in terms of a length. `positions` are those
    and the arguments that occur in an index or in the end of a range. `rules` keep each index within its array.
    `conditions` are what else the data must meet, each with an expression that is positive where it does not.
    """

    arrays: tuple[Array, ...]
    counts: tuple[tuple[sp.Symbol, Expr], ...]
    positions: tuple[sp.Symbol, ...]
    rules: Conditions
    conditions: tuple[tuple[Relation, Expr], ...]

    @property
    def symbols(self) -> tuple[sp.Symbol, ...]:
        """Those whose values follow from the arguments: the lengths, and then the counts."""
        return (*(array.length for array in self.arrays), *(count for count, _ in self.counts))

    def array(self, symbol: sp.Symbol) -> Array | None:
        return next((array for array in self.arrays if array.symbol == symbol), None)

    def in_lengths(self, relation: Relation) -> Relation:
        return relation.map(lambda side: side.xreplace(dict(self.counts)))


def data_parts(expression: Any) -> list[Expr]:
    """The elements, sums and products that stand inside no other."""
    if isinstance(expression, (Element, *REDUCTIONS)):
        return [expression]
    return sorted({part for argument in expression.args for part in data_parts(argument)}, key=sp.default_sort_key)


def abstracted(expression: Expr) -> tuple[Expr, dict[sp.Symbol, Expr]]:
    """The expression with a symbol for each of its `data_parts`, and what each symbol stands for."""
    parts: dict[sp.Symbol, Expr] = {}
    for part in data_parts(expression):
        assumptions = part.args[0].assumptions0 if isinstance(part, Element) else {"real": True}
        if isinstance(part, sp.Product) and part.function.is_positive:
            assumptions = {"positive": True}
        parts[new_symbol("part", sp.Tuple(expression, *parts), **assumptions)] = part
    return expression.xreplace({part: symbol for symbol, part in parts.items()}), parts


def about_elements(interior: Conditions, data: Data, elements: Iterable[tuple[sp.Symbol, Expr]]) -> Conditions:
    """The conditions, with those on all of an array's elements said of each symbol that stands for one."""
    arrays = {array.symbol for array in data.arrays}
    by_index: dict[Expr, dict[sp.Symbol, sp.Symbol]] = {}
    for symbol, element in elements:
        if isinstance(element, Element):
            by_index.setdefault(element.args[1], {})[element.args[0]] = symbol
    found = [condition for condition in interior if not condition.free_symbols & arrays]
    for symbols in by_index.values():
        found += [
            Relation(condition.left.xreplace(symbols), condition.op, condition.right.xreplace(symbols))
            for condition in interior
            if set() < condition.free_symbols & arrays <= set(symbols)
        ]
    return tuple(found)
