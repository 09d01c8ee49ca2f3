"""The search for a counterexample."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass, replace

import sympy as sp
from flint import acb, arb, ctx
from sympy import Expr
from sympy.core.function import AppliedUndef

from symfat.numeric.arithmetic import NotReal, NoValue
from symfat.numeric.evaluation import Point, ball_at, compare
from symfat.numeric.open_forms import WITH_OPEN_FORMS
from symfat.numeric.points import (
    LARGEST_COUNT,
    closed_ends,
    coincidences,
    counts_at_every_scale,
    downhill,
    landmarks,
    points,
    touches,
)
from symfat.symbolic.regions import between
from symfat.symbolic.relations import Conditions, Relation, by_name
from symfat.symbolic.substitution import substitute

QUICK = (0.4, 0.4, 0.7, 0.7, 1.5, 1.5, 3, 3)
THOROUGH = (0.5, 1, 1.5, 2, 3, 6, 12, 30) * 25
# How far a whole number goes where it may count the terms of a sum or product.
MOST_TERMS = 120
_AGREEMENT_BITS = 150
_QUADRATURE = (0.4, 0.4, 0.7, 0.7, 1, 1.5, 3) * 8
# The working precision of quadrature, the bits to which its values must agree, and the margin on its estimates.
_QUADRATURE_PRECISION, _QUADRATURE_BITS, _MARGIN = 120, 44, 2**10


@dataclass(frozen=True)
class Counterexample:
    """A point where a claim certainly fails. The three values are decimal text.

    `functions` are the particular ones that stood in for unknown functions.
    """

    point: dict[str, float]
    left: str
    right: str
    residual: str
    functions: tuple[str, ...] = ()

    @property
    def sides(self) -> str:
        return f"left {self.left}, right {self.right}, residual {self.residual}"

    @property
    def place(self) -> str:
        return _at(self.point) + "".join(f", with {function}" for function in self.functions)

    def __str__(self) -> str:
        return self.sides + self.place


@dataclass(frozen=True)
class Findings:
    """What a search met. A `doubt` is a reason not to trust its agreements."""

    agreements: int = 0
    counterexample: Counterexample | None = None
    doubt: str = ""
    needs_quadrature: bool = False
    is_empty: bool = False
    unresolved: int = 0


def _with_sample_functions(expression: Expr, functions: list[sp.FunctionClass]) -> Expr:
    """Unknown functions become particular smooth, decaying ones, with values in their domains."""
    for rank, function in enumerate(functions):

        def sample(*arguments: Expr, rank: int = rank, values: sp.Interval = function.interval) -> Expr:
            rates = (sp.Rational(rank + 2, 2 * place + 7) for place in itertools.count())
            exponent = sum(rate * argument for rate, argument in zip(rates, arguments, strict=False))
            positive = sp.exp(-exponent) + sp.exp(-3 * exponent) / (rank + 3)
            return positive if values == sp.S.Reals else between(values.start, values.end, positive)

        expression = expression.replace(function, sample)
    return expression.replace(
        lambda node: isinstance(node, sp.Derivative | sp.Subs), lambda node: node.doit(deep=False)
    )


def has_open_ended_sum(claim: Relation) -> bool:
    """Whether a symbol sets the number of terms of a sum or product in the claim."""
    ranges = (node.limits for node in claim.gap.atoms(sp.Sum, sp.Product))
    return any(sp.Tuple(*ends).free_symbols & claim.free_symbols for limits in ranges for _, *ends in limits)


def search(claim: Relation, conditions: Conditions, decades: tuple[float, ...]) -> Findings:
    """Try the claim in ball arithmetic at one point for each entry of `decades`, and at the region's special points."""
    parts = [side for relation in (claim, *conditions) for side in (relation.left, relation.right)]
    functions = sorted({call.func for part in parts for call in part.atoms(AppliedUndef)}, key=str)
    if not functions:
        return _search(claim, conditions, decades)
    sampled, *rest = (r.map(lambda e: _with_sample_functions(e, functions)) for r in (claim, *conditions))
    findings = _search(sampled, tuple(rest), decades)
    if findings.counterexample is None:
        return findings
    calls = [f(*sp.symbols("x" if max(f.nargs) == 1 else f"x1:{max(f.nargs) + 1}", seq=True)) for f in functions]
    stand_ins = tuple(f"{call} = {_with_sample_functions(call, functions)}" for call in calls)
    return replace(findings, counterexample=replace(findings.counterexample, functions=stand_ins))


def _search(claim: Relation, conditions: Conditions, decades: tuple[float, ...]) -> Findings:
    parts = [side for relation in (claim, *conditions) for side in (relation.left, relation.right)]
    most = MOST_TERMS if has_open_ended_sum(claim) else LARGEST_COUNT
    trial = points(claim.free_symbols, conditions, decades, landmarks([claim.left, claim.right]), most)
    try:
        first = next(trial)
        counts = counts_at_every_scale(first, conditions) if decades is THOROUGH and most == LARGEST_COUNT else ()
        trial = itertools.chain([first], trial, closed_ends(first, conditions), counts)
    except StopIteration:
        return Findings(is_empty=True)
    except NoValue as lack:
        return Findings(doubt=str(lack))
    longest = max((max(abs(n.p), n.q).bit_length() for part in parts for n in part.atoms(sp.Rational)), default=0)
    bits = (256 if decades is QUICK else 1024) + 2 * longest
    try:
        if not claim.is_inequality or decades is QUICK:
            return _with_balls(claim, trial, bits)
        tried = [*trial, *coincidences(claim.gap, first, conditions)]
        lowest = list(downhill(claim, conditions, tried)) if most == LARGEST_COUNT else []
        found = _with_balls(claim, iter([*tried, *lowest]), bits)
        for point in (point for point in lowest if claim.op in "<>" and touches(claim, conditions, point)):
            return replace(found, doubt=f"the two sides seem to meet{_at(_shown(point, claim))}")
        return found
    except NoValue:
        return Findings(needs_quadrature=True)


