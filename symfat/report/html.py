"""The report's pages. They fetch nothing: equations are MathML, and figures are inside the page."""

import base64
from collections.abc import Sequence
from typing import Any

import jinja2
from markupsafe import Markup

from symfat.codegen.modules import Routine
from symfat.codegen.stable import stable_form
from symfat.codegen.targets import TARGETS
from symfat.files import MARK
from symfat.formulas import formulas_of
from symfat.parallel import map_over_cores
from symfat.reference.scoring import BAR
from symfat.report import error_plot
from symfat.report.abbreviations import abbreviated
from symfat.report.exhibits import exhibits_of
from symfat.report.findings import Findings
from symfat.report.mathml import mathml
from symfat.report.prose import pieces
from symfat.symbolic.steps import step_latex
from symfat.symbolic.typesetting.tex import latex
from symfat.verdicts import STATUSES

# Each verdict has a sign of its own, so that none is told by colour alone.
_SIGNS = {"assumed": "○", "proved": "✓", "checked": "≈", "refuted": "✗", "undecided": "?"}


@jinja2.pass_context
def _prose(context: jinja2.runtime.Context, text: str) -> Markup:
    parts = pieces(text, context["found"].names)
    return Markup().join(mathml(part) if is_symbol else part for part, is_symbol in parts)


def _anchor(label: str) -> str:
    return "".join(c if c.isascii() and (c.isalnum() or c == ".") else f"_{ord(c):x}_" for c in label)


def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("symfat.report", "."),
        undefined=jinja2.StrictUndefined,
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(
        mathml=mathml,
        prose=_prose,
        latex=latex,
        step_latex=step_latex,
        anchor=_anchor,
        base64=lambda data: base64.b64encode(data).decode(),
    )
    environment.globals.update(mark=MARK, signs=_SIGNS, statuses=STATUSES, bar=BAR, page_of=_page_of)
    return environment


def _page_of(name: str) -> str:
    return f"{name}-paper.html" if name.lower() == "index" else f"{name}.html"


def pages(everything: Sequence[Findings]) -> dict[str, str]:
    """Each page's text, by its file name."""
    environment = _environment()

    def paper_page(found: Findings) -> dict[str, str]:
        exhibits = exhibits_of(found.paper.name, found.kernels) if found.built_in and found.kernels else []
        return {
            _page_of(found.paper.name): environment.get_template("paper.html.jinja").render(
                found=found, exhibits=exhibits
            )
        }

    def kernel_page(found: Findings) -> dict[str, str]:
        text = environment.get_template("kernels.html.jinja").render(found=found, kernels=_kernels(found))
        return {f"{found.paper.name}-kernels.html": text}

    jobs = [(kernel_page, found) for found in everything[::-1] if found.kernels] + [
        (paper_page, found) for found in everything
    ]
    written = {"index.html": environment.get_template("index.html.jinja").render(everything=everything)}
    for page in map_over_cores(lambda job: job[0](job[1]), jobs):
        written |= page
    return written


def _kernels(found: Findings) -> list[dict[str, Any]]:
    everything = (*found.check.scores, *found.check.naive) if found.check else ()
    kernels = []
    for formula in formulas_of(found.paper).values():
        scores = [score for score in everything if score.kernel == formula.name]
        if not any(score.points for score in scores):
            continue
        stable, routine = stable_form(formula), Routine(formula)
        kernels.append(
            {
                "formula": formula,
                "stable": stable,
                "short": abbreviated(stable.expression, found.names),
                "parts": [(part.symbol, part.meaning) for part in stable.all_parts],
                "scores": scores,
                "plot": error_plot.layout({score.target: score.errors for score in scores}),
                "code": {
                    name: target.listing(routine)
                    for name, target in TARGETS.items()
                    if name in {"numpy", *(score.target for score in scores)}
                },
            }
        )
    return kernels
