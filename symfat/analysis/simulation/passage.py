"""Diffusion paths toward a level, and crack growth cycle by cycle."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from symfat.analysis.arguments import Floats, column, require_between
from symfat.analysis.simulation.estimates import Estimate, Experiment, Moments, at_most
from symfat.errors import InputError

_STEPS_PER_SPREAD = 40


@dataclass(frozen=True)
class SimulatedPassage:
    reached: list[Estimate]
    mean: Estimate
    variance: Estimate


@dataclass(frozen=True)
class SimulatedGrowth:
    """The fall of length ** (1 - n / 2): its mean and its variance, per unit time."""

    drift: Estimate
    diffusion: Estimate


def simulate_first_passage(
    times: ArrayLike,
    distance: float,
    drift: float,
    diffusion: float,
    *,
    paths: int = 20_000,
    seed: int = 0,
    confidence: float = 0.99,
) -> SimulatedPassage:
    """The chance that Smolsky's process (1.3) has `reached` the level by each time, and that time's moments."""
    experiment = Experiment(paths, seed, confidence)
    limits = column("times", times, positive=True)
    for name, value in (("distance", distance), ("drift", drift), ("diffusion", diffusion)):
        require_between(name, value)
    reached, moments = np.zeros(len(limits), int), Moments()
    for size in experiment.batches():
        passages = _passage_times(size, distance, drift, diffusion, limits, experiment.random)
        reached += at_most(passages, limits)
        moments.add(passages)
    return SimulatedPassage(
        [*map(experiment.proportion, reached)], experiment.mean(moments), experiment.mean(moments, 2)
    )


def _passage_times(
    size: int, distance: float, drift: float, diffusion: float, stops: Floats, random: np.random.Generator
) -> Floats:
    """Steps land on `stops`, where the bridge makes the count exact whatever their length."""
    positions, passages, now = np.full(size, float(distance)), [], 0.0
    earliest = min(distance / drift, distance**2 / diffusion / 20)
    fineness = _STEPS_PER_SPREAD * max(1.0, math.sqrt(distance * drift / diffusion))
    while positions.size:
        # While every path is far from the level, one long step is as good as many.
        nearest = float(positions.min())
        safe = min(nearest / drift / 4, nearest**2 / diffusion / 100)
        later = min(now + max(max(now, earliest) / fineness, safe), stops[stops > now].min(initial=math.inf))
        step = later - now
        moved = positions - drift * step + math.sqrt(diffusion * step) * random.standard_normal(positions.size)
        # A Brownian bridge between two points above the level may have touched it on the way.
        touched = random.random(positions.size) < np.exp(-2 * positions * np.maximum(moved, 0) / (diffusion * step))
        passages.append(np.full(np.count_nonzero(touched), now + step / 2))
        positions, now = moved[~touched], later
    return np.concatenate(passages)


def simulate_paris_cycles(
    cycles: int,
    *,
    initial_length: float,
    stress_std: float,
    c: float,
    n: float,
    gamma: float,
    period: float,
    correlation: float = 0.0,
    paths: int = 5000,
    seed: int = 0,
    confidence: float = 0.99,
) -> SimulatedGrowth:
    """Paris growth under Rayleigh amplitudes. `correlation` is that of the load's envelope from cycle to cycle."""
    experiment = Experiment(paths, seed, confidence)
    if not isinstance(cycles, int | np.integer) or cycles < 1:
        raise InputError(f"cycles must be a whole number from 1 up, not {cycles}.")
    for name, value in {
        "initial_length": initial_length,
        "stress_std": stress_std,
        "c": c,
        "gamma": gamma,
        "period": period,
    }.items():
        require_between(name, value)
    require_between("n", n, 2)
    renewal = math.sqrt(1 - require_between("correlation", correlation, -1, 1) ** 2)
    falls = Moments()
    for size in experiment.batches():
        lengths = np.full(size, float(initial_length))
        envelope = experiment.random.standard_normal((2, size))
        with np.errstate(over="ignore"):
            for _ in range(cycles):
                lengths += c * (2 * gamma * stress_std * np.hypot(*envelope) * np.sqrt(lengths)) ** n
                envelope = correlation * envelope + renewal * experiment.random.standard_normal((2, size))
        if not np.all(np.isfinite(lengths)):
            raise InputError("A crack ran away before the last cycle. Simulate fewer cycles.")
        falls.add(initial_length ** (1 - n / 2) - lengths ** (1 - n / 2))
    return SimulatedGrowth(*(experiment.mean(falls, order, 1 / (cycles * period)) for order in (1, 2)))
