"""A picture of an assessment."""

import math
import os

import numpy as np

from symfat.analysis.crossings.results import AssessmentResult, log_probabilities
from symfat.analysis.units import stress_unit
from symfat.plotting import COLOURS, line_style, literal, new_figure, save


def plot_assessment(result: AssessmentResult, path: str | os.PathLike[str]) -> None:
    figure, (spectrum, chances, *counts) = new_figure(2 + bool(result.crossings), width=4.6)
    load = result.spectrum
    unit = literal(stress_unit(load.heading))
    level = f"level ({unit})" if unit else "level"
    spectrum.plot(load.hertz, load.density, color=COLOURS[0])
    spectrum.set(xlabel="frequency (Hz)", ylabel="one-sided density, per Hz", title="spectrum")
    spectrum.set(xscale="log", yscale="log") if load.is_loglog else spectrum.set_ylim(bottom=0)
    levels = np.linspace(result.mean + result.std, max(result.level + result.std, result.mean + 6 * result.std), 300)
    estimates = log_probabilities(result.time, levels, result.mean, result.std, result.omega, result.bandwidth)
    for index, (name, logarithm) in enumerate(estimates.items()):
        chances.plot(levels, logarithm / math.log(10), **line_style(index), label=name.capitalize())
    chances.axvline(result.level, color="0.3", linewidth=1, label="the level")
    chances.set(xlabel=level, ylabel="log10 of the probability", title=f"passing a level in {result.time:g} s")
    chances.legend()
    for panel in counts:
        seen = [count for count in result.crossings if count.counted or count.predicted > 0.01]
        panel.plot(
            [c.level for c in seen], [c.predicted for c in seen], "s--", color=COLOURS[0], mfc="none", label="predicted"
        )
        panel.plot([c.level for c in seen], [c.counted for c in seen], "o", color=COLOURS[1], label="counted")
        panel.set(xlabel=level, ylabel="up-crossings in the record", title="Rice's formula and the record")
        panel.set_yscale("symlog", linthresh=1)
        panel.legend()
    save(figure, path)
