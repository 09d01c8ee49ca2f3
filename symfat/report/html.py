"""The report's pages. They fetch nothing: equations are MathML, and figures are inside the page."""

import base64
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from importlib import metadata, resources
from pathlib import Path
from typing import Any

import jinja2
from markupsafe import Markup

from symfat import store
from symfat.codegen.modules import Routine
from symfat.codegen.stable import find_stable_forms, stable_form
from symfat.codegen.targets import TARGETS
from symfat.files import MARK
from symfat.formulas import formulas_of
from symfat.reference.scoring import BAR
from symfat.report import error_plot
from symfat.report.abbreviations import abbreviated
from symfat.report.exhibits import exhibits_of
from symfat.report.findings import Findings
from symfat.report.mathml import mathml
from symfat.report.prose import pieces
from symfat.store.keys import digest_of_files, source_files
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


@cache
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


def pages(everything: Sequence[Findings], progress: Callable[[int, int], None]) -> dict[str, str]:
    """Each page's text, by its file name."""
    wanted = [_Page(found, of_kernels=True) for found in everything[::-1] if found.kernels]
    wanted += [_Page(found, of_kernels=False) for found in everything]
    texts = _PAGES.results(wanted, progress, _prepare)
    index = _environment().get_template("index.html.jinja").render(everything=everything)
    return {"index.html": index} | {page.name: text for page, text in zip(wanted, texts, strict=True)}


@dataclass(frozen=True)
class _Page:
    """The page of a derivation's steps and figures, or that of its kernels."""

    found: Findings
    of_kernels: bool

    @property
    def name(self) -> str:
        return f"{self.found.paper.name}-kernels.html" if self.of_kernels else _page_of(self.found.paper.name)

    def text(self) -> str:
        found = self.found
        if self.of_kernels:
            return _environment().get_template("kernels.html.jinja").render(found=found, kernels=_kernels(found))
        exhibits = exhibits_of(found.paper.name, found.kernels()) if found.built_in and found.kernels else []
        return _environment().get_template("paper.html.jinja").render(found=found, exhibits=exhibits)

    def key(self) -> object:
        """A page shows the wording, but no line numbers."""
        found, paper = self.found, self.found.paper
        shown: object = formulas_of(paper) if self.of_kernels else self._derivation()
        code = found.check, dict(found.fingerprints), sorted(found.names)
        return store.digest((self.name, paper.name, shown, code, metadata.version("latex2mathml")), with_wording=True)

    def _derivation(self) -> object:
        found, paper = self.found, self.found.paper
        errata = [(erratum.printed, erratum.corrected) for erratum in paper.errata.values()]
        heading = paper.title, paper.citation, paper.summary, paper.unreadable, paper.left_out
        figures = found.built_in and _behind_the_figures()
        return heading, paper.quantities, paper.steps, errata, paper.kernels, found.verification, figures


_PAGES = store.Kind("page", _Page.text, _Page.key)


@cache
def _behind_the_figures() -> object:
    """What draws the figures, and the installed kernels, which their simulations call."""
    installed = source_files(Path(str(resources.files("symfat.generated"))))
    return metadata.version("matplotlib"), digest_of_files(installed)


def _prepare(missing: list[_Page]) -> None:
    papers = [page.found.paper for page in missing if page.of_kernels]
    find_stable_forms(formula for paper in papers for formula in formulas_of(paper).values())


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
