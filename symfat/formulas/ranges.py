"""The ranges over which a kernel is checked."""

from collections.abc import Mapping

import sympy as sp
from sympy import Expr

from symfat.errors import DoesNotApply
from symfat.symbolic.quantities import Quantity
from symfat.symbolic.steps import Kernel

_RANGE_WITHOUT_ADVICE = 1000


def checked_ranges(kernel: Kernel, quantities: Mapping[sp.Symbol, Quantity]) -> dict[sp.Symbol, tuple[Expr, ...]]:
    return in_order_of_need({s: kernel.over.get(s) or _usual_range(quantities[s]) for s in kernel.arguments.values()})


def in_order_of_need(ranges: Mapping[sp.Symbol, tuple[Expr, ...]]) -> dict[sp.Symbol, tuple[Expr, ...]]:
    """So that a range speaks only of earlier arguments."""
    pending = dict(ranges)
    ordered: dict[sp.Symbol, tuple[Expr, ...]] = {}
    while pending:
        ready = [s for s, ends in pending.items() if all(end.free_symbols <= set(ordered) for end in ends)]
        if not ready or any(len(ends) not in (2, 3) for ends in pending.values()):
            raise DoesNotApply(
                "Each range is (low, high) or (low, centre, high), in terms of other arguments and with no cycle."
            )
        ordered[ready[0]] = pending.pop(ready[0])
    return ordered


def widest_ranges(quantities: Mapping[sp.Symbol, Quantity]) -> dict[sp.Symbol, tuple[Expr, ...]]:
    """As much of each domain as anyone could mean."""
    ranges = {}
    for symbol, quantity in quantities.items():
        interval, far = quantity.domain.interval, sp.S(1e6 if quantity.domain.integer else 1e100)
        low, high = sp.Max(interval.start, -far), sp.Min(interval.end, far)
        ranges[symbol] = (low, sp.S.One, high) if low < 1 < high else (low, high)
    return ranges


def _usual_range(quantity: Quantity) -> tuple[Expr, ...]:
    if quantity.typical is not None:
        return tuple(map(sp.S, quantity.typical))
    low, high = quantity.domain.interval.start, quantity.domain.interval.end
    reach = sp.S(_RANGE_WITHOUT_ADVICE)
    if low.is_infinite and high.is_infinite:
        return -reach, sp.S.Zero, reach
    if low == 0 and high == 1:
        return sp.S(1e-30), sp.S(1 - 1e-12)
    if low == 0 and high.is_infinite and not quantity.domain.integer:
        return (1 / reach if quantity.domain.interval.left_open else low), sp.S.One, reach
    return (high - reach if low.is_infinite else low), (low + reach if high.is_infinite else high)
