"""What the field knows of Gauss's function F(a, b; c; z), for real z below 1 (DLMF 15.5 and 15.8).

Functions whose parameters differ by whole numbers are combinations of one of them and its derivative, with rational
weights. So the first call of each family gives the generators, and later ones are written with those.
"""

from collections.abc import Iterator
from typing import NamedTuple

import sympy as sp
from sympy import Expr

from symfat.prover.algebra.ratio import Ratio
from symfat.prover.algebra.signs import Generator
from symfat.prover.algebra.transcendents import Conversion

_LONGEST_SHIFT = 6


class _Form(NamedTuple):
    """`factor` times F(a, b; c; z)."""

    factor: Expr
    a: Expr
    b: Expr
    c: Expr
    z: Expr


def gauss_value(convert: Conversion, node: Expr) -> Ratio | None:
    """The value of a call of `hyp2f1`, or None if its arguments are not shown to be real, with z below 1."""
    field = convert.field
    if not all(field.is_real(convert(part)) for part in node.args) or convert.sign(1 - node.args[3], True) != 1:
        return None
    if field.is_zero(convert(node.args[3])):
        return field.number(1)
    if (c := field.reduced(convert(node.args[2])).constant()) is not None and c.q == 1 and c <= 0:
        # It is at best a polynomial there, for which the transformations fail.
        return None
    forms = list(_forms(*node.args))
    for form in forms:
        if (degree := _whole(convert, convert(-form.a))) is not None and degree >= 0:
            a, b, c, z = form[1:]
            terms = (sp.rf(a, k) * sp.rf(b, k) / (sp.rf(c, k) * sp.factorial(k)) * z**k for k in range(degree + 1))
            return convert(form.factor * sp.Add(*terms))
    for _, generator in field.of_kind("gauss"):
        for form in (form for form in forms if field.is_zero(convert(form.z) - generator.arguments[3])):
            shifts = [_whole(convert, convert(p) - q) for p, q in zip(form[1:4], generator.arguments, strict=False)]
            if None not in shifts and (value := _shifted(convert, form, [k or 0 for k in shifts])) is not None:
                return convert(form.factor) * value
    # One with c = b + 1 has an elementary derivative, and so makes the best first of its family.
    form = next((form for form in forms if _whole(convert, convert(form.c - form.b)) == 1), forms[0])
    return convert(form.factor) * _first(convert, *form[1:])[0]


def _forms(a: Expr, b: Expr, c: Expr, z: Expr) -> Iterator[_Form]:
    """The function itself, and Euler's and Pfaff's transformations of it."""
    for p, q in ((a, b), (b, a)):
        yield _Form(sp.S.One, p, q, c, z)
        yield _Form((1 - z) ** (c - p - q), c - p, c - q, c, z)
        yield _Form((1 - z) ** -p, p, c - q, c, z / (z - 1))
        yield _Form((1 - z) ** -q, c - p, q, c, z / (z - 1))


def _whole(convert: Conversion, value: Ratio) -> int | None:
    number = convert.field.reduced(value).constant()
    return int(number.p) if number is not None and number.q == 1 and abs(number) <= _LONGEST_SHIFT else None


def _first(convert: Conversion, a: Expr, b: Expr, c: Expr, z: Expr) -> tuple[Ratio, Ratio]:
    """F and z F' for the first of a family."""
    arguments = tuple(map(convert, (a, b, c, z)))
    # Euler's integral shows the sign.
    positive = any(convert.sign(p, True) == convert.sign(c - p, True) == 1 for p in (a, b))
    value = convert.field.call(Generator("gauss", arguments, positive=positive))
    if _whole(convert, convert(c - b)) == 1:
        return value, (convert((1 - z) ** -a) - value) * convert(b)
    return value, convert.field.call(Generator("call", arguments, "slope of gauss"))


def _shifted(convert: Conversion, form: _Form, shifts: list[int]) -> Ratio | None:
    """F for the form's parameters, from the first of its family. None if the way there divides by 0."""
    a, b, c = (p - shift for p, shift in zip(form[1:4], shifts, strict=True))
    pair, z = _first(convert, a, b, c, form.z), convert(form.z)
    parameters = [convert(p) for p in (a, b, c)]
    # c rises first and falls last, which keeps it away from a and b.
    for place in (2, 0, 1) if shifts[2] > 0 else (0, 1, 2):
        for _ in range(abs(shifts[place])):
            step = 1 if shifts[place] > 0 else -1
            moved = [p + step if k == place else p for k, p in enumerate(parameters)]
            is_forward = (step == 1) == (place < 2)
            p, q, r, s, divisor = _step(convert, parameters if is_forward else moved, z, place)
            value, slope = pair
            determinant = p * s - q * r
            if convert.field.is_zero(divisor if is_forward else determinant * divisor):
                return None
            if is_forward:
                pair = (p * value + q * slope) / divisor, (r * value + s * slope) / divisor
            else:
                pair = (s * value - q * slope) * divisor / determinant, (p * slope - r * value) * divisor / determinant
            parameters = moved
    return pair[0]


def _step(convert: Conversion, parameters: list[Ratio], z: Ratio, place: int) -> tuple[Ratio, ...]:
    """The matrix, and its divisor, that takes (F, z F') to those with a or b raised by 1, or with c lowered.

    The new function is (z F' + k F) / k, and the differential equation gives the second derivative.
    """
    a, b, c = parameters
    k = c - 1 if place == 2 else parameters[place]
    rest = -z + 1
    return k, convert.field.number(1), z * a * b / rest, (z * (a + b) - c + 1) / rest + k, k
