"""From SymPy expressions to elements of the field."""

from collections.abc import Hashable
from contextlib import suppress
from typing import Any

import sympy as sp
from flint import fmpq
from sympy import Expr
from sympy.core.function import AppliedUndef, UndefinedFunction

from symfat.prover.algebra.arctangents import INVERSES, inverse_value
from symfat.prover.algebra.complex_parts import CannotSplit, Splitter, without_squared_waves
from symfat.prover.algebra.field import Field, Layout
from symfat.prover.algebra.hypergeometric import gauss_value
from symfat.prover.algebra.ratio import Ratio, Unsupported, variables_of
from symfat.prover.algebra.signs import Generator
from symfat.prover.algebra.transcendents import known_value
from symfat.symbolic.complex_values import NOT_ANALYTIC, involves_complex, is_complex, is_declared_complex
from symfat.symbolic.functions import Phi, definition_of, hyp2f1, pcfd, probit
from symfat.symbolic.regions import between, parametrisation
from symfat.symbolic.relations import Conditions, Relation
from symfat.symbolic.substitution import outermost

_LONGEST_GAMMA_SHIFT = 64
_FREE = sp.Dummy("free", positive=True)


def _size(expression: Expr) -> int:
    return sum(1 for _ in sp.preorder_traversal(expression))


def _needs_splitting(node: Expr) -> bool:
    """Whether a node that involves complex values is a quantity, or a function that is not analytic."""
    return is_declared_complex(node) or isinstance(node, (*NOT_ANALYTIC, AppliedUndef, sp.Derivative, sp.Subs))


