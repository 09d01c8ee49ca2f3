"""All entries in doubles: from the joint kernel, from each one's own, or from balls where those do not reach."""

import math
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any

import numpy as np

from symfat.pipeline.lambdifying.arguments import LARGEST_WHOLE
from symfat.pipeline.lambdifying.building import Checked, Loaded
from symfat.pipeline.lambdifying.certified import exact_number
from symfat.pipeline.lambdifying.domains import facts_of, require_domain
from symfat.pipeline.lambdifying.entries import MOST_LIMITS_KEPT, Entry, as_double
from symfat.pipeline.lambdifying.limits import limit_at
from symfat.pipeline.lambdifying.points import exactly
from symfat.pipeline.lambdifying.requests import Request


def as_numbers(value: Any) -> Any:
    """An argument as an array of real or complex numbers."""
    array = np.asanyarray(value)
    if array.dtype.kind == "O":
        try:
            array = np.array([complex(item) for item in array.flat]).reshape(array.shape)
        except (TypeError, ValueError):
            raise TypeError(f"Arguments must be numbers, not {value!r:.40}. For symbolic ones, use subs.") from None
        return array if array.imag.any() else array.real
    if array.dtype.kind not in "biufc":
        raise TypeError(f"Arguments must be numbers, not {array.dtype} values such as {value!r:.40}")
    return array


def rounded_places(given: Any, array: Any) -> Any:
    """Which of an argument's numbers no double holds, or None if doubles hold all. `array` is from `as_numbers`."""
    kind, is_array = array.dtype.kind, isinstance(given, np.ndarray | np.generic) and given.dtype.kind != "O"
    if type(given) is float or (is_array and (kind in "bc" or array.dtype.itemsize < 8 or array.dtype == float)):
        return None
    if kind in "iu":
        if not array.size or (array.min() >= -LARGEST_WHOLE and array.max() <= LARGEST_WHOLE):
            return None
    elif not is_array and np.asarray(given).dtype.kind != "O" and not (abs(array) >= LARGEST_WHOLE).any():
        return None
    pairs = zip(np.asarray(given, object).flat, np.asarray(array).astype(complex).ravel().tolist(), strict=True)
    places = np.reshape([_is_rounded(number, double) for number, double in pairs], array.shape)
    places = places.astype(bool) & ~np.ma.getmaskarray(array)
    return places if places.any() else None


def _is_rounded(number: Any, double: complex) -> bool:
    if isinstance(number, float | complex) or not np.isfinite(double):
        return False
    if isinstance(number, int | np.integer):
        return int(number) != double.real
    return bool(exactly(exact_number(number)) != exactly(double))


