"""A graph evaluated as an ideal machine would: IEEE arithmetic, with every function correctly rounded.

The result is the same on every machine, so a choice that rests on it is too.
"""

import math
import operator
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any

import numpy as np
import sympy as sp
from flint import arb, ctx
from numpy.typing import NDArray

from symfat.codegen.lowering import Node
from symfat.codegen.scheduling import operands_first
from symfat.numeric.arithmetic import BALLS
from symfat.numeric.evaluation import Evaluator, evaluator
from symfat.symbolic.special import BY_NAME

Column = NDArray[Any]

_ZERO_BINADE = -1e300
_EXACT: dict[str, Callable[..., Any]] = {
    "+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv, "neg": operator.neg,
    "<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge, "==": operator.eq, "!=": operator.ne,
    "and": operator.and_, "or": operator.or_, "select": np.where, "pick": np.where,
    "sqrt": np.sqrt, "Abs": np.abs, "floor": np.floor, "ceiling": np.ceil, "larger": np.fmax,
    "mantissa": lambda x: np.frexp(x)[0],
    "binade": lambda x: np.where(x == 0, _ZERO_BINADE, np.frexp(x)[1]),
    "scaled": lambda x, shift: np.ldexp(x, np.fmax(np.fmin(shift, 4000), -4000).astype(np.int32)),
    "clipped": lambda x, bound: np.clip(x, -bound, bound),
}  # fmt: skip
# Our own code gives NaN here, because its series would be too long or its complement would cancel.
_OUT_OF_REACH: dict[str, Callable[..., bool]] = {
    **dict.fromkeys(("gamma_p", "log_gamma_p", "gamma_q", "log_gamma_q"), lambda a, x: a > 1e7),
    **dict.fromkeys(("beta_i", "log_beta_i"), lambda a, b, x, y: max(a, b) > 1e6 or (min(a, b) < 0.03 and y < 0.7)),
    "besseli_scaled": lambda n, x: n < 0 or (abs(x) > 1e4 and 2 * abs(x) < n * n),
    "digamma": lambda x: x < 0,
    "polygamma": lambda n, x: x < 0,
    "zeta": lambda x: x < 1,
    "erfcx_fall": lambda x, y: min(x, y) < -0.75,
}
_SHORT_OF_ZERO, _SHORT_OF_INFINITY = arb(2) ** -1100, arb(2) ** 1100


def simulated(value: Node, columns: Sequence[Column]) -> Column:
    found: dict[Node, Any] = {}
    with np.errstate(all="ignore"):
        for node in operands_first([value]):
            operands = [found[operand] for operand in node.operands]
            name = node.detail if node.op == "call" else node.op
            if node.is_leaf:
                found[node] = columns[node.detail] if node.op == "argument" else np.float64(node.detail)
            elif name in _EXACT:
                found[node] = _EXACT[name](*operands)
            else:
                lists = [np.broadcast_to(operand, columns[0].shape).tolist() for operand in operands]
                found[node] = np.array([_rounded(name, *arguments) for arguments in zip(*lists, strict=True)])
    return np.broadcast_to(found[value], columns[0].shape)


@lru_cache(maxsize=64)
def _on_balls(name: str) -> Evaluator:
    entry = BY_NAME[name]
    if entry.function in BALLS.functions:
        return lambda balls: BALLS.functions[entry.function](*balls)
    symbols = sp.symbols(f"x:{entry.arity}", real=True)
    return evaluator(entry.function(*symbols), symbols, BALLS)


@lru_cache(maxsize=1 << 17)
def _rounded(name: str, *arguments: float) -> float:
    if any(map(math.isnan, arguments)) or (name in _OUT_OF_REACH and _OUT_OF_REACH[name](*arguments)):
        return math.nan
    if name == "times_exp":
        # As the targets compute it, since 0 times an infinite half is NaN there.
        factor, is_far = arguments[0], abs(arguments[1]) > 700
        part = _rounded("exp", arguments[1] / (1 + is_far))
        return (factor if part else 0.0) * part * (part if is_far else 1.0)
    is_special = not all(map(math.isfinite, arguments)) or 0 in arguments
    if (
        is_special
        and (word := BY_NAME[name].numpy).startswith("np.")
        and name in ("exp", "log", "pow", "expm1", "log1p")
    ):
        return float(getattr(np, word[3:])(*arguments))
    if name == "erfcx_fall" and arguments[0] == arguments[1]:
        arguments = arguments[0], math.nextafter(arguments[1], math.inf)
    balls = [_SHORT_OF_INFINITY * math.copysign(1, x) if math.isinf(x) else arb(x) for x in arguments]
    found = _settled(_on_balls(name), balls)
    return (
        _settled(_on_balls(name), [x if x != 0 else _SHORT_OF_ZERO for x in balls])
        if math.isnan(found) and is_special
        else found
    )


def _settled(function: Evaluator, balls: list[arb]) -> float:
    for bits in (96, 384, 1536, 6144):
        with ctx.workprec(bits):
            try:
                ball = function(balls)
            except ArithmeticError:
                break
            if ball.is_finite() and (ball.rel_accuracy_bits() > 64 or abs(ball) < _SHORT_OF_ZERO):
                return float(ball)
            if abs(ball) > _SHORT_OF_INFINITY:
                return math.inf if ball > 0 else -math.inf
    return math.nan
