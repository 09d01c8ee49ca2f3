"""Definite integrals, each with a certificate.

An antiderivative is accepted only if its derivative is proved to be the integrand and it is proved
continuous over the range. Where it came from, SymPy included, does not matter.
"""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache

import sympy as sp
from sympy import Expr
from sympy.core.function import AppliedUndef
from sympy.integrals.manualintegrate import manualintegrate

from symfat.deadline import OutOfWork, allowance
from symfat.prover.algebra.complex_parts import CannotSplit, Splitter
from symfat.prover.algebra.decide import is_proved, is_zero, sign_of, strict_sign
from symfat.prover.calculus.antiderivatives import (
    by_parts_against_a_normal_law,
    exponential_antiderivative,
    gaussian_antiderivative,
    incomplete_antiderivatives,
    power_antiderivative,
    quadratic_root_antiderivatives,
)
from symfat.prover.calculus.continuity import divisors, is_continuous
from symfat.prover.calculus.definite_integrals import MOMENT, TableEntry, gauss_entries, table_entries
from symfat.prover.calculus.limits import limit_of
from symfat.prover.calculus.shapes import multiplied_out
from symfat.prover.calculus.spectra import area_of_a_spectrum
from symfat.prover.calculus.standard_ranges import in_other_variables
from symfat.prover.calculus.waves import Wave, wave_antiderivative, wave_entries, waves_of
from symfat.symbolic.complex_values import involves_complex
from symfat.symbolic.functions import KINKED, definition_of, elementary
from symfat.symbolic.relations import Conditions, Relation, is_whole
from symfat.symbolic.substitution import bound_in, is_undefined, substitute

# About a second. A search of SymPy's that takes longer seldom ends well.
_MOST_CALLS = 1_000_000
_SUMS_IN_DISGUISE = (sp.erf, sp.erfc, sp.sinh, sp.cosh)
_MOST_TERMS, _LONGEST_FRACTION = 40, 40
_POSITIVE, _REAL = sp.Dummy("x", positive=True), sp.Dummy("x", real=True)


def is_ordered(low: Expr, high: Expr, conditions: Conditions) -> bool:
    if low.is_infinite or high.is_infinite:
        return bool(low != sp.oo and high != -sp.oo)
    return sign_of(high - low, conditions) == 1


def inside(variable: sp.Symbol, low: Expr, high: Expr, conditions: Conditions) -> Conditions:
    """That the variable lies between the ends, if their order is proved."""
    if not is_ordered(low, high, conditions):
        return inside(variable, high, low, conditions) if is_ordered(high, low, conditions) else ()
    ends = (Relation(variable, ">", low), Relation(variable, "<", high))
    return tuple(end for end in ends if not end.right.is_infinite)


def integral_by_cases(
    integrand: Expr, x: sp.Symbol, low: Expr, high: Expr, conditions: Conditions, trusting: bool
) -> Expr:
    """Cut at each kink or jump whose place is known. A part with no certificate stays an `Integral`.

    The limits and the `conditions` must not mention `x`. Only if `trusting` may an end's limit be SymPy's.
    """
    if involves_complex(integrand):
        return _of_a_complex_value(integrand, x, low, high, conditions, trusting)
    cases = integrand.replace(
        lambda node: isinstance(node, KINKED) and node.has(x), lambda node: node.rewrite(sp.Piecewise, deep=False)
    )
    for test in sorted(cases.atoms(sp.Rel), key=sp.default_sort_key):
        relation = Relation.of(test)
        slope = relation.gap.diff(x)
        is_linear = not slope.has(x) and not test.free_symbols & bound_in(cases)
        if not (relation.is_inequality and is_linear) or not (rising := strict_sign(slope, conditions)):
            continue
        cut, late = -relation.gap.subs(x, 0) / slope, sp.true if rising == 1 else sp.false
        before, after = cases.xreplace({test: ~late}), cases.xreplace({test: late})
        if is_ordered(low, cut, conditions) and is_ordered(cut, high, conditions):
            parts = (before, x, low, cut), (after, x, cut, high)
            return sp.Add(*(integral_by_cases(*part, conditions, trusting) for part in parts))
        for branch, beyond_the_cut in ((after, low - cut), (before, cut - high)):
            if is_ordered(low, high, conditions) and sign_of(beyond_the_cut, conditions) in (0, 1):
                return integral_by_cases(branch, x, low, high, conditions, trusting)
    value = _integral_of(integrand, x, low, high, conditions, trusting)
    return sp.Integral(integrand, (x, low, high)) if value is None else value


