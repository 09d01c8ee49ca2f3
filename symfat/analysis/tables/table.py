"""A table from a file or a DataFrame, with its columns found by name and read as numbers."""

import io
import os
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from symfat.analysis.arguments import Floats
from symfat.analysis.tables import decoding
from symfat.analysis.tables.decoding import Row
from symfat.analysis.tables.layout import layout_of
from symfat.analysis.tables.numbers import Cell, is_ambiguous, is_number, marks_for, read_number, without_runout_mark
from symfat.errors import InputError, unknown

# Beyond this many lines, only the start is examined cell by cell, if the rest is plain numbers.
_LONG = 2000


@dataclass
class Table:
    """`bulk` holds the numbers after `rows`, one row for each line from `bulk_from` on. `notes` grow as it is read."""

    name: str
    headings: list[str]
    rows: list[Row]
    notes: list[str]
    decimal: str | None = None
    separator: str = ","
    titles: Sequence[str] = ()
    bulk: Floats | None = None
    bulk_from: int = 0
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
        if index >= len(self.rows):
            return InputError(
                f"{self.name}, about row {self.bulk_from + index - len(self.rows)}, {self.label(column)}: {complaint}"
            )
        cell = self.cells(column)[index]
        shown = "the empty cell" if cell == "" else repr(cell)
        return InputError(f"{self.name}, row {self.rows[index].number}, {self.label(column)}: {shown} {complaint}")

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
            raise self.bad_cell(
                index, column, f"is not a number{mixed}. Correct it, or start the row with # to leave it out."
            )
        if mark == "," and (note := "the decimal mark is a comma") not in self.notes:
            self.notes.append(note)
        return np.array(values) if self.bulk is None else np.concatenate([values, self.bulk[:, column]])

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
    *lines, rest = text.split("\n", _LONG)
    separator = decoding.separator_of([*lines, rest[:1000]] if len(lines) < _LONG else lines)
    kind = f"{encoding_name}, cells separated by {decoding.describe_separator(separator)}"
    if quickly and len(lines) == _LONG and (bulk := _plain_numbers(rest, separator, decimal, lines)) is not None:
        table = _from_rows(list(decoding.text_rows(lines, separator, str(path))), str(path), kind, decimal, separator)
        if bulk.shape[1] == table.width:
            table.bulk, table.bulk_from = bulk, _LONG + 1
            return table
    rows = list(decoding.text_rows([*lines, *rest.split("\n")], separator, str(path)))
    return _from_rows(rows, str(path), kind, decimal, separator)


def _plain_numbers(text: str, separator: str, decimal: str | None, start: list[str]) -> Floats | None:
    """NumPy's reader, for the long tail of a table that holds nothing else. None sends it the slow way."""
    commas = separator != "," and "," in text
    sample = [cell for row in decoding.text_rows(start[-200:], separator, "") for cell in row.cells]
    if (commas and "." in text) or {
        decimal or "".join({m for cell in sample if len(m := marks_for(cell)) == 1}) or "."
    } != {".,"[commas]}:
        return None
    try:
        data = io.BytesIO((text.replace(",", ".") if commas else text).encode("ascii"))
        values = (
            np.loadtxt(data, delimiter=None if separator == " " else separator, comments=None, quotechar='"', ndmin=2)
            if text.strip()
            else None
        )
    except ValueError:
        return None
    return values if values is not None and np.isfinite(values).all() else None


def _from_rows(rows: list[Row], name: str, kind: str, decimal: str | None, separator: str) -> Table:
    layout = layout_of(rows, name)
    notes = [f"{name}: {kind}; " + (f"header in row {layout.header_row}" if layout.headings else "no header")]
    if layout.skipped:
        listed = ", ".join(map(str, layout.skipped[:8])) + (
            f" and {len(layout.skipped) - 8} more" if len(layout.skipped) > 8 else ""
        )
        notes.append(f"not data (titles, comments, remarks): row{'s' * (len(layout.skipped) > 1)} {listed}")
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
        table.bulk, table.bulk_from = np.column_stack([column[_LONG:] for column in columns]).astype(float), _LONG + 1
    return table
