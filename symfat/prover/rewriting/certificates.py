"""Integrals and sums settled by a certificate that the author supplies."""

from dataclasses import replace

import sympy as sp
from sympy import Expr
from sympy.core.function import AppliedUndef

from symfat.errors import DoesNotApply
from symfat.prover.calculus.continuity import divisors
from symfat.prover.calculus.integrals import is_ordered
from symfat.prover.obligations import DIVIDES_BY_ZERO, Kind, Obligation
from symfat.prover.rewriting.lemmas import require_continuous
from symfat.prover.rewriting.rewriter import Rewriter
from symfat.symbolic.relations import Relation, is_whole
from symfat.symbolic.substitution import substitute

_ZERO = sp.S.Zero


def _weighted(gap: Expr, kind: type) -> tuple[list[tuple[Expr, Expr]], Expr]:
    """`gap` as (weight, integral or sum) pairs and a remainder."""
    nodes = sorted(gap.atoms(kind), key=sp.default_sort_key)
    if not nodes or len({node.limits[0][:2] for node in nodes}) > 1 or any(len(n.limits) > 1 for n in nodes):
        raise DoesNotApply(f"A certificate needs {kind.__name__}s in one variable from one lower limit.")
    stand_ins = {node: sp.Dummy() for node in nodes}
    plain = gap.xreplace(stand_ins)
    pairs = [(plain.diff(stand_in), node) for node, stand_in in stand_ins.items()]
    if any(weight.has(*stand_ins.values(), *node.variables) for weight, node in pairs):
        raise DoesNotApply(f"A certificate needs the claim to be linear in its {kind.__name__}s.")
    return pairs, plain.xreplace(dict.fromkeys(stand_ins.values(), _ZERO))


def inward_sides(rewrite: Rewriter, low: Expr, high: Expr) -> tuple[str, str]:
    """The sides from which the two limits of a range are approached from inside it."""
    return ("-", "+") if is_ordered(high, low, rewrite.region(low, high)) else ("+", "-")


def by_antiderivative(claim: Relation, antiderivative: Expr, rewrite: Rewriter) -> None:
    """The integrals on the left, less those on the right, are the increment of `antiderivative`."""
    needs: list[Obligation] = []
    pairs, rest = _weighted(replace(rewrite, integrates=False, outlet=needs.append)(claim.gap), sp.Integral)
    for need in needs:
        # The antiderivative of a single integrand shows whether its integral converges.
        if not (need.kind is Kind.CONVERGENCE and len(pairs) == 1 and need.role.startswith(str(pairs[0][1]))):
            rewrite.owe(need)
    if len({node.limits for _, node in pairs}) > 1 or claim.op != "==":
        raise DoesNotApply("An antiderivative needs an equation whose integrals share their limits.")
    x, low, high = pairs[0][1].limits[0]
    local = rewrite.within(x, low, high)
    integrand = sp.Add(*(weight * node.function for weight, node in pairs))
    local.claim(Relation(local(sp.Derivative(antiderivative, x)), "==", integrand), "the antiderivative")
    explicit = local(antiderivative)
    require_continuous(local, explicit, x, "the antiderivative")
    for divisor in sorted(divisors(explicit) - divisors(integrand), key=sp.default_sort_key):
        if not divisor.has(x):
            role = f"the antiderivative's divisor {divisor}, which must not be 0"
            if is_whole(divisor):
                rewrite.require(Relation(divisor, "!=", _ZERO), role)
            else:
                rewrite.exclude(divisor, role, DIVIDES_BY_ZERO)

    def value_at(end: Expr, side: str) -> Expr:
        if explicit.has(AppliedUndef) and not end.is_infinite:
            return rewrite.put(antiderivative, {x: end}, "the antiderivative")
        constant, moving = antiderivative.as_independent(x, as_Add=False)
        rewrite.refuse_hidden(constant, {x})
        return rewrite(constant) * rewrite(sp.Limit(moving, x, end, side))

    from_low, from_high = inward_sides(rewrite, low, high)
    rewrite.claim(Relation(value_at(high, from_high) - value_at(low, from_low), "==", -rest), "the boundary values")


def by_telescoping(claim: Relation, antidifference: Expr, rewrite: Rewriter) -> None:
    """The terms of the sums on the left, less those on the right, are G(k + 1) - G(k)."""
    pairs, rest = _weighted(claim.left - claim.right, sp.Sum)
    k, low, some_end = pairs[0][1].limits[0]
    offsets = [node.limits[0][2] - some_end for _, node in pairs]
    if not all(offset.is_Integer for offset in offsets):
        raise DoesNotApply("The upper limits of the sums must differ by whole numbers.")
    high = some_end + min(offsets)
    rewrite.require(Relation(high, ">=", low - 1), f"the telescoping sum needs {high} >= {low - 1}")
    for weight, node in pairs:
        extra = range(1, node.limits[0][2] - high + 1)
        rest += weight * sp.Add(*(substitute(node.function, {k: high + step}) for step in extra))
    term = sp.Add(*(weight * node.function for weight, node in pairs))

    def at(index: Expr) -> Expr:
        return substitute(antidifference, {k: index})

    rewrite.within(k, low, high, whole=True).claim(Relation(at(k + 1) - at(k), "==", term), "the antidifference")
    rewrite.claim(Relation(at(high + 1) - at(low), "==", -rest), "the ends of the telescoping sum")
