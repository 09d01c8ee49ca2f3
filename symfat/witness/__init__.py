"""A second opinion on a step, from numeric models of its premises. It uses nothing of the rewriter or the algebra.

Free symbols are sampled, defined quantities are computed from their equations, and the claim is evaluated as
it is written.
"""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from symfat.numeric.arithmetic import NoValue
from symfat.numeric.points import landmarks
from symfat.numeric.search import Counterexample
from symfat.symbolic.derivation import Derivation
from symfat.symbolic.readings import Kind, Readings, head_of, heads, readings_of
from symfat.symbolic.relations import Conditions, Relation
from symfat.symbolic.steps import Step
from symfat.witness.admission import is_admissible
from symfat.witness.model import Model, World
from symfat.witness.plan import Plan, has_a_candidate, plan_for
from symfat.witness.samples import Draw, Mood
from symfat.witness.trials import Outcome, Trial, stands_up, trials, tried

_MOODS = (Mood.FRIENDLY, Mood.FRIENDLY, Mood.TYPICAL, Mood.ENDS, Mood.MARKS, Mood.FRIENDLY, Mood.WIDE)


@dataclass(frozen=True)
class _Effort:
    """Counting `evaluations` of integrands and the like, and not seconds, keeps a verdict the same everywhere."""

    points: int
    evaluations: int
    doubts: int


_BRIEF, _PATIENT, _THOROUGH = _Effort(12, 1000, 1), _Effort(3, 6000, 1), _Effort(70, 20_000, 5)


@dataclass(frozen=True)
class Testimony:
    """A `counterexample` is a model of the whole derivation. A `doubt` is one of the listed premises alone.

    If the claim was put into the equation that it solves, `against` is that equation's label.
    """

    agreements: int = 0
    unresolved: int = 0
    counterexample: Counterexample | None = None
    doubt: Counterexample | None = None
    against: str = ""


def _draws(count: int, relations: Sequence[Relation], hint: Mapping[str, float] | None = None) -> list[Draw]:
    marks = landmarks(side for relation in relations for side in relation.sides)
    hinted = [Draw(number, Mood.FRIENDLY, chosen=dict(hint)) for number in range(4)] if hint else []
    draws = [Draw(number, _MOODS[number % len(_MOODS)], marks) for number in range(count)]
    return [*draws[:3], *hinted, *draws[3:]]


def testify(
    paper: Derivation,
    step: Step,
    fallen: Collection[Step] = (),
    thorough: bool = False,
    hint: Mapping[str, float] | None = None,
) -> Testimony:
    """Steps that have `fallen` are not used. A `hint` is a point at which to look."""
    readings = readings_of(paper)
    earlier, in_force = readings.before(step), readings.steps_in_force(step)
    others = [*earlier[::-1], *in_force[len(earlier) :]]
    ranked = [*step.premises, *(s for s in (*step.ancestors()[::-1], *others) if s not in fallen)]
    inquiry = _Inquiry(paper, step, readings, hint)
    whole = inquiry.of(list(dict.fromkeys(ranked)), _THOROUGH if thorough else _BRIEF, is_whole=True)
    if whole.counterexample or whole.agreements:
        return whole
    listed = inquiry.of(step.premises, _THOROUGH if thorough else _BRIEF, is_whole=False)
    if listed.unresolved and not (listed.agreements or listed.doubt or thorough):
        listed = inquiry.of(step.premises, _PATIENT, is_whole=False)
    if listed.doubt and listed.doubt.functions:
        # The derivation's own functions make a more telling example than invented ones.
        own = inquiry.of(list(dict.fromkeys(ranked)), _BRIEF, is_whole=False).doubt
        listed = replace(listed, doubt=own or listed.doubt)
    return listed


