"""Putting values for symbols without capture.

SymPy's own turns the derivative of f(x, y) in y, at x = y, into the total derivative of f(y, y).
"""

from collections.abc import Mapping

import sympy as sp
from sympy import Expr

from symfat.symbolic.complex_values import rebuilt

RANGED = (sp.Integral, sp.Sum, sp.Product)
OPERATORS = (*RANGED, sp.Limit, sp.Subs, sp.Derivative)


def symbols_of(*expressions: Expr) -> set[sp.Symbol]:
    return set().union(*(expression.free_symbols for expression in expressions))


def own_variables(node: Expr) -> list[sp.Symbol]:
    """The symbols that this node binds."""
    if isinstance(node, sp.Limit):
        return [node.args[1]]
    return list(node.variables) if isinstance(node, (*RANGED, sp.Subs)) else []


def bound_in(expression: Expr) -> set[sp.Symbol]:
    return {symbol for node in expression.atoms(*RANGED, sp.Subs, sp.Limit) for symbol in own_variables(node)}


def is_undefined(expression: Expr) -> bool:
    return bool(expression.has(sp.nan, sp.zoo, sp.AccumBounds))


def twin(symbol: sp.Symbol) -> sp.Dummy:
    """A symbol like this one that nothing else mentions."""
    return sp.Dummy(symbol.name, **symbol.assumptions0)


def outermost(node: Expr) -> tuple[Expr, tuple[Expr, ...]]:
    """The body and the range of the outermost of nested integrals, sums or products, which SymPy merges."""
    *inner, outer = node.limits
    return (node.func(node.function, *inner) if inner else node.function), tuple(outer)


def outermost_ranges(expression: Expr) -> list[Expr]:
    """The integrals, sums and products in it that stand inside no other."""
    if isinstance(expression, RANGED):
        return [expression]
    return sorted({node for part in expression.args for node in outermost_ranges(part)}, key=sp.default_sort_key)


def rebound(node: Expr, old: sp.Symbol, new: sp.Symbol, body: Expr) -> Expr:
    """The operator `node` with another `body`, in which it binds `new` in place of `old`."""
    if isinstance(node, RANGED):
        return node.func(body, (new, *outermost(node)[1][1:]))
    if isinstance(node, sp.Limit):
        return sp.Limit(body, new, *node.args[2:])
    return sp.Subs(body, [new if variable == old else variable for variable in node.variables], node.point)


def substitute(node: Expr, values: Mapping[sp.Symbol, Expr]) -> Expr:
    """All at once, in the free occurrences alone."""
    if node.is_Symbol:
        return values.get(node, node)
    values = {symbol: value for symbol, value in values.items() if node.has(symbol)}
    if not values:
        return node
    if isinstance(node, RANGED):
        body, (variable, *ends) = outermost(node)
        body, (variable,) = _under(body, [variable], values)
        return node.func(body, (variable, *(substitute(end, values) for end in ends)))
    if isinstance(node, sp.Limit):
        body, (variable,) = _under(node.args[0], [node.args[1]], values)
        return sp.Limit(body, variable, substitute(node.args[2], values), node.args[3])
    if isinstance(node, sp.Subs):
        body, variables = _under(node.expr, list(node.variables), values)
        return _at(body, variables, [substitute(point, values) for point in node.point])
    if isinstance(node, sp.Derivative):
        return _in_derivative(node, values)
    return rebuilt(node, tuple(substitute(argument, values) for argument in node.args))


def _under(body: Expr, variables: list[sp.Symbol], values: Mapping[sp.Symbol, Expr]) -> tuple[Expr, list[sp.Symbol]]:
    free = {symbol: value for symbol, value in values.items() if symbol not in variables and body.has(symbol)}
    renamed = {variable: twin(variable) for variable in variables if variable in symbols_of(*free.values())}
    return substitute(body, free | renamed), [renamed.get(variable, variable) for variable in variables]


def _in_derivative(node: Expr, values: Mapping[sp.Symbol, Expr]) -> Expr:
    if node.expr.is_Symbol:
        # The rate of a quantity stays what it is when the quantity's value is known.
        return node
    variables = list(dict.fromkeys(node.variables))
    twins = {variable: twin(variable) for variable in variables}
    body = substitute(node.expr, {**values, **twins})
    derivative = sp.Derivative(body, *((twins[variable], count) for variable, count in node.variable_count))
    return _at(derivative, list(twins.values()), [values.get(variable, variable) for variable in variables])


def _at(body: Expr, variables: list[sp.Symbol], points: list[Expr]) -> Expr:
    """`Subs`, except where the point is a symbol that can stand in the variable's place."""
    kept = []
    for variable, point in zip(variables, points, strict=True):
        if isinstance(body, sp.Derivative) and point.is_Symbol and not body.has(point) and point not in variables:
            body = body.xreplace({variable: point})
        else:
            kept.append((variable, point))
    return sp.Subs(body, *zip(*kept, strict=True)) if kept else body
