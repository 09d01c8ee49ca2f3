"""A result's entry as one exact expression, in the functions that symfat's table has."""

from collections.abc import Callable, Mapping
from typing import Any

import mpmath
import sympy as sp
from sympy import Expr
from sympy.codegen import cfunctions, numpy_nodes, scipy_nodes
from sympy.core.function import AppliedUndef
from sympy.logic.boolalg import Boolean, BooleanFunction
from sympy.matrices.expressions.dotproduct import DotProduct
from sympy.matrices.expressions.matexpr import MatrixElement

from symfat.errors import InputError
from symfat.pipeline.expressions import exact
from symfat.pipeline.lambdifying.options import refusal_of_function
from symfat.pipeline.lambdifying.points import exactly
from symfat.symbolic import functions as ours

_MOST_TERMS_WRITTEN_OUT = 32
_KNOWN_HOMES = ("sympy.functions.", "sympy.codegen.", "sympy.core.", "symfat.")


def _hypergeometric(upper: Any, lower: Any, z: Expr) -> Expr:
    functions = {(0, 1): ours.hyp0f1, (1, 1): ours.hyp1f1, (2, 1): ours.hyp2f1}
    if (len(upper), len(lower)) in functions:
        return functions[len(upper), len(lower)](*upper, *lower, z)
    if not lower and len(upper) < 2:
        return (1 - z) ** -upper[0] if upper else sp.exp(z)
    raise InputError(
        f"The formula has {len(upper)}F{len(lower)}, and symfat has 0F1, 1F1 and 2F1. Write it as its Sum."
    )


def _harmonic(n: Expr, power: Expr = sp.S.One) -> Expr:
    if power == 1:
        return sp.digamma(n + 1) + sp.EulerGamma
    general = sp.zeta(power) - ours.hurwitz_zeta(power, n + 1)
    return sp.Piecewise((0, sp.Eq(n, 0)), (_harmonic(n), sp.Eq(power, 1)), (general, True))


def _spherical_j(n: Expr, x: Expr) -> Expr:
    general = sp.sqrt(sp.pi / 2) / sp.sqrt(x) * sp.besselj(n + sp.S.Half, x)
    if n.is_number:
        # The limit at 0 is then found, also that of a quotient such as jn(1, x)/x.
        return general
    return sp.Piecewise((1, sp.Eq(x, 0) & sp.Eq(n, 0)), (0, sp.Eq(x, 0) & (sp.re(n) > 0)), (general, True))


# Each is a definition, from the DLMF or from SymPy's own account of the function. It has a case for any point at which
# the function has a value and its general formula has none.
_DEFINITIONS: dict[Any, Callable[..., Expr]] = {
    sp.UnevaluatedExpr: lambda x: x,
    sp.Mod: lambda x, y: x - y * sp.floor(x / y),
    sp.frac: lambda x: x - sp.floor(x),
    sp.sinc: lambda x: sp.Piecewise((1, sp.Eq(x, 0)), (sp.sin(x) / x, True)),
    sp.KroneckerDelta: lambda i, j, *_: sp.Piecewise((1, sp.Eq(i, j)), (0, True)),
    sp.acot: lambda x: sp.Piecewise((sp.pi / 2, sp.Eq(x, 0)), (sp.atan(1 / x), True)),
    sp.asec: lambda x: sp.acos(1 / x),
    sp.acsc: lambda x: sp.asin(1 / x),
    # At 0 it is I*pi/2, written without an I that would make every result complex.
    sp.acoth: lambda x: sp.Piecewise((sp.log(x - 1) / 2, sp.Eq(x, 0)), (sp.atanh(1 / x), True)),
    sp.asech: lambda x: sp.acosh(1 / x),
    sp.acsch: lambda x: sp.asinh(1 / x),
    sp.jn: _spherical_j,
    sp.yn: lambda n, x: sp.sqrt(sp.pi / 2) / sp.sqrt(x) * sp.bessely(n + sp.S.Half, x),
    sp.hankel1: lambda n, x: sp.besselj(n, x) + sp.I * sp.bessely(n, x),
    sp.hankel2: lambda n, x: sp.besselj(n, x) - sp.I * sp.bessely(n, x),
    sp.elliptic_e: lambda *x: sp.elliptic_e(*x) if len(x) == 1 else ours.incomplete_e(*x),
    sp.elliptic_pi: lambda *x: sp.elliptic_pi(*x) if len(x) == 2 else ours.incomplete_pi(*x),
    sp.zeta: lambda *x: sp.zeta(*x) if len(x) == 1 else ours.hurwitz_zeta(*x),
    sp.hermite_prob: lambda n, x: 2 ** (-n / 2) * sp.hermite(n, x / sp.sqrt(2)),
    sp.hyper: _hypergeometric,
    sp.harmonic: _harmonic,
    cfunctions.expm1: lambda x: sp.exp(x) - 1,
    cfunctions.log1p: lambda x: sp.log(1 + x),
    cfunctions.exp2: lambda x: 2**x,
    cfunctions.log2: lambda x: sp.log(x) / sp.log(2),
    cfunctions.log10: lambda x: sp.log(x) / sp.log(10),
    cfunctions.hypot: lambda x, y: sp.sqrt(x**2 + y**2),
    cfunctions.fma: lambda x, y, z: x * y + z,
    cfunctions.Sqrt: sp.sqrt,
    numpy_nodes.logaddexp: lambda x, y: sp.log(sp.exp(x) + sp.exp(y)),
    numpy_nodes.logaddexp2: lambda x, y: sp.log(2**x + 2**y) / sp.log(2),
    numpy_nodes.minimum: sp.Min,
    numpy_nodes.maximum: sp.Max,
    scipy_nodes.cosm1: lambda x: sp.cos(x) - 1,
    scipy_nodes.powm1: lambda x, y: x**y - 1,
}
_ALGEBRAIC_CONSTANTS = {number: number.expand(func=True) for number in (sp.GoldenRatio, sp.TribonacciConstant)}
_NOT_FUNCTIONS_OF_A_NUMBER = (numpy_nodes.amin, numpy_nodes.amax, cfunctions.isnan, cfunctions.isinf)


