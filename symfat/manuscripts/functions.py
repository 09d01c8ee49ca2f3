"""The functions that the reader knows, by the names under which they are printed."""

from collections.abc import Callable
from typing import Any

import sympy as sp
from sympy import Expr

from symfat.symbolic import functions as own
from symfat.symbolic.special import ENTRIES

Function = Callable[..., Expr]

# Words that mean one function wherever they are written upright.
SPELLED: dict[str, Any] = {
    **{e.name.replace("_", ""): e.function for e in ENTRIES if isinstance(e.function, sp.FunctionClass)},
    "sqrt": sp.sqrt, "ln": sp.log, "lg": lambda x: sp.log(x) / sp.log(10), "sec": sp.sec, "csc": sp.csc,
    "coth": sp.coth, "arcsin": sp.asin, "arccos": sp.acos, "arctan": sp.atan, "arctg": sp.atan, "tg": sp.tan,
    "ctg": sp.cot, "sh": sp.sinh, "ch": sp.cosh, "th": sp.tanh, "arsinh": sp.asinh, "arcosh": sp.acosh,
    "artanh": sp.atanh, "sgn": sp.sign, "min": sp.Min, "max": sp.Max,
}  # fmt: skip
del SPELLED["Phi"], SPELLED["gamma"], SPELLED["zeta"]
# These may be written without brackets, as in "ln x".
PREFIXES = frozenset(
    {"exp", "ln", "log", "lg", "sin", "cos", "tan", "cot", "sec", "csc", "sinh", "cosh", "tanh", "coth", "arcsin"}
    | {"arccos", "arctan", "arctg", "tg", "ctg", "sh", "ch", "th", "erf", "erfc", "sgn"}
)
INVERSES = {
    sp.sin: sp.asin, sp.cos: sp.acos, sp.tan: sp.atan, sp.sinh: sp.asinh, sp.cosh: sp.acosh, sp.tanh: sp.atanh,
    sp.erf: sp.erfinv, sp.erfc: sp.erfcinv, own.Phi: own.probit,
}  # fmt: skip
# A letter is such a function only in a document that has these words. The keys are the letter and the number of
# arguments, and a subscript counts as the first of them.
LETTERS: dict[tuple[str, int], tuple[Any, str]] = {
    ("Gamma", 1): (sp.gamma, ""),
    ("Gamma", 2): (sp.uppergamma, "incomplete gamma"),
    ("gamma", 2): (sp.lowergamma, "incomplete gamma"),
    ("psi", 1): (lambda x: sp.polygamma(0, x), "digamma"),
    ("Phi", 1): (own.Phi, "standard normal|normal (cumulative )?distribution function"),
    ("B", 2): (lambda a, b: sp.gamma(a) * sp.gamma(b) / sp.gamma(a + b), "beta function"),
    ("zeta", 1): (sp.zeta, "zeta function"),
    ("W", 1): (sp.LambertW, "Lambert"),
    ("I_", 2): (sp.besseli, "Bessel"),
    ("K_", 2): (sp.besselk, "Bessel"),
    ("J_", 2): (sp.besselj, "Bessel"),
    ("D_", 2): (own.pcfd, "parabolic cylinder"),
    ("E_", 2): (sp.expint, "exponential integral"),
}
