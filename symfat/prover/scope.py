"""What the prover knows of the derivation around one step: its statement, and the set on which each premise holds."""

from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property, lru_cache
from typing import Any

import sympy as sp
from sympy import Expr
from sympy.core.function import AppliedUndef

from symfat.errors import DoesNotApply
from symfat.prover.algebra.decide import is_proved
from symfat.prover.calculus.continuity import is_continuous
from symfat.prover.calculus.limits import limit_of
from symfat.prover.obligations import NO_SLOPE, Premise
from symfat.prover.rewriting.rewriter import Rewriter
from symfat.prover.rules import apply_rule
from symfat.prover.rules.consequences import may_be_a_consequence, require_consequence
from symfat.symbolic.dependence import Dependence
from symfat.symbolic.derivation import Derivation
from symfat.symbolic.functions import JUMPING, KINKED
from symfat.symbolic.model import Equation, Role
from symfat.symbolic.quantities import calls_in, head_of, heads, is_name, own_slots
from symfat.symbolic.relations import Conditions, Relation, by_name, distinct
from symfat.symbolic.rules import Separating, Solving, unknown_of
from symfat.symbolic.statement import statement_of
from symfat.symbolic.steps import Step
from symfat.symbolic.substitution import RANGED, is_undefined


@lru_cache(maxsize=4096)
def _premise_of(paper: Derivation, count: int, step: Step) -> Premise:
    return Scope(paper, step).as_a_premise()


