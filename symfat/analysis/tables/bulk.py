"""The long tail of a table, read by NumPy in pieces. Only a piece that it refuses is read cell by cell."""

import io
import warnings
from dataclasses import dataclass, field

import numpy as np

from symfat.analysis.arguments import Floats
from symfat.analysis.tables.decoding import text_rows
from symfat.analysis.tables.numbers import Cell, read_number
from symfat.errors import InputError

_PIECE_CHARACTERS = 1 << 19


@dataclass
class Bulk:
    """Rows from `first_row` on, as numbers. `bad` has, by column, the row and text of the first cell that is none."""

    values: Floats
    first_row: int
    bad: dict[int, tuple[int, Cell]] = field(default_factory=dict)
    skipped: list[int] = field(default_factory=list)


def read_bulk(text: str, first_row: int, name: str, separator: str, mark: str, width: int, numeric: list[int]) -> Bulk:
    bulk = Bulk(np.empty((0, width)), first_row)
    pieces, start, row = [bulk.values], 0, first_row
    while start < len(text):
        end = text.find("\n", start + _PIECE_CHARACTERS) + 1 or len(text)
        piece = text[start:end]
        quick = _by_numpy(piece, separator, mark, width, numeric)
        pieces.append(_by_cells(piece, row, name, separator, mark, bulk) if quick is None else quick)
        start, row = end, row + piece.count("\n")
    bulk.values = np.concatenate(pieces)
    return bulk


def _by_numpy(piece: str, separator: str, mark: str, width: int, numeric: list[int]) -> Floats | None:
    if mark == "," and (separator == "," or (len(numeric) == width and "." in piece)):
        return None
    lines = io.StringIO(piece.replace(",", ".") if mark == "," else piece)
    # Without `usecols`, NumPy also refuses a row that has too many cells.
    columns = None if len(numeric) == width else numeric
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # A piece of empty lines holds no data, which is no fault.
            read = np.loadtxt(
                lines, delimiter=separator.strip(" ") or None, comments=None, quotechar='"', ndmin=2, usecols=columns
            )
    except ValueError:
        return None
    if read.shape[1] != len(numeric) or not np.isfinite(read).all() or "#" in piece:
        return None
    values = np.full((len(read), width), np.nan)
    values[:, numeric] = read
    return values


def _by_cells(piece: str, first_row: int, name: str, separator: str, mark: str, bulk: Bulk) -> Floats:
    width, rows = bulk.values.shape[1], []
    for row in text_rows(piece.split("\n"), separator, name, first_row):
        if row.commented:
            bulk.skipped.append(row.number)
        elif any(row.cells[width:]):
            raise InputError(
                f"{name}, row {row.number}: more than the table's {width} columns. Leave it out with --skip-rows."
            )
        elif any(row.cells):
            cells = [*row.cells, *[""] * width][:width]
            rows.append([read_number(cell, mark) for cell in cells])
            for column in (column for column, value in enumerate(rows[-1]) if value is None):
                bulk.bad.setdefault(column, (row.number, cells[column]))
    return np.array(rows, np.float64).reshape(-1, width)
