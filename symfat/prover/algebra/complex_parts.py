"""A complex expression as a pair of real ones, on principal branches.

The rest of the prover reasons about real numbers. This is the one place that says what a complex one is made of.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import reduce

import sympy as sp
from sympy import Expr
from sympy.core.function import AppliedUndef

from symfat.errors import DoesNotApply
from symfat.symbolic.complex_values import involves_complex, is_complex, is_declared_complex, part_symbols
from symfat.symbolic.functions import definition_of
from symfat.symbolic.relations import Conditions, Relation
from symfat.symbolic.special import BY_FUNCTION
from symfat.symbolic.substitution import outermost, substitute, twin

Pair = tuple[Expr, Expr]

_ZERO, _ONE = sp.S.Zero, sp.S.One
_HIGHEST_POWER = 12
# Real wherever their arguments are real and they have a value.
_ALWAYS_REAL = (
    sp.tan, sp.cot, sp.atan2, sp.gamma, sp.polygamma, sp.zeta, sp.Ei, sp.Max, sp.Min, sp.sign, sp.Heaviside,
    sp.floor, sp.ceiling, sp.DiracDelta, sp.KroneckerDelta, sp.Indexed,
)  # fmt: skip


class CannotSplit(DoesNotApply):
    """The real and the imaginary part of something are not known."""

    def __init__(self, node: Expr) -> None:
        super().__init__(
            f"The real and imaginary parts of {node} are not known. If it is real, say where its argument lies with "
            "given=; or else write it with exp, log, powers and the trigonometric functions."
        )


def _is_evident(claim: Relation, conditions: Conditions) -> bool:
    gap = claim.gap
    return bool({"==": gap.is_zero, "!=": gap.is_nonzero}.get(claim.op, gap.is_positive))


@dataclass(frozen=True)
class Splitter:
    """Splits expressions over the region where `conditions` hold. `proves` decides which side of a cut that is on.

    The parts of a complex quantity itself stay as `re(z)` and `im(z)`. If they are to be `named`, they become real
    symbols and real functions of real arguments, and nothing complex is left.
    """

    conditions: Conditions = ()
    proves: Callable[[Relation, Conditions], bool] = _is_evident
    named: bool = False
    _known: dict[Expr, Pair] = field(default_factory=dict, init=False)

    def __call__(self, node: Expr) -> Pair:
        """The real and the imaginary part. Raises `CannotSplit`."""
        if node not in self._known:
            self._known[node] = self._split(node)
        return self._known[node]

    def real(self, node: Expr) -> Expr:
        """The value of something that has to be real."""
        real, imaginary = self(node)
        if imaginary != 0 and not self._holds(imaginary, "=="):
            raise CannotSplit(node)
        return real

    def relation(self, condition: Relation) -> Relation:
        """An inequality, or the difference of two complex values, as a relation of real ones."""
        if not any(map(involves_complex, condition.sides)):
            return condition
        if condition.is_inequality or not is_complex(condition.gap):
            return condition.map(self.real)
        return Relation(self.modulus(condition.gap) ** 2, condition.op, _ZERO)

    def modulus(self, node: Expr) -> Expr:
        """The absolute value, factor by factor."""
        if node.is_Mul:
            return sp.Mul(*map(self.modulus, node.args))
        if isinstance(node, sp.exp):
            return sp.exp(self(node.args[0])[0])
        if isinstance(node, sp.conjugate):
            return self.modulus(node.args[0])
        if node.is_Pow and self(node.exp)[1] == 0:
            return self.modulus(node.base) ** self(node.exp)[0]
        a, b = self(node)
        if a != 0 and b != 0:
            return polar[0] if (polar := self._as_polar(a, b)) else sp.sqrt(a**2 + b**2)
        return a + b if self._holds(a + b, ">=") else sp.Abs(a + b)

    def angle(self, node: Expr) -> Expr:
        """The principal argument, which lies above -pi and up to pi."""
        if (summed := self._some_angle(node)) is not None and self._is_principal(summed):
            return summed
        factors = (factor for factor in sp.Mul.make_args(node) if not self._is_positive(factor))
        a, b = self(sp.Mul(*map(self._without_a_divisor, factors)))
        if b == 0:
            if self._holds(a, ">="):
                return _ZERO
            return sp.pi if self._holds(-a, ">") else sp.Piecewise((_ZERO, a >= 0), (sp.pi, True))
        if (polar := self._as_polar(a, b)) and self._is_principal(polar[1]):
            return polar[1]
        return sp.atan(b / a) if self._holds(a, ">") else sp.atan2(b, a, evaluate=False)

    def is_off_the_cut(self, node: Expr) -> bool:
        """Whether it is shown never to lie on the negative real axis, or at 0."""
        a, b = self(node)
        if self._holds(a, ">") or self._holds(b, "!="):
            return True
        angle = self.angle(node)
        return self._holds(sp.pi - angle, ">") and self._holds(self.modulus(node), ">") and not angle.has(sp.atan2)

    def _without_a_divisor(self, factor: Expr) -> Expr:
        """What has the same angle. A reciprocal points where the conjugate does."""
        if not (factor.is_Pow and factor.exp.is_Integer and factor.exp < 0 and is_complex(factor)):
            return factor
        return sp.conjugate(factor.base, evaluate=False) ** -factor.exp

    def _holds(self, value: Expr, op: str) -> bool:
        return self.proves(Relation(value, op, _ZERO), self.conditions)

    def _is_positive(self, node: Expr) -> bool:
        return not is_complex(node) and self(node)[1] == 0 and self._holds(self(node)[0], ">")

    def _is_principal(self, angle: Expr) -> bool:
        return angle == 0 or (self._holds(sp.pi + angle, ">") and self._holds(sp.pi - angle, ">="))

    def _some_angle(self, node: Expr) -> Expr | None:
        """An argument that can be read off a product of exponentials and positive factors. It may be a turn out."""
        if self._is_positive(node):
            return _ZERO
        if node is sp.I:
            return sp.pi / 2
        if isinstance(node, sp.exp):
            return self(node.args[0])[1]
        if node.is_Pow and self(node.exp)[1] == 0 and (inner := self._some_angle(node.base)) is not None:
            return self(node.exp)[0] * inner if node.exp.is_integer or self._is_principal(inner) else None
        if node.is_Mul:
            angles = [self._some_angle(factor) for factor in node.args]
            return None if None in angles else sp.Add(*angles)
        return None

    def _as_polar(self, a: Expr, b: Expr) -> Pair | None:
        """r and t, if the parts are written as r cos(t) and r sin(t) with a positive r."""
        return next((form for form in polar_forms(a, b) if self._holds(form[0], ">")), None)

    def _split(self, node: Expr) -> Pair:
        if node is sp.I:
            return _ZERO, _ONE
        if node.is_Symbol and is_declared_complex(node):
            return part_symbols(node) if self.named else (sp.re(node), sp.im(node))
        if node.is_Atom:
            return node, _ZERO
        if node.is_Add:
            return sp.Add(*(self(term)[0] for term in node.args)), sp.Add(*(self(term)[1] for term in node.args))
        if node.is_Mul:
            return reduce(_product, map(self, node.args))
        if node.is_Pow:
            return self._power(node)
        if isinstance(node, AppliedUndef | sp.Derivative | sp.Subs):
            return self._unknown(node)
        if isinstance(node, sp.Integral | sp.Sum | sp.Product | sp.Limit):
            return self._operator(node)
        if isinstance(node, sp.Piecewise):
            tests = {test: self.relation(Relation.of(test)) for test in node.atoms(sp.Rel)}
            real_tests = {test: sp.Rel(*real.sides, real.op) for test, real in tests.items()}
            pieces = [(self(piece.expr), piece.cond.xreplace(real_tests)) for piece in node.args]
            real, imaginary = (sp.Piecewise(*((pair[k], test) for pair, test in pieces)) for k in (0, 1))
            return real, imaginary
        return self._call(node)

    def _power(self, node: Expr) -> Pair:
        (a, b), (p, q) = self(node.base), self(node.exp)
        if b == 0 and q == 0 and (p.is_integer or self._holds(a, ">=")):
            return a**p, _ZERO
        if node.exp.is_Integer and abs(p) <= _HIGHEST_POWER:
            once = (a, b) if p > 0 else (a / (size := self.modulus(node.base) ** 2), -b / size)
            return reduce(_product, [once] * abs(p))
        size, angle = self.modulus(node.base), self.angle(node.base)
        return _from_polar(size**p * sp.exp(-q * angle), p * angle + (q * sp.log(size) if q != 0 else 0))

    def _call(self, node: Expr) -> Pair:
        if isinstance(node, sp.Abs | sp.arg):
            return (self.modulus if isinstance(node, sp.Abs) else self.angle)(node.args[0]), _ZERO
        if isinstance(node, sp.log):
            return sp.log(self.modulus(node.args[0])), self.angle(node.args[0])
        if isinstance(node, sp.atan2):
            return self.angle(self.real(node.args[1]) + sp.I * self.real(node.args[0])), _ZERO
        if node.func in _OF_THE_PARTS:
            return _OF_THE_PARTS[node.func](*self(node.args[0]))
        is_of_reals = not is_complex(node)
        if is_of_reals and self._is_real_here(node):
            return (node if isinstance(node, sp.Indexed) else node.func(*map(self.real, node.args))), _ZERO
        if isinstance(node, sp.tan | sp.cot):
            quotient = sp.sin(node.args[0]) / sp.cos(node.args[0])
            return self(quotient if isinstance(node, sp.tan) else 1 / quotient)
        if (body := definition_of(node)) is not None:
            return self(body)
        raise CannotSplit(node)

    def _is_real_here(self, node: Expr) -> bool:
        """Whether a function of real arguments is real for the values that they have."""
        if isinstance(node, _ALWAYS_REAL):
            return True
        entry = BY_FUNCTION.get(node.func)
        if entry is None or entry.smooth is None or len(node.args) != entry.arity:
            return False
        x, (low, high) = self.real(node.args[-1]), map(sp.nsimplify, entry.smooth)
        return all(self._holds(gap, ">=") for end, gap in ((low, x - low), (high, high - x)) if end.is_finite)

    def _operator(self, node: Expr) -> Pair:
        """An integral, a sum or a limit of a complex value is that of each part."""
        if isinstance(node, sp.Limit):
            body, x, *rest = node.args
            if is_complex(x):
                raise CannotSplit(node)
            parts = replace(self, conditions=tuple(c for c in self.conditions if x not in c.free_symbols))(body)
            real, imaginary = (part if part == 0 else sp.Limit(part, x, self.real(rest[0]), rest[1]) for part in parts)
            return real, imaginary
        body, (x, *ends) = outermost(node)
        ends, inner = [self.real(end) for end in ends], twin(x)
        is_rising = len(ends) == 2 and (
            (ends[1] == sp.oo or ends[0] == -sp.oo) or (ends[0].is_finite and self._holds(ends[1] - ends[0], ">="))
        )
        ops = "><" if isinstance(node, sp.Integral) else (">=", "<=")
        inside = [Relation(inner, op, end) for op, end in zip(ops, ends, strict=False) if is_rising and end.is_finite]
        parts = replace(self, conditions=(*self.conditions, *inside))(substitute(body, {x: inner}))
        if isinstance(node, sp.Product) and parts[1] != 0:
            raise CannotSplit(node)
        real, imaginary = (node.func(part.xreplace({inner: x}), (x, *ends)) for part in parts)
        return (_ZERO if parts[0] == 0 else real), (_ZERO if parts[1] == 0 else imaginary)

    def _unknown(self, node: Expr) -> Pair:
        """A call of a declared function, or a derivative of one, here or at another point."""
        if not involves_complex(node):
            return node, _ZERO
        slope = node.expr if isinstance(node, sp.Subs) else node
        call = slope.expr if isinstance(slope, sp.Derivative) else slope
        variables = slope.variables if isinstance(slope, sp.Derivative) else ()
        is_direct = all([argument for argument in call.args if argument.has(x)] == [x] for x in variables)
        if not (isinstance(call, AppliedUndef) and is_direct):
            raise CannotSplit(node)
        if not self.named:
            is_real = not is_declared_complex(call)
            return (node, _ZERO) if is_real else (sp.re(node, evaluate=False), sp.im(node, evaluate=False))
        points = dict(zip(node.variables, node.point, strict=True)) if isinstance(node, sp.Subs) else {}
        arguments = [part for argument in call.args for part in self(substitute(argument, points))]
        orders = "".join(f"_{place}" * variables.count(argument) for place, argument in enumerate(call.args, 1))

        def function(name: str, values: sp.Interval = sp.S.Reals) -> Expr:
            return sp.Function(name, nargs=len(arguments), interval=values, real=True)(*arguments)

        name = call.func.__name__ + (f"'{orders}" if orders else "")
        if is_declared_complex(call):
            return function(f"re({name})"), function(f"im({name})")
        return function(f"re({name})", sp.S.Reals if orders else call.func.interval), _ZERO


def polar_forms(x: Expr, y: Expr) -> Iterator[Pair]:
    """Each r and t for which x and y are written as r cos(t) and r sin(t)."""
    for cosine in (factor for factor in sp.Mul.make_args(x) if isinstance(factor, sp.cos)):
        for turn in (cosine.args[0], -cosine.args[0]):
            if x / cosine * sp.sin(turn) == y:
                yield x / cosine, turn


def without_squared_waves(total: Expr) -> Expr:
    """With sin(t)**2 + cos(t)**2 put to 1, if that leaves neither. SymPy writes a modulus so."""
    sines = sorted(
        (call for call in total.atoms(sp.sin) if total.has(sp.cos(call.args[0]) ** 2)), key=sp.default_sort_key
    )
    for sine in sines:
        reduced = sp.expand_mul(total.xreplace({sine**2: 1 - sp.cos(sine.args[0]) ** 2}))
        if not reduced.has(sine, sp.cos(sine.args[0])):
            total = reduced
    return total


def _product(this: Pair, that: Pair) -> Pair:
    (a, b), (c, d) = this, that
    if b == 0 and d == 0:
        return a * c, _ZERO
    return a * c - b * d, a * d + b * c


def _from_polar(size: Expr, angle: Expr) -> Pair:
    return (size, _ZERO) if angle == 0 else (size * sp.cos(angle), size * sp.sin(angle))


_OF_THE_PARTS: dict[type, Callable[[Expr, Expr], Pair]] = {
    sp.re: lambda a, b: (a, _ZERO),
    sp.im: lambda a, b: (b, _ZERO),
    sp.conjugate: lambda a, b: (a, -b),
    sp.exp: lambda a, b: _from_polar(sp.exp(a), b),
    sp.sin: lambda a, b: (sp.sin(a) * sp.cosh(b), sp.cos(a) * sp.sinh(b)),
    sp.cos: lambda a, b: (sp.cos(a) * sp.cosh(b), -sp.sin(a) * sp.sinh(b)),
    sp.sinh: lambda a, b: (sp.sinh(a) * sp.cos(b), sp.cosh(a) * sp.sin(b)),
    sp.cosh: lambda a, b: (sp.cosh(a) * sp.cos(b), sp.sinh(a) * sp.sin(b)),
}
