"""Finding the rule and the premises of a step that names none.

The result is a step with its rule written out, which is then judged like any other. The search is bounded by counts
of candidates, so it finds the same rule on every machine.
"""

import itertools
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import lru_cache

from sympy.core.function import AppliedUndef

from symfat import store
from symfat.numeric.precision import in_turn
from symfat.pipeline.judging import TIME_LIMIT, judge
from symfat.pipeline.options import require_time_limit
from symfat.pipeline.questions import Question
from symfat.prover.candidates import candidates, evaluating
from symfat.prover.prospects import Prospect, prospect_of
from symfat.prover.steps import prove
from symfat.store.derivations import as_seen_from, mathematics_of
from symfat.symbolic.derivation import Derivation
from symfat.symbolic.model import earlier_steps
from symfat.symbolic.quantities import head_of, heads
from symfat.symbolic.revising import referring_to, resting_on, revised_copy, with_rule
from symfat.symbolic.rules import Solving
from symfat.symbolic.steps import Rule, Search, Step
from symfat.verdicts import STANDING, Verdict

_MOST_CANDIDATES = 60
# How many candidates get a full verdict: of those whose claim has a proof, and of those where it is only not refuted.
_MOST_PROVED, _MOST_OPEN = 5, 3
_MOST_SEARCHES = 3


def with_rules(papers: Iterable[Derivation], time_limit: float = TIME_LIMIT) -> list[Derivation]:
    """Each derivation with every rule written out. One that leaves none open is returned itself."""
    return [with_rules_chosen(paper, time_limit) for paper in papers]


@in_turn
def with_rules_chosen(paper: Derivation, time_limit: float = TIME_LIMIT) -> Derivation:
    """The derivation with every rule written out. A step for which none is found gets the one that came nearest."""
    require_time_limit(time_limit)
    if not any(isinstance(step.rule, Search) for step in paper.steps):
        return paper
    # In a notebook, a derivation changes between one call and the next.
    words = (value for value in vars(paper).values() if isinstance(value, str))
    contents = (*paper.steps, *paper.kernels.values(), *paper.errata.values(), *words, store.fresh_starts())
    return _chosen(paper, contents, time_limit)


@lru_cache(maxsize=16)
def _chosen(paper: Derivation, contents: tuple[object, ...], time_limit: float) -> Derivation:
    revised: dict[Step, Step] = {}
    stands: dict[Step, bool] = {}
    working = revised_copy(paper, {})

    def fallen_under(step: Step) -> set[Step]:
        """The steps that it rests on and that do not stand. Each is judged only once it is needed."""
        found: set[Step] = set()
        for other in step.ancestors():
            if other not in stands:
                stands[other] = Question(working, other, time_limit).verdict().status in STANDING
            if not stands[other] or found.intersection(other.premises):
                found.add(other)
        return found

    for original in paper.steps:
        step = working.by_label[original.label] = resting_on(original, revised)
        if isinstance(step.rule, Search):
            chosen, is_standing = _Search(working, step, time_limit).outcome()
            # A step may have another way than through one that has fallen.
            other, fallen = chosen, set[Step]()
            for _ in range(_MOST_SEARCHES - 1):
                if not (more := fallen_under(other)):
                    break
                fallen |= more
                other, other_stands = _Search(working, step, time_limit, frozenset(fallen)).outcome()
                if is_standing and not other_stands:
                    break
                if not fallen_under(other):
                    chosen, is_standing = other, other_stands
            step = working.by_label[original.label] = chosen
            stands[step] = is_standing
        revised[original] = step
    return revised_copy(paper, revised)


@dataclass(frozen=True)
class _Search:
    """One search for a rule, as a stored result."""

    paper: Derivation
    step: Step
    time_limit: float
    fallen: frozenset[Step] = frozenset()

    def outcome(self) -> tuple[Step, bool]:
        """The step with the rule that was found, and whether it then stands."""
        rule, stands = _SEARCHES.result(self)
        # A rule that is read from the store lists copies of the steps.
        originals = {copy: self.paper.by_label[copy.label] for copy in rule.premises}
        return with_rule(self.step, referring_to(rule, originals)), stands

    def run(self) -> tuple[Rule, bool]:
        found, verdict = find_rule(self.paper, self.step, self.time_limit, self.fallen)
        assert found.rule is not None
        return found.rule, verdict.status in STANDING

    def key(self) -> object:
        return mathematics_of(self.paper), self._own_part()

    def narrow_key(self) -> object:
        """Any earlier step may become a premise."""
        return as_seen_from(self.paper, [*earlier_steps(self.step, self.paper.steps), self.step]), self._own_part()

    def _own_part(self) -> object:
        return self.step, float(self.time_limit), sorted(step.label for step in self.fallen)


_SEARCHES = store.Kind("chosen rule", _Search.run, _Search.key, _Search.narrow_key)


