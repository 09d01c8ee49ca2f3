"""An integral over the whole line by the trapezoidal rule, centred on the peak and with double-exponential tails."""

import math
from collections.abc import Callable

from flint import arb

from symfat.numeric.open_forms.accounts import goal

_SCAN = [math.sinh(step * 0.6) for step in range(-12, 13)]
_FARTHEST = 1e5
_MOST_ZOOMS, _MOST_HALVINGS = 80, 9


def over_the_line(function: Callable[[arb], arb]) -> arb:
    """The radius is an estimate. Raises `ArithmeticError` if the rule does not settle."""

    def size(u: float) -> arb:
        value = abs(function(arb(u)))
        return value.mid() if value > 0 else arb(0)

    sizes = {u: size(u) for u in _SCAN}
    centre, width = _peak(size, sizes)
    tolerance = arb(2) ** -goal()
    reach = [u for u, value in sizes.items() if value > sizes[centre] * width * tolerance]
    total, mass, earlier = arb(0), arb(0), None
    for level in range(1, _MOST_HALVINGS + 1):
        step = 2.0**-level
        for side in (1, -1):
            t, small = step * side * (level > 1 or side < 0), 0
            while small < 2:
                u = centre + width * arb(t).sinh()
                term = function(u) * arb(t).cosh()
                if abs(u) > _FARTHEST or not term.is_finite():
                    raise ArithmeticError
                total, mass = total + term, mass + abs(term).mid()
                is_beyond = u > max(reach) if side > 0 else u < min(reach)
                small = small + 1 if is_beyond and abs(term) < mass * tolerance else 0
                t += side * step * (1 if level == 1 else 2)
        value = total * step * width
        # Each halving doubles the digits, if the integrand is analytic.
        if earlier is not None and abs(value - earlier).mid() < mass * step * width * tolerance**0.7:
            return value + arb(0, (mass * step * width * tolerance).mid())
        earlier = value
    raise ArithmeticError


def _peak(size: Callable[[float], arb], sizes: dict[float, arb]) -> tuple[float, float]:
    for _ in range(_MOST_ZOOMS):
        places = sorted(sizes)
        best = max(range(len(places)), key=lambda index: sizes[places[index]])
        if not sizes[places[best]] > 0 or best in (0, len(places) - 1):
            break
        left, centre, right = places[best - 1 : best + 2]
        steep = [side for side in (left, right) if sizes[side] * 20 < sizes[centre]]
        if not steep:
            return centre, min((right - left) / 2, 2.0)
        for side in steep:
            sizes[(centre + side) / 2] = size((centre + side) / 2)
    raise ArithmeticError
