"""`symfat.lambdify`: from a formula to a checked kernel, in one line."""

from functools import partial
from typing import Any

import numpy as np
import sympy as sp

from symfat import store
from symfat.errors import InputError, unknown
from symfat.numeric.precision import in_turn
from symfat.pipeline.expressions import Ranges
from symfat.pipeline.lambdifying.arguments import listed
from symfat.pipeline.lambdifying.building import BUILDS, Loaded
from symfat.pipeline.lambdifying.functions import CheckedKernel
from symfat.pipeline.lambdifying.options import is_ranges, library_of
from symfat.pipeline.lambdifying.requests import WITHOUT_KERNELS, Request, read_call

__all__ = ["CheckedKernel", "lambdify"]

_TARGETS = ("auto", "c", "numpy")
_MOST_LOADED = 128
# What this process has loaded, by its key in the store.
_LOADED: dict[str, Loaded] = {}


def _loaded(request: Request) -> Loaded:
    key = store.key_of(request.key)
    if key in _LOADED:
        return _LOADED[key]
    found = Loaded(BUILDS.result(request), request)
    if key is not None:
        _LOADED[key] = found
        for oldest in list(_LOADED)[:-_MOST_LOADED]:
            del _LOADED[oldest]
    return found


@in_turn
def lambdify(
    args: Any = None,
    expr: Any = None,
    modules: Any = None,
    printer: Any = None,
    use_imps: Any = True,
    dummify: Any = False,
    cse: Any = False,
    docstring_limit: int | None = 1000,
    *,
    over: Ranges | None = None,
    target: str = "auto",
    solve_for: Any = None,
    derivatives: Any = (),
    order: int = 1,
    arguments: Any = None,
    expression: Any = None,
) -> CheckedKernel:
    """Make an accurate function of SymPy expressions, and check it. It is called as `sympy.lambdify` is.

    Parameters
    ----------
    args
        What the function takes, in order: symbols, calls such as f(t), their derivatives, an `IndexedBase`, a
        `MatrixSymbol`, and nested lists of those.
    expr
        A formula, or a list, tuple, dict or matrix of them; with `solve_for`, an equation.
    modules
        "numpy", "scipy" and "math" give a kernel in doubles. "mpmath" gives every digit of mpmath's precision at the
        time of the call, and "cmath" complex doubles. Other libraries and custom functions are refused.
    printer
        A custom printer is refused.
    use_imps, dummify, cse, docstring_limit
        They change nothing. Common work is always shared, and an implemented function is always refused.
    over
        For any argument, the range (low, high) over which to check the function and to make it fast.
    target
        "c", "numpy", or "auto", which is C if it can be built.
    solve_for
        The symbol in which the function is the equation's root. `over`, `target` and `solve_for` may also stand
        third, fourth and fifth.
    derivatives, order
        With arguments listed here, the function returns a tuple: the result, its derivative by each of them, and for
        `order=2` those by each pair, such as xx, xy and yy.
    arguments, expression
        Other names for `args` and `expr`.

    Returns
    -------
    CheckedKernel
        The function. A closed form is accurate beyond its ranges too, under the safety net.

    Raises
    ------
    InputError
        If the formula, a range or an option cannot be used.
    VerificationError
        If the function fails its check.

    Examples
    --------
    >>> import sympy as sp
    >>> x = sp.Symbol("x")
    >>> lambdify(x, [1 - sp.exp(-x), x], "numpy")(1e-20) == [1e-20, 1e-20]
    True
    """
    args, expr = _either("args", args, arguments), _either("expr", expr, expression)
    if args is None or expr is None:
        raise TypeError("lambdify needs the arguments and the formula, as in lambdify(x, x**2).")
    if is_ranges(modules):
        over, modules = _either("over", modules, over), None
    if isinstance(printer, str):
        target, printer = _either("target", printer, None if target == "auto" else target), None
    if isinstance(use_imps, sp.Basic) and not isinstance(use_imps, sp.logic.boolalg.BooleanAtom):
        solve_for = _either("solve_for", use_imps, solve_for)
    if target not in _TARGETS:
        raise unknown("target", target, _TARGETS)
    library = library_of(modules, printer)
    has_code = library not in WITHOUT_KERNELS
    if not has_code and target != "auto":
        raise InputError(f'"{library}" is computed in ball arithmetic, on no target. Leave out target=.')
    args, derivatives = listed(args), listed(() if derivatives is None else derivatives)
    options = {"over": over, "target": target, "solve_for": solve_for, "derivatives": derivatives, "order": order}
    request, interface = read_call(args, expr, library, **options)
    recipe = partial(lambdify, **_copied(options)), (_copied(args), _copied(expr), library)
    return CheckedKernel(request, interface, _loaded(request) if has_code else None, recipe)


def _copied(value: Any) -> Any:
    """A copy of each container, so that a pickle is not changed by what the caller later does to a list or a matrix."""
    if isinstance(value, dict):
        return {key: _copied(part) for key, part in value.items()}
    if isinstance(value, list | tuple):
        return (list if isinstance(value, list) else tuple)(map(_copied, value))
    return value.copy() if isinstance(value, sp.MatrixBase | np.ndarray) else value


def _either(name: str, first: Any, second: Any) -> Any:
    """The value of a parameter that can be given in two ways."""
    if first is not None and second is not None:
        raise TypeError(f"lambdify was given {name} twice.")
    return second if first is None else first
