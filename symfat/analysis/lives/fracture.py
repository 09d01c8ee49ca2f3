"""Bolotin's time of growth with a threshold, and his sum over a body."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from symfat.analysis.arguments import column
from symfat.errors import InputError
from symfat.generated import two_stage_fracture as kernels


def threshold_growth_time(
    initial_length: ArrayLike,
    stress: ArrayLike,
    c: ArrayLike,
    n: ArrayLike,
    n1: ArrayLike,
    threshold: ArrayLike,
    toughness: ArrayLike,
    gamma: ArrayLike,
    period: ArrayLike,
    length: ArrayLike = math.inf,
) -> Any:
    """Time for a crack to reach `length`, or to become unstable if that is sooner, under Bolotin's (3.6).

    It is 0 at or above the critical stress, and infinite at or below the threshold stress.
    """
    try:
        time = kernels.threshold_growth_time(
            length, initial_length, stress, c, n, n1, threshold, toughness, gamma, period
        )
    except ValueError as refusal:
        raise InputError(f"{refusal}.") from None
    return float(time) if np.ndim(time) == 0 else time


def nucleation_probability(
    time: float,
    volume_ratios: ArrayLike,
    stresses: ArrayLike,
    s0: float,
    sc: float,
    t0: float,
    tc: float,
    alpha: float,
    beta: float,
) -> float:
    """The chance of a nucleus in any element of a body, by Bolotin's (4.1). Volumes are over the reference volume."""
    volumes = column("volume_ratios", volume_ratios, positive=True)
    expected = kernels.expected_nuclei(
        time, column("stresses", stresses, like=volumes), s0, sc, t0, tc, alpha, beta, volumes
    )
    return float(kernels.nucleation_probability(np.sum(expected)))
