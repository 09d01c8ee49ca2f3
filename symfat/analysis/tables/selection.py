"""The options that pick rows, in each form that a caller may give them."""

import re
from collections.abc import Mapping, Sequence

from symfat.errors import InputError

Texts = str | float | Sequence[str | float]
Where = str | Sequence[str] | Mapping[str, str | float]
Rows = str | int | Sequence[int]

_MOST_ROWS = 10_000_000


def as_texts(given: Texts) -> list[str]:
    return [str(given)] if isinstance(given, str | int | float) else [str(item) for item in given]


def as_conditions(where: Where) -> list[tuple[str, str]]:
    if isinstance(where, Mapping):
        return [(str(column), str(value)) for column, value in where.items()]
    for text in as_texts(where):
        if "=" not in text:
            raise InputError(f"--where takes COLUMN=VALUE, such as R=-1, and not {text!r}.")
    return [(column, value) for column, _, value in (text.rpartition("=") for text in as_texts(where))]


def as_row_numbers(rows: Rows) -> set[int]:
    numbers: set[int] = set()
    for part in filter(None, (part.strip() for text in as_texts(rows) for part in text.split(","))):
        span = re.fullmatch(r"(\d{1,9})(?:-(\d{1,9}))?", part, re.ASCII)
        if span is None or not 1 <= int(span[1]) <= int(span[2] or span[1]) <= _MOST_ROWS:
            raise InputError(f"--skip-rows takes row numbers from 1, such as 4,7-9, and not {part!r}.")
        numbers.update(range(int(span[1]), int(span[2] or span[1]) + 1))
    return numbers
