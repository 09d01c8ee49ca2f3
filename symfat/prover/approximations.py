"""The verdict on an approximation: its largest error is found, and bounded where balls can do that."""

from dataclasses import replace

import sympy as sp
from sympy import Expr

from symfat.errors import DoesNotApply
from symfat.numeric.arithmetic import NotReal
from symfat.numeric.evaluation import Point, ball_at
from symfat.numeric.extremes import largest
from symfat.numeric.open_forms import WITH_OPEN_FORMS
from symfat.numeric.search import Counterexample
from symfat.prover.open_forms.cutting import in_simple_integrals
from symfat.prover.rewriting.rewriter import Rewriter
from symfat.symbolic.relations import Conditions, Relation, by_name
from symfat.symbolic.steps import Approximation, Step
from symfat.verdicts import Verdict


def ranges_of(claim: Approximation) -> Conditions:
    pairs = ((x, op, end) for x, ends in claim.over.items() for op, end in zip((">=", "<="), ends, strict=True))
    return tuple(Relation(x, op, sp.Rational(repr(float(end)))) for x, op, end in pairs)


def _error(exact: Expr, approximate: Expr, claim: Approximation) -> Expr:
    return approximate / exact - 1 if claim.relative else approximate - exact


def as_an_inequality(step: Step) -> Step:
    """What an approximation says, as an exact claim."""
    if (claim := step.approximation) is None:
        return step
    error = sp.Abs(_error(step.lhs, step.rhs, claim), evaluate=False)
    bound = Relation(error, "<=", sp.Rational(claim.within))
    return replace(step, claim=bound, given=(*step.given, *ranges_of(claim)), approximation=None)


def measure(step: Step, claim: Approximation, rewrite: Rewriter) -> Verdict:
    """What the rewriting needs is left in the rewriter's ledger, under the ranges."""
    rewrite = replace(rewrite, conditions=(*rewrite.conditions, *ranges_of(claim))).using(*step.premises)
    for x, ends in claim.over.items():
        if rewrite.on_trial()(x) != x:
            raise DoesNotApply(f"{x} has a range in over=, so no listed step or condition may give its value.")
        domain = rewrite.scope.quantities[x].domain.interval
        if not float(domain.start) <= ends[0] <= ends[1] <= float(domain.end):
            raise DoesNotApply(f"The range of {x} leaves its domain. Narrow the range, or widen the domain.")
    exact, approximate = rewrite(step.lhs), rewrite(step.rhs)
    error = _error(exact, approximate, claim)
    if loose := by_name(error.free_symbols - set(claim.over)):
        raise DoesNotApply(f"The error depends on {loose[0]}. Give its range in over=.")
    region = tuple(c for c in rewrite.region(error) if c.free_symbols and c.free_symbols <= set(claim.over))
    try:
        conditions = tuple(c for c in region if c not in ranges_of(claim))
        found = largest(in_simple_integrals(error, region), claim.over, conditions, claim.within)
    except ArithmeticError:
        raise DoesNotApply("An integral or sum in it does not settle at some point. Narrow the ranges.") from None
    if found is None:
        raise DoesNotApply("No point of the ranges meets the conditions.")
    where = {symbol.name: value for symbol, value in found.point.items()}
    kind = "relative" if claim.relative else "absolute"
    reason = (
        f"An approximation is measured, not proved: the largest {kind} error found is {found.size:.3g} (claimed "
        f"{claim.within:g}), at " + ", ".join(f"{name} = {value:.4g}" for name, value in where.items()) + "."
    )
    if found.size > claim.within:
        left, right = (_text(side, found.point) for side in (exact, approximate))
        return Verdict("", "refuted", reason, "", Counterexample(where, left, right, f"{found.size:.8g}"), found.size)
    if found.bound <= claim.within:
        bound = min(claim.within, found.bound * 1.005)
        return Verdict("", "checked", f"{reason} Ball arithmetic bounds it by {bound:.3g}.", measured_error=found.size)
    proviso = "the error was searched, not bounded: balls do not enclose it over the whole range"
    return Verdict("", "checked", reason, measured_error=found.size, gaps=(proviso,))


def _text(side: Expr, point: Point) -> str:
    try:
        return f"{float(ball_at(side, point, arithmetic=WITH_OPEN_FORMS)):.8g}"
    except NotReal:
        return "not real"
