"""The page that shows the equations of manuscripts with their verdicts."""

from collections.abc import Sequence

import jinja2
from markupsafe import Markup

from symfat.files import MARK
from symfat.report.mathml import mathml
from symfat.verdicts import Verification

_ELEMENTS = frozenset(
    {"math", "mrow", "mi", "mo", "mn", "mtext", "mspace", "mfrac", "msqrt", "mroot", "mstyle", "msub", "msup"}
    | {"msubsup", "munder", "mover", "munderover", "mtable", "mtr", "mtd", "code"}
)
# The converter copies the arguments of these into the markup.
_UNSAFE = ("href", "style", "class", "color", "&#", "newcommand", r"\def", "space", "kern", "skip")


def _typeset(tex: str) -> Markup:
    """The equation as MathML, or as text if the author's own markup could get into the page."""
    as_text = Markup("<code>{}</code>").format(tex)
    if any(word in tex for word in _UNSAFE) or '"' in tex or ("<" in tex and r"\text" in tex):
        return as_text
    markup = mathml(tex, display=True)
    elements = {piece.split(">")[0].split()[0].lstrip("/") for piece in str(markup).split("<")[1:]}
    return markup if elements <= _ELEMENTS else as_text


def manuscript_page(results: Sequence[Verification]) -> str:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("symfat.report", "."), undefined=jinja2.StrictUndefined, autoescape=True
    )
    environment.filters["typeset"] = _typeset
    classes = {"undecided": "checked", "unread": "assumed"}
    return environment.get_template("manuscript.html.jinja").render(results=results, mark=MARK, classes=classes)
