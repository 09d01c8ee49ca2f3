"""A derivation as one of its steps sees it: the quantities, what depends on what, and the premises."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import cached_property, lru_cache

import sympy as sp
from sympy import Expr
from sympy.core.function import AppliedUndef

from symfat.errors import DoesNotApply
from symfat.prover.algebra.decide import is_proved
from symfat.prover.obligations import Premise
from symfat.prover.rewriting.rewriter import Rewriter
from symfat.symbolic.dependence import Dependence
from symfat.symbolic.derivation import Derivation
from symfat.symbolic.readings import Kind, heads, own_slots, readings_of
from symfat.symbolic.relations import Conditions, Relation, by_name, distinct
from symfat.symbolic.steps import Step
from symfat.symbolic.substitution import RANGED, is_undefined


@lru_cache(maxsize=4096)
def _premise_of(paper: Derivation, count: int, step: Step) -> Premise:
    scope = Scope(paper, step)
    return Premise(step.label, step.claim, step.given, scope.tacit, scope.pinned(), derived=step.rule is not None)


class Scope:
    def __init__(self, paper: Derivation, step: Step) -> None:
        self.paper = paper
        self.step = step
        self.quantities = paper.quantities
        self.readings = readings_of(paper)

    @cached_property
    def dependence(self) -> Dependence:
        step = self.step
        return Dependence(step, self.readings.in_force(step), self.readings.steps_in_force(step), self.quantities)

    def bounds(self, symbols: set[sp.Symbol]) -> Conditions:
        declared = [symbol for symbol in by_name(symbols) if symbol in self.quantities]
        return tuple(bound for symbol in declared for bound in self.quantities[symbol].domain.bounds(symbol))

    def premise(self, step: Step) -> Premise:
        return _premise_of(self.paper, len(self.paper.by_label), step)

    def rewriter(self) -> Rewriter:
        """Under the step's conditions."""
        fixed = [Premise("given", condition, fixed=True) for condition in self.step.given if condition.op == "=="]
        rewrite = Rewriter(self, fixed, self.step.given)
        for x, value in (premise.claim.sides for premise in fixed if premise.claim.right.is_number):
            at_the_end = f"its premises are carried by continuity to {x} = {value}, the end of the domain"
            rewrite.require_in_domain(x, value, f"the value {value}", at_the_end * bool(self.step.premises))
        return rewrite

    def pinned(self) -> frozenset[sp.Symbol]:
        """The symbols whose values the step has used, so that it says nothing of their other values."""
        step = self.step
        own = {step, *step.ancestors()}
        pinned = set()
        for reading in (*self.readings.in_force(step), *self.readings.of(step)):
            x = reading.target
            if (
                reading.step not in own
                or reading.doubtful
                or reading.alternative
                or not x.is_Symbol
                or reading.kind is Kind.DIFFERENTIAL
            ):
                continue
            if reading.kind is Kind.DEFINITION and (reading.step is step or reading.step.rule is not None):
                continue
            # P = Phi(z), which keeps nothing of what z is made of, holds for each value that z can have.
            made_of = reading.step.claim.free_symbols - {x}
            is_kept = step.lhs.is_Symbol and x in step.rhs.free_symbols and made_of and not step.rhs.has(*made_of)
            if not (is_kept and reading.kind is Kind.DEFINITION):
                pinned.add(x)
        return frozenset(pinned)

    @cached_property
    def tacit(self) -> Conditions:
        """What the step's symbols must meet, so that the quantities that it has replaced stay in their domains."""
        symbols = self.step.claim.free_symbols
        return tuple(condition for condition in self.implied(()) if condition.free_symbols <= symbols)

    def unfolding(self, steps: Sequence[Step], keep: Collection[sp.Symbol] = ()) -> Rewriter:
        """A rewriter that puts in what those steps define, the latest first, and asks for nothing."""
        bare = [
            Premise(step.label, Relation(reading.target, "==", reading.value))
            for step in steps[::-1]
            for reading in self.readings.of(step)[:1]
            if reading.value is not None and reading.target not in keep
        ]
        return replace(self.rewriter().using(*bare), integrates=False)

    def with_known_functions(self, expression: Expr) -> Expr:
        """With each function put in that an assumption defines outright. Only an unknown one is taken as smooth."""
        known = [
            reading.step
            for reading in self.readings.in_force(self.step)
            if reading.value is not None and reading.step.rule is None and not reading.doubtful
            if own_slots(reading.target, self.quantities) and not reading.value.has(sp.Derivative, *RANGED)
        ]
        if not (known and expression.has(AppliedUndef)):
            return expression
        own_section_last = sorted(known, key=lambda step: step.section == self.step.section)
        return self.unfolding(own_section_last).on_trial()(expression)

    def implied(self, using: Sequence[Step], keep: Collection[sp.Symbol] = ()) -> Conditions:
        """The domains of the defined quantities that went into the step or the steps `using`, unless they are sure."""
        step = self.step
        steps = list(dict.fromkeys(s for last in (step, *using) for s in (*last.ancestors(), last)))
        inputs = heads(*(s.rhs if s.lhs.is_Symbol or isinstance(s.lhs, AppliedUndef) else s.claim.gap for s in steps))
        defined = [
            reading.target
            for s in steps
            for reading in self.readings.of(s)
            if reading.target == s.lhs and reading.kind is Kind.DEFINITION and reading.head in inputs
        ]
        defined += [c.left for c in step.given if c.op == "==" and c.right.free_symbols]
        defined += [s.lhs for s in steps if s.rule and s.rule.start and s.lhs.is_Symbol]
        unfold = self.unfolding([s for s in steps if s is not step or (s.rule and s.rule.start)], keep)
        found: list[Relation] = []
        for target in dict.fromkeys(defined):
            domain = self.quantities[target if target.is_Symbol else target.func].domain
            try:
                value = unfold(target) if domain.bounds(target) else target
            except DoesNotApply:
                continue
            if value != target and not (
                value.has(AppliedUndef, sp.Limit, sp.Derivative, *RANGED) or is_undefined(value)
            ):
                found += [bound for bound in domain.bounds(value) if not is_proved(bound, unfold.region(value))]
        return distinct(found)
