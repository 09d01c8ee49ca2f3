"""Sampled endurance limits, and sampled strength against sampled stress."""

import math

import numpy as np
from numpy.typing import ArrayLike

from symfat.analysis.arguments import column, require_between
from symfat.analysis.simulation.estimates import Estimate, Experiment, at_most
from symfat.errors import InputError, unknown


def simulate_sn_lives(
    law: str,
    cycles: ArrayLike,
    *,
    stress: float,
    endurance_limit: float,
    base_cycles: float,
    m: float,
    shape: float,
    paths: int = 200_000,
    seed: int = 0,
    confidence: float = 0.99,
) -> list[Estimate]:
    """The fraction broken by each number of cycles, when each specimen draws its own endurance limit at the base."""
    from scipy import stats

    experiment = Experiment(paths, seed, confidence)
    limits = column("cycles", cycles)
    for name, value in {
        "stress": stress,
        "endurance_limit": endurance_limit,
        "base_cycles": base_cycles,
        "m": m,
    }.items():
        require_between(name, value)
    require_between("shape", shape, 1 if law == "loglogistic" else 0)
    laws = {
        "normal": stats.norm(1, shape),
        "lognormal": stats.lognorm(math.sqrt(math.log1p(shape**2))),
        "weibull": stats.weibull_min(shape),
        "loglogistic": stats.fisk(shape),
    }
    if law not in laws:
        raise unknown("law", law, laws)
    broken = np.zeros(len(limits), int)
    for size in experiment.batches():
        own_limits = endurance_limit * laws[law].rvs(size, random_state=experiment.random) / laws[law].mean()
        broken += at_most(base_cycles * (np.maximum(own_limits, 0) / stress) ** m, limits)
    return [*map(experiment.proportion, broken)]


def simulate_stress_strength(
    strength_mean: float,
    strength_std: float,
    stress_mean: float,
    stress_std: float,
    correlation: float = 0.0,
    *,
    paths: int = 1_000_000,
    seed: int = 0,
    confidence: float = 0.99,
) -> Estimate:
    """The fraction of parts whose normal strength is at least their normal stress."""
    experiment = Experiment(paths, seed, confidence)
    if not (strength_std >= 0 and stress_std >= 0 and abs(correlation) <= 1):
        raise InputError("Standard deviations must not be negative, and the correlation must be from -1 to 1.")
    means = column("the two means", [strength_mean, stress_mean])
    shared = correlation * strength_std * stress_std
    covariance = [[strength_std**2, shared], [shared, stress_std**2]]
    pairs = (experiment.random.multivariate_normal(means, covariance, size) for size in experiment.batches())
    return experiment.proportion(sum(int(np.count_nonzero(pair[:, 0] >= pair[:, 1])) for pair in pairs))
