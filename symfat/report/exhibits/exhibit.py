"""A figure or a table, with its caption."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from symfat.plotting import new_figure, rendered


@dataclass(frozen=True)
class Exhibit:
    """It has either a `picture`, in SVG, or `rows`, of which the first is the header."""

    title: str
    caption: str
    picture: bytes = b""
    rows: Sequence[Sequence[str]] = ()


def panel(xlabel: str, ylabel: str, **settings: Any) -> Any:
    axes = new_figure(width=4.6, height=3.4)[1][0]
    axes.set(xlabel=xlabel, ylabel=ylabel, **settings)
    return axes


def drawn(axes: Any, title: str, caption: str, **legend: Any) -> Exhibit:
    axes.legend(fontsize=9, **legend)
    return Exhibit(title, caption, rendered(axes.figure, "svg"))
