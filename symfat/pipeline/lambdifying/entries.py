"""An entry's value without its kernel: for complex input, for a function that has no code, and in mpmath."""

import math
from collections.abc import Sequence
from contextlib import suppress
from functools import cache, lru_cache
from typing import Any

import mpmath
import numpy as np
import sympy as sp
from sympy import Expr

from symfat.errors import InputError
from symfat.formulas import Formula
from symfat.numeric.arithmetic import NoValue
from symfat.numeric.evaluation import holds_at
from symfat.numeric.precision import TURN, in_turn
from symfat.pipeline.expressions import Wanted
from symfat.pipeline.lambdifying.certified import AtASingularity, Certified, exact_number
from symfat.pipeline.lambdifying.domains import require_domain
from symfat.pipeline.lambdifying.limits import limit_at
from symfat.pipeline.lambdifying.parts import derivation_for, formula_for_anywhere
from symfat.pipeline.lambdifying.points import STEPS, exactly
from symfat.pipeline.lambdifying.requests import Request
from symfat.pipeline.lambdifying.slopes import slope_at
from symfat.reference.values import exact_value

_REAL_VALUED = (sp.re, sp.im, sp.Abs, sp.arg)
MOST_LIMITS_KEPT = 1024


def _may_be_complex(node: Any, sources: set[Any]) -> bool:
    if isinstance(node, (*_REAL_VALUED, sp.Rel)):
        return False
    return node in sources or any(_may_be_complex(part, sources) for part in node.args)


