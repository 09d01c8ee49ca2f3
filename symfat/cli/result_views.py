"""Verdicts and scores as text."""

import sys
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from symfat.cli import manuscript_views
from symfat.cli.output import paragraph, print_json, print_table, say
from symfat.files import write_new
from symfat.pipeline.evaluating import Evaluation
from symfat.reference.checking import Check, Score
from symfat.reference.scoring import BAR
from symfat.verdicts import STATUSES, ManuscriptVerification, Verdict, Verification

if TYPE_CHECKING:
    from symfat.pipeline.tabulating import Tabulation


def evaluation(result: Evaluation) -> None:
    say(f"value           {result.value!r} ({result.target})")
    say(f"reference       {result.reference} ({'certified' if result.certified else 'uncertified'})")
    say(f"relative error  {result.relative_error:.2g}\n")
    paragraph(f"{result.kernel}, equation ({result.equation}): {result.summary}.")
    paragraph("At " + ", ".join(f"{name}={value!r}" for name, value in result.arguments.items()) + ".")
    evidence = "Ball arithmetic certifies its digits." if result.certified else "No ball certifies its digits."
    paragraph(f"The reference is the derived formula at the doubles nearest to those numbers. {evidence}")
    for warning in result.warnings:
        paragraph(f"Warning: {warning}", bold=True)


def tabulation(result: "Tabulation", out: Path | None, as_json: bool) -> None:
    if out is not None:
        write_new(out, result.as_csv())
    if as_json:
        worst = result.worst and dict(zip(("score", "row"), result.worst, strict=True))
        print_json({"ok": result.ok, "worst": worst, "headings": result.headings, "rows": result.rows})
    elif out is None:
        sys.stdout.write(result.as_csv())
    if result.worst is not None and not as_json:
        print(f"Worst score {result.worst[0]:.3g} (bar {BAR:g}), in row {result.worst[1]}.", file=sys.stderr)


def summary(verifications: Sequence[Verification], checks: Sequence[Check] | None = None) -> None:
    if manuscripts := [result for result in verifications if isinstance(result, ManuscriptVerification)]:
        manuscript_views.summary(manuscripts)
        if not (verifications := [result for result in verifications if result not in manuscripts]):
            return
    scores = {check.name: check.scores for check in checks or ()}
    targets = list(dict.fromkeys(score.target for own in scores.values() for score in own))
    rows = []
    for result in verifications:
        refuted = sum(verdict.status == "refuted" for verdict in result.errata)
        own = scores.get(result.name, ())
        worst = [max((s.score for s in own if s.target == target), default=None) for target in targets]
        accuracy = [len({s.kernel for s in own}), *("-" if w is None else f"{w:.3g}" for w in worst)]
        rows.append(
            [
                result.name,
                *result.counts.values(),
                f"{refuted}/{len(result.errata)}",
                *accuracy[: len(accuracy) * bool(targets)],
            ]
        )
    print_table(["derivation", *STATUSES, "errata", *(["kernels", *targets] if targets else [])], rows)
    if any(result.errata for result in verifications):
        say("errata: how many were refuted, as they should be.")
    derived = [
        verdict for result in verifications for verdict in result.steps if verdict.status in ("proved", "checked")
    ]
    if derived:
        witnessed, arising = sum(v.witnessed for v in derived), sum(bool(v.gaps or v.hypotheses) for v in derived)
        say(f"Of {len(derived)} derived steps that stand, {witnessed} are witnessed.")
        if arising:
            limited = sum(bool(verdict.provisos) for verdict in derived)
            say(f"A proviso arises in {arising} of them, and {limited} depend on one. symfat verify lists each.")
    if targets:
        say(f"{', '.join(targets)}: worst score (bar {BAR:g}).")
    for verdict in (verdict for result in verifications for verdict in result.failures):
        say("\n" + verdict.explained(), colour="red")
    for check in checks or ():
        _failed_scores(check)