def find_rule(
    paper: Derivation, step: Step, time_limit: float = TIME_LIMIT, fallen: Collection[Step] = ()
) -> tuple[Step, Verdict]:
    """Search for the rule of one step, taking the earlier steps as true, apart from those that have `fallen`.

    The earlier steps must have their rules. Returns the step with the best rule written out, or else with the one
    that came nearest, and the verdict that `judge` gives it. The derivation is not changed.
    """
    judged: list[tuple[Step, Verdict]] = []
    for candidate in _worth_judging(paper, step, time_limit, fallen, judged):
        verdict = prove(paper, candidate, time_limit, advises=False)
        if verdict.status in STANDING:
            verdict = judge(paper, candidate, time_limit, fallen)
            # Only the witness refutes a claim, and no other rule would change that.
            if verdict.status == "refuted" or _rank((candidate, verdict))[:2] == (0, 0):
                return candidate, verdict
        judged.append((candidate, verdict))
    best, verdict = min(judged, key=_rank)
    return best, verdict if verdict.status in STANDING else judge(paper, best, time_limit, fallen)


def _rank(judged: tuple[Step, Verdict]) -> tuple[int, int, int]:
    """Less is better. Of the failures, which all rank alike, the first is the nearest."""
    step, verdict = judged
    if verdict.status not in STANDING:
        return 2, 0, 0
    return int(verdict.status != "proved"), len(verdict.gaps) + len(verdict.hypotheses), len(step.given)


def _worth_judging(
    paper: Derivation, step: Step, time_limit: float, fallen: Collection[Step], judged: list[tuple[Step, Verdict]]
) -> Iterator[Step]:
    """The candidates whose claim has a proof, and then, unless one of the `judged` stands, the best of the rest."""
    others: list[tuple[Prospect, Step]] = []
    proved: list[Rule | None] = []
    for rule in itertools.islice(candidates(paper, step, fallen), _MOST_CANDIDATES):
        candidate = with_rule(step, rule)
        prospect = prospect_of(paper, candidate, time_limit)
        if prospect is Prospect.OUT_OF_TIME:
            # Going on would let the speed of the machine choose the rule. The verdict says that time ran out.
            yield candidate
            return
        if prospect is not Prospect.PROVED:
            others.append((prospect, _without_idle_definitions(candidate)))
            continue
        for form in (_with_fewest_premises(paper, candidate, time_limit), candidate):
            if form.rule not in proved:
                proved.append(form.rule)
                yield form
        if len(proved) >= _MOST_PROVED:
            break
    if not any(verdict.status in STANDING for _, verdict in judged):
        others.sort(key=lambda pair: pair[0])
        likely = [candidate for prospect, candidate in others if prospect < Prospect.FAILS][:_MOST_OPEN]
        yield from likely
        if not judged:
            # The failure that says most is that of the likely rule that puts most in.
            nearest = [candidate for prospect, candidate in others if prospect is others[0][0]][:_MOST_OPEN]
            yield max(nearest, key=lambda candidate: len(candidate.premises))


def _without_idle_definitions(step: Step) -> Step:
    """Leave out the definitions of what nothing else in the step speaks of, so that no failure is laid to them."""
    rule = step.rule
    if not (type(rule) is Rule or isinstance(rule, Solving)):
        return step
    for premise in step.premises[isinstance(rule, Solving) :]:
        # Another case of the same definition makes no use of it.
        cases = [p for p in step.premises if p.lhs == premise.lhs and p.given and p.given != premise.given]
        others = (p for p in (step, *step.premises) if p is not premise and not (premise.given and p in cases))
        stated = step.given if step.search is None else step.search.given
        written = [side for claim in (*(p.claim for p in others), *stated) for side in claim.sides]
        is_a_definition = premise.lhs.is_Symbol or isinstance(premise.lhs, AppliedUndef)
        if is_a_definition and head_of(premise.lhs) not in heads(premise.rhs, *written):
            rest = tuple(other for other in step.premises if other is not premise)
            shorter = replace(rule, premises=rest) if isinstance(rule, Solving) else evaluating(step, rest)
            return _without_idle_definitions(with_rule(step, shorter))
    return step


def _with_fewest_premises(paper: Derivation, step: Step, time_limit: float) -> Step:
    """Leave out each premise that the proof can do without, so that the step takes on none of its conditions."""
    for premise in step.premises[::-1]:
        rest = tuple(other for other in step.premises if other is not premise)
        if any(other.lhs == premise.lhs for other in rest):
            # Without its rival, an equation that sets a target would be read as a definition.
            continue
        if isinstance(step.rule, Solving) and premise is not step.premises[0]:
            shorter = with_rule(step, replace(step.rule, premises=rest))
        elif type(step.rule) is Rule:
            shorter = with_rule(step, evaluating(step, rest))
        else:
            continue
        if prospect_of(paper, shorter, time_limit) is Prospect.PROVED:
            step = shorter
    return step