def _with_balls(claim: Relation, trial: Iterator[Point], bits: int) -> Findings:
    agreements = ties = 0
    doubt = ""
    for point in trial:
        left, right = (_real_ball(side, point, bits) for side in (claim.left, claim.right))
        if left is None and right is None:
            doubt = f"neither side is real{_at(_shown(point, claim))}"
        elif left is None or right is None:
            if (right if left is None else left).is_finite():  # type: ignore[union-attr]
                texts = (decimal(left), decimal(right), "not real")
                return Findings(agreements, Counterexample(_shown(point, claim), *texts))
        elif not (left.is_nan() or right.is_nan()):
            with ctx.workprec(bits):
                residual = left - right
                holds = compare(left, claim.op, right)
                tight = residual.rad() <= max(abs(left).mid(), abs(right).mid(), _floor(claim)) * 2.0**-_AGREEMENT_BITS
            if holds is False and _is_meant(left, claim.left) and _is_meant(right, claim.right):
                texts = (decimal(left), decimal(right), decimal(residual))
                return Findings(agreements, Counterexample(_shown(point, claim), *texts))
            agreements += bool(holds or (tight and claim.op in ("==", "<=", ">=")))
            if holds is None and claim.op in "<>" and tight and all(1e-3 < abs(x) < 1e3 for x in point.values()):
                ties += 1
    if ties > agreements:
        doubt = "the two sides seem to be equal"
    return Findings(agreements, doubt=doubt)


def by_quadrature(claim: Relation, conditions: Conditions, count: int) -> Findings:
    """Try a claim that holds integrals or endless sums at `count` points, and at the closed ends of its region."""
    most = MOST_TERMS if has_open_ended_sum(claim) or claim.op == "==" else LARGEST_COUNT
    tried = list(points(claim.free_symbols, conditions, _QUADRATURE[:count], landmarks(claim.sides), most))
    special = [point for first in tried[:1] for point in closed_ends(first, conditions)]
    if claim.is_inequality:
        special += [point for first in tried[:1] for point in list(counts_at_every_scale(first, conditions))[::6]]
    found = Findings()
    for point in (*tried, *special):
        try:
            sides = (_without_zero_integrals(side, point) for side in claim.sides)
            left, right = (ball_at(side, point, _QUADRATURE_PRECISION, WITH_OPEN_FORMS) for side in sides)
        except ArithmeticError:
            left = right = arb.nan()
        with ctx.workprec(_QUADRATURE_PRECISION):
            gap = left - right
            holds = compare(arb(gap.mid(), gap.rad() * _MARGIN), claim.op, arb(0)) if gap.is_finite() else None
            scale = max(abs(left).mid(), abs(right).mid(), _floor(claim))
        if holds is False:
            texts = (decimal(left), decimal(right), decimal(gap))
            return Findings(counterexample=Counterexample(_shown(point, claim), *texts))
        if holds or (claim.op in ("==", "<=", ">=") and gap.rad() <= scale * 2.0**-_QUADRATURE_BITS):
            found = replace(found, agreements=found.agreements + 1)
        elif point in special:
            # No other point stands for a closed end or a large count.
            return Findings(doubt=f"quadrature gives no value{_at(_shown(point, claim))}")
        else:
            found = replace(found, unresolved=found.unresolved + 1)
    return found


def _without_zero_integrals(side: Expr, point: Point) -> Expr:
    """Quadrature finds no peak to start from in an integrand that is 0, as it may be where a symbol is."""
    zeros = {x: sp.S.Zero for x, value in point.items() if value == 0}
    vanishing = (node for node in side.atoms(sp.Integral, sp.Sum) if substitute(node, zeros).args[:1] == (0,))
    return side.xreplace(dict.fromkeys(vanishing, sp.S.Zero)) if zeros else side


def _floor(claim: Relation) -> arb:
    """A side that is exactly 0 gives no scale, so agreement with it is absolute."""
    return arb(1 if 0 in (claim.left, claim.right) else 0)


def _is_meant(value: arb, side: Expr) -> bool:
    """An infinity counts only if the claim itself says so, not where a formula hits a pole."""
    return bool(value.is_finite() or side.is_infinite)


def _real_ball(side: Expr, point: Point, bits: int) -> arb | None:
    try:
        return ball_at(side, point, bits)
    except NotReal:
        return None


def _shown(point: Point, claim: Relation) -> dict[str, float]:
    return {symbol.name: point[symbol] for symbol in by_name(claim.free_symbols)}


def _at(point: dict[str, float]) -> str:
    values = ", ".join(f"{name} = {value!r}" for name, value in point.items())
    return f" at {values}" if point else ""


def decimal(value: arb | acb | None) -> str:
    if value is None:
        return "not real"
    if isinstance(value, acb):
        return f"{decimal(value.real)} {'-' if value.imag.mid() < 0 else '+'} {decimal(abs(value.imag))} I"
    if not value.is_finite():
        return "infinity" if value > 0 else "-infinity"
    return str(value.mid().str(8, radius=False))
