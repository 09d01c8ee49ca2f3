"""Coordinates for a kernel's error plot. There are some two hundred, too many to draw with Matplotlib in a run."""

import math
from dataclasses import dataclass

_LEFT, _RIGHT, _TOP, _BOTTOM = 58, 392, 30, 200
_FLOOR, _CEILING = -17, 0
# Decades between two ticks.
_STEPS = (1, 2, 5, 10, 20, 50, 100, 150)


@dataclass(frozen=True)
class Layout:
    marks: dict[str, list[tuple[int, int]]]
    across: list[tuple[int, str]]
    up: list[tuple[int, str]]


def layout(errors: dict[str, list[tuple[float, float]]]) -> Layout:
    """`errors` has, for each implementation, pairs of the exact value and the relative error."""
    sizes = [math.log10(abs(value)) for pairs in errors.values() for value, _ in pairs] or [0.0]
    step = next((s for s in _STEPS if math.ceil(max(sizes) / s) - math.floor(min(sizes) / s) <= 5), _STEPS[-1])
    low = step * math.floor(min(sizes) / step)
    high = max(step * math.ceil(max(sizes) / step), low + step)

    def x(decade: float) -> int:
        return round(_LEFT + (decade - low) / (high - low) * (_RIGHT - _LEFT))

    def y(decade: float) -> int:
        return round(_BOTTOM - (min(max(decade, _FLOOR), _CEILING) - _FLOOR) / (_CEILING - _FLOOR) * (_BOTTOM - _TOP))

    marks = {
        name: sorted({(x(math.log10(abs(value))), y(math.log10(error) if error else _FLOOR)) for value, error in pairs})
        for name, pairs in errors.items()
    }
    across = [(x(decade), f"1e{decade}" if decade else "1") for decade in range(low, high + 1, step)]
    return Layout(marks, across, [(y(decade), f"1e{decade}" if decade else "≥ 1") for decade in range(0, _FLOOR, -4)])
