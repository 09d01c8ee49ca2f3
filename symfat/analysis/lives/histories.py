"""Time to failure under a sampled history of stress and temperature."""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from symfat.analysis.arguments import Floats, column, require_between
from symfat.errors import InputError
from symfat.generated import damage_summation


def time_to_failure(
    times: ArrayLike,
    stress: ArrayLike,
    temperature: ArrayLike,
    durability: Callable[[Floats, Floats], ArrayLike],
    n: float = 0.0,
) -> float:
    """When the damage reaches 1, or infinity if it has not by the end of the history.

    `durability(stress, temperature)` is the life at constant conditions, for arrays. Each interval counts
    at the mean of its two samples; repeat a time to make a step. `n` = 0 is linear summation.
    """
    from scipy import optimize

    require_between("n", n, -1)
    clock = column("times", times)
    if len(clock) < 2 or np.any(np.diff(clock) < 0):
        raise InputError("times must hold at least two values, in order.")
    histories = (
        column(name, np.full(len(clock), values) if np.ndim(values) == 0 else values, like=clock)
        for name, values in (("stress", stress), ("temperature", temperature))
    )
    lives = np.asarray(durability(*((values[1:] + values[:-1]) / 2 for values in histories)), np.float64)
    lives = np.broadcast_to(lives, len(clock) - 1)
    if not np.all(lives > 0):
        first = np.flatnonzero(~(lives > 0))[0]
        raise InputError(f"durability returned {lives[first]} after time {clock[first]}. It must be positive.")
    elapsed = clock - clock[0]
    harmful = np.isfinite(lives) & (np.diff(elapsed) > 0)
    starts, ends, lives = elapsed[:-1][harmful], elapsed[1:][harmful], lives[harmful]

    def excess(time: float) -> float:
        begun = starts < time
        if not begun.any():
            return -1.0
        return (
            float(
                np.sum(
                    damage_summation.block_damage(time, starts[begun], np.minimum(ends[begun], time), lives[begun], n)
                )
            )
            - 1
        )

    # With n < 0 damage heals, so the first crossing has to be looked for block by block.
    for end in ends if n < 0 else elapsed[-1:]:
        if excess(end) >= 0:
            start = starts[ends == end][0] if n < 0 else 0.0
            return float(clock[0] + optimize.brentq(excess, start, end, xtol=1e-300, rtol=1e-14, maxiter=2000))
    return math.inf
