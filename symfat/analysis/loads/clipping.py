"""Whether a record's peaks were cut off by the range of the instrument."""

import numpy as np

from symfat.analysis.arguments import Floats

# The record's span is cut into this many bands, and the outermost is compared with its neighbours.
_BANDS, _NEIGHBOURS = 200, 4
# The share of samples that may lie beyond a clipped level, and the most samples that are searched for a blurred one.
_STRAYS, _MOST_SAMPLES = 0.002, 1_000_000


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
    flat = 2 if len(np.unique((levels - low) // band)) > _BANDS / 4 else 3
    found = []
    for extreme in (low, high):
        places = np.flatnonzero(values < low + band if extreme == low else values > high - band)
        reach = band * (1 + _NEIGHBOURS)
        near = np.count_nonzero(values < low + reach if extreme == low else values > high - reach) - len(places)
        by_chance = 2 if np.all(values[places] == extreme) else 4
        has_a_flat_top = np.any(places[flat - 1 :] - places[: 1 - flat] == flat - 1) if len(places) >= flat else False
        if has_a_flat_top and len(places) > 1.25 * near + by_chance:
            found.append((extreme, len(places)))
        elif blurred := _blurred_level(values, 1 if extreme == high else -1, float(np.diff(levels).min())):
            found.append(blurred)
    return found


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
