"""Laplace and Fourier transforms of unknown functions: those of derivatives, convolutions and whole equations.

Integration by parts leaves the weight times the function at each endless end. If the transforms of the function and
of its derivative both converge, that product has a limit, and it can only be 0. So convergence is all that is owed.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import sympy as sp
from sympy import Expr
from sympy.core.function import AppliedUndef

from symfat.prover.algebra.decide import is_zero
from symfat.prover.calculus.shapes import multiplied_out, split_exponentials
from symfat.prover.rewriting.lemmas import require_continuous
from symfat.prover.rewriting.rewriter import Rewriter
from symfat.symbolic.open_forms import open_parts
from symfat.symbolic.relations import Relation
from symfat.symbolic.steps import Step
from symfat.symbolic.substitution import outermost, substitute


@dataclass(frozen=True)
class _Transform:
    """The integral of exp(rate t) times a function, from `low` to infinity."""

    rate: Expr
    t: sp.Symbol
    low: Expr

    def of(self, function: Expr) -> Expr:
        return sp.Integral(sp.exp(self.rate * self.t) * function, (self.t, self.low, sp.oo))


def with_transforms(claim: Relation, premises: Sequence[Step], rewrite: Rewriter) -> tuple[Relation, tuple[Expr, ...]]:
    """A rewritten claim in terms of the transforms of the functions themselves, and what the premises make 0."""
    integrals = [part for part in open_parts(sp.Tuple(*claim.sides)) if isinstance(part, sp.Integral)]
    transforms = {node: found for node in integrals if (found := _transform_in(node)) is not None}
    equations = [premise for premise in premises if _variable_of(premise) is not None]
    has_work = equations or any(outermost(node)[0].has(sp.Derivative, sp.Integral) for node in transforms)
    if claim.op != "==" or not transforms or not has_work or is_zero(claim.gap, rewrite.region(claim.gap)):
        return claim, ()
    labels = {equation.label for equation in equations}
    bare = replace(rewrite, premises=[premise for premise in rewrite.premises if premise.label not in labels])
    apart = {node: _term_by_term(outermost(node)[0], transform, bare) for node, transform in transforms.items()}
    claim = claim.map(lambda side: side.xreplace(apart))
    zeros = [
        _transformed(equation, transform, rewrite, bare)
        for transform in dict.fromkeys(transforms.values())
        for equation in equations
        if _variable_of(equation) == transform.t
    ]
    return claim, tuple(zero for zero in zeros if zero != 0)


def _variable_of(step: Step) -> sp.Symbol | None:
    """That of an ordinary differential equation with its derivatives on the left, or of a renewal equation."""
    if isinstance(step.lhs, AppliedUndef):
        ends = {node.limits[-1][-1] for node in step.rhs.atoms(sp.Integral) if node.has(step.lhs.func)}
        return ends.pop() if len(ends) == 1 and ends <= step.lhs.free_symbols else None
    rates = (rate for rate in step.lhs.atoms(sp.Derivative) if isinstance(rate.expr, AppliedUndef))
    variables = {x for rate in rates for x in rate.variables}
    return variables.pop() if len(variables) == 1 and not step.lhs.has(sp.Subs, sp.Integral, sp.Limit) else None


def _transform_in(integral: Expr) -> _Transform | None:
    body, (t, low, high) = outermost(integral)
    if high != sp.oo or low.has(t) or not body.has(AppliedUndef):
        return None
    rates = {split_exponentials(term)[1].diff(t) for term in multiplied_out(body, t) if term.has(AppliedUndef)}
    return _Transform(rate, t, low) if len(rates) == 1 and not (rate := rates.pop()).has(t) else None


def _transformed(equation: Step, transform: _Transform, rewrite: Rewriter, bare: Rewriter) -> Expr:
    """The transform of its left side less that of its right, which is 0. The equation must hold over the range."""
    t, low = transform.t, transform.low
    right = rewrite.within(t, low, sp.oo).by_premise(equation.lhs, whole_only=False)
    if right is None:
        return sp.S.Zero
    gap = bare.within(t, low, sp.oo)(equation.lhs) - right
    return _term_by_term(sp.exp(transform.rate * t) * gap, transform, bare)


def _term_by_term(body: Expr, transform: _Transform, bare: Rewriter) -> Expr:
    t, total = transform.t, sp.S.Zero
    bare.refuse_hidden(body, {t})
    for term in multiplied_out(body, t):
        constant, function = sp.powsimp(term * sp.exp(-transform.rate * t), combine="exp").as_independent(
            t, as_Add=False
        )
        total += constant * _by_parts(function, transform, bare)
    return total


def _by_parts(function: Expr, transform: _Transform, bare: Rewriter) -> Expr:
    """The transform of one function. Rewriting it raises the need for its convergence."""
    rate, t, low = transform.rate, transform.t, transform.low
    if isinstance(function, sp.Integral) and (product := _of_a_convolution(function, transform, bare)) is not None:
        return product
    value = bare(transform.of(function))
    is_a_rate = isinstance(function, sp.Derivative) and isinstance(function.expr, AppliedUndef)
    if not is_a_rate or set(function.variables) != {t} or function.expr.args.count(t) != 1:
        return value
    lower = function.expr.diff(t, function.derivative_count - 1)
    whole_range = bare.apart({t}, None, () if low.is_infinite else (Relation(t, ">=", low),))
    require_continuous(whole_range, lower, t, f"what is transformed, {lower},")
    rest = -rate * _by_parts(lower, transform, bare)
    if low.is_infinite:
        return rest
    return rest - sp.exp(rate * low) * bare(substitute(lower, {t: low}))


def _of_a_convolution(integral: Expr, transform: _Transform, bare: Rewriter) -> Expr | None:
    """The product of two transforms, if the integral is that of f(t - u) g(u) for u from 0 to t."""
    body, (u, *ends) = outermost(integral)
    t, lag = transform.t, sp.Dummy(positive=True)
    if transform.low != 0 or ends != [0, t] or u == t:
        return None
    first, second = sp.expand_power_exp(substitute(body, {t: u + lag})).as_independent(u, as_Add=False)
    if second.has(lag):
        return None
    bare.note_hypothesis("the transforms of the factors of a convolution are taken to converge absolutely")
    weight = sp.exp(transform.rate * t)
    factors = (substitute(first, {lag: t}), substitute(second, {u: t}))
    return sp.Mul(*(_term_by_term(weight * factor, transform, bare) for factor in factors))
