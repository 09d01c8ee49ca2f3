"""A table, with its columns found by name and read as numbers."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from itertools import islice

import numpy as np

from symfat.analysis.arguments import Floats
from symfat.analysis.tables.bulk import Bulk
from symfat.analysis.tables.decoding import Row
from symfat.analysis.tables.headings import heading_of
from symfat.analysis.tables.numbers import (
    NO_SAMPLE,
    NOT_AVAILABLE,
    Cell,
    is_ambiguous,
    is_number,
    marks_for,
    plain,
    read_number,
    without_runout_mark,
)
from symfat.analysis.tables.stamps import Stamps, is_a_stamp
from symfat.analysis.tables.workbooks import UNCALCULATED
from symfat.errors import InputError, unknown

# This many lines settle a long table's layout.
SETTLING_ROWS = 2000


@dataclass
class Table:
    """A long table goes on in `bulk` after its `rows`. `notes` and `warnings` grow as it is read.

    `index` is the column that was a DataFrame's index. `steps` has, by column, the time between samples, where a
    logger's header gives it. `titles` are the lines of text that are neither header nor data. `upper` has, by column,
    what the header says above a row that could have been the header by itself.
    """

    name: str
    headings: list[str]
    rows: list[Row]
    notes: list[str]
    decimal: str | None = None
    separator: str = ","
    titles: Sequence[str] = ()
    bulk: Bulk | None = None
    index: int | None = None
    warnings: list[str] = field(default_factory=list)
    steps: dict[int, float] = field(default_factory=dict)
    upper: dict[int, str] = field(default_factory=dict)
    width: int = field(init=False)

    def __post_init__(self) -> None:
        if not self.rows:
            raise InputError(f"{self.name} has no rows of data.")
        ends = [max(i for i, cell in enumerate(row.cells) if cell != "") + 1 for row in self.rows]
        self.width = len(self.headings) or max(ends)
        for row, end in zip(self.rows, ends, strict=True):
            ragged = not self.headings and len(row.cells) != len(self.rows[0].cells) and is_number(row.cells[end - 1])
            if end > self.width or (
                ragged and self.separator in ", " and all(map(is_number, self.rows[0].cells[2:])) and end > 2
            ):
                raise InputError(
                    f"{self.name}, row {row.number}: {end} cells, where the table has "
                    f"{len(self.headings) or len(self.rows[0].cells)} "
                    "columns. A number or a heading that contains the separator needs quotation marks. Leave the "
                    "row out with --skip-rows."
                )

    def heading(self, column: int) -> str:
        return self.headings[column] if self.headings else ""

    def label(self, column: int) -> str:
        heading = self.heading(column)
        return f"column {column + 1}" + (heading and f" ({heading!r})")

    def cells(self, column: int) -> list[Cell]:
        return [row.cells[column] if column < len(row.cells) else "" for row in self.rows]

    def flag_value(self, column: int) -> str:
        """What to type after a flag to name the column."""
        heading = self.heading(column)
        is_simple = re.fullmatch(r"[^\W\d]\w*", heading) and self.headings.count(heading) == 1
        return heading if is_simple else str(column + 1)

    def values(self, column: int) -> list[Cell]:
        """The cells, with numbers as such, so that 0.1 and 0.10 are one value."""
        return [_value(cell, self.decimal) for cell in self.cells(column)]

    def equal_to(self, column: int, texts: Sequence[str], flag: str = "") -> list[bool]:
        """With a `flag`, some cell must be."""
        wanted = {_key(_value(plain(text), None)) for text in texts}
        found = [_key(value) in wanted for value in self.values(column)]
        if flag and not any(found):
            present = ", ".join(map(repr, list(dict.fromkeys(self.values(column)))[:8]))
            raise InputError(
                f"{self.name}: {self.label(column)} never holds {texts[0]!r}. It has {present}. Check {flag}."
            )
        return found

    def put(self, column: int, cells: Sequence[Cell]) -> None:
        for row, cell in zip(self.rows, cells, strict=True):
            row.cells.extend([""] * (column + 1 - len(row.cells)))
            row.cells[column] = cell

    def holding(self, text: str, flag: str) -> int:
        found = [column for column in range(self.width) if any(self.equal_to(column, [text]))]
        if len(found) != 1:
            raise InputError(f"{self.name}: {len(found)} columns hold {text!r}. Name the one you mean with {flag}.")
        return found[0]

    def keep(self, kept: Sequence[bool], why: str) -> None:
        if not any(kept):
            raise InputError(f"{self.name} has no row left {why}. Check that option.")
        self.notes.append(f"{sum(kept)} of {len(self.rows)} rows are kept {why}")
        self.rows = [row for row, is_kept in zip(self.rows, kept, strict=True) if is_kept]

    def leave_out_missing(
        self, columns: Sequence[int], codes: Sequence[str], marks: Sequence[str] = NOT_AVAILABLE
    ) -> None:
        """Leave out the rows that have one of the user's `codes`, or of the usual `marks`, in one of the `columns`."""

        def rows_without(texts: Sequence[str]) -> list[bool]:
            return [not any(row) for row in zip(*(self.equal_to(column, texts) for column in columns), strict=True)]

        if codes and list(codes) != ["none"]:
            self.keep(rows_without(codes), "after --missing")
        if not all(kept := rows_without(marks)):
            gone = [row.number for row, is_kept in zip(self.rows, kept, strict=True) if not is_kept]
            self.keep(kept, f"without those whose value is not available (n/a): {named_rows(gone)}")

    def require_calculated(self, column: int) -> None:
        if UNCALCULATED in (cells := self.cells(column)):
            raise self.bad_cell(cells.index(UNCALCULATED), column, "")

    def numeric_columns(self) -> list[int]:
        return [column for column in range(self.width) if self._is_mostly(column, is_number)]

    def stamped_columns(self) -> list[int]:
        """Those that hold dates or times of day."""
        return [column for column in range(self.width) if self._is_mostly(column, is_a_stamp)]

    def _is_mostly(self, column: int, is_such: Callable[[Cell], bool]) -> bool:
        present = (cell for cell in self.cells(column) if str(cell).casefold() not in NO_SAMPLE)
        sample = list(islice(present, 200))
        return 2 * sum(map(is_such, sample)) > len(sample)

    def stamps(self, column: int) -> Stamps:
        """The column as dates and times of day."""
        found = Stamps.of(self.cells(column))
        if self.bulk is not None:
            clock = np.concatenate([found.clock, self.bulk.values[:, column]])
            found = Stamps(clock, found.dates + self.bulk.dates[column])
        if np.any(unread := np.isnan(found.clock)):
            raise self.bad_cell(
                int(np.argmax(unread)), column, "is not a date or a time. Give the samples per second with --rate."
            )
        return found

    def bad_cell(self, index: int, column: int, complaint: str) -> InputError:
        if self.bulk is None or index < len(self.rows):
            return self._complaint(f"row {self.rows[index].number}", column, self.cells(column)[index], complaint)
        # Empty and skipped lines in the bulk are not counted.
        index -= len(self.rows)
        return self._complaint(
            f"about row {self.bulk.first_row + index}", column, float(self.bulk.values[index, column]), complaint
        )

    def _complaint(self, place: str, column: int, cell: Cell, complaint: str) -> InputError:
        if cell == UNCALCULATED:
            return InputError(
                f"{self.name}, {place}, {self.label(column)}: the formula has no stored value, because no spreadsheet "
                "program has calculated it. Open and save the workbook in one. To do without the column, name others "
                "with the --*-column flags, or say --runout-column none."
            )
        return InputError(
            f"{self.name}, {place}, {self.label(column)}: {'the empty cell' if cell == '' else repr(cell)} {complaint}"
        )

    def chosen(self, choice: str | int) -> int:
        """The column that a flag names, by its heading or by its number from 1."""
        text = str(choice).strip().casefold()
        for key in (str.casefold, lambda heading: without_unit(heading).casefold()):
            matches = [column for column, heading in enumerate(self.headings) if key(heading) == text]
            if len(matches) > 1:
                raise InputError(
                    f"{self.name} has several columns named {choice!r}. Give the number of the one you mean."
                )
            if matches:
                return matches[0]
        if text.isdecimal() and 1 <= int(text) <= self.width:
            return int(text) - 1
        raise unknown(
            f"column in {self.name} named",
            str(choice),
            [*filter(None, self.headings)] or map(str, range(1, self.width + 1)),
        )

    def numbers(
        self,
        column: int,
        whole: bool = False,
        runout_marks: bool = False,
        missing: Sequence[str] = (),
        remedy: str = "",
    ) -> Floats:
        """`whole` says that the column counts things, so that 34.200 in it is more likely a grouping.

        A cell that holds one of the codes for a `missing` value becomes NaN. For any other that is no number, the
        error offers the `remedy`, or else --missing.
        """
        cells = [without_runout_mark(cell) if runout_marks else cell for cell in self.cells(column)]
        mark = self.decimal_mark(column, cells, whole)
        values = [read_number(cell, mark) for cell in cells]
        if missing:
            values = [math.nan if gone else x for x, gone in zip(values, self.equal_to(column, missing), strict=True)]
        if None in values:
            index = values.index(None)
            mixed = f" with {mark!r} as the decimal mark" if marks_for(cells[index]) else ""
            raise self.bad_cell(index, column, f"is not a number{mixed}. {remedy or _remedy(cells[index])}")
        if self.bulk is not None and column in self.bulk.bad:
            row, cell = self.bulk.bad[column]
            raise self._complaint(f"row {row}", column, cell, f"is not a number. {remedy or _remedy(cell)}")
        if mark == "," and (note := "the decimal mark is a comma") not in self.notes:
            self.notes.append(note)
        found = np.array(values) if self.bulk is None else np.concatenate([values, self.bulk.values[:, column]])
        if not missing and np.any(gaps := np.isnan(found)):
            raise self.bad_cell(int(np.argmax(gaps)), column, f"is not a number. {remedy or _remedy('nan')}")
        codes = [code for text in missing if isinstance(code := _value(text, None), float)]
        return np.where(np.isin(found, codes), np.nan, found) if codes else found

    def decimal_mark(self, column: int, cells: list[Cell], whole: bool) -> str:
        if self.decimal is not None:
            return self.decimal
        own = [marks for cell in cells if len(marks := marks_for(cell)) == 1]
        if own:
            return max(".,", key=own.count)
        doubtful = next((index for index, cell in enumerate(cells) if is_ambiguous(cell)), None)
        if doubtful is None:
            return "."
        elsewhere = {
            marks
            for row in self.rows[:SETTLING_ROWS]
            for cell in row.cells
            if isinstance(cell, str) and len(marks := marks_for(cell)) == 1
        }
        if len(elsewhere) == 1:
            return elsewhere.pop()
        dotted = "." in str(cells[doubtful])
        if (dotted and self.separator != ";" and not whole) or (not dotted and whole and self.separator == ","):
            return "."
        raise self.bad_cell(
            doubtful,
            column,
            "could have a decimal mark or a thousands separator. Say which with --decimal . or --decimal ,",
        )


def named_rows(numbers: Sequence[int]) -> str:
    """The rows as a note names them, cut short if they are many."""
    more = f" and {len(numbers) - 8} more" if len(numbers) > 8 else ""
    return f"{'rows' if len(numbers) > 1 else 'row'} {', '.join(map(str, numbers[:8]))}{more}"


def without_unit(heading: str) -> str:
    return heading_of(heading).name


def _value(cell: Cell, mark: str | None) -> Cell:
    numbers = (read_number(cell, each) for each in (mark or ".", ","))
    return next((number for number in numbers if number is not None), cell)


def _key(value: Cell) -> Cell:
    return value.casefold() if isinstance(value, str) else value


def _remedy(cell: Cell) -> str:
    return f"Leave it out with --missing {str(cell)!r}, or its row with --skip-rows."
