"""A spectrum from a table."""

import re
from typing import Any

import numpy as np

from symfat.analysis.loads.sentinels import is_a_sentinel
from symfat.analysis.loads.spectrum import UNSTATED_LINEAR, Spectrum
from symfat.analysis.tables.channels import axis_of, channel_of, stated_unit, unit_in_heading, warn_of_other_columns
from symfat.analysis.tables.densities import LINES, as_power, density_in
from symfat.analysis.tables.lives import base_of_logarithm, from_logarithms
from symfat.analysis.tables.load_units import heading_with_unit
from symfat.analysis.tables.numbers import NOT_AVAILABLE
from symfat.analysis.tables.reading import read_table
from symfat.analysis.tables.roles import FREQUENCY
from symfat.analysis.tables.selection import Rows, Texts, Where, as_texts
from symfat.analysis.tables.table import Table
from symfat.analysis.units import PER_RADIAN, Unit
from symfat.errors import InputError

_ANGULAR = re.compile(r"omega|ω|angular|circular|kreisfrequenz|кругов|углов|циклическ", re.IGNORECASE)
_TWO_SIDED = re.compile(
    r"(two|2|double)[ _-]?side[ds]|bilateral|\bdsb\b|zweiseitig|beidseitig|двусторонн", re.IGNORECASE
)
_HERTZ, _RADIANS = Unit("frequency"), Unit("frequency", PER_RADIAN)


def read_spectrum(
    source: Any,
    *,
    column: str | int | None = None,
    frequency_column: str | int | None = None,
    unit: str | None = None,
    two_sided: bool | None = None,
    interpolation: str = UNSTATED_LINEAR,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    density: str | None = None,
    density_scale: float | None = None,
    sort: bool = False,
    where: Where = (),
    missing: Texts = (),
    skip_rows: Rows = (),
) -> Spectrum:
    """Read a spectrum. It is one-sided and in Hz, unless its header or an argument says otherwise.

    Parameters
    ----------
    source
        A path, a DataFrame or a mapping of columns.
    column, frequency_column
        The columns of the density and of the frequency, each by its heading or by its number from 1.
    unit
        That of the frequency, such as "Hz", "rpm" or "rad/s".
    two_sided
        Whether the density is two-sided, and so is folded.
    interpolation
        "linear" or "loglog", between the points.
    sheet, encoding, decimal
        The sheet of a workbook, the encoding of a text, and the decimal mark. By default they are detected.
    density, density_scale
        What the column holds ("power", "root", "db", "log10", "amplitude", "rms" or "mean-square"), and a factor on it.
    sort
        Put the rows in order of frequency.
    where
        Keep the rows that match, as "COLUMN=VALUE" or a mapping.
    missing
        Numbers or texts whose rows are left out, as those with n/a are.
    skip_rows
        Rows to leave out, as an editor numbers them: "4,7-9".

    Returns
    -------
    Spectrum
        With `notes` on how it was read, and `warnings`.

    Raises
    ------
    InputError
        If the table cannot be read in one way only. The message names the option that settles it.
    """
    stated = None if unit is None else stated_unit(unit, "frequency", "--unit")
    options: dict[str, Any] = {"sheet": sheet, "encoding": encoding, "decimal": decimal}
    table = read_table(source, quickly=not as_texts(missing), where=where, skip_rows=skip_rows, **options)
    axis = axis_of(table, frequency_column, FREQUENCY)
    if axis is None:
        found = ", ".join(map(table.label, range(table.width)))
        raise InputError(
            f"{table.name}: no column of frequency was found among {found}. Name it with --frequency-column."
        )
    channel = channel_of(table, column, axis, "density")
    if not as_texts(missing) and any(table.equal_to(channel, NOT_AVAILABLE)):
        table.warnings.append("The spectrum is joined across its n/a, which understates the load if a peak lies there.")
    table.leave_out_missing([axis, channel], as_texts(missing))
    held, frequency = density_in(table, channel, density, density_scale), table.numbers(axis)
    if base := base_of_logarithm(table, axis, None, "--frequency-column"):
        frequency = from_logarithms(table, axis, frequency, base, "--frequency-column")
    along, band = _units(table, axis, stated, None if held.form in LINES else held.band)
    power = as_power(table, channel, held, frequency)
    band = along if held.form in LINES else band
    native = _RADIANS if along == _RADIANS else _HERTZ
    if band is None and along != native:
        table.warnings.append(
            f"The {table.label(channel)} does not say what it is per, and is taken as per Hz, though the "
            "frequency is in another unit. If it is per that unit, give the factor with --density-scale."
        )
    largest = float(table.numbers(channel).max())
    if is_a_sentinel(largest) and largest > 100 * np.median(power[power < power.max()].tolist() or [largest]):
        table.warnings.append(
            f"The density {largest:g} looks like a code for a missing value. If so, say --missing {largest:g}."
        )
    form = f", as {held.form}" * (held.form != "power")
    table.notes.append(f"frequency from {table.label(axis)}; density from {table.label(channel)}{form}")
    warn_of_other_columns(table, [axis, channel])
    if two_sided is None:
        two_sided = _TWO_SIDED.search(" ".join([*map(table.heading, (axis, channel)), *table.titles])) is not None
    order = np.argsort(frequency, kind="stable") if sort else slice(None)
    load = Spectrum(
        frequency[order] * (along.size / native.size),
        power[order] * (native.size / (band or native).size),
        unit="rad/s" if native == _RADIANS else "hz",
        two_sided=two_sided,
        interpolation=interpolation,
        notes=table.notes,
    )
    load.heading, load.warnings = heading_with_unit(table, channel), (*table.warnings, *load.warnings)
    return load


def _units(table: Table, axis: int, stated: Unit | None, band: Unit | None) -> tuple[Unit, Unit | None]:
    """That of the frequency, and that which the density is per."""
    heading, earlier = table.heading(axis), list(table.warnings)
    try:
        own = unit_in_heading(table, axis, FREQUENCY, "--unit")
    except InputError:
        if stated is None:
            raise
        own = None
    if stated is not None:
        # A flag that overrules the one heading overrules the other too.
        table.warnings[:] = [warning for warning in earlier if "not wholly understood" not in warning]
        return stated, band if band and own in (None, stated) else stated if stated in (_HERTZ, _RADIANS) else None
    is_angular = _ANGULAR.search(heading) is not None
    if own is not None:
        return _RADIANS if is_angular and own == _HERTZ and not re.search("hz|гц", heading.casefold()) else own, band
    if is_angular or band == _RADIANS:
        return _RADIANS, band
    if re.fullmatch(r"\W*w\W*", heading.casefold()) or band not in (None, _HERTZ):
        table.warnings.append(f"The {table.label(axis)} has no unit, and is taken as Hz. Give its unit with --unit.")
    return _HERTZ, band
