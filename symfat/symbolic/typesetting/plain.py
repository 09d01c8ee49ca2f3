"""Expressions and steps as plain text and as terminal art."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

import sympy as sp
from sympy import Expr
from sympy.printing.str import StrPrinter

from symfat.symbolic.typesetting.products import is_decimal

if TYPE_CHECKING:
    from symfat.symbolic.steps import Step


class _Plain(StrPrinter):  # type: ignore[misc]
    def __init__(self, names: Mapping[sp.Symbol, str]) -> None:
        super().__init__()
        self._names = names

    def _print_Symbol(self, symbol: sp.Symbol) -> str:
        return self._names.get(symbol, symbol.name.replace("*", "star"))

    def _print_Infinity(self, _: Expr) -> str:
        return "inf"

    def _print_NegativeInfinity(self, _: Expr) -> str:
        return "-inf"


def plain_text(expression: Expr, names: Mapping[sp.Symbol, str]) -> str:
    return str(_Plain(names).doprint(expression))


def for_terminal(step: "Step", width: int, unicode: bool) -> str:
    """Two-dimensional if that fits the width, else on one line."""
    op = ("≈" if unicode else "~") if step.approximation else "=" if step.claim.op == "==" else step.claim.op
    claim = step.claim.map(lambda side: side.xreplace({n: sp.Float(n) for n in side.atoms() if is_decimal(n)}))
    drawn = str(sp.pretty(claim.as_sympy(), use_unicode=unicode, wrap_line=False, full_prec=False))
    if step.approximation or max(map(len, drawn.splitlines())) > width:
        return f"{claim.left} {op} {claim.right}"
    return "\n".join(line.rstrip() for line in drawn.splitlines())


def how_it_follows(step: "Step") -> str:
    if step.rule is None:
        return ""
    labels = ", ".join(f"({premise.label})" for premise in step.premises)
    return step.rule.name + (labels and f", from {labels}")
