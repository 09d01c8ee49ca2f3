"""Linear problems beyond one differential equation: coupled equations, and Volterra's."""

from collections.abc import Sequence

import sympy as sp
from sympy import Expr
from sympy.core.function import AppliedUndef

from symfat.errors import DoesNotApply
from symfat.prover.algebra.decide import is_zero
from symfat.prover.calculus.continuity import is_continuous
from symfat.prover.obligations import Premise, not_unique
from symfat.prover.rewriting.derivatives import partial
from symfat.prover.rewriting.lemmas import connected, require_continuous
from symfat.prover.rewriting.rewriter import Rewriter
from symfat.symbolic.quantities import own_slots
from symfat.symbolic.relations import Relation
from symfat.symbolic.steps import Step
from symfat.symbolic.substitution import RANGED, outermost, substitute

_ZERO = sp.S.Zero
_SOLUTION = "the solution"


def is_a_rate(step: Step) -> bool:
    """Whether it gives the first derivative of an unknown function."""
    rate = step.lhs
    is_first = isinstance(rate, sp.Derivative) and rate.derivative_count == 1 and isinstance(rate.expr, AppliedUndef)
    return step.claim.op == "==" and is_first


def solve_the_system(step: Step, equations: Sequence[Step], starts: Sequence[Step], rewrite: Rewriter) -> None:
    """By Cayley and Hamilton, a linear combination of the unknowns of Y' = A Y + g meets an equation of its own.

    That equation has one solution.
    """
    t, unknowns = equations[0].lhs.variables[0], [equation.lhs.expr for equation in equations]
    is_posed = all(e.lhs.variables[0] == t and t in own_slots(e.lhs.expr, rewrite.scope.quantities) for e in equations)
    if not is_posed or len({unknown.func for unknown in unknowns}) < len(unknowns):
        raise DoesNotApply("A system needs one equation for each unknown, all in one variable.")
    if any(rewrite.on_trial()(unknown) != unknown for unknown in unknowns):
        raise DoesNotApply("The unknowns of a system are solved for, so no step in using= may give their values.")
    start, values = _start_of(unknowns, t, starts, rewrite)
    path = connected(rewrite, t, start)
    for part in (*equations, *starts):
        for condition in part.given:
            path.require_up_to_the_end(condition, condition.map(path), f"({part.label}) needs {condition}")
    names = sp.Matrix([sp.Dummy(real=True) for _ in unknowns])
    rates = sp.Matrix([path(equation.rhs).xreplace(dict(zip(unknowns, names, strict=True))) for equation in equations])
    matrix, forcing = rates.jacobian(names), rates.xreplace(dict.fromkeys(names, _ZERO))
    is_linear = not rates.has(*RANGED, sp.Piecewise, sp.Derivative, *(unknown.func for unknown in unknowns))
    if not is_linear or matrix.has(t, *names) or not all(is_zero(gap, ()) for gap in rates - matrix * names - forcing):
        raise DoesNotApply(f"The system must be linear, with coefficients that do not depend on {t}.")
    row, offset = _as_a_combination(step, dict(zip(unknowns, names, strict=True)), t, path)
    solution = path(step.rhs) - offset
    if solution.has(*(unknown.func for unknown in unknowns)):
        raise DoesNotApply("The right side must give the solution, without the unknowns of the system.")
    path.refuse_hidden(sp.Tuple(solution, start, *values, *rates, *row), {t})
    # The k-th derivative of the unknown is row Y + known, and `rest` is the claim's less that known part.
    rest, residual = solution, _ZERO
    for order, weight in enumerate(matrix.charpoly(sp.Dummy()).all_coeffs()[::-1]):
        residual += weight * rest
        if order < len(unknowns):
            require_continuous(path, rest, t, _SOLUTION, smooth=True)
            first = Relation(rewrite.put(rest, {t: start}, "the start"), "==", (row * sp.Matrix(values))[0])
            rewrite.claim(first, f"the start, for the derivative of order {order}")
            rest, row = partial(path, rest, t) - (row * forcing)[0], row * matrix
    path.claim(Relation(residual, "==", _ZERO), "the system with the solution put in")


