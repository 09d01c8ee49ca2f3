"""The rows of a sheet in an .xlsx, .xls or .ods workbook."""

import html
import io
import posixpath
import re
import zipfile
from collections.abc import Iterator
from typing import Any
from xml.etree import ElementTree

from symfat.analysis.tables.decoding import Row, as_cell
from symfat.analysis.tables.numbers import Cell, is_number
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
        cells = {title: _cells(book.get_sheet_by_name(title)) for title in titles}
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
    return found, title


def _cells(sheet: Any) -> list[list[Cell]]:
    """A cell that is merged down a column holds for each of its rows."""
    rows = [[*map(as_cell, values)] for values in sheet.to_python(skip_empty_area=False)]
    for (top, left), (bottom, right) in sheet.merged_cell_ranges or ():
        for row in rows[top + 1 : bottom + 1] if left == right and top < len(rows) and left < len(rows[top]) else ():
            row[left] = rows[top][left] if is_number(rows[top][left]) or any(map(is_number, row)) else ""
    return rows


def _sheets_as_xml(content: bytes, titles: list[str]) -> Iterator[tuple[str, bytes]]:
    """Of an .xlsx file alone."""
    archive = zipfile.ZipFile(io.BytesIO(content)) if content.startswith(SIGNATURES[0]) else None
    if archive is None or "xl/workbook.xml" not in archive.namelist():
        return
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.get("Id"): posixpath.join("/xl", link.get("Target", "")).lstrip("/") for link in links}
    for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet"):
        if (title := sheet.get("name", "")) in titles:
            yield title, archive.read(targets[next((v for key, v in sheet.items() if key.endswith("}id")), None)])


def telling_formats(content: bytes) -> list[str]:
    """Formats that show a number as something else: with a mark or a unit, in thousands, or struck through."""
    archive = zipfile.ZipFile(io.BytesIO(content)) if content.startswith(SIGNATURES[0]) else None
    if archive is None or "xl/styles.xml" not in archive.namelist():
        return []
    styles = archive.read("xl/styles.xml").decode(errors="replace")
    codes = map(html.unescape, re.findall(r'formatCode="([^"]*)"', styles))
    found = [
        code
        for code in codes
        if re.search(r'[0#],+($|[^0#])|^[^;\[]*(>|"[^"]*[^\W\d]{2}[^"]*")', code) and "yy" not in code
    ]
    return found + ["struck through"] * bool(re.search(r'<strike( val="(1|true)")? ?/>', styles))


def hidden_rows(content: bytes, title: str) -> set[int]:
    tags = (
        tag for _, text in _sheets_as_xml(content, [title]) for tag in re.findall(rb'<row [^>]*hidden="[1t][^>]*', text)
    )
    return {int(found[1]) for tag in tags if (found := re.search(rb' r="(\d+)"', tag))}


def _faults(content: bytes, titles: list[str]) -> Iterator[tuple[str, int, int, str]]:
    """Error values, and formulas with no stored value. Calamine gives both as empty cells."""
    for title, text in _sheets_as_xml(content, titles):
        if not re.search(rb"""<(\w+:)?f[ >/]|t=["']e["']""", text):
            continue
        for cell in ElementTree.fromstring(text).iterfind(".//{*}c"):
            value, place = cell.findtext("{*}v"), re.fullmatch(r"([A-Z]+)(\d+)", cell.get("r", ""))
            # A formula whose result is empty text is stored as such.
            is_missing = cell.find("{*}f") is not None and not value and (value is None or cell.get("t") != "str")
            if place and (is_missing or cell.get("t") == "e"):
                column = sum((ord(letter) - 64) * 26**power for power, letter in enumerate(place[1][::-1])) - 1
                yield str(title), int(place[2]) - 1, column, value or UNCALCULATED
