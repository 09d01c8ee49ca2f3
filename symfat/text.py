"""Plain-text tables and lists."""

from collections.abc import Iterable, Sequence


def table(header: Sequence[str], rows: Iterable[Sequence[object]], left: Sequence[int] = (0,)) -> list[str]:
    """Columns are aligned right, apart from those numbered in `left`. No cell is ever cut short."""
    lines = [list(header), *([str(cell) for cell in row] for row in rows)]
    widths = [max(len(line[column]) for line in lines) for column in range(len(header))]
    return [
        "  ".join(cell.ljust(widths[i]) if i in left else cell.rjust(widths[i]) for i, cell in enumerate(line)).rstrip()
        for line in lines
    ]


def listed(items: Iterable[object]) -> str:
    """The items as a sentence lists them: "a, b and c"."""
    *others, last = list(map(str, items)) or [""]
    return f"{', '.join(others)} and {last}" if others else last
