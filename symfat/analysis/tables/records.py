"""A load record from a table."""

import os
import re
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from symfat.analysis.arguments import Floats
from symfat.analysis.loads.record import Record
from symfat.analysis.loads.sentinels import is_a_sentinel, outliers
from symfat.analysis.tables import stamps
from symfat.analysis.tables.channels import axis_of, channel_of, stated_unit, unit_in_heading, warn_of_other_columns
from symfat.analysis.tables.lives import warn_of_a_factor
from symfat.analysis.tables.load_units import heading_with_unit
from symfat.analysis.tables.numbers import NO_SAMPLE
from symfat.analysis.tables.reading import read_table
from symfat.analysis.tables.roles import TIME
from symfat.analysis.tables.selection import Rows, Texts, Where, as_texts
from symfat.analysis.tables.table import Table
from symfat.errors import InputError

# Printed times are rounded, so they may stray from an even grid by this much of a step.
_TIME_TOLERANCE = 0.3
_RATE_TOLERANCE = 0.05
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
    """Read a load that was sampled in time. A cell such as NaN or n/a is a gap.

    Parameters
    ----------
    source
        A path, a DataFrame or a mapping of columns.
    column, time_column
        The columns of the load and of time, each by its heading or by its number from 1.
    rate
        Samples per second, in place of a column of time.
    sheet, encoding, decimal
        The sheet of a workbook, the encoding of a text, and the decimal mark. By default they are detected.
    time_unit
        Such as "ms". It overrides the heading.
    resample
        Interpolate a record whose times are uneven.
    where
        Keep the rows that match, as "COLUMN=VALUE" or a mapping.
    missing
        Further numbers or texts that stand for a gap, or "none" to keep a sample that looks like a logger's code.
    skip_rows
        Rows to leave out, as an editor numbers them: "4,7-9".

    Returns
    -------
    Record
        With `notes` on how it was read, and `warnings`.

    Raises
    ------
    InputError
        If the table cannot be read in one way only. The message names the option that settles it.
    """
    # A DataFrame's NaN reads as an empty cell.
    codes = [*as_texts(missing), *NO_SAMPLE, *(() if isinstance(source, str | os.PathLike) else ("",))]
    read = partial(
        read_table,
        source,
        sheet=sheet,
        encoding=encoding,
        decimal=decimal,
        where=where,
        skip_rows=skip_rows,
        gaps=codes,
    )
    table = read()
    if table.bulk is not None and _starts_with_a_gap(table, column):
        table = read(quickly=False)
    axis = None if table.steps and time_column is None else _axis(table, column, time_column, rate)
    channel = channel_of(table, column, axis, "load")
    values = _samples(table, channel, codes)
    warn_of_a_factor(table, channel)
    if re.search(r"\b(db|log|lg|ln|rms|envelope)\b|(pa|stress)\^2", table.heading(channel).casefold()):
        table.warnings.append(f"The {table.label(channel)} is taken as the load itself. Choose another with --column.")
    table.notes.append(f"load from {table.label(channel)}")
    if rate is None and axis is not None:
        table.notes[-1] += f"; time from {table.label(axis)}"
        values, rate = _evenly(table, axis, _seconds(table, axis, time_unit), values, resample)
    elif channel in table.steps:
        rate = _logged_rate(table, channel, rate)
    elif rate is not None and axis in table.numeric_columns():
        _warn_of_another_rate(table, axis, rate, time_unit)
    warn_of_other_columns(table, [axis, channel])
    gaps = np.isnan(values)
    load = Record(np.ma.masked_array(values, gaps) if gaps.any() else values, rate or 0.0, notes=table.notes)
    load.heading, load.warnings = heading_with_unit(table, channel), (*load.warnings, *table.warnings)
    return load


def _starts_with_a_gap(table: Table, choice: str | int | None) -> bool:
    """Whether the load may be in a column whose first rows show no numbers, so that the bulk has left it out."""
    numeric = table.numeric_columns()
    if choice is not None:
        return table.chosen(choice) not in numeric
    return any(all(table.equal_to(column, NO_SAMPLE)) for column in range(table.width) if column not in numeric)


def _axis(table: Table, column: str | int | None, time_column: str | int | None, rate: float | None) -> int | None:
    """The column of time. With a rate there need be none."""
    is_needed = rate is None or time_column is not None or (column is None and not _is_unnamed_load(table))
    axis = axis_of(table, time_column, TIME) if is_needed else None
    if rate is not None or axis in (*table.numeric_columns(), *table.stamped_columns()):
        return axis
    stamped = [c for c in table.stamped_columns() if len(set(table.cells(c))) > 2]
    if time_column is not None or len(stamped) != 1:
        raise InputError(
            f"{table.name} has no column of time. Name it with --time-column, or give the samples per second "
            "with --rate."
        )
    return stamped[0]


def _logged_rate(table: Table, channel: int, stated: float | None) -> float:
    logged = 1 / table.steps[channel]
    if stated is None:
        table.notes[-1] += "; the rate from the file's header"
    elif abs(stated / logged - 1) > _RATE_TOLERANCE:
        table.warnings.append(f"The file's header gives {logged:.6g} Hz, and --rate {stated:g} overrides it.")
    return logged if stated is None else stated


def _warn_of_another_rate(table: Table, axis: int, rate: float, time_unit: str | None) -> None:
    """A column that cannot be read as time is a reason to give the rate, and no doubt about it."""
    with suppress(InputError):
        step = float(np.median(np.diff(_seconds(replace(table, notes=[], warnings=[]), axis, time_unit))))
        if table.heading(axis) and step > 0 and abs(step * rate - 1) > _RATE_TOLERANCE:
            table.warnings.append(f"The {table.label(axis)} gives {1 / step:.6g} Hz, and --rate {rate:g} overrides it.")


def _is_unnamed_load(table: Table) -> bool:
    """With no header the first column is taken for time, but a time never falls."""
    if table.headings or 0 not in table.numeric_columns():
        return False
    return bool(np.any(np.diff(table.numbers(0, missing=NO_SAMPLE)) < 0))


def _samples(table: Table, channel: int, codes: list[str]) -> Floats:
    """NaN where one is missing."""
    values = table.numbers(channel, missing=codes)
    if np.isnan(values).all():
        raise InputError(f"{table.name}: {table.label(channel)} holds no samples. Choose another with --column.")
    for value in filter(is_a_sentinel, outliers(values[~np.isnan(values)])[:20]) if "none" not in codes else ():
        raise table.bad_cell(
            int(np.argmax(values == value)),
            channel,
            f"is far from the other samples, and looks like a code for a missing one. Leave such samples out with "
            f"--missing={value:.12g}, or keep them with --missing none.",
        )
    return values


def _seconds(table: Table, axis: int, stated: str | None) -> Floats:
    if axis in table.stamped_columns():
        cells = table.cells(axis)
        found = list(table.stamps(axis).readings(stamps.has_hours(cells[0])))
        if not found or all(map(stamps.has_two_fields, cells)):
            raise table.bad_cell(
                0, axis, "is a time that cannot be read in one way only. Give the samples per second with --rate."
            )
        if len(found) == 1:
            return found[0]
        return min(
            found,
            key=lambda times: (min(_unevenness(times), _unevenness(times[::-1])) > _TIME_TOLERANCE, abs(times[-1])),
        )
    times = table.numbers(axis, remedy="Give the samples per second with --rate, or leave it out with --skip-rows.")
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
