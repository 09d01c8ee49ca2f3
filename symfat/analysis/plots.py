"""Pictures of a fit and of an assessment."""

import math
import os
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.ticker import LogFormatter, MaxNLocator
from scipy import special

from symfat.analysis.assessment import Assessment, log_probabilities
from symfat.analysis.units import stress_unit
from symfat.plotting import COLOURS, line_style, literal, new_figure, save

if TYPE_CHECKING:
    from symfat.analysis.fitting.sn import SnFit


def plot_fit(result: "SnFit", path: str | os.PathLike[str]) -> None:
    specimens, best = result.specimens, result.fits[0]
    figure, (curves, residuals) = new_figure(2, height=4.2)
    stopped = specimens.runout
    curves.plot(
        specimens.cycles[~stopped], specimens.stress[~stopped], "o", color="0.3", ms=3.5, alpha=0.6, label="failure"
    )
    if stopped.any():
        curves.plot(
            specimens.cycles[stopped], specimens.stress[stopped], ">", color=COLOURS[1], mfc="none", label="run-out"
        )
    unit = specimens.stress_unit and f" ({literal(specimens.stress_unit)})"
    curves.set(
        xscale="log", yscale="log", xlabel="cycles", ylabel=f"stress{unit}", title=f"{best.law} law, m = {best.m:.4g}"
    )
    if specimens.stress.max() < 3 * specimens.stress.min():
        curves.yaxis.set_minor_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))
    for set_formatter in (curves.yaxis.set_major_formatter, curves.yaxis.set_minor_formatter):
        set_formatter(_PlainLog(minor_thresholds=(1.5, 0.6)))
    residuals.set(
        xlabel="normal score under the fit", ylabel="normal score by Kaplan-Meier", title="residuals of the failures"
    )
    if best._usable:
        design = result.quantiles(best)["stress"].value
        lowest = design if specimens.stress.min() / 3 < design < specimens.stress.min() else specimens.stress.min()
        span = np.geomspace(lowest, specimens.stress.max(), 200)
        limits = curves.get_xlim()
        for index, p in enumerate(dict.fromkeys((0.5, result.probability, 1 - result.probability))):
            curves.plot(
                best.median(span) * best._factor(best._best.point, p), span, **line_style(index), label=f"P = {p:g}"
            )
        curves.set_xlim(limits[0] / 3, max(limits[1], result.at_cycles) * 3)
        _probability_plot(result, residuals)
    curves.legend()
    save(figure, path)


class _PlainLog(LogFormatter):
    def __call__(self, x: float, pos: int | None = None) -> str:
        low, high = self.axis.get_view_interval() if self.axis else (1, 10)
        return f"{x:g}" if high < 10 * low or super().__call__(x, pos) else ""


def _probability_plot(result: "SnFit", panel: Any) -> None:
    specimens, best = result.specimens, result.fits[0]
    relative = specimens.cycles / best.median(specimens.stress)
    order = np.lexsort((specimens.runout, relative))
    failed = ~specimens.runout[order]
    at_risk = np.arange(len(order), 0, -1)
    after = np.cumprod(1 - failed / at_risk)
    midway = 1 - (after + np.insert(after[:-1], 0, 1.0)) / 2
    fitted = -special.ndtri_exp(best._law.logsf(relative[order][failed], 1.0, best.m, best.shape))
    panel.plot(fitted, special.ndtri(midway[failed]), "o", color=COLOURS[0], ms=3.5)
    panel.axline((0, 0), slope=1, color="0.3", linewidth=1)


def plot_assessment(result: Assessment, path: str | os.PathLike[str]) -> None:
    figure, (spectrum, chances, *counts) = new_figure(2 + bool(result.crossings), width=4.6)
    load = result._spectrum
    unit = literal(stress_unit(load._heading))
    level = f"level ({unit})" if unit else "level"
    spectrum.plot(load._hertz, load._density, color=COLOURS[0])
    spectrum.set(xlabel="frequency (Hz)", ylabel="one-sided density, per Hz", title="spectrum")
    spectrum.set(xscale="log", yscale="log") if load._loglog else spectrum.set_ylim(bottom=0)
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
