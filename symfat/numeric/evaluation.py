"""Expressions as Python functions over one of the arithmetics, at its current precision."""

import math
import operator
from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache, reduce
from typing import Any, TypeVar

import sympy as sp
from flint import arb, ctx
from sympy import Expr

from symfat.numeric.arithmetic import BALLS, Arithmetic, NoValue, Number
from symfat.symbolic.functions import definition_of
from symfat.symbolic.relations import Relation, by_name

Point = dict[sp.Symbol, float]
Evaluator = Callable[[Sequence[Number]], Number]
Operation = tuple[Callable[..., Number], Sequence[Expr]]
# What an evaluator takes: the symbols' values here, and a state of a model in the witness.
Input = TypeVar("Input")
Compiler = Callable[[Expr], Callable[[Input], Number]]

_COMPARISONS = {
    "<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge,
    "==": operator.eq, "!=": operator.ne,
}  # fmt: skip
_LONGEST_SUM = 10_000


def compare(left: Number, op: str, right: Number) -> bool | None:
    """None when two balls overlap too much to tell."""
    if _COMPARISONS[op](left, right):
        return True
    return False if _COMPARISONS[Relation(None, op, None).negated().op](left, right) else None


def whole_power(x: Number, power: int) -> Number:
    """By multiplication, because Arb's own power of a ball around zero is NaN."""
    if power < 2:
        return x if power == 1 else 1 / whole_power(x, -power)
    half = whole_power(x, power // 2)
    return half * half * x if power % 2 else half * half


def elementary_operation(node: Expr, arithmetic: Arithmetic) -> Operation:
    """The function that gives the value of a node that binds no variable, and the expressions that it takes."""
    if node.is_Rational or node.is_Float:
        exact = sp.Rational(node)
        return (lambda: arithmetic.rational(exact.p, exact.q)), ()
    if node in arithmetic.constants:
        return arithmetic.constants[node], ()
    if node.is_Add or node.is_Mul:
        combine = operator.add if node.is_Add else operator.mul
        return (combine if len(node.args) == 2 else lambda *parts: reduce(combine, parts)), node.args
    if node.is_Pow and node.exp.is_Integer:
        power = int(node.exp)
        return (lambda x: whole_power(x, power)), (node.base,)
    if node.is_Pow and node.exp == sp.S.Half:
        return arithmetic.functions[sp.sqrt], (node.base,)
    if isinstance(node, sp.Max | sp.Min | sp.Heaviside):
        return (lambda x: x), (node.rewrite(sp.Piecewise, deep=False),)
    if node.func not in arithmetic.functions and (body := definition_of(node)) is not None:
        return (lambda x: x), (body,)
    try:
        return arithmetic.functions[node.func], node.args
    except KeyError:
        raise NoValue(f"{node} cannot be evaluated") from None


def by_cases(node: Expr, compiled: Compiler[Input], arithmetic: Arithmetic) -> Callable[[Input], Number]:
    """The evaluator of a `Piecewise`, from those of its parts. It gives NaN where balls cannot tell the case."""
    pieces = [(_test(piece.cond, compiled), compiled(piece.expr)) for piece in node.args]

    def choose(values: Input) -> Number:
        for test, branch in pieces:
            holds = test(values)
            if holds is None:
                break
            if holds:
                return branch(values)
        return arithmetic.constants[sp.oo]() * 0

    return choose


def _test(condition: Any, compiled: Compiler[Input]) -> Callable[[Input], bool | None]:
    if condition in (sp.true, sp.false):
        return lambda values: bool(condition)
    if isinstance(condition, sp.Rel):
        left, right = map(compiled, condition.args)
        return lambda values: compare(left(values), condition.rel_op, right(values))
    if not isinstance(condition := condition.to_nnf(), sp.And | sp.Or):
        raise NoValue(f"{condition} cannot be evaluated")
    parts, decisive = [_test(part, compiled) for part in condition.args], isinstance(condition, sp.Or)

    def combined(values: Input) -> bool | None:
        truths = [part(values) for part in parts]
        if decisive in truths:
            return decisive
        return None if None in truths else not decisive

    return combined


class _Program:
    """A straight line of operations, each distinct subexpression once."""

    def __init__(self, symbols: tuple[sp.Symbol, ...], arithmetic: Arithmetic) -> None:
        self._symbols = symbols
        self._arithmetic = arithmetic
        self._slots: dict[Expr, int] = {symbol: slot for slot, symbol in enumerate(symbols)}
        self.operations: list[tuple[Callable[..., Number], tuple[int, ...]]] = []

    def slot(self, node: Expr) -> int:
        if node not in self._slots:
            function, operands = self._operation(node)
            self.operations.append((function, tuple(map(self.slot, operands))))
            self._slots[node] = len(self._symbols) + len(self.operations) - 1
        return self._slots[node]

    def _operation(self, node: Expr) -> Operation:
        arithmetic, symbols = self._arithmetic, self._symbols
        if isinstance(node, sp.Piecewise):
            whole = by_cases(node, lambda part: evaluator(part, symbols, arithmetic), arithmetic)
        elif node.func in arithmetic.operators:
            whole = arithmetic.operators[node.func](node, symbols, arithmetic)
        elif isinstance(node, sp.Integral | sp.Sum | sp.Product):
            return self._over_a_range(node), (*node.limits[-1][1:], *symbols)
        else:
            return elementary_operation(node, arithmetic)
        return (lambda *values: whole(values)), symbols

    def _over_a_range(self, node: Expr) -> Callable[..., Number]:
        arithmetic = self._arithmetic
        *inner, outer = node.limits
        if len(outer) != 3 or isinstance(node, sp.Integral):
            raise NoValue(f"{node} cannot be evaluated")
        variable = sp.Dummy(real=True)
        function = node.func(node.function, *inner) if inner else node.function
        body = evaluator(function.subs(outer[0], variable), (variable, *self._symbols), arithmetic)

        def total(low: Number, high: Number, *values: Number) -> Number:
            if not abs(float(high - low)) < _LONGEST_SUM:
                raise NoValue(f"{node} has too many terms")
            indices = range(round(float(low)), round(float(high)) + 1)
            terms = (body((arithmetic.rational(index, 1), *values)) for index in indices)
            if isinstance(node, sp.Product):
                return math.prod(terms, start=arithmetic.rational(1, 1))
            return sum(terms, arithmetic.rational(0, 1))

        return total


@lru_cache(maxsize=8192)
def evaluator(expression: Expr, symbols: tuple[sp.Symbol, ...], arithmetic: Arithmetic) -> Evaluator:
    """A function of the symbols' values, in order. Raises `NoValue` if the arithmetic lacks something."""
    program = _Program(symbols, arithmetic)
    result = program.slot(expression)
    operations = program.operations

    def evaluate(values: Sequence[Number]) -> Number:
        slots = list(values)
        for function, operands in operations:
            slots.append(function(*[slots[operand] for operand in operands]))
        return slots[result]

    return evaluate


def ball_at(expression: Expr, point: Mapping[sp.Symbol, Any], bits: int = 128, arithmetic: Arithmetic = BALLS) -> arb:
    """A ball that certainly holds the expression's value."""
    symbols, evaluate = _on_balls(expression, arithmetic)
    with ctx.workprec(bits):
        return evaluate([arb(point[symbol]) for symbol in symbols])


@lru_cache(maxsize=8192)
def _on_balls(expression: Expr, arithmetic: Arithmetic) -> tuple[tuple[sp.Symbol, ...], Evaluator]:
    symbols = tuple(by_name(expression.free_symbols))
    return symbols, evaluator(expression, symbols, arithmetic)


def holds_at(relation: Relation, point: Mapping[sp.Symbol, Any]) -> bool | None:
    """Whether the relation holds, or None if balls cannot tell. What is not real does not hold."""
    try:
        return compare(ball_at(relation.left, point), relation.op, ball_at(relation.right, point))
    except ArithmeticError:
        return False
