"""Pitukhin's three curves, for a broad and for a narrow band."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from symfat.analysis.loads.spectrum import Spectrum
from symfat.analysis.simulation import simulate_crossings
from symfat.plotting import line_style
from symfat.report.exhibits.exhibit import Exhibit, drawn, panel

_PATHS = 1500
_DEVIATIONS = 2.5


def exhibits(kernels: Any) -> Iterator[Exhibit]:
    times = np.linspace(0.1, 60, 120)
    for title, band in (("Pitukhin's figure", (0.1, 1.7)), ("The same for a narrow band", (0.95, 1.05))):
        spectrum = Spectrum(band, (1, 1))
        moments = [spectrum.moment(order) for order in range(3)]
        std = math.sqrt(moments[0])
        load = (times, _DEVIATIONS * std, 0, std, kernels.effective_frequency(moments[0], moments[2]))
        simulated = simulate_crossings(spectrum, _DEVIATIONS * std, times, paths=_PATHS).failure
        axes = panel("time (s)", "reliability", ylim=(0, 1), xlim=(0, 60))
        axes.plot(times, 1 - kernels.level_crossings(*load), **line_style(0), label="1: Bolotin")
        axes.plot(times, 1 - kernels.poisson_probability(*load), **line_style(1), label="2: Sveshnikov")
        axes.plot(
            times,
            1 - kernels.vanmarcke_probability(*load, kernels.bandwidth(*moments)),
            **line_style(2),
            label="Vanmarcke",
        )
        low, high = np.array([(1 - estimate.high, 1 - estimate.low) for estimate in simulated]).T
        axes.fill_between(times, low, high, color="0.75", label="3: simulated")
        yield drawn(
            axes,
            title,
            f"The paper gives no values, so these are ours: a flat spectrum from {band[0]} to {band[1]} Hz and a level "
            f"{_DEVIATIONS} standard deviations up. Curve 3, which the paper sketches, is the 99 % band of {_PATHS:,} "
            "simulated Gaussian paths, counting those that start below the level.",
            loc="upper right" if band[0] < 0.5 else (0.58, 0.24),
        )
