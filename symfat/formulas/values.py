"""What a kernel is the value of, with its premises put in: a step's right side, or its root."""

from contextlib import suppress
from dataclasses import replace

import sympy as sp
from sympy import Expr

from symfat.deadline import OutOfWork, allowance
from symfat.errors import DoesNotApply
from symfat.formulas.conditions import conditions_of, require_closed
from symfat.formulas.gauss import without_gauss
from symfat.numeric.tails import tails_of
from symfat.prover.algebra.complex_parts import Splitter
from symfat.prover.algebra.decide import is_proved
from symfat.prover.calculus.series import with_sums_closed
from symfat.prover.open_forms.roots import root_of
from symfat.prover.rewriting.rewriter import Rewriter
from symfat.prover.scope import Scope
from symfat.symbolic.complex_values import involves_complex, is_complex
from symfat.symbolic.derivation import Derivation
from symfat.symbolic.functions import hyp2f1, pcfd
from symfat.symbolic.open_forms import differentiated
from symfat.symbolic.relations import Relation
from symfat.symbolic.special import BY_FUNCTION
from symfat.symbolic.steps import Kernel, Step
from symfat.symbolic.substitution import outermost

# The work that closing a kernel's integrals may take, beside SymPy's searches.
_MOST_CALLS = 2_000_000


def value_and_conditions(paper: Derivation, kernel: Kernel) -> tuple[Rewriter, Expr, list[Relation]]:
    step, x = kernel.step, kernel.solve_for
    facts = [used for used in kernel.using if used.claim.op != "=="]
    wanted = step.rhs if x is None else sp.Tuple(*step.claim.sides)

    def rewritten(integrates: bool) -> tuple[Rewriter, Expr]:
        rewrite = Scope(paper, step).rewriter().using(*(s for s in kernel.using if s is not step and s not in facts))
        rewrite = replace(rewrite, integrates=integrates)
        return rewrite, _in_real_terms(rewrite(wanted), rewrite)

    for symbol in filter(is_complex, kernel.variables):
        raise DoesNotApply(f"{symbol} is complex, and a kernel is real. Write it as x + I y, and list those.")

    rewrite, value = rewritten(integrates=False)
    if value.has(sp.hyper, hyp2f1):
        rewrite, value = without_gauss(rewrite, value, kernel)
    elif value.has(sp.Integral, sp.Sum):
        with suppress(OutOfWork), allowance(_MOST_CALLS):
            closer, closed = rewritten(integrates=True)
            closed = with_sums_closed(closed, closer.region(closed)) if kernel.stable is None else closed
            # An open form is better computed as one than through a function that has no code.
            if not any(map(_has_no_code, closed.atoms(sp.Function) - value.atoms(sp.Function))):
                rewrite, value = closer, closed
    else:
        rewrite = replace(rewrite, integrates=True)
    require_closed(value, kernel.variables, open_forms=True)
    for series in sorted(value.atoms(sp.Sum), key=sp.default_sort_key):
        term, (k, low, high) = outermost(series)
        if low.is_infinite:
            raise DoesNotApply(f"Its sum over {k} has no first term. Write it as sums that run upward from one.")
        if high.is_infinite:
            tails_of(term, k)
    if kernel.stable is not None and x is not None:
        raise DoesNotApply("A root takes no stable=. Give that to an earlier kernel of the equation's side.")
    if kernel.guarded and (x is not None or value.has(sp.Integral, sp.Sum)):
        raise DoesNotApply("An integral, sum or root has no safety net. Leave out guarded=True.")
    given = conditions_of(kernel, rewrite)
    if x is None:
        return rewrite, value, given
    region = (*rewrite.scope.bounds(set(kernel.variables)), *given)
    known = [
        _about_the_value(fact.claim, step, value, x, rewrite.on_trial())
        for fact in facts
        if all(is_proved(condition.map(rewrite.on_trial()), region) for condition in fact.given)
    ]
    typical = kernel.over.get(x) or tuple(map(sp.S, paper.quantities[x].typical or ()))
    typical = tuple(end.xreplace({n: sp.Rational(n) for n in end.atoms(sp.Float)}) for end in typical)
    root = root_of(Relation(value[0], "==", value[1]), x, region, known, typical)
    return rewrite, root, [condition for condition in given if x not in condition.free_symbols]


def _in_real_terms(value: Expr, rewrite: Rewriter) -> Expr:
    """A real value that is written with complex numbers, without them."""
    if not involves_complex(value):
        return value
    if isinstance(value, sp.Tuple):
        return sp.Tuple(*(_in_real_terms(side, rewrite) for side in value))
    region = rewrite.region(value)
    real, imaginary = Splitter(region, is_proved)(value)
    if not is_proved(Relation(imaginary, "==", sp.S.Zero), region):
        raise DoesNotApply("Its value is complex, and a kernel is real. Use a step that gives its re, im, Abs or arg.")
    return real


def _about_the_value(fact: Relation, step: Step, sides: Expr, x: sp.Symbol, rewrite: Rewriter) -> Relation:
    """What is said of the slope of a side, as the step writes it, holds for whatever that side was shown to equal."""
    slopes = {
        sp.Derivative(side, x): differentiated(value, x) for side, value in zip(step.claim.sides, sides, strict=True)
    }
    return fact.map(lambda side: slopes[side] if side in slopes else rewrite(side))


def _has_no_code(call: Expr) -> bool:
    entry = BY_FUNCTION.get(call.func)
    if entry is None or entry.c or call.func in (pcfd, sp.besselj):
        return isinstance(call, sp.hyper | sp.meijerg | sp.exp_polar)
    # The others that have a ball are written in terms of functions that the targets have.
    return bool(entry.numpy or entry.in_arb_alone or not entry.ball)
