"""Checks on what a caller passes in."""

import math
import warnings
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from symfat.errors import InputError

Floats = NDArray[np.float64]


def require_between(name: str, value: float, low: float = 0.0, high: float = math.inf) -> float:
    """Strictly between, so NaN and the infinities are refused."""
    if np.ndim(value) or not low < value < high:
        bounds = [f"above {low:g}"] * (low > -math.inf) + [f"below {high:g}"] * (high < math.inf)
        raise InputError(f"{name} must be a finite number{' ' * bool(bounds)}{' and '.join(bounds)}, not {value}.")
    return float(value)


def warn_of_other_indexes(*arguments: Any) -> None:
    indexes = [argument.index for argument in arguments if hasattr(argument, "iloc")]
    if not all(index.equals(indexes[0]) for index in indexes):
        warnings.warn("These Series have different indexes, and are paired by position.", stacklevel=4)


def paired(*arguments: Any) -> list[Any]:
    """Arrays that go together by position, without the places at which any of them is masked."""
    warn_of_other_indexes(*arguments)
    masks = [np.ma.getmaskarray(argument) for argument in arguments if np.ma.is_masked(argument)]
    if (
        not masks
        or len({np.shape(argument) for argument in arguments if argument is not None}) > 1
        or masks[0].ndim != 1
    ):
        return list(arguments)
    kept = ~np.logical_or.reduce(masks)
    return [None if argument is None else np.asarray(argument)[kept] for argument in arguments]


def column(name: str, values: ArrayLike, positive: bool = False, like: NDArray[Any] | None = None) -> Floats:
    if np.ma.is_masked(values):
        raise InputError(f"{name} has masked values, and none can be left out here. Fill them in, or remove them.")
    try:
        array = np.asarray(values, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must be numbers: {error}.") from None
    if array.ndim != 1 or (like is not None and len(array) != len(like)):
        length = "" if like is None else f" of length {len(like)}"
        raise InputError(f"{name} must be one-dimensional{length}, but has the shape {array.shape}.")
    bad = np.flatnonzero(~np.isfinite(array) | (positive & (array <= 0)))
    if bad.size:
        raise InputError(f"{name}[{bad[0]}] is {array[bad[0]]}. Each must be a finite{' positive' * positive} number.")
    return array
