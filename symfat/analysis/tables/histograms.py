"""A histogram of counted cycles from a table."""

import re
from dataclasses import replace
from typing import Any

import numpy as np

from symfat.analysis.arguments import Floats
from symfat.analysis.loads.histogram import Histogram
from symfat.analysis.tables.channels import warn_of_other_columns
from symfat.analysis.tables.headings import heading_of
from symfat.analysis.tables.kinds import DOUBLED, kind_of_load, title_of_another_kind
from symfat.analysis.tables.lives import base_of_logarithm, cycles_per_unit, warn_of_a_factor
from symfat.analysis.tables.load_units import heading_with_unit, load_unit
from symfat.analysis.tables.reading import read_table
from symfat.analysis.tables.roles import COUNTS, CYCLES, RANGES, STRESS, column_for
from symfat.analysis.tables.scales import scale_in, warn_of_another_scale
from symfat.analysis.tables.selection import Rows, Texts, Where, as_texts
from symfat.analysis.tables.table import Table
from symfat.analysis.units import unit_of
from symfat.errors import InputError, unknown

_TO_RANGE = {"range": 1.0, "amplitude": 2.0}
_PER_TIME = re.compile(r"(?:/|[ _](?:per|pro|in|в|за)[ _]) ?(\d+(?:\.\d+)?)? ?([^\W\d_]+)", re.IGNORECASE)
# With the name of that time, as in "per 8 h shift".
_PER_NAMED_TIME = re.compile(r"\bper \d[\d.]* ?(s|min|h|hours?|d|days?)\b( \w+$)?")
# "In 1000s" may be thousands as well as seconds.
_PLURAL_OF_A_MULTIPLE = re.compile(r"(?!.per).*(?<![\w.])(1?0+|[km])s", re.IGNORECASE)
_DIVIDED = re.compile(r"/|(?<![^\W_])(?:per|pro|за)(?![^\W_])", re.IGNORECASE)
_MEAN = re.compile(r"means?|[sσ]m(ean)?|mittel\w*|средн\w*")


def read_histogram(
    source: Any,
    *,
    duration: float | None = None,
    column: str | int | None = None,
    histogram_counts: str | int | None = None,
    histogram_kind: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    where: Where = (),
    missing: Texts = (),
    skip_rows: Rows = (),
) -> Histogram:
    """Read stress ranges and their counts, with their means if the table has a column of those.

    Parameters
    ----------
    source
        A path, a DataFrame or a mapping of columns.
    duration
        The seconds in which the cycles occur. It may be left out under a heading such as "Cycles per year".
    column, histogram_counts
        The columns of the ranges and of the counts, each by its heading or by its number from 1.
    histogram_kind
        "range" or "amplitude": what the stresses are. It overrides the heading.
    sheet, encoding, decimal
        The sheet of a workbook, the encoding of a text, and the decimal mark. By default they are detected.
    where
        Keep the rows that match, as "COLUMN=VALUE" or a mapping.
    missing
        Numbers or texts whose rows are left out.
    skip_rows
        Rows to leave out, as an editor numbers them: "4,7-9".

    Returns
    -------
    Histogram
        With `notes` on how it was read, and `warnings`.

    Raises
    ------
    InputError
        If the table cannot be read in one way only. The message names the option that settles it.
    """
    table = read_table(
        source, sheet=sheet, encoding=encoding, decimal=decimal, quickly=False, where=where, skip_rows=skip_rows
    )
    ranges_at, counts_at = _columns(table, column, histogram_counts)
    # Cycles that are left out lengthen the life, so a mark such as n/a is not enough.
    table.leave_out_missing([ranges_at, counts_at], as_texts(missing), marks=())
    kind = _kind(table, ranges_at, histogram_kind)
    warn_of_a_factor(table, ranges_at)
    per_unit, seconds = _scale_and_duration(table, counts_at, duration, is_confirmed=histogram_counts is not None)
    means_at = _column_of_means(table, ranges_at, counts_at)
    sources = [f"{kind}s from {table.label(ranges_at)}", f"counts from {table.label(counts_at)}"]
    if per_unit != 1:
        sources[-1] += f" times {per_unit:,.10g}"
    if means_at is not None:
        sources.append(f"means from {table.label(means_at)}")
    ranges = _not_negative(table, ranges_at, table.numbers(ranges_at)) * _TO_RANGE[kind]
    counts = _not_negative(table, counts_at, table.numbers(counts_at, whole=per_unit <= 1)) * per_unit
    means = None if means_at is None else table.numbers(means_at)
    warn_of_other_columns(table, [ranges_at, counts_at, means_at])
    if unused := [table.label(c) for c in table.numeric_columns() if c not in (ranges_at, counts_at, means_at)]:
        table.warnings.append(f"The cycles are those of {table.label(counts_at)} alone. Not used: {', '.join(unused)}.")
    load = Histogram(ranges, counts, seconds, means=means, notes=[*table.notes, "; ".join(sources)])
    load.heading, load.warnings = heading_with_unit(table, ranges_at), (*load.warnings, *table.warnings)
    return load


def _columns(table: Table, of_ranges: str | int | None, of_counts: str | int | None) -> tuple[int, int]:
    ranges, counts = (None if choice is None else table.chosen(choice) for choice in (of_ranges, of_counts))
    if table.headings:
        counts = column_for(COUNTS, table, [ranges], _PER_NAMED_TIME) if counts is None else counts
        ranges = column_for(RANGES, table, [counts], DOUBLED) if ranges is None else ranges
    elif table.width == 2:
        if ranges is None and counts is None:
            _doubt_the_order(table)
        ranges = int(counts == 0) if ranges is None else ranges
        counts = 1 - ranges if counts is None else counts
    if ranges is None or counts is None or ranges == counts:
        raise InputError(
            f"{table.name} needs a column of ranges and one of counts, and has "
            f"{', '.join(map(table.label, range(table.width)))}. Name them with --column and --histogram-counts."
        )
    for column in (ranges, counts):
        if base_of_logarithm(table, column, None, "--column"):
            raise InputError(f"{table.name}: {table.label(column)} holds logarithms. Give plain ranges and counts.")
    return ranges, counts


