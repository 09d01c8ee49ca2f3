"""Which rows of a table are its title, its header and its data."""

import re
from dataclasses import dataclass, replace

from symfat.analysis.tables.decoding import Row
from symfat.analysis.tables.numbers import Cell, is_number
from symfat.analysis.tables.roles import names_a_quantity
from symfat.analysis.units import plain_unit
from symfat.errors import InputError

_SAMPLE_ROWS = 200
_MOST_HEADER_ROWS = 3
_UNIT = re.compile(
    r"[(\[].*[)\]]|-?|[kmg]?pa|[кмг]?па|ksi|psi|k?n|n/mm\^?2|k?hz|к?гц|rad/s|m?s|sec|с|m|mm|%|.*/\s*(hz|гц)|"
    r"(.*10\^\d|x ?1000|thousands?|millions?|тыс\.?|млн\.?)? ?([km]?cycles|цикл\w*|zyklen|lw)?",
    re.IGNORECASE,
)
_SUMMARY = re.compile(
    r"(grand )?(total|sum|mean|average|median|summe|gesamt|mittelwert|итого|всего|среднее)\W*", re.IGNORECASE
)


@dataclass(frozen=True)
class Layout:
    """`headings` is empty if there is no header. `skipped` holds the rows with text that are not data."""

    headings: list[str]
    header_row: int
    data: list[Row]
    skipped: list[int]


def _filled(row: Row) -> int:
    return sum(cell != "" for cell in row.cells)


def _text(cell: Cell) -> str:
    return cell if isinstance(cell, str) else f"{cell:g}"


def _with_scales_as_text(row: Row) -> Row:
    """10^3 with no other number beside it is a unit."""
    numbers = [cell for cell in row.cells if is_number(cell)]
    if (
        len(row.cells) < 2
        or len(numbers) != 1
        or not re.fullmatch(r"10\^[36]" + r"|1000(\.0)?" * (_filled(row) > 1), str(numbers[0]))
        or not all(_is_a_unit(_text(cell)) for cell in row.cells if cell not in numbers)
    ):
        return row
    return replace(row, cells=[f"x{_text(cell)}" if cell in numbers else cell for cell in row.cells])


def layout_of(every_row: list[Row], name: str) -> Layout:
    rows = [
        _with_scales_as_text(row) if place < _SAMPLE_ROWS else row
        for place, row in enumerate(every_row)
        if _filled(row)
    ]
    live = [row for row in rows if not row.commented]
    sample = [row for row in live[: 5 * _SAMPLE_ROWS] if any(map(is_number, row.cells))][-_SAMPLE_ROWS:]
    width = max((len(row.cells) for row in sample), default=0)
    numeric = [
        c for c in range(width) if sum(c < len(r.cells) and is_number(r.cells[c]) for r in sample) * 2 > len(sample)
    ]
    if not numeric:
        raise InputError(f"{name} has no column of numbers. It should be a table with a row for each observation.")

    def numbers_in(row: Row) -> int:
        return sum(c < len(row.cells) and is_number(row.cells[c]) for c in numeric)

    def could_head(row: Row) -> bool:
        return not numbers_in(row) and (_filled(row) > 1 or width == 1)

    first = max(range(min(len(live), 5 * _SAMPLE_ROWS)), key=lambda i: (numbers_in(live[i]), -i))
    # A row above that one with some numbers is data with a bad cell, unless it is narrower, as "Date;2024" is.
    narrowest = min(len(row.cells) for row in sample[len(sample) // 2 :])
    while (
        first
        and numbers_in(live[first - 1])
        and (any(map(could_head, live[:first])) or len(live[first - 1].cells) >= narrowest)
    ):
        first -= 1
    above = [row for row in rows if row.number < live[first].number]
    header = _header(above, [row for row in above if could_head(row)], width)
    # A row of units may have just one, which stands under its column.
    for row in above[-1:] if header and above[-1].number > header[-1].number and not above[-1].commented else ():
        header += [row] * (_filled(row) == 1 and (row.cells[0] == "" or _is_a_unit(_text(row.cells[0]))))
    data, skipped = [], [row.number for row in above if row.number not in {part.number for part in header}]
    for row in rows[len(above) :]:
        is_remark = (
            _filled(row) == 1
            and len(numeric) > 1
            and not re.fullmatch(r"[\W\d].*\d.*|\d", _text(next(c for c in row.cells if c != "")))
        )
        if row.commented or is_remark or (header and row.cells == header[0].cells):
            skipped.append(row.number)
        elif any(isinstance(cell, str) and _SUMMARY.fullmatch(cell) for cell in row.cells):
            raise InputError(
                f"{name}, row {row.number}: this looks like a summary of the rows above. Leave it out with "
                f"--skip-rows {row.number}."
            )
        else:
            data.append(row)
    columns = range(max((len(row.cells) for row in header), default=0))
    headings = [
        " ".join(filter(None, (_heading_part(row, c, row is not header[0]) for row in header))) for c in columns
    ]
    return Layout(headings, header[0].number if header else 0, data, skipped)


def _header(above: list[Row], candidates: list[Row], width: int) -> list[Row]:
    """The last row of words above the data, with those before it while it holds only units or remarks."""
    uncommented = [row for row in candidates if not row.commented]
    if not uncommented:
        # NumPy's savetxt writes the header as a comment.
        return [row for row in candidates[-1:] if row is above[-1] and len(row.cells) == width]
    header = uncommented[-1:]
    for row in uncommented[-2 : -_MOST_HEADER_ROWS - 1 : -1]:
        texts = [_text(cell) for cell in header[0].cells if cell != ""]
        names = sum(names_a_quantity(text) and not (len(text) > 1 and _is_a_unit(text)) for text in texts)
        is_above = any(map(names_a_quantity, map(_text, row.cells))) and _filled(row) >= len(texts)
        is_units = all(map(_is_a_unit, texts)) and (names < 2 or is_above)
        is_mostly_units = 2 * sum(map(_is_a_unit, texts)) >= len(texts)
        if not (is_units or (is_above and (is_mostly_units or not names)) or (not names and len(uncommented) > 2)):
            break
        header.insert(0, row)
    has_names = any(map(names_a_quantity, map(_text, header[0].cells)))
    return header if has_names or all(_is_a_unit(_text(cell)) for cell in header[-1].cells) else header[-1:]


def _is_a_unit(text: str) -> bool:
    return bool(_UNIT.fullmatch(text) or plain_unit(text) or re.fullmatch(r"[^ ]*[/^°][^(\[]*|\S+\^2 \S+", text))


def _heading_part(row: Row, column: int, is_unit: bool) -> str:
    text = _text(row.cells[column]) if column < len(row.cells) else ""
    return f"[{text}]" if is_unit and text and text[0] not in "([" else text
