"""The verdict on one step or erratum as a stored result, with all that it can depend on."""

from collections.abc import Collection
from dataclasses import dataclass, replace

from symfat import store
from symfat.parallel import WorkerLost
from symfat.pipeline import judging
from symfat.store.derivations import as_seen_from, mathematics_of
from symfat.symbolic import Derivation, Step
from symfat.symbolic.statement import statement_of
from symfat.symbolic.steps import Erratum
from symfat.verdicts import STANDING, Verdict
from symfat.witness import steps_in_view


@dataclass(frozen=True)
class Question:
    """A step or an erratum to be judged. The steps that have `fallen` are those in its view that do not stand."""

    paper: Derivation
    step: Step
    time_limit: float
    fallen: tuple[Step, ...] = ()
    erratum: Erratum | None = None

    def verdict(self) -> Verdict:
        """The verdict, from the store if it is there. That on an assumption is quicker to work out."""
        return self.answer() if self.step.rule is None else replace(VERDICTS.result(self), location=self.step.location)

    def answer(self) -> Verdict:
        if self.erratum is not None:
            return judging.judge_erratum(self.paper, self.erratum, self.time_limit, self.fallen)
        return judging.judge(self.paper, self.step, self.time_limit, self.fallen)

    def unanswered(self, loss: WorkerLost) -> Verdict:
        return judging.given_up(self.paper, self.step, self.time_limit, loss.overran)

    def key(self) -> object:
        return mathematics_of(self.paper), self._own_part()

    def narrow_key(self) -> object:
        steps = [self.step] if self.erratum is None else [self.step, *needed_by(self.erratum)]
        return as_seen_from(self.paper, steps, self.view()), self._own_part()

    def view(self) -> Collection[Step]:
        """The steps that the prover or the witness may use. An erratum may be held against any earlier one."""
        statement = statement_of(self.paper, self.step)
        if self.erratum is not None:
            return [*statement.earlier, *needed_by(self.erratum)]
        return steps_in_view(statement)

    def _own_part(self) -> object:
        erratum, cost = self.erratum, None
        if erratum is not None and erratum.cost is not None:
            # A function is no data, so it counts by its value here.
            cost = replace(erratum.cost, measure=erratum.cost.measure(self.step.rhs, erratum.corrected.rhs))
        same_section = [step.label for step in self.paper.steps if erratum and step.section == self.step.section]
        return self.step, float(self.time_limit), self.fallen, erratum and (erratum.corrected, cost, same_section)

    def after(self, fallen: Collection[Step]) -> "Question":
        """The question once it is known which steps do not stand."""
        view = set(self.view()) if fallen else set()
        return replace(self, fallen=tuple(step for step in self.paper.steps if step in fallen and step in view))


def needed_by(erratum: Erratum) -> list[Step]:
    """The steps that the verdict on an erratum uses directly."""
    return [erratum.corrected, *erratum.printed.premises, *(erratum.cost.using if erratum.cost else ())]


VERDICTS = store.Kind(
    "verdict",
    Question.answer,
    Question.key,
    Question.narrow_key,
    # The advice on a step that fails may name any earlier one, which only an erratum's narrow key covers.
    fits_narrow_key=lambda question, verdict: verdict.status in STANDING or question.erratum is not None,
    if_lost=Question.unanswered,
    fewest_to_share=12,
)
