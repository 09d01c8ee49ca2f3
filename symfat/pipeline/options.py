"""The options that the stages share, with their limits."""

from collections.abc import Callable
from typing import TypeAlias

from symfat.codegen.targets import TARGETS
from symfat.errors import InputError, unknown

DEFAULT_OUT = "symfat-out"
DEFAULT_POINTS = 200
MOST_POINTS = 1_000_000
MOST_DIGITS = 10_000
LONGEST_TIME_LIMIT = 86_400

# Told what is being done, and how many of how many pieces are finished.
Progress: TypeAlias = Callable[[str, int, int], None]


def silent(stage: str, done: int, total: int) -> None:
    pass


def require_count(name: str, value: int, most: int) -> None:
    if not hasattr(value, "__index__") or not 1 <= value <= most:
        raise InputError(f"{name} must be a whole number from 1 to {most:,}, not {value}.")


def targets_for(target: str | None) -> list[str]:
    if target is not None and target not in TARGETS:
        raise unknown("target", target, TARGETS)
    return [target] if target else list(TARGETS)
