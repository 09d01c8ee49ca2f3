"""The likelihood of the random fatigue-limit model, its maximum, and extremes over its confidence region.

A point is (a, log k, sigma^2, g, tau^2). The median limit g is a share of the top stress, and a and k are the log life
and the local slope there, so they hardly move with g. Each boundary is a side of a box, at which the likelihood still
has a slope, so a search lands on it.
"""

import math
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import optimize

from symfat.analysis.arguments import Floats
from symfat.analysis.fitting.specimens import Specimens

NAMES = ("b0", "b1", "sigma", "limit_log_mean", "limit_log_std")
LOWEST = np.array([-np.inf, math.log(0.02), 1e-6, 1e-5, 1e-8])
HIGHEST = np.array([np.inf, math.log(2000), 100.0, 0.999, 1.0])
# What is known of each before any data. It keeps the search's metric finite where they say nothing.
_VAGUE = np.array([10.0, 2.0, 1.0, 0.3, 0.01])
_SMALLEST = 1e-300
_STEP = 1e-6


class LimitLikelihood:
    def __init__(self, specimens: Specimens, kernels: Any) -> None:
        self._kernels, self._failed = kernels, ~specimens.runout
        self._w, self._x = np.log(specimens.cycles), np.log(specimens.stress)
        self._top = float(self._x[self._failed].max())

    def parameters(self, point: Floats) -> Floats:
        """The kernels' own, in the order of NAMES."""
        a, log_slope, variance, share, limit_variance = point
        b1 = -np.exp(log_slope) * (1 - share)
        b0 = a - b1 * (self._top + np.log(1 - share))
        return np.array([b0, b1, np.sqrt(variance), self._top + np.log(share), np.sqrt(limit_variance)])

    def corners(self) -> tuple[Floats, Floats]:
        """The parameters with the least limit and scatters that are searched, and with the greatest."""
        return self.parameters(np.append([0, 0], LOWEST[2:])), self.parameters(np.append([0, 0], HIGHEST[2:]))

    def _rows(self, name: str, part: Any, parameters: Floats) -> tuple[Floats, Floats]:
        """A kernel at some specimens, and its slopes in the parameters."""

        def at(suffix: str, where: Floats) -> Floats:
            return np.asarray(getattr(self._kernels, name + suffix)(self._w[part], self._x[part], *where))

        slopes = np.empty((len(NAMES), int(part.sum())))
        for place, parameter in enumerate(NAMES):
            try:
                slopes[place] = at(f"_d_{parameter}", parameters)
            except ValueError:
                # Near a boundary a slope cancels to nothing, and its kernel refuses.
                step = np.eye(len(NAMES))[place] * (parameters[place] * 1e-3 if place in (2, 4) else _STEP)
                slopes[place] = (at("", parameters + step) - at("", parameters - step)) / (2 * step[place])
        return at("", parameters), slopes

    def scores(self, point: Floats) -> tuple[float, Floats]:
        """The log-likelihood, with the density in cycles, and each specimen's slopes in the point."""
        point = np.clip(point, LOWEST, HIGHEST)
        parameters = self.parameters(point)
        try:
            density, by_density = self._rows("pdf", self._failed, parameters)
            failing, by_failing = self._rows("cdf", ~self._failed, parameters)
        except ValueError:
            density, by_density = np.zeros(len(self._w)), np.zeros((len(NAMES), len(self._w)))
            failing, by_failing = density[:0], by_density[:, :0]
        chances, slopes = np.concatenate([density, 1 - failing]), np.hstack([by_density, -by_failing])
        is_possible = np.concatenate([density > _SMALLEST, failing < 1 - 1e-14])
        chances = np.where(is_possible, chances, _SMALLEST)
        # A complex step gives the Jacobian to the last digit.
        jacobian = np.array([self.parameters(point + 1e-30j * unit).imag * 1e30 for unit in np.eye(len(point))])
        total = np.log(chances).sum() - self._w[self._failed].sum()
        return float(total), jacobian @ (np.where(is_possible, slopes, 0.0) / chances)

    def _start(self, share: float, in_the_limit: float) -> Floats:
        """Least squares for a limit at that share of the lowest failure, with that part of the scatter put in it."""
        x, w = self._x[self._failed] - self._top, self._w[self._failed]
        limit = share * math.exp(x.min())
        excess = np.log((np.exp(x) - limit) / (1 - limit))
        m = max(-float(np.cov(excess, w)[0, 1] / np.var(excess, ddof=1)), 0.5) if np.ptp(x) else 5.0
        a = float(np.mean(w + m * excess))
        variance = max(float(np.var(w + m * excess)), 1e-3)
        leverage = np.mean((m * limit / (np.exp(x) - limit)) ** 2)
        limit_variance = min(in_the_limit * variance / leverage, 0.25)
        return np.array([a, math.log(m / (1 - limit)), (1 - in_the_limit) * variance, limit, limit_variance])

    def maximum(self) -> tuple[Floats, float, bool]:
        """The best of several searches, its value, and whether a new search from there gains nothing."""
        starts = [self._start(*setting) for setting in ((0.8, 0.3), (0.4, 0.05), (0.93, 0.8))]
        point, value = max((self._climb(start) for start in starts), key=lambda found: found[1])
        for _ in range(8):
            before, (point, value) = value, self._climb(point)
            if value - before < 1e-6:
                return point, value, bool(np.all(point < HIGHEST * (1 - 1e-6)) and point[1] > LOWEST[1] + 1e-6)
        return point, value, False

    def _climb(self, start: Floats) -> tuple[Floats, float]:
        search = _Search(self, np.clip(start, LOWEST, HIGHEST))
        search.minimise(
            lambda y: -search.gain(y), np.zeros(len(start)), slopes=lambda y: -search.slopes(y), within=1e-10
        )
        return search.best

    def covariance(self, point: Floats) -> Floats:
        """From differences of the generated gradient. For a maximum inside the box."""
        room = np.minimum(point - LOWEST, HIGHEST - point) / 2
        steps = np.diag(np.minimum(1e-4 / np.sqrt(np.sum(self.scores(point)[1] ** 2, axis=1)), room))
        rises = [(self.scores(point + step)[1] - self.scores(point - step)[1]).sum(axis=1) for step in steps]
        hessian = np.array(rises) / (2 * np.diag(steps))[:, None]
        return np.asarray(np.linalg.pinv(-(hessian + hessian.T) / 2))

    def least(self, quantity: Callable[[Floats], float], best: Floats, deviate: float) -> float:
        """The quantity's least value where the likelihood is within the deviate of the best. NaN if none is found."""
        whole = _Search(self, best)
        found: list[float] = []
        stalled: list[float] = []
        floor = whole.best[1] - deviate**2 / 2

        def along(search: _Search) -> Callable[[Floats], float]:
            return lambda y: quantity(self.parameters(search.point(y)))

        def descend(search: _Search, start: Any) -> tuple[Floats, bool, bool]:
            """Where it ends, whether that is in the region, and whether it has settled."""
            inside = {"type": "ineq", "fun": lambda y: search.value + search.gain(y) - floor, "jac": search.slopes}
            result = search.minimise(lambda y: along(search)(y) / size, start, inside, steps=30)
            return search.point(result.x), search.value + search.gain(result.x) - floor > -1e-3, result.success

        slope = optimize.approx_fprime(np.zeros(len(best)), along(whole), _STEP)
        size = float(np.linalg.norm(slope)) or 1.0
        for reach in (0.5, 0.1):
            start = np.linalg.solve(whole.axes, whole.point(-reach * deviate * slope / size) - best)
            point, is_inside, has_settled = descend(whole, start)
            if is_inside and has_settled:
                found.append(quantity(self.parameters(point)))
            held = point <= 1.01 * np.append([-np.inf] * 2, LOWEST[2:])
            held[4] |= held[3]
            if held.any() or not has_settled:
                # On a side of the box, the slope across it is mostly rounding. The search goes on along that side.
                point, is_inside, has_settled = descend(_Search(self, point, ~held), np.zeros(np.sum(~held)))
                if is_inside:
                    (found if has_settled else stalled).append(quantity(self.parameters(point)))
            if found:
                return min(found + stalled)
        # Two searches that stall at one value have found it too.
        return min(stalled) if len(stalled) == 2 and abs(stalled[0] - stalled[1]) < 0.01 * size else math.nan


