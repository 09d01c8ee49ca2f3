"""A step with its verdict, as a notebook shows it."""

from symfat.numeric.precision import in_turn
from symfat.pipeline.choosing import with_rules_chosen
from symfat.pipeline.verifying import verdicts_on
from symfat.symbolic import Derivation
from symfat.symbolic.typesetting.notebook import literal, step_markdown


@in_turn
def with_its_verdict(paper: Derivation, label: str) -> str:
    """Markdown for a step's equation, with its verdict in the derivation as that now stands."""
    paper = with_rules_chosen(paper)
    step = paper.by_label[label]
    verdict = verdicts_on(paper, [step])[step]
    remarks = filter(None, ["witnessed" if verdict.witnessed else "", verdict.holding])
    outcome = ", ".join([f"**{verdict.status}**", *map(literal, remarks)])
    evidence = [f"Proviso: {proviso}" for proviso in verdict.provisos]
    if verdict.counterexample is not None:
        evidence.append(f"Counterexample: {verdict.counterexample}")
    return "\n\n".join([step_markdown(step), f"{outcome}. {literal(verdict.reason)}".strip(), *map(literal, evidence)])
