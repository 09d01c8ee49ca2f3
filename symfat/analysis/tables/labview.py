"""LabVIEW's measurement files (.lvm), whose headers hold the channels' units and the time between samples."""

import re
from dataclasses import dataclass

from symfat.analysis.tables.numbers import read_number
from symfat.errors import InputError

_NAMES = re.compile(r"^X_Value(.).*", re.MULTILINE)
# A later segment may have a header of its own, or just repeat the names.
_SEGMENT_HEADER = re.compile(r"\n(?:Notes\W.*\n)?(?:Channels\W(?:.*\n){1,40}?)?X_Value.*")
_AXES = {"time": ("Time", "s"), "frequency": ("Frequency", "Hz")}


@dataclass(frozen=True)
class Measurement:
    """`text` is a plain table with the file's own row numbers. `steps` is empty if the times are in a column."""

    text: str
    separator: str
    decimal: str | None
    steps: dict[int, float]


def read_labview(text: str) -> Measurement | None:
    """Turn a measurement file into a plain table. It is None for any other text."""
    if not text[:200].lstrip().startswith("LabVIEW Measurement") or (names := _NAMES.search(text)) is None:
        return None
    separator = names[1]
    fields = _fields(text[: names.start()], separator)
    decimal = fields.get("Decimal_Separator", {}).get(1)

    def without_header(segment: re.Match[str]) -> str:
        own = _fields(segment[0], separator)
        if any(own.get(key, fields.get(key)) != fields.get(key) for key in ("X_Value", "Delta_X", "Y_Unit_Label")):
            raise InputError(
                "The segments of this LabVIEW file differ in their channels, units or sampling, so they are not one "
                "record. Save each as a file of its own."
            )
        return "\n" * segment[0].count("\n")

    fields |= _fields(names[0], separator)
    headings = [_heading(name, column, fields) for column, name in enumerate(names[0].split(separator))]
    steps = {}
    if fields.get("X_Columns", {}).get(1) == "No" and headings[0] == "Time (s)":
        for column, cell in fields.get("Delta_X", {}).items():
            if (step := read_number(cell, "," if "," in cell else ".")) and step > 0:
                steps[column] = step
    above = "\n" * text.count("\n", 0, names.start()) + separator.join(headings)
    table = above + _SEGMENT_HEADER.sub(without_header, text[names.end() :])
    return Measurement(table, separator, decimal if decimal in (".", ",") else None, steps)


def _fields(header: str, separator: str) -> dict[str, dict[int, str]]:
    """The entries of each line of a header, by the column that they stand in."""
    lines = (line.split(separator) for line in header.split("\n"))
    return {key: {c: cell.strip() for c, cell in enumerate(cells, 1) if cell.strip()} for key, *cells in lines}


def _heading(name: str, column: int, fields: dict[str, dict[int, str]]) -> str:
    if name == "X_Value":
        dimension = fields.get("X_Dimension", {}).get(column + 1, "Time")
        name, unit = _AXES.get(dimension.casefold(), (dimension, ""))
    else:
        unit = fields.get("Y_Unit_Label", {}).get(column, "")
    return f"{name} ({unit})" if unit else name
