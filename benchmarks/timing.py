"""Timing a call, and describing the machine."""

import platform
import re
import time
from collections.abc import Callable
from importlib.metadata import version
from pathlib import Path
from typing import Any

from symfat.parallel import cores


def best_time(
    function: Callable[..., Any], *arguments: Any, budget: float = 0.12, clock: Callable[[], float] = time.perf_counter
) -> float:
    """The fastest of at least two calls after a first, in seconds. Short calls are timed in groups."""
    function(*arguments)
    best, group, rounds, deadline = float("inf"), 1, 0, time.perf_counter() + budget
    while rounds < 2 or time.perf_counter() < deadline:
        start = clock()
        for _ in range(group):
            function(*arguments)
        elapsed = clock() - start
        best, rounds = min(best, elapsed / group), rounds + 1
        group *= 4 if elapsed < 1e-3 else 1
    return best


def machine(*packages: str) -> str:
    info = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", info.read_text()) if info.exists() else None
    versions = ", ".join(f"{name} {version(name)}" for name in packages)
    processor = model[1] if model else platform.processor()
    return f"{processor}, {cores()} cores; Python {platform.python_version()}, {versions}."


def markdown(header: list[str], rows: list[list[str]]) -> str:
    return (
        "\n".join("| " + " | ".join(cells) + " |" for cells in (header, ["---"] + ["--:"] * (len(header) - 1), *rows))
        + "\n"
    )
