"""The overlap of stress and strength."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from symfat.plotting import line_style
from symfat.report.exhibits.exhibit import Exhibit, drawn, panel


def exhibits(kernels: Any) -> Iterator[Exhibit]:
    strength, stress = (400, 30), (280, 40)
    values = np.linspace(130, 520, 300)
    densities = [kernels.density(values, *law) for law in (stress, strength)]
    axes = panel("stress or strength (MPa)", "density (1/MPa)", ylim=(0, 0.016))
    for index, name in enumerate(("stress", "strength")):
        axes.plot(values, densities[index], **line_style(index), label=name)
    axes.fill_between(values, np.minimum(*densities), color="0.8", label="overlap")
    yield drawn(
        axes,
        "Stress against strength",
        "Values are ours: strength 400 ± 30 MPa, stress 280 ± 40 MPa. The index is "
        f"{kernels.reliability_index(*strength, *stress):.3g} and the probability of failure "
        f"{kernels.failure_probability(*strength, *stress):.2g}. That is not the area of the overlap, which only "
        "shows where failures come from.",
        loc="upper left",
    )
