"""A table of crack sizes and geometry factors."""

import re
from collections.abc import Callable
from typing import Any, TypeVar

from symfat.analysis.arguments import Floats
from symfat.analysis.tables.reading import read_table
from symfat.errors import InputError

Read = TypeVar("Read")

_RELATIVE = re.compile(r"\w\s*/\s*[a-z]\b|ratio|relative|normali[sz]ed|%", re.IGNORECASE)
_FACTOR = re.compile(r"^\W*(y|f|β|beta|geometry|shape|factor)\b", re.IGNORECASE)
_UNIT = re.compile(r"(?<![a-z])(mm|cm|[uµμ]m|in|inch|inches|mil)(?![a-z])(?!\s+\w)", re.IGNORECASE)


def read_geometry(source: Any, size_scale: float | None = None) -> tuple[Floats, Floats]:
    """Two columns: the size, which `size_scale` takes to the crack's unit, and then the factor."""
    table = _as_it_stands(lambda: read_table(source, quickly=False))
    if len(columns := table.numeric_columns()) != 2:
        raise InputError(f"{table.name} must have two columns of numbers: the crack size, and the geometry factor.")
    is_factor = [bool(_FACTOR.match(table.heading(column))) for column in columns]
    sizes, factors = columns[::-1] if is_factor == [True, False] else columns
    if size_scale is None and (_RELATIVE.search(heading := table.heading(sizes)) or _UNIT.search(heading)):
        raise InputError(
            f"The sizes in {table.name} are headed {heading!r}, which may not be the unit of --crack. Give the "
            "factor that takes them to it with --size-scale: 0.001 from mm to m, the width for a ratio to it, or 1."
        )
    scale = 1.0 if size_scale is None else size_scale
    return _as_it_stands(lambda: (table.numbers(sizes) * scale, table.numbers(factors)))


def _as_it_stands(read: Callable[[], Read]) -> Read:
    """The flags that the reader offers as remedies belong to the load's table."""
    try:
        return read()
    except InputError as error:
        cause = [sentence for sentence in re.split(r"(?<=\.) (?=[A-Z])", str(error)) if " --" not in sentence]
        raise InputError(" ".join([*(cause or [str(error)]), "Correct that table of geometry factors."])) from None
