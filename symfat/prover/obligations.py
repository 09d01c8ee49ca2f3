"""What a rewriting uses, and what it owes."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from enum import Enum, auto

import sympy as sp
from sympy import Expr

from symfat.symbolic.relations import Conditions, Relation

# The role of the obligation that is the claim itself.
ITSELF = "the two sides"


@dataclass(frozen=True)
class Premise:
    """An equation, read from left to right, and the conditions under which it holds.

    `tacit` conditions follow from the domains of the symbols that it rests on. It holds for one value only
    of each `pinned` symbol. A `fixed` premise is a step's own condition, such as t = 1.
    """

    label: str
    claim: Relation
    given: Conditions = ()
    tacit: Conditions = ()
    pinned: frozenset[sp.Symbol] = frozenset()
    derived: bool = False
    fixed: bool = False


class Reach(Enum):
    """Where a claim has to hold."""

    EVERYWHERE = auto()
    # A strict inequality that may become an equality at the end of a real range.
    UP_TO_THE_END = auto()
    # A value that may vanish at isolated points of a real range.
    ALMOST_EVERYWHERE = auto()


@dataclass(frozen=True)
class Obligation:
    """Something that must hold under `conditions` for a step to stand.

    `at_the_end` is the step's proviso if a claim that reaches `UP_TO_THE_END` does get there.
    """

    claim: Relation
    conditions: Conditions
    role: str
    reach: Reach = Reach.EVERYWHERE
    at_the_end: str = ""

    def map(self, change: Callable[[Expr], Expr]) -> "Obligation":
        return replace(self, claim=self.claim.map(change), conditions=tuple(c.map(change) for c in self.conditions))

    def under(self, *conditions: Relation) -> "Obligation":
        return replace(self, conditions=(*self.conditions, *conditions))


@dataclass
class Ledger:
    """All that one step owes, and all that it takes for granted."""

    needs: list[Obligation] = field(default_factory=list)
    provisos: list[str] = field(default_factory=list)
