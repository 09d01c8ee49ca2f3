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
            return _as_array(reduce(operator.add, (blanks | {place: value}).values()))
        zeros = {other: (values[other].isnull() * 0).astype(object) for other in places}
        return np.asarray(reduce(operator.add, (zeros | {place: value.astype(object)}).values()))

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


def _has_long_integers(value: Any) -> bool:
    """Whether it has whole numbers that a sum with a float would round."""
    types: Any = getattr(value, "dtypes", None)
    kinds = {own.kind for own in (types if hasattr(types, "iloc") else [value.dtype])}
    return not kinds.isdisjoint("iuO") and bool((abs(_as_array(value)) >= LARGEST_WHOLE).any())


def _as_array(value: Any) -> Any:
    array = np.asarray(value)
    return value.to_numpy(float, na_value=np.nan) if array.dtype == object and hasattr(value, "iloc") else array
