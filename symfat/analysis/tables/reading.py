"""A table from a text file, a workbook or a DataFrame."""

import os
from pathlib import Path
from typing import Any

import numpy as np

from symfat.analysis.arguments import warn_of_other_indexes
from symfat.analysis.tables import decoding, workbooks
from symfat.analysis.tables.bulk import Bulk, read_bulk
from symfat.analysis.tables.decoding import Row
from symfat.analysis.tables.layout import layout_of
from symfat.analysis.tables.numbers import marks_for
from symfat.analysis.tables.selection import Rows, Where, as_conditions, as_row_numbers, as_texts
from symfat.analysis.tables.table import SETTLING_ROWS, Table
from symfat.errors import InputError


def read_table(
    source: Any,
    *,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    quickly: bool = True,
    where: Where = (),
    skip_rows: Rows = (),
) -> Table:
    """`source` is a path, a DataFrame or a mapping of columns. Read `quickly`, a long table may have a `bulk`."""
    if decimal not in (None, ".", ","):
        raise InputError(f"--decimal takes . or , and not {decimal!r}.")
    conditions, skipped = as_conditions(where), as_row_numbers(skip_rows)
    quickly = quickly and not conditions and not skipped
    if isinstance(source, str | os.PathLike):
        table = _from_file(Path(source), sheet, encoding, decimal, quickly, skipped)
    else:
        table = _from_columns(source, decimal, quickly, skipped)
    table.notes += [f"left out by --skip-rows: {', '.join(as_texts(skip_rows))}"] * bool(skipped)
    for name in dict.fromkeys(name for name, _ in conditions):
        values = [value for other, value in conditions if other == name]
        table.keep(table.equal_to(table.chosen(name), values, "--where"), f"where {name} = {' or '.join(values)}")
    return table


def _from_file(
    path: Path, sheet: str | None, encoding: str | None, decimal: str | None, quickly: bool, skipped: set[int]
) -> Table:
    content = decoding.read_bytes(path)
    if content.startswith(workbooks.SIGNATURES):
        rows, title = workbooks.workbook_rows(content, sheet, str(path))
        kept = [row for row in rows if row.number not in skipped]
        table = _from_rows(kept, str(path), f"sheet {title!r} of a workbook", decimal, "\t")
        if formats := workbooks.telling_formats(content):
            table.warnings.append(
                f"The workbook has a format that may say more than its numbers ({formats[0]}), and only the stored "
                "numbers are read. If it marks run-outs, a scale, a unit or faulty rows, say so with a flag."
            )
        if hidden := sorted(workbooks.hidden_rows(content, title) & {row.number for row in table.rows}):
            listed = ",".join(map(str, hidden[:20]))
            table.warnings.append(
                f"{len(hidden)} hidden rows are read too. To leave them out, say --skip-rows {listed}."
            )
        return table
    if sheet is not None:
        raise InputError(f"{path} is not a workbook, so --sheet does not apply.")
    text, encoding_name = decoding.decoded(content, encoding, str(path))
    del content
    lines = text.split("\n", SETTLING_ROWS) if quickly else text.split("\n")
    rest = lines.pop() if quickly and len(lines) > SETTLING_ROWS else ""
    del text
    lines = ["" if number in skipped else line for number, line in enumerate(lines, 1)] if skipped else lines
    separator = decoding.separator_of(lines, decimal)
    kind = f"{encoding_name}, cells separated by {decoding.describe_separator(separator)}"
    table = _from_rows(list(decoding.text_rows(lines, separator, str(path))), str(path), kind, decimal, separator)
    if rest:
        numeric = table.numeric_columns()
        evidence = [marks for column in numeric for cell in table.cells(column) if len(marks := marks_for(cell)) == 1]
        table.decimal = decimal or (
            max(".,", key=evidence.count)
            if evidence
            else table.decimal_mark(numeric[-1], table.cells(numeric[-1]), False)
        )
        table.bulk = read_bulk(rest, SETTLING_ROWS + 1, str(path), separator, table.decimal, table.width, numeric)
        table.notes += _skipped_note(table.bulk.skipped)
    return table