@dataclass(frozen=True)
class _Inquiry:
    paper: Derivation
    step: Step
    readings: Readings
    hint: Mapping[str, float] | None

    def of(self, steps: Sequence[Step], effort: _Effort, is_whole: bool) -> Testimony:
        found = Testimony()
        for as_candidate in (False, True)[: 1 + has_a_candidate(self.step)]:
            plan = plan_for(self.step, steps, self.readings, self.paper.quantities, as_candidate)
            try:
                found = self._under(Model(plan), steps, effort, is_whole)
            except NoValue:
                continue
            if found.counterexample or (found.agreements and not found.doubt):
                break
        return found

    def _under(self, model: Model, steps: Sequence[Step], effort: _Effort, is_whole: bool) -> Testimony:
        step, allowance = self.step, effort.evaluations
        tested = step.premises[0] if model.plan.candidate else step
        claim, given = tested.claim, tuple(dict.fromkeys((*step.given, *tested.given)))
        draws = _draws(effort.points, [claim, *given, *(premise.claim for premise in step.premises)], self.hint)
        assumptions = list(self._assumptions(model.plan, steps if is_whole else step.premises, is_whole))

        def is_conclusive(trial: Trial) -> bool:
            admitted = trial.outcome is Outcome.DISAGREES and is_admissible(model, trial.world, assumptions)
            return admitted and stands_up(model, claim, given, trial, _THOROUGH.evaluations)

        found, doubts = Testimony(against=tested.label * (tested is not step)), 0
        for trial in trials(model, claim, given, draws, allowance, sharp=effort is _THOROUGH):
            if trial.outcome is Outcome.AGREES and self._meets_its_conditions(model, trial):
                found = replace(found, agreements=found.agreements + 1)
                if effort is _PATIENT:
                    break
            elif is_conclusive(trial):
                typical = trials(model, claim, given, [Draw(n, Mood.TYPICAL) for n in range(3)], allowance)
                example = next(filter(is_conclusive, typical), trial).counterexample()
                return replace(found, counterexample=example) if is_whole else replace(found, doubt=example)
            elif trial.outcome is Outcome.DISAGREES and (doubts := doubts + 1) >= effort.doubts:
                break
            elif trial.outcome is Outcome.UNRESOLVED:
                found = replace(found, unresolved=found.unresolved + 1)
        # A model that is none of the premises may agree by chance, and then says nothing.
        return Testimony() if doubts else found

    def _meets_its_conditions(self, model: Model, trial: Trial) -> bool:
        conditions = self.step.premises[1:] if model.plan.candidate and trial.world.draw.number < 2 else ()
        checks = (tried(model, c.claim, c.given, World(trial.world.draw, _BRIEF.evaluations)) for c in conditions)
        return all(check.outcome is not Outcome.DISAGREES for check in checks)

    def _assumptions(self, plan: Plan, steps: Sequence[Step], is_whole: bool) -> Iterator[Step]:
        own = set(self.step.ancestors())
        for step in steps:
            rule = step.rule
            if is_whole and rule is not None and not (step in own and (rule.start or rule.among or rule.posits)):
                continue
            mentioned = heads(*step.claim.sides)
            # A condition on the solution cannot mend it, unless it also ties another unknown function.
            is_a_test = step is self.step.premises[0] if plan.candidate else False
            is_closed = all(head in plan.sources for head in mentioned if isinstance(head, type))
            if is_a_test or (plan.candidate and head_of(self.step.lhs) in mentioned and is_closed):
                continue
            # A later section may go on to another case, with another definition.
            defined = [r.head for r in self.readings.of(step) if r.kind is Kind.DEFINITION and not r.alternative]
            rivals = [s for head in defined for s in plan.sources.get(head, ()) if s.step is not step]
            is_another_case = any(s.step.rule is None and s.step.section != step.section for s in rivals)
            if step in own or step.section == self.step.section or not is_another_case:
                yield step


def survey(claim: Relation, conditions: Conditions, count: int, bits: int) -> Testimony:
    """Of a claim that rests on nothing, over its whole region."""
    model = Model(Plan({}))
    found = Testimony()
    for trial in trials(model, claim, conditions, _draws(count, [claim, *conditions]), 8 * _THOROUGH.evaluations, bits):
        if trial.outcome is Outcome.AGREES:
            found = replace(found, agreements=found.agreements + 1)
        elif trial.outcome is Outcome.DISAGREES and stands_up(model, claim, conditions, trial, _THOROUGH.evaluations):
            return replace(found, counterexample=trial.counterexample())
        else:
            found = replace(found, unresolved=found.unresolved + 1)
    return found