def as_sympy(entry: Any, names: Mapping[str, Any], has_kernel: bool = True) -> Any:
    """An entry as a SymPy object. Text is read by `sympify`, with `names` for the arguments."""
    if isinstance(entry, mpmath.mpf | mpmath.mpc):
        return exactly(entry)
    try:
        value = sp.sympify(entry, dict(names)) if isinstance(entry, str) else sp.sympify(entry, strict=True)
    except (sp.SympifyError, TypeError, AttributeError):
        raise InputError(f"The formula must be made of SymPy expressions, and {entry!r:.60} is none.") from None
    if not isinstance(value, sp.Basic) and not isinstance(entry, str):
        raise InputError(f"The formula must be made of SymPy expressions, and {entry!r:.60} is none.")
    if isinstance(value, sp.Basic) and value.has(sp.Indexed):
        return value.replace(lambda node: _is_short_sum_beyond_a_kernel(node, has_kernel), _written_out)
    return value


def _is_short_sum_beyond_a_kernel(node: Any, has_kernel: bool) -> bool:
    """Whether it runs over a few elements that no kernel takes as data: there is none, or they have several indices."""
    if not isinstance(node, sp.Sum | sp.Product):
        return False
    if all(has_kernel and len(e.indices) == 1 for e in node.atoms(sp.Indexed)):
        return False
    count = sp.Mul(*(high - low + 1 for _, low, high in node.limits))
    return bool(count.is_Integer and 0 < count <= _MOST_TERMS_WRITTEN_OUT)


def _written_out(node: Any) -> Expr:
    body, combine = node.function, sp.Add if isinstance(node, sp.Sum) else sp.Mul
    for index, low, high in node.limits:
        body = combine(*(body.xreplace({index: sp.Integer(k)}) for k in range(low, high + 1)))
    return body


def with_stand_ins(entry: Any, stand_ins: Mapping[Any, Any]) -> Any:
    """An entry in the flat symbols. One that is a product or another function of matrices becomes a matrix."""
    for slope in entry.atoms(sp.Derivative):
        if slope not in stand_ins and (slope.has(AppliedUndef) or slope.has(*stand_ins)):
            raise InputError(f"The formula depends on {slope}, which is not among the arguments.")
    for operator in entry.atoms(sp.Integral, sp.Sum, sp.Product, sp.Subs):
        for argument in stand_ins:
            is_bound = operator.has(argument) and argument.has(*operator.variables)
            if is_bound and not isinstance(argument, sp.Indexed | sp.Idx):
                raise InputError(f"{argument} is an argument, and so one number, but it varies inside {operator}.")
    if stand_ins:
        # An element's index may itself hold an argument.
        entry = entry.xreplace(stand_ins).xreplace(stand_ins)
    if entry.has(sp.MatrixExpr, MatrixElement, DotProduct, sp.Derivative, sp.Subs):
        entry = entry.doit(integrals=False)
    return entry.as_explicit() if isinstance(entry, sp.MatrixExpr) and not entry.has(sp.MatrixSymbol) else entry


def is_truth(entry: Any) -> bool:
    return isinstance(entry, Boolean) and not isinstance(entry, Expr)


def spelled(entry: Any) -> Expr:
    """An entry as an exact expression. A truth is 1 or 0."""
    if is_truth(entry):
        entry = sp.Piecewise((1, as_condition(entry)), (0, True))
    for call in sorted(filter(_is_custom, entry.atoms(sp.Function)), key=str):
        raise refusal_of_function(call)
    for call in sorted(entry.atoms(*_NOT_FUNCTIONS_OF_A_NUMBER), key=str):
        raise InputError(
            f"{call.func.__name__} is no function of a finite number. Apply NumPy's to the argument or result."
        )
    entry = exact(entry, "Each result").xreplace(_ALGEBRAIC_CONSTANTS)
    if entry.has(sp.Idx):
        entry = entry.xreplace({i: sp.Dummy(i.name, integer=True) for i in sorted(entry.atoms(sp.Idx), key=str)})
    if not entry.has(*_DEFINITIONS):
        return entry
    return entry.replace(lambda node: node.func in _DEFINITIONS, lambda node: _DEFINITIONS[node.func](*node.args))


def _is_custom(call: Any) -> bool:
    home = str(type(call).__module__)
    return isinstance(call, AppliedUndef) or not (isinstance(call, ours.Special) or home.startswith(_KNOWN_HOMES))


def as_condition(truth: Any) -> Any:
    """A symbol that stands for a truth is true unless it is 0."""
    if isinstance(truth, sp.ITE) and any(branch.is_Symbol for branch in truth.args[1:]):
        raise InputError(f"{truth} chooses between truths. To choose between numbers, write a Piecewise.")
    if isinstance(truth, BooleanFunction):
        return truth.func(*map(as_condition, truth.args))
    return sp.Ne(truth, 0) if truth.is_Symbol else truth
