"""A derivation as Markdown, whose LaTeX a notebook typesets."""

import re
from collections.abc import Iterable

from symfat.symbolic.steps import Step, step_latex
from symfat.symbolic.typesetting.plain import how_it_follows
from symfat.symbolic.typesetting.tex import latex


def markdown(title: str, steps: Iterable[Step]) -> str:
    return "\n\n".join([f"### {literal(title)}", *map(step_markdown, steps)])


def step_markdown(step: Step) -> str:
    """A step's label, its note and how it follows, with its equation below."""
    about = ". ".join(filter(None, (step.note, how_it_follows(step) or "assumed")))
    conditions = r",\ ".join(map(latex, step.given))
    equation = step_latex(step) + (conditions and rf"\qquad ({conditions})")
    return f"**({literal(step.label)})** {literal(about)}\n\n$${equation}$$"


def literal(text: str) -> str:
    """Text that Markdown will not read as markup or as mathematics."""
    return re.sub(r"[\\`*_{}\[\]<>&#|~!$]", lambda found: "\\$" if found[0] == "$" else f"&#{ord(found[0])};", text)
