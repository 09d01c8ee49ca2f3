"""Dates and times of day, as seconds."""

import datetime
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from symfat.analysis.arguments import Floats
from symfat.analysis.tables.numbers import Cell

_STAMP = re.compile(
    r"(?:(?P<date>\d{1,4}[-./](?:\d{1,2}|[a-z]{3})[-./]\d{1,4}|\d{1,2} [a-z]{3} \d{4})[t ,_]*|"
    r"(?P<days>\d+) days?,? )?"
    r"(?:(?:(?P<hour>\d{1,4}):)?(?P<minute>\d{1,2}):(?P<second>\d{1,2})(?:[.,:](?P<fraction>\d+))?)?"
    r" ?(?P<half>[ap]m)? ?(?:z|utc|(?P<zone>[+-]\d\d):?(?P<zone_minutes>\d\d)?)?",
    re.IGNORECASE,
)
_ORDERS = ("%Y-%m-%d", "%d-%m-%Y", "%m-%d-%Y", "%d-%m-%y", "%m-%d-%y", "%d-%b-%Y", "%d-%b-%y")
_DAY = 86400
_DIGITS_TO_ZERO = bytes.maketrans(b"123456789", b"0" * 9)


def _parsed(cell: Cell) -> re.Match[str] | None:
    found = _STAMP.fullmatch(cell) if isinstance(cell, str) else None
    return found if found and (found["date"] or found["second"]) else None


def is_a_stamp(cell: Cell) -> bool:
    return _parsed(cell) is not None


def has_two_fields(cell: Cell) -> bool:
    """12:30 alone may be hours and minutes, or minutes and seconds."""
    found = _STAMP.fullmatch(str(cell))
    return bool(
        found and found["second"] and not (found["hour"] or found["fraction"] or found["date"] or found["half"])
    )


@dataclass(frozen=True)
class Stamps:
    """A column of stamps. `clock` is the time of day in seconds, or NaN for a cell that is no stamp.

    `dates` has each date as it was written, with the number of consecutive rows that bear it.
    """

    clock: Floats
    dates: list[tuple[str, int]]

    @classmethod
    def of(cls, cells: Sequence[Cell]) -> "Stamps":
        return cls.of_bytes(np.array([str(cell).encode() if is_a_stamp(cell) else b"?" for cell in cells], "S"))

    @classmethod
    def of_bytes(cls, cells: NDArray[np.bytes_]) -> "Stamps":
        """Cells that differ in their digits alone have their fields in the same places, so they are read together."""
        width = max(int(np.strings.str_len(cells).max(initial=0)), 1)
        characters = cells.astype(f"S{width}").view(np.uint8).reshape(len(cells), width)
        shapes = np.frombuffer(characters.tobytes().translate(_DIGITS_TO_ZERO), f"S{width}")
        clock, dates = np.full(len(cells), np.nan), np.zeros(len(cells), "S13")
        unread = np.arange(len(cells))
        while len(unread):
            is_alike = shapes[unread] == shapes[unread[0]]
            alike, unread = unread[is_alike], unread[~is_alike]
            if stamp := _parsed(shapes[alike[0]].decode("latin-1").rstrip()):
                clock[alike] = _clock(stamp, own := characters[alike])
                if stamp["date"]:
                    dates[alike] = own[:, : stamp.end("date")].copy().view(f"S{stamp.end('date')}")[:, 0]
        return cls(clock, _runs(dates))

    @classmethod
    def of_times(cls, times: NDArray[Any]) -> "Stamps":
        """From NumPy's datetimes or timedeltas."""
        if times.dtype.kind == "m":
            return cls(times / np.timedelta64(1, "s"), [("", len(times))])
        days = times.astype("datetime64[D]")
        return cls((times - days) / np.timedelta64(1, "s"), _runs(days))

    def readings(self, has_hours: bool) -> Iterator[Floats]:
        """Seconds from the first, for each order of day and month that the dates allow."""
        times = self.clock - self.clock[0]
        dates = [re.sub(r"[./ ]", "-", date) for date, _ in self.dates]
        if not all(dates):
            # A clock starts again at midnight, or a stopwatch on the hour.
            turn = _DAY if has_hours else 3600
            yield times + turn * np.concatenate([[0], np.cumsum(np.diff(times) < -turn / 2)])
            return
        for order in _ORDERS:
            with suppress(ValueError):
                days = np.array([datetime.datetime.strptime(date, order).toordinal() for date in dates])
                yield times + np.repeat((days - days[0]) * _DAY, [rows for _, rows in self.dates])


def has_hours(cell: Cell) -> bool:
    found = _parsed(cell)
    return bool(found and found["hour"])


def _runs(dates: NDArray[Any]) -> list[tuple[str, int]]:
    starts = np.flatnonzero(np.concatenate([[len(dates) > 0], dates[1:] != dates[:-1]]))
    return list(zip(dates[starts].astype(str).tolist(), np.diff(starts, append=len(dates)).tolist(), strict=True))


def _clock(stamp: re.Match[str], characters: NDArray[np.uint8]) -> Floats:
    """Seconds for each row of `characters`, all of which have the shape of `stamp`."""

    def field(name: str) -> Floats:
        start, end = stamp.span(name)
        digits = characters[:, start + (name == "zone") : end] if stamp[name] else characters[:, :0]
        return np.asarray((digits - ord("0")) @ 10.0 ** np.arange(digits.shape[1])[::-1])

    hour, minute, second = map(field, ("hour", "minute", "second"))
    if stamp["hour"] is None and (stamp["date"] or stamp["half"]) and not stamp["fraction"]:
        hour, minute, second = minute, second, np.zeros_like(second)
    if stamp["half"]:
        hour = hour % 12 + 12 * (stamp["half"].lower() == "pm")
    zone = (field("zone") * 60 + field("zone_minutes")) * (-1 if "-" in (stamp["zone"] or "") else 1)
    fraction = field("fraction") / 10.0 ** len(stamp["fraction"] or "")
    return field("days") * _DAY + hour * 3600 + (minute - zone) * 60 + second + fraction
