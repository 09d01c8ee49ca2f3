"""Where an equation can have a root, as far as the ranges of its functions tell.

Squaring sqrt(w) = c, or undoing atan(x) = c, gives a value for every c. It is a root only if c is in the range.
"""

import sympy as sp
from sympy import Expr

from symfat.prover.algebra.consequences import evaluated_parts
from symfat.prover.algebra.decide import is_proved, is_zero
from symfat.symbolic.functions import Phi
from symfat.symbolic.relations import Conditions, Relation

_ZERO = sp.S.Zero
_NONNEGATIVE = ((">=", _ZERO),)
_RANGES = {
    sp.Pow: _NONNEGATIVE,
    sp.Abs: _NONNEGATIVE,
    sp.acosh: _NONNEGATIVE,
    sp.exp: ((">", _ZERO),),
    sp.asin: ((">=", -sp.pi / 2), ("<=", sp.pi / 2)),
    sp.atan: ((">", -sp.pi / 2), ("<", sp.pi / 2)),
    sp.acot: ((">", -sp.pi / 2), ("<=", sp.pi / 2)),
    sp.acos: ((">=", _ZERO), ("<=", sp.pi)),
    sp.asec: ((">=", _ZERO), ("<=", sp.pi)),
    sp.erf: ((">", -sp.S.One), ("<", sp.S.One)),
    Phi: ((">", _ZERO), ("<", sp.S.One)),
}


def limited_parts(equation: Expr, unknown: Expr) -> list[Expr]:
    """The functions of the unknown in the equation that do not take every real value. Whole powers are left out."""
    parts = (part for part in evaluated_parts(equation) if part.func in _RANGES and part.has(unknown))
    return [part for part in dict.fromkeys(parts) if not (part.is_Pow and part.exp.is_integer)]


def conditions_for_a_root(equation: Expr, unknown: Expr, value: Expr, region: Conditions) -> Conditions | None:
    """What must hold, and is not proved, for `equation` to be 0 at that value of the unknown.

    None says that the value is not shown to be a root, and that no function in it can be isolated to tell where it is.
    """
    parts, root = limited_parts(equation, unknown), {unknown: value}
    if not parts or is_zero(equation.xreplace(root), region):
        return ()
    found = []
    for part in parts:
        name = sp.Dummy(real=True)
        plain = equation.xreplace({part: name})
        if not plain.is_polynomial(name) or (slope := plain.diff(name).xreplace(root)).has(name):
            continue
        if is_proved(Relation(slope, "!=", _ZERO), region):
            needed = -plain.xreplace({name: _ZERO}).xreplace(root) / slope
            found += [Relation(needed, op, end) for op, end in _RANGES[part.func]]
    return tuple(bound for bound in found if not is_proved(bound, region)) if found else None
