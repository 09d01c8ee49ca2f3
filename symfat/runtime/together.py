"""Calling the C function that computes several results at once."""

import ctypes
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from symfat.runtime.loading import Kernels
from symfat.runtime.threads import share

# The results that a thread computes at a time.
_PIECE = 1 << 17


class Together:
    """`at_a_point(packed doubles, results())` fills in all results, and says whether it has left any as NaN."""

    def __init__(self, library: ctypes.CDLL, name: str, arity: int, count: int) -> None:
        self._on_arrays, self._arity, self._count = library[name], arity, count
        self._on_arrays.restype = None
        self.at_a_point = library[f"{name}_at"]
        self.results = ctypes.c_double * count

    @classmethod
    def found_in(cls, kernels: Kernels, module: str, arity: int, count: int) -> "Together | None":
        """That of a loaded module, if it has one."""
        library, name = kernels._library, f"{module}_together"
        return cls(library, name, arity, count) if library is not None and hasattr(library, name) else None

    def rows(self, values: Sequence[Any], shape: tuple[int, ...]) -> NDArray[np.float64]:
        """Each result for arrays that broadcast to `shape`. It is NaN where it is left to its own kernel."""
        columns = [
            np.require(value if np.size(value) == 1 else np.broadcast_to(value, shape), np.float64, ["C", "A"])
            for value in values
        ]
        steps = (ctypes.c_ssize_t * self._arity)(*(column.size > 1 for column in columns))
        out = np.empty((self._count, *shape))
        size = out.size // self._count

        def piece(start: int, stop: int) -> None:
            starts = (column.ctypes.data + 8 * start * step for column, step in zip(columns, steps, strict=True))
            self._on_arrays(
                ctypes.c_size_t(stop - start),
                ctypes.c_void_p(out.ctypes.data + 8 * start),
                ctypes.c_size_t(size),
                (ctypes.c_void_p * self._arity)(*starts),
                steps,
            )

        if size:
            share(piece, size, 1 + _PIECE // self._count)
        return out

    def alone(self, row: int, places: Sequence[int], kernel: Callable[..., Any]) -> Callable[..., Any]:
        """One result as it is computed among the others, as a function of the arguments at `places`."""

        def function(*own: Any) -> Any:
            shape, given = np.broadcast(*own).shape, dict(zip(places, own, strict=True))
            result = self.rows([given.get(place, 1.0) for place in range(self._arity)], shape)[row, ...]
            if (left := np.isnan(result)).any():
                result[left] = kernel(*(np.broadcast_to(value, shape)[left] for value in own))
            return result[()]

        return function
