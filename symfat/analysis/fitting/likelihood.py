"""The log-likelihood of S-N specimens, with its gradient and Hessian.

The parameters are (a, log m, log shape), where the log of the median life is a - m x. Both x and life are
logarithms about the data's own centre, so the fit is the same in any units.
"""

import math

import numpy as np

from symfat.analysis.arguments import Floats
from symfat.analysis.fitting.newton import Maximum, Slopes, maximise
from symfat.analysis.laws import Law
from symfat.analysis.specimens import Specimens

_PARAMETERS = ("median", "m", "shape")
_PAIRS = [(i, j) for i in range(3) for j in range(i, 3)]
_SUFFIXES = ["", *(f"_d_{p}" for p in _PARAMETERS), *(f"_d_{_PARAMETERS[i]}_d_{_PARAMETERS[j]}" for i, j in _PAIRS)]
# A life this many e-folds from its median is as good as infinitely far, and still a double.
_FARTHEST = 600.0
# The standard deviation of log life is about this times m / shape.
_SPREAD_FACTOR = {"weibull": 1.28, "loglogistic": 1.81}


class Likelihood:
    """`direction` is 1 if life falls with stress and -1 if it rises. A fourth parameter, if given, bends the line."""

    def __init__(self, specimens: Specimens, law: Law, direction: int = 1) -> None:
        failed = ~specimens.runout
        self.law, self.direction = law, direction
        self.stress = math.exp(np.log(specimens.stress[failed]).mean())
        self.cycles = math.exp(np.log(specimens.cycles[failed]).mean())
        order = np.argsort(specimens.runout, kind="stable")
        self._failures = int(failed.sum())
        self._x = direction * np.log(specimens.stress[order] / self.stress)
        self._y = np.log(specimens.cycles[order] / self.cycles)
        self._span = float(np.ptp(self._x[: self._failures]) or np.ptp(self._x))
        self._groups = [
            (part, [getattr(law, kind + suffix) for suffix in _SUFFIXES])
            for kind, part in (("logpdf", slice(self._failures)), ("logsf", slice(self._failures, None)))
            if len(self._x[part])
        ]

    def __call__(self, point: Floats) -> Slopes:
        m, shape = math.exp(point[1]), math.exp(point[2])
        # Rows of `design` are the slopes of the log median in each parameter.
        design = np.zeros((len(point), len(self._x)))
        design[0], design[1] = 1.0, -m * self._x
        design[3:] = (self._x / self._span) ** 2
        log_median = point[0] + design[1] + point[3:] @ design[3:]
        ratio = np.exp(np.clip(self._y - log_median, -_FARTHEST, _FARTHEST))
        terms = np.empty((len(_SUFFIXES), len(ratio)))
        for part, kernels in self._groups:
            for row, kernel in zip(terms, kernels, strict=True):
                row[part] = kernel(ratio[part], 1.0, m, shape)
        value, by_median, by_m, by_shape, median_median, median_m, median_shape, m_m, m_shape, shape_shape = terms
        # The kernels were given life over its median. That shifts the density, and none of its slopes.
        total = value.sum() - log_median[: self._failures].sum() - self._failures * math.log(self.cycles)
        gradient = design @ by_median
        hessian = (design * (median_median + by_median)) @ design.T
        for place, scale, mixed in ((1, m, median_m), (2, shape, median_shape)):
            cross = scale * (design @ mixed)
            hessian[place] += cross
            hessian[:, place] += cross
        gradient[1:3] += m * by_m.sum(), shape * by_shape.sum()
        both = m * shape * m_shape.sum()
        hessian[1:3, 1:3] += [
            [m * m * m_m.sum() + gradient[1], both],
            [both, shape * shape * shape_shape.sum() + gradient[2]],
        ]
        return float(total), gradient, hessian

    def least_squares(self) -> tuple[float, float, float]:
        """Intercept, m and scatter of a line through the failures, or through everything if they share a level."""
        used = slice(self._failures if np.ptp(self._x[: self._failures]) else None)
        x, y = self._x[used], self._y[used]
        centred = x - x.mean()
        m = -float(centred @ y / (centred @ centred))
        intercept = float(y.mean() + m * x.mean())
        residuals = self._y - intercept + m * self._x
        # A start too narrow for one specimen would put it where the Weibull law's tail is a cliff.
        return intercept, m, max(float(residuals[used].std()), float(residuals.max()) / 4, 1e-6)

    def maximum(self) -> Maximum:
        intercept, m, scatter = self.least_squares()
        m = max(m, 2 * scatter, 0.1 * scatter / self._span)
        shape = scatter / m if self.law.shape_is_variation else _SPREAD_FACTOR[self.law.name] * m / scatter
        return maximise(self, np.array([intercept, math.log(m), math.log(shape)]))
