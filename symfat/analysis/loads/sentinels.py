"""Numbers that loggers and laboratories write for a value that they do not have."""

import re

import numpy as np

from symfat.analysis.arguments import Floats

_NINES = re.compile(r"9{2,}(\.(9+|25))?|8{4,}|7{4,}|6999|7999")
_LIMITS = (32767.0, 32768.0, 65535.0, 2147483647.0, 2147483648.0)
# In robust standard deviations. A Gaussian load never comes near it.
_FAR = 12


def is_a_sentinel(value: float) -> bool:
    return abs(value) in _LIMITS or abs(value) > 1e29 or _NINES.fullmatch(f"{abs(value):.12g}") is not None


def outliers(values: Floats) -> Floats:
    """The distinct values that lie far from the bulk, farthest first."""
    sample = values[:: max(1, len(values) // 100_000)]
    ordinary = np.array([not is_a_sentinel(x) for x in (sample.min(), sample.max())])
    # A long dropout would otherwise be part of the bulk.
    bulk = sample[~np.isin(sample, np.array([sample.min(), sample.max()])[~ordinary])]
    if len(bulk) < 8:
        return values[:0]
    low, centre, high = np.percentile(bulk, [2.5, 50, 97.5])
    far = np.unique(values[np.abs(values - centre) > _FAR * (high - low) / 4]) if high > low else values[:0]
    return far[np.argsort(-np.abs(far - centre))]


def repeated_extremes(values: Floats) -> Floats:
    """The least or the greatest value, if it recurs, and is a code or stands clear of the next."""
    found = []
    for extreme in (values.min(), values.max()):
        others = values[values != extreme]
        is_clear = np.abs(others - extreme).min() > others.std() / 2 > 0 and len(others) > 0.8 * len(values)
        if len(values) - len(others) > 1 and (is_clear or is_a_sentinel(extreme)):
            found.append(extreme)
    return np.array(found)
