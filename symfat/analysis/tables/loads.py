"""Spectra and load records from a table."""

import math
import re
from typing import Any

import numpy as np

from symfat.analysis.loads import Record, Spectrum
from symfat.analysis.tables.reading import read_table
from symfat.analysis.tables.table import Table, words_of
from symfat.errors import InputError, unknown

_FREQUENCY = re.compile(r"freq\w*|f|omega|w|ω|\w*frequenz|частота|k?hz")
_TIME = re.compile(r"time(stamp)?|t|zeit|время|sec(ond)?s?|sekunden")
_RADIANS = r"rad\s*(/|_|per)?\s*s|рад\s*/\s*с"
_ANGULAR = r"omega|ω|angular|circular|kreisfrequenz|кругов|углов|циклическ"
_HERTZ_PER_UNIT = {
    r"khz|кгц": 1e3,
    r"hz|гц|hertz": 1.0,
    r"rpm|cpm|об/мин": 1 / 60,
    _RADIANS: 1 / (2 * math.pi),
    _ANGULAR: 1 / (2 * math.pi),
}
_SECONDS_PER_UNIT = {
    "ms|msec|milliseconds?|мс": 1e-3,
    "[µμu]s|мкс": 1e-6,
    "min|minutes?|minuten|мин": 60.0,
    "h|hr|hours?|std|ч": 3600.0,
    "d|days?": 86400.0,
}
_TWO_SIDED = re.compile(r"(two|2|double)[ _-]?sided|zweiseitig|двусторонн", re.IGNORECASE)
_COUNTER = re.compile(r"(unnamed.*|index|no|nr|id|sample|#|№)?\.?", re.IGNORECASE)
# Printed times are rounded, so they may stray from an even grid by this much of a step.
_TIME_TOLERANCE = 0.3


def _axis(table: Table, choice: str | int | None, names: re.Pattern[str], what: str, flag: str) -> int | None:
    if choice is not None:
        return table.chosen(choice)

    def rank(heading: str) -> int:
        words = words_of(heading)
        return (
            0
            if not words
            or not any(map(names.fullmatch, words[:2]))
            or re.search(r"(/|per)[ _(]*k?(hz|rad)", heading.casefold())
            else 1 + (len(words[0]) > 1)
        )

    return table.find(what, flag, rank) if table.headings else 0 if table.width > 1 else None


def _channel(table: Table, choice: str | int | None, axis: int | None, what: str) -> int:
    if choice is not None:
        if (column := table.chosen(choice)) == axis:
            raise InputError(
                f"{table.name}: {table.label(column)} cannot also be the {what}. Choose another with --column."
            )
        return column
    channels = [column for column in table.numeric_columns() if column != axis]
    named = [column for column in channels if not (table.headings and _COUNTER.fullmatch(table.heading(column)))]
    if len(named or channels) != 1:
        found = ", ".join(map(table.label, named or channels)) or "none"
        may_be_one = table.separator == "," and len(channels) == table.width == 2
        raise InputError(
            f"{table.name} must have one column for the {what}, and has: {found}. Choose with --column."
            + " If the commas are decimal marks, say so with --decimal ," * may_be_one
        )
    return (named or channels)[0]


