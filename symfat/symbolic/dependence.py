"""The one graph of what depends on what, as one step sees it."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import sympy as sp
from sympy import Expr
from sympy.core.function import AppliedUndef

from symfat.symbolic.quantities import Quantity
from symfat.symbolic.readings import Kind, Reading, coordinates, head_of, own_slots
from symfat.symbolic.steps import Step
from symfat.symbolic.substitution import own_variables


@dataclass(frozen=True)
class Tie:
    """`quantity` moves with `variable` through the step `label`, which is empty if no step says how.

    A `doubtful` tie has another reading, under which the quantity may be held fixed.
    """

    quantity: Expr
    variable: sp.Symbol
    label: str
    doubtful: bool

    @property
    def advice(self) -> str:
        if not self.label:
            return f"{self.quantity} has a derivative in {self.variable}. Declare it as a function of {self.variable}."
        return (
            f"{self.quantity} depends on {self.variable} through ({self.label}). Add a step to the rule that "
            f"gives {self.quantity}, or use another symbol for what varies here."
        )


@dataclass(frozen=True)
class _Edge:
    source: Expr
    slots: frozenset[sp.Symbol]
    label: str
    doubtful: bool


class Dependence:
    def __init__(
        self, at: Step, readings: Iterable[Reading], steps: Iterable[Step], quantities: Mapping[Any, Quantity]
    ) -> None:
        self._coordinates = coordinates(at, quantities)
        self._edges: dict[Any, list[_Edge]] = {}
        self._reached: dict[tuple[Any, bool], dict[sp.Symbol, str]] = {}
        for reading in readings:
            step, target = reading.step, reading.target
            whole = sp.Tuple(*step.claim.sides)
            is_solution = reading.kind in (Kind.ROOT, Kind.DIFFERENTIAL) or step.rule is not None
            # G(l) is meant for every l, though an equation of growth also ties l to its constants.
            is_free_here = is_solution and target in self._coordinates and step not in at.premises
            slots = frozenset(own_slots(target, quantities))
            if reading.kind is Kind.DIFFERENTIAL:
                # An equation for u(n + 1) holds for every n, as one for u(n) does.
                slots |= {x for x in quantities[reading.head].variables if target.has(x)}
            edge = _Edge(whole, slots, step.label, reading.doubtful or is_free_here)
            self._edges.setdefault(reading.head, []).append(edge)
        for step in (*steps, at):
            for rate in sorted(sp.Tuple(*step.claim.sides).atoms(sp.Derivative), key=sp.default_sort_key):
                if rate.expr.is_Symbol:
                    label = step.label * (step.rule is None)
                    self._edges.setdefault(rate.expr, []).append(
                        _Edge(sp.Tuple(*rate.variables), frozenset(), label, False)
                    )

    def ties(self, expression: Expr, variables: Iterable[sp.Symbol]) -> list[Tie]:
        """The parts of the expression that depend on one of the variables without showing it."""
        variables = sorted(variables, key=sp.default_sort_key)
        parts = sorted(expression.free_symbols | expression.atoms(AppliedUndef), key=sp.default_sort_key)
        found = []
        for part in (part for part in parts if part not in variables):
            sure, possible = (self._behind(head_of(part), doubtful) for doubtful in (False, True))
            found += [Tie(part, x, sure.get(x, possible[x]), x not in sure) for x in variables if x in possible]
        return found

    def ingredients(self, expression: Expr, variable: sp.Symbol) -> list[Tie]:
        """The symbols of the expression that `variable` is made of, so that not all can stay as it moves."""
        if variable in self._coordinates:
            return []
        sure, possible = (self._behind(variable, doubtful) for doubtful in (False, True))
        symbols = sorted(expression.free_symbols & set(possible) - {variable}, key=sp.default_sort_key)
        return [Tie(symbol, variable, possible[symbol], symbol not in sure) for symbol in symbols]

    def _behind(self, head: Any, doubtful: bool) -> dict[sp.Symbol, str]:
        """Each symbol that `head` depends on, at any remove, with the first step on the way."""
        if (head, doubtful) not in self._reached:
            found: dict[sp.Symbol, str] = {}
            for edge in self._edges.get(head, ()):
                if doubtful or not edge.doubtful:
                    for symbol in self._reach(edge.source, edge.slots, doubtful, {(head, frozenset())}):
                        found.setdefault(symbol, edge.label)
            self._reached[head, doubtful] = found
        return self._reached[head, doubtful]

    def _reach(
        self, node: Expr, bound: frozenset[sp.Symbol], doubtful: bool, seen: set[tuple[Any, frozenset[sp.Symbol]]]
    ) -> set[sp.Symbol]:
        """`bound` are the variables that mean something else in this part."""
        found = set()
        for head, is_a_symbol, inner in _uses(node):
            here = bound | inner
            if is_a_symbol and head in here:
                continue
            if is_a_symbol:
                found.add(head)
            if head in self._edges and not any(other == head and hidden <= here for other, hidden in seen):
                seen.add((head, here))
                for edge in self._edges[head]:
                    if doubtful or not edge.doubtful:
                        found |= self._reach(edge.source, here | edge.slots, doubtful, seen)
        return found


@lru_cache(maxsize=20_000)
def _uses(node: Expr) -> frozenset[tuple[Any, bool, frozenset[sp.Symbol]]]:
    """Each symbol and unknown function in it, with the variables that are bound where it stands."""
    is_a_name = node.is_Symbol or isinstance(node, AppliedUndef)
    found = {(head_of(node), bool(node.is_Symbol), frozenset[sp.Symbol]())} if is_a_name else set()
    variables = frozenset(own_variables(node))
    for place, argument in enumerate(node.args):
        if variables and place:
            # The variable's own place is no use of it; a limit of the range may be.
            found |= _uses(sp.Tuple(*(argument.free_symbols & node.free_symbols)))
        else:
            found |= {(head, is_a_symbol, inner | variables) for head, is_a_symbol, inner in _uses(argument)}
    return frozenset(found)
