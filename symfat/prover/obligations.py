"""What a rewriting uses, and what it owes."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from enum import Enum, auto

import sympy as sp
from sympy import Expr

from symfat.symbolic.relations import Conditions, Relation

# The role of the obligation that is the claim itself.
ITSELF = "the two sides"
# Why points are left out of a step.
DIVIDES_BY_ZERO = "a formula divides by zero"
NO_SLOPE = "there may be no derivative"


@dataclass(frozen=True)
class Premise:
    """An equation, read from left to right, and the set on which it holds.

    That set is where the conditions `given` hold, with the `tacit` ones that follow from the domains of the symbols
    that it rests on, less the points at which one of the `excluded` expressions is zero. It holds for one value only
    of each `pinned` symbol. Another step says what its left side is at other values of the `contested` symbols.

    A `fixed` premise is a step's own condition, such as t = 1.
    """

    label: str
    claim: Relation
    given: Conditions = ()
    tacit: Conditions = ()
    excluded: tuple[Expr, ...] = ()
    pinned: frozenset[sp.Symbol] = frozenset()
    contested: frozenset[sp.Symbol] = frozenset()
    derived: bool = False
    fixed: bool = False


class Kind(Enum):
    """What sort of obligation it is, which says what may meet it."""

    # What the step itself says. Agreement at samples makes it `checked`.
    CLAIM = auto()
    # A side condition. Only a proof meets it.
    CONDITION = auto()
    # A strict side condition that may become an equality at the end of a real range.
    UP_TO_THE_END = auto()
    # A premise's condition that a value is not 0. Under an integral it may fail at single points.
    NONZERO = auto()
    # A value that must not be 0. Single points at which it may be are left out of the step, with a proviso.
    NONZERO_OR_EXCLUDED = auto()
    # The left side is an integral, sum or product that has to converge.
    CONVERGENCE = auto()


@dataclass(frozen=True)
class Obligation:
    """Something that must hold under `conditions` for a step to stand.

    `proviso` is what the step takes for granted if its kind allows an exception, and the exception is needed.
    If there are `equations`, the claim has to hold only where each of those expressions is 0.
    """

    claim: Relation
    conditions: Conditions
    role: str
    kind: Kind = Kind.CONDITION
    proviso: str = ""
    equations: tuple[Expr, ...] = ()

    @property
    def is_a_condition(self) -> bool:
        """Whether the claim has to hold at each point, so that it says where the rewriting is valid."""
        return self.kind not in (Kind.NONZERO_OR_EXCLUDED, Kind.CONVERGENCE)

    def map(self, change: Callable[[Expr], Expr]) -> "Obligation":
        conditions, equations = tuple(c.map(change) for c in self.conditions), tuple(map(change, self.equations))
        return replace(self, claim=self.claim.map(change), conditions=conditions, equations=equations)

    def under(self, *conditions: Relation) -> "Obligation":
        return replace(self, conditions=(*self.conditions, *conditions))


@dataclass
class Ledger:
    """All that one step owes, all that it takes for granted, and the symbols that it holds fixed.

    The equations that it solves have no root unless the conditions `for_a_root` hold.
    """

    needs: list[Obligation] = field(default_factory=list)
    gaps: list[str] = field(default_factory=list)
    hypotheses: list[str] = field(default_factory=list)
    held: set[sp.Symbol] = field(default_factory=set)
    for_a_root: list[Relation] = field(default_factory=list)


def not_unique(label: str) -> str:
    """The proviso for a solution of the equation `label` that may not be the only one."""
    return f"uniqueness of the solution of ({label}) is not shown"
