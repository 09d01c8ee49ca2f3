"""The long tail of a table, read by NumPy in pieces. Only a piece that it refuses is read cell by cell."""

import io
import re
import warnings
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from symfat.analysis.arguments import Floats
from symfat.analysis.tables.decoding import Row, text_rows
from symfat.analysis.tables.numbers import Cell, read_number
from symfat.analysis.tables.selection import RowNumbers
from symfat.analysis.tables.stamps import Stamps
from symfat.analysis.tables.totals import without_totals
from symfat.errors import InputError

_PIECE_CHARACTERS = 1 << 19
_LONGEST_STAMP = 48


@dataclass
class Bulk:
    """Rows from `first_row` on, as numbers. A gap is NaN, and a stamp is its time of day, with its date in `dates`.

    `bad` has, by column, the row and text of the first cell that is neither a number nor a gap.
    """

    values: Floats
    first_row: int
    bad: dict[int, tuple[int, Cell]] = field(default_factory=dict)
    dates: dict[int, list[tuple[str, int]]] = field(default_factory=lambda: defaultdict(list))
    skipped: list[int] = field(default_factory=list)
    totals: list[Row] = field(default_factory=list)

    @classmethod
    def of_columns(cls, columns: list[NDArray[Any]], first_row: int) -> "Bulk":
        bulk = cls(np.empty((len(columns[0]), len(columns))), first_row)
        for place, column in enumerate(columns):
            bulk.values[:, place] = bulk.clock(place, Stamps.of_times(column)) if column.dtype.kind in "Mm" else column
        return bulk

    def clock(self, column: int, stamps: Stamps) -> Floats:
        """Keep the dates of the column's next stamps, and return their times of day."""
        self.dates[column] += stamps.dates
        return stamps.clock


@dataclass(frozen=True)
class RowForm:
    """How the rows of the table called `name` are written, as its first rows have settled it."""

    name: str
    separator: str
    mark: str
    width: int
    numeric: list[int]
    stamped: list[int]
    gaps: Sequence[str]

    @cached_property
    def gap(self) -> re.Pattern[str]:
        """A cell that stands for a gap, with the separator or the line end before it."""
        ends = re.escape(self.separator) + r"\n"
        texts = "|".join(re.escape(text) for text in self.gaps if text) or "nan"
        pattern = rf"([{ends}]) *(?i:{texts}) *(?![^{ends}])"
        if "" in self.gaps and self.separator != " ":
            pattern += rf"|({re.escape(self.separator)})(?![^{ends}])"
        return re.compile(pattern)


def read_bulk(text: str, start: int, first_row: int, form: RowForm, skipped: RowNumbers) -> Bulk:
    """Read the text from the place `start` on, where `first_row` begins."""
    bulk = Bulk(np.empty((0, form.width)), first_row)
    pieces, row = [bulk.values], first_row
    while start < len(text):
        end = text.find("\n", start + _PIECE_CHARACTERS) + 1 or len(text)
        piece = skipped.blanked(text[start:end], row)
        values = _by_numpy(piece, form, bulk)
        if values is None and form.gaps:
            values = _by_numpy(form.gap.sub(_as_nan, "\n" + piece), form, bulk)
        pieces.append(_by_cells(piece, row, form, bulk) if values is None else values)
        start, row = end, row + piece.count("\n")
    bulk.values = np.concatenate(pieces)
    return bulk


def _as_nan(gap: re.Match[str]) -> str:
    return gap[0][0] + "nan"


def _by_numpy(piece: str, form: RowForm, bulk: Bulk) -> Floats | None:
    is_all_numbers = len(form.numeric) == form.width
    if "#" in piece or (form.mark == "," and (form.separator == "," or (is_all_numbers and "." in piece))):
        return None
    columns = sorted({*form.numeric, *form.stamped})
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # A piece of empty lines holds no data, which is no fault.
            read = np.loadtxt(
                io.StringIO(piece.replace(",", ".") if form.mark == "," else piece),
                dtype=[(str(c), "f8" if c in form.numeric else f"S{_LONGEST_STAMP}") for c in columns],
                delimiter=form.separator.strip(" ") or None,
                comments=None,
                quotechar='"',
                ndmin=1,
                # Without `usecols`, NumPy also refuses a row that has too many cells.
                usecols=None if len(columns) == form.width else columns,
            )
    except ValueError:
        return None
    values = np.full((len(read), form.width), np.nan)
    for column in form.numeric:
        values[:, column] = read[str(column)]
    stamps = {column: Stamps.of_bytes(np.strings.strip(read[str(column)])) for column in form.stamped}
    if np.isinf(values).any() or any(np.isnan(found.clock).any() for found in stamps.values()):
        return None
    for column, found in stamps.items():
        values[:, column] = bulk.clock(column, found)
    return values


def _by_cells(piece: str, first_row: int, form: RowForm, bulk: Bulk) -> Floats:
    rows = []
    for row in text_rows(enumerate(piece.split("\n"), first_row), form.separator, form.name):
        if row.commented:
            bulk.skipped.append(row.number)
        elif any(row.cells[form.width :]):
            raise InputError(
                f"{form.name}, row {row.number}: more than the table's {form.width} columns. Leave it out with "
                "--skip-rows."
            )
        elif row.filled:
            rows.append(Row(row.number, [*row.cells, *[""] * form.width][: form.width]))
    while rows and rows[-1].is_a_remark and len(form.numeric) + len(form.stamped) > 1:
        bulk.skipped.append(rows.pop().number)
    rows, totals = without_totals(rows)
    bulk.totals += totals
    values, gaps = np.full((len(rows), form.width), np.nan), {text.casefold() for text in form.gaps}
    for column in form.numeric:
        values[:, column] = np.array([read_number(row.cells[column], form.mark) for row in rows], np.float64)
        for row in (rows[place] for place in np.flatnonzero(np.isnan(values[:, column]))):
            if str(row.cells[column]).casefold() not in gaps:
                bulk.bad.setdefault(column, (row.number, row.cells[column]))
    for column in form.stamped:
        values[:, column] = bulk.clock(column, Stamps.of([row.cells[column] for row in rows]))
    return values
