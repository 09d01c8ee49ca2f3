"""The root of an equation as an expression, and how the open forms are found in one and differentiated."""

import itertools
from typing import Any

import sympy as sp
from sympy import Expr

from symfat.symbolic.substitution import outermost, substitute


class Root(Expr):  # type: ignore[misc]
    """Root(left, right, x, low, high, start, direction): the one x between low and high at which the sides are equal.

    left - right is continuous there. It rises with x if the direction is 1, and falls if that is -1.
    """

    is_commutative = True

    def __new__(cls, *arguments: Any) -> "Root":
        root: Root = Expr.__new__(cls, *map(sp.S, arguments))
        return root

    @property
    def free_symbols(self) -> set[sp.Symbol]:
        return set().union(*(part.free_symbols for part in self.args)) - {self.args[2]}

    def _eval_is_real(self) -> bool:
        return True

    def _eval_is_positive(self) -> bool | None:
        return self.args[2].is_positive or None

    def _eval_derivative(self, variable: sp.Symbol) -> Expr:
        left, right, x = self.args[:3]
        return substitute(-differentiated(left - right, variable) / differentiated(left - right, x), {x: self})

    def _sympystr(self, printer: Any) -> str:
        return "root({} = {}, in {})".format(*map(printer._print, self.args[:3]))

    def _latex(self, printer: Any) -> str:
        left, right, x = map(printer._print, self.args[:3])
        return rf"\operatorname{{root}}_{{{x}}}\left[{left} = {right}\right]"


OPEN = (sp.Integral, sp.Sum, Root)


def open_parts(expression: Expr) -> list[Expr]:
    """The outermost ones."""
    if isinstance(expression, OPEN):
        return [expression]
    found = {part for argument in expression.args for part in open_parts(argument)}
    return sorted(found, key=sp.default_sort_key)


def new_symbol(stem: str, beside: Expr, **assumptions: bool) -> sp.Symbol:
    """Unlike a Dummy's, its name and its place among terms are the same in every run."""
    taken = {symbol.name for symbol in beside.atoms(sp.Symbol)}
    names = (f"{stem}{number or ''}" for number in itertools.count())
    return sp.Symbol(next(name for name in names if name not in taken), **assumptions)


def differentiated(expression: Expr, variable: sp.Symbol) -> Expr:
    """An integrand may be singular at an end that moves with it, so such an end is first made to stand still.

    An incomplete gamma function has no closed slope in its shape, and so becomes its integral.
    """

    def as_an_integral(call: Expr) -> Expr:
        (shape, end), t = call.args, new_symbol("t", expression, positive=True)
        return sp.Integral(
            t ** (shape - 1) * sp.exp(-t), (t, end, sp.oo) if call.func is sp.uppergamma else (t, 0, end)
        )

    shaped = (call for call in expression.atoms(sp.lowergamma, sp.uppergamma) if call.args[0].has(variable))
    roots = {root: root for root in expression.atoms(Root)}
    expression = expression.xreplace(roots | {call: as_an_integral(call) for call in shaped})

    def held_still(integral: Expr) -> Expr:
        body, (x, low, high) = outermost(integral)
        moving = [end for end in (low, high) if end.has(variable)]
        if not moving or variable not in body.free_symbols - {x}:
            return integral
        u = new_symbol("u", expression, real=True)
        if len(moving) == 2:
            return sp.Integral(substitute(body, {x: low + (high - low) * u}) * (high - low), (u, 0, 1))
        return sp.Integral(substitute(body, {x: moving[0] + u}), (u, low - moving[0], high - moving[0]))

    return expression.xreplace({p: held_still(p) for p in open_parts(expression) if isinstance(p, sp.Integral)}).diff(
        variable
    )
