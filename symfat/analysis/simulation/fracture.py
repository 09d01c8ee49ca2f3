"""Poisson nuclei, each growing by a numerically integrated Paris law."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from symfat.analysis.arguments import Floats, column, require_between
from symfat.analysis.simulation.estimates import Estimate, Experiment, at_most

_MOST_NUCLEI = 1e15


@dataclass(frozen=True)
class SimulatedFracture:
    """`broken` is by each time. `longer` is the chance of a crack at least each length at the last time."""

    broken: list[Estimate]
    longer: list[Estimate]


def simulate_two_stage(
    times: ArrayLike,
    lengths: ArrayLike,
    *,
    stress: float,
    s0: float,
    sc: float,
    t0: float,
    tc: float,
    m: float,
    beta: float,
    initial_length: float,
    critical_length: float,
    c: float,
    n: float,
    gamma: float,
    period: float,
    volume_ratio: float = 1.0,
    paths: int = 100_000,
    seed: int = 0,
    confidence: float = 0.99,
) -> SimulatedFracture:
    """Bolotin's premises (2.4), (2.5) and (3.3). `m` is the exponent of the damage rate, alpha / beta."""
    experiment = Experiment(paths, seed, confidence)
    limits, sizes = column("times", times, positive=True), column("lengths", lengths, positive=True)
    positive = {
        "stress": stress,
        "m": m,
        "beta": beta,
        "initial_length": initial_length,
        "c": c,
        "n": n,
        "gamma": gamma,
    }
    for name, value in (
        positive | {"period": period, "volume_ratio": volume_ratio, "sc - s0": sc - s0, "tc - t0": tc - t0}
    ).items():
        require_between(name, value)
    require_between("critical_length", critical_length, initial_length)
    last = require_between("The last time", limits.max(initial=0))
    ages = _ages_at(np.append(sizes, critical_length), initial_length, c * (2 * gamma * stress) ** n / period, n)
    damage_rate = (max(stress - s0, 0) / (sc - s0)) ** m / (tc - t0)
    expected = min(volume_ratio * (damage_rate * max(last - t0, 0)) ** beta, _MOST_NUCLEI)
    broken, longer = np.zeros(len(limits), int), np.zeros(len(sizes), int)
    for size in experiment.batches():
        nuclei = experiment.random.poisson(expected, size)
        # Nuclei are spread evenly over the expected count, and only the earliest matters.
        earliest = expected * experiment.random.beta(1, nuclei[nuclei > 0])
        births = t0 + (earliest / volume_ratio) ** (1 / beta) / (damage_rate or 1.0)
        broken += at_most(births + ages[-1], limits)
        longer += at_most(births, last - ages[:-1])
    return SimulatedFracture([*map(experiment.proportion, broken)], [*map(experiment.proportion, longer)])


def _ages_at(sizes: Floats, initial_length: float, rate_at_unit_length: float, n: float) -> Floats:
    from scipy import integrate

    def slowness(log_length: float) -> float:
        length = math.exp(log_length)
        return float(length / (rate_at_unit_length * math.sqrt(length) ** n))

    start = math.log(initial_length)
    return np.array([integrate.quad(slowness, start, max(math.log(size), start), epsabs=0)[0] for size in sizes])
