"""The rules that an author names with `by=`. They only record what was asked; the prover carries them out."""

from collections.abc import Sequence
from dataclasses import dataclass

import sympy as sp
from sympy import Expr
from sympy.core.function import AppliedUndef

from symfat.symbolic.quantities import head_of
from symfat.symbolic.relations import Conditions, Relation, as_conditions, as_exact
from symfat.symbolic.steps import Rule, Step, as_premises


@dataclass(frozen=True)
class Integrating(Rule):
    """Integration with the author's own antiderivative."""

    antiderivative: Expr


@dataclass(frozen=True)
class Solving(Rule):
    """The first premise is solved, `among` the values that meet those conditions."""

    among: Conditions


@dataclass(frozen=True)
class Bounding(Rule):
    """An inequality whose gap opens from `begin` as `rising_in` grows."""

    rising_in: sp.Symbol
    begin: Expr


@dataclass(frozen=True)
class Separating(Rule):
    """The first premise is a differential equation, whose solution passes through `start`."""

    start: tuple[Expr, Expr]


@dataclass(frozen=True)
class Satisfying(Rule):
    """The first premise is an equation for an unknown function. The other fields sort the other premises."""

    conditions: tuple[Step, ...]
    using: tuple[Step, ...]
    induction_from: Step | None
    antidifference: Expr | None


@dataclass(frozen=True)
class TransformingDensity(Rule):
    """The claim is the density of `variable`, from another variable's `density`."""

    density: Expr
    variable: sp.Symbol

    def is_well_formed(self, step: Step) -> bool:
        """Whether the step gives a new name to the density of the variable, from a declared function."""
        left = step.lhs
        is_a_name = left.is_Symbol or (isinstance(left, AppliedUndef) and self.variable in left.args)
        is_new = left != self.variable and head_of(left) != head_of(self.density)
        return bool(step.claim.op == "==" and is_a_name and is_new and isinstance(self.density, AppliedUndef))

    def posits(self, step: Step) -> Relation:
        """The equation that the rule's arguments state of the step's left side."""
        slope = sp.Derivative(self.density.args[0], self.variable)
        return Relation(step.lhs, "==", self.density * sp.Abs(slope, evaluate=False))


@dataclass(frozen=True)
class ChangingVariable(Rule):
    """`old` becomes `value`, an expression in `variable`, which runs between the `ends`."""

    old: sp.Symbol
    value: Expr
    variable: sp.Symbol
    ends: tuple[Expr, ...]


def unknown_of(step: Step) -> tuple[Expr, Expr] | None:
    """What a claim solves for, and the factor beside it, as in s_1 / s_2 = ..."""
    if step.claim.op != "==":
        return None
    for factor in step.lhs.as_ordered_factors():
        beside = step.lhs / factor
        if (factor.is_Symbol or isinstance(factor, AppliedUndef)) and not beside.has(factor):
            return factor, beside
    return None


def stated_by_the_rule(step: Step) -> str:
    """The premise that a rule's own arguments add to its steps, in words, or "" if they add none."""
    rule = step.rule
    if isinstance(rule, Separating) and isinstance(rate := rule.premises[0].lhs, sp.Derivative):
        return f"the start of ({step.label}), {rate.expr} = {rule.start[1]} at {rate.variables[0]} = {rule.start[0]}"
    if isinstance(rule, TransformingDensity):
        return f"the density of ({step.label}), that {step.lhs} is the density of {rule.variable} under {rule.density}"
    return ""


def substituting(*premises: Step) -> Rule:
    """The claim is an identity once the premises are put in."""
    return Rule("substitute", as_premises(*premises))


def differentiating(*premises: Step) -> Rule:
    """As `substituting`, for a claim or a premise that holds a derivative."""
    return Rule("differentiate", as_premises(*premises))


def taking_limit(*premises: Step) -> Rule:
    """As `substituting`, for a claim or a premise that holds a `Limit`."""
    return Rule("take the limit", as_premises(*premises))


def integrating(*premises: Step, antiderivative: Expr | None = None) -> Rule:
    """Carry out the integrals. An `antiderivative` of their combined integrand is needed only if none is found."""
    if antiderivative is None:
        return Rule("integrate", as_premises(*premises))
    return Integrating("integrate", as_premises(*premises), as_exact(antiderivative, "antiderivative"))


def solving(equation: Step, *premises: Step, among: Sequence[object] = ()) -> Rule:
    """The claim gives the one root of `equation`, or the one `among` values that meet those conditions."""
    return Solving("solve", as_premises(equation, *premises), as_conditions(among))


def bounding(*premises: Step, rising_in: sp.Symbol | None = None, start: Expr | int = 0) -> Rule:
    """Prove an inequality by the signs of its factors, or as a gap that opens from `start` in `rising_in`."""
    if rising_in is None:
        return Rule("inequality", as_premises(*premises))
    return Bounding("inequality", as_premises(*premises), rising_in, as_exact(start, "start"))


def separating(ode: Step, *premises: Step, start: tuple[Expr, Expr]) -> Rule:
    """The claim holds at `start` = (x, y), and its residual is constant along dy/dx = `ode`'s right side."""
    first = as_exact(start[0], "start"), as_exact(start[1], "start")
    return Separating("separate variables", as_premises(ode, *premises), first)


def satisfying(
    equation: Step,
    *conditions: Step,
    using: Sequence[Step] = (),
    induction_from: Step | None = None,
    antidifference: Expr | None = None,
) -> Rule:
    """The claim solves an ordinary or partial differential `equation` and meets all its `conditions`.

    The equation may also be Volterra's, or one of a linear system whose other equations are among the conditions.
    For a recursion in a whole-number argument, with derivatives or without, `induction_from` is the first case.
    If the solution is a finite sum, `antidifference` makes the equation's terms telescope.
    """
    certificate = None if antidifference is None else as_exact(antidifference, "antidifference")
    first = () if induction_from is None else (induction_from,)
    premises = as_premises(equation, *conditions, *using, *first)
    name = "solve the boundary-value problem"
    return Satisfying(name, premises, conditions, tuple(using), induction_from, certificate)


def transforming_density(*premises: Step, density: Expr, variable: sp.Symbol) -> Rule:
    """The claim is the density of `variable`.

    `density` is the density of another variable, written at that one's value in terms of `variable`.
    """
    return TransformingDensity("change of variable in a density", as_premises(*premises), density, variable)


def changing_variable(*premises: Step, old: sp.Symbol, new: Expr, over: tuple[sp.Symbol, Expr, Expr]) -> Rule:
    """Put `old` = `new` in each integral over `old`; `over` is the new variable with its limits."""
    ends = tuple(as_exact(end, "over") for end in over[1:])
    return ChangingVariable("change of variable", as_premises(*premises), old, as_exact(new, "new"), over[0], ends)
