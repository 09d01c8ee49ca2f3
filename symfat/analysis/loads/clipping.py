"""Whether a record's peaks were cut off by the range of the instrument."""

import numpy as np
from numpy.typing import NDArray

from symfat.analysis.arguments import Floats

# The record's span is cut into this many bands, and the outermost is compared with its neighbours.
_BANDS, _NEIGHBOURS = 200, 4
# The share of samples that may lie beyond a clipped level, and the most samples that are searched for a blurred one.
_STRAYS, _MOST_SAMPLES = 0.002, 1_000_000
# The fewest samples by which a single noisy peak is told to be flat, and the fewest swings that make a block.
_SHORTEST_PLATEAU, _FEWEST_SWINGS = 10, 8


def clipped_levels(values: Floats) -> list[tuple[float, int]]:
    """The least or the greatest value, or both, if samples pile up there; each with the number of those samples.

    Even a sine, which lingers at its peaks, has fewer samples in the outermost band than in the next four together.
    """
    low, high = float(values.min()), float(values.max())
    levels = np.unique(values[:: max(1, len(values) // 100_000)])
    if len(levels) < 3:
        return []
    # A band is no narrower than a step of the converter.
    band = max((high - low) / _BANDS, float(np.diff(levels).min()) * 0.999)
    # A made-up programme has few levels, and may have two equal samples astride each peak.
    is_varied = len(np.unique((levels - low) // band)) > _BANDS / 4
    found = []
    for sign, extreme in ((-1, low), (1, high)):
        one_pass = _one_pass(values, np.flatnonzero(_beyond(values, extreme, sign, band)))
        if count := _at_the_extreme(one_pass, extreme, sign, band, is_varied):
            found.append((extreme, count * round(len(values) / len(one_pass))))
        elif blurred := _blurred_level(one_pass, sign, float(np.diff(levels).min())):
            found.append((blurred[0], blurred[1] * round(len(values) / len(one_pass))))
        elif count := _on_a_plateau(values, extreme, sign, high - low, band):
            found.append((extreme, count))
    return found


def _beyond(values: Floats, extreme: float, sign: int, depth: float) -> NDArray[np.bool_]:
    """Which samples are within `depth` of the extreme."""
    return values > extreme - depth if sign > 0 else values < extreme + depth


def _one_pass(values: Floats, places: NDArray[np.intp]) -> Floats:
    """One pass of a block that is played again and again, or else the whole record. `places` are at its extreme.

    A peak that recurs is no more evidence than it is once.
    """
    starts = places[np.diff(places, prepend=-2) > 1]
    stride = 1 + len(values) // 10_000
    spread = np.median(np.abs(values[::stride] - np.median(values[::stride])))
    for peaks in range(1, min(len(starts), 9)):
        period = int(np.median(starts[peaks:] - starts[:-peaks]))
        changes = np.abs(values[period::stride] - values[:-period:stride])
        if 2 * period <= len(values) + 1 and np.median(changes) < spread / 10:
            block = values[max(0, min(starts[0] - period // 2, len(values) - period)) :][:period]
            return block if np.count_nonzero(np.diff(block > block.mean())) >= _FEWEST_SWINGS else values
    return values


def _at_the_extreme(values: Floats, extreme: float, sign: int, band: float, is_varied: bool) -> int:
    """The samples in the outermost band, if they are too many."""
    places = np.flatnonzero(_beyond(values, extreme, sign, band))
    near = np.count_nonzero(_beyond(values, extreme, sign, band * (1 + _NEIGHBOURS))) - len(places)
    equal = int(np.count_nonzero(values[places] == extreme))
    # Peaks of a varied load do not agree to the last digit, whether or not the samples between them were kept.
    if is_varied and equal > 1.25 * near + 2:
        return len(places)
    flat = 2 if is_varied else 3
    has_a_flat_top = len(places) >= flat and np.any(places[flat - 1 :] - places[: 1 - flat] == flat - 1)
    by_chance = 2 if equal == len(places) else 4
    return len(places) if has_a_flat_top and len(places) > 1.25 * near + by_chance else 0


def _on_a_plateau(values: Floats, extreme: float, sign: int, span: float, band: float) -> int:
    """The samples at the top of the highest peak, if it is hardly wider at five times their depth.

    A rounded peak is over twice as wide there. A load that rests at its extreme for long, or at either end of the
    record, is left alone.
    """
    top = int(np.argmax(values == extreme))
    for depth in (depth for depth in span * np.array([0.01, 0.02, 0.04]) if depth > band):
        is_high = _beyond(values, extreme, sign, 5 * depth)
        before, after = int(np.argmin(is_high[top::-1])), int(np.argmin(is_high[top:]))
        if not before or not after or np.count_nonzero(is_high) > len(values) / 10:
            break
        peak = values[top - before + 1 : top + after]
        count = int(np.count_nonzero(_beyond(peak, extreme, sign, depth)))
        if count >= _SHORTEST_PLATEAU and len(peak) < 1.25 * count:
            return count
    return 0


def _blurred_level(values: Floats, sign: int, step: float) -> tuple[float, int] | None:
    """A clipped level that noise, stray samples or a trend has moved off the extreme. `step` is the converter's."""
    stride = 1 + len(values) // _MOST_SAMPLES
    # Each column holds four samples in a row.
    runs = sign * np.array([values[start : len(values) - 3 + start : stride] for start in range(4)])
    if runs.shape[1] < 1 / _STRAYS:
        return None
    bottom, top = np.quantile(runs[1], [_STRAYS, 1 - _STRAYS])
    count = _piled_up(runs, top, top - bottom, step) or _flattened(runs, max(3 * step, 1e-4 * (top - bottom)))
    return (sign * float(top), count * stride) if count else None


def _piled_up(runs: Floats, top: float, span: float, step: float) -> int:
    """The samples in a band below `top`, if they outnumber the next bands and are those of many flat peaks."""
    depth = top - runs[1]
    for band in (width for width in span / _BANDS * np.array([1, 2, 4]) if width > 3 * step):
        pile = np.count_nonzero((depth >= 0) & (depth < band))
        near = np.count_nonzero((depth >= band) & (depth < band * (1 + _NEIGHBOURS)))
        # A load that rests at one level, as a machine does when idle, has much of its record there.
        if 1.25 * near + 2 * pile**0.5 < pile < len(depth) / 5 and near > pile / 20:
            is_within = runs > top - band
            peaks = np.count_nonzero(is_within[1] & ~is_within[0])
            if peaks >= 10 and np.count_nonzero(is_within.all(axis=0)) > pile / 10:
                return int(pile)
    return 0


def _flattened(runs: Floats, least_bend: float) -> int:
    """The highest samples that lie on straight lines, if most do. An unclipped load bends most at its peaks."""
    bends = np.abs(runs[0] - 2 * runs[1] + runs[2])
    low, high, peak = np.quantile(runs[1], [0.6, 0.8, 0.99])
    usual = float(np.median(bends[(runs[1] >= low) & (runs[1] <= high)]))
    is_straight = bends[runs[1] >= peak] < usual / 20
    return int(is_straight.sum()) if usual > least_bend and is_straight.sum() > max(10, len(is_straight) / 2) else 0
