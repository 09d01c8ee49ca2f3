"""Trying one step: first in models of the assumptions, and failing that against the steps that it lists."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import sympy as sp

from symfat.errors import DoesNotApply
from symfat.numeric.arithmetic import NoValue
from symfat.numeric.points import landmarks
from symfat.numeric.search import Counterexample
from symfat.symbolic.derivation import Derivation
from symfat.symbolic.model import Role
from symfat.symbolic.quantities import head_of, heads
from symfat.symbolic.relations import Relation
from symfat.symbolic.rules import TransformingDensity
from symfat.symbolic.statement import Statement, statement_of
from symfat.symbolic.steps import Step
from symfat.witness.admission import is_admissible, meets_the_constraints
from symfat.witness.model import Model, World
from symfat.witness.plan import Plan, has_a_candidate, plan_for
from symfat.witness.samples import Draw, Spread
from symfat.witness.trials import Outcome, Trial, is_confirmed, trials, tried

_SPREADS = (Spread.NEAR_ONE, Spread.NEAR_ONE, Spread.TYPICAL, Spread.ENDS, Spread.MARKS, Spread.NEAR_ONE, Spread.WIDE)
_NO_MODEL = "No numeric model of its assumptions gave both sides a value."


@dataclass(frozen=True)
class _Effort:
    """Counting `evaluations` of integrands and the like, and not seconds, keeps a verdict the same everywhere."""

    points: int
    evaluations: int
    doubts: int


_BRIEF, _PATIENT, _THOROUGH = _Effort(14, 1000, 1), _Effort(3, 6000, 1), _Effort(70, 20_000, 5)


@dataclass(frozen=True)
class WitnessResult:
    """What the models showed. A `counterexample` meets every assumption; a `doubt` only the listed premises.

    `obstacle` says why the step could not be tried, and is empty if it was. The result `rests_on_premises` if the
    assumptions were too hard to compute from, and the listed steps stood in for them. If the claim was put into the
    equation that it solves, `against` is that equation's label. A counterexample `is_an_estimate` if it comes from
    quadrature, an endless sum or a flow. The `hint_is_outside` if it is not seen to meet the listed equations.
    """

    agreements: int = 0
    unresolved: int = 0
    counterexample: Counterexample | None = None
    doubt: Counterexample | None = None
    against: str = ""
    obstacle: str = ""
    rests_on_premises: bool = False
    is_an_estimate: bool = False
    hint_is_outside: bool = False


def examine(
    paper: Derivation,
    step: Step,
    fallen: Collection[Step] = (),
    thorough: bool = False,
    hint: Mapping[str, float] | None = None,
) -> WitnessResult:
    """Try a derived step by number. Steps that have `fallen` are not used. A `hint` is a point at which to look."""
    statement = statement_of(paper, step)
    found = _examined(statement, fallen, thorough, hint)
    return replace(found, hint_is_outside=hint is not None and not meets_the_constraints(statement, hint))


def _examined(
    statement: Statement, fallen: Collection[Step], thorough: bool, hint: Mapping[str, float] | None
) -> WitnessResult:
    step = statement.step
    ranked = [other for other in steps_in_view(statement) if other in step.premises or other not in fallen]
    own_density = [step] if isinstance(step.rule, TransformingDensity) else []
    assumptions = [*own_density, *(other for other in ranked if _is_assumed(other))]
    inquiry, effort = _Inquiry(statement, hint), _THOROUGH if thorough else _BRIEF

    found = inquiry.run(assumptions, effort, guesses=[other for other in ranked if not _is_assumed(other)])
    if found.counterexample or found.agreements:
        return found
    listed = inquiry.run([*own_density, *step.premises], effort)
    if listed.unresolved and not (listed.agreements or listed.doubt or thorough):
        listed = inquiry.run([*own_density, *step.premises], _PATIENT)
    if listed.doubt and listed.doubt.functions:
        # The derivation's own functions make a more telling example than invented ones.
        listed = replace(listed, doubt=inquiry.run([*own_density, *ranked], _BRIEF).doubt or listed.doubt)
    if listed.agreements:
        return replace(listed, rests_on_premises=True)
    return replace(listed, obstacle=found.obstacle or _NO_MODEL)


def steps_in_view(statement: Statement) -> list[Step]:
    """The only steps that the witness may use in trying a step, nearest first.

    They are what the step rests on, the assumptions, and the earlier solutions for what no assumption gives outright.
    """
    step = statement.step
    given = {equation.head for equation in statement.definitions() if not equation.step.given}
    unknown = {equation.head for equation in statement.equations} - given
    earlier = (other for other in statement.earlier[::-1] if _is_assumed(other) or heads(other.lhs) & unknown)
    later = (other for other in statement.assumptions if other not in statement.earlier)
    return list(dict.fromkeys((*step.premises, *step.ancestors()[::-1], *earlier, *later)))


def _is_assumed(step: Step) -> bool:
    """A `density=` is the definition of its step's left side."""
    return step.rule is None or isinstance(step.rule, TransformingDensity)


def _draws(count: int, relations: Sequence[Relation], hint: Mapping[str, float] | None) -> list[Draw]:
    marks = landmarks(side for relation in relations for side in relation.sides)
    hinted = [Draw(number, Spread.NEAR_ONE, chosen=dict(hint)) for number in range(4)] if hint else []
    draws = [Draw(number, _SPREADS[number % len(_SPREADS)], marks) for number in range(count)]
    return [*draws[:3], *hinted, *draws[3:]]


