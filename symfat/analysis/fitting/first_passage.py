"""The first-passage law, fitted to observed lives."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from symfat.analysis.arguments import Floats, column, paired, require_between
from symfat.analysis.fitting.newton import Slopes, maximise
from symfat.errors import InputError
from symfat.generated import first_passage as kernels


@dataclass(frozen=True)
class PassageFit:
    distance: float
    drift: float
    diffusion: float
    mean: float
    peclet: float
    log_likelihood: float
    converged: bool

    def distribution(self) -> Any:
        """The fitted law as a frozen `scipy.stats` distribution."""
        from symfat.analysis.distributions import first_passage_time

        return first_passage_time(self.distance, self.drift, self.diffusion)


def fit_first_passage(lives: ArrayLike, distance: float = 1.0) -> PassageFit:
    """Maximum likelihood for complete lives. They fix the mean and the Peclet number; `distance` sets the scale."""
    times = column("lives", paired(lives)[0], positive=True)
    require_between("distance", distance)
    if len(times) < 2 or np.ptp(times) == 0:
        raise InputError("The fit needs at least two different lives; with no scatter the likelihood has no maximum.")

    def objective(logs: Floats) -> Slopes:
        rates = np.exp(logs)

        def total(name: str) -> float:
            return float(np.sum(getattr(kernels, name)(times, distance, *rates)))

        gradient = rates * [total("logpdf_d_drift"), total("logpdf_d_diffusion")]
        mixed = total("logpdf_d_drift_d_diffusion")
        second = np.array([[total("logpdf_d_drift_d_drift"), mixed], [mixed, total("logpdf_d_diffusion_d_diffusion")]])
        return total("logpdf"), gradient, second * np.outer(rates, rates) + np.diag(gradient)

    drift = distance / times.mean()
    best = maximise(objective, np.log([drift, times.var() / kernels.variance(distance, drift, 1.0)]))
    drift, diffusion = map(math.exp, best.point)
    mean = float(kernels.mean(distance, drift))
    return PassageFit(distance, drift, diffusion, mean, distance * drift / diffusion, best.value, best.converged)
