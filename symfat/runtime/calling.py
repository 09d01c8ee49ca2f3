"""Calling a kernel's ufunc as the NumPy kernel is called: the same types, refusals and masks, and with threads."""

from collections.abc import Callable
from types import ModuleType
from typing import Any

import numpy as np
from numpy.typing import NDArray

from symfat.runtime.threads import share
from symfat.runtime.ufuncs import Loop

# Large enough that a thread's start-up is small beside it, small enough to even out a busy core.
_PIECE = 1 << 17
_NUMBERS = frozenset((float, int, np.float64))
_DOUBLE = np.dtype(np.float64)


def compiled_call(
    ufunc: np.ufunc, loop: Loop, numpy_kernel: Callable[..., Any], module: ModuleType
) -> Callable[..., Any]:
    """Make the call. `numpy_kernel` redoes what C refused: it takes the slow path, or raises an error."""

    def call(values: tuple[Any, ...]) -> Any:
        size = 1
        for value in values:
            if type(value) is float:
                continue
            if type(value) is np.ndarray and value.dtype is _DOUBLE:
                size *= value.size
            elif type(value) not in _NUMBERS:
                return converted(values)
        before = loop.refusals
        result = ufunc(*values) if 0 < size <= _PIECE else _in_pieces(ufunc, values)
        return result if loop.refusals == before and size else explained(result, values)

    def converted(values: tuple[Any, ...]) -> Any:
        # A module that an earlier release generated knows nothing of masks.
        plain, mask = module._mask_of(values) if hasattr(module, "_mask_of") else (values, None)
        arrays, before = tuple(map(module._as_real, plain)), loop.refusals
        result = _in_pieces(ufunc, arrays)
        if loop.refusals != before or not result.size:
            result = explained(result, arrays)
        return result if mask is None else module._with_mask(result, mask)

    def explained(result: Any, values: tuple[Any, ...]) -> Any:
        if result.size == 0 or result.ndim == 0:
            return numpy_kernel(*values)
        lost = np.isnan(result)
        result[lost] = numpy_kernel(*(np.broadcast_to(value, lost.shape)[lost] for value in values))
        return result

    return call


def _in_pieces(ufunc: np.ufunc, values: tuple[Any, ...]) -> Any:
    shape = np.broadcast(*values).shape
    result: NDArray[np.float64] = np.empty(shape)
    if result.size <= _PIECE:
        return ufunc(*values, out=result, dtype=_DOUBLE)[()]
    axis = int(np.argmax(shape))
    whole = [np.broadcast_to(value, shape) if np.ndim(value) else value for value in values]

    def piece(start: int, stop: int) -> None:
        part = (*[slice(None)] * axis, slice(start, stop))
        ufunc(
            *(value[part] if type(value) is np.ndarray and value.ndim else value for value in whole),
            out=result[part],
            dtype=_DOUBLE,
        )

    share(piece, shape[axis], max(1, _PIECE * shape[axis] // result.size))
    return result