def _skipped_note(rows: list[int]) -> list[str]:
    listed = ", ".join(map(str, rows[:8])) + f" and {len(rows) - 8} more" * (len(rows) > 8)
    return [f"not data (titles, comments, remarks): row{'s' * (len(rows) > 1)} {listed}"] if rows else []


def _from_rows(rows: list[Row], name: str, kind: str, decimal: str | None, separator: str) -> Table:
    layout = layout_of(rows, name)
    notes = [f"{name}: {kind}; " + (f"header in row {layout.header_row}" if layout.headings else "no header")]
    notes += _skipped_note(layout.skipped)
    titles = [" ".join(map(str, row.cells)) for row in (*rows[:50], *rows[50:][-20:]) if row.number in layout.skipped]
    table = Table(name, layout.headings, layout.data, notes, decimal, separator, titles)
    inner = set(layout.skipped)
    for row in (row for row in rows if table.rows[0].number < row.number < table.rows[-1].number):
        if row.number in inner and not row.commented:
            text = " ".join(str(cell) for cell in row.cells if cell != "")
            table.warnings.append(
                f"Row {row.number} ({text[:40]!r}) stands among the data, and the rows on both sides are pooled. If it "
                "begins another series, leave one out with --skip-rows."
            )
            break
    return table


def _from_columns(frame: Any, decimal: str | None, quickly: bool, skipped: set[int]) -> Table:
    frame = frame.to_frame() if hasattr(frame, "to_frame") else frame
    if not hasattr(frame, "items") or getattr(frame, "ndim", 2) != 2:
        raise InputError(f"A table is a path, a DataFrame or a mapping of columns, not {type(frame).__name__}.")
    given, indexes = list(frame.items()), _indexes(frame)
    warn_of_other_indexes(*(values for _, values in given))
    names = tuple(_as_heading(name) for name, _ in (*given, *indexes))
    columns = [np.asanyarray(values) for _, values in (*given, *indexes)]
    if len({column.shape for column in columns}) > 1 or any(column.ndim != 1 for column in columns):
        raise InputError("The columns of a table must be one-dimensional and of one length.")
    plain = (
        quickly
        and bool(columns)
        and len(columns[0]) > SETTLING_ROWS
        and all(c.dtype.kind in "iuf" and not np.ma.is_masked(c) and np.isfinite(c).all() for c in columns)
    )
    cells = zip(*(column[: SETTLING_ROWS if plain else None] for column in columns), strict=True)
    rows = [
        Row(number, [*map(decoding.as_cell, values)]) for number, values in enumerate(cells, 1) if number not in skipped
    ]
    headings = [] if names == tuple(map(str, range(len(names)))) else [str(decoding.as_cell(name)) for name in names]
    table = Table("the table", headings, [row for row in rows if any(cell != "" for cell in row.cells)], [], decimal)
    table.index = len(given) if indexes else None
    if plain:
        table.bulk = Bulk(
            np.column_stack([column[SETTLING_ROWS:] for column in columns]).astype(float), SETTLING_ROWS + 1
        )
    return table


def _as_heading(name: Any) -> str:
    """The lower levels of a DataFrame's columns are units."""
    first, *rest = name if isinstance(name, tuple) and name else (name,)
    return " ".join([str(first), *(f"[{part}]" for part in rest if part and not str(part).startswith("Unnamed"))])


def _indexes(frame: Any) -> list[tuple[str, Any]]:
    """The levels of a DataFrame's index that are more than row numbers. They come after its columns."""
    index = getattr(frame, "index", None)
    is_unnamed = list(getattr(frame, "columns", ())) == list(range(frame.shape[1])) if index is not None else True
    if index is None or (is_unnamed and frame.shape[1] > 1):
        return []
    levels = [index.get_level_values(place) for place in range(index.nlevels)]
    kept = [level for level in levels if level.name is not None or level.dtype.kind in "fMm"]
    return [("index" if level.name is None else level.name, level) for level in kept if level.name not in frame.columns]
