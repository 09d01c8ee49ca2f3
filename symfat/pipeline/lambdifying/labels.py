"""Arguments that have labels, as pandas's and xarray's do, are paired by them, and the result keeps them."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np


def is_labelled(value: Any) -> bool:
    return hasattr(value, "iloc") or hasattr(value, "isel")


def aligned(values: Sequence[Any]) -> tuple[list[Any], Callable[[Any], Any]]:
    """Plain arrays in place of the labelled ones, and what labels a result. Their own arithmetic does the pairing."""
    # Adding a negative zero changes no number, and no zero's sign.
    blanks = [value.isnull() * -0.0 for value in values if is_labelled(value)]
    frame = sum(blanks[1:], blanks[0])
    plain = [_as_array(frame + value) if is_labelled(value) else value for value in values]

    def labelled(result: Any) -> Any:
        if np.shape(result) != frame.shape:
            raise ValueError(
                f"The labelled arguments have the shape {frame.shape}, and the rest make it {result.shape}."
            )
        if hasattr(frame, "isel"):
            return frame.copy(data=result)
        return frame._constructor(result, *frame.axes).__finalize__(frame)

    return plain, labelled


def _as_array(value: Any) -> Any:
    array = np.asarray(value)
    return value.to_numpy(float, na_value=np.nan) if array.dtype == object and hasattr(value, "iloc") else array