def read_spectrum(
    source: Any,
    *,
    column: str | int | None = None,
    frequency_column: str | int | None = None,
    unit: str | None = None,
    two_sided: bool | None = None,
    interpolation: str = "linear",
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> Spectrum:
    """Read a file or a DataFrame. It is one-sided and in Hz, unless its header or an argument says otherwise."""
    if unit is not None and unit.lower() not in ("hz", "rad/s"):
        raise unknown("unit", unit, ("hz", "rad/s"))
    table = read_table(source, sheet=sheet, encoding=encoding, decimal=decimal)
    axis = _axis(table, frequency_column, _FREQUENCY, "the frequency", "--frequency-column")
    if axis is None:
        found = ", ".join(map(table.label, range(table.width)))
        raise InputError(
            f"{table.name}: no column of frequency was found among {found}. Name it with --frequency-column."
        )
    channel = _channel(table, column, axis, "density")
    frequency, density = table.numbers(axis), table.numbers(channel)
    along, of_density = (table.heading(c).casefold() for c in (axis, channel))
    if re.search(r"\bdb\b|дб|sqrt|√", of_density):
        raise InputError(
            f"{table.name}: {table.label(channel)} is not a power density. Convert it to stress squared per Hz."
        )
    if np.any(density < 0):
        raise table.bad_cell(int(np.argmax(density < 0)), channel, "is negative, which a power density cannot be.")
    if unit is None:
        hertz = next((size for pattern, size in _HERTZ_PER_UNIT.items() if re.search(pattern, along)), None)
        per_radian = re.search(r"rad|рад", of_density) is not None
        hertz = hertz or (1 / (2 * math.pi) if per_radian else 1.0)
        unit = "rad/s" if hertz == 1 / (2 * math.pi) else "hz"
        # The density is per the band that its own heading names, else per Hz or rad/s as the frequency is.
        band = (
            1 / (2 * math.pi)
            if per_radian
            else 1e3
            if re.search("khz|кгц", of_density)
            else 1.0
            if re.search("hz|гц", of_density)
            else None
        )
        native = 1 / (2 * math.pi) if unit == "rad/s" else 1.0
        frequency, density = frequency * (hertz / native), density * (native / (band or native))
    table.notes.append(f"frequency from {table.label(axis)}; density from {table.label(channel)}")
    if two_sided is None:
        two_sided = _TWO_SIDED.search(" ".join([along, of_density, *table.titles])) is not None
    load = Spectrum(frequency, density, unit=unit, two_sided=two_sided, interpolation=interpolation, notes=table.notes)
    load._heading = table.heading(channel)
    return load


def read_record(
    source: Any,
    *,
    column: str | int | None = None,
    time_column: str | int | None = None,
    rate: float | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> Record:
    """Read a file or a DataFrame. `rate`, in samples per second, stands in for a column of time."""
    table = read_table(source, sheet=sheet, encoding=encoding, decimal=decimal)
    axis = _axis(table, time_column, _TIME, "the time", "--time-column")
    if rate is not None and time_column is None and (column is not None or _is_unnamed_load(table)):
        axis = None
    channel = _channel(table, column, axis, "load")
    values = table.numbers(channel)
    table.notes.append(
        f"load from {table.label(channel)}"
        + ("" if rate is not None or axis is None else f"; time from {table.label(axis)}")
    )
    if rate is None and (axis is None or axis not in table.numeric_columns()):
        raise InputError(
            f"{table.name} has no column of time in seconds. Name it with --time-column, or give the samples per "
            "second with --rate."
        )
    load = Record(values, _rate(table, axis or 0) if rate is None else rate, notes=table.notes)
    load._heading = table.heading(channel)
    return load


def _is_unnamed_load(table: Table) -> bool:
    """With no header the first column is taken for time, but a time never falls."""
    return not table.headings and 0 in table.numeric_columns() and bool(np.any(np.diff(table.numbers(0)) < 0))


def _rate(table: Table, axis: int) -> float:
    times = table.numbers(axis)
    steps = np.diff(times)
    step = (times[-1] - times[0]) / max(len(steps), 1)
    if not step > 0 or np.max(np.abs(times - times[0] - step * np.arange(len(times)))) > _TIME_TOLERANCE * step:
        odd = int(np.argmax(np.abs(steps - step))) + 1 if len(steps) else 0
        raise table.bad_cell(
            odd,
            axis,
            "breaks the even spacing of the times. Resample the record, or give --rate if they are only rounded.",
        )
    words = re.findall(r"[^\W\d_]+", table.heading(axis).casefold())
    seconds = next((size for unit, size in _SECONDS_PER_UNIT.items() if any(re.fullmatch(unit, w) for w in words)), 1.0)
    return float(1 / (step * seconds))
