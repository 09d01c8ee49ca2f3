"""Complex values in a model, as Arb's complex balls. The prover splits them into parts, and this never does."""

from collections.abc import Callable
from typing import Any, TypeAlias

import sympy as sp
from flint import acb, arb, ctx
from sympy import Expr

from symfat.numeric.arithmetic import NotReal
from symfat.numeric.evaluation import Operation
from symfat.symbolic.functions import Phi
from symfat.witness.elementary import operation
from symfat.witness.methods import Accuracy, Function, Unresolved

Ball: TypeAlias = arb | acb

_MOST_SECANTS = 80
_BY_NAME = (
    sp.exp, sp.log, sp.sin, sp.cos, sp.tan, sp.cot, sp.sinh, sp.cosh, sp.tanh, sp.asin, sp.acos, sp.atan, sp.asinh,
    sp.acosh, sp.atanh, sp.gamma, sp.erf, sp.erfc, sp.arg, sp.conjugate,
)  # fmt: skip
_FUNCTIONS: dict[Any, Callable[..., Ball]] = {
    **{function: getattr(acb, function.__name__) for function in _BY_NAME},
    sp.re: lambda z: z.real,
    sp.im: lambda z: z.imag,
    sp.Abs: abs,
    Phi: lambda z: (-z / arb(2).sqrt()).erfc() / 2,
    sp.Pow: lambda z, w=0.5: z**w,
}


def complex_operation(node: Expr) -> Operation:
    """The operation of a node whose operands may be complex. A root of a negative number is its principal value."""
    if node is sp.I:
        return (lambda: acb(0, 1)), ()
    if isinstance(node, sp.re | sp.im | sp.arg | sp.conjugate):
        return (lambda z: _narrowed(_FUNCTIONS[node.func](acb(z)))), node.args
    real, operands = operation(node)
    is_rational = node.is_Add or node.is_Mul or (node.is_Pow and node.exp.is_Integer)
    if is_rational or (operands and not set(operands) <= set(node.args)):
        return (lambda *values: _narrowed(real(*values))), operands
    if node.func not in _FUNCTIONS:
        return (lambda *values: real(*map(as_real, values))), operands

    def either(*values: Ball) -> Ball:
        if all(isinstance(value, arb) for value in values):
            try:
                return real(*values)
            except NotReal:
                pass
        return _narrowed(_FUNCTIONS[node.func](*map(acb, values)))

    return either, operands


def _narrowed(value: Ball) -> Ball:
    return value.real if isinstance(value, acb) and value.imag.is_zero() else value


def as_real(value: Ball) -> arb:
    """The value of what has to be real. Raises `NotReal` if it certainly is not."""
    if isinstance(value, arb):
        return value
    if not value.imag.contains(0):
        raise NotReal
    return value.real + arb(0, value.imag.rad())


def overlap(this: Ball, that: Ball) -> bool:
    """Whether the two may be equal."""
    if isinstance(this, arb) and isinstance(that, arb):
        return bool(this.overlaps(that))
    return bool(acb(this).overlaps(acb(that)))


def by_linearity(method: Callable[[Function], arb], f: Callable[[arb], Ball]) -> Ball:
    """A linear method for real functions, applied to one that may be complex.

    It sees two mixtures of the parts, because a part that is 0 but for rounding would give it no scale.
    """
    seen: dict[tuple[Any, int], Ball] = {}

    def mixture(weight: float) -> Function:
        def value_at(x: arb) -> arb:
            key = (x.mid().man_exp(), ctx.prec)
            value = seen[key] if weight < 0 and key in seen else f(x)
            if isinstance(value, arb):
                return value
            seen[key] = value
            return value.real + weight * value.imag

        return value_at

    first = method(mixture(0.625))
    if not seen:
        return first
    second = method(mixture(-0.625))
    return acb((first + second) / 2, (first - second) / 1.25)


def complex_root(f: Callable[[Ball], Ball], which: int, accuracy: Accuracy) -> acb:
    """A root by the secant method, from a start that turns round 0 with `which`."""
    now = acb(0, 0.4 + 2.4 * which).exp().mid()
    before = (now * 1.125).mid()
    first = last = f(before)
    for _ in range(_MOST_SECANTS):
        value = acb(f(now))
        step = value * (now - before) / (value - last)
        if not step.is_finite():
            break
        before, last, now = now, value, (now - step).mid()
        if abs(step) < abs(now) * accuracy.tolerance:
            error = arb(0, (abs(now) * accuracy.tolerance).upper())
            # A step is also short after a point at which f is huge, and at a jump.
            root, rest = now + acb(error, error), acb(f(now))
            around = acb(f(root))
            if around.is_finite() and around.contains(0) and not abs(rest) > abs(first) / 2**20:
                return root
    raise Unresolved
