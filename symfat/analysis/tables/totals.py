"""Rows that sum up the rows above them, and are no data."""

import math
import re
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from symfat.analysis.tables.decoding import Row
from symfat.analysis.tables.numbers import is_number, read_number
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
# By the start of a label. Any other label is that of a sum.
_STATISTICS: dict[str, list[Callable[[Any], Any]]] = {
    "mean|av|mittel|сред": [np.mean],
    "median": [np.median],
    "st": [np.std, lambda values: np.std(values, ddof=1)],
    "min": [np.min],
    "max": [np.max],
    "count": [len],
}
_ROUNDING = 0.005


def without_totals(rows: list[Row]) -> tuple[list[Row], list[Row]]:
    """Split off the summaries at the foot of a table.

    A label is not enough, since "Max" may name a load case. The row must also sum up, or lack the numbers of data.
    """
    end = len(rows)
    while end > 1 and _label(rows[end - 1]) and _is_labelled_apart(rows[end - 1], rows[0]):
        end -= 1
    while not all(_numbers_in(row) < _numbers_in(rows[0]) or _sums_up(row, rows[:end]) for row in rows[end:]):
        end += 1
    if not any(_SUMMARY.match(text) for row in rows[end:] for text in row.texts):
        end = len(rows)
    return rows[:end], rows[end:]


def doubts_about_totals(data: list[Row], totals: list[Row]) -> Iterator[str]:
    """Of the rows at the foot whose label says one thing and whose numbers say another."""
    for row in totals:
        if not _sums_up(row, data):
            yield (
                f"Row {row.number} ({_label(row)[:40]!r}) is left out as a summary, but its numbers are not those of "
                f"the rows above. Check that it is no data and that no row is lost, and say --skip-rows {row.number}."
            )
    if _SUMMARY.match(label := _label(last := data[-1])) and not _label(data[0]):
        yield (
            f"Row {last.number} ({label[:40]!r}) does not sum up the rows above, and is read as data. If it is none, "
            f"say --skip-rows {last.number}."
        )


def refuse_summaries(data: list[Row], name: str) -> None:
    """A summary among the data might be data, so it is asked about."""
    for row in data:
        if any(isinstance(cell, str) and _SUMMARY.fullmatch(cell) for cell in row.cells):
            raise InputError(
                f"{name}, row {row.number}: this looks like a summary of the rows above. Leave it out with "
                f"--skip-rows {row.number}."
            )


def _label(row: Row) -> str:
    return next(filter(_FOOT.fullmatch, row.texts), "")


def _numbers_in(row: Row) -> int:
    return sum(map(is_number, row.cells))


def _sums_up(row: Row, above: list[Row]) -> bool:
    """Whether each of the row's numbers is the statistic of its column that the label names."""
    statistics = next((own for start, own in _STATISTICS.items() if re.match(start, _label(row).casefold())), [np.sum])

    def agrees(column: int, mark: str) -> bool:
        stated = read_number(row.cells[column], mark)
        cells = (other.cells[column] for other in above if column < len(other.cells))
        values = [value for cell in cells if (value := read_number(cell, mark)) is not None and value == value]
        if stated is None or len(values) < 2:
            return False
        return any(math.isclose(stated, statistic(values), rel_tol=_ROUNDING) for statistic in statistics)

    return all(agrees(column, ".") or agrees(column, ",") for column, cell in enumerate(row.cells) if is_number(cell))


def _is_labelled_apart(row: Row, ordinary: Row) -> bool:
    """Whether a row begins with its label, has it in the place of a number, or is shorter than an ordinary one."""
    replaces_a_number = any(
        _FOOT.fullmatch(text) and is_number(cell) for text, cell in zip(row.texts, ordinary.cells, strict=False)
    )
    return replaces_a_number or bool(_FOOT.fullmatch(next(filter(None, row.texts)))) or row.filled < ordinary.filled
