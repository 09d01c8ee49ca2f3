"""The rewrites that every formula gets, node by node, each if it is proved."""

from collections.abc import Callable, Iterator
from functools import lru_cache

import sympy as sp
from sympy import Expr

from symfat.codegen.stable import differences, logarithms, products, ranges, series
from symfat.codegen.stable.forms import StableForm
from symfat.codegen.stable.library import in_the_targets_terms
from symfat.codegen.stable.mechanisms import Variant
from symfat.codegen.stable.shapes import Proposal, Signs
from symfat.codegen.stable.shared_factors import shared_factors
from symfat.errors import VerificationError
from symfat.formulas import Formula, slope
from symfat.numeric.search import QUICK, search
from symfat.prover.algebra.decide import is_zero, sign_of
from symfat.prover.calculus.cases import with_integrals_closed
from symfat.symbolic.relations import Conditions, Relation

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

    def with_series(self, node: Expr, is_a_factor: bool = True) -> Expr:
        """Outermost first, so that one polynomial covers every cancellation inside it."""
        if node.is_Atom or node.is_number or isinstance(node, sp.Rel):
            return node
        if (proposal := series.near_zero(node, self._signs, is_a_factor)) is None:
            passes_on = is_a_factor and (node.is_Mul or (node.is_Pow and node.exp.is_number))
            return _rebuilt(node, lambda part: self.with_series(part, passes_on))
        self.applied += proposal.identities
        return proposal.result

    def finish(self, expression: Expr) -> Expr:
        gathered = self.run(expression, _AGAINST_OVERFLOW)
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
            derivative = in_the_targets_terms(derivative, Signs(formula.interior))
            return rewriter.run(derivative, (products.powers,)), (*applied, "the stable form, differentiated")
    if formula.by_hand is not None:
        require_equal(formula, formula.by_hand)
        return in_the_targets_terms(formula.by_hand, Signs(formula.interior)), ("a form given by hand",)
    return rewriter.run(plain_form(formula).expression, _AGAINST_CANCELLATION), tuple(rewriter.applied)


def require_equal(formula: Formula, by_hand: Expr) -> None:
    closed = with_integrals_closed(by_hand, formula.interior)
    if by_hand.free_symbols <= set(formula.symbols) and is_zero(closed - formula.derived, formula.interior):
        return
    example = search(Relation(closed, "==", formula.derived), formula.interior, QUICK).counterexample
    found = f"differs from the derived form: {example}" if example else "could not be proved equal to the derived form"
    raise VerificationError(f"{formula.location}: the stable= form of {formula.name} {found}. Correct or remove it.")


def accurate(formula: Formula) -> Expr:
    """Proved equal to the formula, with its plain cancellations gone."""
    return formula.derived if formula.by_hand is not None or formula.base else _without_cancellation(formula)[0]


def as_derived(formula: Formula, expression: Expr) -> Expr:
    """The expression with no rewrite, in the functions that the targets have."""
    return in_the_targets_terms(expression, Signs(formula.interior))


def plain_form(formula: Formula) -> StableForm:
    return StableForm(as_derived(formula, formula.derived))


def usual_form(formula: Formula) -> StableForm:
    accurate, applied = _without_cancellation(formula)
    rewriter = _Pass(formula.interior)
    expression = rewriter.finish(rewriter.with_series(accurate))
    if formula.base is not None:
        expression = rewriter.regrouped(expression)
    return StableForm(expression, (*applied, *rewriter.applied))


def source_of(formula: Formula) -> Variant:
    """What a search for a better form starts from."""
    if formula.base is None and formula.by_hand is None:
        return Variant(plain_form(formula).expression)
    return Variant(*_without_cancellation(formula))


def forms_of(formula: Formula, expression: Expr, with_series: bool = True) -> Iterator[StableForm]:
    """As it stands and with the rewrites, each in plain and in scaled arithmetic."""
    yield from (StableForm(expression, scaled=scaled) for scaled in (False, True))

    def rewritten(rewriter: _Pass, rewrites: tuple[Rewrite, ...]) -> Expr:
        result = rewriter.run(expression, rewrites)
        return rewriter.with_series(result) if with_series else result

    rewriter = _Pass(formula.interior)
    accurate = rewritten(rewriter, _AGAINST_CANCELLATION)
    yield StableForm(accurate, tuple(rewriter.applied), scaled=True)
    yield StableForm(rewriter.finish(accurate), tuple(rewriter.applied))
    # Scaled arithmetic needs no logarithms to stay in range, and they cost digits.
    rewriter = _Pass(formula.interior)
    unranged = tuple(
        rewrite for rewrite in _AGAINST_CANCELLATION if rewrite not in (logarithms.expanded, products.logistic_factors)
    )
    yield StableForm(rewritten(rewriter, unranged), tuple(rewriter.applied), scaled=True)


def where_it_is_real(formula: Formula) -> Iterator[Relation]:
    """The conditions of its roots and logarithms. Elsewhere there is no value to be accurate about."""
    for node in sp.postorder_traversal(formula.derived, keys=True) if not formula.derived.has(sp.Piecewise) else ():
        is_a_root = node.is_Pow and not node.exp.is_integer
        if (is_a_root or isinstance(node, sp.log)) and sign_of(node.args[0], formula.interior) is None:
            yield Relation(node.args[0], ">", sp.S.Zero)


def at_an_edge(formula: Formula, part: Expr) -> Expr:
    domains = tuple(bound for a in formula.arguments for bound in a.quantity.domain.bounds(a.symbol))
    return _Pass(domains).run(in_the_targets_terms(part, Signs(domains)), _AGAINST_CANCELLATION)
