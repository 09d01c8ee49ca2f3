"""Dimension checking. Exponents may be symbolic, as that of Paris's constant is."""

from collections.abc import Iterable, Mapping
from typing import Any

import sympy as sp
from sympy import Expr
from sympy.core.function import AppliedUndef

from symfat.errors import InputError
from symfat.symbolic.functions import hypot, times_exp
from symfat.symbolic.quantities import Quantity
from symfat.symbolic.relations import Relation, by_name


class BaseDimension(sp.Symbol):  # type: ignore[misc]
    """Its own class, so that a symbol named ``time`` is not the dimension of that name."""


def dimension(name: str) -> Expr:
    """A base dimension. Multiply, divide and raise dimensions to make others."""
    if not name.isidentifier():
        raise InputError(f"{name!r} cannot name a dimension. Use letters, digits and underscores.")
    return BaseDimension(name, positive=True)


LENGTH, TIME, STRESS, TEMPERATURE = map(dimension, ("length", "time", "stress", "temperature"))

# The exponent of each base dimension. None stands for 0 and infinity, which have every dimension.
Powers = dict[Expr, Expr] | None


class DimensionMismatch(Exception):
    pass


def powers_of(product: Expr) -> dict[Expr, Expr]:
    """The exponents in a product of base dimensions."""
    if product == 1:
        return {}
    if isinstance(product, BaseDimension):
        return {product: sp.S.One}
    if product.is_Mul:
        return _product(map(powers_of, product.args)) or {}
    if product.is_Pow and not product.exp.has(BaseDimension):
        return _raised(powers_of(product.base), product.exp) or {}
    raise InputError(
        f"{product} is not a dimension. Multiply powers of LENGTH, TIME, STRESS, TEMPERATURE or "
        'dimension("name"); 1 means none.'
    )


def describe(powers: Powers) -> str:
    parts = []
    for base in by_name(powers or {}):
        exponent = (powers or {})[base]
        written = f"{exponent}" if exponent.is_Integer or exponent.is_Symbol else f"({exponent})"
        parts.append(base.name if exponent == 1 else f"{base.name}^{written}")
    return " ".join(parts) or "dimensionless"


def _product(factors: Iterable[Powers]) -> Powers:
    total: dict[Expr, Expr] = {}
    for factor in list(factors):
        if factor is None:
            return None
        for base, exponent in factor.items():
            total[base] = total.get(base, sp.S.Zero) + exponent
    reduced = {base: sp.expand(sp.cancel(e)) if e.free_symbols else e for base, e in total.items()}
    return {base: exponent for base, exponent in reduced.items() if exponent != 0}


def _raised(powers: Powers, exponent: Expr) -> Powers:
    return None if powers is None else _product([{base: e * exponent for base, e in powers.items()}])


class Dimensions:
    """Finds the dimension of an expression, or raises `DimensionMismatch`.

    `fixed` holds the symbols that a step sets to a value, such as a Paris exponent of 2.
    """

    def __init__(self, quantities: Mapping[Any, Quantity], fixed: Mapping[Expr, Expr] | None = None) -> None:
        self._quantities = quantities
        self._fixed = dict(fixed or {})

    def check(self, relation: Relation) -> None:
        self._common([relation.left, relation.right], "The two sides")

    def of(self, node: Expr) -> Powers:
        if node == 0 or node in (sp.oo, -sp.oo):
            return None
        if node.is_Symbol or isinstance(node, AppliedUndef):
            return self._declared(node)
        if node.is_Atom:
            return {}
        if node.is_Mul:
            return _product(map(self.of, node.args))
        if node.is_Add or isinstance(node, sp.Abs | sp.re | sp.im | sp.conjugate | sp.Max | sp.Min | hypot):
            return self._common(node.args, "Terms")
        if node.is_Pow:
            self._pure(node.exp, "The exponent")
            return _raised(self.of(node.base), node.exp.xreplace(self._fixed))
        return self._of_operation(node)

    def _of_operation(self, node: Expr) -> Powers:
        if isinstance(node, sp.Derivative):
            per = [_raised(self.of(variable), -count) for variable, count in node.variable_count]
            return _product([self.of(node.expr), *per])
        if isinstance(node, sp.Integral):
            ranges = [self._common(limit, "A variable and its limit") for limit in node.limits]
            return _product([self.of(node.function), *ranges])
        if isinstance(node, sp.Sum | sp.Limit | sp.Subs):
            return self.of(node.args[0])
        if isinstance(node, sp.Piecewise):
            for piece in node.args:
                for relational in piece.cond.atoms(sp.Rel):
                    self.check(Relation.of(relational))
            return self._common([piece.expr for piece in node.args], "Branches")
        if isinstance(node, sp.DiracDelta):
            return _raised(self.of(node.args[0]), sp.S.NegativeOne)
        if isinstance(node, sp.sign | sp.Heaviside | sp.arg):
            self.of(node.args[0])
            return {}
        if isinstance(node, sp.atan2):
            self._common(node.args, "The arguments of atan2")
            return {}
        if isinstance(node, times_exp):
            return self.of(node.definition())
        for argument in node.args[:1] if isinstance(node, sp.Product) else node.args:
            self._pure(argument, f"The argument of {node.func.__name__}")
        return {}

    def _declared(self, node: Expr) -> Powers:
        for argument in node.args:
            self.of(argument)
        quantity = self._quantities[node if node.is_Symbol else node.func]
        dimension = quantity.dimension
        if not node.is_Symbol:
            # A moment's dimension depends on its order, which is an argument.
            dimension = dimension.xreplace(dict(zip(quantity.variables, node.args, strict=False)))
        return powers_of(dimension.xreplace(self._fixed))

    def _pure(self, node: Expr, role: str) -> None:
        if powers := self.of(node):
            raise DimensionMismatch(f"{role}, {node}, must be dimensionless but is {describe(powers)}")

    def _common(self, nodes: Iterable[Expr], role: str) -> Powers:
        known = [(node, powers) for node in nodes if (powers := self.of(node)) is not None]
        for node, powers in known[1:]:
            if _product([powers, _raised(known[0][1], sp.S.NegativeOne)]):
                raise DimensionMismatch(
                    f"{role} differ in dimension: {known[0][0]} is {describe(known[0][1])}, "
                    f"but {node} is {describe(powers)}"
                )
        return known[0][1] if known else None
