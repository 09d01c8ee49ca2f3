"""Expressions and steps as LaTeX."""

import re
from decimal import Decimal
from typing import Any

import sympy as sp
from sympy import Expr
from sympy.core.function import AppliedUndef
from sympy.printing.latex import LatexPrinter

from symfat.symbolic.relations import Relation
from symfat.symbolic.typesetting.products import arranged, is_decimal, is_long_exponential

_RELATIONS = {"==": "=", "!=": r"\neq", "<": "<", "<=": r"\leq", ">": ">", ">=": r"\geq"}


class _Latex(LatexPrinter):  # type: ignore[misc]
    """Closer than SymPy's to how a paper is set."""

    def _as_ordered_terms(self, total: Expr, order: str | None = None) -> list[Expr]:
        return sorted(super()._as_ordered_terms(total, order), key=lambda term: term.could_extract_minus_sign())

    def _print_ExpBase(self, call: Expr, exp: str | None = None) -> str:
        if not is_long_exponential(call):
            return str(super()._print_ExpBase(call, exp))
        return rf"\exp\left({self._print(call.args[0])}\right)" + ("" if exp is None else f"^{{{exp}}}")

    def _print_Mul(self, product: Expr) -> str:
        # SymPy also sends reciprocals here, and shows an unevaluated product just as it was written.
        is_as_written = product.is_Mul and (product.args[0] == 1 or any(f.is_Number for f in product.args[1:]))
        if is_as_written or any(factor.is_Number and not factor.is_Rational for factor in product.args):
            return str(super()._print_Mul(product))
        parts = arranged(product)
        if parts.below:
            top, bottom = (
                self._print(side[0]) if len(side) == 1 else self._in_a_row(side) for side in (parts.above, parts.below)
            )
            text = rf"\frac{{{top or 1}}}{{{bottom}}}" + r" \, " * bool(parts.after) + self._in_a_row(parts.after)
        else:
            text = self._in_a_row(parts.above)
        return "- " * parts.negative + text

    def _in_a_row(self, factors: list[Expr]) -> str:
        row = ""
        for place, factor in enumerate(factors, 1):
            text = self._print(factor)
            is_last = place == len(factors)
            if self._needs_mul_brackets(factor, last=is_last) or (isinstance(factor, sp.Limit) and not is_last):
                text = rf"\left({text}\right)"
            row += (r" \cdot " if text[0].isdigit() else " ") * bool(row) + text
        return row

    def _print_Rational(self, number: Expr) -> str:
        if power := re.fullmatch(r"(1/)?1(0{7,})", str(number)):
            return f"10^{{{'-' * bool(power[1])}{len(power[2])}}}"
        return f"{Decimal(number.p) / number.q:f}" if is_decimal(number) else str(super()._print_Rational(number))

    def _print_Derivative(self, node: Expr) -> str:
        d = r"\partial" if len(node.expr.free_symbols) > 1 else r"\text{d}"
        below = r" \, ".join(f"{d} {self._print(x**count)}" for x, count in reversed(node.variable_count))
        above = d if node.derivative_count == 1 else f"{d}^{{{self._print(node.derivative_count)}}}"
        if node.expr.is_Symbol or isinstance(node.expr, AppliedUndef):
            return rf"\frac{{{above} {self._print(node.expr)}}}{{{below}}}"
        return rf"\frac{{{above}}}{{{below}}} \left({self._print(node.expr)}\right)"

    def _hprint_Function(self, name: str) -> str:
        """A declared function is named as a symbol is."""
        if "_" in name or name.endswith("bar") or name.startswith("Delta") or not name.isascii():
            return self._deal_with_super_sub(name)
        return str(super()._hprint_Function(name))

    def _deal_with_super_sub(self, name: str, style: str = "plain") -> str:
        if re.fullmatch(r"Delta[A-Za-z]", name):
            return rf"\Delta {name[-1]}"
        return str(super()._deal_with_super_sub(name, style))

    def _print_And(self, conditions: Expr) -> str:
        parts = sorted(conditions.args, key=lambda part: sp.default_sort_key(part.args[0]))
        return r",\ ".join(self._print(part) if part.is_Relational else f"({self._print(part)})" for part in parts)

    def _print_Subs(self, node: Expr) -> str:
        values = r",\ ".join(f"{self._print(a)} \\to {self._print(b)}" for a, b in zip(*node.args[1:], strict=True))
        return rf"\left[{self._print(node.expr)}\right]_{{{values}}}"

    def _print_Piecewise(self, node: Expr) -> str:
        rows = [
            self._print(piece.expr)
            + (r" & \text{otherwise}" if piece.cond == sp.true else f" & {self._print(piece.cond)}")
            for piece in node.args
        ]
        return r"\begin{cases}" + r" \\ ".join(rows) + r"\end{cases}"


def latex(expression: Any) -> str:
    if isinstance(expression, Relation):
        return f"{latex(expression.left)} {_RELATIONS[expression.op]} {latex(expression.right)}"
    text = _Latex({"ln_notation": True, "diff_operator": "td"}).doprint(expression)
    # TeX has no mathematical italics for other scripts.
    return re.sub(r"[^\x00-\x7f]+", r"\\text{\g<0>}", text)
