"""What an author should most likely change when an obligation is not met."""

import re
from dataclasses import replace

import sympy as sp
from sympy import Expr

from symfat.numeric.arithmetic import NotReal, NoValue
from symfat.numeric.evaluation import ball_at
from symfat.prover.obligations import Kind, Obligation
from symfat.prover.scope import Scope
from symfat.symbolic.quantities import head_of, heads
from symfat.verdicts import Verdict


def with_advice(scope: Scope, need: Obligation, verdict: Verdict) -> Verdict:
    """The verdict on an obligation that was not met, with its likeliest remedy."""
    gap, step = need.claim.gap, scope.step
    omission = _omission(scope, gap)
    if need.kind is Kind.CONVERGENCE:
        return replace(verdict, reason=f"Fails: {verdict.reason}.")
    if verdict.counterexample is None:
        return replace(verdict, reason=f"Not settled on {need.role if omission else verdict.reason}.{omission}")
    point = verdict.counterexample.point
    if (unreal := _first_unreal(gap, point)) is not None:
        names = " and ".join(sorted(symbol.name for symbol in unreal.free_symbols))
        advice = f" {unreal} is not real there. Narrow the domain of {names}, or add a condition with given=."
    elif " needs " in need.role and need.claim in (c for given in step.given for c in (given, given.closed())):
        advice = " It must hold all the way from the start or the first case, and not only where the claim is made."
    elif need.claim.op == "==" and " needs " in need.role and " must be " in need.role:
        advice = " Keep to one side of the jump with given=, or split the range there."
    elif " needs " in need.role:
        advice = " If that is meant to hold, add it to given=."
    elif negative := [name for name, value in point.items() if value < 0]:
        advice = omission or f" If {negative[0]} cannot be negative, say so in its domain or with given=."
    else:
        advice = omission
    opening = "Fails:" if re.search(r"^[^,]* (needs|must) ", need.role) else "Fails on"
    return replace(verdict, reason=f"{opening} {verdict.reason}.{advice}")


def _omission(scope: Scope, gap: Expr) -> str:
    """A sentence on a step that the rule should probably have listed, or "" if there is none."""
    step = scope.step
    known = (other for other in scope.paper.steps if other.rule is None or other in scope.statement.earlier)
    definitions = ((other, scope.definition_in(other)) for other in known if other not in step.premises)
    unlisted = [
        f" {head_of(claim.left)} is defined by ({other.label}), which the rule does not list."
        for other, claim in definitions
        if claim is not None and head_of(claim.left) in heads(gap)
    ]
    rates = sorted((rate for rate in gap.atoms(sp.Derivative) if rate.expr.is_Symbol), key=sp.default_sort_key)
    hidden = [f" {tie.advice}" for rate in rates for tie in scope.statement.ties(rate.expr, rate.variables)]
    return next(iter([*hidden, *unlisted]), "")


def _first_unreal(expression: Expr, point: dict[str, float]) -> Expr | None:
    """The innermost root or logarithm of something negative."""
    for node in sp.postorder_traversal(expression):
        if isinstance(node, sp.Pow | sp.log) and all(symbol.name in point for symbol in node.free_symbols):
            try:
                ball_at(node, {symbol: point[symbol.name] for symbol in node.free_symbols})
            except NotReal:
                return node
            except (ArithmeticError, NoValue):
                continue
    return None
