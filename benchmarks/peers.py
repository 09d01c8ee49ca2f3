"""Each peer at its best: the derived formula with the peer's own normal functions, compiled ahead of timing."""

import ctypes
import math
from collections.abc import Callable
from typing import Any

import jax
import numba
import numpy as np
import sympy as sp
from numba.extending import get_cython_function_address
from scipy import special

from symfat.formulas import Formula

jax.config.update("jax_enable_x64", True)
_ndtri = ctypes.CFUNCTYPE(ctypes.c_double, ctypes.c_double)(
    get_cython_function_address("scipy.special.cython_special", "ndtri")
)


@numba.njit
def _normal(z: float) -> float:
    return 0.5 * math.erfc(-z * math.sqrt(0.5))


def _lambdify(formula: Formula, normal: Any, quantile: Any, module: str) -> Callable[..., Any]:
    plain = {s: sp.Symbol(f"a{place}", **s.assumptions0) for place, s in enumerate(formula.symbols)}
    functions = [{"Phi": normal, "probit": quantile}, module]
    return sp.lambdify(list(plain.values()), formula.derived.xreplace(plain), functions, cse=True)


def with_lambdify(formula: Formula) -> Callable[..., Any]:
    return _lambdify(formula, special.ndtr, special.ndtri, "numpy")


def with_jax(formula: Formula) -> Callable[..., Any]:
    """Time it on arrays that `on_device` has placed."""
    compiled = jax.jit(_lambdify(formula, jax.scipy.special.ndtr, jax.scipy.special.ndtri, "jax"))
    return lambda *arguments: compiled(*arguments).block_until_ready()


def on_device(arguments: list[Any]) -> list[Any]:
    return jax.block_until_ready([jax.device_put(value) for value in arguments])


def with_numba(formula: Formula) -> Callable[..., Any]:
    """A parallel loop for each pattern of arrays, so that LLVM can hoist what depends on scalars."""
    point = numba.njit(_lambdify(formula, _normal, _ndtri, "math"), error_model="numpy", inline="always")
    names = [f"a{place}" for place in range(len(formula.symbols))]
    loops = {}
    for all_arrays in (False, True):
        elements = ", ".join(f"{name}[i]" if all_arrays or name == "a0" else name for name in names)
        scope = {"np": np, "numba": numba, "point": point}
        exec(
            f"def loop(out, {', '.join(names)}):\n    for i in numba.prange(len(a0)):\n        out[i] = "
            f"point({elements})\n    return out",
            scope,
        )
        loops[all_arrays] = numba.njit(scope["loop"], parallel=True, error_model="numpy")

    def call(*arguments: Any) -> Any:
        if isinstance(arguments[0], float):
            return point(*arguments)
        return loops[not isinstance(arguments[1], float)](np.empty(len(arguments[0])), *arguments)

    return call
