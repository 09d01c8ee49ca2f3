"""A derivation, its steps and its kernels as text."""

import shutil
import sys
import textwrap

from symfat.cli.output import paragraph, print_table, say
from symfat.codegen.stable import stable_form
from symfat.errors import InputError, unknown
from symfat.formulas import Formula, formulas_of, refusals_of
from symfat.pipeline.choosing import with_rules_chosen
from symfat.pipeline.verifying import verdicts_on
from symfat.symbolic import Derivation, Step
from symfat.symbolic.dimensions import describe, powers_of
from symfat.symbolic.typesetting.plain import for_terminal, how_it_follows
from symfat.text import listed
from symfat.verdicts import Verdict, Verification


def _equation(step: Step) -> None:
    unicode = (sys.stdout.encoding or "").lower().startswith("utf")
    say(textwrap.indent(for_terminal(step, shutil.get_terminal_size().columns - 6, unicode), "    "))


def _step(step: Step, verdict: Verdict, inherited_from: list[str]) -> None:
    origin = "" if step.origin == "paper" else f" [{step.origin}]"
    paragraph(f"({step.label}){origin} {step.note}", bold=True)
    _equation(step)
    how = "a definition" if step.is_definition else how_it_follows(step)
    clauses = [f"{verdict.status}: {how}" if how else verdict.status]
    if step.given:
        clauses.append(f"given {', '.join(map(str, step.given))}")
    paragraph("; ".join(clauses), 4)
    if verdict.held:
        paragraph(verdict.holding, 4)
    if verdict.reason:
        paragraph(verdict.reason, 4)
    if verdict.counterexample:
        paragraph(f"Counterexample: {verdict.counterexample}", 4)
    for premise in verdict.stated_by_rules:
        paragraph(f"Rests on {premise}.", 4)
    for gap in verdict.gaps:
        paragraph(f"Proviso, a gap in the proof: {gap}.", 4)
    for hypothesis in verdict.hypotheses:
        paragraph(f"Proviso, a hypothesis to state: {hypothesis}.", 4)
    if inherited_from:
        paragraph(f"Under the provisos of {listed(f'({label})' for label in inherited_from)}.", 4)
    say()


def _kernel(formula: Formula, whole: bool) -> None:
    stable = stable_form(formula)
    arguments = (a.keyword + ("" if a.default is None else f"={a.default}") for a in formula.arguments)
    paragraph(f"{formula.name}({', '.join(arguments)})", bold=True)
    paragraph(f"{formula.summary}. From ({formula.label}). {formula.caveat}", 4)
    if whole:
        for argument, note in zip(formula.arguments, formula.argument_notes, strict=True):
            paragraph(f"{argument.keyword}: {note}", 4)
        paragraph(f"derived: {formula.in_keywords(formula.derived)}", 4)
        paragraph(f"stable:  {formula.in_keywords(stable.expression)}", 4)
        for part in stable.all_parts:
            paragraph(f"with {part.symbol} = {formula.in_keywords(part.meaning)}", 4)
    for identity in stable.rewrites:
        paragraph(f"rewrite: {identity}", 4)
    say()


def show(paper: Derivation, label: str | None) -> None:
    """The whole derivation, or the step, erratum or kernel that `label` names."""
    paper = with_rules_chosen(paper)
    if label is None:
        _heading(paper)
    label = label[1:-1] if label and label.startswith("(") and label.endswith(")") else label
    known = [*paper.by_label, *paper.errata, *paper.unreadable]
    formulas = formulas_of(paper) if label not in known else {}
    refusals = refusals_of(paper) if label not in known else {}
    if label in refusals:
        raise InputError(refusals[label])
    if label is not None and label not in (*known, *formulas):
        raise unknown("step or kernel", label, [*known, *paper.kernels])
    verdicts = verdicts_on(paper, [step for step in paper.steps if label in (None, step.label)])
    judged = Verification(paper.name, tuple(verdicts.values()), ())
    section = ""
    for step in paper.steps:
        if label is None and step.section != section:
            say(f"== {(section := step.section)} ==\n", bold=True)
        if label in (None, step.label):
            _step(step, verdicts[step], judged.sources_of(verdicts[step]))
            # A step that is shown alone brings its inherited provisos with it.
            for proviso in verdicts[step].provisos if label and judged.sources_of(verdicts[step]) else ():
                paragraph(f"Proviso: {proviso}", 4)
    for erratum in paper.errata.values():
        if label in (None, erratum.label):
            remedy = f"Step ({erratum.corrected.label}) is the right form."
            paragraph(f"Erratum ({erratum.label}), as printed. {erratum.printed.note} {remedy}", bold=True)
            _equation(erratum.printed)
            say()
    for illegible, note in paper.unreadable.items():
        if label in (None, illegible):
            paragraph(f"({illegible}) is illegible. {note}")
    for formula in formulas.values():
        if label == formula.name or (label is None and formula.base is None):
            _kernel(formula, whole=label is not None)
    for refusal in refusals.values() if label is None else ():
        paragraph(refusal, bold=True)


def _heading(paper: Derivation) -> None:
    paragraph(paper.title, bold=True)
    paragraph(paper.citation)
    say()
    rows = [(q.name, describe(powers_of(q.dimension)), q.meaning) for q in paper.quantities.values()]
    print_table(("symbol", "dimension", "meaning"), rows, left=(0, 1, 2))
    say()
