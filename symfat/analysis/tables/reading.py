"""A table from a text file, a workbook or a DataFrame."""

import os
import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from symfat.analysis.arguments import warn_of_other_indexes
from symfat.analysis.tables import decoding, workbooks
from symfat.analysis.tables.bulk import Bulk, RowForm, read_bulk
from symfat.analysis.tables.decoding import Row
from symfat.analysis.tables.labview import read_labview
from symfat.analysis.tables.layout import layout_of
from symfat.analysis.tables.numbers import marks_for
from symfat.analysis.tables.selection import RowNumbers, Rows, Where, as_conditions, as_row_numbers, as_texts
from symfat.analysis.tables.table import SETTLING_ROWS, Table, named_rows
from symfat.analysis.tables.totals import doubts_about_totals, without_totals
from symfat.errors import InputError


@dataclass(frozen=True)
class _Options:
    decimal: str | None
    quickly: bool
    skipped: RowNumbers
    gaps: Sequence[str]


def read_table(
    source: Any,
    *,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    quickly: bool = True,
    where: Where = (),
    skip_rows: Rows = (),
    gaps: Sequence[str] = (),
) -> Table:
    """Read a path, a DataFrame or a mapping of columns as a table.

    Read `quickly`, a long table may have a `bulk`, in which a cell that holds one of the texts in `gaps` is NaN.
    """
    if decimal not in (None, ".", ","):
        raise InputError(f"--decimal takes . or , and not {decimal!r}.")
    conditions = as_conditions(where)
    options = _Options(decimal, quickly and not conditions, as_row_numbers(skip_rows), gaps)
    if not isinstance(source, str | os.PathLike):
        table = _from_columns(source, options)
    elif (content := decoding.read_bytes(Path(source))).startswith(workbooks.SIGNATURES):
        table = _from_workbook(content, str(Path(source)), sheet, options)
    elif sheet is not None:
        raise InputError(f"{source} is not a workbook, so --sheet does not apply.")
    else:
        text, encoding_name = decoding.decoded(content, encoding, str(Path(source)))
        del content
        table = _from_text(text, str(Path(source)), encoding_name, options)
    if options.skipped:
        table.notes.append(f"left out by --skip-rows: {', '.join(as_texts(skip_rows))}")
    for name in dict.fromkeys(name for name, _ in conditions):
        values = [value for other, value in conditions if other == name]
        table.keep(table.equal_to(table.chosen(name), values, "--where"), f"where {name} = {' or '.join(values)}")
    return table


def _from_workbook(content: bytes, name: str, sheet: str | None, options: _Options) -> Table:
    rows, title = workbooks.workbook_rows(content, sheet, name)
    kept = [row for row in rows if row.number not in options.skipped]
    table = _from_rows(kept, name, f"sheet {title!r} of a workbook", options.decimal, "\t")
    if formats := workbooks.telling_formats(content):
        table.warnings.append(
            f"The workbook has a format that may say more than its numbers ({formats[0]}), and only the stored "
            "numbers are read. If it marks run-outs, a scale, a unit or faulty rows, say so with a flag."
        )
    if hidden := sorted(workbooks.hidden_rows(content, title) & {row.number for row in table.rows}):
        listed = ",".join(map(str, hidden[:20]))
        table.warnings.append(f"{len(hidden)} hidden rows are read too. To leave them out, say --skip-rows {listed}.")
    return table


def _from_text(text: str, name: str, kind: str, options: _Options) -> Table:
    decimal, separator, steps = options.decimal, None, {}
    if (measurement := read_labview(text)) is not None:
        text, separator, steps = measurement.text, measurement.separator, measurement.steps
        decimal, kind = decimal or measurement.decimal, f"LabVIEW measurement, {kind}"
    end = _end_of_settling_rows(text, options.skipped) if options.quickly else len(text)
    lines = options.skipped.blanked(text[:end], 1).split("\n")
    separator = separator or decoding.separator_of(lines, decimal)
    kind = f"{kind}, cells separated by {decoding.describe_separator(separator)}"
    # Skipped rows may be millions. An empty line says nothing, even inside a quoted cell.
    rows = decoding.text_rows(((n, line) for n, line in enumerate(lines, 1) if line), separator, name)
    table = _from_rows(list(rows), name, kind, decimal, separator)
    table.steps = steps
    if end < len(text):
        numeric = table.numeric_columns()
        table.decimal = decimal or _settled_mark(table, numeric)
        form = RowForm(name, separator, table.decimal, table.width, numeric, table.stamped_columns(), options.gaps)
        table.bulk = read_bulk(text, end, len(lines), form, options.skipped)
        table.notes += _left_out_notes(table.bulk.skipped, table.bulk.totals)
    return table


