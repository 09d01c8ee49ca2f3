"""What the safety net knows of each function: the error that it adds, and how it passes on that of its operands."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from symfat.codegen.net.terms import Term

EPSILON = 2.0**-52

# From a function's value and its operands, a term or a number for each operand. A slope that is not known is None.
PerOperand = Callable[..., Sequence[Any]]


@dataclass(frozen=True)
class Behaviour:
    """Errors are in units of `EPSILON`, and hold for both targets.

    The result is within `roundings` of the function's exact value at operands that are each within
    `operand_roundings` of the true ones. `slopes` are its derivatives, and `steepest` are bounds on their sizes that
    are cheaper to compute. Each hardly changes over a small share of the operand's `reach`. The operands in
    `by_share` have their slopes for a relative change. A function without these is differenced numerically.
    """

    roundings: float = 3.0
    operand_roundings: float = 0.0
    slopes: PerOperand | None = None
    steepest: PerOperand | None = None
    reach: PerOperand | None = None
    by_share: tuple[int, ...] = ()
    # Beyond this size of its last operand, it turns too often for a numerical difference.
    largest: float = math.inf
    # From its operands, where all this holds, if not everywhere. Other points are left to the slow path.
    holds: Callable[..., Term] | None = None


def _beyond(far: float, x: Term, near: Term | float = 1.0) -> Term:
    """The reach of a function that is flat to the last bit once `x` is beyond `far`."""
    return (x > far).pick(x, near)


def _nearer_end(share: Term, whole: float = 1.0) -> Term:
    """At least the distance of a rounded `share` from 0 or from `whole`, whichever is less."""
    return (share < whole / 2).pick(share, whole * (1 + 4 * EPSILON) - share)


def _other_leg(v: Term) -> Term:
    """At least the size of the cosine, from the sine. The margin covers the change of the slope within its reach."""
    return (1 + 2.0**-22 - v * v).call("sqrt")


def _digamma_bound(x: Term) -> Term:
    """At least |digamma(x)| for x > 0, and NaN for x < 0."""
    return abs(x.call("log")) + 1 / x


def _gamma_tail(sign: int) -> Behaviour:
    """P or Q. The smaller tail's logarithm moves no faster than the density's does one deviation further out."""

    def steepest(v: Term, a: Term, x: Term) -> list[Term]:
        tail, deviation = _nearer_end(v), a.call("sqrt")
        return [tail * (a * abs((x / a).call("log")) + deviation * 2 + 2), tail * (abs(x - a) + deviation + 1)]

    def slopes(v: Term, a: Term, x: Term) -> list[Term | None]:
        # Beyond this shape, the exponent has lost too many digits.
        return [None, (a < 1e8).pick((a * x.call("log") - x - a.call("loggamma")).call("exp") * sign, 0.0)]

    return Behaviour(1.5, 0.5, slopes, steepest, lambda v, a, x: [a / (a + x + 1), x / (a + x + 1)], (0, 1))


def _gaussian_reach(_: Term, x: Term) -> list[Term]:
    return [_beyond(40, abs(x), 1 / (abs(x) + 1))]


def _where_besselj_is_accurate(n: Term, x: Term) -> Term:
    """SciPy loses digits at orders other than 0 and ±1, and at ±1 for a tiny argument."""
    is_first = (abs(abs(n) - 1) <= 0.0) & ((abs(x) > 1e-6) | (abs(x) <= 0.0))
    return (abs(n) <= 0.0) | is_first


_LAMBERT = Behaviour(
    3,
    1,
    slopes=lambda v, x: [v / (v + 1)],
    reach=lambda v, x: [abs(x) * (abs(v + 1) < 1).pick((v + 1) * (v + 1), 1)],
    by_share=(0,),
)
_SCALED_BESSEL = Behaviour(
    1.5,
    0.25,
    slopes=lambda v, n, x: [None, None],
    steepest=lambda v, n, x: [abs(v * n) * (((abs(n) + 1) * 2 / abs(x)).call("log1p") + 1), abs(v) * (abs(n) + 1)],
    reach=lambda v, n, x: [abs(n) / (abs(n) + 1) * 2.0**-10, abs(x) / (abs(n) + 1)],
    by_share=(0, 1),
)
_UNKNOWN = Behaviour(3, 1)

_BEHAVIOURS = {
    "sqrt": Behaviour(0.5, 0, lambda v, x: [v * 0.5], reach=lambda v, x: [x], by_share=(0,)),
    "pow": Behaviour(
        1.25,
        slopes=lambda v, x, y: [v * y, v * abs(x).call("log")],
        reach=lambda v, x, y: [abs(x) / (abs(y) + 1), 2.0**-10],
        by_share=(0,),
    ),
    "hypot": Behaviour(1.5, 0, lambda v, x, y: [x / v, y / v], reach=lambda v, x, y: [abs(x), abs(y)]),
    "exp": Behaviour(1, 0, lambda v, x: [v], reach=lambda v, x: [_beyond(800, -x)]),
    "times_exp": Behaviour(
        2.5, 0, lambda v, a, x: [v, v], reach=lambda v, a, x: [abs(a), _beyond(1600, -x)], by_share=(0,)
    ),
    "expm1": Behaviour(
        1, 0, lambda v, x: [x.call("exp")], lambda v, x: [v + (1 + 4 * EPSILON)], lambda v, x: [_beyond(40, -x)]
    ),
    "exprel": Behaviour(2.5, steepest=lambda v, x: [(x < -1).pick(v / -x, v)], reach=lambda v, x: [_beyond(1, -x)]),
    "log": Behaviour(1, 0, lambda v, x: [1.0], reach=lambda v, x: [x], by_share=(0,)),
    "log1p": Behaviour(1, 0, lambda v, x: [1 / (x + 1)], reach=lambda v, x: [x + 1]),
    # The quotient is rounded before its logarithm is taken.
    "log_ratio": Behaviour(
        1.5, 0.25, lambda v, a, b: [1.0, -1.0], reach=lambda v, a, b: [abs(a), abs(b)], by_share=(0, 1)
    ),
    "logistic": Behaviour(
        2.5,
        slopes=lambda v, x: [v * (-x).call("logistic")],
        steepest=lambda v, x: [v * (1 + 4 * EPSILON - v)],
        reach=lambda v, x: [_beyond(800, abs(x))],
    ),
    "softplus": Behaviour(
        2.5,
        slopes=lambda v, x: [x.call("logistic")],
        steepest=lambda v, x: [(v < 1).pick(v, 1)],
        reach=lambda v, x: [_beyond(800, abs(x))],
    ),
    "sin": Behaviour(1, 0, lambda v, x: [x.call("cos")], lambda v, x: [_other_leg(v)], lambda v, x: [2.0**-8]),
    "cos": Behaviour(1, 0, lambda v, x: [-x.call("sin")], lambda v, x: [_other_leg(v)], lambda v, x: [2.0**-8]),
    "tan": Behaviour(2, 0, lambda v, x: [v * v + 1], reach=lambda v, x: [1 / (abs(v) + 1)]),
    "sinh": Behaviour(2, 0, lambda v, x: [x.call("cosh")], lambda v, x: [abs(v) + 1], lambda v, x: [1.0]),
    "cosh": Behaviour(2, 0, lambda v, x: [x.call("sinh")], lambda v, x: [v], lambda v, x: [1.0]),
    "tanh": Behaviour(2.5, steepest=lambda v, x: [1 + 8 * EPSILON - v * v], reach=lambda v, x: [_beyond(40, abs(x))]),
    "atan": Behaviour(1.5, 0, lambda v, x: [1 / (x * x + 1)], reach=lambda v, x: [abs(x) + 1]),
    "asin": Behaviour(1.5, 0, lambda v, x: [1 / ((1 - x) * (x + 1)).call("sqrt")], reach=lambda v, x: [1 - abs(x)]),
    "acos": Behaviour(1.5, 0, lambda v, x: [-1 / ((1 - x) * (x + 1)).call("sqrt")], reach=lambda v, x: [1 - abs(x)]),
    "atanh": Behaviour(2, 0, lambda v, x: [1 / ((1 - x) * (x + 1))], reach=lambda v, x: [1 - abs(x)]),
    "asinh": Behaviour(2, 0, lambda v, x: [1 / x.call("hypot", 1)], reach=lambda v, x: [abs(x) + 1]),
    "acosh": Behaviour(
        2, 0, lambda v, x: [1 / ((x - 1).call("sqrt") * (x + 1).call("sqrt"))], reach=lambda v, x: [x - 1]
    ),
    "atan2": Behaviour(
        1.5,
        slopes=lambda v, y, x: [1 / (x / y + y / x), -1 / (x / y + y / x)],
        reach=lambda v, y, x: [abs(y), abs(x)],
        by_share=(0, 1),
    ),
    "Phi": Behaviour(
        3.5,
        1,
        slopes=lambda v, x: [(x * x * -0.5).call("exp") * (1 / math.sqrt(2 * math.pi))],
        steepest=lambda v, x: [_nearer_end(v) * (abs(x) + 1)],
        reach=_gaussian_reach,
    ),
    "erf": Behaviour(2, steepest=lambda v, x: [(1 + 4 * EPSILON - abs(v)) * (abs(x) * 2 + 1.2)], reach=_gaussian_reach),
    "erfc": Behaviour(4, 1, steepest=lambda v, x: [_nearer_end(v, 2) * (abs(x) * 2 + 1.2)], reach=_gaussian_reach),
    "gamma": Behaviour(
        3,
        0.5,
        slopes=lambda v, x: [v * x.call("digamma")],
        steepest=lambda v, x: [abs(v) * _digamma_bound(x)],
        reach=lambda v, x: [x / (x + 1)],
    ),
    "loggamma": Behaviour(1.5, 2, lambda v, x: [x.call("digamma")], lambda v, x: [_digamma_bound(x)], lambda v, x: [x]),
    "gamma_p": _gamma_tail(1),
    "gamma_q": _gamma_tail(-1),
    "besseli_scaled": _SCALED_BESSEL,
    "besselk_scaled": _SCALED_BESSEL,
    "LambertW": _LAMBERT,
    "lambert_lower": _LAMBERT,
    **dict.fromkeys(("log_Phi", "erfcx", "hazard", "digamma", "Ei", "erfcx_fall"), Behaviour(6, 1.5)),
    **dict.fromkeys(("hazard_slope", "expint"), Behaviour(12, 2)),
    "Ci": Behaviour(12, 2, largest=1e6),
    "besselj": Behaviour(12, 2, largest=1e6, holds=_where_besselj_is_accurate),
    "Si": Behaviour(3, 1, largest=1e6),
    **dict.fromkeys(("fresnels", "fresnelc"), Behaviour(3, 1, largest=1e3)),
    "bessely": Behaviour(5, 1.5, largest=1e6),
    "elliptic_e": Behaviour(4, 1),
    "erfi": Behaviour(100, 1),
}


def behaviour_of(name: str) -> Behaviour:
    return _BEHAVIOURS.get(name, _UNKNOWN)


def difference(call: Term, place: int, share: float) -> tuple[Term, Term]:
    """A step of one operand by a share of itself, and the function's change over that step."""
    operands = call.operands
    step = operands[place] * share
    operands[place] += step
    return step, operands[0].call(call.node.detail, *operands[1:]) - call
