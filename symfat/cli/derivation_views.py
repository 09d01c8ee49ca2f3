"""Derivations, verdicts and scores as text."""

import shutil
import sys
import textwrap
from collections.abc import Sequence

from symfat.cli.output import print_table, say
from symfat.codegen.stable import stable_form
from symfat.errors import unknown
from symfat.reference.checking import Check, Score
from symfat.reference.scoring import BAR
from symfat.symbolic import Derivation, Step
from symfat.symbolic.dimensions import describe, powers_of
from symfat.symbolic.formulas import Formula, formulas_of
from symfat.symbolic.typesetting.plain import for_terminal, how_it_follows
from symfat.symbolic.verdicts import STATUSES, Verification


def _paragraph(text: str, indent: int = 0, bold: bool = False) -> None:
    width = min(shutil.get_terminal_size().columns, 110)
    say(
        textwrap.fill(text, width, initial_indent=" " * indent, subsequent_indent=" " * (indent or 2)),
        bold=bold,
    )


def _equation(step: Step) -> None:
    unicode = (sys.stdout.encoding or "").lower().startswith("utf")
    say(textwrap.indent(for_terminal(step, shutil.get_terminal_size().columns - 6, unicode), "    "))


def _step(step: Step) -> None:
    origin = "" if step.origin == "paper" else f" [{step.origin}]"
    _paragraph(f"({step.label}){origin} {step.note}", bold=True)
    _equation(step)
    conditions = ", ".join(map(str, step.given))
    _paragraph((how_it_follows(step) or "assumed") + (conditions and f"; given {conditions}"), 4)
    say()


def _kernel(formula: Formula, whole: bool) -> None:
    stable = stable_form(formula)
    arguments = (a.keyword + ("" if a.default is None else f"={a.default}") for a in formula.arguments)
    _paragraph(f"{formula.name}({', '.join(arguments)})", bold=True)
    _paragraph(f"{formula.summary}, from ({formula.label}).", 4)
    if whole:
        _paragraph(f"derived: {formula.in_keywords(formula.derived)}", 4)
        _paragraph(f"stable:  {formula.in_keywords(stable.expression)}", 4)
    for identity in stable.rewrites:
        _paragraph(f"rewrite: {identity}", 4)
    say()


def show(paper: Derivation, label: str | None) -> None:
    """The whole derivation, or the step, erratum or kernel that `label` names."""
    if label is None:
        _heading(paper)
    label = label[1:-1] if label and label.startswith("(") and label.endswith(")") else label
    known = [*paper._steps, *paper._errata, *paper._illegible]
    formulas = formulas_of(paper) if label not in known else {}
    if label is not None and label not in (*known, *formulas):
        raise unknown("step or kernel", label, [*known, *paper._kernels])
    section = ""
    for step in paper.steps:
        if label is None and step.section != section:
            say(f"== {(section := step.section)} ==\n", bold=True)
        if label in (None, step.label):
            _step(step)
    for erratum in paper._errata.values():
        if label in (None, erratum.label):
            _paragraph(
                f"Erratum ({erratum.label}), corrected by ({erratum.corrected.label}). {erratum.printed.note}",
                bold=True,
            )
            _equation(erratum.printed)
            say()
    for illegible, note in paper._illegible.items():
        if label in (None, illegible):
            _paragraph(f"({illegible}) is illegible. {note}")
    for formula in formulas.values():
        if label == formula.name or (label is None and formula.base is None):
            _kernel(formula, whole=label is not None)


def _heading(paper: Derivation) -> None:
    _paragraph(paper.title, bold=True)
    _paragraph(paper.citation)
    say()
    rows = [(q.name, describe(powers_of(q.dimension)), q.meaning) for q in paper._quantities.values()]
    print_table(("symbol", "dimension", "meaning"), rows, left=(0, 1, 2))
    say()


def summary(verifications: Sequence[Verification], checks: Sequence[Check] | None = None) -> None:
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
    if targets:
        say(f"{', '.join(targets)}: worst score (bar {BAR:g}).")
    for verdict in (verdict for result in verifications for verdict in result.failures):
        say("\n" + verdict.explained(), colour="red")
    for check in checks or ():
        _failed_scores(check)


def details(verifications: Sequence[Verification]) -> None:
    """Why each checked step has no proof, and what refutes each erratum."""
    for result in verifications:
        for verdict in result.steps:
            if verdict.status == "checked":
                _paragraph(f"{result.name} ({verdict.label}) is checked. {verdict.reason}")
        for verdict in result.errata:
            if verdict.status == "refuted":
                evidence = verdict.cost or verdict.counterexample or verdict.reason
                _paragraph(f"{result.name} erratum ({verdict.label}) is refuted. {evidence}")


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
    return ", ".join(remarks)


def _failed_scores(check: Check) -> None:
    for score in check.scores:
        if not score.ok:
            say(
                f"\n{check.name}.{score.kernel} fails on {score.target} with score {score.score:.3g}",
                colour="red",
            )
            say(f"    cause:     {score.problem}")
            if score.score > BAR:
                say("    input:     " + ", ".join(f"{name} = {value!r}" for name, value in score.inputs.items()))
                say(
                    f"    computed:  {score.computed!r}\n    reference: {score.reference}\n    reproduce: "
                    f"{score.command}"
                )
                say("    remedy:    give the kernel a stable= form, or check it over= a narrower range")
