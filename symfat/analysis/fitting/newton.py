"""Newton's method for a maximum. SciPy's optimisers cost more per step than these whole fits do."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from symfat.analysis.arguments import Floats

_MOST_STEPS = 80
_MOST_HALVINGS = 30
_LONGEST_STEP = 2.0
# In units of log-likelihood: the gain that one more step would bring.
_TOLERANCE = 1e-9

Slopes = tuple[float, Floats, Floats]
Objective = Callable[[Floats], Slopes]


@dataclass(frozen=True)
class Maximum:
    """`converged` means that the gradient vanishes and the Hessian is negative definite."""

    point: Floats
    value: float
    hessian: Floats
    converged: bool


def _attempt(objective: Objective, point: Floats) -> Slopes | None:
    """None where the point is outside a kernel's domain or a value is not finite."""
    try:
        with np.errstate(all="ignore"):
            value, gradient, hessian = objective(point)
    except (ValueError, ArithmeticError):
        return None
    return (value, gradient, hessian) if math.isfinite(value + gradient.sum() + hessian.sum()) else None


def maximise(objective: Objective, start: Floats) -> Maximum:
    point, current = start, _attempt(objective, start)
    if current is None:
        return Maximum(start, -math.inf, np.full((len(start),) * 2, np.nan), False)
    for _ in range(_MOST_STEPS):
        value, gradient, hessian = current
        curvatures, axes = np.linalg.eigh(-hessian)
        # Where the surface curves the wrong way, the step still goes uphill.
        step = axes @ (axes.T @ gradient / np.maximum(np.abs(curvatures), 1e-14 * np.abs(curvatures).max() + 1e-300))
        close = gradient @ step < 2 * _TOLERANCE
        step *= min(1.0, _LONGEST_STEP / max(float(np.abs(step).max()), 1e-300))
        for _ in range(_MOST_HALVINGS):
            better = _attempt(objective, point + step)
            if better is not None and better[0] >= value - _TOLERANCE:
                break
            step /= 2
        else:
            return Maximum(point, value, hessian, bool(close and curvatures[0] > 0))
        point, current = point + step, better
        if close:
            return Maximum(point, current[0], current[2], bool(curvatures[0] > 0 and np.abs(step).max() < 1e-2))
    return Maximum(point, current[0], current[2], False)
