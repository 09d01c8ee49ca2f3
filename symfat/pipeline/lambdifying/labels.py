"""Arguments that have labels, as pandas's and xarray's do, are paired by them, and the result keeps them."""

import operator
from collections.abc import Callable, Sequence
from functools import reduce
from typing import Any

import numpy as np

from symfat.pipeline.lambdifying.arguments import LARGEST_WHOLE


def is_labelled(value: Any) -> bool:
    return hasattr(value, "iloc") or hasattr(value, "isel")


def aligned(values: Sequence[Any]) -> tuple[list[Any], Callable[[Any], Any]]:
    """Plain arrays in place of the labelled ones, and what labels a result. Their own arithmetic does the pairing."""
    # Adding a negative zero changes no number, and no zero's sign.
    places = [place for place, value in enumerate(values) if is_labelled(value)]
    blanks = {place: values[place].isnull() * -0.0 for place in places}
    frame = reduce(operator.add, blanks.values())

    def paired(place: int) -> Any:
        """Each goes through the same joins as the frame, since one more would multiply repeated labels."""
        value = values[place]
        if not _has_long_integers(value):
            return _as_array(_spread(value, place, blanks))
        zeros = {other: (values[other].isnull() * 0).astype(object) for other in places}
        return np.asarray(_spread(value.astype(object), place, zeros))

    plain = [paired(place) if place in blanks else value for place, value in enumerate(values)]

    def labelled(result: Any) -> Any:
        if np.shape(result) != frame.shape:
            raise ValueError(
                f"The labelled arguments have the shape {frame.shape}, and the rest make it {result.shape}."
            )
        if hasattr(frame, "isel"):
            return frame.copy(data=result)
        return frame._constructor(result, *frame.axes).__finalize__(frame)

    return plain, labelled


def _spread(value: Any, place: int, blanks: dict[int, Any]) -> Any:
    """The value in its place in a sum of blanks. A label that only a blank lacks takes nothing from it."""
    (first, total), *rest = (blanks | {place: value}).items()
    for other, term in rest:
        if hasattr(total, "iloc") and hasattr(term, "iloc"):
            total, term = _on_all_labels(total, term)
            zero = 0 if np.asarray(blanks[first]).dtype == object else -0.0
            if other <= place:
                total = total.where(total.notnull(), zero)
            if other != place:
                term = term.where(term.notnull(), zero)
        total = total + term
    return total


def _on_all_labels(left: Any, right: Any) -> tuple[Any, Any]:
    """The join of pandas's arithmetic, in which a Series meets the columns of a DataFrame."""
    if left.ndim < right.ndim:
        right, left = right.align(left, axis=1)
        return left, right
    left, right = left.align(right, axis=None if left.ndim == right.ndim else 1)
    return left, right


def _has_long_integers(value: Any) -> bool:
    """Whether it has whole numbers that a sum with a float would round."""
    types: Any = getattr(value, "dtypes", None)
    kinds = {own.kind for own in (types if hasattr(types, "iloc") else [value.dtype])}
    return not kinds.isdisjoint("iuO") and bool((abs(_as_array(value)) >= LARGEST_WHOLE).any())


def _as_array(value: Any) -> Any:
    array = np.asarray(value)
    return value.to_numpy(float, na_value=np.nan) if array.dtype == object and hasattr(value, "iloc") else array
