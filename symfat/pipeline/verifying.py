"""Verification of several derivations: on all cores, and from the store where nothing has changed."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import partial

from symfat import store
from symfat.catalogue import Source, derivations, is_manuscript
from symfat.errors import InputError, VerificationError, unknown
from symfat.numeric.precision import in_turn
from symfat.pipeline import judging
from symfat.pipeline.choosing import with_rules
from symfat.pipeline.options import Progress, require_time_limit, silent
from symfat.pipeline.questions import VERDICTS, Question, needed_by
from symfat.symbolic import Derivation, Step
from symfat.symbolic.steps import Erratum
from symfat.verdicts import Verdict, Verification


@in_turn
def verify(
    *sources: Source,
    time_limit: float = judging.TIME_LIMIT,
    progress: Progress = silent,
    strict: bool = False,
    only: str | Sequence[str] = (),
    fresh: bool = False,
) -> list[Verification]:
    """Give every step and erratum a verdict.

    Parameters
    ----------
    *sources : str, path or Derivation
        Built-in names, derivation files, derivations, or manuscripts in LaTeX or Markdown. With none, every
        built-in derivation is verified.
    time_limit : float
        The seconds of processor time allowed for each step.
    progress : callable
        Called with the stage's name, the pieces done and their total.
    strict : bool
        Count a proviso as a failure.
    only : str or list of str
        The labels of the steps or errata to judge, with what they rest on. It needs a single source.
    fresh : bool
        Reuse no stored result.

    Returns
    -------
    list of Verification
        One for each source. It is `ok` if every step stands and every erratum is refuted.
    """
    require_time_limit(time_limit)
    labels = [only] if isinstance(only, str) else list(only)
    if labels and len(sources) != 1:
        raise InputError("A label means a step of one derivation. Name exactly one, as in: mine.py --only 3.4")
    with store.session(fresh):
        if any(map(is_manuscript, sources)):
            # Only a manuscript needs the parser, which is slow to import.
            from symfat.pipeline.manuscripts import verify_manuscript

            return [
                verify_manuscript(source, time_limit, progress, strict, labels)
                if is_manuscript(source)
                else verify(source, time_limit=time_limit, progress=progress, strict=strict)[0]
                for source in dict.fromkeys(sources)
            ]
        papers = with_rules(derivations(sources, time_limit), time_limit)
        return verifications_of(papers, time_limit, progress, strict, labels)


def verifications_of(
    papers: Sequence[Derivation],
    time_limit: float,
    progress: Progress,
    strict: bool = False,
    only: Sequence[str] = (),
) -> list[Verification]:
    """Judge everything at once, as if all steps stood; then again what could have used a step that fell."""
    chosen = {paper: _chosen(paper, only) for paper in papers}
    questions = [
        Question(paper, step, time_limit, erratum=erratum)
        for paper, (steps, errata) in chosen.items()
        for step, erratum in (*((s, None) for s in steps if s.rule is not None), *((e.printed, e) for e in errata))
    ]
    answers = VERDICTS.results(questions, partial(progress, "Verifying"))
    hopeful = {
        (question.paper, question.step): (question, answer) for question, answer in zip(questions, answers, strict=True)
    }

    def verdict_on(paper: Derivation, step: Step, fallen: Collection[Step]) -> Verdict:
        if step.rule is None:
            return judging.judge(paper, step)
        question, verdict = hopeful[paper, step]
        is_moot = question.erratum is None and any(premise in fallen for premise in step.premises)
        if not is_moot and (again := question.after(fallen)).fallen:
            return again.verdict()
        return replace(verdict, location=step.location)

    results = []
    for paper, (steps, errata) in chosen.items():
        verdicts = judging.in_order(steps, partial(verdict_on, paper))
        on_errata = tuple(verdict_on(paper, erratum.printed, judging.fallen_in(verdicts)) for erratum in errata)
        results.append(Verification(paper.name, tuple(verdicts.values()), on_errata, strict))
    return results


def _chosen(paper: Derivation, only: Sequence[str]) -> tuple[list[Step], list[Erratum]]:
    """The steps and errata that the labels name, with the steps that they rest on. No label means all."""
    if not only:
        return paper.steps, list(paper.errata.values())
    known = [*paper.by_label, *paper.errata]
    labels = [label if label in known else str(label).removeprefix("(").removesuffix(")") for label in only]
    for label in labels:
        if label not in known:
            raise unknown(f"step of {paper.name} labelled", label, known)
    errata = [erratum for erratum in paper.errata.values() if erratum.label in labels]
    last = [step for step in paper.steps if step.label in labels] + [s for e in errata for s in needed_by(e)]
    wanted = {earlier for step in last for earlier in (*step.ancestors(), step)}
    return [step for step in paper.steps if step in wanted], errata


def verdicts_on(paper: Derivation, steps: Sequence[Step]) -> dict[Step, Verdict]:
    """Judge these steps and what they rest on, and no others."""
    if not steps:
        return {}
    (result,) = verifications_of([paper], judging.TIME_LIMIT, silent, only=[step.label for step in steps])
    return {paper.by_label[verdict.label]: verdict for verdict in result.steps}


def require_standing(papers: Sequence[Derivation], time_limit: float, progress: Progress) -> None:
    results = verifications_of(papers, time_limit, progress)
    failures = [verdict.explained() for result in results for verdict in result.failures]
    if failures:
        raise VerificationError("\n".join([*failures, "No code is made from a derivation that does not stand."]))
