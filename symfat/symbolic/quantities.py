"""What a symbol stands for: its meaning, its dimension and its domain."""

from dataclasses import dataclass

import sympy as sp
from sympy import Expr

from symfat.errors import InputError
from symfat.symbolic.relations import Conditions, Relation

_NAMED_DOMAINS = {
    "positive": sp.Interval.open(0, sp.oo),
    "nonnegative": sp.Interval(0, sp.oo),
    "real": sp.Interval(-sp.oo, sp.oo),
    "probability": sp.Interval.open(0, 1),
    "count": sp.Interval(1, sp.oo),
    "index": sp.Interval(0, sp.oo),
}


@dataclass(frozen=True)
class Domain:
    interval: sp.Interval
    integer: bool = False

    @classmethod
    def parse(cls, domain: "str | sp.Interval") -> "Domain":
        if isinstance(domain, str) and domain in _NAMED_DOMAINS:
            return cls(_NAMED_DOMAINS[domain], integer=domain in ("count", "index"))
        if isinstance(domain, sp.Interval) and not domain.free_symbols and not domain.has(sp.Float):
            return cls(domain)
        raise InputError(
            f"{domain!r} is not a domain. Use one of {', '.join(map(repr, _NAMED_DOMAINS))}, "
            "or a sympy.Interval with exact numbers for ends."
        )

    def assumptions(self) -> dict[str, bool]:
        """What SymPy may take for granted."""
        kind = {"integer": True} if self.integer else {"real": True}
        if self.interval.start < 0:
            return kind
        return kind | {"nonnegative" if 0 in self.interval else "positive": True}

    def bounds(self, value: Expr) -> Conditions:
        interval = self.interval
        low = Relation(value, ">" if interval.left_open else ">=", interval.start)
        high = Relation(value, "<" if interval.right_open else "<=", interval.end)
        return tuple(bound for bound in (low, high) if bound.right.is_finite)


@dataclass(frozen=True)
class Quantity:
    """A declared symbol or function."""

    name: str
    meaning: str
    dimension: Expr
    domain: Domain
    argument: str
    typical: tuple[float, ...] | None = None
    variables: tuple[sp.Symbol, ...] = ()