class Entry:
    """One entry without a kernel, or at a point that its kernel does not take."""

    def __init__(self, request: Request, wanted: Wanted) -> None:
        self._request, self._wanted = request, wanted
        self._asked = wanted.origin or wanted
        self.places = [place for place, symbol in enumerate(request.symbols) if self._asked.expression.has(symbol)]
        self._symbols = tuple(request.symbols[place] for place in self.places)
        self.certified = cache(self._certified)
        self._formula = cache(in_turn(lambda: formula_for_anywhere(request, wanted)))
        self._at_a_singularity = lru_cache(MOST_LIMITS_KEPT)(self._limit_at_a_singularity)
        self._limit = lru_cache(MOST_LIMITS_KEPT)(self._found_limit)

    @property
    def is_open(self) -> bool:
        expression = self._wanted.expression
        is_endless = any(series.has(sp.oo) for series in expression.atoms(sp.Sum))
        return self._request.solve_for is not None or is_endless or expression.has(sp.Integral)

    def _expression(self, not_real: tuple[sp.Symbol, ...] = ()) -> Expr:
        formula, variables = self._asked.expression, self._asked.variables
        return slope_at(formula, variables, not_real) if variables else formula

    def _certified_at(self, point: tuple[Any, ...], as_in_c: bool) -> Certified:
        """A derivative is taken anew for each set of arguments that are not real."""
        if self._asked.variables:
            pairs = zip(self._symbols, point, strict=True)
            if not_real := tuple(x for x, v in pairs if (sp.im(v) if isinstance(v, Expr) else v.imag) != 0):
                return self.certified(as_in_c, not_real)
        return self.certified(as_in_c)

    def _certified(self, as_in_c: bool, not_real: tuple[sp.Symbol, ...] = ()) -> Certified:
        if self._request.data and self._wanted.expression.has(*self._request.data):
            raise InputError(
                "A formula over indexed data is computed in real doubles alone. For complex data or more digits, use "
                '"cmath" or "mpmath" and sums of at most 32 terms between fixed ends, or write the elements out.'
            )
        if self.is_open:
            raise InputError("An integral, an infinite sum or a root is computed for real values alone.")
        return Certified(self._expression(not_real), self._symbols, as_in_c)

    def in_balls(self, values: Sequence[Any], always_complex: bool) -> Any:
        """The value for arrays of numbers, one point at a time. Of a real formula, what is not real is NaN."""
        expression, columns = self._wanted.expression, [values[place] for place in self.places]
        sources = {x for x, column in zip(self._symbols, columns, strict=True) if np.iscomplexobj(column)}
        if sources:
            expression = self._asked.expression
        if expression.is_Symbol and not (sources and self._asked.variables):
            column = columns[self._symbols.index(expression)]
            return column.astype(np.result_type(column, float))
        if expression.is_Rational and abs(expression) < 1e300 and not always_complex:
            return np.float64(expression.p / expression.q)
        if expression in (sp.oo, -sp.oo, sp.nan):
            return np.float64(expression)
        if self.is_open and not columns:
            return np.float64(self.in_mpmath(values, 53))
        is_complex = always_complex or _may_be_complex(expression, {sp.I, *sources})
        as_in_c = always_complex or bool(sources)
        self.certified(as_in_c)  # What balls cannot compute is refused, whatever the points are.
        shape = np.broadcast_shapes(*map(np.shape, columns))
        plain = [np.broadcast_to(np.ma.filled(column + 0.0, np.nan), shape) for column in columns]
        result = np.empty(shape, complex)
        for index in np.ndindex(shape):
            point = tuple(column[index].item() for column in plain)
            result[index] = self._double(point, as_in_c)
        return (result if is_complex else np.where(result.imag == 0, result.real, np.nan))[()]

    def at_exact_point(self, values: Sequence[Any], always_complex: bool) -> complex:
        """The value in doubles, for numbers that doubles do not hold."""
        point = tuple(values[place] for place in self.places)
        if self.is_open or self._wanted.expression in (sp.oo, -sp.oo, sp.nan):
            return complex(self.in_mpmath(values, 53))
        return self._double(point, always_complex or any(isinstance(v, complex) for v in point))

    def _double(self, point: tuple[Any, ...], as_in_c: bool) -> complex:
        if any(abs(value) == math.inf for value in point):
            return self._limit(point)
        try:
            return self._certified_at(point, as_in_c).double(point)
        except AtASingularity:
            return complex(self._at_a_singularity(point, 53))

    def _limit_at_a_singularity(self, point: tuple[Any, ...], bits: int) -> Any:
        exact = [exactly(value) for value in point]
        if all(number.is_real for number in exact):
            own = dict(zip(self._symbols, exact, strict=True))
            with suppress(ValueError, TypeError, NoValue):
                return self._without_rounding([own.get(x, sp.S.One) for x in self._request.symbols], bits)
        raise AtASingularity(f"The formula has no finite value at {point}, and no limit that symfat can establish.")

    def _without_rounding(self, values: Sequence[Any], bits: int) -> Any:
        """A reference takes binary numbers. So any other becomes a constant of the formula, times an argument of 1."""
        request, wanted = self._request, self._wanted
        factors = {request.symbols[place]: values[place] for place in self.places if not _is_binary(values[place])}
        if not factors:
            return self._from_the_formula(values, bits)
        units = {x: sp.Symbol(x.name, positive=True) for x in factors}
        scaled = {x: factor * units[x] for x, factor in factors.items()}
        wanted = Wanted(wanted.expression.xreplace(scaled), tuple(units.get(x, x) for x in wanted.variables))
        bracket = {
            x: tuple(end.xreplace(scaled) if isinstance(end, Expr) else end for end in ends)
            for x, ends in request.over.items()
            if x == request.solve_for or x == getattr(request.solve_for, "name", None)
        }
        symbols = tuple(units.get(x, x) for x in request.symbols)
        entry = Entry(Request(symbols, (), (wanted,), bracket, "auto", request.solve_for), wanted)
        at_one = [1.0 if x in factors else value for x, value in zip(request.symbols, values, strict=True)]
        scale = sp.Mul(*(factors.get(x, 1) for x in self._wanted.variables))
        value = entry._from_the_formula(at_one, bits)
        with TURN, mpmath.workprec(2 * bits):
            return value / mpmath.mpf(scale.evalf(mpmath.mp.dps))

    def _found_limit(self, point: tuple[Any, ...]) -> complex:
        if any(value != value for value in point):
            return math.nan
        return as_double(self._exact_limit(point))

    def _exact_limit(self, point: tuple[Any, ...]) -> Expr:
        if any(complex(value).imag for value in point):
            raise ValueError(f"There is no value at {point}: limits are taken along the real axis alone.")
        real = {x: x if x.is_real else sp.Dummy(x.name, real=True) for x in self._symbols}
        values = (value.real if isinstance(value, complex) else value for value in point)
        return limit_at(self._expression().xreplace(real), dict(zip(real.values(), values, strict=True)))

    def in_mpmath(self, values: Sequence[Any], bits: int) -> Any:
        """The value at one point, right to `bits`, and not yet rounded."""
        point = tuple(values[place] for place in self.places)
        if any(value != value or value is sp.nan for value in point) or self._wanted.expression is sp.nan:
            return mpmath.nan
        if self.is_open:
            may_break = self._wanted.expression.has(*STEPS) or _divides_by_a_sum(self._wanted.expression, self._symbols)
            return (self._without_rounding if may_break else self._from_the_formula)(values, bits)
        if self._wanted.expression.is_infinite or any(abs(value) == math.inf for value in point):
            limit = self._exact_limit(point) if point else self._wanted.expression
            return (
                mpmath.mpf(float(limit)) if limit.is_infinite else _joined(Certified(limit, (), False).value((), bits))
            )
        try:
            return _joined(self._certified_at(point, False).value(point, bits))
        except AtASingularity:
            return self._at_a_singularity(point, bits)

    def _from_the_formula(self, values: Sequence[Any], bits: int) -> Any:
        formula, places = self._formula() if self._symbols else self._with_an_argument()
        return _reference(formula, [values[place] for place in places] or [0.0], bits)

    def _with_an_argument(self) -> tuple[Formula, tuple[int, ...]]:
        """The formula of a constant, with an argument that it does not use, since a kernel needs one."""
        request = Request((sp.Symbol("unused", real=True),), (), (self._wanted,), {}, "auto", self._request.solve_for)
        return in_turn(formula_for_anywhere)(request, self._wanted)[0], ()


