"""Calling the C code of a kernel that takes data as its NumPy function is called."""

import ctypes
from collections.abc import Callable
from types import ModuleType
from typing import Any

import numpy as np

from symfat.runtime.threads import share

# The elements that a thread takes at a time.
_PIECE = 1 << 16


def compiled_over_data(library: ctypes.CDLL, module: ModuleType, name: str) -> Callable[[tuple[Any, ...]], Any]:
    """Make the call. The NumPy formula redoes what C has left: it takes the slow path, or raises an error."""
    arrays, numpy_formula = module._DATA[name], getattr(module, f"_{name}_formula")
    rows = library[f"{module._NAME}_{name}_rows"]
    rows.restype = ctypes.c_size_t

    def formula(shape: tuple[int], *columns: Any) -> Any:
        # A row of a table is one case's elements, or its one number. A table of one row serves every case.
        tables = [
            np.require(column.T if place in arrays else np.reshape(column, (-1, 1)), np.float64, ["C", "A"])
            for place, column in enumerate(columns)
        ]
        result = np.empty(shape)

        def piece(start: int, stop: int) -> None:
            arguments: list[Any] = [ctypes.c_size_t(stop - start), ctypes.c_void_p(result[start:].ctypes.data)]
            for place, table in enumerate(tables):
                step = table.shape[1] if len(table) > 1 else 0
                arguments += [ctypes.c_void_p(table.ctypes.data + start * step * 8), ctypes.c_ssize_t(step)]
                arguments += [ctypes.c_size_t(table.shape[1])] * (place in arrays)
            rows(*arguments)

        share(piece, len(result), 1 + _PIECE // (1 + sum(table.shape[1] for table in tables)))
        if (left := np.flatnonzero(np.isnan(result))).size:
            own = [column[..., left] if len(t) > 1 else column for column, t in zip(columns, tables, strict=True)]
            result[left] = numpy_formula(left.shape, *own)
        return result

    return lambda values: module._over_data(formula, arrays, *values)
