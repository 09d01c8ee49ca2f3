"""Definite integrals, each with a certificate.

An antiderivative is accepted only if its derivative is proved to be the integrand and it is proved
continuous over the range. Where it came from, SymPy included, does not matter.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache

import sympy as sp
from sympy import Expr
from sympy.core.function import AppliedUndef
from sympy.integrals.manualintegrate import manualintegrate

from symfat.deadline import OutOfWork, allowance
from symfat.prover.algebra.decide import is_proved, is_zero, sign_of, strict_sign
from symfat.prover.calculus.antiderivatives import (
    by_parts_against_a_normal_law,
    exponential_antiderivative,
    gaussian_antiderivative,
    incomplete_antiderivatives,
    power_antiderivative,
)
from symfat.prover.calculus.continuity import divisors, is_continuous
from symfat.prover.calculus.definite_integrals import table_entries
from symfat.prover.calculus.limits import limit_of
from symfat.prover.calculus.shapes import multiplied_out
from symfat.symbolic.functions import KINKED, definition_of, elementary
from symfat.symbolic.relations import Conditions, Relation, is_whole
from symfat.symbolic.substitution import bound_in, is_undefined, substitute

# About a second. A search of SymPy's that takes longer seldom ends well.
_MOST_CALLS = 500_000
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
    from_zero_up = is_ordered(low, high, conditions) and sign_of(low, conditions) in (0, 1)
    x = _POSITIVE if from_zero_up else _REAL
    integrand = elementary(substitute(integrand, {variable: x}))
    # A change of variable leaves logarithms of exponentials, which hide a Gaussian.
    integrand = integrand.replace(lambda n: isinstance(n, sp.log) and n.has(sp.exp) and n.has(x), sp.expand_log)
    region = (*conditions, *inside(x, low, high, conditions), *[Relation(x, ">", sp.S.Zero)] * from_zero_up)
    integral = _Integral(x, low, high, conditions, region, trusting)
    if not is_continuous(integrand, x, region):
        return integral.by_symmetry(integrand)
    # SymPy's searches are slow, so our own ways come first, also term by term.
    for way in (integral.directly, integral.term_by_term, integral.by_symmetry, integral.by_search):
        if (value := way(integrand)) is not None:
            return value
    return None


@dataclass(frozen=True)
class _Integral:
    """Ways to integrate over one range. `region` is the `conditions` with x inside that range."""

    x: sp.Symbol
    low: Expr
    high: Expr
    conditions: Conditions
    region: Conditions
    trusting: bool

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
        terms = multiplied_out(integrand.replace(lambda n: isinstance(n, sp.erf | sp.erfc), definition_of), x)
        if len(terms) == 1 and integrand.is_rational_function(x) and sp.count_ops(integrand) < _LONGEST_FRACTION:
            with suppress(NotImplementedError, sp.PolynomialError):
                terms = [part for term in sp.Add.make_args(sp.apart(integrand, x)) for part in multiplied_out(term, x)]
        if terms == [integrand] or len(terms) > _MOST_TERMS:
            return None
        values = []
        for term in terms:
            value = self.directly(term) if is_continuous(term, x, self.region) else None
            if value is None or value.has(sp.oo, -sp.oo):
                return None
            values.append(value)
        return sp.Add(*values)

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
        for entry in table_entries(integrand, self.x, self.low, self.high):
            is_valid = not entry.value.has(sp.nan, sp.zoo, self.x) and all(
                strict_sign(p, self.region) == 1 for p in entry.positive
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
