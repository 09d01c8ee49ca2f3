"""The rule on one panel of an integral: Gauss's, with both ends sampled too, and weights that estimate its error."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache

from flint import arb, ctx

_NODES = 22


@dataclass(frozen=True)
class Rule:
    """All are for a panel from 0 to 2, and have the two ends first and last.

    Each of the `null` rules gives 0 for a polynomial of low degree. Two are the highest Legendre coefficients. Two
    compare an end's value with what the nodes foretell, which shows a feature beyond the outermost node.
    Row j of `slopes` is what the value at node j adds to the slope at each node.
    `scans` are the logarithms of the distances at which a peak is first looked for: below a length, and about 1.
    """

    places: tuple[float, ...]
    weights: tuple[float, ...]
    null: tuple[tuple[float, ...], ...]
    slopes: tuple[tuple[float, ...], ...]
    scans: tuple[tuple[float, ...], ...]


@cache
def rule() -> Rule:
    with ctx.workprec(128):
        nodes, weights = zip(
            *(arb.legendre_p_root(_NODES, k, weight=True) for k in reversed(range(_NODES))), strict=True
        )
        null = [
            [0, *(w * x.legendre_p(degree) * 2 for x, w in zip(nodes, weights, strict=True)), 0]
            for degree in (_NODES - 2, _NODES - 1)
        ]
        foretold = [arb(1) for _ in nodes]
        for place, x in enumerate(nodes):
            for other in (*nodes[:place], *nodes[place + 1 :]):
                foretold[place] *= (1 - other) / (x - other)
        gap = 1 - nodes[-1]
        at_the_end = [0, *(weight * gap for weight in foretold), -gap]
        return Rule(
            (0.0, *(float(1 + x) for x in nodes), 2.0),
            (0.0, *map(float, weights), 0.0),
            tuple(tuple(map(float, row)) for row in (*null, at_the_end[::-1], at_the_end)),
            tuple(tuple(float(f"{float(slope):.7g}") for slope in row) for row in _slopes([arb(-1), *nodes, arb(1)])),
            tuple(
                tuple(float((arb(-7.2) + arb(reach) * k / (_NODES + 1)).sinh()) for k in range(_NODES + 2))
                for reach in (7.2, 14.4)
            ),
        )


def _slopes(places: list[arb]) -> Iterator[list[arb]]:
    """Of Lagrange's polynomials on the nodes. The ends take no part."""
    nodes = range(1, len(places) - 1)
    spreads = {j: math.prod((places[j] - places[k] for k in nodes if k != j), start=arb(1)) for j in nodes}
    for j in range(len(places)):
        row = [arb(0) for _ in places]
        for i in nodes if j in nodes else ():
            others = (1 / (places[j] - places[k]) for k in nodes if k != j)
            row[i] = sum(others, arb(0)) if i == j else spreads[i] / spreads[j] / (places[i] - places[j])
        yield row
