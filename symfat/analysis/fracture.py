"""Bolotin's model where it takes a quadrature or a sum."""

import math

import numpy as np
from numpy.typing import ArrayLike

from symfat.analysis.arguments import column, require_between
from symfat.errors import InputError
from symfat.generated import two_stage_fracture as kernels


def threshold_growth_time(
    initial_length: float,
    stress: float,
    c: float,
    n: float,
    n1: float,
    threshold: float,
    toughness: float,
    gamma: float,
    period: float,
    length: float = math.inf,
) -> float:
    """Time for a crack to reach `length`, or to become unstable if that is sooner, under Bolotin's (3.6).

    It is 0 at or above the critical stress, and infinite at or below the threshold stress.
    """
    from scipy import integrate

    def rate(size: float) -> float:
        return float(kernels.threshold_growth_rate(size, stress, c, n, n1, threshold, toughness, gamma, period))

    if not length >= initial_length:
        raise InputError(f"length, {length}, must be at least initial_length, {initial_length}.")
    first_rate = rate(require_between("initial_length", initial_length))
    if math.isnan(first_rate):
        return math.nan
    if length == initial_length or stress >= kernels.critical_stress(toughness, initial_length, gamma):
        return 0.0
    if first_rate == 0 or stress <= kernels.threshold_stress(threshold, initial_length, gamma):
        return math.inf
    end = min(length, float(kernels.critical_length(toughness, stress, gamma)))
    # The integrand has a pole at the size that just stays dormant, so distance from it is the variable.
    dormant = float(kernels.critical_length(threshold, 2 * stress, gamma)) if threshold else 0.0
    ends = (math.log(max(size - dormant, math.ulp(size))) for size in (initial_length, end))
    value, *_ = integrate.quad(
        lambda y: math.exp(y) / max(rate(dormant + math.exp(y)), first_rate),
        *ends,
        epsabs=0,
        epsrel=1e-12,
        limit=200,
        full_output=1,
    )
    return float(value)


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
