"""Equations and inequalities that stay as they were written."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import sympy as sp
from sympy import Expr
from sympy.core.function import AppliedUndef

from symfat.errors import InputError

_OPPOSITE = {">": "<=", ">=": "<", "<": ">=", "<=": ">", "==": "!=", "!=": "=="}


@dataclass(frozen=True)
class Relation:
    """``left op right``. SymPy's own relations collapse to True or False when they are rebuilt."""

    left: Expr
    op: str
    right: Expr

    @classmethod
    def of(cls, relational: Any) -> "Relation":
        return cls(relational.lhs, relational.rel_op, relational.rhs)

    @property
    def gap(self) -> Expr:
        """The difference of the sides, signed so that an inequality makes it positive."""
        return self.right - self.left if self.op.startswith("<") else self.left - self.right

    @property
    def is_inequality(self) -> bool:
        return self.op not in ("==", "!=")

    @property
    def free_symbols(self) -> set[sp.Symbol]:
        return set(self.left.free_symbols | self.right.free_symbols)

    @property
    def sides(self) -> tuple[Expr, Expr]:
        return self.left, self.right

    def map(self, change: Callable[[Expr], Expr]) -> "Relation":
        return Relation(change(self.left), self.op, change(self.right))

    def negated(self) -> "Relation":
        return Relation(self.left, _OPPOSITE[self.op], self.right)

    def closed(self) -> "Relation":
        """The relation with the end of its range let in."""
        return Relation(self.left, {">": ">=", "<": "<="}.get(self.op, self.op), self.right)

    def opened(self) -> "Relation":
        """The relation with the end of its range left out."""
        return Relation(self.left, {">=": ">", "<=": "<"}.get(self.op, self.op), self.right)

    def as_sympy(self) -> Any:
        return sp.Rel(self.left, self.right, self.op, evaluate=False)

    def __str__(self) -> str:
        return f"{self.left} {'=' if self.op == '==' else self.op} {self.right}"


Conditions = tuple[Relation, ...]


def Eq(left: Expr | int, right: Expr | int) -> Any:
    """An equation that SymPy does not try to decide while the derivation is being read."""
    return sp.Eq(left, right, evaluate=False)


def is_whole(expression: Expr) -> bool:
    """Whether it moves in steps, because all its symbols are whole numbers. A sum over real data does not."""
    are_whole = bool(expression.free_symbols) and all(symbol.is_integer for symbol in expression.free_symbols)
    sums = expression.atoms(sp.Sum, sp.Product) if are_whole else ()
    return are_whole and all(call.is_integer for node in sums for call in node.atoms(AppliedUndef))


def distinct(conditions: Iterable[Relation]) -> Conditions:
    return tuple(dict.fromkeys(conditions))


def by_name(symbols: Iterable[sp.Symbol]) -> list[sp.Symbol]:
    """Symbols in an order that does not depend on the hash seed."""
    return sorted(symbols, key=lambda symbol: (symbol.name, getattr(symbol, "dummy_index", 0)))


def as_relation(written: object) -> Relation:
    if isinstance(written, sp.Rel):
        if not all(isinstance(side, Expr) and not side.atoms(sp.MatrixBase, sp.MatrixExpr) for side in written.args):
            raise InputError("Each side must be one number, not a matrix or a list. Write a step for each entry.")
        return Relation.of(written)
    if isinstance(written, bool | sp.logic.boolalg.BooleanAtom):
        raise InputError(
            f"This was decided to be {written} before symfat saw it. Write an equation with "
            "symfat.symbolic.Eq, not ==, and an inequality as, say, Le(a, b, evaluate=False)."
        )
    raise InputError(f"{written} is not an equation or an inequality. Write Eq(left, right).")


def as_exact(written: object, name: str) -> Expr:
    """An expression or a whole number that was given to a rule."""
    if isinstance(written, bool) or not isinstance(written, Expr | int) or sp.S(written).has(sp.Float):
        if isinstance(written, float) and written.is_integer():
            return sp.Integer(int(written))
        raise InputError(f'{name}= takes an exact expression, not {written!r}. Write a decimal as Rational("0.5").')
    return sp.S(written)


def as_conditions(written: object) -> Conditions:
    """Conditions from one SymPy relation or several. Those that a domain already implies are dropped."""
    items = list(written) if isinstance(written, list | tuple) else [written]
    items = [part for item in items for part in (item.args if isinstance(item, sp.And) else [item])]
    if any(item is sp.false for item in items):
        raise InputError("A condition contradicts the domain of its symbol. Change one of them.")
    return tuple(as_relation(item) for item in items if item is not sp.true)
