"""Running totals, and the confidence intervals that come from them."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import special

from symfat.analysis.arguments import Floats, require_between
from symfat.errors import InputError

_MOST_PATHS = 10**10


@dataclass(frozen=True)
class Estimate:
    """A simulated value and its confidence interval. ``x in estimate`` asks whether the interval holds x."""

    value: float
    low: float
    high: float

    def __contains__(self, value: float) -> bool:
        return bool(self.low <= value <= self.high)


class Experiment:
    def __init__(self, paths: int, seed: int, confidence: float) -> None:
        if not isinstance(paths, int | np.integer) or not 2 <= paths <= _MOST_PATHS:
            raise InputError(f"The number of paths must be a whole number from 2 to {_MOST_PATHS:,}, not {paths}.")
        if not isinstance(seed, int | np.integer) or seed < 0:
            raise InputError(f"The seed must be a whole number from 0 up, not {seed}.")
        self.paths = int(paths)
        self.random = np.random.default_rng(seed)
        self._tail = (1 - require_between("The confidence", confidence, 0, 1)) / 2

    def batches(self, size: int = 1 << 16) -> Iterator[int]:
        for start in range(0, self.paths, size):
            yield min(size, self.paths - start)

    def proportion(self, hits: int, trials: int | None = None) -> Estimate:
        """Clopper and Pearson's interval, which also holds when there is no hit."""
        trials = self.paths if trials is None else trials
        low = special.betaincinv(hits, trials - hits + 1, self._tail) if hits else 0.0
        high = special.betaincinv(hits + 1, trials - hits, 1 - self._tail) if hits < trials else 1.0
        return Estimate(float(hits / trials) if trials else math.nan, float(low), float(high))

    def mean(self, totals: "Moments", order: int = 1, scale: float = 1.0) -> Estimate:
        """The mean if `order` is 1, else the variance, with a normal interval."""
        offset, second, third, fourth = totals.sums / self.paths
        variance = second - offset**2
        value, spread = totals.origin + offset, variance
        if order == 2:
            value = variance * self.paths / (self.paths - 1)
            spread = fourth - 4 * offset * third + 6 * offset**2 * second - 3 * offset**4 - variance**2
        margin = -special.ndtri(self._tail) * math.sqrt(max(spread, 0) / (self.paths - 1))
        return Estimate(*(float(scale * x) for x in (value, value - margin, value + margin)))


class Moments:
    """Sums of powers about the first batch's mean, so that a variance does not cancel."""

    def __init__(self) -> None:
        self.origin = math.nan
        self.sums = np.zeros(4)

    def add(self, values: Floats) -> None:
        self.origin = float(values.mean()) if math.isnan(self.origin) else self.origin
        self.sums += [np.sum((values - self.origin) ** power) for power in range(1, 5)]


def at_most(values: Floats, limits: Floats) -> np.ndarray[tuple[int, ...], np.dtype[np.intp]]:
    """How many of `values` are at or below each limit."""
    return np.searchsorted(np.sort(values), limits, side="right")
