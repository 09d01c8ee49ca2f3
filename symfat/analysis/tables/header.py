"""Which of the rows above a table's data make up its header, and the headings that they give."""

import re
from itertools import zip_longest

from symfat.analysis.tables.decoding import Row
from symfat.analysis.tables.headings import heading_of
from symfat.analysis.tables.roles import ROLES, Match, names_a_quantity
from symfat.analysis.tables.scales import scale_in
from symfat.analysis.units import plain_unit

_MOST_HEADER_ROWS = 3
_UNIT = re.compile(
    r"[(\[].*[)\]]|-?|[kmg]?pa|[кмг]?па|ksi|psi|k?n|n/mm\^?2|k?hz|к?гц|rad/s|m?s|sec|с|m|mm|%|.*/\s*(hz|гц)|"
    r"(.*10\^\d|x ?1000|thousands?|millions?|тыс\.?|млн\.?)? ?([km]?cycles|цикл\w*|zyklen|lw)?",
    re.IGNORECASE,
)
# A number with a unit, such as "30 Hz". "2Nf" and "10^3 cycles" are headings.
_AN_AMOUNT = re.compile(
    r"(?!2 ?[*x]? ?[nσs]|10\^[36]|1000 )[-+]?\d[\d.,^e]*( ?[x×] ?10\^\d+)? ?[^\d.,^].*", re.IGNORECASE
)


def is_a_unit(text: str) -> bool:
    return bool(_UNIT.fullmatch(text) or plain_unit(text) or re.fullmatch(r"[^ ]*[/^°][^(\[]*|\S+\^2 \S+", text))


def header_of(above: list[Row], candidates: list[Row], width: int) -> list[Row]:
    """Pick the header from the rows `above` the data, of which the `candidates` hold only words.

    It is the last candidate, together with those before it for as long as each is continued by the next.
    """
    uncommented = [row for row in candidates if not row.commented]
    if not uncommented:
        # NumPy's savetxt writes the header as a comment.
        header = [row for row in candidates[-1:] if row is above[-1] and len(row.cells) == width]
    else:
        header = uncommented[-1:]
        for row in uncommented[-2 : -_MOST_HEADER_ROWS - 1 : -1]:
            if not _is_continued(row, header[0], has_more_above=len(uncommented) > 2):
                break
            header.insert(0, row)
        if not any(map(names_a_quantity, header[0].texts)) and not all(map(is_a_unit, header[-1].texts)):
            header = header[-1:]
    if header and above[-1].number > header[-1].number and _is_one_unit(above[-1]):
        header.append(above[-1])
    return header


def headings_of(header: list[Row]) -> list[str]:
    """Join the header's rows column by column. What stands in a lower row goes into brackets, unless it has its own."""
    headings = []
    for first, *lower in zip_longest(*(row.texts for row in header), fillvalue=""):
        asides = [text if re.search(r"[(\[]", text) else f"[{text}]" for text in lower if text]
        headings.append(" ".join(filter(None, [first, *asides])))
    return headings


def upper_texts(header: list[Row]) -> dict[int, str]:
    """By column, what stands above the last of the header's rows that names a quantity."""
    last = max((place for place, row in enumerate(header) if _names_in(row)), default=0)
    return dict(enumerate(headings_of(header[:last])))


def _names_in(row: Row) -> int:
    return sum(names_a_quantity(text) and not (len(text) > 1 and is_a_unit(text)) for text in row.texts if text)


def _is_one_unit(row: Row) -> bool:
    """A row of units may have just one, which stands under its column."""
    return not row.commented and row.filled == 1 and is_a_unit(row.texts[0])


def _is_continued(upper: Row, lower: Row, has_more_above: bool) -> bool:
    """Whether two rows are parts of the same headings. A row that can stand alone is joined only on evidence."""
    texts = [text for text in lower.texts if text]
    names = _names_in(lower)
    could_name_them = any(map(names_a_quantity, upper.texts)) and upper.filled >= len(texts)
    columns = list(zip_longest(upper.texts, lower.texts, fillvalue=""))
    if all(text[0] in "([" for text in texts):
        return True
    if all(map(is_a_unit, texts)):
        # "s,N" is a row of units under "Time,Force", and "S,N" is a header under "Test frequency,30 Hz".
        if any(_is_unit_of(name, unit) for name, unit in columns):
            return not _gives_a_particular(upper) or names == 0
        if names < 2:
            return not _gives_a_particular(upper)
    if _gives_a_particular(upper):
        return False
    if names == 0:
        return could_name_them or (has_more_above and lower.number == upper.number + 1)
    # A scale multiplies the lives, so words that merely could be part of a name are not evidence enough for one.
    if any(map(scale_in, upper.texts)) and any(
        above and names_a_quantity(below) and not names_a_quantity(above) for above, below in columns
    ):
        return False
    is_mostly_units = 2 * sum(map(is_a_unit, texts)) >= len(texts)
    return could_name_them and is_mostly_units and all(_agree(*column) for column in columns)


def _gives_a_particular(row: Row) -> bool:
    """Whether it is a label and its value, as "Run-out,10 million cycles" and "Material:,steel" are."""
    label, *values = [text for text in row.texts if text]
    return label.endswith((":", "=")) or (bool(values) and _AN_AMOUNT.fullmatch(values[0]) is not None)


def _is_unit_of(name: str, text: str) -> bool:
    unit = None if text == "S" else plain_unit(text)
    return unit is not None and any(
        unit.kind in role.kinds and role.match(heading_of(name)) >= Match.UNKNOWN_WORD for role in ROLES
    )


def _agree(upper: str, lower: str) -> bool:
    """Whether every word above a quantity's name could be part of that name. Anything may stand above a unit."""
    if _is_unit_of(upper, lower) or (len(lower) > 1 and plain_unit(lower)):
        return True
    named = [role for role in ROLES if role.match(heading_of(lower)) >= Match.UNKNOWN_WORD]
    return not named or any(
        all(map(role.vocabulary.fullmatch, heading_of(upper).words))
        # A symbol may stand under any name of its quantity.
        or (role.match(heading_of(lower)) is Match.SYMBOL and role.match(heading_of(upper)) >= Match.UNKNOWN_WORD)
        for role in named
    )
