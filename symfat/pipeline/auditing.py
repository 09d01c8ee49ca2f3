"""`symfat.audit`: the accuracy of somebody's own function."""

import math
import warnings
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from symfat.errors import InputError
from symfat.formulas import Formula
from symfat.formulas.ranges import in_order_of_need
from symfat.numeric.arithmetic import NoValue
from symfat.numeric.precision import in_turn
from symfat.pipeline.evaluating import formula_named
from symfat.pipeline.expressions import Ranges, derivation_of, formula_in, ranges_in
from symfat.reference.checking import Score, check_kernel
from symfat.reference.data_checking import check_over_data
from symfat.symbolic.relations import by_name

_POINTS = 600
_TARGET = "function"


class _Subject:
    """Calls a function on numbers, or if it takes none on arrays of one. It keeps what each point raised."""

    def __init__(self, function: Callable[..., Any], formula: Formula) -> None:
        self._function = function
        self._is_whole = [bool(symbol.is_integer) for symbol in formula.symbols]
        self.raised: dict[tuple[float, ...], str] = {}

    def __call__(self, *columns: Any) -> Any:
        with np.errstate(all="ignore"), warnings.catch_warnings():
            warnings.simplefilter("ignore")
            if np.ndim(columns[0]) == 0:
                return self._one(columns)
            return np.array([self._one(point) for point in zip(*(c.tolist() for c in columns), strict=True)])

    def _one(self, point: tuple[float, ...]) -> float:
        values = [
            int(x) if whole and math.isfinite(x) else float(x) for x, whole in zip(point, self._is_whole, strict=True)
        ]
        try:
            return _as_real(self._function(*values))
        except Exception as error:
            first = error
        try:
            if isinstance(first, AttributeError | TypeError | IndexError):
                return _as_real(self._function(*(np.array([value]) for value in values)))
        except Exception:
            pass
        self.raised[tuple(map(float, point))] = f"{type(first).__name__}: {first}"
        return math.nan


def _on_data(function: Callable[..., Any], formula: Formula) -> Callable[..., float]:
    """Data goes in as an array. Any exception is a refusal of that case."""

    def call(*values: Any) -> float:
        whole = (bool(x.is_integer and np.ndim(value) == 0) for x, value in zip(formula.symbols, values, strict=True))
        try:
            with np.errstate(all="ignore"), warnings.catch_warnings():
                warnings.simplefilter("ignore")
                return _as_real(
                    function(*(int(x) if is_whole else x for x, is_whole in zip(values, whole, strict=True)))
                )
        except Exception as error:
            raise ValueError(f"{type(error).__name__}: {error}") from error

    return call


def _as_real(result: Any) -> float:
    value = complex(np.asarray(result).reshape(-1)[0])
    return value.real if value.imag == 0 else math.nan


def _reference(reference: Any, arguments: Any, over: Ranges | None) -> Formula:
    if not isinstance(reference, str):
        free: set[Any] = getattr(reference, "free_symbols", set())
        if arguments is None and len(free) != 1:
            raise InputError(f"Give arguments=, the symbols in the function's order, such as {tuple(by_name(free))}.")
        return formula_in(derivation_of(list(free) if arguments is None else arguments, reference, over))
    formula = formula_named(reference, None)[1]
    by_keyword = {argument.keyword: argument for argument in formula.arguments}
    order = list(by_keyword) if arguments is None else [str(name) for name in arguments]
    if sorted(order) != sorted(by_keyword):
        raise InputError(f"arguments= must list those of {reference} in the function's order: {', '.join(by_keyword)}.")
    names = {key: argument.symbol for keyword, argument in by_keyword.items() for key in (keyword, argument.symbol)}
    ranges = in_order_of_need({**formula.ranges, **ranges_in(over, names)})
    return replace(formula, arguments=tuple(by_keyword[keyword] for keyword in order), ranges=ranges)


@in_turn
def audit(function: Callable[..., Any], reference: Any, arguments: Any = None, over: Ranges | None = None) -> Score:
    """Score `function`, which is called by position, against a SymPy expression or a kernel such as "first_passage.sf".

    `arguments` are the symbols, or the kernel's keywords, in the function's order. `over` gives their ranges.
    """
    if not callable(function):
        raise InputError(f"audit takes the function first and the reference second, not {type(function).__name__}.")
    formula = _reference(reference, arguments, over)
    subject = _Subject(function, formula)
    try:
        if formula.data is not None:
            return check_over_data(formula, "", {_TARGET: _on_data(function, formula)}, _POINTS, 0)[0]
        (score,) = check_kernel(formula, "", {_TARGET: subject}, _POINTS, 0, False, at_the_edges=False)
    except NoValue as lack:
        raise InputError(f"There is no reference value, since {lack}.") from None
    raised = subject.raised.get(tuple(score.inputs.values()))
    return replace(score, problem=f"it raises {raised}") if raised and not score.ok else score
