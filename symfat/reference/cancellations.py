"""The places in a kernel's ranges at which a sum cancels, found by solving for them."""

import math
import random
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import lru_cache

import sympy as sp
from flint import arb, ctx
from sympy import Expr

from symfat.formulas import Formula
from symfat.numeric.arithmetic import BALLS, NoValue
from symfat.numeric.evaluation import evaluator
from symfat.reference.sampling import Cube, Position
from symfat.symbolic.functions import log_ratio
from symfat.symbolic.open_forms import OPEN

_MOST_SUMS, _MOST_PLACES = 16, 3
_STARTS, _GRID, _GOLDEN_STEPS, _TRIAL_STEPS = 12, 16, 44, 16
_GOLDEN = (math.sqrt(5) - 1) / 2
# A sum that is this share of its terms has been solved; and one above this share loses too little to matter.
_SOLVED, _HARMLESS = 1e-7, 0.1
# A loss is often excused at the very zero, and not some way off.
_OFFSETS = (0.0, 2.0**-8, -(2.0**-13), 2.0**-20, -(2.0**-30))


def near_cancellations(formula: Formula, expression: Expr) -> Iterator[Position]:
    """Positions at and beside the places where each sum in the expression is smallest beside its terms."""
    if expression.has(*OPEN):
        return
    sums = {node.args for node in expression.atoms(sp.Add)}
    # A logarithm cancels where its argument is 1.
    sums |= {(call.args[0], sp.S.NegativeOne) for call in expression.atoms(sp.log)}
    sums |= {(call.args[0], -call.args[1]) for call in expression.atoms(log_ratio)}
    inexact = [sp.Tuple(*sorted(terms, key=sp.default_sort_key)) for terms in sums if not _is_exact(terms)]
    ranges = tuple(formula.ranges.items())
    for terms in sorted(inexact, key=sp.default_sort_key, reverse=True)[:_MOST_SUMS]:
        for position, axis in _places(terms.args, formula.symbols, ranges):
            moved = (position[axis] + offset for offset in _OFFSETS)
            yield from ((*position[:axis], u, *position[axis + 1 :]) for u in moved if 0 <= u <= 1)


def _is_exact(terms: tuple[Expr, ...]) -> bool:
    """The difference of two doubles has no error where it cancels."""
    return len(terms) == 2 and all(term.is_Integer or term.is_Symbol or (-term).is_Symbol for term in terms)


@lru_cache(maxsize=4096)
def _places(
    terms: tuple[Expr, ...], symbols: tuple[sp.Symbol, ...], ranges: tuple[tuple[sp.Symbol, tuple[Expr, ...]], ...]
) -> list[tuple[Position, int]]:
    """Each with the axis along which it was found. The search is along one axis after another, from the best start."""
    cube, generator = Cube(symbols, dict(ranges)), random.Random(0)
    try:
        evaluators = [evaluator(term, symbols, BALLS) for term in terms]
    except NoValue:
        return []

    def share(position: Position) -> float:
        """The sum's size over that of its terms. Balls give the same on every machine."""
        if (values := cube.anywhere(position)) is not None:
            with ctx.workprec(128), suppress(ArithmeticError, NoValue):
                balls = [arb(value) for value in values]
                parts = [each(balls) for each in evaluators]
                if (found := float(abs(sum(parts)) / sum(map(abs, parts)))) < 1:
                    return found
        return 1.0

    least, start = min((share(position), position) for position in (cube.draw(generator) for _ in range(_STARTS)))
    axes = [axis for axis, (symbol, _) in enumerate(ranges) if any(term.has(symbol) for term in terms)]
    found: list[tuple[float, Position, int]] = []
    for axis in axes * 2 if least < 1 else ():
        minima = sorted(_minima_along(share, start, axis))[:_MOST_PLACES]
        if minima:
            found, start = [(depth, position, axis) for depth, position in minima], minima[0][1]
        if len(axes) == 1 or (minima and minima[0][0] < _SOLVED):
            break
    return [(position, axis) for depth, position, axis in found if depth < _HARMLESS]


def _minima_along(share: Callable[[Position], float], start: Position, axis: int) -> Iterator[tuple[float, Position]]:
    """Each dip of a grid, narrowed by golden sections, which find a double zero as well as a change of sign."""

    def at(u: float) -> tuple[float, Position]:
        position = (*start[:axis], u, *start[axis + 1 :])
        return share(position), position

    grid = sorted({start[axis], *(step / _GRID for step in range(_GRID + 1))})
    heights = [1.0, *(at(u)[0] for u in grid), 1.0]
    dips = [k for k in range(len(grid)) if heights[k] > heights[k + 1] <= heights[k + 2]]
    for k in sorted(dips, key=lambda k: heights[k + 1])[: _MOST_PLACES + 1]:
        low, high = grid[max(k - 1, 0)], grid[min(k + 1, len(grid) - 1)]
        best = at(grid[k])
        for step in range(_GOLDEN_STEPS):
            # A dip that has stopped deepening holds no zero.
            if step == _TRIAL_STEPS and best[0] > heights[k + 1] / 2:
                break
            middle = best[1][axis]
            far = high if high - middle > middle - low else low
            trial = at(far + _GOLDEN * (middle - far))
            best, worse = (trial, best) if trial[0] < best[0] else (best, trial)
            low, high = (worse[1][axis], high) if worse[1][axis] < best[1][axis] else (low, worse[1][axis])
        yield best
