"""What the results' summaries share."""

from collections.abc import Iterable, Sequence
from typing import Any


class Caveat(str):
    """A warning that does not point to an unsafe answer. Any other warning is taken to."""


def unsafe_first(warnings: Iterable[str]) -> list[str]:
    """The warnings in their order, but with the caveats last."""
    return sorted(warnings, key=lambda warning: isinstance(warning, Caveat))


def framed(notes: Sequence[str], body: list[str], warnings: Sequence[str]) -> str:
    sections = ["\n".join(notes), *body, "\n".join(f"Warning: {warning}" for warning in warnings)]
    return "\n\n".join(filter(None, sections))


class Readable:
    """A notebook shows it as `str` does."""

    def _repr_pretty_(self, notebook: Any, cycle: bool) -> None:
        notebook.text(str(self))
