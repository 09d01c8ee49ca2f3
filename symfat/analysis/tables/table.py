"""A table, with its columns found by name and read as numbers."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np

from symfat.analysis.arguments import Floats
from symfat.analysis.tables.bulk import Bulk
from symfat.analysis.tables.decoding import Row
from symfat.analysis.tables.numbers import Cell, is_ambiguous, is_number, marks_for, read_number, without_runout_mark
from symfat.errors import InputError, unknown

# This many lines settle a long table's layout.
SETTLING_ROWS = 2000
_REMEDY = "Correct it, or start the row with # to leave it out."


@dataclass
class Table:
    """A long table goes on in `bulk` after its `rows`. `notes` grow as it is read."""

    name: str
    headings: list[str]
    rows: list[Row]
    notes: list[str]
    decimal: str | None = None
    separator: str = ","
    titles: Sequence[str] = ()
    bulk: Bulk | None = None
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
                    "columns. If a number or a heading contains the separator, put it in quotation marks."
                )

    def heading(self, column: int) -> str:
        return self.headings[column] if self.headings else ""

    def label(self, column: int) -> str:
        heading = self.heading(column)
        return f"column {column + 1}" + (heading and f" ({heading!r})")

    def cells(self, column: int) -> list[Cell]:
        return [row.cells[column] if column < len(row.cells) else "" for row in self.rows]

    def numeric_columns(self) -> list[int]:
        return [c for c in range(self.width) if 2 * sum(map(is_number, self.cells(c)[:200])) > min(len(self.rows), 200)]

    def bad_cell(self, index: int, column: int, complaint: str) -> InputError:
        if self.bulk is None or index < len(self.rows):
            return self._complaint(f"row {self.rows[index].number}", column, self.cells(column)[index], complaint)
        # Empty lines in the bulk are not counted.
        index -= len(self.rows)
        return self._complaint(
            f"about row {self.bulk.first_row + index}", column, float(self.bulk.values[index, column]), complaint
        )

    def _complaint(self, place: str, column: int, cell: Cell, complaint: str) -> InputError:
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

    def find(self, what: str, flag: str, rank: Callable[[str], int], taken: Sequence[int | None] = ()) -> int | None:
        """The column whose heading `rank` puts highest above 0. A tie is ambiguous."""
        ranks = {column: rank(heading) for column, heading in enumerate(self.headings) if column not in taken}
        best = [column for column, score in ranks.items() if score == max(ranks.values()) > 0]
        if len(best) > 1:
            raise InputError(f"{self.name}: {what} could be {' or '.join(map(self.label, best))}. Choose with {flag}.")
        return best[0] if best else None

    def numbers(self, column: int, whole: bool = False, runout_marks: bool = False) -> Floats:
        """`whole` says that the column counts things, so that 34.200 in it is more likely a grouping."""
        cells = [without_runout_mark(cell) if runout_marks else cell for cell in self.cells(column)]
        mark = self.decimal_mark(column, cells, whole)
        values = [read_number(cell, mark) for cell in cells]
        if None in values:
            index = values.index(None)
            mixed = f" with {mark!r} as the decimal mark" if marks_for(cells[index]) else ""
            raise self.bad_cell(index, column, f"is not a number{mixed}. {_REMEDY}")
        if self.bulk is not None and column in self.bulk.bad:
            row, cell = self.bulk.bad[column]
            raise self._complaint(f"row {row}", column, cell, f"is not a number. {_REMEDY}")
        if mark == "," and (note := "the decimal mark is a comma") not in self.notes:
            self.notes.append(note)
        return np.array(values) if self.bulk is None else np.concatenate([values, self.bulk.values[:, column]])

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


def without_unit(heading: str) -> str:
    return re.sub(r"[(\[{].*?[)\]}]", " ", heading).strip()


def words_of(heading: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", without_unit(heading))
    return re.findall(r"[^\W\d_]+", spaced.casefold().replace("ё", "е"))
