"""The rows of a sheet in an .xlsx, .xls or .ods workbook."""

import io
import posixpath
import re
import zipfile
from collections.abc import Iterator
from xml.etree import ElementTree

from symfat.analysis.tables.decoding import Row, as_cell
from symfat.analysis.tables.numbers import is_number
from symfat.errors import InputError, unknown

UNCALCULATED = "#UNCALCULATED!"
SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def workbook_rows(content: bytes, sheet: str | None, name: str) -> tuple[list[Row], str]:
    import python_calamine

    try:
        book = python_calamine.CalamineWorkbook.from_filelike(io.BytesIO(content))
        if sheet is not None and sheet not in book.sheet_names:
            raise unknown("sheet", sheet, book.sheet_names)
        titles = book.sheet_names if sheet is None else [sheet]
        sheets = {title: book.get_sheet_by_name(title).to_python(skip_empty_area=False) for title in titles}
        cells = {title: [[*map(as_cell, values)] for values in rows] for title, rows in sheets.items()}
        for title, row, column, text in _faults(content, titles):
            rows = cells[title]
            rows += [[] for _ in range(row + 1 - len(rows))]
            rows[row] += [""] * (column + 1 - len(rows[row]))
            rows[row][column] = text
    except (python_calamine.CalamineError, zipfile.BadZipFile, ElementTree.ParseError, KeyError, OSError):
        raise InputError(
            f"{name} is not a readable workbook. If it has a password or is an archive, save it again as .xlsx or CSV."
        ) from None
    with_data = [title for title, rows in cells.items() if sum(any(map(is_number, row)) for row in rows[:5000]) > 1]
    if len(with_data) > 1:
        raise InputError(f"{name} has data on several sheets: {', '.join(with_data)}. Choose one with --sheet.")
    title = next(iter(with_data or titles), "")
    found = [Row(number, row) for number, row in enumerate(cells.get(title, ()), 1) if any(c != "" for c in row)]
    return found, f"sheet {title!r} of a workbook"


def _faults(content: bytes, titles: list[str]) -> Iterator[tuple[str, int, int, str]]:
    """Error values, and formulas with no stored value, in an .xlsx file. Calamine gives both as empty cells."""
    if not content.startswith(SIGNATURES[0]):
        return
    archive = zipfile.ZipFile(io.BytesIO(content))
    if "xl/workbook.xml" not in archive.namelist():
        return
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.get("Id"): posixpath.join("/xl", link.get("Target", "")).lstrip("/") for link in links}
    for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet"):
        link = next((value for key, value in sheet.items() if key.endswith("}id")), None)
        if (title := sheet.get("name")) not in titles:
            continue
        text = archive.read(targets[link])
        if not re.search(rb"""<(\w+:)?f[ >/]|t=["']e["']""", text):
            continue
        for cell in ElementTree.fromstring(text).iterfind(".//{*}c"):
            value, place = cell.findtext("{*}v"), re.fullmatch(r"([A-Z]+)(\d+)", cell.get("r", ""))
            # A formula whose result is empty text is stored as such.
            is_missing = cell.find("{*}f") is not None and not value and (value is None or cell.get("t") != "str")
            if place and (is_missing or cell.get("t") == "e"):
                column = sum((ord(letter) - 64) * 26**power for power, letter in enumerate(place[1][::-1])) - 1
                yield str(title), int(place[2]) - 1, column, value or UNCALCULATED
