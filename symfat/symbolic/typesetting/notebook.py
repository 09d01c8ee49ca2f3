"""A derivation as Markdown, whose LaTeX a notebook typesets."""

import re
from collections.abc import Iterable

from symfat.symbolic.steps import Step, step_latex
from symfat.symbolic.typesetting.plain import how_it_follows
from symfat.symbolic.typesetting.tex import latex


def markdown(title: str, steps: Iterable[Step]) -> str:
    lines = [f"### {_literal(title)}"]
    for step in steps:
        about = ". ".join(filter(None, (step.note, how_it_follows(step) or "assumed")))
        conditions = r",\ ".join(map(latex, step.given))
        lines.append(f"**({_literal(step.label)})** {_literal(about)}")
        lines.append(f"$${step_latex(step)}" + (conditions and rf"\qquad ({conditions})") + "$$")
    return "\n\n".join(lines)


def _literal(text: str) -> str:
    return re.sub(r"[\\`*_{}\[\]<>&#|~!$]", lambda found: "\\$" if found[0] == "$" else f"&#{ord(found[0])};", text)
