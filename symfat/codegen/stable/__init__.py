"""The form of a formula that floating point can evaluate.

The rewrites only propose. A proposal is applied if the prover shows it equal to what it replaces over the
kernel's interior, so a wrong or ill-conditioned guess can cost accuracy but never correctness. A series
is no identity, and brings its own bound.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import lru_cache

import sympy as sp
from sympy import Expr

from symfat.codegen.stable import differences, logarithms, products, ranges, series
from symfat.codegen.stable.shapes import Proposal, Signs
from symfat.codegen.stable.shared_factors import shared_factors
from symfat.errors import InputError, VerificationError
from symfat.symbolic.algebra.decide import is_zero
from symfat.symbolic.deadline import OutOfTime, deadline
from symfat.symbolic.formulas import Formula, slope
from symfat.symbolic.functions import log1p, log_ratio, polynomial
from symfat.symbolic.numeric.search import QUICK, search
from symfat.symbolic.relations import Conditions, Relation
from symfat.symbolic.steps import Edge

Rewrite = Callable[[Expr, Signs], Iterator[Proposal]]

_AGAINST_CANCELLATION: tuple[Rewrite, ...] = (
    differences.complements,
    differences.conjugate_roots,
    logarithms.expanded,
    products.scaled_tails,
    products.logistic_factors,
    products.removable_singularities,
    products.gamma_ratios,
    products.powers,
)
_AGAINST_OVERFLOW: tuple[Rewrite, ...] = (ranges.gathered_exponentials,)
_MOST_REWRITES_OF_A_NODE = 12
_TIME_LIMIT = 120


@dataclass(frozen=True)
class StableForm:
    """`rewrites` names the identities applied, each once, in order."""

    expression: Expr
    edges: tuple[Edge, ...]
    rewrites: tuple[str, ...]

    @property
    def has_series(self) -> bool:
        return bool(self.expression.has(polynomial))


class _Pass:
    def __init__(self, conditions: Conditions) -> None:
        self._conditions = conditions
        self._signs = Signs(conditions)
        self.applied: list[str] = []

    def run(self, expression: Expr, rewrites: tuple[Rewrite, ...], repeat: bool = True) -> Expr:
        done: dict[Expr, Expr] = {}

        def visit(node: Expr, budget: int = _MOST_REWRITES_OF_A_NODE) -> Expr:
            if node.is_Atom or node.is_number:
                return node
            if node not in done:
                result = _rebuilt(node, visit)
                done[node] = done[result] = result
                better = self._improved(result, rewrites) if isinstance(result, Expr) and budget else None
                if better is not None:
                    done[node] = done[result] = visit(better, budget - 1) if repeat else better
            return done[node]

        return visit(expression)

    def _improved(self, node: Expr, rewrites: tuple[Rewrite, ...]) -> Expr | None:
        for rewrite in rewrites:
            for proposal in rewrite(node, self._signs):
                if proposal.result != node and is_zero(proposal.result - node, self._conditions):
                    self.applied += proposal.identities
                    return proposal.result
        return None

    def _with_series(self, node: Expr, is_a_factor: bool = True) -> Expr:
        """Outermost first, so that one polynomial covers every cancellation inside it."""
        if node.is_Atom or node.is_number or isinstance(node, sp.Rel):
            return node
        if (proposal := series.near_zero(node, self._signs, is_a_factor)) is None:
            passes_on = is_a_factor and (node.is_Mul or (node.is_Pow and node.exp.is_number))
            return _rebuilt(node, lambda part: self._with_series(part, passes_on))
        self.applied += proposal.identities
        return proposal.result

    def finish(self, expression: Expr) -> Expr:
        gathered = self.run(self._with_series(expression), _AGAINST_OVERFLOW)
        shared = self.run(ranges.with_shared_logarithms(gathered, self._signs), _AGAINST_OVERFLOW)
        return self.run(shared, (ranges.guarded_logarithms,), repeat=False)

    def regrouped(self, derivative: Expr) -> Expr:
        """The product rule repeats factors in every term."""
        better = self._improved(derivative, (shared_factors,))
        return derivative if better is None else better


def _rebuilt(node: Expr, change: Callable[[Expr], Expr]) -> Expr:
    arguments = tuple(map(change, node.args))
    if arguments == node.args:
        return node
    return node.func(*arguments, evaluate=False) if isinstance(node, sp.Rel | sp.Piecewise) else node.func(*arguments)


@lru_cache(maxsize=2048)
def _without_cancellation(formula: Formula) -> tuple[Expr, tuple[str, ...]]:
    rewriter = _Pass(formula.interior)
    if formula.base is not None:
        base, applied = _without_cancellation(formula.base)
        derivative = ranges.with_common_factors(differences.with_hidden_factors(slope(base, formula.with_respect_to)))
        if is_zero(derivative - formula.derived, formula.interior):
            return rewriter.run(derivative, (products.powers,)), (*applied, "the stable form, differentiated")
    if formula.by_hand is not None:
        _require_equal(formula, formula.by_hand)
        return formula.by_hand, ("a form given by hand",)
    return rewriter.run(formula.derived, _AGAINST_CANCELLATION), tuple(rewriter.applied)


def _require_equal(formula: Formula, by_hand: Expr) -> None:
    if by_hand.free_symbols <= set(formula.symbols) and is_zero(by_hand - formula.derived, formula.interior):
        return
    example = search(Relation(by_hand, "==", formula.derived), formula.interior, QUICK).counterexample
    found = f"differs from the derived form: {example}" if example else "could not be proved equal to the derived form"
    raise VerificationError(f"{formula.location}: the stable= form of {formula.name} {found}. Correct or remove it.")


@lru_cache(maxsize=2048)
def stable_form(formula: Formula) -> StableForm:
    try:
        with deadline(_TIME_LIMIT):
            return _stable_form(formula)
    except OutOfTime:
        # Falling back on the printed form would make the output depend on the machine's speed.
        raise InputError(
            f"{formula.location}: no stable form of {formula.name} was found in {_TIME_LIMIT} s. Simplify its "
            "step, or give stable=."
        ) from None


def _stable_form(formula: Formula) -> StableForm:
    accurate, applied = _without_cancellation(formula)
    rewriter = _Pass(formula.interior)
    expression = rewriter.finish(accurate)
    if formula.base is not None:
        expression = rewriter.regrouped(expression)
    unfilled = [gap for gap in formula.gaps if _is_singular(expression, gap.condition)]
    domains = tuple(bound for a in formula.arguments for bound in a.quantity.domain.bounds(a.symbol))

    def at_an_edge(part: Expr) -> Expr:
        return _Pass(domains).run(part, _AGAINST_CANCELLATION)

    edges = tuple(Edge(edge.condition.map(at_an_edge), at_an_edge(edge.value)) for edge in (*formula.edges, *unfilled))
    return StableForm(expression, edges, tuple(dict.fromkeys((*applied, *rewriter.applied))))


def _is_singular(expression: Expr, point: Relation) -> bool:
    parts = [power.base for power in expression.atoms(sp.Pow) if not power.exp.is_positive]
    parts += [part for call in expression.atoms(sp.log, log_ratio) for part in call.args]
    parts += [1 + call.args[0] for call in expression.atoms(log1p)]
    return any(part.subs(point.left, point.right) == 0 for part in parts)