class Converter:
    """Converts expressions over the region where `conditions` hold."""

    def __init__(self, conditions: Conditions, layout: Layout) -> None:
        self.field = Field(layout)
        # Complex numbers have no order, so such a condition could only mislead.
        conditions = tuple(c for c in conditions if not any(map(is_complex, c.sides)))
        self._bounded = parametrisation(conditions)
        self._values: dict[Expr, Ratio] = {}
        self._symbols: dict[Hashable, Ratio] = {}
        self._bound: dict[sp.Symbol, Ratio] = {}
        # Short conditions first: a longer one may take the root of what they show to be positive.
        for gap in sorted((c.gap for c in conditions if c.is_inequality), key=_size):
            with suppress(Unsupported):
                self.field.signs.assume_positive(self(gap))
            self._values.clear()
        self.field.has_kink = False

    def __call__(self, node: Expr) -> Ratio:
        if self._bound and not any(symbol in self._bound for symbol in node.free_symbols):
            return self._in_scope({}, node)
        if node not in self._values:
            self._values[node] = self._convert(node)
        return self._values[node]

    def sign(self, node: Expr, strict: bool = False) -> int | None:
        if isinstance(node, sp.Piecewise) and node.args[-1].cond == sp.true:
            of_branches = {self.sign(piece.expr, strict) for piece in node.args}
            if len(of_branches) == 1 and None not in of_branches:
                return of_branches.pop()
        if node.is_Mul or (node.is_Pow and node.exp.is_Integer):
            factors = [factor.as_base_exp() if factor.is_Pow else (factor, 1) for factor in sp.Mul.make_args(node)]
            signs = [(self.sign(base, strict), sp.S(power)) for base, power in factors]
            if all((sign == 1 and self.field.is_real(self(p))) or (sign == -1 and p.is_Integer) for sign, p in signs):
                return -1 if sum(power for sign, power in signs if sign == -1) % 2 else 1
        sign = self.field.signs.of(self(node), strict)
        if sign is None and node.is_Add:
            # Multiplied out, a square beside a positive term would have terms of both signs.
            of_terms = {self.sign(term) for term in node.args} - {0}
            if len(of_terms) == 1 and (not strict or any(self.sign(term, True) for term in node.args)):
                return of_terms.pop()
        return sign

    def decide(self, condition: Any) -> bool | None:
        """The truth of a SymPy condition throughout the region, if it is the same throughout."""
        if condition in (sp.true, sp.false):
            return bool(condition)
        if isinstance(condition, sp.And | sp.Or):
            decisive = isinstance(condition, sp.Or)
            parts = [self.decide(part) for part in condition.args]
            return decisive if decisive in parts else None if None in parts else not decisive
        if not isinstance(condition, sp.Rel) or condition.has(sp.oo, -sp.oo):
            return None
        relation = Relation.of(condition)
        sign = self.sign(relation.gap, strict=True)
        if sign is None:
            return None
        if sign == 0:
            return relation.op in ("==", "<=", ">=")
        return sign > 0 if relation.is_inequality else relation.op == "!="

    def _convert(self, node: Expr) -> Ratio:
        field = self.field
        if node.is_Rational:
            return field.number(fmpq(node.p, node.q))
        if involves_complex(node) and _needs_splitting(node):
            return self._by_parts(node)
        if node.is_Symbol or (isinstance(node, sp.NumberSymbol) and node != sp.E):
            return self._symbol(node)
        if node.is_Add or node.is_Mul:
            result = self(node.args[0])
            for argument in node.args[1:]:
                result = result + self(argument) if node.is_Add else result * self(argument)
            return field.reduced(result)
        if node == sp.E or isinstance(node, sp.exp):
            return field.exp(self(node.args[0] if node.args else sp.S.One))
        if node == sp.I or node.is_Pow:
            return self._power(*node.as_base_exp())
        if isinstance(node, sp.log):
            return self._log(node.args[0])
        if isinstance(node, sp.Piecewise):
            return self._piecewise(node)
        if isinstance(node, sp.Integral | sp.Sum):
            return self._linear_operator(node)
        if isinstance(node, sp.Product):
            return field.exp(self(sp.Sum(sp.log(node.function), *node.limits)))
        if isinstance(node, sp.Subs):
            return self._with(dict(zip(node.variables, map(self, node.point), strict=True)), node.expr)
        if isinstance(node, sp.Derivative):
            return self._derivative(node)
        if isinstance(node, sp.Function | sp.Max | sp.Min):
            return self._call(node)
        raise Unsupported(f"{node} has no exact form")

    def _by_parts(self, node: Expr) -> Ratio:
        """Every generator that stands for a quantity is real. A complex one is a pair of them."""
        try:
            real, imaginary = Splitter(named=True)(node)
        except CannotSplit as lack:
            raise Unsupported(str(lack)) from None
        return self(real + sp.I * imaginary)

    def _symbol(self, symbol: Expr) -> Ratio:
        if symbol in self._bound:
            return self._bound[symbol]
        if symbol not in self._symbols:
            if symbol in self._bounded:
                self._symbols[symbol] = self(self._bounded[symbol])
            else:
                self._symbols[symbol] = self.field.symbol(symbol, positive=bool(symbol.is_nonnegative))
        return self._symbols[symbol]

    def _power(self, base: Expr, exponent: Expr) -> Ratio:
        base = without_squared_waves(base) if base.is_Add and not exponent.is_Integer else base
        value, power = self(base), self(exponent)
        whole = power.constant()
        if whole is not None and whole.q == 1:
            return self.field.power(value, int(whole.p))
        if self.field.is_zero(value) and self.field.signs.of(power) == 1:
            return value
        return self.field.exp(power * self._log(base))

    def _log(self, node: Expr) -> Ratio:
        """Positive factors come apart as written, since multiplying out roots would hide them."""
        if node.is_Pow and self.sign(node.base) == 1 and self.field.is_real(self(node.exp)):
            return self(node.exp) * self._log(node.base)
        if node.is_Mul:
            positive = [factor for factor in node.args if self.sign(factor) == 1]
            if positive:
                rest = sp.Mul(*(factor for factor in node.args if factor not in positive))
                return sum(map(self._log, positive), self.field.log(self(rest)))
        if node.is_Add and self.sign(node, strict=True) == 1:
            # A sum of squares shows its sign only as it is written.
            self.field.signs.assume_positive(self(node))
        return self.field.log(self(node))

    def _piecewise(self, node: Expr) -> Ratio:
        values = []
        for piece in node.args:
            holds = self.decide(piece.cond)
            if holds is not False:
                values.append(self(piece.expr))
            if holds:
                if all(self.field.is_zero(value - values[0]) for value in values):
                    return values[0]
                break
        self.field.has_kink = True
        return self._opaque_whole(node)

    def _opaque_whole(self, node: Expr) -> Ratio:
        symbols = sorted(node.free_symbols, key=sp.default_sort_key)
        return self.field.call(Generator("call", tuple(map(self, symbols)), node, real=bool(node.is_real)))

    def _call(self, node: Expr) -> Ratio:
        if (body := definition_of(node)) is not None:
            return self(body)
        if isinstance(node, sp.Abs):
            if not self.field.is_real(self(node.args[0])):
                raise Unsupported(f"{node.args[0]} is not known to be real")
            return self._power(sp.Pow(node.args[0], 2, evaluate=False), sp.S.Half)
        if isinstance(node, sp.Max | sp.Min | sp.sign | sp.Heaviside):
            return self(node.rewrite(sp.Piecewise, deep=False))
        value_of = (
            inverse_value if isinstance(node, INVERSES) else gauss_value if isinstance(node, hyp2f1) else known_value
        )
        if (known := value_of(self, node)) is not None:
            return known
        arguments = tuple(map(self, node.args))
        if isinstance(node, sp.sin | sp.cos) and node.has(sp.atan2, sp.Piecewise):
            # An angle that the region settles may be a multiple of pi.
            turns = self.field.reduced(arguments[0] / self(sp.pi)).constant()
            if turns is not None:
                return self(node.func(sp.pi * sp.Rational(int(turns.p), int(turns.q))))
        if isinstance(node, Phi):
            return self._normal_distribution(arguments[0])
        if isinstance(node, probit):
            return self._normal_quantile(arguments[0])
        if isinstance(node, sp.gamma):
            return self._gamma(arguments[0])
        if isinstance(node, AppliedUndef):
            return self._unknown(node.func, arguments)
        positive = isinstance(node, pcfd) and self.sign(node.args[0]) in (0, -1)
        if isinstance(node, sp.sin | sp.cos):
            angle = node.args[0] + (sp.pi / 2 if isinstance(node, sp.cos) else 0)
            positive = self.sign(angle, True) == self.sign(sp.pi - angle, True) == 1
        if isinstance(node, sp.tan):
            positive = self.sign(node.args[0], True) == self.sign(sp.pi / 2 - node.args[0], True) == 1
        smooth = isinstance(node, pcfd | sp.sin | sp.cos | sp.tan | sp.atan | sp.asinh)
        self.field.has_kink |= isinstance(node, sp.floor | sp.ceiling | sp.frac | sp.Mod | sp.DiracDelta)
        real = smooth or (bool(node.is_real) and not isinstance(node, hyp2f1))
        return self.field.call(Generator("call", arguments, node.func, positive=positive, real=real))

    def _unknown(self, function: Any, arguments: tuple[Ratio, ...]) -> Ratio:
        """A value inside the function's declared domain."""
        values = getattr(function, "interval", sp.S.Reals)
        bounded = bool(values.start.is_finite or values.end.is_finite)
        free = self.field.call(Generator("call", arguments, function, positive=bounded))
        if not bounded:
            return free
        return self._with({_FREE: free}, between(values.start, values.end, _FREE))

    def _derivative(self, node: Expr) -> Ratio:
        call = node.expr
        direct = isinstance(call, AppliedUndef) and all(
            [argument for argument in call.args if argument.has(variable)] == [variable] for variable in node.variables
        )
        if not direct:
            return self._opaque_whole(node)
        orders = tuple(node.variables.count(argument) for argument in call.args)
        return self.field.call(Generator("call", tuple(map(self, call.args)), (call.func, orders)))

    def _known_quantiles(self) -> list[tuple[Ratio, Ratio]]:
        """Each z that the field can already pair with its Phi(z)."""
        field = self.field
        pairs = [(field.number(0), field.number(fmpq(1, 2)))]
        pairs += [(field.variable(index), g.arguments[0]) for index, g in field.of_kind("probit")]
        return pairs + [(g.arguments[0], field.variable(index)) for index, g in field.of_kind("Phi")]

    def _normal_distribution(self, z: Ratio) -> Ratio:
        field = self.field
        for quantile, probability in self._known_quantiles():
            if field.is_zero(z - quantile):
                return probability
            if field.is_zero(z + quantile):
                return -probability + 1
        return field.add(Generator("Phi", (z,), positive=True))

    def _normal_quantile(self, p: Ratio) -> Ratio:
        field = self.field
        for quantile, probability in self._known_quantiles():
            if field.is_zero(p - probability):
                return quantile
            if field.is_zero(p + probability - 1):
                return -quantile
        inside = field.signs.of(p) == field.signs.of(-p + 1) == 1
        return field.add(Generator("probit", (p,), real=inside))

    def _gamma(self, x: Ratio) -> Ratio:
        field = self.field
        anchors = [(g.arguments[0], field.variable(index)) for index, g in field.of_kind("gamma")]
        for anchor, value in [(field.number(1), field.number(1)), *anchors]:
            shift = field.reduced(x - anchor).constant()
            if shift is not None and shift.q == 1 and abs(shift) <= _LONGEST_GAMMA_SHIFT:
                for step in range(int(shift.p)):
                    value *= anchor + step
                for step in range(int(shift.p), 0):
                    value /= anchor + step
                return value
        return field.add(Generator("gamma", (x,), positive=field.signs.of(x) == 1))

    def _linear_operator(self, node: Expr) -> Ratio:
        """An integral or a sum stays opaque, but constant factors come out and terms come apart."""
        body, outer = outermost(node)
        if len(outer) != 3:
            raise Unsupported(f"{node} has no limits")
        variable, low, high = outer
        if low == sp.oo or high == -sp.oo:
            if not isinstance(node, sp.Integral) or low == high:
                raise Unsupported(f"{node} has an empty range")
            return -self(sp.Integral(body, (variable, high, low)))
        if isinstance(node, sp.Sum):
            # Whole numbers from low to high are those strictly between these two.
            low, high = low - 1, high + 1
        ends = tuple(self(end) for end in (low, high) if not end.is_infinite)
        shape = (node.func, low.is_infinite and low, high.is_infinite and high, len(self._bound))
        if shape not in self._symbols:
            self._symbols[shape] = self.field.symbol(shape, positive=not low.is_infinite or not high.is_infinite)
        free = self._symbols[shape]
        if len(ends) == 2:
            position = (ends[0] + ends[1] * free) / (free + 1)
        else:
            position = free if not ends else ends[0] + free * (-1 if -sp.oo in (low, high) else 1)
        return self._by_linearity(self._with({variable: position}, body), free.variables(), shape, ends)

    def _by_linearity(self, body: Ratio, moving: set[int], shape: tuple[Any, ...], ends: tuple[Ratio, ...]) -> Ratio:
        field = self.field
        ring = body.top.context()
        coefficient, factors = body.bottom.factor()
        outside, inside = field.number(coefficient), field.number(1)
        for factor, power in factors:
            if field.depends(factor, moving):
                inside *= Ratio.of(factor**power)
            else:
                outside *= Ratio.of(factor**power)
        varying = {index for index in variables_of(body.top) if field.depends(ring.gen(index), moving)}
        is_sum = shape[0] is sp.Sum
        extent = ends[1] - ends[0] - int(is_sum) if len(ends) == 2 else field.number(0)
        sign = field.signs.of(extent, strict=True)
        # A sum whose upper limit is far below its lower one is empty, not negative.
        is_measured = len(ends) == 2 and (not is_sum or field.signs.of(extent) in (0, 1))
        total = field.number(0)
        for monomial, weight in body.top.terms():
            kept = tuple(power if index in varying else 0 for index, power in enumerate(monomial))
            part = Ratio.of(ring.from_dict({kept: 1}))
            constant = Ratio.of(ring.from_dict({monomial: weight})) / part
            if is_measured and (part / inside).constant() is not None:
                total += constant / inside * extent
                continue
            # A square that touches zero at single points has a positive integral. That of an unknown function may not.
            strict = is_sum or self._holds_an_unknown(part)
            positive = (len(ends) < 2 or sign == 1) and field.signs.of(part / inside, strict) == 1
            opaque = Generator("call", (part / inside, *ends), shape, positive, binds=frozenset(moving))
            total += constant * field.call(opaque)
        return total / outside

    def _holds_an_unknown(self, value: Ratio) -> bool:
        """Whether it may vanish over a whole stretch, as anything but an analytic function of symbols may."""
        generators = [self.field.generators[index] for index in value.variables()]
        return any(
            (generator.kind == "call" and not isinstance(generator.key, sp.FunctionClass))
            or isinstance(generator.key, UndefinedFunction)
            or generator.key in (sp.floor, sp.ceiling)
            or any(map(self._holds_an_unknown, generator.arguments))
            for generator in generators
        )

    def _with(self, values: dict[sp.Symbol, Ratio], body: Expr) -> Ratio:
        return self._in_scope(self._bound | values, body)

    def _in_scope(self, bound: dict[sp.Symbol, Ratio], body: Expr) -> Ratio:
        outer = self._bound, self._values
        self._bound, self._values = bound, {}
        try:
            return self(body)
        finally:
            self._bound, self._values = outer
