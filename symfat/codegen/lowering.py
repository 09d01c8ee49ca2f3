"""From an expression to a graph of operations on doubles, with each distinct operation once."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import reduce
from typing import Any

import sympy as sp
from sympy import Expr

from symfat.numeric.evaluation import ball_at
from symfat.symbolic.functions import (
    definition_of,
    gamma_star,
    log_less_linear,
    log_share,
    polynomial,
    power_of_sum,
    times_exp,
)
from symfat.symbolic.relations import Relation

# The targets have these only where the first operand is 0, 1, 2 and so on.
OF_WHOLE_ORDER = ("expint", "polygamma")
_LONGEST_PRODUCT = 8
_RECIPROCALS = {sp.cot: sp.tan, sp.sec: sp.cos, sp.csc: sp.sin, sp.coth: sp.tanh, sp.sech: sp.cosh, sp.csch: sp.sinh}


@dataclass(frozen=True, eq=False)
class Node:
    """`op` is "argument", "number", "call", "select", "pick", "neg" or an operator; `detail` says which one.

    A select may skip the branch that is not taken, and a pick computes both.
    `inputs` has a bit for each of the kernel's arguments on which the value depends.
    """

    op: str
    operands: tuple["Node", ...] = ()
    detail: Any = None
    inputs: int = 0

    @property
    def is_leaf(self) -> bool:
        return not self.operands

    @property
    def is_truth(self) -> bool:
        return self.op in ("<", "<=", ">", ">=", "==", "!=", "and", "or")


class Graph:
    """Sums and products are grouped so that what does not depend on the first argument comes together.

    That argument is usually the only array, and the rest is then computed once.
    """

    def __init__(self, symbols: tuple[sp.Symbol, ...], name: str = "") -> None:
        self.symbols, self.name = symbols, name
        # How each symbol that stands for an integral, sum or root is called; and the solvers called so far.
        self.parts: dict[sp.Symbol, Callable[[Node | None], Node]] = {}
        self.solvers: dict[str, Any] = {}
        # 0 where what is being lowered is wanted, and NaN elsewhere.
        self.mask: Node | None = None
        self._nodes: dict[tuple[Any, ...], Node] = {}
        self._lowered: dict[Any, Node] = {s: Node("argument", (), i, 1 << i) for i, s in enumerate(symbols)}
        self._first = symbols[0]
        self.arguments = tuple(self._lowered.values())
        self.whole_arguments = frozenset(place for place, symbol in enumerate(symbols) if symbol.is_integer)
        # Numbers that a double holds exactly, those that only shift another, and what the irrational ones stand for.
        self.exact: set[Node] = {self.number(1.0), self.number(math.inf), self.number(-math.inf)}
        self._rounded: set[Node] = set()
        self.powers_of_two: set[Node] = set()
        self.irrational: dict[Node, Expr] = {}
        # The terms of each compensated sum, each with whether it is subtracted.
        self.compensated: dict[Node, list[tuple[Node, bool]]] = {}

    def node(self, op: str, *operands: Node, detail: Any = None) -> Node:
        inputs = reduce(lambda mask, operand: mask | operand.inputs, operands, 0)
        return self._nodes.setdefault((op, operands, repr(detail)), Node(op, operands, detail, inputs))

    def number(self, value: float) -> Node:
        return self.node("number", detail=value)

    def all_of(self, truths: list[Node]) -> Node:
        return reduce(lambda a, b: self.node("and", a, b), _fixed_first(truths))

    def relation(self, relation: Relation) -> Node:
        return self.node(relation.op, self(relation.left), self(relation.right))

    def __call__(self, expression: Any) -> Node:
        key = (expression, self.mask) if self.parts and expression.has(*self.parts) else expression
        if key not in self._lowered:
            self._lowered[key] = self._lower(expression)
        return self._lowered[key]

    def masked(self, truth: Node, is_wanted: bool, mask: Node | None) -> Node:
        """A mask, narrowed to where the truth is as wanted."""
        sides = [mask or self.number(0.0), self.number(math.nan)]
        return self.node("select", truth, *(sides if is_wanted else sides[::-1]))

    def _lower(self, e: Any) -> Node:
        if e in self.parts:
            return self.parts[e](self.mask)
        if isinstance(e, sp.Rel):
            return self.relation(Relation.of(e))
        if isinstance(e, sp.And | sp.Or):
            op = "and" if isinstance(e, sp.And) else "or"
            return reduce(lambda a, b: self.node(op, a, b), _fixed_first([*map(self, _in_order(e.args))]))
        if isinstance(e, sp.logic.boolalg.BooleanFunction):
            return self(e.to_nnf())
        if e.is_number:
            return self._constant(e)
        if e.is_Add:
            return self._sum(e)
        if e.is_Mul or (e.is_Pow and e.exp.is_Rational and e.exp < 0):
            return self._product(e)
        if e.is_Pow:
            return self._power(e.base, e.exp)
        if isinstance(e, sp.Piecewise):
            return self._piecewise(e)
        if isinstance(e, sp.sign):
            # SymPy rewrites it only if it can see that the argument is real.
            x, zero = self(e.args[0]), self(sp.S.Zero)
            below = self.node(
                "select", self.node("<", x, zero), self(sp.S.NegativeOne), self.node("call", x, detail="Abs")
            )
            return self.node("select", self.node(">", x, zero), self(sp.S.One), below)
        if isinstance(e, sp.Max | sp.Min | sp.Heaviside):
            return self(e.rewrite(sp.Piecewise, deep=False))
        if isinstance(e, sp.conjugate | sp.re):
            # SymPy brings these in where it cannot see that a value is real.
            return self(e.args[0])
        if e.func in _RECIPROCALS:
            return self.node("/", self.number(1.0), self(_RECIPROCALS[e.func](e.args[0])))
        if isinstance(e, sp.factorial | sp.binomial | sp.beta):
            return self(definition_of(e))
        if isinstance(e, times_exp) and (hoisted := self._with_hoisted_exponential(*e.args)) is not None:
            return hoisted
        if isinstance(e, polynomial):
            return self._by_horners_rule(self(e.args[0]), e.args[1:])
        if isinstance(e, log_less_linear):
            ratio = self(e.args[0])
            return self.node("-", self.node("call", ratio, detail="log"), self.node("-", ratio, self.number(1.0)))
        if isinstance(e, log_share):
            a, b = map(self, e.args)
            is_none = self.node("<=", a, self.number(0.0))
            return self.node("select", is_none, self.number(-math.inf), self.node("call", a, b, detail="log_ratio"))
        if isinstance(e, power_of_sum):
            a, b, power = map(self, e.args)
            total = self.node("+", a, b)
            lost = self.node("/", self._rounding_of(a, b, total), total)
            correction = self.node("call", self.node("*", power, lost), detail="exp")
            return self.node("*", self.node("call", total, power, detail="pow"), correction)
        if isinstance(e, gamma_star):
            return self(_gamma_star(e.args[0]))
        if (name := e.func.__name__) in OF_WHOLE_ORDER and not (e.args[0].is_integer and e.args[0].is_nonnegative):
            return self.node("call", *map(self, e.args), detail=f"{name} of an order that is not a whole number")
        if isinstance(e, sp.polygamma) and e.args[0] == 0:
            return self.node("call", self(e.args[1]), detail="digamma")
        if isinstance(e, sp.atan2) and not (e.args[0].is_nonzero or e.args[1].is_positive):
            # Adding 0 turns -0 into 0, which is on the side of the cut that the formula means.
            upward = self.node("+", self(e.args[0]), self(sp.S.Zero))
            return self.node("call", upward, self(e.args[1]), detail="atan2")
        return self.node("call", *map(self, e.args), detail=e.func.__name__)

    def _constant(self, e: Expr) -> Node:
        value = _nearest_double(e)
        node = self.number(value)
        if e.is_infinite:
            return node
        is_exact = bool(e.is_Rational and math.isfinite(value) and sp.Rational(value) == e)
        if node in (self._rounded if is_exact else self.exact):
            # An exact and a rounded constant never share a node, though 1 and erf(6) are the same double.
            node = self._nodes.setdefault(("other number", repr(value)), Node("number", (), value))
        (self.exact if is_exact else self._rounded).add(node)
        if is_exact and abs(math.frexp(value)[0]) == 0.5:
            self.powers_of_two.add(node)
        elif e.is_finite and not e.is_Rational:
            self.irrational.setdefault(node, e)
        return node

    def _with_hoisted_exponential(self, factor: Expr, exponent: Expr) -> Node | None:
        """x a exp(b), with x the first argument, as x (a exp(b / 2)) exp(b / 2): two multiplications a point."""
        rest = factor / self._first
        if rest.has(self._first) or exponent.has(self._first):
            return None
        half = exponent / 2
        return self.node("*", self.node("*", self(self._first), self(times_exp(rest, half))), self(sp.exp(half)))

    def _by_horners_rule(self, x: Node, coefficients: tuple[Expr, ...]) -> Node:
        if not any(coefficients[1::2]) and len(coefficients) > 1:
            return self._by_horners_rule(self.node("*", x, x), coefficients[::2])
        total = self(coefficients[-1])
        for coefficient in reversed(coefficients[:-1]):
            total = self.node("-" if coefficient < 0 else "+", self.node("*", total, x), self(abs(coefficient)))
        return total

    def _piecewise(self, e: Expr) -> Node:
        outside, cases = self.mask, list[tuple[Node | None, Node]]()
        for piece in e.args:
            if piece.cond == sp.true:
                cases.append((None, self(piece.expr)))
                break
            truth = self(piece.cond)
            self.mask, otherwise = self.masked(truth, True, self.mask), self.masked(truth, False, self.mask)
            cases.append((truth, self(piece.expr)))
            self.mask = otherwise
        self.mask, result = outside, self.number(float("nan"))
        for condition, value in reversed(cases):
            result = value if condition is None else self.node("select", condition, value, result)
        return result

    def _sum(self, e: Expr) -> Node:
        # In u - exp(u), both must round u alike, though SymPy has merged the first into the outer sum.
        exponents = _in_order(call.args[-1] for call in e.atoms(sp.exp, times_exp))
        inner = next((u for u in exponents if u.is_Add and set(u.args) < set(e.args)), None)
        parts = e.args if inner is None else (inner, *(set(e.args) - set(inner.args)))
        constant = sp.Add(*(term for term in parts if term.is_number))
        terms = [term for term in _in_order(parts) if not term.is_number] + [constant] * (constant != 0)
        signed = [(self(-term), True) if _is_negative(term) else (self(term), False) for term in terms]
        if len(signed) > 2 and len({minus for _, minus in signed}) == 2 and all(n.op == "argument" for n, _ in signed):
            total = self._compensated_sum(signed)
            self.compensated[total] = signed
            return total
        groups = [[term for term in signed if bool(term[0].inputs & 1) == moving] for moving in (True, False)]
        total, negative = self._signed_sum([self._signed_sum(group) for group in groups if group])
        return self.node("neg", total) if negative else total

    def _compensated_sum(self, terms: list[tuple[Node, bool]]) -> Node:
        """t - a - b just past t = a + b, where the rounding of a + b would be a large part of the result.

        The arguments are exact, so Knuth's two-sum recovers each rounding. The last addition, if it cancels, has none.
        """
        ordered = sorted(terms, key=lambda term: (term[0].inputs & 1, term[1]))
        flipped = ordered[0][1]
        total, *middle, last = (self.node("neg", node) if minus != flipped else node for node, minus in ordered)
        roundings = []
        for term in middle:
            before, total = total, self.node("+", total, term)
            roundings.append(self._rounding_of(before, term, total))
        rounding = reduce(lambda a, b: self.node("+", a, b), roundings)
        if flipped and last.op == "neg":
            return self.node("-", self.node("-", last.operands[0], total), rounding)
        result = self.node("+", self.node("+", total, last), rounding)
        return self.node("neg", result) if flipped else result

    def _rounding_of(self, a: Node, b: Node, total: Node) -> Node:
        added = self.node("-", total, a)
        return self.node("+", self.node("-", a, self.node("-", total, added)), self.node("-", b, added))

    def _signed_sum(self, terms: list[tuple[Node, bool]]) -> tuple[Node, bool]:
        (total, negative), *rest = sorted(terms, key=lambda term: term[1])
        for term, subtracted in rest:
            total = self.node("+" if subtracted == negative else "-", total, term)
        return total, negative

    def _product(self, e: Expr) -> Node:
        factors = _in_order(sp.Mul.make_args(e))
        constant = sp.Mul(*(factor for factor in factors if factor.is_number))
        above, below = [], []
        for factor in factors:
            if factor.is_Pow and factor.exp.is_Rational and factor.exp < 0 and not factor.is_number:
                below.append(self._power(factor.base, -factor.exp))
            elif not factor.is_number:
                above.append(self(factor))
        if abs(constant) != 1:
            above.insert(0, self(constant))
        fixed = [[node for node in side if not node.inputs & 1] for side in (above, below)]
        if all(fixed) and any(node.inputs & 1 for node in (*above, *below)):
            scale = self._fraction(*fixed)
            above, below = [scale, *(n for n in above if n.inputs & 1)], [n for n in below if n.inputs & 1]
        value = self._fraction(above, below)
        return self.node("neg", value) if constant == -1 else value

    def _fraction(self, above: list[Node], below: list[Node]) -> Node:
        def multiplied(nodes: list[Node]) -> Node:
            return reduce(lambda a, b: self.node("*", a, b), _fixed_first(nodes)) if nodes else self.number(1.0)

        return self.node("/", multiplied(above), multiplied(below)) if below else multiplied(above)

    def _power(self, base: Expr, exponent: Expr) -> Node:
        if not (exponent.is_Rational and exponent.q <= 2 and 0 < exponent <= _LONGEST_PRODUCT):
            return self.node("call", self(base), self(exponent), detail="pow")
        if exponent == 1:
            return self(base)
        if exponent == sp.S.Half:
            return self.node("call", self(base), detail="sqrt")
        part = sp.S.Half if exponent.q == 2 else exponent // 2
        return self.node("*", self._power(base, exponent - part), self._power(base, part))


def _gamma_star(z: Expr) -> Expr:
    terms = [sp.bernoulli(2 * k) / (2 * k * (2 * k - 1)) for k in range(1, 9)]
    small = sp.Mul(sp.gamma(z), sp.exp(z), sp.Pow(z, -z, evaluate=False), sp.sqrt(z / (2 * sp.pi)), evaluate=False)
    return sp.Piecewise((small, z < 10), (sp.exp(polynomial(z**-2, *terms) / z), True), evaluate=False)


def _in_order(expressions: Any) -> list[Any]:
    return sorted(expressions, key=sp.default_sort_key)


def _fixed_first(nodes: list[Node]) -> list[Node]:
    return sorted(nodes, key=lambda node: node.inputs & 1)


def _is_negative(term: Expr) -> bool:
    return bool(term.is_negative if term.is_number else term.as_coeff_Mul()[0] < 0)


def _nearest_double(constant: Expr) -> float:
    """The value of a constant, at a precision that leaves it a double's digits however much it cancels."""
    if constant.is_infinite:
        return float(constant)
    for bits in (256, 1024, 4096):
        if (ball := ball_at(constant, {}, bits)).rel_accuracy_bits() > 64:
            break
    return float(ball)
