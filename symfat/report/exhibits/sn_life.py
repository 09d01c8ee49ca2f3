"""Grinchenko's four laws compared, and the error of his (10)."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from symfat.analysis.fitting.laws import LAWS, Law
from symfat.plotting import COLOURS, line_style
from symfat.report.exhibits.exhibit import Exhibit, drawn, panel

_VARIATION, _M = 0.1, 8


def exhibits(kernels: Any) -> Iterator[Exhibit]:
    densities = panel("life over its median", "density", xlim=(0, 4))
    tails = panel("life over its median", "probability of failure", xscale="log", yscale="log", ylim=(1e-9, 1))
    for index, law in enumerate(Law(name, kernels) for name in LAWS):
        parameters = (1, _M, law.shape(_VARIATION, 1) if not law.shape_is_variation else _VARIATION)
        for axes, kernel, lives in (
            (densities, law.pdf, np.linspace(0.005, 4, 300)),
            (tails, law.cdf, np.geomspace(1e-4, 3, 200)),
        ):
            axes.plot(lives, kernel(lives, *parameters), **line_style(index), label=law.name)
    setting = f"Ours: m = {_M}, and the endurance limit's coefficient of variation is {_VARIATION} under each law."
    yield drawn(densities, "The four laws of life", setting)
    yield drawn(tails, "Their early tails", "The same four laws part by orders of magnitude where a design is decided.")
    weibull = Law("weibull", kernels)
    axes = panel("coefficient of variation of life", "error of (10), %")
    for index, m in enumerate((1.05, 3, 8)):
        shapes = np.geomspace(m, weibull.shape(0.08, 1), 80)
        of_limit, of_life = weibull.life_variation(1, shapes), weibull.life_variation(m, shapes)
        of_life = np.minimum(of_life, 1)
        for kernel, dashes, name in (
            (kernels.weibull_variation, "-", "corrected"),
            (kernels.weibull_variation_as_scanned, ":", "scanned"),
        ):
            error = 100 * (kernel(of_life, m) / of_limit - 1)
            axes.plot(
                of_life,
                error,
                dashes,
                color=COLOURS[index],
                marker="os^"[index],
                markevery=20,
                markersize=4,
                label=f"m = {m}, {name}",
            )
    yield drawn(
        axes,
        "The error of (10)",
        "Against the exact Weibull relation, weibull_life_variation, over the paper's range. The lost factor "
        "matters only where m is near 1.",
    )
