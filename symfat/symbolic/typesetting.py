"""Expressions and steps as plain text, terminal art and LaTeX."""

import re
from collections.abc import Iterable, Mapping
from decimal import Decimal
from typing import TYPE_CHECKING, Any

import sympy as sp
from sympy import Expr
from sympy.printing.latex import LatexPrinter
from sympy.printing.precedence import PRECEDENCE
from sympy.printing.str import StrPrinter

from symfat.symbolic.relations import Relation

if TYPE_CHECKING:
    from symfat.symbolic.steps import Step

_LATEX_OPERATORS = {"==": "=", "!=": r"\neq", "<": "<", "<=": r"\leq", ">": ">", ">=": r"\geq"}


def _is_decimal(number: Expr) -> bool:
    """Whether it was probably typed as a decimal, as 563/500 was."""
    return bool(number.is_Rational and number.q > 50 and 10**9 % number.q == 0)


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


class _Latex(LatexPrinter):  # type: ignore[misc]
    """Closer than SymPy's to how a paper is set."""

    def _as_ordered_terms(self, total: Expr, order: str | None = None) -> list[Expr]:
        return sorted(super()._as_ordered_terms(total, order), key=lambda term: term.could_extract_minus_sign())

    def _print_ExpBase(self, call: Expr, exp: str | None = None) -> str:
        if sp.count_ops(call.args[0]) < 4 and not call.args[0].has(sp.exp):
            return str(super()._print_ExpBase(call, exp))
        return rf"\exp\left({self._print(call.args[0])}\right)" + ("" if exp is None else f"^{{{exp}}}")

    def _print_Mul(self, product: Expr) -> str:
        coefficient, rest = product.as_coeff_Mul()
        factors = set(sp.Mul.make_args(rest))
        if _is_decimal(coefficient):
            return f"{self._print(coefficient)} {self.parenthesize(rest, PRECEDENCE['Mul'], strict=True)}"
        if coefficient.is_Rational and coefficient.q % 2 == 0 and {sp.sqrt(2), 1 / sp.sqrt(sp.pi)} <= factors:
            # SymPy writes 1 / sqrt(2 pi) as sqrt(2) / (2 sqrt(pi)).
            product = product * sp.sqrt(2 * sp.pi) / sp.Symbol(r"\sqrt{2 \pi}")
        return str(super()._print_Mul(product))

    def _print_Rational(self, number: Expr) -> str:
        return f"{Decimal(number.p) / number.q:f}" if _is_decimal(number) else str(super()._print_Rational(number))

    def _hprint_Function(self, name: str) -> str:
        """A declared function is named as a symbol is."""
        if "_" in name or name.endswith("bar") or name.startswith("Delta") or not name.isascii():
            return self._deal_with_super_sub(name)
        return str(super()._hprint_Function(name))

    def _deal_with_super_sub(self, name: str, style: str = "plain") -> str:
        if re.fullmatch(r"Delta[A-Za-z]", name):
            return rf"\Delta {name[-1]}"
        return str(super()._deal_with_super_sub(name, style))

    def _print_Subs(self, node: Expr) -> str:
        values = r",\ ".join(f"{self._print(a)} \\to {self._print(b)}" for a, b in zip(*node.args[1:], strict=True))
        return rf"{self._print(node.expr)}\ \text{{with}}\ \left[{values}\right]"

    def _print_Piecewise(self, node: Expr) -> str:
        rows = [
            self._print(piece.expr)
            + (r" & \text{otherwise}" if piece.cond == sp.true else f" & {self._print(piece.cond)}")
            for piece in node.args
        ]
        return r"\begin{cases}" + r" \\ ".join(rows) + r"\end{cases}"


def plain_text(expression: Expr, names: Mapping[sp.Symbol, str]) -> str:
    return str(_Plain(names).doprint(expression))


def latex(expression: Any) -> str:
    if isinstance(expression, Relation):
        return f"{latex(expression.left)} {_LATEX_OPERATORS[expression.op]} {latex(expression.right)}"
    # TeX has no mathematical italics for other scripts.
    return re.sub(r"[^\x00-\x7f]+", r"\\text{\g<0>}", _Latex({"ln_notation": True}).doprint(expression))


def step_latex(step: "Step") -> str:
    return rf"{latex(step.lhs)} \approx {latex(step.rhs)}" if step.approximation else latex(step.claim)


def for_terminal(step: "Step", width: int, unicode: bool) -> str:
    """Two-dimensional if that fits the width, else on one line."""
    op = ("≈" if unicode else "~") if step.approximation else "=" if step.claim.op == "==" else step.claim.op
    drawn = str(sp.pretty(step.claim.as_sympy(), use_unicode=unicode, wrap_line=False))
    if step.approximation or max(map(len, drawn.splitlines())) > width:
        return f"{step.lhs} {op} {step.rhs}"
    return "\n".join(line.rstrip() for line in drawn.splitlines())


def how_it_follows(step: "Step") -> str:
    if step.rule is None:
        return ""
    labels = ", ".join(f"({premise.label})" for premise in step.premises)
    return step.rule.name + (labels and f", from {labels}")


def markdown(title: str, steps: Iterable["Step"]) -> str:
    """For notebooks, which typeset the LaTeX."""
    lines = [f"### {_literal(title)}"]
    for step in steps:
        about = ". ".join(filter(None, (step.note, how_it_follows(step) or "assumed")))
        conditions = r",\ ".join(map(latex, step.given))
        lines.append(f"**({_literal(step.label)})** {_literal(about)}")
        lines.append(f"$${step_latex(step)}" + (conditions and rf"\qquad ({conditions})") + "$$")
    return "\n\n".join(lines)


def _literal(text: str) -> str:
    return re.sub(r"[\\`*_{}\[\]<>&#|~!$]", lambda found: "\\$" if found[0] == "$" else f"&#{ord(found[0])};", text)
