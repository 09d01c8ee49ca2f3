"""The curves of equal probability."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from symfat.plotting import line_style
from symfat.report.exhibits.exhibit import Exhibit, drawn, panel


def exhibits(kernels: Any) -> Iterator[Exhibit]:
    axes = panel("cycles", "stress (MPa)", xscale="log", xlim=(1e4, 1e10))
    stress = np.geomspace(240, 400, 12)
    for index, share in enumerate((0.01, 0.5, 0.99)):
        lives = np.exp(kernels.ppf(share, np.log(stress), 37.18, -5.1, 0.289, 5.366, 0.0314))
        axes.plot(lives, stress, **line_style(index), label=f"P = {share:g}")
    yield drawn(
        axes,
        "Curves with a random limit",
        "The parameters are Pascual and Meeker's, for laminate panels. The curves bend and spread as the stress nears "
        "the limit.",
    )