class InDoubles:
    """All entries of a built request, as a function of flat arguments."""

    def __init__(self, request: Request, loaded: Loaded) -> None:
        self._request, self._loaded, self._built = request, loaded, loaded.built
        distinct = {wanted: Entry(request, wanted) for wanted in request.entries}
        self._entries = [distinct[wanted] for wanted in request.entries]
        self._data = [request.symbols.index(symbol) for symbol in request.data]
        # A kernel tests the signs of its own arguments. The rest is tested here, by place.
        taken = {place for kernel in self._built.kernels for place in kernel.places}
        numbers = {place: symbol for place, symbol in enumerate(request.symbols) if place not in self._data}
        self.untested = [(place, x) for place, x in numbers.items() if place not in taken and facts_of(x)]
        self._numbers = numbers
        self._limit = lru_cache(MOST_LIMITS_KEPT)(self._found_limit)
        for entry, number, wanted in zip(self._entries, self._built.numbers, request.entries, strict=False):
            if number is None and not wanted.expression.is_Atom and (entry.places or not entry.is_open):
                entry.certified(False)  # What cannot be computed is refused now, and not at the first call.

    def __call__(self, values: Sequence[Any], always_complex: bool = False) -> list[Any]:
        """Each entry's value, all in one shape."""
        arrays = [as_numbers(value) for value in values]
        rounded = [rounded_places(value, array) for value, array in zip(values, arrays, strict=True)]
        if all(places is None for places in rounded):
            return self._of_doubles(arrays, always_complex)
        return self._of_any_numbers(values, arrays, rounded, always_complex)

    def _of_any_numbers(
        self, given: Sequence[Any], arrays: list[Any], rounded: list[Any], always_complex: bool
    ) -> list[Any]:
        """A point with a number that no double holds is computed in balls, so that the formula sees that number."""
        if self._data:
            for array, places in zip(arrays, rounded, strict=True):
                if places is not None and (abs(array[places]) >= LARGEST_WHOLE).any():
                    raise ValueError(
                        "Indexed data is computed in doubles, which would round a whole number above 2**53. "
                        "Subtract an offset, or convert it with astype(float)."
                    )
            return self._of_doubles(arrays, always_complex)
        shape = np.broadcast_shapes(*(array.shape for array in arrays))
        is_rounded = np.any([np.broadcast_to(places, shape) for places in rounded if places is not None], axis=0)
        # NaN holds these points' places, since it breaks no rule.
        holed = [a if p is None else a + np.where(p, np.nan, -0.0) for a, p in zip(arrays, rounded, strict=True)]
        holed = [array.astype(complex if array.dtype.kind == "c" else float) for array in map(np.asanyarray, holed)]
        results = [np.array(result, subok=True) for result in self._of_doubles(holed, always_complex)]
        columns = [np.broadcast_to(np.asarray(value, object), shape) for value in given]
        for index in map(tuple, np.argwhere(is_rounded & ~np.ma.getmaskarray(results[0]))):
            point = [exact_number(column[index]) for column in columns]
            for symbol, number in zip(self._request.symbols, point, strict=True):
                require_domain(symbol, number)
            for entry, result in zip(self._entries, results, strict=True):
                value = complex(entry.at_exact_point(point, always_complex))
                result[index] = value if result.dtype.kind == "c" else math.nan if value.imag else value.real
        return [result[()] for result in results]

    def _of_doubles(self, values: list[Any], always_complex: bool) -> list[Any]:
        is_complex = always_complex or any(value.dtype.kind == "c" for value in values)
        for place, symbol in self._numbers.items() if is_complex else self.untested:
            require_domain(symbol, values[place])
        numbers, together = self._built.numbers, self._loaded.together
        if numbers == (0,) and not (is_complex or self._data) and len(self._built.kernels[0].places) == len(values):
            return [self._from_kernel(0, values)]
        masks = [np.ma.getmaskarray(value) for value in values if np.ma.isMaskedArray(value) and not self._data]
        shape = np.broadcast_shapes(*(v.shape[:-1] if k in self._data else v.shape for k, v in enumerate(values)))
        rows = together.rows(values, shape) if together and not is_complex and not masks else None
        results = []
        for place, entry in enumerate(self._entries):
            takes_complex = always_complex or any(values[own].dtype.kind == "c" for own in entry.places)
            if numbers[place] is None or takes_complex:
                result = entry.in_balls(values, always_complex)
            else:
                result = self._from_code(place, values, rows, shape)
            results.append(_spread(result, shape, masks))
        return results

    def _from_code(self, place: int, values: Sequence[Any], rows: Any, shape: tuple[int, ...]) -> Any:
        """An entry from its one or two kernels. `rows` are the joint kernel's results, if it was called."""

        def part(row: int) -> Any:
            number = self._built.numbers[row]
            assert number is not None
            if rows is None:
                return self._from_kernel(number, [value.real for value in values])
            return self._completed(rows[row, ...], number, values)

        if place not in self._built.imaginary:
            return part(place)
        result = np.array(np.broadcast_to(part(place), shape), complex)
        result.imag = part(len(self._entries) + self._built.imaginary.index(place))
        return result

    def _completed(self, row: Any, number: int, values: Sequence[Any]) -> Any:
        """A row of the joint kernel's results, with what that has left to the entry's own kernel."""
        if (left := np.isnan(row)).any():
            row[left] = self._from_kernel(number, [np.broadcast_to(value, row.shape)[left] for value in values])
        return row

    def _from_kernel(self, number: int, values: Sequence[Any]) -> Any:
        checked, function = self._built.kernels[number], self._loaded.functions[number]
        columns = [values[place] for place in checked.places]
        if checked.formula.data is not None:
            return _over_data(checked, function, columns)
        try:
            return function(*columns)
        except ValueError:
            if not any(np.isinf(column).any() for column in columns):
                raise
        # NaN breaks no rule, so the kernel still refuses any other argument that is outside its domain.
        result = np.asanyarray(function(*(_without_infinities(column) for column in columns)), float).copy()
        points = np.stack([np.broadcast_to(np.ma.filled(c + 0.0, np.nan), result.shape) for c in columns], axis=-1)
        is_infinite = np.isinf(points).any(axis=-1) & ~np.isnan(points).any(axis=-1)
        result[is_infinite] = [self._limit(number, tuple(point)) for point in points[is_infinite].tolist()]
        return result[()]

    def _found_limit(self, number: int, point: tuple[float, ...]) -> float:
        checked = self._built.kernels[number]
        for place, value in zip(checked.places, point, strict=True):
            require_domain(self._request.symbols[place], value)
        limit = as_double(limit_at(checked.formula.exact, dict(zip(checked.formula.symbols, point, strict=True))))
        return limit.real if limit.imag == 0 else math.nan


def _spread(result: Any, shape: tuple[int, ...], masks: list[Any]) -> Any:
    """A result in the common shape, and masked where any argument is."""
    if np.shape(result) != shape:
        result = np.broadcast_to(result, shape).copy()
    for mask in masks:
        result = np.ma.masked_array(result, np.broadcast_to(mask, shape).copy())
    return result[()]


def _without_infinities(column: Any) -> Any:
    return np.where(np.isinf(column), np.nan, 0.0) + column


def _over_data(checked: Checked, kernel: Callable[..., Any], columns: list[Any]) -> Any:
    """SymPy counts elements from 0, and a kernel from the first that its formula reaches."""
    assert checked.formula.data is not None
    if checked.formula.data.counts:
        # A range that takes its end from the length runs over every element. SymPy has no such call.
        return kernel(*columns)
    arrays = [checked.formula.data.array(symbol) for symbol in checked.formula.symbols]
    try:
        return kernel(
            *(c if array is None else c[..., array.first :] for c, array in zip(columns, arrays, strict=True))
        )
    except ValueError as refusal:
        if any(array and array.first for array in arrays):
            raise ValueError(
                f"{refusal}. Indices start at 0, and element 0 is neither used nor counted here."
            ) from None
        raise
