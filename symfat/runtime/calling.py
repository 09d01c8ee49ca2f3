"""Calling a kernel's C array entry point with NumPy's conventions."""

import array
import ctypes
from collections.abc import Callable, Sequence
from types import ModuleType
from typing import Any

import numpy as np
from numpy.typing import NDArray

from symfat.runtime.threads import share

# Large enough that a thread's start-up is small beside it, small enough to even out a busy core.
_PIECE = 1 << 16
_BUFFER = 1 << 13
_PLAIN_NUMBERS = (float, int, np.float64)
_PLAIN_TYPES = frozenset((*_PLAIN_NUMBERS, np.ndarray))
_DOUBLE = np.dtype(np.float64)


class CompiledCall:
    """`explain` is the NumPy kernel. It redoes what C gave up on, so the targets refuse alike and share a slow path."""

    def __init__(self, entry: Any, arity: int, explain: Callable[..., Any], module: ModuleType) -> None:
        entry.restype = ctypes.c_size_t
        entry.argtypes = [ctypes.c_size_t, ctypes.c_void_p, *[ctypes.c_void_p, ctypes.c_ssize_t] * arity]
        self._entry = entry
        self._explain = explain
        self._module = module
        self._as_real = module._as_real

    def __call__(self, *values: Any) -> Any:
        # A module that an earlier release generated knows nothing of masks.
        if all(type(value) in _PLAIN_TYPES for value in values) or not hasattr(self._module, "_mask_of"):
            return self._compute(*values)
        plain, mask = self._module._mask_of(values)
        return self._module._with_mask(self._compute(*plain), mask)

    def _compute(self, *values: Any) -> Any:
        # Scalars live side by side in one small buffer, with a slot for a scalar result.
        scalars = array.array("d", bytes(8 * len(values) + 8))
        first = scalars.buffer_info()[0]
        pointers: list[int] = []
        arrays: dict[int, NDArray[Any]] = {}
        for place, value in enumerate(values):
            pointers += (first + 8 * place, 0)
            if type(value) in _PLAIN_NUMBERS:
                scalars[place] = value
            else:
                arrays[place] = self._as_real(value)
        if not arrays:
            invalid = self._entry(1, first + 8 * len(values), *pointers)
            result: Any = np.float64(scalars[-1])
        else:
            result = np.empty(np.broadcast(*arrays.values()).shape)
            for place in [place for place, values_here in arrays.items() if values_here.size == 1]:
                scalars[place] = arrays.pop(place).flat[0]
            if result.size == 0:
                return self._explain(*values)
            invalid = self._fill(result, arrays, pointers)
        if invalid and result.ndim == 0:
            return self._explain(*values)
        if invalid:
            lost = np.isnan(result)
            result[lost] = self._explain(*(np.broadcast_to(self._as_real(value), lost.shape)[lost] for value in values))
        return result[()] if result.ndim == 0 else result

    def _fill(self, result: NDArray[Any], arrays: dict[int, NDArray[Any]], pointers: list[int]) -> int:
        direct = all(
            a.shape == result.shape and a.dtype == _DOUBLE and a.flags.aligned and (a.ndim == 1 or a.flags.c_contiguous)
            for a in arrays.values()
        )
        if not direct:
            return share(lambda start, stop: self._buffered(result, arrays, pointers, start, stop), result.size, _PIECE)
        out = result.ctypes.data
        for place, values in arrays.items():
            pointers[2 * place : 2 * place + 2] = (
                values.ctypes.data,
                values.strides[0] // 8 if values.ndim == 1 else 1,
            )
        if result.size <= _PIECE:
            return int(self._entry(result.size, out, *pointers))

        def piece(start: int, stop: int) -> int:
            moved = list(pointers)
            for place in arrays:
                moved[2 * place] += 8 * start * moved[2 * place + 1]
            return int(self._entry(stop - start, out + 8 * start, *moved))

        return share(piece, result.size, _PIECE)

    def _buffered(
        self,
        result: NDArray[Any],
        arrays: dict[int, NDArray[Any]],
        pointers: Sequence[int],
        start: int,
        stop: int,
    ) -> int:
        """Other types and true broadcasting go through NumPy's small buffers, never a whole copy."""
        moved, invalid = list(pointers), 0
        access: list[Any] = [["writeonly", "contig"], *(["readonly", "aligned"] for _ in arrays)]
        with np.nditer(
            [result, *arrays.values()],
            ["external_loop", "buffered", "ranged", "delay_bufalloc"],
            access,
            [_DOUBLE] * (len(arrays) + 1),
            order="C",
            casting="same_kind",
            buffersize=_BUFFER,
        ) as blocks:
            blocks.iterrange = (start, stop)  # type: ignore[misc, unused-ignore]
            for out, *parts in blocks:
                for place, part in zip(arrays, parts, strict=True):
                    moved[2 * place : 2 * place + 2] = part.ctypes.data, part.strides[0] // 8
                invalid += self._entry(out.size, out.ctypes.data, *moved)
        return invalid
