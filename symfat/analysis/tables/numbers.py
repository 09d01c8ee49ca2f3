"""Numbers as they are typed, with either decimal mark and any thousands separator."""

import math
import re
import unicodedata

Cell = str | float

# What people write where they have no value, and what loggers write too.
NOT_AVAILABLE = ("n/a", "na", "n.a.", "n.a", "k.a.", "н/д")
NO_SAMPLE = (*NOT_AVAILABLE, "nan", "-nan")

_SUPERSCRIPTS = re.compile("[⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+")
_POWER_OF_TEN = re.compile(r"(?:(?<=\d)\s*[x×·*⋅х]\s*|^)10\s*(?:\^|\*\*)\s*([+-]?\d+)$")
_EXPONENT = r"(?:[eE][+-]?\d+)?"
_WITH_MARK = {
    mark: re.compile(
        rf"[+-]?(?:(?:\d+|[1-9]\d{{0,2}}(?P<gap>[{other} '’_])\d{{3}}(?:(?P=gap)\d{{3}})*)(?:[{mark}]\d*)?|"
        rf"[{mark}]\d+){_EXPONENT}",
        re.ASCII,
    )
    for mark, other in ((".", ","), (",", "."))
}
_RUNOUT_MARK = re.compile(r"^(?:>=?|≥)\s*|(?<=[\dkM])\s*(?:[+*→]|\(?(?i:ro|dl|run-?out|(?<!\b2)n\.?f\.?)\)?)$")
_PREFIXED = re.compile(r"(?<=\d) ?(k|M|Mio\.?)$")


def plain(text: str) -> str:
    """Text with typographic spaces, minus signs, digits and superscripts made ordinary."""
    if text.isascii():
        return text.strip()
    text = _SUPERSCRIPTS.sub(lambda found: "^" + found[0], text)
    text = unicodedata.normalize("NFKC", text).replace("−", "-").replace("–", "-")
    return "".join(c for c in text if unicodedata.category(c) != "Cf").strip()


def read_number(cell: Cell, mark: str) -> float | None:
    """None unless the cell is a finite number when `mark` is the decimal mark."""
    if isinstance(cell, float):
        return cell if math.isfinite(cell) else None
    text = _POWER_OF_TEN.sub(lambda found: f"{'1' * (found.start() == 0)}e{found[1]}", cell.removeprefix("±"))
    text = _PREFIXED.sub(lambda found: "e3" if found[1] == "k" else "e6", text)
    found = _WITH_MARK[mark].fullmatch(re.sub(r"(?<=\d)[dDеЕ](?=[+-]\d)", "e", text))
    if found is None:
        return None
    value = float(found[0].replace(found["gap"] or "_", "").replace(mark, "."))
    return value if math.isfinite(value) else None


def without_runout_mark(cell: Cell) -> Cell:
    """``>2e6`` and ``2e6+`` are lives that were not reached."""
    return _RUNOUT_MARK.sub("", cell) if isinstance(cell, str) else cell


def is_number(cell: Cell) -> bool:
    return any(read_number(without_runout_mark(cell), mark) is not None for mark in ".,")


def marks_for(cell: Cell) -> str:
    """The decimal marks under which a cell is a number."""
    return "".join(mark for mark in ".," if read_number(without_runout_mark(cell), mark) is not None)


def is_ambiguous(cell: Cell) -> bool:
    """Whether it is two different numbers, as 1,234 is."""
    readings = {read_number(without_runout_mark(cell), mark) for mark in ".,"}
    return None not in readings and len(readings) == 2