def _of_a_complex_value(
    integrand: Expr, x: sp.Symbol, low: Expr, high: Expr, conditions: Conditions, trusting: bool
) -> Expr:
    """Part by part, where each part of a complex parameter is one more real parameter."""
    as_it_is = sp.Integral(integrand, (x, low, high))
    try:
        parts = sp.Tuple(*Splitter((*conditions, *inside(x, low, high, conditions)), is_proved)(integrand))
    except CannotSplit:
        return as_it_is
    constants = sorted((part for part in parts.atoms(sp.re, sp.im) if not part.has(x)), key=sp.default_sort_key)
    names = {part: sp.Dummy(real=True) for part in constants}
    parts, ends = parts.xreplace(names), sp.Tuple(low, high).xreplace(names)
    if involves_complex(parts) or any(call.has(x) for call in parts.atoms(AppliedUndef)):
        return as_it_is
    region = tuple(condition.map(lambda side: side.xreplace(names)) for condition in conditions)
    real, imaginary = (integral_by_cases(part, x, ends[0], ends[1], region, trusting) for part in parts)
    if imaginary != 0 and (real.is_infinite or imaginary.is_infinite):
        return as_it_is
    return (real + sp.I * imaginary).xreplace({name: part for part, name in names.items()})


@lru_cache(maxsize=4096)
def _integral_of(
    integrand: Expr, variable: sp.Symbol, low: Expr, high: Expr, conditions: Conditions, trusting: bool
) -> Expr | None:
    """The integral in closed form, or None if no certificate is found."""
    if low == high or is_zero(integrand, (*conditions, *inside(variable, low, high, conditions)), splits=0):
        return sp.S.Zero
    if any(call.has(variable) for call in integrand.atoms(AppliedUndef)):
        return None
    if not is_ordered(low, high, conditions) and is_ordered(high, low, conditions):
        reverse = _integral_of(integrand, variable, high, low, conditions, trusting)
        return None if reverse is None else -reverse
    integral, integrand = _posed(integrand, variable, low, high, conditions, trusting)
    if not is_continuous(integrand, integral.x, integral.region):
        # These show for themselves that there is no pole in the range.
        careful = (integral.as_a_spectrum, integral.wave_by_wave, integral.by_symmetry, integral.by_a_change)
        return _first_value(integrand, *careful)
    # SymPy's searches are slow, so our own ways come first, also term by term.
    ways = (integral.by_our_own_ways, integral.by_symmetry, integral.by_search, integral.by_a_change)
    return _first_value(integrand, *ways)


def integral_in_terms_of(
    models: Iterable[Expr], integrand: Expr, variable: sp.Symbol, low: Expr, high: Expr, conditions: Conditions
) -> Expr | None:
    """The integral by Euler's formula for Gauss's function, or from a multiple of a model that is an antiderivative.

    That function has too many equal forms to choose among, so it is brought in only where a claim has it already.
    """
    if not is_ordered(low, high, conditions) or involves_complex(integrand):
        return None
    integral, integrand = _posed(integrand, variable, low, high, conditions, trusting=False)
    if not is_continuous(integrand, integral.x, integral.region):
        return None
    value = integral.from_models(integrand, (elementary(substitute(model, {variable: integral.x})) for model in models))
    return integral.by_eulers_integral(integrand) if value is None else value


def _posed(
    integrand: Expr, variable: sp.Symbol, low: Expr, high: Expr, conditions: Conditions, trusting: bool
) -> tuple["_Integral", Expr]:
    """The range, and the integrand in that range's own variable."""
    from_zero_up = is_ordered(low, high, conditions) and sign_of(low, conditions) in (0, 1)
    x = _POSITIVE if from_zero_up else _REAL
    integrand = elementary(substitute(integrand, {variable: x}))
    # A change of variable leaves logarithms of exponentials, which hide a Gaussian.
    integrand = integrand.replace(lambda n: isinstance(n, sp.log) and n.has(sp.exp) and n.has(x), sp.expand_log)
    region = (*conditions, *inside(x, low, high, conditions), *[Relation(x, ">", sp.S.Zero)] * from_zero_up)
    return _Integral(x, low, high, conditions, region, trusting), integrand


