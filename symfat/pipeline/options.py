"""The options that the stages share, with their limits."""

from collections.abc import Callable
from typing import TypeAlias

from symfat.codegen.targets import BINDINGS, TARGETS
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


def targets_for(target: str | None, to_write: bool = False) -> list[str]:
    if target in BINDINGS and not to_write:
        raise InputError(
            f"The {target} code calls the {BINDINGS[target][1]} target, so check that one. "
            f"symfat generate --target {target} writes it."
        )
    if target is not None and target not in TARGETS | BINDINGS:
        raise unknown("target", target, [*TARGETS, *(BINDINGS if to_write else ())])
    return [target] if target else list(TARGETS)


def require_time_limit(time_limit: float) -> None:
    """Refuse a time limit that no step could keep to, or that no timer could count."""
    if not 0 < time_limit <= LONGEST_TIME_LIMIT:
        raise InputError(f"The time limit must be above 0 and at most {LONGEST_TIME_LIMIT:,} seconds.")
