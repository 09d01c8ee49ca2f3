"""The search for a refutation: variables are eliminated by pseudo-division, as in Wu's method.

Factors that cannot vanish are dropped on the way. Where a factor or a leading coefficient may vanish, both cases
are followed. The work is bounded by counts.
"""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass, field

from symfat.prover.algebra.ratio import Polynomial, variables_of
from symfat.prover.algebra.refutations import (
    Cases,
    DoesNotVanish,
    Facts,
    Inference,
    Logarithm,
    Refutation,
    Vanishes,
    factors_of,
)

_MOST_PIVOTS = 80
_MOST_LOGARITHMS = 16
_MOST_DIVISIONS = 24
_MOST_TERMS = 1500
_MOST_PRODUCTS = 200_000
_HIGHEST_DEGREE = 200


class _TooLarge(Exception):
    """The search has used up its work, or a polynomial has outgrown it."""


class _Contradiction(Exception):
    """The last inference closes the case."""


@dataclass
class _Case:
    """The equations that are still to be used, and the irreducible factors that are taken not to be 0."""

    zeros: list[Polynomial]
    nonzero: list[Polynomial]
    # Equations of higher degree by which the others are reduced already.
    used: list[Polynomial] = field(default_factory=list)
    # Polynomials whose logarithmic form has been asked for.
    seen: list[Polynomial] = field(default_factory=list)
    divided: list[tuple[Polynomial, Polynomial, int]] = field(default_factory=list)
    lines: list[Inference] = field(default_factory=list)

    def branch(self) -> "_Case":
        return _Case([*self.zeros], [*self.nonzero], [*self.used], [*self.seen], [*self.divided])


def refutation_of(
    zeros: Sequence[Polynomial], others: Sequence[Polynomial], facts: Facts, last: set[int], with_logarithms: bool
) -> Refutation | None:
    """Why the `zeros` cannot all be 0 while none of the `others` is, or None if no reason is found.

    The variables in `last` are eliminated after the rest, where there is a choice.
    """
    nonzero = [factor for other in others for factor in factors_of(other) if not facts.cannot_vanish(factor)]
    try:
        return _Search(facts, last, _MOST_LOGARITHMS if with_logarithms else 0).close(_Case([], nonzero), zeros)
    except _TooLarge:
        return None


def _leading(polynomial: Polynomial, variable: int) -> Polynomial:
    """The coefficient of the variable's highest power."""
    for power in range(polynomial.degrees()[variable], 0, -1):
        polynomial = polynomial.derivative(variable) / power
    return polynomial


def _product(this: Polynomial, that: Polynomial) -> Polynomial:
    if len(this) * len(that) > _MOST_PRODUCTS:
        raise _TooLarge
    return this * that


def _require_small(polynomial: Polynomial) -> None:
    if len(polynomial) > _MOST_TERMS or polynomial.total_degree() > _HIGHEST_DEGREE:
        raise _TooLarge


def _pseudo_division(polynomial: Polynomial, pivot: Polynomial, variable: int) -> tuple[Polynomial, Polynomial]:
    """Two multipliers that make a combination of the polynomial and the pivot of lower degree than the pivot.

    The first divides a power of the pivot's leading coefficient.
    """
    ring, degree, lead = pivot.context(), pivot.degrees()[variable], _leading(pivot, variable)
    first, second = ring.constant(1), ring.constant(0)
    while (excess := polynomial.degrees()[variable] - degree) >= 0:
        top = _leading(polynomial, variable)
        common = top.gcd(lead)
        scale, shift = lead / common, top / common * ring.gen(variable) ** excess
        polynomial = _product(scale, polynomial) - _product(shift, pivot)
        first, second = _product(scale, first), _product(scale, second) - shift
        _require_small(polynomial)
    return first, second


