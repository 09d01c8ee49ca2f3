"""The unit of a load or of a specimen's stress, as its heading gives it, so that the two can be compared."""

import math
import re
from dataclasses import dataclass

from symfat.analysis.tables.headings import heading_of
from symfat.analysis.tables.roles import STRESS
from symfat.analysis.tables.table import Table
from symfat.analysis.units import plain_unit, unit_of

_KGF, _LBF, _INCH = 9.80665, 4.4482216152605, 0.0254
# In newtons, square metres and pascals. A ton may be long, short or metric, so it has no size.
_FORCES = {
    "n|н|newtons?": 1.0, "dan": 10.0, "kn|кн": 1e3, "mn|мн": 1e6, "kgf?|kp|кгс?": _KGF, "lb[fs]?": _LBF,
    "kips?": 1e3 * _LBF, "tf|tonf|tons?|t(?=/)": math.nan,
}  # fmt: skip
_AREAS = {"mm|мм": 1e-6, "cm|см": 1e-4, "m|м": 1.0, "in": _INCH**2}
_STRESSES = {
    "pa|па": 1.0, "kpa|кпа": 1e3, "mpa|мпа": 1e6, "gpa|гпа": 1e9, "psi": _LBF / _INCH**2,
    "ksi|kpsi": 1e3 * _LBF / _INCH**2, "tsi": math.nan, "hbar": 1e7,
}  # fmt: skip
_STRAINS = {"[μu]m/m|[μu](ε|e|strain)|micro ?strains?|мкм/м": 1e-6, "mm/m|‰": 1e-3, "%": 1e-2, "mm/mm|m/m|in/in": 1.0}
_PER_AREA = re.compile(
    rf"(?<![^\W\d_])({'|'.join(_FORCES)})(?: ?/ ?|[ _]per[ _]|[ _·*.]?)({'|'.join(_AREAS)})\^?-?2", re.IGNORECASE
)
_STRESS = re.compile(rf"(?<![^\W\d_])({'|'.join(_STRESSES)})(?![^\W\d_])", re.IGNORECASE)
_PER_BAND = re.compile(
    r"\)?(\^|\*\*)?2?\)? ?((/|[ _]per[ _]|[ _·*]) ?[(√]*(sqrt|rt|root)?[ (]*(k?hz|гц|rad)|[ ·*]s\b).*", re.IGNORECASE
)
_UNIT_IN_A_TITLE = re.compile(r"\b(?:units?|einheit|(?:stress(?:es)?|loads?|values) (?:are )?in)[ :=]+(\S+)", re.I)
_FACTOR_IN_A_TITLE = re.compile(
    r"\b(stress|load|value|amplitude|range)\w*( [^\W\d]+){0,2}[ (\[:]*([x×*] ?\d|/ ?10|(multiplied|divided|scaled) by)",
    re.I,
)
_QUANTITIES = {
    "stress": r"stress(es)?|sigma\w*|σ\w*|\w*spannung\w*|напряжени\w*",
    "strain": r"strains?|ε\w*|\w*dehnung\w*|деформац\w*",
    "force": r"forces?|kraft\w*|сил[аы]|torque|moment",
    "acceleration": r"accel\w*|beschleunigung|ускорени\w*",
}


@dataclass(frozen=True)
class LoadUnit:
    """`size` is in the SI unit of its `kind`. It is NaN if only the text can be compared."""

    text: str
    kind: str
    size: float = math.nan

    def factor_to(self, other: "LoadUnit") -> float:
        """What takes a number in this unit to the other, or NaN if that is not known."""
        if _spelling(self.text) == _spelling(other.text):
            return 1.0
        factor = self.size / other.size if self.kind == other.kind else math.nan
        return 1.0 if math.isclose(factor, 1) else factor


_MEGAPASCAL = LoadUnit("MPa", "stress", 1e6)


