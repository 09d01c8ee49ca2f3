"""Rows that sum up the rows above them, and are no data."""

import re

from symfat.analysis.tables.decoding import Row
from symfat.analysis.tables.numbers import is_number
from symfat.errors import InputError

_SUMMARY = re.compile(
    r"((grand |sub-?)?totals?|sum|mean|average|avg|median|summe|gesamt|mittelwert|итого|всего|среднее)\W*",
    re.IGNORECASE,
)
# These label a summary only at the foot of a table.
_FOOT = re.compile(
    rf"{_SUMMARY.pattern}(values?|li(fe|ves)|cycles|of .*|\(.*\))?|total [^\d]+|"
    r"(std?\.? ?(dev\w*)?|standard deviation|min(imum)?|max(imum)?|count)\W*",
    re.IGNORECASE,
)


def without_totals(rows: list[Row]) -> tuple[list[Row], list[Row]]:
    """Split off the summaries at the foot of a table."""
    end = len(rows)
    while end > 1 and any(map(_FOOT.fullmatch, rows[end - 1].texts)) and _is_labelled_apart(rows[end - 1], rows[0]):
        end -= 1
    # "Max" alone may be the name of a load case.
    if not any(_SUMMARY.match(text) for row in rows[end:] for text in row.texts):
        end = len(rows)
    return rows[:end], rows[end:]


def refuse_summaries(data: list[Row], name: str) -> None:
    """A summary among the data might be data, so it is asked about."""
    for row in data:
        if any(isinstance(cell, str) and _SUMMARY.fullmatch(cell) for cell in row.cells):
            raise InputError(
                f"{name}, row {row.number}: this looks like a summary of the rows above. Leave it out with "
                f"--skip-rows {row.number}."
            )


def _is_labelled_apart(row: Row, ordinary: Row) -> bool:
    """Whether a row begins with its label, has it in the place of a number, or is shorter than an ordinary one."""
    replaces_a_number = any(
        _FOOT.fullmatch(text) and is_number(cell) for text, cell in zip(row.texts, ordinary.cells, strict=False)
    )
    return replaces_a_number or bool(_FOOT.fullmatch(next(filter(None, row.texts)))) or row.filled < ordinary.filled
