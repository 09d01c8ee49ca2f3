"""A kernel with its premises put in, and its arguments."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import sympy as sp
from sympy import Expr

from symfat.formulas.data.elements import Data
from symfat.formulas.data.gaps import with_gaps_filled
from symfat.prover.open_forms.cutting import in_simple_integrals
from symfat.symbolic.dimensions import describe, powers_of
from symfat.symbolic.functions import Phi, definition_of, expm1
from symfat.symbolic.open_forms import OPEN
from symfat.symbolic.quantities import Quantity
from symfat.symbolic.relations import Conditions, Relation
from symfat.symbolic.steps import Edge
from symfat.symbolic.typesetting.plain import plain_text


@dataclass(frozen=True)
class Argument:
    keyword: str
    symbol: sp.Symbol
    quantity: Quantity
    default: float | None
    # Its rounding excuses no error, as that of a sum's index does not.
    is_exact: bool = False


@dataclass(frozen=True, eq=False)
class Formula:
    """A kernel with its premises put in.

    Input that breaks one of the `rules` is refused. Then the first of the `edges` that applies gives the
    value. Everywhere else, in the `interior`, the value is `derived`, and at `gaps` its limit.
    """

    name: str
    summary: str
    label: str
    arguments: tuple[Argument, ...]
    derived: Expr
    rules: Conditions
    edges: tuple[Edge, ...]
    gaps: tuple[Edge, ...]
    interior: Conditions
    ranges: Mapping[sp.Symbol, tuple[Expr, ...]]
    by_hand: Expr | None
    meant_for: Conditions
    location: str
    base: "Formula | None" = None
    with_respect_to: tuple[sp.Symbol, ...] = ()
    guarded: bool = False
    # The derivation's own symbols that the arguments determine, by name.
    defined: tuple[tuple[str, Expr], ...] = ()
    # The earlier kernels' derived forms, each with its form by hand.
    forms_by_hand: tuple[tuple[Expr, Expr], ...] = ()
    # Which arguments are arrays, and how long. None if all are numbers.
    data: Data | None = None
    # Its share of the usual budget for seeking a fast form under the safety net.
    search_share: float = 1.0

    @cached_property
    def is_open(self) -> bool:
        """Whether it holds an integral, a sum or a root."""
        return bool(self.derived.has(*OPEN))

    @cached_property
    def symbols(self) -> tuple[sp.Symbol, ...]:
        return tuple(argument.symbol for argument in self.arguments)

    @cached_property
    def exact(self) -> Expr:
        """The derived form with its removable singularities filled in.

        1 - Phi(z) and 1 - exp(u) are read as one call each, since at z = 1000 the difference takes 700,000 bits.
        """
        derived = self.derived.replace(lambda node: node.is_Add, _as_one_call)
        if self.data is not None:
            return with_gaps_filled(derived, self.interior, self.data)
        derived = in_simple_integrals(derived, self.interior)
        pieces = [(gap.value, gap.condition.as_sympy()) for gap in self.gaps]
        return sp.Piecewise(*pieces, (derived, True), evaluate=False) if pieces else derived

    def in_keywords(self, expression: Expr) -> str:
        keywords = {argument.symbol: argument.keyword for argument in self.arguments}
        lengths = {array.length: f"len({keywords[array.symbol]})" for array in self.data.arrays} if self.data else {}
        return plain_text(expression, keywords | lengths)

    def describe(self, relation: Relation) -> str:
        op = "=" if relation.op == "==" else relation.op
        return f"{self.in_keywords(relation.left)} {op} {self.in_keywords(relation.right)}"

    @property
    def argument_notes(self) -> list[str]:
        notes = []
        for argument in self.arguments:
            note = f"{argument.quantity.meaning} [{describe(powers_of(argument.quantity.dimension))}]"
            if self.data and (array := self.data.array(argument.symbol)):
                note += f"; data, whose first element is {argument.keyword}({array.first})"
                for count, value in self.data.counts:
                    if value.has(array.length):
                        note += f", and {count} is {self.in_keywords(value)}"
            notes.append(note)
        return notes

    @property
    def caveat(self) -> str:
        conditions = " and ".join(map(self.describe, self.meant_for))
        return conditions and f"The formula has this meaning only where {conditions}."


def _as_one_call(total: Expr) -> Expr:
    constant, rest = total.as_coeff_Add()
    weight, call = rest.as_coeff_Mul()
    if isinstance(call, sp.erf | sp.erfc):
        return _as_one_call(constant + weight * definition_of(call))
    if isinstance(call, sp.exp) and weight == -constant:
        return weight * expm1(call.args[0])
    return constant * Phi(-call.args[0]) if isinstance(call, Phi) and weight == -constant else total
