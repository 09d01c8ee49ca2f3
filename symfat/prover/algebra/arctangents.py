"""What the field knows of the inverse trigonometric functions. Each is written with the arctangent."""

import itertools

import sympy as sp
from sympy import Expr

from symfat.prover.algebra.complex_parts import polar_forms
from symfat.prover.algebra.ratio import Ratio
from symfat.prover.algebra.signs import Generator
from symfat.prover.algebra.transcendents import Conversion

INVERSES = (sp.atan, sp.atan2, sp.acot, sp.asin, sp.acos, sp.asinh, sp.acosh, sp.atanh)


def inverse_value(convert: Conversion, node: Expr) -> Ratio | None:
    """The value of one of the `INVERSES`, or None if its argument is not shown to lie where that is known."""
    x = node.args[0]
    if not all(convert.field.is_real(convert(argument)) for argument in node.args):
        return None
    if isinstance(node, sp.atan):
        return _arctangent(convert, convert(x))
    if isinstance(node, sp.atan2):
        return _of_a_point(convert, node.args[1], x)
    if isinstance(node, sp.acot):
        return _arctangent(convert, convert(1 / x)) if convert.sign(x, True) else None
    if isinstance(node, sp.asinh):
        return convert(sp.log(x + sp.sqrt(x**2 + 1))) if convert.sign(x, True) == 1 else None
    if isinstance(node, sp.acosh):
        return convert(sp.log(x + sp.sqrt(x**2 - 1))) if convert.sign(x - 1, True) == 1 else None
    for end in (1, -1):
        if not isinstance(node, sp.atanh) and convert.field.is_zero(convert(x - end)):
            return convert(node.func(end))
    if convert.sign(1 - x**2, True) != 1:
        return None
    if isinstance(node, sp.atanh):
        return convert((sp.log(1 + x) - sp.log(1 - x)) / 2)
    arcsine = _arctangent(convert, convert(x / sp.sqrt(1 - x**2)))
    return arcsine if isinstance(node, sp.asin) else convert(sp.pi / 2) - arcsine


def _of_a_point(convert: Conversion, x: Expr, y: Expr) -> Ratio | None:
    """The angle of the point (x, y)."""
    field = convert.field
    # It jumps as the point reaches the negative axis from below, which samples miss at an end such as -pi.
    field.has_kink |= convert.sign(x, True) != 1 and convert.sign(y, True) != 1
    for size, angle in polar_forms(x, y):
        if all(convert.sign(part, True) == 1 for part in (size, sp.pi - angle, sp.pi + angle)):
            return convert(angle)
    if convert.sign(x, True) == 1:
        return _arctangent(convert, convert(y / x))
    if field.is_zero(convert(y)) and convert.sign(x, True) == -1:
        return convert(sp.pi)
    if sign := convert.sign(y, True):
        return convert(sign * sp.pi / 2) - _arctangent(convert, convert(x / y))
    # Only the direction of the point matters.
    for index, other in field.of_kind("angle"):
        u, v = other.arguments
        is_parallel = field.is_zero(u * convert(y) - v * convert(x))
        if is_parallel and field.signs.of(u * convert(x) + v * convert(y)) == 1:
            return field.variable(index)
    return field.add(Generator("angle", (convert(x), convert(y))))


def _arctangent(convert: Conversion, u: Ratio) -> Ratio:
    """Through earlier ones where it can be: it is odd, and tangents add as (a + b) / (1 - a b)."""
    field = convert.field
    if field.is_zero(u):
        return field.number(0)
    sign = field.signs.of(u, strict=True)
    if sign == -1:
        return -_arctangent(convert, -u)
    known = [(generator.arguments[0], field.variable(index)) for index, generator in field.of_kind("atan")]
    if sign == 1:
        for square, share in ((1, 4), (3, 3), (sp.Rational(1, 3), 6)):
            if field.is_zero(u**2 - convert(sp.S(square))):
                return convert(sp.pi / share)
        for tangent, angle in known:
            if field.is_zero(u * tangent - 1):
                return convert(sp.pi / 2) - angle
    known += [(-tangent, -angle) for tangent, angle in known]
    for tangent, angle in known:
        if field.is_zero(u - tangent):
            return angle
    for (a, first), (b, second) in itertools.combinations_with_replacement(known, 2):
        if field.is_zero(u * (-a * b + 1) - a - b) and field.signs.of(-a * b + 1, strict=True) == 1:
            return first + second
    for tangent, angle in known:
        if field.is_zero(tangent * (-(u**2) + 1) - u * 2) and field.signs.of(-(u**2) + 1, strict=True) == 1:
            return angle / 2
    angle = field.add(Generator("atan", (u,), positive=sign == 1))
    if field.is_real(angle):
        for side in (1, -1):
            field.signs.assume_positive(convert(sp.pi / 2) - angle * side)
    return angle
