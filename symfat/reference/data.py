"""Reference values of a formula over data, in balls. They come from the derived form, term by term."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Any

import mpmath
import numpy as np
import sympy as sp
from flint import arb, ctx
from sympy import Expr

from symfat.formulas import Formula
from symfat.formulas.data.elements import REDUCTIONS, DataProduct, DataSum, Element, data_parts
from symfat.numeric.arithmetic import BALLS, MPMATH, Arithmetic, NoValue, Number
from symfat.numeric.evaluation import Evaluator, compare, evaluator
from symfat.reference.values import LARGEST, SMALLEST, Reference, midpoint
from symfat.symbolic.relations import Relation
from symfat.symbolic.substitution import outermost, substitute

# For each argument, a number or a list of them.
Case = Sequence[Any]

_MOST_EXTRA_BITS = 1 << 13
_UNCERTIFIED_BITS = 2200
_STEP_BITS = 70
_STEEP = 2.0**50


def _element(array: dict[int, Number], index: Number) -> Number:
    try:
        return array[round(float(index))]
    except KeyError:
        raise ArithmeticError from None


def _reduction(node: Expr, symbols: tuple[sp.Symbol, ...], arithmetic: Arithmetic) -> Evaluator:
    """An inner sum that does not depend on the index is found once."""
    body, (index, *limits) = outermost(node)
    own = sp.Dummy(index.name, integer=True)
    body = substitute(body, {index: own})
    steady = {part: sp.Dummy(real=True) for part in _steady_parts(body, {own})}
    before = [evaluator(part, symbols, arithmetic) for part in steady]
    ends = [evaluator(end, symbols, arithmetic) for end in limits]
    term = evaluator(body.xreplace(steady), (*symbols, *steady.values(), own), arithmetic)

    def total(values: Sequence[Any]) -> Number:
        low, high = (round(float(end(values))) for end in ends)
        known = (*values, *(part(values) for part in before))
        terms = (term((*known, arithmetic.rational(i, 1))) for i in range(low, high + 1))
        if isinstance(node, sp.Product):
            return math.prod(terms, start=arithmetic.rational(1, 1))
        return sum(terms, arithmetic.rational(0, 1))

    return total


def _steady_parts(body: Expr, indices: set[sp.Symbol]) -> Iterator[Expr]:
    return (part for part in data_parts(body) if isinstance(part, REDUCTIONS) and not part.free_symbols & indices)


@lru_cache(maxsize=2)
def _over_data(arithmetic: Arithmetic) -> Arithmetic:
    def element(node: Expr, symbols: tuple[sp.Symbol, ...], arithmetic: Arithmetic) -> Evaluator:
        place, index = symbols.index(node.args[0]), evaluator(node.args[1], symbols, arithmetic)
        return lambda values: _element(values[place], index(values))

    return replace(arithmetic, operators={DataSum: _reduction, DataProduct: _reduction, Element: element})


class DataPoint:
    """A formula at one case of its arguments."""

    def __init__(self, formula: Formula, case: Case) -> None:
        assert formula.data is not None
        self.formula, self.case, self._data = formula, case, formula.data
        self._symbols = (*formula.symbols, *self._data.symbols)
        lengths = {a.length: len(case[formula.symbols.index(a.symbol)]) for a in self._data.arrays}
        self._sizes: list[Any] = [
            *lengths.values(),
            *(float(value.xreplace(lengths)) for _, value in self._data.counts),
        ]
        self._balls = self._inputs(arb)

    def _inputs(self, number: Any) -> list[Any]:
        return [
            dict(enumerate(map(number, value), array.first)) if (array := self._data.array(symbol)) else number(value)
            for symbol, value in zip(self._symbols, (*self.case, *self._sizes), strict=True)
        ]

    def _ball(self, expression: Expr, inputs: Sequence[Any]) -> arb:
        return evaluator(expression, self._symbols, _over_data(BALLS))(inputs)

    def _truths(self, relation: Relation) -> Iterator[bool | None]:
        """One, or one for each element if it speaks of arrays."""
        places = [self._symbols.index(a.symbol) for a in self._data.arrays if a.symbol in _symbols_of(relation)]
        inputs = list(self._balls)
        for elements in zip(*(self._balls[place].values() for place in places), strict=False) if places else [()]:
            for place, element in zip(places, elements, strict=True):
                inputs[place] = element
            try:
                yield compare(self._ball(relation.left, inputs), relation.op, self._ball(relation.right, inputs))
            except ArithmeticError:
                yield None

    def broken_rule(self) -> Relation | None:
        """The first rule that is not certainly met."""
        with ctx.workprec(128):
            for rule in self.formula.rules:
                if not all(self._truths(rule)):
                    return rule
            for condition, breaches in self._data.conditions:
                if not self._is_met(breaches):
                    return condition
        return None

    def _is_met(self, breaches: Expr) -> bool:
        """A term that asks for a missing element breaks nothing, so each is tried alone."""
        if isinstance(breaches, sp.Sum):
            body, (index, *limits) = outermost(breaches)
            low, high = (round(float(self._ball(end, self._balls))) for end in limits)
            term = evaluator(body, (*self._symbols, index), _over_data(BALLS))
            return all(_is_zero_or_missing(term, [*self._balls, arb(i)]) for i in range(low, high + 1))
        return _is_zero_or_missing(evaluator(breaches, self._symbols, _over_data(BALLS)), self._balls)

    def holds(self, relation: Relation) -> bool | None:
        with ctx.workprec(128):
            return next(self._truths(relation))

    @property
    def expression(self) -> Expr:
        return next((edge.value for edge in self.formula.edges if self.holds(edge.condition)), self.formula.exact)

    def to_digits(self, digits: int) -> Reference:
        """The kernel's value at valid input, edges included."""
        if any(np.isnan(value).any() for value in self.case):
            return Reference(mpmath.nan, False, 0)
        return self.reference(math.ceil(digits * math.log2(10)) + 12)

    def reference(self, good_bits: int, scoring: bool = False) -> Reference:
        """When `scoring`, a value beyond the scored range is only located there, as 0 or an infinity."""
        expression, bits = self.expression, good_bits + 64
        if expression.is_infinite:
            return Reference(mpmath.mpf(float(expression)), True, 0)
        while bits <= good_bits + _MOST_EXTRA_BITS:
            with ctx.workprec(bits), mpmath.workprec(bits):
                try:
                    ball = self._ball(expression, self._balls)
                except ArithmeticError:
                    break
                except NoValue:
                    return self._uncertified(good_bits + _UNCERTIFIED_BITS)
                if ball.is_zero() or (abs(ball) < SMALLEST * 1e-10 and (scoring or ball.contains(0))):
                    return Reference(mpmath.mpf(0), scoring or ball.is_zero(), bits, bool(ball.contains(0)))
                if scoring and abs(ball) > LARGEST * 1e10:
                    return Reference(mpmath.inf if ball > 0 else -mpmath.inf, True, bits)
                if ball.is_finite() and ball.rel_accuracy_bits() > good_bits:
                    return Reference(midpoint(ball), True, bits)
            bits *= 4
        return Reference(mpmath.nan, False, bits)

    def _uncertified(self, bits: int) -> Reference:
        """Arb lacks a function, so mpmath takes far more bits than doubles can need."""
        with mpmath.workprec(bits):
            try:
                value = evaluator(self.expression, self._symbols, _over_data(MPMATH))(self._inputs(mpmath.mpf))
            except (ArithmeticError, ValueError):
                value = mpmath.nan
        return Reference(value, False, bits)

    def changes(self, reference: Reference) -> Iterator[float]:
        """|x df/dx| for each number that is rounded, by a difference far below double precision. Scalars come first."""
        bits = min(reference.bits, _UNCERTIFIED_BITS) + 2 * _STEP_BITS + 64
        number, arithmetic = (arb, BALLS) if reference.certified else (mpmath.mpf, MPMATH)
        function, inputs = evaluator(self.expression, self._symbols, _over_data(arithmetic)), self._inputs(number)
        with ctx.workprec(bits), mpmath.workprec(bits):
            here = function(inputs)
        rounded = [k for k, x in enumerate(self.formula.symbols) if not x.is_integer and x not in self._data.positions]
        slots: list[tuple[Any, int]] = [(inputs, k) for k in rounded if not isinstance(inputs[k], dict)]
        slots += [(inputs[k], index) for k in rounded if isinstance(inputs[k], dict) for index in inputs[k]]
        for holder, key in slots:
            sides, value = [], holder[key]
            with ctx.workprec(bits), mpmath.workprec(bits):
                for direction in (1, -1):
                    holder[key] = value * (1 + direction * number(2) ** -_STEP_BITS)
                    try:
                        change = abs(function(inputs) - here) * number(2) ** _STEP_BITS
                    except ArithmeticError:
                        continue
                    sides.append(float(change.abs_lower() if number is arb else change))
                    # A larger one may be a jump on this side, which excuses nothing.
                    if change < _STEEP * abs(here):
                        break
            holder[key] = value
            yield min(filter(math.isfinite, sides), default=0.0)


@lru_cache(maxsize=1024)
def _symbols_of(relation: Relation) -> set[sp.Symbol]:
    return relation.free_symbols


def _is_zero_or_missing(term: Evaluator, inputs: Sequence[Any]) -> bool:
    try:
        return bool(term(inputs).is_zero())
    except ArithmeticError:
        return True
