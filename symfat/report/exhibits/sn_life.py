"""Grinchenko's four laws compared, and the error of his (10)."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy import optimize

from symfat.analysis.laws import LAWS, Law
from symfat.plotting import COLOURS, line_style
from symfat.report.exhibits.exhibit import Exhibit, drawn, panel

_VARIATION, _M = 0.1, 8


def _shape_for(law: Law, variation: float) -> float:
    return (
        variation
        if law.shape_is_variation
        else float(optimize.brentq(lambda b: law.variation(b) - variation, 2.5, 500))
    )


def exhibits(kernels: Any) -> Iterator[Exhibit]:
    densities = panel("life over its median", "density", xlim=(0, 4))
    tails = panel("life over its median", "probability of failure", xscale="log", yscale="log", ylim=(1e-9, 1))
    for index, law in enumerate(Law(name, kernels) for name in LAWS):
        parameters = (1, _M, _shape_for(law, _VARIATION))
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
        shapes = np.geomspace(m, _shape_for(weibull, 0.08), 80)
        of_limit, of_life = (np.array([weibull.variation(b / divisor) for b in shapes]) for divisor in (1, m))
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
        "Against the exact Weibull relation, over the paper's range. The lost factor matters only where m is near 1.",
    )
