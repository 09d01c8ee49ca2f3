"""Derivatives along the real axis, of formulas that have steps or special values at single points."""

from typing import Any

import sympy as sp
from sympy import Expr

from symfat.formulas import slope
from symfat.formulas.data.elements import Element
from symfat.pipeline.expressions import Wanted
from symfat.pipeline.lambdifying.points import STEPS
from symfat.symbolic.relations import by_name


def wanted_slope(formula: Expr, variables: tuple[sp.Symbol, ...]) -> Wanted:
    """The entry for a derivative. It is taken here if a kernel could not take it."""
    for variable in variables:
        formula = _beside_single_points(formula, variable)
    if not set(variables) <= formula.free_symbols:
        return Wanted(sp.S.Zero)
    # The steps of an integrand add to the integral's derivative.
    has_steps = formula.has(sp.floor, sp.ceiling) and isinstance(formula, Expr)
    if variables and (formula.is_Symbol or (has_steps and not formula.has(sp.Integral, Element))):
        for variable in variables:
            formula = _between_steps(formula, variable)
        return Wanted(formula)
    return Wanted(formula, variables)


def real_slope(formula: Expr, variables: tuple[sp.Symbol, ...]) -> Expr:
    real = {x: sp.Dummy(x.name, real=True) for x in by_name(formula.free_symbols) if not x.is_real}
    found = slope(formula.xreplace(real), tuple(real.get(x, x) for x in variables))
    return found.xreplace({own: x for x, own in real.items()})


def _between_steps(formula: Expr, variable: sp.Symbol) -> Expr:
    """A floor or a ceiling is constant, at a step on the side that its value belongs to."""
    steps = sorted(formula.atoms(sp.floor, sp.ceiling), key=sp.default_sort_key)
    held = {step: sp.Dummy(real=True) for step in steps}
    return real_slope(formula.xreplace(held), (variable,)).xreplace({own: step for step, own in held.items()})


def _beside_single_points(formula: Expr, variable: sp.Symbol) -> Expr:
    """A case that holds at single points says nothing of the slope, which is the limit of the slope around them."""

    def on_an_interval(relation: Any) -> Any:
        gap = relation.lhs - relation.rhs
        if (polynomial := gap.as_poly(variable)) is not None:
            holds = sp.And(*(sp.Eq(coefficient, 0) for coefficient in polynomial.coeffs()))
        elif gap.has(*STEPS, sp.Abs, sp.Piecewise):
            return relation
        else:
            holds = sp.false
        return holds if isinstance(relation, sp.Eq) else ~holds

    relations = sorted((r for r in formula.atoms(sp.Eq, sp.Ne) if r.has(variable)), key=sp.default_sort_key)
    return formula.xreplace({relation: on_an_interval(relation) for relation in relations})
