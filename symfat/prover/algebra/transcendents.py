"""What the field knows of the higher functions: recurrences, complements and signs (DLMF 8.8, 8.17, 10.29, 4.13)."""

from collections.abc import Callable
from typing import Any, Protocol

import sympy as sp
from sympy import Expr

from symfat.prover.algebra.field import Field
from symfat.prover.algebra.ratio import Ratio
from symfat.prover.algebra.signs import Generator

_LONGEST_SHIFT = 16
# f(n + 1) = first f(n - 1) + second 2 n f(n) / x
_BESSEL = {sp.besseli: (1, -1), sp.besselk: (1, 1), sp.besselj: (-1, 1)}


class Conversion(Protocol):
    """Turns an expression into an element of its `field`, and tells its sign."""

    field: Field

    def __call__(self, node: Expr) -> Ratio: ...

    def sign(self, node: Expr, strict: bool = False) -> int | None: ...


def known_value(convert: Conversion, node: Expr) -> Ratio | None:
    """None if nothing is known of this call."""
    rule = _RULES.get(node.func)
    return None if rule is None else rule(convert, node)


def _shift(convert: Conversion, key: Any, order: Ratio, x: Ratio) -> int:
    """How far the order is above that of the first call like this one, if that is a small whole number."""
    field = convert.field
    for generator in field.generators.values():
        if generator.key == key and field.is_zero(generator.arguments[1] - x):
            shift = field.reduced(order - generator.arguments[0]).constant()
            if shift is not None and shift.q == 1 and abs(shift) <= _LONGEST_SHIFT:
                return int(shift.p)
    return 0


def _incomplete_gamma(convert: Conversion, node: Expr) -> Ratio | None:
    a, x = node.args
    if not convert.sign(a, True) == convert.sign(x) == 1:
        return None
    shift = _shift(convert, sp.uppergamma, convert(a), convert(x))
    upper = convert.field.call(Generator("share", (convert(a - shift), convert(x)), sp.uppergamma, positive=True))
    for step in range(min(shift, 0), max(shift, 0)):
        order = a - shift + step
        upper += convert(x**order * sp.exp(-x) / sp.gamma(order + 1, evaluate=False)) * (1 if shift > 0 else -1)
    return convert(sp.gamma(a, evaluate=False)) * (upper if isinstance(node, sp.uppergamma) else -upper + 1)


def _incomplete_beta(convert: Conversion, node: Expr) -> Ratio | None:
    a, b, *ends = node.args
    field = convert.field
    if not convert.sign(a, True) == convert.sign(b, True) == 1:
        return None
    if not all(convert.sign(side) in (0, 1) for x in ends for side in (x, 1 - x)):
        return None

    def up_to(x: Expr) -> Ratio:
        if field.is_zero(convert(x)) or field.is_zero(convert(1 - x)):
            return convert(x)
        mirrored = tuple(map(convert, (b, a, 1 - x)))
        for index, generator in field.of_kind("share"):
            if generator.key == sp.betainc and field.all_equal(generator.arguments, mirrored):
                return -field.variable(index) + 1
        return field.call(Generator("share", tuple(map(convert, (a, b, x))), sp.betainc, positive=True))

    return up_to(ends[1]) - up_to(ends[0])


def _bessel(convert: Conversion, node: Expr) -> Ratio | None:
    if convert.sign(node.args[1], True) != 1:
        return None
    if node.func is sp.besselk and (node.args[0] - sp.S.Half).is_Integer and abs(node.args[0]) < _LONGEST_SHIFT:
        return convert(_spherical_bessel(int(abs(node.args[0])), node.args[1]))
    order, x = map(convert, node.args)
    shift = _shift(convert, node.func, order, x)
    first, second = _BESSEL[node.func]

    def at(step: int) -> Ratio:
        n = order + (step - shift)
        if step > 1:
            return at(step - 2) * first + at(step - 1) * (n - 1) * (2 * second) / x
        if step < 0:
            return (at(step + 2) - at(step + 1) * (n + 1) * (2 * second) / x) * first
        positive = node.func is sp.besselk or (node.func is sp.besseli and convert.field.signs.of(n) in (0, 1))
        return convert.field.call(Generator("call", (n, x), node.func, positive=positive))

    return at(shift)


def _spherical_bessel(n: int, x: Expr) -> Expr:
    """K of order n + 1/2, which is elementary (DLMF 10.49.12)."""
    terms = (sp.factorial(n + k) / (sp.factorial(k) * sp.factorial(n - k) * (2 * x) ** k) for k in range(n + 1))
    return sp.sqrt(sp.pi / (2 * x)) * sp.exp(-x) * sp.Add(*terms)


def _lambert(convert: Conversion, node: Expr) -> Ratio | None:
    """On a real branch, where exp(W) is the argument over W."""
    z, branch = node.args[0], (*node.args, 0)[1]
    sign = convert.sign(z, True)
    is_real = (sign == 1 and branch == 0) or (sign == -1 and branch in (0, -1) and convert.sign(z * sp.E + 1) == 1)
    if not is_real or sign is None:
        return None
    # The generator is the size of W.
    return convert.field.call(Generator("lambert", (convert(z * sign),), (branch, sign), positive=True)) * sign


def _polygamma(convert: Conversion, node: Expr) -> Ratio | None:
    """Through an earlier value whose argument differs by a whole number (DLMF 5.15.5)."""
    order, x = node.args
    if not (order.is_Integer and order >= 0) or convert.sign(x, True) != 1:
        return None
    field, key = convert.field, (sp.polygamma, order)
    gaps = (field.reduced(convert(x) - g.arguments[0]).constant() for g in field.generators.values() if g.key == key)
    shift = next((int(gap.p) for gap in gaps if gap is not None and gap.q == 1 and abs(gap) <= _LONGEST_SHIFT), 0)
    places = (x - shift + step for step in range(min(shift, 0), max(shift, 0)))
    passed = convert(
        sp.sign(shift) * (-1) ** order * sp.factorial(order) * sp.Add(*(p ** -(order + 1) for p in places))
    )
    if order == 0:
        return _digamma(convert, x - shift) + passed
    return field.call(Generator("call", (convert(x - shift),), key, positive=True)) * int((-1) ** (order + 1)) + passed


def _digamma(convert: Conversion, x: Expr) -> Ratio:
    """It rises, so beside another of its values it is that one and a positive step."""
    field, place, key = convert.field, convert(x), (sp.polygamma, sp.S.Zero)
    for index, other in field.of_kind("digamma"):
        if (side := field.signs.of(place - other.arguments[0], strict=True)) is not None:
            step = side and field.call(Generator("call", (place, *other.arguments), key, positive=True))
            return field.variable(index) + step * side
    return field.call(Generator("digamma", (place,), key))


_RULES: dict[Any, Callable[[Conversion, Expr], Ratio | None]] = {
    **dict.fromkeys((sp.lowergamma, sp.uppergamma), _incomplete_gamma),
    **dict.fromkeys(_BESSEL, _bessel),
    sp.betainc_regularized: _incomplete_beta,
    sp.LambertW: _lambert,
    sp.polygamma: _polygamma,
}
