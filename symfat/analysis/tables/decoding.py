"""From the bytes of a file to rows of cells."""

import codecs
import csv
import datetime
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

from symfat.analysis.tables.numbers import Cell, is_number, plain
from symfat.analysis.tables.stamps import is_a_stamp
from symfat.errors import InputError

_SEPARATORS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", " ": "spaces"}
_BOMS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
# A spreadsheet's #DIV/0!, #N/A or ##### is a bad cell, not a comment.
_COMMENT = re.compile(r"\s*(?!#(?:[^\W\d_][\w/]*[!?]|N/A|NV|Н/Д|#+)(?:[,;\t|]| +[-+\d]))(#|//|%)")
# A word with the unit in brackets that follows it, a quoted phrase, or a run-out's life with its mark.
_SPACED_CELL = re.compile(r'"([^"]*)"|((?:[>≥]=? ?)?[^ \t]+(?:[ ]?[(\[][^)\]]*[)\]])*)')
_SAMPLE_LINES = 400
_ENCODING_NAMES = {"utf-8-sig": "UTF-8 with a byte-order mark", "cp1251": "Windows-1251", "cp1252": "Windows-1252"}


@dataclass(frozen=True)
class Row:
    """`number` is the line or row that an editor shows."""

    number: int
    cells: list[Cell]
    commented: bool = False

    @property
    def filled(self) -> int:
        """The number of cells that are not empty."""
        return sum(cell != "" for cell in self.cells)

    @property
    def is_a_remark(self) -> bool:
        """Whether it is one cell of words. In a table of one column, that is more likely a bad cell."""
        return self.filled == 1 and not re.fullmatch(r"[\W\d].*\d.*|\d", "".join(self.texts))

    @property
    def texts(self) -> list[str]:
        return [cell if isinstance(cell, str) else f"{cell:g}" for cell in self.cells]


def read_bytes(path: Path) -> bytes:
    try:
        content = path.read_bytes()
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check the path.") from None
    if content.startswith((b"\x1f\x8b", b"%PDF", b"\x89PNG", b"\x93NUMPY")):
        raise InputError(f"{path} is not a text table or a workbook. Unpack it, or save it as .xlsx or CSV.")
    return content


def decoded(content: bytes, encoding: str | None, name: str) -> tuple[str, str]:
    """The text, with every line ending as a newline, and the name of its encoding."""
    encoding = encoding or _encoding_of(content)
    try:
        text = content.decode(encoding)
    except LookupError:
        raise InputError(f"{encoding!r} is not an encoding. Try --encoding utf-8, cp1251 or cp1252.") from None
    except UnicodeError:
        raise InputError(
            f"{name} is not {encoding} text. Name its encoding with --encoding, or save it as UTF-8."
        ) from None
    text = text.lstrip("\ufeff").rstrip("\x1a\0")
    if "\0" in text:
        raise InputError(f"{name} is not a text table. Save it as CSV or .xlsx.")
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return text, _ENCODING_NAMES.get(encoding, encoding.upper())


def _encoding_of(content: bytes) -> str:
    for mark, encoding in _BOMS:
        if content.startswith(mark):
            return encoding
    start = content[:4000]
    if start.count(0) > len(start) // 5:
        return "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    try:
        content.decode("utf-8")
    except UnicodeError:
        # A Russian word is all high bytes, where a German or French one has them singly.
        return "cp1251" if re.search(rb"[\xc0-\xff]{3}", content) else "cp1252"
    return "utf-8"


