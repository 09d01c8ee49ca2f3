"""Figures in one style, drawn without a display and saved with symfat's mark."""

import io
import os
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.figure import Figure

from symfat.errors import InputError
from symfat.files import MARK, write_generated

# Okabe and Ito's colours. Lines also differ by dash, so that a figure reads without colour.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#000000", "#CC79A7", "#E69F00")
DASHES = ("-", "--", "-.", ":")
_METADATA: dict[str, dict[str, str | None]] = {
    "png": {"Software": MARK},
    "svg": {"Title": MARK, "Date": None, "Creator": None, "Format": None, "Type": None},
    "pdf": {"Creator": MARK, "CreationDate": None},
}


def new_figure(columns: int = 1, width: float = 5.2, height: float = 3.7) -> tuple[Figure, list[Any]]:
    figure = Figure(figsize=(width * columns, height), layout="constrained")
    panels = [figure.add_subplot(1, columns, column + 1) for column in range(columns)]
    for panel in panels:
        panel.grid(alpha=0.25)
    return figure, panels


def line_style(index: int) -> dict[str, str]:
    return {"color": COLOURS[index % len(COLOURS)], "linestyle": DASHES[index % len(DASHES)]}


def literal(text: str) -> str:
    """Users' text, which Matplotlib must not read as mathematics."""
    return text.replace("$", r"\$")


def rendered(figure: Figure, format: str) -> bytes:
    buffer = io.BytesIO()
    with matplotlib.rc_context({"svg.hashsalt": "symfat"}):
        figure.savefig(buffer, format=format, dpi=150, metadata=_METADATA[format])
    return buffer.getvalue()


def picture_format(path: str | os.PathLike[str]) -> str:
    format = Path(path).suffix.lower().lstrip(".")
    if format not in _METADATA:
        raise InputError(f"Cannot tell what kind of picture {path} should be. End its name in .png, .svg or .pdf.")
    return format


def save(figure: Figure, path: str | os.PathLike[str]) -> None:
    write_generated({Path(path): rendered(figure, picture_format(path))})
