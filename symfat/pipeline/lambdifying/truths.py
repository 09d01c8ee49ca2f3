"""A truth where a side of a comparison has no value. As in IEEE arithmetic, `Ne` is then true, and any other false."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import sympy as sp

from symfat.pipeline.expressions import Wanted
from symfat.pipeline.lambdifying.certified import exact_number
from symfat.pipeline.lambdifying.entries import Entry
from symfat.pipeline.lambdifying.requests import Request
from symfat.pipeline.lambdifying.spelling import as_condition, spelled


class Truth:
    """Makes a truth of its entry's value, which is 1, 0 or NaN."""

    def __init__(self, request: Request, truth: Any) -> None:
        self._condition, self._has_data = as_condition(truth), bool(request.data)
        relations = sorted(self._condition.atoms(sp.Rel), key=sp.default_sort_key)
        self._relations = {relation: Entry(request, Wanted(spelled(relation))) for relation in relations}

    def at_a_point(self, result: Any, point: Sequence[Any]) -> bool:
        if result == result:
            return bool(result == 1)
        truths = {relation: sp.S(self._holds(relation, point)) for relation in self._relations}
        return bool(self._condition.xreplace(truths))

    def on_arrays(self, result: Any, values: Sequence[Any]) -> Any:
        truth, is_lost = np.asanyarray(result == 1), np.ma.filled(result != result, False)
        if is_lost.any() and (len(self._relations) == 1 or self._has_data):
            lost = {relation: sp.S(isinstance(relation, sp.Ne)) for relation in self._relations}
            if len(lost) > 1:
                raise ValueError("A comparison of indexed data has no value. Make each a result of its own.")
            if lost:
                truth[is_lost] = bool(self._condition.xreplace(lost))
        elif is_lost.any():
            columns = [np.broadcast_to(value, truth.shape)[is_lost].tolist() for value in values]
            truth[is_lost] = [self.at_a_point(np.nan, point) for point in zip(*columns, strict=True)]
        return truth if truth.ndim else bool(truth)

    def _holds(self, relation: Any, point: Sequence[Any]) -> bool:
        value = self._relations[relation].in_mpmath([exact_number(number) for number in point], 53)
        return bool(value == 1) if value == value else isinstance(relation, sp.Ne)