class _Search:
    """SciPy's SLSQP, in coordinates in which the likelihood is about round at the origin."""

    def __init__(self, likelihood: LimitLikelihood, origin: Floats, free: Any = slice(None)) -> None:
        self._likelihood, self._origin = likelihood, origin
        self.value, scores = likelihood.scores(origin)
        information = scores[free] @ scores[free].T + np.diag(_VAGUE[free] ** -2)
        scale = np.diag(information) ** -0.5
        sizes, axes = np.linalg.eigh(information * np.outer(scale, scale))
        self.axes = np.zeros((len(origin), len(sizes)))
        self.axes[free] = scale[:, None] * axes / np.sqrt(np.maximum(sizes, 1e-8))
        self.best = origin, self.value
        self._last: tuple[bytes, float, Floats] = (b"", 0.0, origin)

    def point(self, y: Floats) -> Floats:
        return np.asarray(np.clip(self._origin + self.axes @ y, LOWEST, HIGHEST))

    def _at(self, y: Floats) -> tuple[bytes, float, Floats]:
        if y.tobytes() != self._last[0]:
            value, scores = self._likelihood.scores(self.point(y))
            self._last = y.tobytes(), value - self.value, scores.sum(axis=1) @ self.axes
            self.best = max(self.best, (self.point(y), value), key=lambda found: found[1])
        return self._last

    def gain(self, y: Floats) -> float:
        return self._at(y)[1]

    def slopes(self, y: Floats) -> Floats:
        return self._at(y)[2].copy()

    def minimise(
        self,
        objective: Callable[[Floats], float],
        start: Floats,
        *limits: Any,
        slopes: Any = None,
        within: float = 1e-6,
        steps: int = 80,
    ) -> Any:
        lengths = np.linalg.norm(self.axes, axis=1)
        bounded = (lengths > 0) & np.isfinite(LOWEST)
        low, high = ((end - self._origin)[bounded] / lengths[bounded] for end in (LOWEST, HIGHEST))
        box = optimize.LinearConstraint(self.axes[bounded] / lengths[bounded, None], low, high)
        options = {"ftol": within, "maxiter": steps, "eps": _STEP}
        with warnings.catch_warnings(), np.errstate(all="ignore"):
            warnings.simplefilter("ignore", RuntimeWarning)
            return optimize.minimize(
                objective, start, jac=slopes, method="SLSQP", constraints=[box, *limits], options=options
            )
