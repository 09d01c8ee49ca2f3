"""Rational functions over the rationals, on FLINT's polynomials."""

import math
from dataclasses import dataclass
from typing import Any

from flint import fmpq, fmpq_mat

Polynomial = Any

# FLINT cannot be interrupted, and aborts when memory runs out. Within these sizes one operation takes seconds at most.
_MOST_TERMS = 500_000
_MOST_PAIRS = 200_000_000
_MOST_BITS = 400_000_000


class Unsupported(Exception):
    """The expression is outside what exact algebra handles here."""


class TooLarge(Unsupported):
    """The expression has too many terms, or too many digits, to be expanded."""


def product(this: Polynomial, that: Polynomial) -> Polynomial:
    """Multiply, unless the work or the result would be too large."""
    pairs = len(this) * len(that)
    if pairs > _MOST_TERMS:
        degrees = [a + b for a, b in zip(this.degrees(), that.degrees(), strict=True)]
        terms = min(pairs, _most_terms(degrees, this.total_degree() + that.total_degree()))
        # Such bounds are loose for sparse polynomials, so a product that is quick is made and then counted.
        _require_small(pairs <= _MOST_PAIRS and terms <= 4 * _MOST_TERMS)
    result = this * that
    _require_small(len(result) <= _MOST_TERMS)
    return result


def power_of(base: Polynomial, exponent: int) -> Polynomial:
    """Raise to a power of 0 or more, unless the result would be too large."""
    if exponent > 1 and not base.is_zero():
        by_choices = math.comb(len(base) + exponent - 1, min(exponent, len(base) - 1))
        terms = min(by_choices, _most_terms([exponent * d for d in base.degrees()], exponent * base.total_degree()))
        bits = math.log2(len(base)) + max((abs(c.p) * c.q - 1).bit_length() for c in base.coeffs())
        _require_small(terms <= _MOST_TERMS and terms * exponent <= _MOST_BITS / max(bits, 1e-9))
    return base**exponent


def _most_terms(degrees: list[Any], total_degree: Any) -> int:
    """How many monomials there are with these degrees at most."""
    used = [int(degree) for degree in degrees if degree > 0]
    return min(math.prod(degree + 1 for degree in used), math.comb(int(total_degree) + len(used), len(used)))


def _require_small(is_small: bool) -> None:
    if not is_small:
        raise TooLarge


@dataclass(frozen=True, eq=False)
class Ratio:
    """A quotient in lowest terms whose denominator has leading coefficient 1."""

    top: Polynomial
    bottom: Polynomial

    @classmethod
    def of(cls, top: Polynomial, bottom: Polynomial = None) -> "Ratio":
        if bottom is None:
            return cls(top, top.context().constant(1))
        if bottom.is_zero():
            raise ZeroDivisionError
        common = top.gcd(bottom)
        top, bottom = top / common, bottom / common
        lead = bottom.leading_coefficient()
        return cls(top / lead, bottom / lead)

    def constant(self) -> fmpq | None:
        if not (self.top.is_constant() and self.bottom.is_one()):
            return None
        return fmpq(0) if self.top.is_zero() else self.top.leading_coefficient()

    def variables(self) -> set[int]:
        return variables_of(self.top) | variables_of(self.bottom)

    def _like(self, other: "Ratio | fmpq | int") -> "Ratio":
        return other if isinstance(other, Ratio) else Ratio.of(self.top.context().constant(other))

    def __add__(self, other: "Ratio | fmpq | int") -> "Ratio":
        other = self._like(other)
        top = product(self.top, other.bottom) + product(other.top, self.bottom)
        return Ratio.of(top, product(self.bottom, other.bottom))

    def __neg__(self) -> "Ratio":
        return Ratio(-self.top, self.bottom)

    def __sub__(self, other: "Ratio | fmpq | int") -> "Ratio":
        return self + -self._like(other)

    def __mul__(self, other: "Ratio | fmpq | int") -> "Ratio":
        other = self._like(other)
        return Ratio.of(product(self.top, other.top), product(self.bottom, other.bottom))

    def __truediv__(self, other: "Ratio | fmpq | int") -> "Ratio":
        return self * self._like(other) ** -1

    def __pow__(self, power: int) -> "Ratio":
        if power < 0:
            return Ratio.of(power_of(self.bottom, -power), power_of(self.top, -power))
        return Ratio(power_of(self.top, power), power_of(self.bottom, power))


def variables_of(polynomial: Polynomial) -> set[int]:
    return {index for index, degree in enumerate(polynomial.degrees()) if degree > 0}


def linear_combination(target: Polynomial, basis: list[Polynomial]) -> list[fmpq] | None:
    """Rational weights that make `target` from `basis`, if there are any."""
    columns = [dict(polynomial.terms()) for polynomial in (*basis, target)]
    monomials = list(dict.fromkeys(monomial for column in columns for monomial in column))
    entries = [column.get(monomial, 0) for monomial in monomials for column in columns]
    echelon, rank = fmpq_mat(len(monomials), len(columns), entries).rref()
    weights = [fmpq(0)] * len(basis)
    for row in range(rank):
        pivot = next(column for column in range(len(columns)) if echelon[row, column] != 0)
        if pivot == len(basis):
            return None
        weights[pivot] = echelon[row, len(basis)]
    return weights
