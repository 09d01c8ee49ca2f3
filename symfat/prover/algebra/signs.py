"""The sign of a rational function of generators, where it can be proved."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Protocol

from symfat.prover.algebra.ratio import Polynomial, Ratio, variables_of

_DEPTH = 3
_LONGEST_POLYNOMIAL = 40


@dataclass
class Generator:
    kind: str
    arguments: tuple[Ratio, ...] = ()
    key: Hashable = None
    positive: bool = False
    real: bool = True
    # The variables that an integral or a sum runs over, on which its value does not depend.
    binds: frozenset[int] = frozenset()
    # It is positive except at single points, as Abs(x) is.
    touches_zero: bool = False


class FieldOperations(Protocol):
    """What deciding a sign needs of the field."""

    generators: dict[int, Generator]

    def number(self, value: int) -> Ratio: ...

    def variable(self, index: int) -> Ratio: ...

    def reduced(self, value: Ratio) -> Ratio: ...

    def is_real(self, value: Ratio) -> bool: ...

    def log(self, value: Ratio) -> Ratio: ...

    def exp(self, exponent: Ratio) -> Ratio: ...


class Signs:
    """Answers 1, -1, 0, or None for "not known".

    A `strict` sign holds at every point. Otherwise the value may touch zero, as a square does.
    """

    def __init__(self, field: FieldOperations) -> None:
        self._field = field
        self._facts: list[Ratio] = []
        self._known: dict[tuple[str, bool, int], int | None] = {}

    def assume_positive(self, value: Ratio) -> None:
        value = self._field.reduced(value)
        if self.of(value, strict=True) is not None:
            return
        # Keep the fact also without its factors of known sign, which is how it will be met.
        coefficient, factors = (value.top * value.bottom).factor()
        core = self._field.number(1 if coefficient > 0 else -1)
        for polynomial, power in factors:
            factor = Ratio.of(polynomial)
            sign = self._of_irreducible(polynomial, True, _DEPTH)
            core = core * (sign ** (power % 2) if sign else factor ** (power % 2))
        self._known.clear()
        self._facts += [fact for fact in (value, core) if fact.constant() is None]

    def of(self, value: Ratio, strict: bool = False, depth: int = _DEPTH) -> int | None:
        value = self._field.reduced(value)
        if value.top.is_zero():
            return 0
        if not self._field.is_real(value):
            return None
        top, bottom = (self._of_polynomial(part, strict, depth) for part in (value.top, value.bottom))
        if top and bottom:
            return top * bottom
        return self._beyond_a_fact(value, depth)

    def _beyond_a_fact(self, value: Ratio, depth: int) -> int | None:
        """Whether `value` is at least as far from zero as something known to be positive."""
        if depth <= 0:
            return None
        for fact in self._facts:
            for sign in (1, -1):
                if self.of(value * sign - fact, depth=0) in (0, 1):
                    return sign
        return None

    def _of_polynomial(self, polynomial: Polynomial, strict: bool, depth: int) -> int | None:
        if sign := self._by_terms(polynomial, strict):
            return sign
        question = (str(polynomial), strict, depth)
        if question not in self._known:
            self._known[question] = self._by_factors(polynomial, strict, depth)
        return self._known[question]

    def _by_factors(self, polynomial: Polynomial, strict: bool, depth: int) -> int | None:
        coefficient, factors = polynomial.factor()
        sign = 1 if coefficient > 0 else -1
        for factor, power in factors:
            if power % 2 == 0 and not strict:
                continue
            known = self._of_irreducible(factor, strict, depth)
            if not known:
                return None
            sign *= known ** (power % 2)
        return sign

    def _by_terms(self, polynomial: Polynomial, strict: bool) -> int | None:
        signs = {1 if coefficient > 0 else -1 for coefficient in polynomial.coeffs()}
        if len(signs) != 1:
            return None
        free = [index for index in variables_of(polynomial) if not self._field.generators[index].positive]
        powers = [[monomial[index] for index in free] for monomial in polynomial.monoms()] if free else [[]]
        if any(power % 2 for term in powers for power in term):
            return None
        vanishing = [*free, *(i for i in variables_of(polynomial) if self._field.generators[i].touches_zero)]
        if strict and vanishing and all(any(monomial[i] for i in vanishing) for monomial in polynomial.monoms()):
            return None
        return signs.pop()

    def _of_irreducible(self, polynomial: Polynomial, strict: bool, depth: int) -> int | None:
        if sign := self._by_terms(polynomial, strict):
            return sign
        for fact in self._facts:
            if multiple := (Ratio.of(polynomial) / fact).constant():
                return 1 if multiple > 0 else -1
        if depth == 0 or len(polynomial) > _LONGEST_POLYNOMIAL:
            return None
        for index in sorted(variables_of(polynomial)):
            if polynomial.degrees()[index] == 1 and (sign := self._by_range(polynomial, index, strict, depth)):
                return sign
        for index in sorted(variables_of(polynomial)):
            if sign := self._by_squaring(polynomial, index, strict, depth):
                return sign
        return (
            self._by_logarithm(polynomial, strict, depth)
            or self._by_exponential(polynomial, strict, depth)
            or self._beyond_a_fact(Ratio.of(polynomial), depth)
        )

    def _by_range(self, polynomial: Polynomial, index: int, strict: bool, depth: int) -> int | None:
        """A polynomial that is linear in a generator has the sign that it has at both ends of its range."""
        ends = self._range(self._field.generators[index], depth - 1)
        if ends is None:
            return None
        slope = Ratio.of(polynomial.derivative(index))
        intercept = Ratio.of(polynomial) - slope * self._field.variable(index)
        values = [
            slope * direction if end is None else intercept + slope * end
            for end, direction in zip(ends, (-1, 1), strict=True)
        ]
        signs = {self.of(value, strict, depth - 1) for value in values} - {0}
        return signs.pop() if len(signs) == 1 else None

    def _by_squaring(self, polynomial: Polynomial, index: int, strict: bool, depth: int) -> int | None:
        """a + b r, with r a root, has the sign of the term whose square is larger."""
        if self._field.generators[index].kind != "root" or polynomial.degrees()[index] != 1:
            return None
        rooted = Ratio.of(polynomial.derivative(index)) * self._field.variable(index)
        plain = Ratio.of(polynomial) - rooted
        signs = [self.of(term, strict, depth - 1) for term in (plain, rooted)]
        if signs[0] == signs[1]:
            return signs[0]
        larger = self.of(plain**2 - rooted**2, strict, depth - 1)
        return signs[0] if larger == 1 else signs[1] if larger == -1 else None

    def _range(self, generator: Generator, depth: int) -> tuple[int | None, int | None] | None:
        """An open interval that holds the generator; None is an infinite end."""
        if generator.kind in ("Phi", "share"):
            return 0, 1
        if generator.kind == "exp" and not generator.touches_zero:
            return {1: (1, None), -1: (0, 1)}.get(self.of(generator.arguments[0], True, depth) or 0)
        if generator.kind == "log":
            return {1: (0, None), -1: (None, 0)}.get(self.of(generator.arguments[0] - 1, True, depth) or 0)
        return None

    def _by_logarithm(self, polynomial: Polynomial, strict: bool, depth: int) -> int | None:
        """a - b has the sign of log(a / b), which is simpler when a and b are products of exponentials."""
        generators = [self._field.generators[index] for index in variables_of(polynomial)]
        if len(polynomial) != 2 or not all(g.positive and not (strict and g.touches_zero) for g in generators):
            return None
        if not any(generator.kind == "exp" for generator in generators):
            return None
        ring = polynomial.context()
        first, second = (Ratio.of(ring.from_dict({m: c})) for m, c in polynomial.terms())
        sign = self.of(self._field.log(-first / second), strict, depth - 1)
        return sign and sign * (1 if polynomial.leading_coefficient() > 0 else -1)

    def _by_exponential(self, polynomial: Polynomial, strict: bool, depth: int) -> int | None:
        """A sum of logarithms has the sign of its exponential less 1."""
        indices = variables_of(polynomial)
        if polynomial.total_degree() != 1 or len(polynomial) != len(indices) or len(indices) < 2:
            return None
        if any(self._field.generators[index].kind != "log" for index in indices):
            return None
        return self.of(self._field.exp(Ratio.of(polynomial)) - 1, strict, depth - 1)
