"""A load record from a table."""

import re
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from symfat.analysis.arguments import Floats
from symfat.analysis.loads.record import Record
from symfat.analysis.loads.sentinels import is_a_sentinel, outliers
from symfat.analysis.tables import stamps
from symfat.analysis.tables.channels import axis_of, channel_of, stated_unit, unit_in_heading, warn_of_other_columns
from symfat.analysis.tables.lives import warn_of_a_factor
from symfat.analysis.tables.numbers import is_number
from symfat.analysis.tables.reading import read_table
from symfat.analysis.tables.roles import TIME
from symfat.analysis.tables.selection import Rows, Texts, Where, as_texts
from symfat.analysis.tables.table import Table
from symfat.errors import InputError

# Printed times are rounded, so they may stray from an even grid by this much of a step.
_TIME_TOLERANCE = 0.3
# Seconds since 1970 from 1990 to 2100, and days since 1900 over the same years.
_EPOCH, _SERIAL_DAYS = (6.3e8, 4.1e9), (32_800, 73_000)
_EPOCH_UNITS = {"ms": 1e-3, "us": 1e-6, "ns": 1e-9}


def read_record(
    source: Any,
    *,
    column: str | int | None = None,
    time_column: str | int | None = None,
    rate: float | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    time_unit: str | None = None,
    resample: bool = False,
    where: Where = (),
    missing: Texts = (),
    skip_rows: Rows = (),
) -> Record:
    """Read a file or a DataFrame. `rate`, in samples per second, stands in for a column of time."""
    codes = as_texts(missing)
    options: dict[str, Any] = {"sheet": sheet, "encoding": encoding, "decimal": decimal}
    options |= {"where": where, "skip_rows": skip_rows}
    table = read_table(source, quickly=all(is_number(code) or code == "none" for code in codes), **options)
    is_needed = rate is None or time_column is not None or (column is None and not _is_unnamed_load(table))
    axis = axis_of(table, time_column, TIME) if is_needed else None
    if rate is None and axis not in table.numeric_columns() and not _is_stamped(table, axis):
        stamped = [c for c in range(table.width) if _is_stamped(table, c) and len(set(table.cells(c))) > 2]
        if time_column is not None or len(stamped) != 1:
            raise InputError(
                f"{table.name} has no column of time. Name it with --time-column, or give the samples per second "
                "with --rate."
            )
        axis = stamped[0]
    if rate is None and table.bulk is not None and _is_stamped(table, axis):
        table = read_table(source, quickly=False, **options)
    channel = channel_of(table, column, axis, "load")
    values = _samples(table, channel, codes)
    warn_of_a_factor(table, channel)
    if re.search(r"\b(db|log|lg|ln|rms|envelope)\b|(pa|stress)\^2", table.heading(channel).casefold()):
        table.warnings.append(f"The {table.label(channel)} is taken as the load itself. Choose another with --column.")
    table.notes.append(f"load from {table.label(channel)}")
    if rate is None and axis is not None:
        table.notes[-1] += f"; time from {table.label(axis)}"
        values, rate = _evenly(table, axis, _seconds(table, axis, time_unit), values, resample)
    elif rate is not None and axis in table.numeric_columns():
        _warn_of_another_rate(table, axis, rate, time_unit)
    warn_of_other_columns(table, [axis, channel])
    load = Record(np.ma.masked_invalid(values) if codes or resample else values, rate or 0.0, notes=table.notes)
    load.heading, load.warnings = table.heading(channel), (*table.warnings, *load.warnings)
    return load


def _warn_of_another_rate(table: Table, axis: int, rate: float, time_unit: str | None) -> None:
    """A column that cannot be read as time is a reason to give the rate, and no doubt about it."""
    with suppress(InputError):
        step = float(np.median(np.diff(_seconds(replace(table, notes=[], warnings=[]), axis, time_unit))))
        if table.heading(axis) and step > 0 and abs(step * rate - 1) > 0.05:
            table.warnings.append(f"The {table.label(axis)} gives {1 / step:.6g} Hz, and --rate {rate:g} overrides it.")


def _is_stamped(table: Table, column: int | None) -> bool:
    return column is not None and 2 * sum(map(stamps.is_a_stamp, table.cells(column)[:50])) > min(len(table.rows), 50)


def _is_unnamed_load(table: Table) -> bool:
    """With no header the first column is taken for time, but a time never falls."""
    return not table.headings and 0 in table.numeric_columns() and bool(np.any(np.diff(table.numbers(0)) < 0))


