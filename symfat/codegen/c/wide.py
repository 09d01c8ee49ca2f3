"""The C of the safety net's third tier: a formula's body in wide arithmetic, and the constants of wide.c.jinja."""

import math
from collections.abc import Iterator
from functools import cache
from typing import Any

import sympy as sp
from sympy import Expr

from symfat.codegen.lowering import Node
from symfat.codegen.net.wide import WideFormula, in_two_doubles
from symfat.codegen.scheduling import operands_first

_OPERATIONS = {"+": "add", "-": "sub", "*": "mul", "/": "div", "neg": "neg", "select": "select"}
# The truth of each comparison where the left side is below, at and above the right.
_ANSWERS = {"<": "1, 0, 0", "<=": "1, 1, 0", ">": "0, 0, 1", ">=": "0, 1, 1", "==": "0, 1, 0", "!=": "1, 0, 1"}


def wide_body(formula: WideFormula) -> Iterator[str]:
    """The statements that compute the formula at the point `x`."""
    *lines, value = wide_statements(formula, [f"sf_wide_of(x[{place}])" for place in range(len(formula.arguments))])
    yield from (f"    {line}" for line in ("(void)x;", *lines, f"return sf_wide_result({value});"))


def wide_statements(formula: WideFormula, arguments: list[str]) -> Iterator[str]:
    """The statements that compute the formula from those wide values, and then the name of the result."""
    names: dict[Node, str] = {}
    for node in operands_first([formula.value]):
        names[node] = f"w{len(names) + 1}"
        operands = [names[operand] for operand in node.operands]
        value = arguments[node.detail] if node.op == "argument" else _definition(node, operands, formula)
        yield f"const sf_wide {names[node]} = {value};"
    yield names[formula.value]


def _definition(node: Node, operands: list[str], formula: WideFormula) -> str:
    if node in formula.constants:
        return _initialiser(formula.constants[node])
    if node.op in _ANSWERS:
        return f"sf_wide_compare(sf_wide_sub({', '.join(operands)}), {_ANSWERS[node.op]})"
    if node.is_truth:
        first, second = operands
        return f"sf_wide_select({first}, {f'{second}, {first}' if node.op == 'and' else f'{first}, {second}'})"
    return f"sf_wide_{node.detail if node.op == 'call' else _OPERATIONS[node.op]}({', '.join(operands)})"


def _initialiser(parts: tuple[float, float, float, int]) -> str:
    return f"{{{', '.join(map(repr, parts))}}}" if all(map(math.isfinite, parts)) else "{NAN, NAN, NAN, 0}"


@cache
def series() -> dict[str, Any]:
    """The constants, and the coefficients from the highest power down."""

    def constant(number: Expr) -> str:
        return _initialiser(in_two_doubles(number))

    def with_remainder(coefficients: list[Expr]) -> list[str]:
        """The last coefficient becomes a ball about 0 of twice its size, which holds all the later terms."""
        *kept, last = coefficients
        return [_initialiser((0.0, 0.0, 2 * abs(float(last)), 0)), *map(constant, reversed(kept))]

    return {
        "log_2": constant(sp.log(2)),
        "half_pi": constant(sp.pi / 2),
        "stirling_constant": constant(sp.log(2 * sp.pi) / 2),
        "exp": with_remainder([1 / sp.factorial(k + 1) for k in range(21)]),
        "sin": with_remainder([(-1) ** k / sp.factorial(2 * k + 1) for k in range(14)]),
        "cos": with_remainder([(-1) ** k / sp.factorial(2 * k) for k in range(15)]),
        "stirling": with_remainder([sp.bernoulli(2 * k) / (2 * k * (2 * k - 1)) for k in range(1, 24)]),
    }
