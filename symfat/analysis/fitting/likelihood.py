"""The log-likelihood of S-N specimens, with its gradient and Hessian.

The parameters are (a, log m, log shape), where the log of the median life is a - m x; a fixed m is left out.
Both x and life are logarithms about the data's own centre, so the fit is the same in any units.
"""

import math

import numpy as np

from symfat.analysis.arguments import Floats
from symfat.analysis.fitting.laws import Law
from symfat.analysis.fitting.newton import Maximum, Slopes, maximise
from symfat.analysis.fitting.specimens import Specimens

_PARAMETERS = ("median", "m", "shape")
_PAIRS = [(i, j) for i in range(3) for j in range(i, 3)]
_SUFFIXES = ["", *(f"_d_{p}" for p in _PARAMETERS), *(f"_d_{_PARAMETERS[i]}_d_{_PARAMETERS[j]}" for i, j in _PAIRS)]
# A life this many e-folds from its median is as good as infinitely far, and still a double.
_FARTHEST = 600.0
# The standard deviation of log life is about this times m / shape.
_SPREAD_FACTOR = {"weibull": 1.28, "loglogistic": 1.81}


class Likelihood:
    """`direction` is 1 if life falls with stress and -1 if it rises. A fourth parameter, if given, bends the line."""

    def __init__(self, specimens: Specimens, law: Law, direction: int = 1, slope: float | None = None) -> None:
        failed = ~specimens.runout
        self.law, self.direction, self.slope = law, direction, slope
        self.stress = math.exp(np.log(specimens.stress[failed]).mean())
        self.cycles = math.exp(np.log(specimens.cycles[failed]).mean())
        order = np.argsort(specimens.runout, kind="stable")
        self._failures = int(failed.sum())
        self._x = direction * np.log(specimens.stress[order] / self.stress)
        self._y = np.log(specimens.cycles[order] / self.cycles)
        self._span = float(np.ptp(self._x[: self._failures]) or np.ptp(self._x) or 1.0)
        self._groups = [
            (part, [getattr(law, kind + suffix) for suffix in _SUFFIXES])
            for kind, part in (("logpdf", slice(self._failures)), ("logsf", slice(self._failures, None)))
            if len(self._x[part])
        ]

    def line(self, point: Floats) -> tuple[float, float, float]:
        """The median life at the data's central stress, m and the shape."""
        return self.cycles * math.exp(point[0]), self.slope or math.exp(point[1]), math.exp(self._whole(point)[2])

    def _whole(self, point: Floats) -> Floats:
        return point if self.slope is None else np.insert(point, 1, math.log(self.slope))

    def _free(self, slopes: Floats) -> Floats:
        """Without the row of a fixed m."""
        return slopes if self.slope is None else np.delete(slopes, 1, axis=0)

    def _terms(self, point: Floats) -> tuple[Floats, Floats, Floats, Floats]:
        """The design, log median and life over median of each specimen, and its kernels in the order of _SUFFIXES."""
        point = self._whole(point)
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
        return design, log_median, ratio, terms

    def __call__(self, point: Floats) -> Slopes:
        (design, log_median, _, terms), (_, m, shape) = self._terms(point), self.line(point)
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
        return float(total), self._free(gradient), self._free(self._free(hessian).T)

    def directions(self, point: Floats) -> Floats:
        """How each log life would move with each parameter, if it kept its place in its distribution."""
        (design, _, ratio, _), (_, m, shape) = self._terms(point), self.line(point)
        by_median, by_m, by_shape = (
            getattr(self.law, f"logsf{suffix}")(ratio, 1.0, m, shape) for suffix in _SUFFIXES[1:4]
        )
        with np.errstate(all="ignore"):
            design[1:3] += m * by_m / by_median, shape * by_shape / by_median
        return self._free(design)

    def local_parameter(self, point: Floats, directions: Floats) -> tuple[Floats, Floats]:
        """The log-likelihood's slope as the lives move in those directions, but for sign and shift; its Jacobian."""
        (design, _, _, terms), (_, m, shape) = self._terms(point), self.line(point)
        by_median, (median_median, median_m, median_shape) = terms[1], terms[4:7]
        slopes = design * (median_median + by_median)
        slopes[1:3] += m * median_m, shape * median_shape
        return directions @ by_median, directions @ self._free(slopes).T

    def least_squares(self) -> tuple[float, float, float]:
        """Intercept, m and scatter of a line through the failures, or through everything if they share a level."""
        used = slice(self._failures if self.slope or np.ptp(self._x[: self._failures]) else None)
        x, y = self._x[used], self._y[used]
        centred = x - x.mean()
        m = self.slope or -float(centred @ y / (centred @ centred))
        intercept = float(y.mean() + m * x.mean())
        residuals = self._y - intercept + m * self._x
        # A start too narrow for one specimen would put it where the Weibull law's tail is a cliff.
        return intercept, m, max(float(residuals[used].std()), float(residuals.max()) / 4, 1e-6)

    def maximum(self) -> Maximum:
        intercept, m, scatter = self.least_squares()
        m = self.slope or max(m, 2 * scatter, 0.1 * scatter / self._span)
        shape = scatter / m if self.law.shape_is_variation else _SPREAD_FACTOR[self.law.name] * m / scatter
        return maximise(self, self._free(np.array([intercept, math.log(m), math.log(shape)])))
