"""The shape of a function's results: lists, tuples, dicts and matrices around a flat list of entries."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import sympy as sp


@dataclass(frozen=True)
class Layout:
    """`kind` is "entry", "text", "list", "tuple", "dict", "matrix", "sparse" or "array".

    A dict's `parts` are its keys and values in turn. `detail` is a matrix's or an array's shape. A "text" is a key
    that is not computed, and has that key as its `detail`.
    """

    kind: str
    parts: tuple["Layout", ...] = ()
    detail: Any = None

    def filled(self, values: Iterator[Any], make_array: Callable[["Layout", list[Any]], Any]) -> Any:
        """The result that has the next values as its entries."""
        if self.kind == "entry":
            return next(values)
        if self.kind == "text":
            return self.detail
        if self.detail is not None:
            return make_array(self, [next(values) for _ in range(math.prod(self.detail))])
        parts = [part.filled(values, make_array) for part in self.parts]
        if self.kind == "dict":
            return dict(zip(parts[::2], parts[1::2], strict=True))
        return parts if self.kind == "list" else tuple(parts)


ENTRY = Layout("entry")


def layout_of(result: Any, entries: list[Any]) -> Layout:
    """The layout of a result, whose entries are appended to `entries`."""
    if isinstance(result, sp.MatrixBase | sp.NDimArray | np.ndarray):
        shape = tuple(map(int, result.shape))
        entries += [result[index] for index in np.ndindex(shape)]
        if isinstance(result, sp.MatrixBase):
            return Layout(
                "sparse" if isinstance(result, sp.SparseMatrix | sp.ImmutableSparseMatrix) else "matrix", (), shape
            )
        return Layout("array", (), shape)
    if isinstance(result, Mapping | sp.Dict):
        parts = []
        for key, value in result.items():
            parts.append(_layout_of_key(key, entries))
            parts.append(layout_of(value, entries))
        return Layout("dict", tuple(parts))
    if isinstance(result, list | tuple | sp.Tuple):
        return Layout("list" if isinstance(result, list) else "tuple", tuple(layout_of(e, entries) for e in result))
    entries.append(result)
    return ENTRY


def _layout_of_key(key: Any, entries: list[Any]) -> Layout:
    """A key is computed only if it depends on an argument. Any other is not broadcast, and a whole one stays whole."""
    if isinstance(key, tuple | sp.Tuple):
        return Layout("tuple", tuple(_layout_of_key(part, entries) for part in key))
    if isinstance(key, sp.Basic):
        if not key.is_number:
            return layout_of(key, entries)
        key = int(key) if key.is_Integer else float(key) if key.is_extended_real else complex(key)
    return Layout("text", (), key)


def numpy_array(layout: Layout, values: Sequence[Any]) -> Any:
    """As in SymPy, the axes of the arguments follow those of the matrix."""
    is_masked = any(map(np.ma.isMaskedArray, values))
    array = np.ma.stack(values) if is_masked else np.array(values)
    return array.reshape(*layout.detail, *array.shape[1:]) if layout.detail else array[0]


def scipy_array(layout: Layout, values: Sequence[Any]) -> Any:
    array = numpy_array(layout, values)
    if layout.kind != "sparse":
        return array
    if array.ndim != 2:
        raise ValueError('A sparse matrix is made for one case at a time. Give numbers, or ask for modules="numpy".')
    from scipy import sparse

    return sparse.coo_matrix(array)


def sympy_array(layout: Layout, values: Sequence[Any]) -> Any:
    return sp.Array(values, layout.detail) if layout.kind == "array" else sp.Matrix(*layout.detail, values)
