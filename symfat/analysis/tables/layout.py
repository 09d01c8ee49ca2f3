"""Which rows of a table are its title, its header and its data."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace

from symfat.analysis.tables.decoding import Row
from symfat.analysis.tables.header import header_of, headings_of, is_a_unit, upper_texts
from symfat.analysis.tables.numbers import NO_SAMPLE, Cell, is_number
from symfat.analysis.tables.stamps import is_a_stamp
from symfat.analysis.tables.totals import refuse_summaries, without_totals
from symfat.errors import InputError

_SAMPLE_ROWS = 200


@dataclass(frozen=True)
class Layout:
    """`headings` is empty if there is no header. `skipped` holds the rows of text, and `totals` those that sum up."""

    headings: list[str]
    header_row: int
    data: list[Row]
    skipped: list[int]
    totals: list[Row]
    upper: dict[int, str]


@dataclass(frozen=True)
class _Shape:
    """What the rows of data look like, judged from a sample of them."""

    width: int
    narrowest: int
    numeric: list[int]
    stamped: list[int]

    @classmethod
    def of(cls, rows: list[Row], name: str) -> "_Shape":
        sample = [row for row in rows[: 5 * _SAMPLE_ROWS] if any(map(is_number, row.cells))][-_SAMPLE_ROWS:]
        width = max((len(row.cells) for row in sample), default=0)
        numeric, stamped = (
            [c for c in range(width) if 2 * sum(_count(is_such, row, [c]) for row in sample) > len(sample)]
            for is_such in (is_number, is_a_stamp)
        )
        if not numeric:
            raise InputError(f"{name} has no column of numbers. It should be a table with a row for each observation.")
        return cls(width, min(len(row.cells) for row in sample[len(sample) // 2 :]), numeric, stamped)

    def numbers_in(self, row: Row) -> int:
        """How many numbers and dates the row has where the data have them."""
        return _count(is_number, row, self.numeric) + _count(is_a_stamp, row, self.stamped)

    def could_head(self, row: Row) -> bool:
        return not self.numbers_in(row) and (row.filled > 1 or self.width == 1)

    def is_a_gap(self, row: Row) -> bool:
        """Whether it is a row of data whose numbers are all marked as missing."""
        return all(c < len(row.cells) and str(row.cells[c]).casefold() in NO_SAMPLE for c in self.numeric)


def _count(is_such: Callable[[Cell], bool], row: Row, columns: list[int]) -> int:
    return sum(column < len(row.cells) and is_such(row.cells[column]) for column in columns)


def layout_of(every_row: list[Row], name: str) -> Layout:
    """Sort the rows of the table called `name` into its header, its data and the rest."""
    rows = [
        _with_scales_as_text(row) if place < _SAMPLE_ROWS else row for place, row in enumerate(every_row) if row.filled
    ]
    live = [row for row in rows if not row.commented]
    shape = _Shape.of(live, name)
    start = _first_row_of_data(live, shape)
    above = [row for row in rows if row.number < start]
    header = header_of(above, [row for row in above if shape.could_head(row)], shape.width)
    has_several = len(shape.numeric) + len(shape.stamped) > 1
    data, skipped = [], [row.number for row in above if row not in header]
    for row in rows[len(above) :]:
        if row.commented or (has_several and row.is_a_remark) or (header and row.cells == header[0].cells):
            skipped.append(row.number)
        else:
            data.append(row)
    data, totals = without_totals(data)
    refuse_summaries(data, name)
    return Layout(headings_of(header), header[0].number if header else 0, data, skipped, totals, upper_texts(header))


def _first_row_of_data(rows: list[Row], shape: _Shape) -> int:
    first = max(range(min(len(rows), 5 * _SAMPLE_ROWS)), key=lambda place: (shape.numbers_in(rows[place]), -place))
    # A row above that one with some numbers is data with a bad cell, unless it is narrower, as "Date;2024" is.
    while first and (shape.numbers_in(rows[first - 1]) or shape.is_a_gap(rows[first - 1])):
        if len(rows[first - 1].cells) < shape.narrowest and not any(map(shape.could_head, rows[:first])):
            break
        first -= 1
    return rows[first].number


def _with_scales_as_text(row: Row) -> Row:
    """10^3 with no other number beside it is a unit."""
    numbers = [cell for cell in row.cells if is_number(cell)]
    if (
        len(row.cells) < 2
        or len(numbers) != 1
        or not re.fullmatch(r"10\^[36]" + r"|1000(\.0)?" * (row.filled > 1), str(numbers[0]))
        or not all(is_a_unit(text) for cell, text in zip(row.cells, row.texts, strict=True) if cell not in numbers)
    ):
        return row
    cells = zip(row.cells, row.texts, strict=True)
    return replace(row, cells=[f"x{text}" if cell in numbers else cell for cell, text in cells])
