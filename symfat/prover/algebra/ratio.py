"""Rational functions over the rationals, on FLINT's polynomials."""

from dataclasses import dataclass
from typing import Any

from flint import fmpq, fmpq_mat

Polynomial = Any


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
        return Ratio.of(self.top * other.bottom + other.top * self.bottom, self.bottom * other.bottom)

    def __neg__(self) -> "Ratio":
        return Ratio(-self.top, self.bottom)

    def __sub__(self, other: "Ratio | fmpq | int") -> "Ratio":
        return self + -self._like(other)

    def __mul__(self, other: "Ratio | fmpq | int") -> "Ratio":
        other = self._like(other)
        return Ratio.of(self.top * other.top, self.bottom * other.bottom)

    def __truediv__(self, other: "Ratio | fmpq | int") -> "Ratio":
        return self * self._like(other) ** -1

    def __pow__(self, power: int) -> "Ratio":
        if power < 0:
            return Ratio.of(self.bottom**-power, self.top**-power)
        return Ratio(self.top**power, self.bottom**power)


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