class Scope:
    """A derivation as the prover sees it from one step."""

    def __init__(self, paper: Derivation, step: Step) -> None:
        self.paper = paper
        self.step = step
        self.statement = statement_of(paper, step)
        self.quantities = self.statement.quantities

    def bounds(self, symbols: set[sp.Symbol]) -> Conditions:
        """The declared domains of the symbols."""
        declared = [symbol for symbol in by_name(symbols) if symbol in self.quantities]
        return tuple(bound for symbol in declared for bound in self.quantities[symbol].domain.bounds(symbol))

    def premise(self, step: Step) -> Premise:
        """Another step, with the set on which it holds."""
        return _premise_of(self.paper, len(self.paper.by_label), step)

    def rewriter(self) -> Rewriter:
        """A rewriter under the step's conditions, with no premises yet."""
        fixed = [Premise("given", condition, fixed=True) for condition in self.step.given if condition.op == "=="]
        rewrite = Rewriter(self, fixed, self.step.given)
        for x, value in (premise.claim.sides for premise in fixed if premise.claim.right.is_number):
            proviso: str | None = f"its premises are carried by continuity to {x} = {value}, the end of the domain"
            if not self.step.premises:
                proviso = ""
            elif any(x in self.premise(step).contested for step in self.step.premises):
                proviso = None
            rewrite.require_in_domain(x, value, f"the value {value}", proviso)
        return rewrite

    def as_a_premise(self) -> Premise:
        """This step, with the set on which it holds."""
        step = self.step
        pinned, ranges = self._values_used()
        tacit = [condition for condition in self.implied(()) if condition.free_symbols <= step.claim.free_symbols]
        return Premise(
            step.label,
            step.claim,
            step.given,
            tacit=(*tacit, *ranges),
            excluded=self._without_slope(),
            pinned=pinned,
            contested=self._contested(),
            derived=step.rule is not None,
        )

    @cached_property
    def _own(self) -> set[Step]:
        """The step and all that it rests on."""
        return {self.step, *self.step.ancestors()}

    def _contested(self) -> frozenset[sp.Symbol]:
        """The symbols at whose other values a different assumption gives one of the step's quantities a value."""
        written = sp.Tuple(*self.step.claim.sides, *(side for condition in self.step.given for side in condition.sides))
        subjects = {head_of(self.step.lhs)} if head_of(self.step.lhs) in self.quantities else heads(written)
        found: set[sp.Symbol] = set()
        for equation in self.statement.equations:
            is_about_it = heads(equation.parts) & subjects if equation.target is None else equation.head in subjects
            if not is_about_it or equation.step in self._own:
                continue
            if equation.step.given:
                found |= written.free_symbols
            if equation.value is not None:
                found |= set(self.quantities[equation.head].variables) - equation.slots
        return frozenset(found)

    def _without_slope(self) -> tuple[Expr, ...]:
        """The expressions that are 0 where the step, or one that it rests on, has taken a slope that may not exist."""
        step = self.step
        found = [value for premise in step.premises for value in self.premise(premise).excluded]
        written = sp.Tuple(*(side for one in (step, *step.premises) for side in one.claim.sides))
        has_borders = written.has(*JUMPING, *KINKED) or any(premise.given for premise in step.premises)
        if step.rule is not None and written.has(sp.Derivative) and has_borders:
            rewrite = self.rewriter()
            for reading in (apply_rule, require_consequence) if may_be_a_consequence(step) else (apply_rule,):
                with suppress(DoesNotApply):
                    reading(step, rewrite)
            found += [need.claim.gap for need in rewrite.ledger.needs if need.proviso == NO_SLOPE]
        return tuple(dict.fromkeys(value for value in found if value.free_symbols <= step.claim.free_symbols))

    def _values_used(self) -> tuple[frozenset[sp.Symbol], Conditions]:
        """The symbols of which the step holds for one value only, and the ranges of those of which it holds for more.

        P = Phi(z), which keeps nothing of what z is made of, holds for each value that z can have.
        """
        step = self.step
        solved = (unknown_of(one) for one in self._own if isinstance(one.rule, Solving))
        pinned = {unknown[0] for unknown in solved if unknown and unknown[0].is_Symbol}
        # R(t_m) = 1/2 is assumed at the one point t_m, and so gives no slope there.
        for call in (one.lhs for one in self._own if one.rule is None and isinstance(one.lhs, AppliedUndef)):
            variables = self.quantities[call.func].variables
            if head_of(step.lhs) == call.func:
                pinned |= call.free_symbols - set(variables)
        pinned |= self._tied_variables() | self._tied_by_a_slope()
        ranges: list[Relation] = []
        for equation in self.statement.equations:
            x = equation.target
            # dC/dT = 0, once it is solved for T, holds at that T alone.
            is_solved = equation.step is step and equation.role is Role.SOLVED and step.rule is None
            if is_solved and any(x in rate.variables for rate in step.claim.gap.atoms(sp.Derivative)):
                pinned.add(x)
            if equation.step not in self._own or equation.step is step or not isinstance(x, sp.Symbol):
                continue
            if equation.role is Role.RESTRICTION or (equation.role is Role.LONE_SIDE and equation.value is None):
                continue
            made_of = equation.step.claim.free_symbols - {x}
            is_kept = step.lhs.is_Symbol and x in step.rhs.free_symbols and made_of and not step.rhs.has(*made_of)
            attained = self._range_of(equation) if is_kept and equation.value is not None else None
            if attained is None:
                pinned.add(x)
            ranges += attained or ()
        return frozenset(pinned), tuple(ranges)

    def _tied_variables(self) -> set[sp.Symbol]:
        """The variables of the step's function that an equation on which it rests holds to particular values.

        From F(x) = a - b x and a = b x follows F(x) = 0, but for that x only.
        """
        statement = self.statement
        variables = {x for call in calls_in(self.step.lhs) for x in own_slots(call, self.quantities)}
        readers = [step for step in self._own if may_be_a_consequence(step)] if variables else []
        found: set[sp.Symbol] = set()
        for reader in readers:
            # What a step solves an equation for gives way as the variable moves.
            is_solved = isinstance(reader.rule, Solving) and reader is not self.step
            read = {step for premise in reader.premises[is_solved:] for step in (premise, *premise.ancestors())}
            for equation in (equation for equation in statement.equations if equation.step in read):
                is_listed = equation.step in reader.premises and not isinstance(reader.rule, Solving)
                if equation.role is Role.CONSTRAINT or (equation.role is Role.SOLVED and is_listed):
                    found |= variables & statement.reach(equation)
        return found

    def _tied_by_a_slope(self) -> set[sp.Symbol]:
        """The symbols that a condition such as dU/da = 0 ties together, if the step rests on it and none solves it.

        Where another assumption says what U is in terms of a, that is no differential equation. It picks out points,
        and nothing says which symbol gives way as another moves, unless the step itself gives one of its symbols.
        """
        step, equations = self.step, self.statement.firm_equations
        general = [e for e in equations if e.role is not Role.RESTRICTION and not e.step.fixed]
        graph = Dependence(e for e in general if e.role is Role.DEFINITION)
        found: set[sp.Symbol] = set()
        for condition in (e for e in equations if e.step in self._own and e.step.rule is None):
            for rate in condition.parts.atoms(sp.Derivative):
                head, variables = head_of(rate.expr), set(rate.variables) - condition.slots
                if condition.role is Role.CONSTRAINT and condition.step is step:
                    found |= variables
                if condition.role is not Role.RESTRICTION or condition.head != head:
                    continue
                formulas = [e for e in general if e.head == head or (e.target is None and e.parts.has(head))]
                # To solve for the point at which a law of growth has reached some value leaves that law as it is.
                formulas = [e for e in formulas if e.role is not Role.SOLVED or e.parts.has(*variables)]
                inputs = set().union(*(graph.reach(e.parts) for e in formulas if not e.parts.has(sp.Derivative)))
                if variables.isdisjoint(inputs):
                    continue
                if step.lhs in variables or step.lhs in condition.parts.free_symbols - inputs:
                    found.add(step.lhs)
                else:
                    found |= {x for x in inputs | condition.parts.free_symbols if isinstance(x, sp.Symbol)}
        return found

    def _range_of(self, definition: Equation) -> Conditions | None:
        """Conditions under which a defined symbol surely can have a value, by the intermediate value theorem."""
        x = definition.target
        others = [other for other in self.statement.earlier if other.rule is None]
        value = self.unfolding(others).on_trial()(definition.value)
        found = []
        for y in (y for y in by_name(value.free_symbols) if not y.is_integer and not definition.step.given):
            region, domain = self.bounds(value.free_symbols), self.quantities[y].domain.interval
            ends = [limit_of(value, y, end, side, region) for end, side in ((domain.start, "+"), (domain.end, "-"))]
            if all(end is not None and end.is_comparable for end in ends) and is_continuous(value, y, region):
                found.append(sp.Interval.open(*sorted(map(sp.S, ends))))
        attained = sp.Union(*found)
        if not isinstance(attained, sp.Interval):
            return None
        bounds = (Relation(x, ">", attained.start), Relation(x, "<", attained.end))
        return tuple(end for end in bounds if end.right.is_finite and not is_proved(end.closed(), self.bounds({x})))

    def definition_in(self, step: Step) -> Relation | None:
        """What a step gives outright, with that alone on the left side, or None if it gives nothing so."""
        if step.claim.op != "==" or step.approximation:
            return None
        if step.rule is None:
            given = (e for e in self.statement.equations if e.step is step and e.value is not None)
            return next((Relation(equation.target, "==", equation.value) for equation in given), None)
        if isinstance(step.rule, Solving) and (unknown := unknown_of(step)):
            return Relation(unknown[0], "==", step.rhs / unknown[1])
        return step.claim if step.lhs.is_Symbol or isinstance(step.lhs, AppliedUndef) else None

    def unfolding(self, steps: Sequence[Step], keep: Collection[sp.Symbol] = ()) -> Rewriter:
        """A rewriter that puts in what those steps define, the latest first, and asks for nothing."""
        found = ((step.label, self.definition_in(step)) for step in steps[::-1])
        bare = [Premise(label, claim) for label, claim in found if claim is not None and claim.left not in keep]
        return replace(self.rewriter().using(*bare), integrates=False)

    def with_known_functions(self, expression: Expr) -> Expr:
        """Put in each function that the assumptions give in closed form, case by case."""
        if not (expression.has(AppliedUndef) and self._known_functions):
            return expression
        return replace(self.rewriter().using(*self._known_functions), integrates=False).on_trial()(expression)

    def doubts_of_smoothness(self, expression: Expr, x: sp.Symbol) -> list[str]:
        """A proviso for each function of x that an assumption speaks of. Only an unknown one is taken as smooth."""
        return [
            f"{call.func} is taken as smooth, though ({equation.step.label}) says what it is"
            for call in calls_in(expression)
            for equation in self.statement.about(call.func)
            if call.has(x) and not self._leaves_smooth(equation)
        ]

    def _leaves_smooth(self, equation: Equation) -> bool:
        """Whether the equation is a differential one, a condition at a point, a case, or a continuous definition."""
        if equation.role is Role.RESTRICTION:
            return bool(not is_name(equation.target, self.quantities) or equation.parts.has(sp.Derivative, sp.Limit))
        if equation.value is None or equation.step.given:
            return equation.value is not None
        value = self.with_known_functions(equation.value)
        return all(
            is_continuous(value, x, self.bounds(value.free_symbols)) and not self.doubts_of_smoothness(value, x)
            for x in by_name(equation.slots)
            if not x.is_integer
        )

    @cached_property
    def _known_functions(self) -> list[Premise]:
        """One premise for each function in closed form. Of two definitions, that of the step's own section counts."""
        cases: dict[Any, list[Equation]] = {}
        for equation in self.statement.firm_equations:
            is_closed = equation.value is not None and not equation.value.has(sp.Derivative, *RANGED)
            if is_closed and isinstance(equation.target, AppliedUndef):
                cases.setdefault(equation.head, []).append(equation)
        found = []
        for function, equations in cases.items():
            name = function(*self.quantities[function].variables)
            general = [equation for equation in equations if equation.target == name]
            everywhere = [equation for equation in general if not equation.step.given]
            if everywhere:
                chosen = max(everywhere[::-1], key=lambda equation: equation.step.section == self.step.section)
                found.append(Premise("", Relation(name, "==", chosen.value)))
            elif len(equations) == 1 == len(general):
                found.append(Premise("", Relation(name, "==", general[0].value)))
            elif general:
                pieces = [(equation.value, _case_of(equation, name)) for equation in equations]
                found.append(Premise("", Relation(name, "==", sp.Piecewise(*pieces, (name, True)))))
        return found

    def implied(self, using: Sequence[Step], keep: Collection[sp.Symbol] = ()) -> Conditions:
        """The domains of the defined quantities that went into the step or the steps `using`, unless they are sure."""
        step = self.step
        steps = list(dict.fromkeys(s for last in (step, *using) for s in (*last.ancestors(), last)))
        defined = self._defined_inputs(steps)
        unfold = self.unfolding([s for s in steps if s is not step or isinstance(s.rule, Separating)], keep)
        found: list[Relation] = []
        for target in dict.fromkeys(defined):
            domain = self.quantities[head_of(target)].domain
            try:
                value = unfold(target) if domain.bounds(target) else target
            except DoesNotApply:
                continue
            if value != target and not (
                value.has(AppliedUndef, sp.Limit, sp.Derivative, *RANGED) or is_undefined(value)
            ):
                found += [bound for bound in domain.bounds(value) if not is_proved(bound, unfold.region(value))]
        return distinct(found)

    def _defined_inputs(self, steps: Sequence[Step]) -> list[Expr]:
        """The quantities that some of the steps define and others use, and those that the step's conditions fix."""
        used = heads(*(s.rhs if head_of(s.lhs) in self.quantities else s.claim.gap for s in steps))
        # A value at one point is left out: the general formula that would be put in for it need not hold there.
        general = (s for s in steps if is_name(s.lhs, self.quantities) and not isinstance(s.rule, Solving))
        definitions = ((s.lhs, self.definition_in(s)) for s in general)
        found = [name for name, claim in definitions if claim and claim.left == name and head_of(name) in used]
        found += [c.left for c in self.step.given if c.op == "==" and c.right.free_symbols]
        return found + [s.lhs for s in steps if isinstance(s.rule, Separating) and s.lhs.is_Symbol]


def _case_of(equation: Equation, name: Expr) -> Any:
    """The SymPy condition under which an equation gives the value of `name`, a function at its own variables."""
    places = zip(name.args, sp.S(equation.target).args, strict=True)
    conditions = [condition.as_sympy() for condition in equation.step.given]
    return sp.And(*conditions, *(sp.Eq(x, place, evaluate=False) for x, place in places if x != place))