@dataclass(frozen=True)
class _Inquiry:
    """The trials of one step, under one plan after another."""

    statement: Statement
    hint: Mapping[str, float] | None

    @property
    def step(self) -> Step:
        return self.statement.step

    def run(self, steps: Sequence[Step], effort: _Effort, guesses: Sequence[Step] | None = None) -> WitnessResult:
        """Try the claim in models built from `steps`. With `guesses`, those are all the assumptions."""
        found = WitnessResult()
        ways = [False]
        if has_a_candidate(self.step):
            ways.append(True)
            # A solution that is in question is not to be taken from another step.
            guesses = guesses and [guess for guess in guesses if guess.lhs != self.step.lhs]
        for as_candidate in ways:
            try:
                model = Model(plan_for(self.statement, steps, guesses, as_candidate))
                found = self._trials(model, steps, effort, is_whole=guesses is not None)
            except (NoValue, DoesNotApply) as lack:
                found = replace(found, obstacle=f"{str(lack).rstrip('.')}.")
                continue
            if found.counterexample or (found.agreements and not found.doubt):
                break
        return found

    def _trials(self, model: Model, steps: Sequence[Step], effort: _Effort, is_whole: bool) -> WitnessResult:
        step, allowance = self.step, effort.evaluations
        tested = step.premises[0] if model.plan.candidate else step
        claim, given = tested.claim, tuple(dict.fromkeys((*step.given, *tested.given)))
        draws = _draws(effort.points, [claim, *given, *(premise.claim for premise in step.premises)], self.hint)
        assumptions = list(self._to_be_met(model.plan, steps if is_whole else step.premises))

        def is_conclusive(trial: Trial) -> bool:
            admitted = trial.outcome is Outcome.DISAGREES and is_admissible(model, trial.world, assumptions)
            return admitted and is_confirmed(model, claim, given, trial, _THOROUGH.evaluations)

        found, doubts = WitnessResult(against="" if tested is step else tested.label), 0
        for trial in trials(model, claim, given, draws, allowance, sharp=effort is _THOROUGH):
            if trial.outcome is Outcome.AGREES:
                if found.agreements < 2 and not self._bears_out_what_was_given(model, trial, is_whole):
                    return WitnessResult()
                found = replace(found, agreements=found.agreements + 1)
                if effort is _PATIENT:
                    break
            elif is_conclusive(trial):
                typical = trials(model, claim, given, [Draw(n, Spread.TYPICAL) for n in range(3)], allowance)
                example = next(filter(is_conclusive, typical), trial).counterexample()
                found = replace(found, is_an_estimate=trial.world.has_searched)
                return replace(found, counterexample=example) if is_whole else replace(found, doubt=example)
            elif trial.outcome is Outcome.DISAGREES and (doubts := doubts + 1) >= effort.doubts:
                break
            elif trial.outcome is Outcome.UNRESOLVED:
                found = replace(found, unresolved=found.unresolved + 1)
        # A model that is none of the premises may agree by chance, and then says nothing.
        return WitnessResult() if doubts else found

    def _bears_out_what_was_given(self, model: Model, trial: Trial, is_whole: bool) -> bool:
        """Whether each guess, claimed solution and rule's argument that the trial used meets the assumptions on it."""
        plan, checks = model.plan, []
        if plan.candidate:
            checks += [(condition.claim, condition.given) for condition in self.step.premises[1:]]
        for head in trial.world.touched:
            if is_whole and any(
                s.step.rule is not None and s is not plan.candidate for s in plan.sources.get(head, ())
            ):
                on_it = (e.step for e in self.statement.about(head) if e.role in (Role.RESTRICTION, Role.SOLVED))
                checks += [(other.claim, other.given) for other in on_it if other in self.step.ancestors()]
        checks += [(claim, self.step.given) for claim in self._round_trips()]
        worlds = (World(trial.world.draw, _BRIEF.evaluations) for _ in checks)
        outcomes = (tried(model, *check, world).outcome for check, world in zip(checks, worlds, strict=True))
        return Outcome.DISAGREES not in outcomes

    def _round_trips(self) -> Iterator[Relation]:
        """If an assumption defines the new variable of a density by the old one, `density=` has to undo that."""
        rule = self.step.rule
        if isinstance(rule, TransformingDensity) and rule.is_well_formed(self.step):
            old = self.statement.quantities[rule.density.func].variables[0]
            for equation in self.statement.about(rule.variable):
                if equation.value is not None and equation.value.has(old):
                    yield Relation(equation.value.xreplace({old: rule.density.args[0]}), "==", rule.variable)

    def _to_be_met(self, plan: Plan, steps: Sequence[Step]) -> Iterator[Step]:
        """The steps that a model must meet before it can refute the claim."""
        own = set(self.step.ancestors())
        for step in (step for step in steps if step is not self.step):
            mentioned = heads(*step.claim.sides)
            # A condition on the solution cannot mend it, unless it also ties another unknown function.
            is_the_test = plan.candidate is not None and step is self.step.premises[0]
            is_closed = all(head in plan.sources for head in mentioned if isinstance(head, sp.FunctionClass))
            if is_the_test or (plan.candidate and head_of(self.step.lhs) in mentioned and is_closed):
                continue
            # A later section may go on to another case, with another definition.
            defined = [e.head for e in self.statement.equations if e.step is step and e.role is Role.DEFINITION]
            rivals = [source.step for head in defined for source in plan.sources.get(head, ())]
            is_another_case = any(rival.rule is None and rival.section != step.section for rival in rivals)
            if step in own or step.section == self.step.section or not is_another_case:
                yield step
