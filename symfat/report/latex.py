"""A derivation as a LaTeX document, for pdfLaTeX, XeLaTeX or LuaLaTeX."""

import unicodedata

import jinja2
from sympy.printing.latex import greek_letters_set

from symfat.files import MARK
from symfat.report.findings import Findings
from symfat.report.prose import pieces
from symfat.symbolic.steps import step_latex
from symfat.symbolic.typesetting.plain import how_it_follows
from symfat.symbolic.typesetting.tex import latex

_ESCAPES = {
    **{c: f"\\{c}" for c in "&%$#_{}"},
    **{c: f"{{{c}}}" for c in "[]*"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': "''",
}
_GREEK_CAPITALS = ("Gamma", "Delta", "Theta", "Lambda", "Xi", "Pi", "Sigma", "Upsilon", "Phi", "Psi", "Omega")
_SIGNS = {
    "≤": r"\leq", "≥": r"\geq", "≠": r"\neq", "≈": r"\approx", "−": "-", "·": r"\cdot", "√": r"\surd", "∞": r"\infty",
    "→": r"\to", "²": "^2", "³": "^3", "µ": r"\mu",
}  # fmt: skip
# pdfLaTeX sets these by itself.
_ORDINARY = frozenset(map(chr, range(0xC0, 0x100))) - set("ÐÞðþ") | set("–—‘’“”°±§…")


def _escaped(text: object) -> str:
    return "".join(_ESCAPES.get(c, c if c.isprintable() else " ") for c in str(text))


def _stand_in(character: str) -> str:
    """What pdfLaTeX prints for a character that its basic fonts lack."""
    if character in _SIGNS:
        return rf"\ensuremath{{{_SIGNS[character]}}}"
    words = unicodedata.name(character, "").split()
    letter = words[-1].lower().replace("lamda", "lambda") if words else ""
    if words[:1] == ["GREEK"] and letter in greek_letters_set - {"omicron"}:
        name = letter.capitalize() if character.isupper() else letter
        if character.islower() or name in _GREEK_CAPITALS:
            return rf"\ensuremath{{\{name}}}"
    return f"{{[}}U+{ord(character):04X}{{]}}"


def document(found: Findings) -> str:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("symfat.report", "."),
        undefined=jinja2.StrictUndefined,
        block_start_string="((*",
        block_end_string="*))",
        variable_start_string="(((",
        variable_end_string=")))",
        comment_start_string="((=",
        comment_end_string="=))",
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters.update(text=_escaped, latex=latex, step_latex=step_latex, how_it_follows=how_it_follows)
    environment.filters["prose"] = lambda text: "".join(
        f"${part}$" if is_symbol else _escaped(part) for part, is_symbol in pieces(text, found.names)
    )
    template = environment.get_template("document.tex.jinja")
    draft = template.render(found=found, mark=MARK, stand_ins=[])
    unusual = sorted(c for c in set(draft) - _ORDINARY if not c.isascii())
    stand_ins = [(f"{ord(c):04X}", _stand_in(c)) for c in unusual]
    return template.render(found=found, mark=MARK, stand_ins=stand_ins)
