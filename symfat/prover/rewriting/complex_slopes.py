"""Derivatives of complex values, in a real or a complex variable."""

import sympy as sp
from sympy import Expr

from symfat.errors import DoesNotApply
from symfat.prover.algebra.complex_parts import CannotSplit, Splitter
from symfat.prover.algebra.decide import is_proved
from symfat.prover.calculus.continuity import ENTIRE, branch_argument
from symfat.prover.obligations import NO_SLOPE
from symfat.prover.rewriting.context import Context
from symfat.symbolic.complex_values import NOT_ANALYTIC, is_complex, is_declared_complex, rebuilt
from symfat.symbolic.quantities import calls_in
from symfat.symbolic.substitution import bound_in

_MEROMORPHIC = (*ENTIRE, sp.tan, sp.cot, sp.sec, sp.csc, sp.tanh, sp.coth, sp.sech, sp.csch, sp.gamma)


def complex_slope(rewrite: Context, body: Expr, x: sp.Symbol) -> Expr:
    """The derivative of a rewritten expression that holds complex values, with its side conditions."""
    if not x.is_real:
        _require_analytic(rewrite.scope.with_known_functions(body), x)
    for call in (call for call in calls_in(body) if any(is_complex(z) and z.has(x) for z in call.args)):
        if not is_declared_complex(call):
            raise DoesNotApply(f"{call} is real, so it has no derivative in its complex argument.")
        general = call.func(*rewrite.scope.quantities[call.func].variables)
        known = rewrite.scope.with_known_functions(general)
        for z in filter(is_complex, general.args):
            _require_analytic(known, z)
        rewrite.note_hypothesis(f"{call.func} is taken to be analytic")
    split = Splitter(rewrite.region(body), is_proved)
    for node in sorted(body.atoms(sp.Pow, sp.Function), key=sp.default_sort_key):
        if node.has(x) and not isinstance(node, (*_MEROMORPHIC, sp.Piecewise)) and node not in calls_in(body):
            _note_a_cut(rewrite, node, x, split)
    return _slope(rewrite, body, x)


def _require_analytic(body: Expr, z: sp.Symbol) -> None:
    for node in sorted(body.atoms(*NOT_ANALYTIC, sp.Rel), key=sp.default_sort_key):
        if node.has(z):
            raise DoesNotApply(
                f"{node} has no derivative in the complex variable {z}. Write {z} as x + I y, and differentiate in "
                "the real x or y."
            )


def _note_a_cut(rewrite: Context, node: Expr, x: sp.Symbol, split: Splitter) -> None:
    """A principal value jumps across its cut, and the usual formula gives its slope on one side alone."""
    if (argument := branch_argument(node)) is None:
        if not node.is_Pow and not isinstance(node, NOT_ANALYTIC) and any(map(is_complex, node.args)):
            rewrite.note_hypothesis(f"the argument of {node.func} is taken to stay clear of any branch cut")
        return
    try:
        is_clear = not argument.has(x) or (x.is_real and not is_complex(argument)) or split.is_off_the_cut(argument)
    except CannotSplit:
        is_clear = False
    if not is_clear:
        rewrite.note_hypothesis(f"where {argument} is negative, on the branch cut, a derivative is one-sided")


def _slope(rewrite: Context, body: Expr, x: sp.Symbol) -> Expr:
    """The chain rule through `re`, `im`, `Abs`, `arg` and `conjugate`, which SymPy would expand."""
    parts = _outermost_parts(body, x)
    if any(part.free_symbols & bound_in(body) for part in parts):
        return body.diff(x)
    stand_ins = {part: sp.Dummy(complex=True) if is_complex(part) else sp.Dummy(real=True) for part in parts}
    plain = body.xreplace(stand_ins)
    total = plain.diff(x)
    for part, stand_in in stand_ins.items():
        value = part.args[0]
        rate = _slope(rewrite, value, x)
        if isinstance(part, sp.Abs | sp.arg):
            rewrite.exclude(value, f"the derivative in {x}, which may not exist where {value} = 0", NO_SLOPE)
            relative = (sp.re if isinstance(part, sp.Abs) else sp.im)(rate / value, evaluate=False)
            total += plain.diff(stand_in) * relative * (part if isinstance(part, sp.Abs) else 1)
        else:
            total += plain.diff(stand_in) * rebuilt(part, (rate,))
    return total.xreplace({stand_in: part for part, stand_in in stand_ins.items()})


def _outermost_parts(node: Expr, x: sp.Symbol) -> list[Expr]:
    if not node.has(x) or isinstance(node, sp.Rel):
        return []
    if isinstance(node, NOT_ANALYTIC) and is_complex(node.args[0]):
        return [node]
    return list(dict.fromkeys(part for argument in node.args for part in _outermost_parts(argument, x)))
