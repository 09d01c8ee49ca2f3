"""Kernels whose value holds Gauss's hypergeometric function. The targets lack it, so they compute an integral."""

import itertools
from contextlib import suppress
from dataclasses import replace

import sympy as sp
from sympy import Expr

from symfat.errors import DoesNotApply
from symfat.prover.algebra.decide import is_proved, is_zero
from symfat.prover.calculus.continuity import is_continuous
from symfat.prover.obligations import Ledger
from symfat.prover.rewriting.rewriter import Rewriter
from symfat.symbolic.functions import elementary, hyp2f1
from symfat.symbolic.open_forms import new_symbol
from symfat.symbolic.quantities import calls_in
from symfat.symbolic.relations import Conditions, Relation, by_name
from symfat.symbolic.steps import Kernel
from symfat.symbolic.substitution import substitute

_GAUSS = (sp.hyper, hyp2f1)


def without_gauss(rewrite: Rewriter, value: Expr, kernel: Kernel) -> tuple[Rewriter, Expr]:
    """The value as an integral, and the rewriter that holds its conditions.

    The best is the one that the closed form came from, which neither cancels nor has that form's poles.
    """
    if (found := _from_earlier_steps(rewrite, kernel)) is not None:
        return found
    value = value.replace(lambda node: isinstance(node, sp.hyper), elementary)
    region, t = rewrite.region(value), new_symbol("t", value, positive=True)
    if isinstance(value, Expr) and (increment := _as_an_increment(value, t, region)) is not None:
        return rewrite, increment
    return rewrite, value.replace(hyp2f1, lambda *arguments: _eulers_integral(arguments, t, region))


def _from_earlier_steps(rewrite: Rewriter, kernel: Kernel) -> tuple[Rewriter, Expr] | None:
    step = kernel.step
    steps = (other for other in step.ancestors()[::-1] if not other.claim.gap.has(*_GAUSS))
    earlier = replace(rewrite, ledger=Ledger()).using(*steps)
    with suppress(DoesNotApply):
        integral = earlier(step.lhs)
        is_complete = integral.free_symbols <= set(kernel.variables) and not calls_in(integral)
        if kernel.solve_for is None and is_complete and integral.has(sp.Integral) and not integral.has(*_GAUSS, sp.I):
            return earlier, integral
    return None


def _as_an_increment(value: Expr, t: sp.Symbol, region: Conditions) -> Expr | None:
    """The integral of its slope, if it is G(high) - G(low) for a G whose slope is elementary."""
    symbols = [x for x in by_name(value.free_symbols) if x.is_positive and not x.is_integer]
    for low, high in itertools.permutations(symbols, 2):
        if not is_proved(Relation(high, ">", low), region) or not is_zero(substitute(value, {high: low}), region):
            continue
        moving, way = substitute(value, {high: t}), (*region, Relation(t, "<=", high), Relation(t, ">=", low))
        slope = _elementary_slope(moving, t)
        if is_continuous(moving, t, way) and is_zero(moving.diff(t) - slope, way):
            return sp.Integral(slope, (t, low, high))
    return None


def _elementary_slope(value: Expr, t: sp.Symbol) -> Expr:
    """A guess. For c = b + 1, z F' is b (1 - z)**-a less b F, and the terms in F cancel if the slope is elementary."""
    names = {call: sp.Dummy() for call in value.atoms(hyp2f1) if call.has(t)}
    plain, slope = value.xreplace(names), sp.S.Zero
    for call, name in names.items():
        first, second, c, z = call.args
        a, b = (first, second) if sp.expand(c - second) == 1 else (second, first)
        slope += sp.powsimp(sp.factor(plain.diff(name) * b * z.diff(t) / z)) * (1 - z) ** -a
    return slope


def _eulers_integral(arguments: tuple[Expr, ...], t: sp.Symbol, region: Conditions) -> Expr:
    first, second, c, z = arguments
    for a, b in ((first, second), (second, first)):
        if all(is_proved(Relation(part, ">", sp.S.Zero), region) for part in (b, c - b, 1 - z)):
            weight = b if c - b == 1 else sp.gamma(c) / (sp.gamma(b) * sp.gamma(c - b))
            return weight * sp.Integral(t ** (b - 1) * (1 - t) ** (c - b - 1) * (1 - z * t) ** -a, (t, 0, 1))
    raise DoesNotApply(
        f"2F1({first}, {second}; {c}; {z}) is computed by Euler's integral, which needs c > b > 0 and z < 1. State "
        "those with given=, or make the kernel from a step that has the integral itself."
    )