class _Search:
    def __init__(self, facts: Facts, last: set[int], logarithms: int) -> None:
        self._facts = facts
        self._last = last
        self._pivots_left = _MOST_PIVOTS
        self._divisions_left = _MOST_DIVISIONS
        self._logarithms_left = logarithms

    def close(self, case: _Case, added: Sequence[Polynomial]) -> Refutation | None:
        """Refute the case, with the `added` equations in it."""
        try:
            pending, case.zeros = [*case.zeros, *added], []
            for equation in pending:
                self._add_equation(case, (equation**0, equation))
            doubtful = self._eliminate(case)
        except _Contradiction:
            return tuple(case.lines)
        if doubtful is None or (if_zero := self.close(case.branch(), [doubtful])) is None:
            return None
        other = case.branch()
        other.nonzero.append(doubtful)
        otherwise = self.close(other, [])
        return None if otherwise is None else (*case.lines, Cases(doubtful, if_zero, otherwise))

    def _eliminate(self, case: _Case) -> Polynomial | None:
        """Eliminate until a factor is met that may or may not be 0. None means that no move is left."""
        while True:
            self._pivots_left -= 1
            if self._pivots_left < 0:
                raise _TooLarge
            self._take_logarithms(case)
            self._rule_out_other_roots(case)
            choice = self._best_pivot(case)
            products = [factors for factors in map(factors_of, case.zeros) if len(factors) > 1]
            if choice is None:
                return products[0][0] if products else None
            pivot, variable = choice
            if doubtful := self._doubtful(case, _leading(pivot, variable)):
                return products[0][0] if products else doubtful[0]
            if len(factors := factors_of(pivot)) > 1:
                return factors[0]
            self._reduce_by(case, pivot, variable)

    def _rule_out_other_roots(self, case: _Case) -> None:
        """Divide each equation by each linear factor that is not 0. If the quotient is not 0, nor is the remainder.

        So x**2 = a and x != sqrt(a) contradict each other where x + sqrt(a) cannot vanish.
        """
        for equation, value in list(itertools.product(case.zeros, case.nonzero)):
            pairs = enumerate(zip(equation.degrees(), value.degrees(), strict=True))
            for variable in (index for index, (high, low) in pairs if low == 1 < high):
                if (equation, value, variable) in case.divided or not self._divisions_left:
                    continue
                self._divisions_left -= 1
                case.divided.append((equation, value, variable))
                scale, quotient = _pseudo_division(equation, value, variable)
                if not self._doubtful(case, quotient):
                    case.lines.append(DoesNotVanish(quotient * value, scale, equation))
                    self._add_nonzero(case, quotient * value + scale * equation)

    def _doubtful(self, case: _Case, value: Polynomial) -> list[Polynomial]:
        return [f for f in factors_of(value) if f not in case.nonzero and not self._facts.cannot_vanish(f)]

    def _best_pivot(self, case: _Case) -> tuple[Polynomial, int] | None:
        """An equation and a variable by which something else can be reduced. Linear ones lose least."""
        ranked = []
        for place, pivot in enumerate(case.zeros):
            degrees = [other.degrees() for other in (*case.zeros, *case.nonzero) if other is not pivot]
            for variable in sorted(variables_of(pivot)) if pivot not in case.used else ():
                degree = pivot.degrees()[variable]
                if any(other[variable] >= degree for other in degrees):
                    lead = _leading(pivot, variable)
                    doubts = len(self._doubtful(case, lead))
                    has_a_sign = self._facts.cannot_vanish(pivot.context().gen(variable))
                    cost = (doubts > 0, degree, variable in self._last, has_a_sign, len(lead), len(pivot))
                    ranked.append((cost, place, variable))
        if not ranked:
            return None
        _, place, variable = min(ranked)
        return case.zeros[place], variable

    def _reduce_by(self, case: _Case, pivot: Polynomial, variable: int) -> None:
        degree, itself = pivot.degrees()[variable], pivot.context().gen(variable)
        # That the variable is not 0 must not be lost with it.
        signed = [itself] if degree == 1 and self._facts.cannot_vanish(itself) else []
        for value in [*case.nonzero, *signed]:
            if value.degrees()[variable] >= degree:
                scale, multiplier = _pseudo_division(value, pivot, variable)
                case.lines.append(DoesNotVanish(scale * value, multiplier, pivot))
                case.nonzero = [other for other in case.nonzero if other is not value]
                self._add_nonzero(case, scale * value + multiplier * pivot)
        pending = [equation for equation in case.zeros if equation is not pivot]
        case.zeros = [] if degree == 1 else [pivot]
        case.used.append(pivot)
        for equation in pending:
            scale, multiplier = _pseudo_division(equation, pivot, variable)
            self._add_equation(case, (scale, equation), (multiplier, pivot))

    def _add_equation(self, case: _Case, *terms: tuple[Polynomial, Polynomial]) -> None:
        total: Polynomial = sum(multiplier * equation for multiplier, equation in terms)
        if total.is_zero():
            return
        _require_small(total)
        doubtful = self._doubtful(case, total)
        kept = tuple((factor, int(power)) for factor, power in total.factor()[1] if factor in doubtful)
        case.lines.append(Vanishes(terms, total / math.prod(factor**power for factor, power in kept), kept))
        if not kept:
            raise _Contradiction
        if (equation := math.prod(doubtful)) not in case.zeros:
            case.zeros.append(equation)

    def _add_nonzero(self, case: _Case, value: Polynomial) -> None:
        if value.is_zero():
            raise _Contradiction
        _require_small(value)
        case.nonzero += self._doubtful(case, value)

    def _take_logarithms(self, case: _Case) -> None:
        while self._logarithms_left and (new := [p for p in (*case.nonzero, *case.zeros) if p not in case.seen]):
            case.seen.append(new[0])
            if (form := self._facts.logarithmic_form(new[0])) is None:
                continue
            self._logarithms_left -= 1
            case.lines.append(Logarithm(new[0]))
            if new[0] in case.zeros:
                self._add_equation(case, (form**0, form))
            else:
                self._add_nonzero(case, form)
