"""Derivatives along the real axis, of formulas that have steps or special values at single points."""

from collections.abc import Collection
from typing import Any

import sympy as sp
from sympy import Expr

from symfat.errors import InputError
from symfat.formulas import slope
from symfat.formulas.data.elements import Element
from symfat.pipeline.expressions import Wanted
from symfat.pipeline.lambdifying.points import STEPS
from symfat.symbolic.relations import by_name

_KINKS = (sp.Abs, sp.Max, sp.Min, sp.sign, sp.Heaviside)


def wanted_slope(formula: Expr, variables: tuple[sp.Symbol, ...]) -> Wanted:
    """The entry for a derivative. It is taken here if a kernel could not take it."""
    for variable in variables:
        formula = _beside_single_points(formula, variable)
    if not set(variables) <= formula.free_symbols:
        return Wanted(sp.S.Zero)
    is_closed = isinstance(formula, Expr) and not formula.has(sp.Integral, sp.Sum, Element)
    if variables and is_closed and formula.has(*_KINKS) and slope_at(formula, variables).has(sp.DiracDelta):
        raise InputError(
            f"The derivative of order {len(variables)} of {formula} passes through the kink or jump of an Abs, Max, "
            "Min, sign or Heaviside. Write that as a Piecewise, which is differentiated case by case."
        )
    # The steps of an integrand add to the integral's derivative.
    has_steps = formula.has(sp.floor, sp.ceiling) and isinstance(formula, Expr)
    if variables and (formula.is_Symbol or (has_steps and not formula.has(sp.Integral, Element))):
        return Wanted(slope_at(formula, variables), origin=Wanted(formula, variables))
    return Wanted(formula, variables)


def slope_at(formula: Expr, variables: tuple[sp.Symbol, ...], not_real: Collection[sp.Symbol] = ()) -> Expr:
    """The derivative parallel to the real axis. It holds where all symbols are real but those that are `not_real`.

    A floor or a ceiling is constant, at a step on the side that its value belongs to.
    """
    steps = sorted(formula.atoms(sp.floor, sp.ceiling), key=sp.default_sort_key)
    held = {step: sp.Dummy(real=True) for step in steps}
    real = {x: sp.Dummy(x.name, real=True) for x in by_name(formula.free_symbols) if not x.is_real}
    imaginary = {x: sp.Dummy(x.name, real=True) for x in real if x in not_real}
    parts = {x: own + sp.I * imaginary.get(x, 0) for x, own in real.items()}
    found = slope(formula.xreplace(held).xreplace(parts), tuple(real.get(x, x) for x in variables))
    back = {own: sp.re(x) if x in imaginary else x for x, own in real.items()}
    back |= {own: sp.im(x) for x, own in imaginary.items()}
    return found.xreplace(back | {own: step for step, own in held.items()})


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
