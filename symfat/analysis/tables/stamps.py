"""Dates and times of day, as seconds."""

import datetime
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress

import numpy as np

from symfat.analysis.arguments import Floats
from symfat.analysis.tables.numbers import Cell

_STAMP = re.compile(
    r"(?:(?P<date>\d{1,4}[-./](?:\d{1,2}|[a-z]{3})[-./]\d{1,4})[t ,_]*|(?P<days>\d+) days?,? )?"
    r"(?:(?:(?P<hour>\d{1,4}):)?(?P<minute>\d{1,2}):(?P<second>\d{1,2})(?:[.,:](?P<fraction>\d+))?)?"
    r" ?(?P<half>[ap]m)? ?(?:z|utc|(?P<zone>[+-]\d\d):?(?P<zone_minutes>\d\d)?)?",
    re.IGNORECASE,
)
_ORDERS = ("%Y-%m-%d", "%d-%m-%Y", "%m-%d-%Y", "%d-%m-%y", "%m-%d-%y", "%d-%b-%Y", "%d-%b-%y")
_DAY = 86400


def is_a_stamp(cell: Cell) -> bool:
    found = _STAMP.fullmatch(cell) if isinstance(cell, str) else None
    return found is not None and bool(found["date"] or found["second"])


def has_two_fields(cell: Cell) -> bool:
    """12:30 alone may be hours and minutes, or minutes and seconds."""
    found = _STAMP.fullmatch(str(cell))
    return bool(
        found and found["second"] and not (found["hour"] or found["fraction"] or found["date"] or found["half"])
    )


def readings_of(cells: Sequence[Cell]) -> Iterator[Floats]:
    """Seconds from the first, for each order of day and month that the dates allow."""
    stamps = [found for cell in cells if (found := _STAMP.fullmatch(str(cell)))]
    whole = np.array([_whole_seconds(stamp) for stamp in stamps], np.float64)
    fractions = np.array([float(f"0.{stamp['fraction'] or 0}") for stamp in stamps])
    dates = [re.sub(r"[./]", "-", stamp["date"] or "") for stamp in stamps]
    if not all(dates):
        times = whole - whole[0] + fractions
        # A clock starts again at midnight, or a stopwatch on the hour.
        turn = _DAY if stamps[0]["hour"] else 3600
        yield times + turn * np.concatenate([[0], np.cumsum(np.diff(times) < -turn / 2)])
    for order in _ORDERS if all(dates) else ():
        with suppress(ValueError):
            days = {date: datetime.datetime.strptime(date, order).toordinal() for date in set(dates)}
            yield np.array([days[date] - days[dates[0]] for date in dates]) * _DAY + (whole - whole[0]) + fractions


def _whole_seconds(stamp: re.Match[str]) -> int:
    hour, minute, second = (int(stamp[part] or 0) for part in ("hour", "minute", "second"))
    if stamp["hour"] is None and (stamp["date"] or stamp["half"]) and not stamp["fraction"]:
        hour, minute, second = minute, second, 0
    if stamp["half"]:
        hour = hour % 12 + 12 * (stamp["half"].lower() == "pm")
    zone = int(stamp["zone"] or 0) * 60 + int(stamp["zone_minutes"] or 0) * (-1 if "-" in (stamp["zone"] or "") else 1)
    return int(stamp["days"] or 0) * _DAY + hour * 3600 + (minute - zone) * 60 + second
