"""Wald and profile-likelihood bounds on a positive quantity that depends on the fitted parameters."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from symfat.analysis.arguments import Floats
from symfat.analysis.fitting.newton import Maximum, Objective, Slopes, maximise

_STEP = 1e-4
_MOST_PROFILE_STEPS, _MOST_SECANT_STEPS = 60, 20
# A bound this many e-folds from the estimate is reported as none.
_UNBOUNDED = 30.0
_DEVIATE_TOLERANCE = 1e-7
# Nearer the estimate than this, the correction to the root is 0 / 0.
_LEAST_ROOT = 0.02

# The canonical parameter of the tangent exponential model at a point, and its Jacobian.
LocalParameter = Callable[[Floats], tuple[Floats, Floats]]


@dataclass(frozen=True)
class Quantity:
    """`logarithm` of the parameters must be monotone in the one numbered `pivot`, and is quicker if linear."""

    logarithm: Callable[[Floats], float]
    pivot: int
    is_linear: bool = True


def _differences(function: Callable[[Floats], float], point: Floats) -> Slopes:
    """Central differences of a quantity, which is cheap and smooth. The likelihood's own are generated."""
    steps = _STEP * np.eye(len(point))
    value = function(point)
    ahead, behind = (np.array([function(point + sign * step) for step in steps]) for sign in (1, -1))
    hessian = np.diag(ahead - 2 * value + behind)
    for i, j in zip(*np.triu_indices(len(point), 1), strict=True):
        hessian[i, j] = hessian[j, i] = function(point + steps[i] + steps[j]) - ahead[i] - ahead[j] + value
    return value, (ahead - behind) / (2 * _STEP), hessian / _STEP**2


def standard_error(quantity: Quantity, best: Maximum) -> float:
    """Of the quantity's logarithm, by the delta method."""
    gradient = _differences(quantity.logarithm, best.point)[1]
    return math.sqrt(gradient @ np.linalg.solve(-best.hessian, gradient))


def wald_bound(quantity: Quantity, best: Maximum, deviate: float) -> float:
    return math.exp(min(quantity.logarithm(best.point) + deviate * standard_error(quantity, best), 700))


def profile_bound(
    quantity: Quantity, likelihood: Objective, best: Maximum, deviate: float, local: LocalParameter | None = None
) -> float:
    """Where the signed root of the likelihood ratio is `deviate`; else 0 or infinity. With `local`, it is corrected."""
    centre, direction = quantity.logarithm(best.point), math.copysign(1.0, deviate)
    free = np.delete(best.point, quantity.pivot)
    inside, outside = (0.0, 0.0), (math.inf, math.inf)
    distance = min(abs(deviate) * standard_error(quantity, best), 1.0)
    for _ in range(_MOST_PROFILE_STEPS):
        holding = _Holding(quantity, centre + direction * distance, likelihood, best.point[quantity.pivot])
        held = maximise(holding, free)
        root = plain = math.sqrt(2 * max(best.value - held.value, 0.0))
        if local is not None and held.converged and plain > _LEAST_ROOT:
            root = _corrected(plain, local, best, held, holding)
        if abs(root - abs(deviate)) < _DEVIATE_TOLERANCE or outside[0] - inside[0] < 1e-10 * distance:
            return math.exp(centre + direction * distance)
        if root < abs(deviate):
            inside, free = (distance, root), held.point
        else:
            outside = (distance, root)
        if inside[0] > _UNBOUNDED:
            break
        distance = _next_distance(inside, outside, (distance, root), abs(deviate))
    return math.inf if direction > 0 else 0.0


def _corrected(root: float, local: LocalParameter, best: Maximum, held: Maximum, holding: "_Holding") -> float:
    """Barndorff-Nielsen's r*, in the form of Fraser, Reid and Wu (Biometrika 86, 1999)."""
    point, jacobian, _ = holding.embedded(held.point)
    with np.errstate(all="ignore"):
        (at_best, slopes_at_best), (here, slopes_here) = local(best.point), local(point)
        departure = np.linalg.det(np.column_stack([at_best - here, slopes_here @ jacobian]))
        information = np.linalg.det(-best.hessian) / np.linalg.det(-held.hessian)
        q = abs(departure / np.linalg.det(slopes_at_best)) * np.sqrt(information)
    return root + math.log(q / root) / root if 0 < q < math.inf else root


def _next_distance(
    inside: tuple[float, float], outside: tuple[float, float], last: tuple[float, float], wanted: float
) -> float:
    """The signed root of the likelihood ratio is nearly proportional to the distance."""
    if math.isinf(outside[0]):
        return last[0] * min(2.0, wanted / max(last[1], 1e-9) * 1.02)
    fraction = (wanted - inside[1]) / (outside[1] - inside[1]) if outside[1] < 2 * wanted else 0.5
    return inside[0] + fraction * (outside[0] - inside[0])


@dataclass(frozen=True)
class _Holding:
    """The likelihood over the other parameters, with the pivot moved to keep the quantity's `logarithm` fixed."""

    quantity: Quantity
    logarithm: float
    likelihood: Objective
    anchor: float

    def _pivot_for(self, free: Floats) -> float:
        quantity, anchor = self.quantity, self.anchor

        def excess(value: float) -> float:
            return quantity.logarithm(np.insert(free, quantity.pivot, value)) - self.logarithm

        (last, before), (value, now) = ((at, excess(at)) for at in (anchor + 1, anchor))
        for _ in range(_MOST_SECANT_STEPS):
            last, value = value, value - now * (value - last) / (now - before)
            if quantity.is_linear or abs(value - last) < 1e-9:
                break
            before, now = now, excess(value)
        return value

    def embedded(self, free: Floats) -> tuple[Floats, Floats, Floats]:
        """The whole point, its Jacobian, and the pivot's Hessian."""
        (position, slope, curvature), pivot = _differences(self._pivot_for, free), self.quantity.pivot
        return np.insert(free, pivot, position), np.insert(np.eye(len(free)), pivot, slope, axis=0), curvature

    def __call__(self, free: Floats) -> Slopes:
        point, jacobian, curvature = self.embedded(free)
        value, gradient, hessian = self.likelihood(point)
        return value, jacobian.T @ gradient, jacobian.T @ hessian @ jacobian + gradient[self.quantity.pivot] * curvature