def _end_of_settling_rows(text: str, skipped: RowNumbers) -> int:
    """The place in the text after as many rows as settle a layout, not counting those that are skipped."""
    rows = SETTLING_ROWS
    for span in skipped.spans:
        if span.start <= rows:
            rows += len(span)
    last = next(islice(re.finditer("\n", text), rows - 1, None), None)
    return len(text) if last is None else last.end()


def _settled_mark(table: Table, numeric: list[int]) -> str:
    evidence = [marks for column in numeric for cell in table.cells(column) if len(marks := marks_for(cell)) == 1]
    if evidence or not numeric:
        return max(".,", key=evidence.count)
    return table.decimal_mark(numeric[-1], table.cells(numeric[-1]), False)


def _left_out_notes(skipped: list[int], totals: list[Row]) -> list[str]:
    notes = [f"not data (titles, comments, remarks): {named_rows(skipped)}"] if skipped else []
    for row in totals:
        notes.append(
            f"left out as a summary of the rows above: row {row.number} ({' '.join(row.texts).strip()[:40]!r})"
        )
    return notes


def _from_rows(rows: list[Row], name: str, kind: str, decimal: str | None, separator: str) -> Table:
    layout = layout_of(rows, name)
    notes = [f"{name}: {kind}; " + (f"header in row {layout.header_row}" if layout.headings else "no header")]
    notes += _left_out_notes(layout.skipped, layout.totals)
    inner = set(layout.skipped)
    titles = [" ".join(map(str, row.cells)) for row in rows if row.number in inner]
    table = Table(name, layout.headings, layout.data, notes, decimal, separator, list(dict.fromkeys(titles)))
    table.upper = layout.upper
    table.warnings += doubts_about_totals(layout.data, layout.totals)
    for row in (row for row in rows if table.rows[0].number < row.number < table.rows[-1].number):
        if row.number in inner and not row.commented:
            text = " ".join(str(cell) for cell in row.cells if cell != "")
            table.warnings.append(
                f"Row {row.number} ({text[:40]!r}) stands among the data, and the rows on both sides are pooled. If it "
                "begins another series, leave one out with --skip-rows."
            )
            break
    return table


def _from_columns(frame: Any, options: _Options) -> Table:
    frame = frame.to_frame() if hasattr(frame, "to_frame") else frame
    if not hasattr(frame, "items") or getattr(frame, "ndim", 2) != 2:
        raise InputError(f"A table is a path, a DataFrame or a mapping of columns, not {type(frame).__name__}.")
    given, indexes = list(frame.items()), _indexes(frame)
    warn_of_other_indexes(*(values for _, values in given))
    names = tuple(_as_heading(name) for name, _ in (*given, *indexes))
    columns = [np.asanyarray(values) for _, values in (*given, *indexes)]
    if len({column.shape for column in columns}) > 1 or any(column.ndim != 1 for column in columns):
        raise InputError("The columns of a table must be one-dimensional and of one length.")
    has_bulk = options.quickly and not options.skipped and bool(columns) and all(map(_suits_a_bulk, columns))
    cells = zip(*(column[: SETTLING_ROWS if has_bulk else None] for column in columns), strict=True)
    rows = [Row(n, [*map(decoding.as_cell, values)]) for n, values in enumerate(cells, 1) if n not in options.skipped]
    headings = [] if names == tuple(map(str, range(len(names)))) else [str(decoding.as_cell(name)) for name in names]
    data, totals = without_totals([row for row in rows if row.filled])
    table = Table("the table", headings, data, _left_out_notes([], totals), options.decimal)
    table.warnings += doubts_about_totals(data, totals)
    table.index = len(given) if indexes else None
    if has_bulk:
        table.bulk = Bulk.of_columns([column[SETTLING_ROWS:] for column in columns], SETTLING_ROWS + 1)
    return table


def _suits_a_bulk(column: NDArray[Any]) -> bool:
    is_plain = column.dtype.kind in "iufMm" and not np.ma.is_masked(column)
    return len(column) > SETTLING_ROWS and is_plain and not np.isinf(column).any()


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
