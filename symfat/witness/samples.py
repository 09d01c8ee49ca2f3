"""Seeded values for the symbols that nothing defines, and sample functions for the functions."""

import math
import random
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum, auto
from functools import lru_cache
from typing import Any

import sympy as sp
from sympy import Expr

from symfat.numeric.points import LARGEST_COUNT
from symfat.symbolic.complex_values import is_declared_complex
from symfat.symbolic.quantities import Domain, Quantity


class Spread(Enum):
    """Where in its domain a value is drawn."""

    NEAR_ONE = auto()
    TYPICAL = auto()
    # On the closed ends of the domains.
    ENDS = auto()
    # Beside the constants of the claim.
    MARKS = auto()
    WIDE = auto()


def domain_of(head: Any, quantities: Mapping[Any, Quantity]) -> Domain:
    if head in quantities:
        return quantities[head].domain
    if isinstance(head, sp.Symbol) and is_declared_complex(head):
        return Domain.parse("complex")
    lowest = 0 if head.is_nonnegative else -sp.oo
    return Domain(getattr(head, "interval", sp.Interval(lowest, sp.oo, bool(head.is_positive))), bool(head.is_integer))


@dataclass
class Draw:
    """One point. Each coordinate is drawn when it is first asked for, and does not depend on the others."""

    number: int
    spread: Spread
    marks: Sequence[float] = ()
    attempt: int = 0
    chosen: dict[str, float] = field(default_factory=dict)

    def generator(self, name: str) -> random.Random:
        return random.Random(f"{self.number} {self.attempt} {name}")

    def value(self, name: str, domain: Domain, typical: Sequence[float] | None) -> float:
        if name in self.chosen:
            return self.chosen[name]
        # At some points all are drawn alike, since a = b is often a case of its own.
        is_alike = self.number % 4 == 1 if domain.integer else self.number % 7 == 5
        generator = self.generator("" if is_alike and self.attempt < 4 else name)
        low, high = float(domain.interval.start), float(domain.interval.end)
        if domain.integer and self.spread is Spread.WIDE and self.number // 7 % 2:
            return float(round(10 ** generator.uniform(0, math.log10(LARGEST_COUNT))))
        if domain.integer:
            most = {Spread.WIDE: 40, Spread.ENDS: 1, Spread.MARKS: 12}.get(self.spread, 3) + self.attempt // 8
            return float(generator.randint(*((int(low), int(low) + most) if math.isfinite(low) else (-most, most))))
        closed = [(low, not domain.interval.left_open), (high, not domain.interval.right_open), (0.0, low < 0 < high)]
        ends = [end for end, is_closed in closed if is_closed]
        if self.spread is Spread.ENDS and ends and generator.random() < 0.5:
            return generator.choice(ends)
        if self.spread is Spread.TYPICAL and typical:
            least, largest, share = float(typical[0]), float(typical[-1]), generator.uniform(0.3, 0.7)
            return _short(least * (largest / least) ** share if least > 0 else least + (largest - least) * share)
        if self.spread is Spread.MARKS and self.marks and generator.random() < 0.6:
            near = generator.choice(self.marks) * generator.choice([1, 1, 0.5, 2, 1.01, 0.99, -1, -2])
            if low < near < high:
                return near
        decades = {Spread.WIDE: generator.choice([1.5, 3, 6]), Spread.MARKS: 1}.get(
            self.spread, 0.4
        ) + self.attempt / 40
        free = _short(10 ** generator.uniform(-decades, decades))
        if math.isfinite(low) and math.isfinite(high):
            inner = (low + high * free) / (1 + free)
            return _short(inner) if low < _short(inner) < high else inner
        if math.isinf(low) and math.isinf(high):
            return free * generator.choice([1, 1, -1])
        return float(f"{low + free if math.isfinite(low) else high - free:.12g}")


def _short(value: float) -> float:
    return float(f"{value:.3g}")


@dataclass(frozen=True)
class Sample:
    name: str
    variables: tuple[sp.Symbol, ...]
    body: Expr

    def __str__(self) -> str:
        return f"{self.name}({', '.join(map(str, self.variables))}) = {self.body}"


def sample_function(function: Any, domain: Domain, number: int) -> Sample:
    """A smooth one with values in the domain. It dies out on all sides, rises, or is on an end or changes sign."""
    return _sample(function.__name__, max(function.nargs), domain, ("dying", "dying", "rising", "odd")[number % 4])


@lru_cache(maxsize=1024)
def _sample(name: str, count: int, domain: Domain, kind: str) -> Sample:
    # No declared symbol is only known to be extended real, so none is confused with these.
    names = ["x"] if count == 1 else [f"x{place + 1}" for place in range(count)]
    variables = tuple(sp.Symbol(name, extended_real=True) for name in names)
    rank, interval = sum(map(ord, name)) % 7, domain.interval
    scaled = [x * sp.Rational(rank + 4, 2 * place + 11) for place, x in enumerate(variables)]
    bell = sp.exp(-sum((u - sp.Rational(1, 3)) ** 2 for u in scaled))
    shape = (1 / (1 + sp.exp(-sum(scaled))) if kind == "rising" else bell) * sp.Rational(rank + 2, rank + 3)
    low, high = interval.start, interval.end
    if kind == "odd" and (ends := [end for end in (low, high) if end in interval]):
        body = ends[0]
    elif domain.is_complex:
        body = shape * (2 + sp.I * (sum(scaled) - sp.S.Half))
    elif domain.integer:
        body = low + sp.floor(3 * shape)
    elif low.is_finite:
        body = low + (high - low if high.is_finite else 3) * shape
    else:
        body = high - 3 * shape if high.is_finite else shape * (sum(scaled) - 2 if kind == "odd" else 2)
    return Sample(name, variables, body)
