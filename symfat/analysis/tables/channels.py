"""What spectra and records share: an axis with its unit, and one channel along it."""

import re

from symfat.analysis.tables.headings import heading_of, words_of
from symfat.analysis.tables.roles import Role, column_for
from symfat.analysis.tables.stamps import is_a_stamp
from symfat.analysis.tables.table import Table
from symfat.analysis.units import Unit, plain_unit, unit_of
from symfat.errors import InputError
from symfat.text import listed

_COUNTER = re.compile(r"(unnamed.*|index|no|nr|id|sample|record|#|№)?\.?", re.IGNORECASE)
_PER_BAND = re.compile(r"(/|per|rt|√)[ _(]*k?(hz|rad|гц)", re.IGNORECASE)
_OVER_ITS_UNIT = re.compile(r"\s*(f|w|ω|omega|freq\w*)\s*/", re.IGNORECASE)


def axis_of(table: Table, choice: str | int | None, role: Role) -> int | None:
    if choice is not None:
        return table.chosen(choice)
    if not table.headings:
        return 0 if table.width > 1 else None
    # A density's unit ends in that of the frequency.
    per = [c for c, text in enumerate(table.headings) if _PER_BAND.search(text) and not _OVER_ITS_UNIT.match(text)]
    found = column_for(role, table, per)
    return table.index if found is None else found


def channel_of(table: Table, choice: str | int | None, axis: int | None, what: str) -> int:
    if choice is not None:
        if (column := table.chosen(choice)) == axis:
            raise InputError(
                f"{table.name}: {table.label(column)} cannot also be the {what}. Choose another with --column."
            )
        return column
    channels = [column for column in table.numeric_columns() if column not in (axis, table.index)]
    named = [c for c in channels if not (table.headings and _COUNTER.fullmatch(heading_of(table.heading(c)).name))]
    # Of several columns, one alone may say that it is a density.
    named = [c for c in named if what == "density" and _PER_BAND.search(table.heading(c))] or named
    if len(named or channels) != 1:
        found = ", ".join(map(table.label, named or channels)) or "none"
        may_be_one = table.separator == "," and len(channels) == table.width == 2
        raise InputError(
            f"{table.name} must have one column for the {what}, and has: {found}. Choose with --column."
            + " If the commas are decimal marks, say so with --decimal ," * may_be_one
        )
    return (named or channels)[0]


def stated_unit(text: str, kind: str, flag: str) -> Unit:
    unit = unit_of(text)
    if unit is None or unit.kind != kind:
        examples = "s, ms or h" if kind == "time" else "Hz, kHz, rpm or rad/s"
        raise InputError(f"{flag} takes a unit of {kind}, such as {examples}, and not {text!r}.")
    return unit


def unit_in_heading(table: Table, axis: int, role: Role, flag: str) -> Unit | None:
    """None if the heading gives none. One that is not understood, or is of another kind, is refused."""
    heading, kind = heading_of(table.heading(axis)), role.kinds[0]
    unit = heading.unit(kind, role.vocabulary)
    doubts = [aside for aside in heading.unknown_asides(role.vocabulary) if unit is None or unit_of(aside) != unit]
    doubts += [aside for aside in heading.asides if unit is None and plain_unit(aside) and len(heading.asides) == 1]
    is_scaled = re.search(r"[x×*]\s*1|10\s*\^|\b1e-?\d|/\s*(\d|f)|2\s?(π|pi)", heading.name) is not None
    if unit is None and axis != table.index:
        is_scaled |= re.search(r"\w:\w|\b(bin|line|index|order)s?\b", heading.text.casefold()) is not None
    if is_scaled or any(
        unit is None or re.search(r"10|1e", aside) for aside in doubts if aside.casefold() not in "tfwω"
    ):
        raise InputError(
            f"{table.name}: the unit of {table.label(axis)} is not understood as one of {kind}. Give it with {flag}."
        )
    if unit is None:
        _warn_of_a_unit_in_the_title(table, kind, flag)
    return unit


def _warn_of_a_unit_in_the_title(table: Table, kind: str, flag: str) -> None:
    for title in table.titles:
        for word in (*re.findall(r"rad/s", title), *words_of(title)):
            if len(word) > 1 and (unit := plain_unit(word)) and unit.kind == kind and unit.size != 1:
                table.warnings.append(
                    f"The {kind} has no unit in its heading, and the text above the table speaks of {word!r}. If that "
                    f"is its unit, say {flag} {word}."
                )
                return


def warn_of_other_columns(table: Table, used: list[int | None]) -> None:
    """A column with a few values may tell several loads apart, or good samples from bad ones."""
    kinds = {}
    for column in sorted(set(range(table.width)) - {*used, *table.numeric_columns()}):
        values = set(table.values(column))
        if 1 < len(values) <= min(8, len(table.rows) // 2) and not all(map(is_a_stamp, values)):
            kinds[column] = f"{table.label(column)} tells {len(values)} kinds apart"
    if kinds:
        name = table.flag_value(*kinds) if len(kinds) == 1 else "COLUMN"
        table.warnings.append(
            f"All rows are taken as one load, though {listed(kinds.values())}. Pick one with --where {name}=VALUE."
        )
