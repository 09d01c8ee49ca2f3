"""Derivatives of a formula over data. Each takes about as many operations as the formula does."""

from collections.abc import Iterator
from functools import partial

import sympy as sp
from sympy import Expr

from symfat.formulas.data.elements import DataProduct, DataSum, Element, abstracted
from symfat.symbolic.open_forms import new_symbol
from symfat.symbolic.substitution import outermost, substitute


def slope_in_a_scalar(expression: Expr, variable: sp.Symbol) -> Expr:
    """The derivative in an argument that is in no index and no end of a range."""
    plain, parts = _abstracted(expression)
    terms = [plain.diff(variable)]
    for symbol, part in parts.items():
        if variable in part.free_symbols:
            limits, (factor, weight, body) = outermost(part)[1], _chain(part)
            terms.append(plain.diff(symbol) * factor * _sum(weight * slope_in_a_scalar(body, variable), limits))
    return sp.Add(*terms).xreplace(parts)


def slope_in_an_element(expression: Expr, array: sp.Symbol, k: sp.Symbol) -> Expr:
    """The derivative in the element of `array` whose index is k."""
    terms = _terms(expression, array, k)
    return sp.Add(*(term if index is None else _only_if(sp.Eq(index, k), term) for index, term in terms))


def _terms(expression: Expr, array: sp.Symbol, k: sp.Symbol) -> Iterator[tuple[Expr | None, Expr]]:
    """The terms of that derivative. One that comes with an index counts only where the index is k."""
    plain, parts = _abstracted(expression)
    for symbol, part in parts.items():
        if not part.has(array):
            continue
        outer = plain.diff(symbol).xreplace(parts)
        if isinstance(part, Element):
            yield part.args[1], outer
            continue
        (i, low, high), (factor, weight, body) = outermost(part)[1], _chain(part)
        for index, term in _terms(body, array, k):
            if index is None or not index.has(i):
                yield index, outer * factor * _sum(weight * term, (i, low, high))
            elif (step := index.diff(i)) in (1, -1):
                there = sp.expand(i + (k - index) / step)
                is_in_range = sp.And(there >= low, there <= high)
                yield None, outer * factor * _only_if(is_in_range, substitute(weight * term, {i: there}))
            else:
                yield None, outer * factor * _sum(_only_if(sp.Eq(index, k), weight * term), (i, low, high))


def _abstracted(expression: Expr) -> tuple[Expr, dict[sp.Symbol, Expr]]:
    """Logarithms of products are split, so that a derivative is no quotient of two densities that may underflow."""
    plain, parts = abstracted(expression)
    return plain.replace(lambda node: isinstance(node, sp.log), partial(sp.expand_log, deep=False)), parts


def _chain(reduction: Expr) -> tuple[Expr, Expr, Expr]:
    """A factor, a weight and a term. The derivative is the factor times the sum of the term's weighted derivatives."""
    body, (i, low, high) = outermost(reduction)
    if isinstance(reduction, sp.Sum):
        return sp.S.One, sp.S.One, body
    if body.is_positive:
        return reduction, sp.S.One, sp.log(body)
    j = new_symbol("j", reduction, **i.assumptions0)
    others = sp.Piecewise((1, sp.Eq(j, i)), (substitute(body, {i: j}), True))
    return sp.S.One, DataProduct(others, (j, low, high)), body


def _sum(term: Expr, limits: tuple[Expr, ...]) -> Expr:
    """With the factors that are the same in each term outside."""
    factors = sp.Mul.make_args(term)
    moving = sp.Mul(*(factor for factor in factors if limits[0] in factor.free_symbols))
    steady = sp.Mul(*(factor for factor in factors if limits[0] not in factor.free_symbols))
    return steady * (limits[2] - limits[1] + 1 if moving == 1 else DataSum(moving, limits))


def _only_if(condition: Expr, term: Expr) -> Expr:
    return sp.Piecewise((term, condition), (0, True))
