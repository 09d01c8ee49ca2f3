"""The three rates of damage against the bandwidth."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from symfat.plotting import line_style
from symfat.report.exhibits.exhibit import Exhibit, drawn, panel


def exhibits(kernels: Any) -> Iterator[Exhibit]:
    alpha2 = np.linspace(0.1, 1, 91)
    axes = panel("mean crossings for each peak", "damage over that of a narrow band", ylim=(0, 1.05))
    for index, (name, m) in enumerate((name, m) for m in (3, 10) for name in ("dirlik", "tovo_benasciutti")):
        ratio = getattr(kernels, name)(1, 1, alpha2**0.4, alpha2, 1, 1, m) / kernels.narrow_band(1, 1, 1, 1, m)
        axes.plot(alpha2, ratio, **line_style(index), label=f"{name.title().replace('_', '-')}, m = {m}")
    yield drawn(
        axes,
        "What a broad band takes off the damage",
        "Values are ours: the first bandwidth parameter is the second to the power 0.4. Both rates meet the narrow "
        "band's at 1, and part most on a steep curve.",
        loc="lower right",
    )
