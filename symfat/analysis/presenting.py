"""What the results' summaries share."""

from collections.abc import Sequence
from typing import Any


def framed(notes: Sequence[str], body: list[str], warnings: Sequence[str]) -> str:
    sections = ["\n".join(notes), *body, "\n".join(f"Warning: {warning}" for warning in warnings)]
    return "\n\n".join(filter(None, sections))


class Readable:
    """A notebook shows it as `str` does."""

    def _repr_pretty_(self, notebook: Any, cycle: bool) -> None:
        notebook.text(str(self))