def _doubt_the_order(table: Table) -> None:
    """With no header, ranges are taken to come first. Counts mostly spread over a wider ratio than ranges do."""
    columns = (table.numbers(column) for column in range(2))
    first, second = (np.ptp(np.log(values[values > 0])) if np.any(values > 0) else 0 for values in columns)
    remedy = "Say --column 1 if the stresses come first, or --column 2 if the counts do."
    if first > second:
        raise InputError(f"{table.name} has no header, and its first column spreads wider, as counts do. {remedy}")
    table.warnings.append(f"{table.name} has no header, and the stresses are taken to come first. {remedy}")


def _kind(table: Table, column: int, stated: str | None) -> str:
    said = kind_of_load(table.heading(column))
    if stated is not None and stated not in _TO_RANGE:
        raise unknown("kind of histogram", stated, _TO_RANGE)
    if stated is None and said not in _TO_RANGE:
        raise InputError(
            f"{table.name}: {table.label(column)} may hold ranges or amplitudes. Say --histogram-kind range or "
            "--histogram-kind amplitude: the life changes by a factor of 2^m. Either must be that of a bin's centre "
            "or upper edge, since a lower edge understates the damage."
        )
    if stated and said and stated != said:
        table.warnings.append(f"{table.label(column)} reads as the {said}, and --histogram-kind {stated} overrides it.")
    if stated is None and said == "range" and (title := title_of_another_kind(table.titles, {"amplitude"})):
        table.warnings.append(
            f"{table.label(column)} is taken to hold ranges, though the file says {title!r}. Say which they are with "
            "--histogram-kind."
        )
    return stated or said


def _scale_and_duration(table: Table, column: int, stated: float | None, is_confirmed: bool) -> tuple[float, float]:
    """The cycles that a count of 1 stands for, and the seconds in which they occur."""
    heading, seconds = _without_its_time(table.heading(column))
    scale = _scale(table, column, heading, is_confirmed)
    if stated is None and seconds is None:
        raise InputError(
            f"{table.name} does not say in what time its cycles occur. Give the seconds with --duration, or "
            "--duration 1 for a life in repeats of the histogram."
        )
    if stated is not None and seconds is not None and abs(stated / seconds - 1) > 0.01:
        table.warnings.append(f"{table.label(column)} is for {seconds:.6g} s, and --duration {stated:g} overrides it.")
    warn_of_another_scale(table, column, scale, "correct the heading, or divide --duration by it")
    return scale, stated if stated is not None else seconds or 0.0


def _without_its_time(heading: str) -> tuple[str, float | None]:
    """The rest of a heading of counts, and the seconds that it names. Only what is surely a time is taken out."""
    for per in _PER_TIME.finditer(heading):
        unit = unit_of(per[2].casefold())
        if unit is not None and unit.kind == "time" and not _PLURAL_OF_A_MULTIPLE.fullmatch(per[0]):
            named = _PER_NAMED_TIME.search(heading)
            time = named[0] if named and not scale_in(named[2] or "") else per[0]
            return heading.replace(time, " "), float(per[1] or 1) * unit.size
    return heading, None


def _scale(table: Table, column: int, heading: str, is_confirmed: bool) -> float:
    """The cycles for a count of 1. Any part of `heading` that is not understood may be a scale, so it asks."""

    def scale_by(text: str) -> float | None:
        try:
            return cycles_per_unit(replace(table, headings=[text] * table.width), column)
        except InputError:
            return None

    words = heading_of(heading).words
    is_known = all(COUNTS.vocabulary.fullmatch(word) or CYCLES.vocabulary.fullmatch(word) for word in words)
    is_unread = {"per", "pro"} & set(words) or (not scale_in(heading) and {"k", "m", "x", "e"} & set(words))
    if is_known and not is_unread and (scale := scale_by(heading)):
        return scale
    if not is_confirmed:
        raise InputError(
            f"{table.name}: cannot tell how many cycles a unit of {table.label(column)} is. Write any scale as in "
            f"'Cycles (thousands)'; or, if there is none, say --histogram-counts {column + 1}, with the --duration "
            "that goes with that."
        )
    scale = scale_by(_DIVIDED.split(heading)[0]) or 1.0
    if scale_in(heading) not in (None, scale):
        table.warnings.append(
            f"A 1 in {table.label(column)} is taken as {scale:,.10g} in cycles, though its heading may give another "
            "scale. If it does, write that as in 'Cycles (thousands)'."
        )
    return scale


def _column_of_means(table: Table, ranges: int, counts: int) -> int | None:
    unit, found = load_unit(table.heading(ranges)), []
    for column in sorted(set(table.numeric_columns()) - {ranges, counts}):
        words, own = heading_of(table.heading(column)).words, load_unit(table.heading(column))
        is_plain = all(_MEAN.fullmatch(word) or STRESS.vocabulary.fullmatch(word) for word in words)
        if any(map(_MEAN.fullmatch, words)) and is_plain and (own is None or (unit and own.factor_to(unit) == 1)):
            found.append(column)
    return found[0] if len(found) == 1 else None


def _not_negative(table: Table, column: int, values: Floats) -> Floats:
    if np.any(values < 0):
        raise table.bad_cell(int(np.argmax(values < 0)), column, "is below 0. Leave its row out with --skip-rows.")
    return values