def load_unit(heading: str) -> LoadUnit | None:
    """The unit in a heading; of a spectral density, that of the load itself.

    Its kind is "unknown" if something stands in the place of a unit and is not understood.
    """
    if found := _PER_AREA.search(heading):
        return LoadUnit(found[0], "stress", _size(found[1], _FORCES) / _size(found[2], _AREAS))
    if found := _STRESS.search(heading):
        return LoadUnit(found[0], "stress", _size(found[0], _STRESSES))
    parts = heading_of(heading)
    asides = [_without_band(aside) for aside in parts.asides[::-1]]
    tails = [
        tail for tail in map(_without_band, parts.tails) if len(tail) > 1 or (tail in "Ng%" and tail != parts.name)
    ]
    if known := next(filter(None, (*map(_force_or_strain, (*asides, *tails)), *map(_other, asides))), None):
        return known
    for text in map(_without_band, parts.unknown_asides(STRESS.vocabulary)[::-1]):
        if re.fullmatch(r"[^\W\d]\S+", text) and not re.fullmatch(r"(?i).*(sided|[sσ]a|p-?p|peak|pk|/2|psd)", text):
            unit = unit_of(text)
            is_known = unit is not None and unit.kind == "stress"
            return LoadUnit(text, "stress", unit.size) if unit and is_known else LoadUnit(text, "unknown")
    return None


def unit_in(heading: str) -> str:
    """The unit in a heading as it is written there, or nothing if it has none that is known."""
    unit = load_unit(heading)
    return unit.text if unit and unit.kind != "unknown" else ""


def heading_with_unit(table: Table, column: int) -> str:
    """A load's heading. If it has no unit, one that a column of units or a line such as "Units: ksi" gives is added.

    Any other unit that the titles mention is put among the table's warnings.
    """
    heading = table.heading(column)
    if load_unit(heading) is None and (unit := _declared_unit(table)):
        heading = f"{heading} [{unit}]".strip()
    _warn_of_another_unit(table, column, load_unit(heading))
    return heading


def _declared_unit(table: Table) -> str:
    texts = [found[1] for title in table.titles if (found := _UNIT_IN_A_TITLE.search(title))]
    for other, name in enumerate(table.headings):
        if _UNIT_IN_A_TITLE.search(f"{name} x") and len(cells := set(table.cells(other))) == 1:
            texts.append(str(cells.pop()))
    return next(filter(None, (unit_in(f"load [{text.strip('()[],.;')}]") for text in texts)), "")


def _warn_of_another_unit(table: Table, column: int, own: LoadUnit | None) -> None:
    """A load with no unit is mostly in MPa. An amount, such as a strength of 80 ksi, tells only against such a load."""
    for title in table.titles:
        if _FACTOR_IN_A_TITLE.search(title):
            table.warnings.append(
                f"The {table.label(column)} is taken as it stands, though the file says {title.strip()[:60]!r}. If "
                "that is a factor on it, apply it to the column."
            )
            return
        for found in re.finditer(r"(?P<amount>\d ?)?(?P<text>[^\W\d][\w/^]+)", title):
            is_a_unit = _STRESS.match(found["text"]) or _PER_AREA.match(found["text"])
            unit = load_unit(found["text"]) if is_a_unit else _force_or_strain(found["text"])
            if unit is None or unit.text in ("Mn", "ton", "tons") or (found["amount"] and (own or not is_a_unit)):
                continue
            if unit.factor_to(own or _MEGAPASCAL) != 1 and (own is None or own.kind == unit.kind):
                table.warnings.append(
                    f"The {table.label(column)} is taken to be in {own.text if own else 'no stated unit'}, though the "
                    f"file says {title.strip()[:60]!r}. If it is in {unit.text}, write that in its heading."
                )
                return


def quantity_in(heading: str) -> str:
    """What the heading measures, by its unit or else by its words: "stress", "strain" and so on, or nothing."""
    if (unit := load_unit(heading)) is not None and unit.kind != "unknown":
        return unit.kind
    words = heading_of(heading).words
    return next((kind for kind, names in _QUANTITIES.items() if any(re.fullmatch(names, word) for word in words)), "")


def _size(text: str, sizes: dict[str, float]) -> float:
    return next((size for pattern, size in sizes.items() if re.fullmatch(pattern, text.casefold())), math.nan)


def _without_band(text: str) -> str:
    return _PER_BAND.sub("", text).lstrip("(") if re.search(r"(?i)hz|гц|rad|2[ ·*]s\b", text) else text


def _force_or_strain(text: str) -> LoadUnit | None:
    for kind, sizes in (("force", _FORCES), ("strain", _STRAINS)):
        if any(re.fullmatch(pattern, text.casefold()) for pattern in sizes):
            return LoadUnit(text, kind, _size(text, sizes))
    return None


def _other(text: str) -> LoadUnit | None:
    unit = plain_unit(text)
    return LoadUnit(text, unit.kind) if unit and unit.kind in ("force", "length", "other") else None


def _spelling(text: str) -> str:
    return re.sub(r"[ ^·*]", "", text.casefold())