def _is_binary(value: Any) -> bool:
    return not isinstance(value, Expr) or bool(value.is_Rational and value.q & (value.q - 1) == 0)


def _divides_by_a_sum(formula: Expr, symbols: tuple[sp.Symbol, ...]) -> bool:
    """Whether a pole may lie at an argument other than 0."""
    bases = (power.base for power in formula.atoms(sp.Pow) if power.exp.is_negative)
    return any(base.has(sp.Add) and base.free_symbols <= set(symbols) for base in bases)


def _joined(parts: tuple[Any, Any]) -> Any:
    """Joined without rounding."""
    return parts[0] if parts[1] == 0 else mpmath.mp.make_mpc((parts[0]._mpf_, parts[1]._mpf_))


def as_double(number: Expr) -> complex:
    return float(number) if number.is_infinite else Certified(number, (), False).double(())


@in_turn
def _reference(formula: Formula, values: Sequence[Any], bits: int) -> Any:
    # A fraction is rounded far below any precision that a reference for an open form reaches.
    with mpmath.workprec(16 * bits + 2048):
        point = [mpmath.mpf(v.evalf(mpmath.mp.dps) if isinstance(v, Expr) else v) for v in values]
    at = dict(zip(formula.symbols, point, strict=True))
    for rule in (rule for rule in formula.rules if holds_at(rule, at) is False):
        raise ValueError(f"{tuple(values)} is outside the domain: the rule is {formula.describe(rule)}")
    found = exact_value(formula, formula.exact, point, bits + 12, scoring=False, ball_only=True)
    if mpmath.isnan(found.value) or (found.is_a_zero and not found.certified):
        raise ValueError(f"There is no trustworthy value at {tuple(values)}")
    return found.value


class InMpmath:
    """All entries at one point, each right to the last digit of mpmath's current precision."""

    def __init__(self, request: Request) -> None:
        derivation_for(request, [])  # It refuses ranges that make no sense.
        self._symbols = request.symbols
        self._entries = [Entry(request, wanted) for wanted in request.entries]
        for entry, wanted in zip(self._entries, request.entries, strict=True):
            if not entry.is_open and not wanted.expression.is_Atom:
                entry.certified(False)

    def __call__(self, values: Sequence[Any]) -> list[Any]:
        with TURN:
            point = [exact_number(value) for value in values]
            for symbol, value in zip(self._symbols, point, strict=True):
                require_domain(symbol, value)
            return [+entry.in_mpmath(point, mpmath.mp.prec) for entry in self._entries]