def separator_of(lines: list[str], decimal: str | None) -> str:
    """The one that makes the most lines into the same number of cells, nearly all of them numbers."""
    if declared := re.fullmatch(r'"?sep=(.)"?', lines[0].strip(" ")) if lines else None:
        return declared[1]
    written = (line for line in lines if re.search(r"\w", line) and not _COMMENT.match(line))
    sample = list(islice(written, _SAMPLE_LINES))

    def merit(separator: str) -> tuple[int, int]:
        rows = [_split(line, separator) for line in sample]
        numeric = [row for row in rows if len(row) > 1 and any(map(is_number, row))]
        width, lines_alike = Counter(map(len, numeric)).most_common(1)[0] if numeric else (0, 0)
        numbers = sum(is_number(cell) or is_a_stamp(cell) for row in numeric for cell in row)
        # Splitting at a decimal comma leaves cells that still hold the true separator.
        spoilt = sum(
            bool(re.search(r"[\t;|]|\d +[-+\d.]", str(cell))) and not (is_number(cell) or is_a_stamp(cell))
            for row in numeric
            for cell in row
        )
        clean = lines_alike * 2 >= len(sample) - 12 and width > 1 and spoilt * 2 < len(numeric)
        return clean, (len(numeric) * 1000 if separator in "\t;|" and clean else numbers)

    best = max(_SEPARATORS, key=merit)
    return best if merit(best)[1] and not _is_inside_numbers(best, sample, decimal) else "\t"


def _is_inside_numbers(separator: str, lines: list[str], decimal: str | None) -> bool:
    """Whether this is one column, whose numbers have decimal commas or grouped digits."""
    whole = [is_number(plain(line)) for line in lines]
    if separator not in ", " or not any(whole) or whole.count(False) > 3:
        return False
    headings = lines[: whole.index(True)]
    return separator == decimal or (bool(headings) and not any(separator in line for line in headings[-2:]))


def describe_separator(separator: str) -> str:
    return _SEPARATORS.get(separator, repr(separator))


def _split(line: str, separator: str) -> list[Cell]:
    if separator == " ":
        return [plain(quoted or bare) for quoted, bare in _SPACED_CELL.findall(line)]
    try:
        return [plain(cell) for cell in next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])]
    except csv.Error:
        return [plain(line)]


def text_rows(lines: Iterable[tuple[int, str]], separator: str, name: str) -> Iterator[Row]:
    """Split numbered lines into cells."""
    held, first, numbered = "", 0, False
    for number, line in lines:
        comment = None if held else _COMMENT.match(line)
        # In "#,stress,cycles" the sign is a heading, and under it "#12" is a specimen.
        is_heading = separator != " " and re.match(rf"#{re.escape(separator)}\s*[^\W\d]", line) is not None
        numbered |= is_heading
        if comment and not (is_heading or (numbered and re.match(r"#\d", line))):
            yield Row(number, _split(line[comment.end() :].strip(), separator), commented=True)
            continue
        held, first = (f"{held} {line}", first) if held else (line, number)
        # A quoted cell may hold line breaks.
        if (
            separator == " "
            or held.count('"') % 2 == 0
            or not re.search(rf'(^|{re.escape(separator)})\s*"[^"]*(""[^"]*)*$', held)
        ):
            yield Row(first, _split(held, separator))
            held = ""
    if held:
        raise InputError(f"{name}, row {first}: a quotation mark is never closed. Close it or remove it.")


def _as_a_clock(seconds: float) -> str:
    minutes, rest = divmod(round(seconds * 1e9) if seconds == seconds else 0, 60 * 10**9)
    return f"{minutes // 60}:{minutes % 60:02}:{rest / 1e9:012.9f}" if seconds == seconds else ""


def as_cell(value: Any) -> Cell:
    """A value from a workbook or a DataFrame. What is missing becomes empty text."""
    if value is None or type(value).__name__ in ("NAType", "NaTType", "MaskedConstant"):
        return ""
    if isinstance(value, np.timedelta64 | datetime.timedelta):
        return _as_a_clock(np.timedelta64(value, "ns") / np.timedelta64(1, "s"))
    if isinstance(value, bool) or type(value).__name__ == "bool":
        return str(value)
    if isinstance(value, int | float) or (hasattr(value, "dtype") and value.dtype.kind in "iuf"):
        return float(value) if value == value else ""
    return plain(" ".join(str(value).split("\n")))
