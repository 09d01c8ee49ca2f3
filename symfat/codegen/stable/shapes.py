"""What the rewrites share: proposals, signs, and the shapes that they look for."""

from dataclasses import dataclass

import sympy as sp
from sympy import Expr

from symfat.prover.algebra.decide import sign_of
from symfat.symbolic.relations import Conditions

LARGEST_DECADE = 290
_HIGHEST_POWER, _LONGEST_TO_FACTOR = 4, 80


@dataclass(frozen=True)
class Proposal:
    """One that `is_from_the_table` rests on a cited identity that the prover does not know."""

    result: Expr
    identities: list[str]
    is_from_the_table: bool = False


def propose(result: Expr, *identities: str) -> Proposal:
    return Proposal(result, list(identities))


@dataclass(frozen=True)
class Signs:
    conditions: Conditions

    def __call__(self, value: Expr, strict: bool = False) -> int | None:
        return sign_of(value, self.conditions, strict)


def in_order(node: Expr) -> list[Expr]:
    """The terms or factors of a node, in an order that does not depend on the hash seed."""
    return sorted(node.args, key=sp.default_sort_key)


def factors_of(node: Expr) -> list[Expr]:
    return in_order(node) if node.is_Mul else [node]


def size_of(node: Expr) -> int:
    return 1 + sum(map(size_of, node.args))


def is_short(node: Expr) -> bool:
    """Whether it can be multiplied out in no time."""
    powers = (power.exp for power in node.atoms(sp.Pow) if power.exp.is_Rational)
    return bool(sp.count_ops(node) <= _LONGEST_TO_FACTOR) and all(abs(power) <= _HIGHEST_POWER for power in powers)


def is_exponential(factor: Expr) -> bool:
    """exp(u), or a power with a variable exponent: what can leave the range of a double in one step."""
    return not factor.is_number and (isinstance(factor, sp.exp) or (factor.is_Pow and not factor.exp.is_number))


def count_exponentials(node: Expr) -> int:
    return sum(map(is_exponential, factors_of(node)))


def past_one(node: Expr) -> Expr | None:
    """y, if the node is 1 + y."""
    return node - 1 if node.is_Add and sp.S.One in node.args else None


def quotient(top: Expr, bottom: Expr) -> Expr:
    """SymPy does not cancel powers with symbolic exponents unless asked."""
    return sp.powsimp(top / bottom, combine="exp")


def either(condition: Expr, then: Expr, otherwise: Expr) -> Expr:
    if condition in (sp.true, sp.false):
        return then if condition else otherwise
    return sp.Piecewise((then, condition), (otherwise, True), evaluate=False)
