"""What a symbol stands for: its meaning, its dimension and its domain, and where it occurs."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import sympy as sp
from sympy import Expr
from sympy.core.function import AppliedUndef

from symfat.errors import InputError
from symfat.symbolic.relations import Conditions, Relation

_NAMED_DOMAINS = {
    "positive": sp.Interval.open(0, sp.oo),
    "nonnegative": sp.Interval(0, sp.oo),
    "real": sp.Interval(-sp.oo, sp.oo),
    "complex": sp.Interval(-sp.oo, sp.oo),
    "probability": sp.Interval.open(0, 1),
    "count": sp.Interval(1, sp.oo),
    "index": sp.Interval(0, sp.oo),
}


@dataclass(frozen=True)
class Domain:
    """The values that a quantity may have. If it `is_complex`, each of its two parts runs over the `interval`."""

    interval: sp.Interval
    integer: bool = False
    is_complex: bool = False

    @classmethod
    def parse(cls, domain: "str | sp.Interval") -> "Domain":
        if isinstance(domain, str) and domain in _NAMED_DOMAINS:
            return cls(_NAMED_DOMAINS[domain], integer=domain in ("count", "index"), is_complex=domain == "complex")
        if isinstance(domain, sp.Interval) and not domain.free_symbols and not domain.has(sp.Float):
            return cls(domain)
        raise InputError(
            f"{domain!r} is not a domain. Use one of {', '.join(map(repr, _NAMED_DOMAINS))}, "
            "or a sympy.Interval with exact numbers for ends."
        )

    def assumptions(self) -> dict[str, bool]:
        """What SymPy may take for granted."""
        if self.is_complex:
            return {"complex": True}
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
    latex: str = ""


def head_of(node: Expr) -> Any:
    """The declared function of a call, or else the node itself."""
    return node.func if isinstance(node, AppliedUndef) else node


def heads(*expressions: Expr) -> set[Any]:
    """The free symbols and the declared functions in the expressions."""
    return set().union(*map(_heads_of, expressions))


@lru_cache(maxsize=20_000)
def _heads_of(expression: Expr) -> frozenset[Any]:
    return frozenset({call.func for call in _calls_of(expression)} | expression.free_symbols)


@lru_cache(maxsize=20_000)
def _calls_of(expression: Expr) -> tuple[Expr, ...]:
    return tuple(sorted(expression.atoms(AppliedUndef), key=sp.default_sort_key))


def calls_in(*expressions: Expr) -> list[Expr]:
    """The calls of declared functions, in an order that does not depend on the hash seed."""
    return list(dict.fromkeys(call for expression in expressions for call in _calls_of(expression)))


def own_slots(call: Expr, quantities: Mapping[Any, Quantity]) -> frozenset[sp.Symbol]:
    """The arguments that are the function's declared variables, and so stand for any value."""
    if not isinstance(call, AppliedUndef):
        return frozenset()
    pairs = zip(quantities[call.func].variables, call.args, strict=True)
    return frozenset(x for x, slot in pairs if slot == x and sum(argument.has(x) for argument in call.args) == 1)


def is_name(side: Expr, quantities: Mapping[Any, Quantity]) -> bool:
    """Whether it is a symbol, or a function at its declared variables."""
    return bool(side.is_Symbol or (isinstance(side, AppliedUndef) and side.args == quantities[side.func].variables))


def coordinates(claim: Relation, quantities: Mapping[Any, Quantity]) -> frozenset[sp.Symbol]:
    """The symbols of a claim that are there as its functions' own variables."""
    return frozenset[sp.Symbol]().union(*(own_slots(call, quantities) for call in calls_in(*claim.sides)))
