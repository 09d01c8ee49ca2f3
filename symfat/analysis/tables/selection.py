"""The options that pick rows, in each form that a caller may give them."""

import re
from bisect import bisect_right
from collections.abc import Iterable, Mapping, Sequence

from symfat.errors import InputError

Texts = str | float | Sequence[str | float]
Where = str | Sequence[str] | Mapping[str, str | float]
Rows = str | int | Sequence[int]


class RowNumbers:
    """A set of row numbers, kept as spans so that a long range costs nothing."""

    def __init__(self, spans: Iterable[range]) -> None:
        self.spans: list[range] = []
        for span in sorted(spans, key=lambda span: span.start):
            if self.spans and span.start <= self.spans[-1].stop:
                self.spans[-1] = range(self.spans[-1].start, max(span.stop, self.spans[-1].stop))
            else:
                self.spans.append(span)

    def __bool__(self) -> bool:
        return bool(self.spans)

    def __contains__(self, number: int) -> bool:
        place = bisect_right(self.spans, number, key=lambda span: span.start)
        return place > 0 and number in self.spans[place - 1]

    def blanked(self, text: str, first_row: int) -> str:
        """The text, which begins at `first_row`, with these rows emptied. The others keep their numbers."""
        end = first_row + text.count("\n") + 1
        if not (spans := [span for span in self.spans if span.start < end and span.stop > first_row]):
            return text
        lines = text.split("\n")
        for span in spans:
            low, high = max(span.start, first_row) - first_row, min(span.stop, end) - first_row
            lines[low:high] = [""] * (high - low)
        return "\n".join(lines)


def as_texts(given: Texts) -> list[str]:
    return [str(given)] if isinstance(given, str | int | float) else [str(item) for item in given]


def as_conditions(where: Where) -> list[tuple[str, str]]:
    if isinstance(where, Mapping):
        return [(str(column), str(value)) for column, value in where.items()]
    for text in as_texts(where):
        if "=" not in text:
            raise InputError(f"--where takes COLUMN=VALUE, such as R=-1, and not {text!r}.")
    return [(column, value) for column, _, value in (text.rpartition("=") for text in as_texts(where))]


def as_row_numbers(rows: Rows) -> RowNumbers:
    spans = []
    for part in filter(None, (part.strip() for text in as_texts(rows) for part in text.split(","))):
        span = re.fullmatch(r"(\d{1,9})(?:-(\d{1,9}))?", part, re.ASCII)
        if span is None or not 1 <= int(span[1]) <= int(span[2] or span[1]):
            raise InputError(f"--skip-rows takes row numbers from 1, such as 4,7-9, and not {part!r}.")
        spans.append(range(int(span[1]), int(span[2] or span[1]) + 1))
    return RowNumbers(spans)