def details(verifications: Sequence[Verification]) -> None:
    """The rules found, why each checked step has no proof, what is taken for granted, and what refutes an erratum."""
    manuscript_views.details(verifications)
    for result in (result for result in verifications if not isinstance(result, ManuscriptVerification)):
        for verdict in result.steps:
            if verdict.search and verdict not in result.failures:
                paragraph(f"{result.name} ({verdict.label}) is {verdict.status}. {verdict.search}")
        for verdict in result.steps:
            if verdict.status == "checked":
                paragraph(f"{result.name} ({verdict.label}) is checked. {verdict.reason}")
        for verdict in result.steps:
            if verdict.not_witnessed:
                paragraph(
                    f"{result.name} ({verdict.label}) is {verdict.status}, not witnessed. {verdict.not_witnessed}"
                )
        _provisos(result, "Gaps in the proof", [(v, v.gaps) for v in result.steps])
        _provisos(result, "Hypotheses that the author should state", [(v, v.hypotheses) for v in result.steps])
        for verdict in result.errata:
            if verdict.status == "refuted":
                evidence = verdict.cost or verdict.counterexample or verdict.reason
                paragraph(f"{result.name} erratum ({verdict.label}) is refuted. {evidence}")


def _provisos(result: Verification, heading: str, found: Sequence[tuple[Verdict, tuple[str, ...]]]) -> None:
    """One group of provisos, each at the step where it arises."""
    if any(texts for _, texts in found):
        paragraph(f"{result.name} has provisos. {heading}:")
    for verdict, texts in found:
        if texts:
            heirs = ", ".join(f"({label})" for label in result.heirs_of(verdict))
            carried = f" This carries over to {heirs}." if heirs else ""
            paragraph(f"In ({verdict.label}), {'; '.join(texts)}.{carried}", 2)


def scores(checks: Sequence[Check]) -> None:
    for check in checks:
        everything = (*check.scores, *check.naive)
        targets = list(dict.fromkeys(score.target for score in everything))
        by_kernel: dict[str, list[Score]] = {}
        for score in everything:
            by_kernel.setdefault(score.kernel, []).append(score)
        rows = [
            [
                name,
                own[0].points,
                *(cell for s in own for cell in (f"{s.score:.3g}", f"{s.relative_error:.1e}")),
                *["", ""] * (len(targets) - len(own)),
                _remark(own[0]),
            ]
            for name, own in by_kernel.items()
        ]
        header = [check.name, "points", *(cell for target in targets for cell in (target, "rel. error")), ""]
        print_table(header, rows, left=(0, len(header) - 1))
        if check.naive:
            say(f"Plain lambdify holds the bar on {sum(s.score <= BAR for s in check.naive)} of {len(check.naive)}.")
        _failed_scores(check)
        say()
    failed = sum(not score.ok for check in checks for score in check.scores)
    worst = max(check.worst for check in checks)
    say(
        f"Worst score {worst:.3g} (bar {BAR:g}). " + (f"{failed} failed." if failed else "All hold."),
        bold=True,
    )


def _remark(score: Score) -> str:
    remarks = ["uncertified"] * (not score.certified) + [f"{score.unresolved} without a reference"] * bool(
        score.unresolved
    )
    remarks += [score.assurance] if score.assurance in ("bounded", "guarded") else []
    remarks += [] if score.slow_share is None else [f"{score.slow_share:.0%} on the slow path"]
    return ", ".join(remarks)


def _failed_scores(check: Check) -> None:
    for score in check.scores:
        if not score.ok:
            say(
                f"\n{check.name}.{score.kernel} fails on {score.target}"
                + f" with score {score.score:.3g}" * (score.score > BAR and bool(score.inputs)),
                colour="red",
            )
            say(f"    cause:     {score.problem}")
            if score.score > BAR and score.inputs:
                say("    input:     " + ", ".join(f"{name} = {value!r}" for name, value in score.inputs.items()))
                say(
                    f"    computed:  {score.computed!r}\n    reference: {score.reference}\n    reproduce: "
                    f"{score.command}"
                )
                remedy = "give it a stable= form or a narrower range in over=, or if it is a closed form guarded=True"
                if any(isinstance(value, list) for value in score.inputs.values()):
                    remedy = "derive a form whose terms do not cancel, or give it a narrower range in over="
                say(f"    remedy:    {remedy}")
