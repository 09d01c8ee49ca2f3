"""Printing: tables, JSON and progress. Piped output is plain text."""

import json
import math
import os
import shutil
import sys
import textwrap
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Annotated, Any

import typer
from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeElapsedColumn

from symfat.text import table

_JSON_FORMAT = 1
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON in place of text.")]


def print_json(data: dict[str, Any]) -> None:
    """JSON has no infinity and no NaN, so those become null."""

    def finite(value: Any) -> Any:
        if isinstance(value, dict):
            return {key: finite(item) for key, item in value.items()}
        if isinstance(value, list | tuple):
            return [finite(item) for item in value]
        return None if isinstance(value, float) and not math.isfinite(value) else value

    say(json.dumps(finite({"format": _JSON_FORMAT} | data), indent=2))


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]], left: Sequence[int] = (0,)) -> None:
    for number, line in enumerate(table(header, rows, left)):
        say(line, bold=number == 0)


def say(text: str = "", *, bold: bool = False, colour: str | None = None) -> None:
    """Control characters in users' text are not passed to the terminal."""
    printable = "".join(c if c.isprintable() or c == "\n" else " " for c in text)
    try:
        typer.secho(printable, bold=bold or None, fg=colour)
    except BrokenPipeError:
        # The reader has had enough, as head does. The exit status must still be that of the work.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def aside(text: str) -> None:
    """Print a remark on the run itself to the error stream, so that the results are the same from run to run."""
    print("".join(c if c.isprintable() or c == "\n" else " " for c in text), file=sys.stderr, flush=True)


def paragraph(text: str, indent: int = 0, bold: bool = False) -> None:
    width = min(shutil.get_terminal_size().columns, 110)
    say(
        textwrap.fill(text, width, initial_indent=" " * indent, subsequent_indent=" " * (indent or 2)),
        bold=bold,
    )


@contextmanager
def progress_bar(names_stages: bool = False) -> Iterator[Callable[[str, int, int], None]]:
    """A bar on a terminal, and elsewhere at most a line a stage. It has no thread, since workers are forked."""
    if not sys.stderr.isatty():
        stages: set[str] = set()

        def line(stage: str, done: int, total: int) -> None:
            if names_stages and stage not in stages:
                stages.add(stage)
                print(f"{stage}...", file=sys.stderr, flush=True)

        yield line
        return
    columns = (TextColumn("{task.description}"), BarColumn(), MofNCompleteColumn(), TimeElapsedColumn())
    with Progress(
        *columns,
        console=Console(stderr=True),
        transient=True,
        auto_refresh=False,
        redirect_stdout=False,
    ) as bar:
        task = bar.add_task("Reading", total=None)
        yield lambda stage, done, total: bar.update(task, description=stage, completed=done, total=total, refresh=True)
