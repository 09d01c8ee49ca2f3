"""SymPy's options for `lambdify`: which arithmetic they ask for, and which of them cannot be honoured."""

from collections.abc import Mapping
from types import ModuleType
from typing import Any

from sympy.core.function import AppliedUndef

from symfat.errors import InputError

_DOUBLES = ("numpy", "scipy", "math")
_OWN_FUNCTIONS = (
    "symfat can vouch only for functions of which it has reference values. Write yours as a SymPy expression, or use "
    "sympy.lambdify."
)


def is_ranges(third: Any) -> bool:
    """Whether a call's third argument is `over`, which stood there before `modules` did."""
    return isinstance(third, Mapping) and all(
        isinstance(ends, list | tuple) or not isinstance(key, str) for key, ends in third.items()
    )


def library_of(modules: Any, printer: Any) -> str:
    """The library whose numbers the function returns: "scipy", "numpy", "cmath" or "mpmath"."""
    if printer is not None:
        raise InputError(f"printer= is refused, since a custom printer decides what is computed. {_OWN_FUNCTIONS}")
    listed = list(modules) if isinstance(modules, list | tuple) else [] if modules is None else [modules]
    names = [_name_of(module) for module in listed if not (isinstance(module, Mapping) and not module)]
    # As in SymPy, the first in a list has priority.
    if names and names[0] in ("mpmath", "cmath"):
        return names[0]
    return "scipy" if "scipy" in names or not names else "numpy"


def _name_of(module: Any) -> str:
    if isinstance(module, Mapping):
        raise InputError(f"modules= has custom definitions of {', '.join(map(str, module))}. {_OWN_FUNCTIONS}")
    name = module.__name__.removesuffix(".special") if isinstance(module, ModuleType) else module
    if isinstance(name, str) and name in (*_DOUBLES, "cmath", "mpmath"):
        return name
    if isinstance(name, str) and name == "sympy":
        raise InputError('modules="sympy" asks for symbolic results, and symfat computes numbers. Use subs or Lambda.')
    raise InputError(
        f"modules= has {name!r:.60}, for which symfat has no checked code. Choose from numpy, scipy, math, cmath and "
        "mpmath, or use sympy.lambdify."
    )


def refusal_of_function(call: Any) -> InputError:
    """The error for a call of a function that SymPy itself does not define."""
    if hasattr(call, "_imp_") or not isinstance(call, AppliedUndef):
        return InputError(f"{call.func} is a custom function. {_OWN_FUNCTIONS}")
    return InputError(f"The formula depends on {call}, which is not among the arguments.")
