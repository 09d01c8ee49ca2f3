"""The certificate that polynomial equations contradict what is known not to be 0, and its check.

A claim follows from equations if they contradict its being false. The search in `elimination.py` is not trusted:
each of its inferences is checked here, by multiplying out.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

from symfat.prover.algebra.ratio import Polynomial


class Facts(Protocol):
    """What is known of the variables at every point of the region."""

    def cannot_vanish(self, factor: Polynomial) -> bool: ...

    def logarithmic_form(self, polynomial: Polynomial) -> Polynomial | None:
        """A polynomial in logarithms that is 0 just where this one is."""


@dataclass(frozen=True)
class Vanishes:
    """The sum of multiplier times equation over `terms` is `dropped` times powers of the `kept` factors.

    As `dropped` is not 0, the product of the kept factors is. With none kept, that is a contradiction.
    """

    terms: tuple[tuple[Polynomial, Polynomial], ...]
    dropped: Polynomial
    kept: tuple[tuple[Polynomial, int], ...]


@dataclass(frozen=True)
class DoesNotVanish:
    """`value` is not 0, so nor is what it becomes when a multiple of an equation is added."""

    value: Polynomial
    multiplier: Polynomial
    equation: Polynomial


@dataclass(frozen=True)
class Logarithm:
    """The logarithmic form of `polynomial` is 0 if that is, and is not if that is not."""

    polynomial: Polynomial


@dataclass(frozen=True)
class Cases:
    """There is a contradiction if `polynomial` is 0, and another if it is not."""

    polynomial: Polynomial
    if_zero: "Refutation"
    otherwise: "Refutation"


Inference = Vanishes | DoesNotVanish | Logarithm | Cases
Refutation = tuple[Inference, ...]


def factors_of(polynomial: Polynomial) -> list[Polynomial]:
    """Its irreducible factors, in FLINT's normal form."""
    return [factor for factor, _ in polynomial.factor()[1]]


def is_valid(refutation: Refutation, zeros: Sequence[Polynomial], others: Sequence[Polynomial], facts: Facts) -> bool:
    """Whether the refutation shows that the `zeros` cannot all be 0 while none of the `others` is."""
    zeros, nonzero = list(zeros), [factor for other in others for factor in factors_of(other)]

    def is_nonzero(value: Polynomial) -> bool:
        return not value.is_zero() and all(f in nonzero or facts.cannot_vanish(f) for f in factors_of(value))

    for line in refutation:
        if isinstance(line, Cases):
            return is_valid(line.if_zero, [*zeros, line.polynomial], nonzero, facts) and is_valid(
                line.otherwise, zeros, [*nonzero, line.polynomial], facts
            )
        if isinstance(line, Vanishes):
            total = sum(multiplier * equation for multiplier, equation in line.terms)
            product = math.prod((factor**power for factor, power in line.kept), start=line.dropped)
            if total != product or not is_nonzero(line.dropped) or any(e not in zeros for _, e in line.terms):
                return False
            if not line.kept:
                return True
            zeros.append(math.prod(factor for factor, _ in line.kept))
            continue
        if isinstance(line, DoesNotVanish):
            if not (is_nonzero(line.value) and line.equation in zeros):
                return False
            value = line.value + line.multiplier * line.equation
        elif (value := facts.logarithmic_form(line.polynomial)) is None:
            return False
        elif line.polynomial in zeros:
            zeros.append(value)
            continue
        elif not is_nonzero(line.polynomial):
            return False
        if value.is_zero():
            return True
        nonzero += factors_of(value)
    return False