def _as_a_combination(step: Step, names: dict[Expr, Expr], t: sp.Symbol, rewrite: Rewriter) -> tuple[sp.Matrix, Expr]:
    """The constant weights of the unknowns in the claim's left side, and the rest of it."""
    left = rewrite(step.lhs).xreplace(names)
    row, offset = sp.Matrix([left]).jacobian([*names.values()]), left.xreplace(dict.fromkeys(names.values(), _ZERO))
    is_linear = not (left.has(*RANGED, sp.Piecewise, sp.Derivative) or row.has(t, *names.values()))
    if not (is_linear and any(row) and is_zero(left - offset - row.dot([*names.values()]), ())):
        raise DoesNotApply(
            f"{step.lhs} must be an unknown of the system, or be given in using= as a sum of their multiples."
        )
    return row, offset


def _start_of(unknowns: list[Expr], t: sp.Symbol, starts: Sequence[Step], rewrite: Rewriter) -> tuple[Expr, list[Expr]]:
    known = {start.lhs: start.rhs for start in starts if start.claim.op == "=="}
    place = unknowns[0].args.index(t)
    for point in (call.args[place] for call in known if call.func == unknowns[0].func and not call.args[place].has(t)):
        calls = [substitute(unknown, {t: point}) for unknown in unknowns]
        if len(calls) == len(starts) and all(call in known and not known[call].has(t) for call in calls):
            return rewrite(point), [rewrite(known[call]) for call in calls]
    raise DoesNotApply("A system needs the value of each unknown at one starting point, and no other condition.")


def integrals_of(unknown: Expr, equation: Step) -> list[Expr]:
    found = (integral for integral in equation.claim.gap.atoms(sp.Integral) if integral.has(unknown.func))
    return sorted(found, key=sp.default_sort_key)


def solve_the_integral_equation(step: Step, equation: Step, rewrite: Rewriter) -> None:
    """A linear one of the second kind, over the past and with a continuous kernel, has one continuous solution."""
    unknown, integrals = step.lhs, integrals_of(step.lhs, equation)
    _, low, t = (*integrals[0].limits[0], _ZERO, _ZERO)[:3]
    if t not in own_slots(unknown, rewrite.scope.quantities) or low.is_infinite or low.has(t):
        raise DoesNotApply(
            f"The integral in ({equation.label}) must run from a fixed start up to {unknown}'s variable."
        )
    rewrite = connected(rewrite, t, low)
    rewrite.require(Relation(t, ">=", low), f"({equation.label}) needs {t} >= {low}")
    solved = rewrite.using(Premise("", step.claim, rewrite.conditions))
    for condition in equation.given:
        solved.require_up_to_the_end(condition, condition.map(solved), f"({equation.label}) needs {condition}")
    solved.claim(equation.claim.map(solved), f"({equation.label}) with the solution put in")
    require_continuous(rewrite, rewrite(step.rhs), t, _SOLUTION)
    names = {part: sp.Dummy(real=True) for part in (*integrals, unknown)}
    outer = rewrite.on_trial()(equation.claim.gap.xreplace(names))
    weights = [outer.diff(name) for name in names.values()]
    if outer.has(unknown.func) or any(weight.has(*names.values()) for weight in weights) or weights[-1] == 0:
        raise DoesNotApply(f"({equation.label}) must be linear in {unknown}, and hold it outside the integral too.")
    pairs = zip(integrals, weights, strict=False)
    if not all(_has_a_tame_kernel(part, weight / weights[-1], unknown, (t, low), rewrite) for part, weight in pairs):
        rewrite.note_gap(not_unique(equation.label))


def _has_a_tame_kernel(integral: Expr, weight: Expr, unknown: Expr, span: tuple[Expr, Expr], rewrite: Rewriter) -> bool:
    (t, start), (body, (x, *ends)) = span, outermost(integral)
    earlier = [substitute(unknown, {t: place}) for place in (x, t + start - x)]
    calls = [call for call in body.atoms(AppliedUndef) if call.func == unknown.func]
    if ends != [start, t] or len(calls) != 1 or calls[0] not in earlier:
        return False
    value, now, then = sp.Dummy(real=True), sp.Dummy(real=True), sp.Dummy(real=True)
    kernel = rewrite.on_trial().within(x, start, t)(weight * body.xreplace({calls[0]: value}).diff(value))
    kernel = substitute(rewrite.scope.with_known_functions(kernel), {t: now, x: then})
    region = (
        *(c for c in rewrite.region(kernel) if t not in c.free_symbols),
        Relation(then, ">=", start),
        Relation(now, ">=", then),
    )
    return not kernel.has(value) and all(is_continuous(kernel, variable, region) for variable in (now, then))