def _first_value(integrand: Expr, *ways: Callable[[Expr], Expr | None]) -> Expr | None:
    return _first_of(way(integrand) for way in ways)


def _total(values: Iterable[Expr | None]) -> Expr | None:
    """The sum of the integrals of terms, if each has one that is finite."""
    found = []
    for value in values:
        if value is None or value.has(sp.oo, -sp.oo):
            return None
        found.append(value)
    return sp.Add(*found)


@dataclass(frozen=True)
class _Integral:
    """Ways to integrate over one range. `region` is the `conditions` with x inside that range."""

    x: sp.Symbol
    low: Expr
    high: Expr
    conditions: Conditions
    region: Conditions
    trusting: bool

    def by_our_own_ways(self, integrand: Expr) -> Expr | None:
        ways = (self.directly, self.wave_by_wave, self.with_logarithms, self.term_by_term, self.as_a_spectrum)
        return _first_value(integrand, *ways)

    def directly(self, integrand: Expr) -> Expr | None:
        is_gaussian = gaussian_antiderivative(integrand, self.x) is not None
        value = None if is_gaussian else self._from_the_table(integrand)
        if value is None and (parts := by_parts_against_a_normal_law(integrand, self.x)) is not None:
            candidate, left_over = parts
            rest = sp.S.Zero if left_over == 0 else self._from_the_table(left_over)
            if rest is not None and (main := self._certified(integrand - left_over, iter([candidate]))) is not None:
                return main + rest
        return self._certified(integrand, self._guesses(integrand)) if value is None else value

    def term_by_term(self, integrand: Expr) -> Expr | None:
        x = self.x
        terms = multiplied_out(integrand.replace(lambda n: isinstance(n, _SUMS_IN_DISGUISE), definition_of), x)
        if len(terms) == 1 and (fractions := _partial_fractions(integrand, x)):
            terms = [part for fraction in fractions for part in multiplied_out(fraction, x)]
        if terms == [integrand] or len(terms) > _MOST_TERMS:
            return None
        return _total(self.directly(term) if is_continuous(term, x, self.region) else None for term in terms)

    def wave_by_wave(self, integrand: Expr) -> Expr | None:
        """A Fourier integral over an endless range, from the table of such."""
        x = self.x
        if self.high != sp.oo or self.low not in (0, -sp.oo) or (waves := waves_of(integrand, x)) is None:
            return None
        if not is_zero(integrand - sp.Add(*(wave.at(x) for wave in waves)), self.region):
            return None
        if self.low == 0 and all(wave.amplitude.is_rational_function(x) for wave in waves):
            whole, extended = _posed(integrand, x, -sp.oo, sp.oo, self.conditions, self.trusting)
            is_even = is_zero(extended - extended.xreplace({whole.x: -whole.x}), self.conditions)
            value = whole.wave_by_wave(extended) if is_even else None
            return None if value is None else value / 2
        return _total(map(self._of_a_wave, waves))

    def _of_a_wave(self, wave: Wave) -> Expr | None:
        x, low, high = self.x, self.low, self.high
        if (value := self._from_entries(wave.at(x), wave_entries(wave, x, low, high))) is not None:
            return value
        if wave.frequency == 0:
            return self.directly(wave.at(x)) if is_continuous(wave.at(x), x, self.region) else None
        fractions = _partial_fractions(wave.amplitude, x)
        if len(fractions) < 2 or not is_zero(wave.amplitude - sp.Add(*fractions), self.region):
            return None
        parts = (wave._replace(amplitude=fraction) for fraction in fractions)
        return _total(self._from_entries(part.at(x), wave_entries(part, x, low, high)) for part in parts)

    def with_logarithms(self, integrand: Expr) -> Expr | None:
        """Terms with a factor log(x)**n, as derivatives of an entry of the table in the power of x."""
        x = self.x
        if not x.is_positive or self.low != 0 or not any(call.has(x) for call in integrand.atoms(sp.log)):
            return None
        terms = multiplied_out(integrand.replace(sp.log, lambda argument: sp.expand_log(sp.log(argument))), x)
        return _total(map(self._of_a_logarithmic_term, terms)) if len(terms) <= _MOST_TERMS else None

    def _of_a_logarithmic_term(self, term: Expr) -> Expr | None:
        x = self.x
        order = sp.S(term.as_powers_dict().get(sp.log(x), 0))
        if not (order.is_Integer and order > 0):
            return self.directly(term) if is_continuous(term, x, self.region) else None
        value = self._from_the_table(term / sp.log(x) ** order * x**MOMENT)
        if value is None:
            return None
        value = value.diff(MOMENT, order).subs(MOMENT, 0)
        return None if is_undefined(value) or value.has(sp.Derivative, sp.Subs) else value

    def as_a_spectrum(self, integrand: Expr) -> Expr | None:
        if self.high != sp.oo or self.low not in (0, -sp.oo):
            return None
        area = area_of_a_spectrum(integrand, self.x, self.conditions)
        return area / 2 if area is not None and self.low == 0 else area

    def by_a_change(self, integrand: Expr) -> Expr | None:
        return _first_of(other.by_our_own_ways(changed) for other, changed in self._in_other_variables(integrand))

    def by_eulers_integral(self, integrand: Expr) -> Expr | None:
        forms = ((self, integrand), *self._in_other_variables(integrand))
        return _first_of(other._from_entries(f, gauss_entries(f, other.x, other.low, other.high)) for other, f in forms)

    def _in_other_variables(self, integrand: Expr) -> Iterator[tuple["_Integral", Expr]]:
        if is_ordered(self.low, self.high, self.conditions):
            for changed in in_other_variables(integrand, self.x, self.low, self.high, self.conditions):
                other, posed = _posed(*changed, self.conditions, self.trusting)
                if is_continuous(posed, other.x, other.region):
                    yield other, posed

    def from_models(self, integrand: Expr, models: Iterable[Expr]) -> Expr | None:
        """By an antiderivative that is a constant multiple of one of the models."""
        models = list(models)
        if (value := self._certified(integrand, iter(models))) is not None:
            return value
        multiples = ((self._multiple(integrand, model.diff(self.x)), model) for model in models)
        return self._certified(integrand, (multiple * model for multiple, model in multiples if multiple is not None))

    def by_symmetry(self, integrand: Expr) -> Expr | None:
        """The whole line as two halves, each of which has to converge."""
        if (self.low, self.high) != (-sp.oo, sp.oo):
            return None
        region = (*self.conditions, Relation(_POSITIVE, ">", sp.S.Zero))
        half = replace(self, x=_POSITIVE, low=sp.S.Zero, region=region)
        sides = [integrand.xreplace({self.x: sign * _POSITIVE}) for sign in (1, -1)]
        if not all(is_continuous(side, _POSITIVE, region) for side in sides):
            return None
        values = [value if (value := half.directly(side)) is not None else half.term_by_term(side) for side in sides]
        return None if any(value is None or value.has(sp.oo, -sp.oo) for value in values) else sp.Add(*values)

    def by_search(self, integrand: Expr) -> Expr | None:
        if wave_antiderivative(integrand, self.x) is not None:
            # That one has been tried, and SymPy takes seconds to find the same.
            return None
        return self._certified(integrand, _searched(integrand, self.x))

    def _multiple(self, integrand: Expr, model: Expr) -> Expr | None:
        """The constant by which the model has to be multiplied, if there is one."""
        inner = sp.S.One if self.low.is_infinite or self.high.is_infinite or self.low == 0 != self.high else self.low
        for place in (inner, sp.S.Half, (self.low + self.high) / 2):
            multiple = sp.powsimp(integrand / model).subs(self.x, place)
            if not multiple.has(sp.nan, sp.zoo, sp.oo, -sp.oo) and is_zero(integrand - multiple * model, self.region):
                return multiple
            if not multiple.has(sp.nan, sp.zoo, sp.I) and multiple != 0:
                break
        return None

    def _from_the_table(self, integrand: Expr) -> Expr | None:
        return self._from_entries(integrand, table_entries(integrand, self.x, self.low, self.high))

    def _from_entries(self, integrand: Expr, entries: Iterable[TableEntry]) -> Expr | None:
        for entry in entries:
            # What is positive for MOMENT = 0 is so nearby, which is all that a derivative there needs.
            is_valid = not entry.value.has(sp.nan, sp.zoo, self.x) and all(
                strict_sign(p.xreplace({MOMENT: sp.S.Zero}), self.region) == 1 for p in entry.positive
            )
            if is_valid and (multiple := self._multiple(integrand, entry.integrand)) is not None:
                return multiple * entry.value
        return None

    def _guesses(self, integrand: Expr) -> Iterator[Expr]:
        x = self.x
        for guess in (
            gaussian_antiderivative,
            power_antiderivative,
            exponential_antiderivative,
        ):
            parts = [guess(term, x) for term in sp.Add.make_args(integrand)]
            if None not in parts:
                yield sp.Add(*parts)
        parts = [power_antiderivative(term, x) for term in sp.Add.make_args(sp.expand(sp.factor_terms(integrand)))]
        if None not in parts:
            yield sp.Add(*parts)
        if integrand.is_rational_function(x):
            return
        if (by_parts := wave_antiderivative(integrand, x)) is not None:
            yield by_parts
        yield from quadratic_root_antiderivatives(integrand, x)
        for model in incomplete_antiderivatives(integrand, x):
            # With a number for a parameter, an elementary form may exist, and SymPy may find it.
            is_general = not isinstance(model, sp.betainc) or all(not part.is_number for part in model.args[:2])
            slope = model.diff(x)
            if is_general and slope != 0 and (multiple := self._multiple(integrand, slope)) is not None:
                yield multiple * model

    def _certified(self, integrand: Expr, candidates: Iterator[Expr]) -> Expr | None:
        x, conditions = self.x, self.conditions
        for candidate in candidates:
            if is_zero(candidate.diff(x) - integrand, self.region) and is_continuous(candidate, x, self.region):
                # No continuity leads from m != n to m = n.
                new = (divisor for divisor in divisors(candidate) - divisors(integrand) if is_whole(divisor))
                if not all(is_proved(Relation(divisor, "!=", sp.S.Zero), conditions) for divisor in new):
                    continue
                upper = limit_of(candidate, x, self.high, "-", conditions, self.trusting)
                lower = limit_of(candidate, x, self.low, "+", conditions, self.trusting)
                if upper is not None and lower is not None and not is_undefined(upper - lower):
                    return upper - lower
        return None


