"""Gauss's function in balls. Arb must be told which parameters differ by whole numbers, as no ball can show it."""

from collections.abc import Callable, Sequence
from typing import Any

import sympy as sp
from flint import acb, arb
from sympy import Expr

from symfat.numeric.arithmetic import Arithmetic, NoValue
from symfat.numeric.evaluation import evaluator

# Arb can take minutes over larger parameters.
_LARGEST_PARAMETERS = 10_000
# Within this radius Arb sums the series, and needs no transformation.
_SERIES_RADIUS = 0.75


def _differences(a: Any, b: Any, c: Any) -> dict[str, Any]:
    return {"ab": a - b, "ac": a - c, "bc": b - c, "abc": a + b - c}


def gauss_evaluator(node: Expr, symbols: tuple[sp.Symbol, ...], arithmetic: Arithmetic) -> Callable[..., Any]:
    operands = [evaluator(part, symbols, arithmetic) for part in node.args]
    known = {name: bool(sp.expand(gap).is_integer) for name, gap in _differences(*node.args[:3]).items()}

    def evaluate(values: Sequence[Any]) -> Any:
        a, b, c, z = (acb(operand(values)) for operand in operands)
        if abs(a) + abs(b) + abs(c) > _LARGEST_PARAMETERS:
            raise NoValue(f"the sizes of the parameters of 2F1 may add up to {_LARGEST_PARAMETERS} at most")
        gaps = _differences(a, b, c)
        is_in_doubt = any(
            gaps[name].contains_integer() and not (known[name] or gaps[name].is_exact()) for name in ("ab", "abc")
        )
        if is_in_doubt and not abs(z) < _SERIES_RADIUS:
            return arb.nan()
        value = z.hypgeom_2f1(a, b, c, **known)
        is_real = all(part.imag.is_zero() for part in (a, b, c, z)) and z.real <= 1
        return value.real if is_real else value

    return evaluate
