"""How accurate an open form has to be, and whether each one in a value was certified."""

from collections.abc import Iterator
from contextlib import contextmanager

from flint import ctx

_SPARE_BITS = 56
_estimates: list[None] = []


def goal() -> int:
    """In bits. The rest of the working precision absorbs the roundings."""
    return max(int(ctx.prec) - _SPARE_BITS, 30)


def note_an_estimate() -> None:
    _estimates[:] = [None]


@contextmanager
def estimates() -> Iterator[list[None]]:
    """The list is not empty once a ball's radius has been estimated and not proved."""
    _estimates.clear()
    yield _estimates
