"""The third tier of the safety net: the derived formula in the few functions that wide arithmetic has."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import sympy as sp
from flint import arb, ctx
from sympy import Expr

from symfat.codegen.lowering import Graph, Node
from symfat.codegen.scheduling import operands_first
from symfat.numeric.evaluation import ball_at
from symfat.symbolic.functions import Phi, definition_of, expm1, gamma_p, gamma_q, log1p

# Those of wide.c.jinja, each with the others that it calls.
FUNCTIONS = {
    "Abs": "",
    "floor": "",
    "sqrt": "",
    "exp": "",
    "expm1": "exp",
    "log": "exp",
    "log1p": "log expm1",
    "pow": "log",
    "sin": "",
    "cos": "sin",
    "atan": "cos",
    "loggamma": "log",
    "gamma": "loggamma sin",
    "gamma_p": "loggamma",
    "gamma_q": "gamma_p",
    "Phi": "gamma_q",
}
# Each value takes room on the stack.
_MOST_NODES = 600
_BITS = 320


@dataclass(frozen=True)
class WideFormula:
    """`constants` holds each number as two doubles, a bound on what they leave out, and a power of 2."""

    arguments: tuple[Node, ...]
    value: Node
    constants: dict[Node, tuple[float, float, float, int]]

    @property
    def functions(self) -> set[str]:
        found = {node.detail for node in operands_first([self.value]) if node.op == "call"}
        while more := {need for name in found for need in FUNCTIONS[name].split()} - found:
            found |= more
        return found


class _ExactGraph(Graph):
    """Keeps each constant as it is, where another graph rounds it to a double; and compensates no sum."""

    def __init__(self, symbols: tuple[sp.Symbol, ...]) -> None:
        super().__init__(symbols)
        self.constants: dict[Node, Expr] = {}

    def _compensated_sum(self, terms: list[tuple[Node, bool]]) -> Node:
        total, is_negative = self._signed_sum(terms)
        return self.node("neg", total) if is_negative else total

    def _constant(self, e: Expr) -> Node:
        if not e.is_finite:
            return super()._constant(e)
        node = self.node("constant", detail=sp.srepr(e))
        self.constants[node] = e
        return node


def wide_formula(symbols: tuple[sp.Symbol, ...], expression: Expr) -> WideFormula | None:
    """None if the expression calls a function that wide arithmetic lacks, or is too long."""
    graph = _ExactGraph(symbols)
    value = graph(_in_wide_functions(expression))
    nodes = operands_first([value])
    if len(nodes) > _MOST_NODES or any(node.op == "call" and node.detail not in FUNCTIONS for node in nodes):
        return None
    constants = {node: in_two_doubles(e) for node, e in graph.constants.items()}
    constants |= {node: (node.detail, 0.0, 0.0, 0) for node in nodes if node.op == "number"}
    return WideFormula(graph.arguments, value, constants)


def in_two_doubles(number: Expr) -> tuple[float, float, float, int]:
    """A constant as (high + low +- radius) 2**shift."""
    with ctx.workprec(_BITS):
        ball = ball_at(number, {}, _BITS)
        mantissa, exponent = ball.mid().man_exp() if ball.is_finite() else (0, 0)
        size = int(mantissa).bit_length() + int(exponent)
        shift = size if 150 < abs(size) < 10**6 else 0
        ball *= arb(2) ** -shift
        high = float(ball)
        low = float(ball - high)
        rest = ball - high - low
        return high, low, 0.0 if rest.is_zero() else math.nextafter(float(rest.abs_upper()), math.inf), shift


def _in_wide_functions(expression: Expr) -> Expr:
    def rewritten(call: Expr) -> Expr:
        body = _identity_for(call)
        return call if body is None else _in_wide_functions(body)

    return expression.replace(lambda node: isinstance(node, sp.Function) and not node.is_number, rewritten)


def _identity_for(call: Expr) -> Expr | None:
    """One that cancels no more than the function does, where there is one."""
    x = call.args[0]
    if isinstance(call, expm1 | log1p | sp.loggamma | gamma_p | gamma_q | Phi | sp.Piecewise):
        return None
    identities: dict[Any, Callable[[], Expr]] = {
        sp.tan: lambda: sp.sin(x) / sp.cos(x),
        sp.cot: lambda: sp.cos(x) / sp.sin(x),
        sp.sinh: lambda: (expm1(x) - expm1(-x)) / 2,
        sp.tanh: lambda: sp.sinh(x) / sp.cosh(x),
        sp.asin: lambda: 2 * sp.atan(x / (1 + sp.sqrt(1 - x**2))),
        sp.acos: lambda: 2 * sp.atan(sp.sqrt(1 - x**2) / (1 + x)),
        sp.atanh: lambda: (log1p(x) - log1p(-x)) / 2,
        sp.asinh: lambda: (log1p(x + x**2 / (1 + sp.sqrt(1 + x**2))) - log1p(-x + x**2 / (1 + sp.sqrt(1 + x**2)))) / 2,
        sp.acosh: lambda: log1p(x - 1 + sp.sqrt(x - 1) * sp.sqrt(x + 1)),
        sp.erf: lambda: sp.sign(x, evaluate=False) * gamma_p(sp.S.Half, x**2),
        sp.ceiling: lambda: -sp.floor(-x, evaluate=False),
    }
    return identities[call.func]() if call.func in identities else definition_of(call)
