"""The formula as printed, through `sympy.lambdify`: the baseline that the generated code is shown beside."""

from functools import cache
from typing import Any

import numpy as np
import sympy as sp
from sympy import Expr

from symfat.formulas import Formula
from symfat.reference.scoring import Implementation
from symfat.symbolic.functions import Phi, elementary, probit


def in_sympy_terms(expression: Expr) -> Expr:
    """As a SymPy user would have to write it."""
    expression = elementary(expression).replace(Phi, lambda z: sp.erfc(-z / sp.sqrt(2)) / 2)
    return expression.replace(probit, lambda p: sp.sqrt(2) * sp.erfinv(2 * p - 1))


def lambdified(formula: Formula) -> Implementation:
    # lambdify pastes names into code, and a user's names need not be safe there.
    plain = {s: sp.Symbol(f"a{place}", **s.assumptions0) for place, s in enumerate(formula.symbols)}

    @cache
    def function() -> Any:
        printed = in_sympy_terms(formula.derived).xreplace(plain)
        return sp.lambdify(list(plain.values()), printed, ["scipy", "numpy"], cse=True)

    def quietly(*arguments: Any) -> Any:
        try:
            with np.errstate(all="ignore"):
                return np.real(function()(*arguments))
        except (NameError, NotImplementedError, TypeError):
            # SymPy knows no NumPy code for one of its functions, so the baseline has no value.
            return np.nan

    return quietly
