"""A table of crack sizes and geometry factors."""

import re
from typing import Any

from symfat.analysis.arguments import Floats
from symfat.analysis.tables.reading import read_table
from symfat.errors import InputError

_RELATIVE = re.compile(r"\w\s*/\s*[a-z]\b|ratio|relative|normali[sz]ed|%", re.IGNORECASE)
_FACTOR = re.compile(r"^\W*(y|f|β|beta|geometry|shape|factor)\b", re.IGNORECASE)
_UNIT = re.compile(r"(?<![a-z])(mm|cm|[uµμ]m|in|inch|inches|mil)(?![a-z])(?!\s+\w)", re.IGNORECASE)


def read_geometry(source: Any, size_scale: float | None = None) -> tuple[Floats, Floats]:
    """Two columns: the size, which `size_scale` takes to the crack's unit, and then the factor."""
    table = read_table(source, quickly=False)
    if table.width != 2:
        raise InputError(f"{table.name} must have two columns: the crack size, and the geometry factor.")
    headings = [table.heading(0), table.heading(1)]
    first = int(bool(_FACTOR.match(headings[0])) and not _FACTOR.match(headings[1]))
    if size_scale is None and (_RELATIVE.search(headings[first]) or _UNIT.search(headings[first])):
        raise InputError(
            f"The sizes in {table.name} are headed {headings[first]!r}, which may not be the unit of --crack. Give the "
            "factor that takes them to it with --size-scale: 0.001 from mm to m, the width for a ratio to it, or 1."
        )
    return table.numbers(first) * (1.0 if size_scale is None else size_scale), table.numbers(1 - first)
