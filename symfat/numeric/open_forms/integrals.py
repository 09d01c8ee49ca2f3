"""By Arb's rigorous integration where the integrand is analytic on a finite range, and else by an estimate."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial

import sympy as sp
from flint import acb, arb, ctx
from sympy import Expr

from symfat.numeric.arithmetic import BALLS, Arithmetic, NoValue
from symfat.numeric.evaluation import Evaluator, evaluator
from symfat.numeric.open_forms.accounts import goal, note_an_estimate
from symfat.numeric.open_forms.trapezoid import over_the_line
from symfat.symbolic.functions import Phi, expm1, log1p
from symfat.symbolic.substitution import outermost, substitute

_MOST_EVALUATIONS = 6000
_NO_CUT = (sp.exp, expm1, sp.sin, sp.cos, sp.tan, sp.cot, sp.sinh, sp.cosh, sp.tanh, sp.erf, sp.erfc, sp.gamma)
# Each gives NaN on a ball that touches a cut or a pole, which is how Arb learns that it is not analytic there.
_ANALYTIC = Arithmetic(
    rational=lambda p, q: acb(BALLS.rational(p, q)),
    constants=BALLS.constants,
    functions={function: getattr(acb, function.__name__) for function in _NO_CUT}
    | {
        sp.log: lambda z: z.log(analytic=True),
        log1p: lambda z: (1 + z).log(analytic=True),
        sp.sqrt: lambda z: z.sqrt(analytic=True),
        sp.Pow: lambda z, power: z.pow(power, analytic=True),
        Phi: lambda z: (-z / arb(2).sqrt()).erfc() / 2,
        sp.atan: lambda z: z.atan() if abs(z.imag) < 1 or not z.real.contains(0) else acb("nan"),
        sp.besseli: lambda n, z: z.bessel_i(n) if z.real > 0 and n.imag == 0 else acb("nan"),
    },
)


def integral(node: Expr, symbols: tuple[sp.Symbol, ...], arithmetic: Arithmetic) -> Evaluator:
    body, (variable, *limits) = outermost(node)
    x = sp.Dummy(real=True)
    body, steady = _with_steady_parts_named(substitute(body, {variable: x}), x)
    parts = [evaluator(part, symbols, arithmetic) for part in (*limits, *steady.values())]
    on_the_axis = evaluator(body, (x, *steady, *symbols), arithmetic)
    analytic = None
    with suppress(NoValue):
        analytic = None if body.has(sp.Piecewise, sp.Sum) else evaluator(body, (x, *steady), _ANALYTIC)

    def value(values: Sequence[arb]) -> arb:
        known: dict[int, list[arb]] = {}

        def at_this_precision() -> list[arb]:
            if ctx.prec not in known:
                known[ctx.prec] = [part(values) for part in parts]
            return known[ctx.prec]

        low, high, *constants = at_this_precision()
        if (high - low).is_zero():
            return arb(0)
        is_proper = low.is_finite() and high.is_finite()
        if is_proper and analytic and (found := _certified(analytic, low, high, list(map(acb, constants)))) is not None:
            return found
        note_an_estimate()
        return over_the_line(partial(_stretched, at_this_precision, lambda x, c: on_the_axis((x, *c, *values))))

    return value


def _with_steady_parts_named(body: Expr, x: sp.Symbol) -> tuple[Expr, dict[sp.Symbol, Expr]]:
    names: dict[Expr, sp.Symbol] = {}

    def visit(node: Expr) -> Expr:
        if isinstance(node, Expr) and not node.has(x) and not node.is_Rational:
            return names.setdefault(node, sp.Dummy(real=True))
        is_plain = node.is_Add or node.is_Mul or node.is_Pow or isinstance(node, sp.Function)
        if not is_plain or isinstance(node, sp.Piecewise):
            return node
        return node.func(*map(visit, node.args), evaluate=False)

    return visit(body), {name: part for part, name in names.items()}


def _certified(function: Evaluator, low: arb, high: arb, constants: list[acb]) -> arb | None:
    def integrand(z: acb, _: bool = False) -> acb:
        return acb(function((z, *constants)))

    if not all(integrand(acb(end + arb(0, abs(high - low).mid() * 2.0**-40))).is_finite() for end in (low, high)):
        return None
    tolerance = arb(2) ** -goal()
    size = max(abs(integrand(acb(low + (high - low) * k / 8))).mid() for k in range(9)) * abs(high - low).mid()
    found = acb.integral(
        integrand,
        low,
        high,
        rel_tol=tolerance,
        abs_tol=tolerance * size / 4096,
        eval_limit=_MOST_EVALUATIONS,
        use_heap=True,
    ).real
    return found if found.is_finite() and found.rel_accuracy_bits() > goal() - 8 else None


def _stretched(parts: Callable[[], list[arb]], function: Callable[[arb, list[arb]], arb], u: arb) -> arb:
    """The integrand in a variable u that covers the whole line, where a power at an end falls exponentially."""
    wanted = goal()
    for extra in (0, 128 * (1 + int(abs(float(u))) // 40), 4096):
        with ctx.workprec(ctx.prec + extra), suppress(ZeroDivisionError):
            low, high, *constants = parts()
            if low.is_finite() and high.is_finite():
                near = (high - low) / (1 + abs(u).exp())
                x, weight = (low + near if u < 0 else high - near), near / (1 + (-abs(u)).exp())
            elif low.is_finite() or high.is_finite():
                weight = u.exp()
                x = low + weight if low.is_finite() else high - weight
            else:
                x, weight = u.sinh(), u.cosh()
            value = function(x, constants) * weight
            if value.is_zero() or (value.is_finite() and value.rel_accuracy_bits() > wanted):
                break
    return value
