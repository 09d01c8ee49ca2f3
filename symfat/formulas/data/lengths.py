"""How long a kernel's arrays must be, from the indices that its formula reaches."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import sympy as sp
from sympy import Expr

from symfat.errors import DoesNotApply
from symfat.formulas.data.elements import REDUCTIONS, Array, Data, Element
from symfat.symbolic.relations import Relation, by_name, distinct
from symfat.symbolic.substitution import outermost, symbols_of

Range = tuple[Expr, ...]

# Of a sum that no array's length limits.
_MOST_TERMS = 10**7


@dataclass(frozen=True)
class _Use:
    """An element, sum or product, with the ranges around it, outermost first. One in a case may not be needed."""

    node: Expr
    ranges: tuple[Range, ...]
    is_in_a_case: bool

    def extreme(self, value: Expr, direction: int) -> Expr:
        """The greatest value over the ranges if the direction is 1, and the least if it is -1."""
        for index, low, high in reversed(self.ranges):
            step = sp.expand(value).diff(index)
            if not step.is_Integer:
                raise DoesNotApply(f"{value} must move in even, whole steps with {index}, as {index} + 1 does.")
            value = sp.expand(value.xreplace({index: high if step * direction > 0 else low}))
        return value

    @property
    def moves(self) -> bool:
        return any(self.node.args[1].has(index) for index, _, _ in self.ranges)


def _uses(node: Any, ranges: tuple[Range, ...] = (), is_in_a_case: bool = False) -> Iterator[_Use]:
    if isinstance(node, (Element, *REDUCTIONS)):
        yield _Use(node, ranges, is_in_a_case)
    if isinstance(node, REDUCTIONS):
        body, limits = outermost(node)
        yield from _uses(body, (*ranges, limits), is_in_a_case)
    else:
        for argument in node.args:
            yield from _uses(argument, ranges, is_in_a_case or isinstance(node, sp.Piecewise))


def _positions_in(use: _Use) -> tuple[Expr, ...]:
    return use.node.args[1:] if isinstance(use.node, Element) else outermost(use.node)[1][1:]


def layout_of(formula: Expr, usual_first: Mapping[sp.Symbol, int], scalars: Sequence[sp.Symbol]) -> Data:
    """The arrays, their counts and the rules on their lengths.

    `usual_first` has each array's symbol, with its first index where the formula does not show that.
    """
    uses = list(_uses(formula))
    for position in (position for use in uses for position in _positions_in(use)):
        terms = sp.expand(position).as_coefficients_dict()
        if (
            position.has(Element, *REDUCTIONS)
            or not position.is_polynomial()
            or not all(c.is_Integer for c in terms.values())
        ):
            raise DoesNotApply(
                f"It has {position} as an index or as the end of a range. Over data, those must be finite sums of "
                "whole multiples of the indices and counts. Make that number an argument."
            )
    arrays = tuple(
        _array(
            symbol,
            first,
            [use for use in uses if use.node.args[0] == symbol and isinstance(use.node, Element)],
            scalars,
        )
        for symbol, first in usual_first.items()
    )
    counts: dict[sp.Symbol, Expr] = {}
    unsettled: set[sp.Symbol] = set()
    # An array that is read to its end says best what a count is.
    for array in sorted(arrays, key=lambda array: array.reached is not None):
        if array.size is not None and len(loose := array.size.free_symbols - {*scalars, *counts}) == 1:
            (count,) = loose
            rest = array.size - count
            if not rest.has(count):
                counts[count] = array.length - rest.xreplace(counts)
                unsettled |= {count} if array.reached else set()
    positions = by_name(symbols_of(*(p for use in uses for p in _positions_in(use))) & {*scalars, *counts})
    rules = [Relation(sp.floor(s, evaluate=False), ">=", s) for s in positions if not s.is_integer and s in scalars]
    for array in (array for array in arrays if array.size is not None):
        if array.reached and array.size not in unsettled:
            # The count is known without this array, so the elements that are never read may be left off.
            rules += [Relation(array.reached, "<=", array.length), Relation(array.length, "<=", array.size)]
        else:
            rules.append(Relation(array.size, "==", array.length))
    rules += [rule for use in uses for rule in _rules_of(use, arrays)]
    return Data(arrays, tuple(counts.items()), tuple(positions), distinct(rules), ())


def _array(symbol: sp.Symbol, usual_first: int, uses: list[_Use], scalars: Sequence[sp.Symbol]) -> Array:
    lows = [use.extreme(use.node.args[1], -1) for use in uses if not use.is_in_a_case or use.node.args[1].is_Symbol]
    numbers = [int(low) for low in lows if low.is_Integer]
    first = min(1, max(0, min(numbers))) if numbers else usual_first
    length = sp.Symbol(f"len({symbol.name})", integer=True, nonnegative=True)
    if not (reaches := [end - first + 1 for end in _last_indices(uses, lows, scalars)]):
        return Array(symbol, first, length, None)
    size, reached = sp.Max(*map(_whole_count, reaches)), sp.Max(*reaches)
    is_read_to_its_end = any(use.node.args[1] == size + first - 1 for use in uses) or size in (reached, *reaches)
    return Array(symbol, first, length, size, reached if first in lows and not is_read_to_its_end else None)


def _whole_count(reach: Expr) -> Expr:
    """A range that stops at n - 1 or n - r leaves out the last of n elements. It does not shorten the array."""
    terms = sp.Add.make_args(sp.expand(reach))
    added = [term for term in terms if not (term.is_number or term.could_extract_minus_sign())]
    if len(added) != 1 or not added[0].is_Symbol:
        return reach
    rest = sp.expand(reach) - added[0]
    return added[0] + sp.Max(0, rest.xreplace({x: sp.S(int(bool(x.is_positive))) for x in rest.free_symbols}))


def doubts_about_lengths(data: Data) -> Iterator[str]:
    """A product to n - 1 may be over all of n - 1 curvatures, or leave out the last of n lives."""
    for array in data.arrays:
        if array.reached and (array.size, array.length) in data.counts:
            yield (
                f"takes {array.size} as the length of {array.symbol}, and so reads only its first {array.reached} "
                f"elements. If it has no more than those, add {array.size} to the arguments."
            )


def _last_indices(uses: list[_Use], lows: list[Expr], scalars: Sequence[sp.Symbol]) -> list[Expr]:
    """Those of which the greatest is the last that is read. `lows` are the indices at which its ranges start."""
    moving = [use for use in uses if use.moves]
    moving = [use for use in moving if not use.is_in_a_case or use.node.args[1].is_Symbol] or moving
    ends = sorted({use.extreme(use.node.args[1], 1) for use in moving}, key=sp.default_sort_key)
    # Where one range stops and the next starts, as at the last failure of a censored sample, is not the end.
    ends = [end for end in ends if end + 1 not in lows or end.is_number] or ends
    # A single element is the last one if it lies beyond every range, or if no argument chooses it.
    singles = sorted({use.node.args[1] for use in uses if not use.moves}, key=sp.default_sort_key)
    if ends:
        ends += [index for index in singles if all((index - end).is_positive for end in ends)]
    elif not any(index.has(*scalars) for index in singles):
        ends = [index for index in singles if not index.is_number] or singles
    else:
        ends = [index for index in singles if index.free_symbols - set(scalars)]
    return [end for end in ends if not any((other - end).is_positive for other in ends)]


def _rules_of(use: _Use, arrays: tuple[Array, ...]) -> Iterator[Relation]:
    """An element in a case is looked for only when it is needed, and is NaN if it is not there."""
    if isinstance(use.node, Element):
        array = next(array for array in arrays if array.symbol == use.node.args[0])
        if not use.is_in_a_case:
            yield Relation(use.extreme(use.node.args[1], -1), ">=", sp.S(array.first))
            last = use.extreme(use.node.args[1], 1)
            if array.size is None or not ((array.reached or array.size) + array.first - 1 - last).is_nonnegative:
                yield Relation(last, "<=", array.last)
        return
    body, (index, low, high) = outermost(use.node)
    # SymPy reads a range that runs backward as the negative of another.
    yield Relation(use.extreme(high - low + 1, -1), ">=", sp.S.Zero)
    if not any(element.args[1].has(index) for element in body.atoms(Element)):
        terms = use.extreme(high - low + 1, 1)
        if not any(array.size is not None and (terms - array.size).is_number for array in arrays):
            yield Relation(terms, "<=", sp.S(_MOST_TERMS))
