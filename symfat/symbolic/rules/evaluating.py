"""The rules that put the premises in and carry out the calculus."""

from sympy import Expr

from symfat.symbolic.calculus.certificates import by_antiderivative
from symfat.symbolic.calculus.rewriting import Rewriter
from symfat.symbolic.relations import as_exact
from symfat.symbolic.steps import ITSELF, Rule, Step, as_premises


def evaluating(name: str, premises: tuple[Step, ...]) -> Rule:
    def oblige(step: Step, rewrite: Rewriter) -> None:
        rewrite = rewrite.using(*premises)
        rewrite.require(step.claim.map(rewrite), ITSELF)

    return Rule(name, as_premises(*premises), oblige)


def substituting(*premises: Step) -> Rule:
    """The claim is an identity once the premises are put in."""
    return evaluating("substitute", premises)


def differentiating(*premises: Step) -> Rule:
    """As `substituting`, for a claim or a premise that holds a derivative."""
    return evaluating("differentiate", premises)


def taking_limit(*premises: Step) -> Rule:
    """As `substituting`, for a claim or a premise that holds a `Limit`."""
    return evaluating("take the limit", premises)


def integrating(*premises: Step, antiderivative: Expr | None = None) -> Rule:
    """Carry out the integrals. An `antiderivative` of their combined integrand is needed only if none is found."""
    if antiderivative is None:
        return evaluating("integrate", premises)
    certificate = as_exact(antiderivative, "antiderivative")

    def oblige(step: Step, rewrite: Rewriter) -> None:
        by_antiderivative(step.claim, certificate, rewrite.using(*premises))

    return Rule("integrate", as_premises(*premises), oblige)