def _first_of(values: Iterable[Expr | None]) -> Expr | None:
    return next((value for value in values if value is not None), None)


def _partial_fractions(fraction: Expr, x: sp.Symbol) -> tuple[Expr, ...]:
    """Its terms, or none if it is not a short rational function."""
    if fraction.is_rational_function(x) and sp.count_ops(fraction) < _LONGEST_FRACTION:
        with suppress(NotImplementedError, sp.PolynomialError):
            return tuple(sp.Add.make_args(sp.apart(fraction, x)))
    return ()


def _searched(integrand: Expr, x: sp.Symbol) -> Iterator[Expr]:
    constant, moving = integrand.as_independent(x, as_Add=False)
    for method in (manualintegrate, sp.integrate):
        if (found := _proposed(method, moving, x)) is not None:
            generic = found.replace(sp.Piecewise, lambda *pieces: _generic_branch(pieces))
            yield constant * generic
            # SymPy writes log(x - a) without asking which side of a the range is on.
            yield constant * generic.replace(sp.log, lambda argument: sp.log(argument**2) / 2)


@lru_cache(maxsize=1024)
def _proposed(method: Callable[[Expr, sp.Symbol], Expr], integrand: Expr, x: sp.Symbol) -> Expr | None:
    try:
        with allowance(_MOST_CALLS):
            found = method(integrand, x)
    except (OutOfWork, NotImplementedError, ValueError, TypeError, RecursionError, sp.PolynomialError):
        return None
    return None if found.has(sp.Integral) else found


def _generic_branch(pieces: tuple[Expr, ...]) -> Expr:
    """SymPy lists the special cases, each an equality, before or after the general one."""
    return next((piece.expr for piece in pieces if not piece.cond.has(sp.Eq)), pieces[-1].expr)
