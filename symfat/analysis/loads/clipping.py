"""Whether a record's peaks were cut off by the range of the instrument."""

import numpy as np

from symfat.analysis.arguments import Floats

# The record's span is cut into this many bands, and the outermost is compared with its neighbours.
_BANDS, _NEIGHBOURS = 200, 4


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
    return found