def _samples(table: Table, channel: int, codes: list[str]) -> Floats:
    """NaN where one is missing."""
    values = table.numbers(channel, missing=codes)
    for value in filter(is_a_sentinel, outliers(values[~np.isnan(values)])[:20]) if "none" not in codes else ():
        raise table.bad_cell(
            int(np.argmax(values == value)),
            channel,
            f"is far from the other samples, and looks like a code for a missing one. Leave such samples out with "
            f"--missing={value:.12g}, or keep them with --missing none.",
        )
    return values


def _seconds(table: Table, axis: int, stated: str | None) -> Floats:
    if _is_stamped(table, axis):
        cells = table.cells(axis)
        for index in (index for index, cell in enumerate(cells) if not stamps.is_a_stamp(cell)):
            raise table.bad_cell(index, axis, "is not a date or a time. Give the samples per second with --rate.")
        found = list(stamps.readings_of(cells))
        if not found or all(map(stamps.has_two_fields, cells)):
            raise table.bad_cell(
                0, axis, "is a time that cannot be read in one way only. Give the samples per second with --rate."
            )
        return min(
            found,
            key=lambda times: (min(_unevenness(times), _unevenness(times[::-1])) > _TIME_TOLERANCE, abs(times[-1])),
        )
    times = table.numbers(axis)
    unit = stated_unit(stated, "time", "--time-unit") if stated else unit_in_heading(table, axis, TIME, "--time-unit")
    return np.asarray((times - times[0]) * (_unstated_unit(table, axis, times) if unit is None else unit.size))


def _unstated_unit(table: Table, axis: int, times: Floats) -> float:
    label, step = table.label(axis), abs(times[-1] - times[0]) / max(len(times) - 1, 1)
    for name, size in _EPOCH_UNITS.items():
        if _EPOCH[0] < times[0] * size < _EPOCH[1]:
            table.warnings.append(
                f"The times in {label} are taken as {name} since 1970. If they are not, give --time-unit."
            )
            return size
    is_dated = re.search(r"dat|stamp", table.heading(axis).casefold()) or step < 1e-4
    if times[0] > _EPOCH[1] or (_SERIAL_DAYS[0] < times[0] < _SERIAL_DAYS[1] and step < 0.05 and is_dated):
        raise InputError(
            f"{table.name}: {label} has no unit, and its values do not look like seconds. Give the unit with "
            "--time-unit, such as d for a spreadsheet's dates."
        )
    if step >= 1 and not _EPOCH[0] < times[0] < _EPOCH[1]:
        table.warnings.append(
            f"The times in {label} have no unit, and are taken as seconds, {step:g} apart. If they are not, give "
            "--time-unit or --rate."
        )
    return 1.0


def _unevenness(times: Floats) -> float:
    """In steps."""
    step = (times[-1] - times[0]) / max(len(times) - 1, 1)
    return float(np.max(np.abs(times - times[0] - step * np.arange(len(times)))) / step) if step > 0 else np.inf


def _evenly(table: Table, axis: int, times: Floats, values: Floats, resample: bool) -> tuple[Floats, float]:
    """The samples on an even grid, and their rate."""
    if np.all(np.diff(times) < 0):
        table.notes.append("the newest row is first, so the rows are reversed")
        times, values = times[::-1], values[::-1]
    steps = np.diff(times)
    if _unevenness(times) <= _TIME_TOLERANCE:
        return values, float(len(steps) / (times[-1] - times[0]))
    if np.any(steps <= 0):
        raise table.bad_cell(
            int(np.argmax(steps <= 0)) + 1,
            axis,
            "is no later than the time before it, which breaks the even spacing. Give --rate if the times are "
            "only rounded, or pick one run with --where or --skip-rows.",
        )
    step = float(np.median(steps)) if len(steps) else 0.0
    if not (resample and len(steps) and (times[-1] - times[0]) / step < 20 * len(times)):
        raise table.bad_cell(
            int(np.argmax(np.abs(steps - step))) + 1 if len(steps) else 0,
            axis,
            "breaks the even spacing of the times. Give --rate if they are only rounded, --resample if they rise "
            "unevenly, or pick one run with --where or --skip-rows.",
        )
    grid = times[0] + step * np.arange(round((times[-1] - times[0]) / step) + 1)
    in_a_gap = steps[np.clip(np.searchsorted(times, grid) - 1, 0, len(steps) - 1)] > 3 * step
    table.warnings.append("The record was resampled along straight lines, which lowers its peaks if it is coarse.")
    return np.where(in_a_gap, np.nan, np.interp(grid, times, values)), 1 / step
