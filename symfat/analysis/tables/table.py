"""A table from a file or a DataFrame, with its columns found by name and read as numbers."""

import os
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from symfat.analysis.arguments import Floats
from symfat.analysis.tables import decoding
from symfat.analysis.tables.bulk import Bulk, read_bulk
from symfat.analysis.tables.decoding import Row
from symfat.analysis.tables.layout import layout_of
from symfat.analysis.tables.numbers import Cell, is_ambiguous, is_number, marks_for, read_number, without_runout_mark
from symfat.errors import InputError, unknown

# This many lines settle a long table's layout.
_LONG = 2000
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

    def label(self, column: int) -> str:
        heading = self.headings[column] if self.headings else ""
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
        mark = self._decimal_mark(column, cells, whole)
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

    def _decimal_mark(self, column: int, cells: list[Cell], whole: bool) -> str:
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
            for row in self.rows[:_LONG]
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


def read_table(
    source: Any,
    *,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    quickly: bool = True,
) -> Table:
    """`source` is a path, a DataFrame or a mapping of columns. Read `quickly`, a long table may have a `bulk`."""
    if decimal not in (None, ".", ","):
        raise InputError(f"--decimal takes . or , and not {decimal!r}.")
    if not isinstance(source, str | os.PathLike):
        return _from_columns(source, decimal, quickly)
    path = Path(source)
    content = decoding.read_bytes(path)
    if content.startswith(b"PK\x03\x04"):
        rows, kind = decoding.workbook_rows(content, sheet, str(path))
        return _from_rows(rows, str(path), kind, decimal, "\t")
    if sheet is not None:
        raise InputError(f"{path} is not a workbook, so --sheet does not apply.")
    text, encoding_name = decoding.decoded(content, encoding, str(path))
    del content
    lines = text.split("\n", _LONG) if quickly else text.split("\n")
    rest = lines.pop() if quickly and len(lines) > _LONG else ""
    del text
    separator = decoding.separator_of(lines)
    kind = f"{encoding_name}, cells separated by {decoding.describe_separator(separator)}"
    table = _from_rows(list(decoding.text_rows(lines, separator, str(path))), str(path), kind, decimal, separator)
    if rest:
        numeric = table.numeric_columns()
        evidence = [marks for column in numeric for cell in table.cells(column) if len(marks := marks_for(cell)) == 1]
        table.decimal = decimal or (
            max(".,", key=evidence.count)
            if evidence
            else table._decimal_mark(numeric[-1], table.cells(numeric[-1]), False)
        )
        table.bulk = read_bulk(rest, _LONG + 1, str(path), separator, table.decimal, table.width, numeric)
        table.notes += _skipped_note(table.bulk.skipped)
    return table


def _skipped_note(rows: list[int]) -> list[str]:
    listed = ", ".join(map(str, rows[:8])) + f" and {len(rows) - 8} more" * (len(rows) > 8)
    return [f"not data (titles, comments, remarks): row{'s' * (len(rows) > 1)} {listed}"] if rows else []


def _from_rows(rows: list[Row], name: str, kind: str, decimal: str | None, separator: str) -> Table:
    layout = layout_of(rows, name)
    notes = [f"{name}: {kind}; " + (f"header in row {layout.header_row}" if layout.headings else "no header")]
    notes += _skipped_note(layout.skipped)
    titles = [" ".join(map(str, row.cells)) for row in rows[:50] if row.number in layout.skipped[:50]]
    return Table(name, layout.headings, layout.data, notes, decimal, separator, titles)


def _from_columns(frame: Any, decimal: str | None, quickly: bool) -> Table:
    if not hasattr(frame, "items") or getattr(frame, "ndim", 2) != 2:
        raise InputError(f"A table is a path, a DataFrame or a mapping of columns, not {type(frame).__name__}.")
    names, columns = (
        zip(*((str(name), np.asarray(values)) for name, values in frame.items()), strict=True)
        if len(frame)
        else ((), ())
    )
    if len({column.shape for column in columns}) > 1 or any(column.ndim != 1 for column in columns):
        raise InputError("The columns of a table must be one-dimensional and of one length.")
    plain = (
        quickly
        and bool(columns)
        and len(columns[0]) > _LONG
        and all(c.dtype.kind in "iuf" and np.isfinite(c).all() for c in columns)
    )
    cells = zip(*(column[: _LONG if plain else None] for column in columns), strict=True)
    rows = [Row(number, [*map(decoding.as_cell, values)]) for number, values in enumerate(cells, 1)]
    headings = [] if names == tuple(map(str, range(len(names)))) else [str(decoding.as_cell(name)) for name in names]
    table = Table("the table", headings, [row for row in rows if any(cell != "" for cell in row.cells)], [], decimal)
    if plain:
        table.bulk = Bulk(np.column_stack([column[_LONG:] for column in columns]).astype(float), _LONG + 1)
    return table
