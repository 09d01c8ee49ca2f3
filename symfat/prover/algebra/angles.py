"""Sines and cosines as rational functions of the tangent of half their angle (Weierstrass's substitution).

Unlike complex exponentials, these stay real, so signs can be read from them and their roots compared.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import reduce

import sympy as sp
from sympy import Expr

from symfat.symbolic.relations import Conditions, Relation
from symfat.symbolic.substitution import OPERATORS

_LARGEST_MULTIPLE = 12
_OF_SINE_AND_COSINE: dict[type, Callable[[Expr, Expr], Expr]] = {
    sp.sin: lambda sine, cosine: sine,
    sp.cos: lambda sine, cosine: cosine,
    sp.tan: lambda sine, cosine: sine / cosine,
    sp.cot: lambda sine, cosine: cosine / sine,
    sp.sec: lambda sine, cosine: 1 / cosine,
    sp.csc: lambda sine, cosine: 1 / sine,
}


def has_an_angle_under_a_branch(expression: Expr) -> bool:
    """Whether a trigonometric function stands under a root, a logarithm or `Abs`."""
    roots = (power for power in expression.atoms(sp.Pow) if not power.exp.is_integer)
    return any(node.args[0].has(*_OF_SINE_AND_COSINE) for node in (*roots, *expression.atoms(sp.log, sp.Abs)))


def in_single_angles(expression: Expr) -> Expr:
    """With each sine and cosine of a sum of two angles written by the addition formulas."""
    sums = (call for call in expression.atoms(sp.sin, sp.cos) if call.args[0].is_Add and len(call.args[0].args) == 2)
    values = {}
    for call in sums:
        (sin_a, cos_a), (sin_b, cos_b) = ((sp.sin(angle), sp.cos(angle)) for angle in call.args[0].args)
        values[call] = sin_a * cos_b + cos_a * sin_b if isinstance(call, sp.sin) else cos_a * cos_b - sin_a * sin_b
    return expression.xreplace(values)


@dataclass(frozen=True)
class HalfAngle:
    """An expression with the functions of the multiples of one `angle` written in the `tangent` of half of it.

    That is `rational`. Where the angle is an odd multiple of pi, the tangent has a pole, and the expression is
    `at_the_pole`.
    """

    angle: Expr
    tangent: sp.Dummy
    rational: Expr
    at_the_pole: Expr

    @classmethod
    def of(cls, expression: Expr) -> "HalfAngle | None":
        """The substitution for the first real angle that no operator in the expression acts on, if there is one."""
        calls = expression.atoms(*_OF_SINE_AND_COSINE)
        if not calls:
            return None
        calls -= {call for node in expression.atoms(*OPERATORS) for call in node.atoms(*_OF_SINE_AND_COSINE)}
        parts = {call: call.args[0].as_content_primitive() for call in calls if call.args[0].is_real}
        units = [unit for _, unit in parts.values() if unit.free_symbols]
        if not units:
            return None
        unit = min(units, key=sp.default_sort_key)
        factors = {call: factor for call, (factor, other) in parts.items() if other == unit}
        common = reduce(sp.gcd, factors.values())
        if max(factors.values()) > _LARGEST_MULTIPLE * common:
            return None
        tangent = sp.Dummy("tangent", real=True)

        def written_in(sine: Expr, cosine: Expr) -> Expr:
            values = {}
            for call, factor in factors.items():
                k = factor / common
                values[call] = _OF_SINE_AND_COSINE[call.func](
                    sine * sp.chebyshevu(k - 1, cosine), sp.chebyshevt(k, cosine)
                )
            return expression.xreplace(values)

        rational = written_in(2 * tangent / (1 + tangent**2), (1 - tangent**2) / (1 + tangent**2))
        return cls(common * unit, tangent, rational, written_in(sp.S.Zero, sp.S.NegativeOne))

    def avoids_the_pole(self, is_positive: Callable[[Expr], bool]) -> bool:
        """Whether the angle is shown to lie strictly between -pi and pi."""
        return is_positive(sp.pi - self.angle) and is_positive(sp.pi + self.angle)

    def bounds(self, is_positive: Callable[[Expr], bool]) -> Conditions:
        """What the quadrants in which the angle is shown to lie say of the tangent."""
        if not self.avoids_the_pole(is_positive):
            return ()
        found = []
        for op, side in ((">", 1), ("<", -1)):
            ends = (end for end in (side, 0, -side) if is_positive(side * (self.angle - end * sp.pi / 2)))
            if (end := next(ends, None)) is not None:
                found.append(Relation(self.tangent, op, sp.S(end)))
        return tuple(found)
