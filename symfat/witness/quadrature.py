"""Integrals of functions that can only be evaluated.

The variable is changed so that the integrand dies out double-exponentially (Takahasi and Mori). The trapezoidal
rule then settles a smooth one, and adaptive Clenshaw-Curtis panels one with kinks or a narrow peak.
"""

import itertools
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from flint import arb, ctx

from symfat.witness.methods import USUAL, Accuracy, Function, Unresolved, size, stretched, widened

_FIRST_STEP = 1 / 8
_HALVINGS = 4
_ORDER = 32
_MOST_PANELS = 160
_WITNESSES_OF_DIVERGENCE = 12
# Where a slow exponential would at last have overtaken a power.
_FAR = (8, 12, 20)


class _Panel(NamedTuple):
    low: arb
    high: arb
    value: arb
    error: arb


def integral(f: Function, low: arb, high: arb, marks: Sequence[arb], accuracy: Accuracy) -> arb:
    """`marks` are places at which a peak or a kink is likely."""
    if low > high:
        return -integral(f, high, low, marks, accuracy)
    if low == high:
        return arb(0)
    if not low < high:
        raise Unresolved
    place = stretched(low, high)

    def term(t: arb) -> arb:
        sinh, cosh = t.sinh_cosh()
        x, slope = place(2 * sinh)
        return f(x) * slope * 2 * cosh

    centre = term(arb(0))
    below, above = (_outward(term, centre, direction, accuracy) for direction in (-1, 1))
    if runaway := {sign for sign in map(_divergence, (below, above)) if sign}:
        ends = [(direction, terms[-1]) for direction, terms in ((-1, below), (1, above)) if _divergence(terms)]
        if len(runaway) > 1 or any(abs(term(arb(way * far))) < abs(last) for way, last in ends for far in _FAR):
            raise Unresolved
        return arb.pos_inf() * runaway.pop()
    first, last = -_FIRST_STEP * (len(below) - 1), _FIRST_STEP * (len(above) - 1)
    cuts = [_preimage(mark, low, high) for mark in marks if low < mark < high]
    cuts = [cut for cut in cuts if first < cut < last]
    terms = [*below[:0:-1], *above]
    total = _trapezoidal(term, first, terms, cuts, accuracy) if accuracy is USUAL else None
    if total is None:
        total = _adaptive(term, sorted([*map(arb, (first, 0, last)), *cuts], key=float), accuracy)
    # What lies beyond the last nodes is not seen, and may fall slowly.
    return widened(total, 2**10 * (abs(below[-1]) + abs(above[-1])))


def _preimage(x: arb, low: arb, high: arb) -> arb:
    from_low, to_high = ((gap.log() if gap.is_finite() else arb(0)) for gap in (x - low, high - x))
    u = from_low - to_high if low.is_finite() or high.is_finite() else x.asinh()
    return (u / 2).asinh().mid()


def _outward(term: Function, centre: arb, direction: int, accuracy: Accuracy) -> list[arb]:
    """The terms from the centre toward one end, for as long as they matter and rounding leaves something of them."""
    terms, largest = [centre], size(centre)
    for k in range(1, 41 if accuracy is USUAL else 46):
        value = term(arb(direction * k * _FIRST_STEP))
        if not (value.is_finite() and value.rad() <= largest.max(size(value)) / 2**24):
            break
        terms.append(value)
        largest = largest.max(size(value))
        if k >= 24 and size(value) + size(terms[-2]) < largest * accuracy.tolerance / 2**16:
            break
    if len(terms) <= _WITNESSES_OF_DIVERGENCE:
        raise Unresolved
    return terms


def _divergence(terms: list[arb]) -> int:
    """The sign of an integrand that falls no faster than 1 / x toward the end, and otherwise 0."""
    per_fold = [value / arb(k * _FIRST_STEP).cosh() for k, value in enumerate(terms)][-_WITNESSES_OF_DIVERGENCE:]
    sign = 1 if per_fold[-1] > 0 else -1
    steady = all(sign * b > sign * a * (1 - 2.0**-30) > 0 for a, b in itertools.pairwise(per_fold))
    return sign if steady else 0


def _trapezoidal(term: Function, first: float, terms: list[arb], cuts: list[arb], accuracy: Accuracy) -> arb | None:
    step, count, total = _FIRST_STEP, len(terms) - 1, sum(terms, arb(0)) * _FIRST_STEP
    scale = sum(map(size, terms)) * step
    if any(abs(term(cut)) > scale * 64 for cut in cuts):
        return None
    for _ in range(_HALVINGS):
        finer = (total + step * sum(term(arb(first + (k + 0.5) * step)) for k in range(count))) / 2
        error = size(finer - total)
        if error <= scale * accuracy.tolerance + 2 * finer.rad():
            return widened(finer, error + scale * accuracy.tolerance)
        step, count, total = step / 2, 2 * count, finer
    return None


@lru_cache(maxsize=8)
def _rule(order: int) -> tuple[list[arb], list[arb]]:
    """Clenshaw and Curtis's nodes and weights on (0, 1). They include the ends, so no jump hides beside one."""
    with ctx.workprec(1024):
        nodes = [(1 - (arb(k) / order).cos_pi()) / 2 for k in range(order + 1)]
        weights = []
        for k in range(order + 1):
            waves = sum(
                (1 if 2 * j == order else 2) * (arb(2 * j * k) / order).cos_pi() / (4 * j * j - 1)
                for j in range(1, order // 2 + 1)
            )
            weights.append((1 - waves) / order / (2 if k in (0, order) else 1))
    return nodes, weights


def _panel(term: Function, low: arb, high: arb) -> _Panel:
    nodes, weights = _rule(_ORDER)
    values = [term((low + (high - low) * node).mid()) for node in nodes]
    # A single node may fall on a removable singularity, or on the border between two cases.
    for k in [k for k, value in enumerate(values) if not value.is_finite()][:2]:
        values[k] = term((low + (high - low) * (nodes[k] + (0.5 - nodes[k] + 2.0**-9) * 2.0**-70)).mid())
    fine = sum(w * v for w, v in zip(weights, values, strict=True)) * (high - low)
    coarse = sum(w * v for w, v in zip(_rule(_ORDER // 2)[1], values[::2], strict=True)) * (high - low)
    if not fine.is_finite():
        raise Unresolved
    return _Panel(low, high, fine, size(fine - coarse))


def _adaptive(term: Function, cuts: list[arb], accuracy: Accuracy) -> arb:
    panels = [_panel(term, low, high) for low, high in itertools.pairwise(cuts) if low < high]
    while True:
        total, error = sum((panel.value for panel in panels), arb(0)), sum(panel.error for panel in panels)
        scale = sum(size(panel.value) for panel in panels)
        if error <= scale * accuracy.tolerance + 4 * total.rad():
            return widened(total, 4 * error + scale * accuracy.tolerance)
        if len(panels) >= _MOST_PANELS:
            raise Unresolved
        worst = panels.pop(max(range(len(panels)), key=lambda k: panels[k].error.mid()))
        middle = ((worst.low + worst.high) / 2).mid()
        panels += [_panel(term, worst.low, middle), _panel(term, middle, worst.high)]
