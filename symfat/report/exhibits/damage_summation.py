"""How the order of two loads matters."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from symfat.plotting import line_style
from symfat.report.exhibits.exhibit import Exhibit, drawn, panel


def exhibits(kernels: Any) -> Iterator[Exhibit]:
    times = np.linspace(0.01, 2, 200)
    axes = panel("time, in steps", "damage", xlim=(0, 2))
    cases = [
        (n, name, lives) for n in (0, 1) for name, lives in (("high, then low", (2, 6)), ("low, then high", (6, 2)))
    ]
    for index, (n, name, (first, second)) in enumerate(cases):
        damage = kernels.block_damage(times, 0, np.minimum(times, 1), first, n)
        damage[times > 1] += kernels.block_damage(times[times > 1], 1, times[times > 1], second, n)
        axes.plot(times, damage, **line_style(index), label=f"n = {n}: {name}")
    yield drawn(
        axes,
        "The order of loads",
        "Ours; the scan has no figure. Alone, the high load would break the part in 2 steps and the low one in 6. "
        "Linear summation ends at the same damage either way, and the hereditary law does not.",
    )
