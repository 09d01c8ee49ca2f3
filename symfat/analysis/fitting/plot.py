"""A picture of a fit."""

import os
from typing import Any

import numpy as np
from matplotlib.ticker import LogFormatter, MaxNLocator
from scipy import special

from symfat.analysis.fitting.results import FitResult
from symfat.plotting import COLOURS, line_style, literal, new_figure, save


def plot_fit(result: FitResult, path: str | os.PathLike[str]) -> None:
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
    if best.usable:
        design = result.quantiles(best)["stress"].value
        lowest = design if specimens.stress.min() / 3 < design < specimens.stress.min() else specimens.stress.min()
        span = np.geomspace(lowest, specimens.stress.max(), 200)
        limits = curves.get_xlim()
        for index, p in enumerate(dict.fromkeys((0.5, result.probability, 1 - result.probability))):
            curves.plot(best.curve(p, span), span, **line_style(index), label=f"P = {p:g}")
        curves.set_xlim(limits[0] / 3, max(limits[1], result.at_cycles) * 3)
        _probability_plot(result, residuals)
    curves.legend()
    save(figure, path)


class _PlainLog(LogFormatter):
    def __call__(self, x: float, pos: int | None = None) -> str:
        low, high = self.axis.get_view_interval() if self.axis else (1, 10)
        return f"{x:g}" if high < 10 * low or super().__call__(x, pos) else ""


def _probability_plot(result: FitResult, panel: Any) -> None:
    specimens, best = result.specimens, result.fits[0]
    scores = -special.ndtri_exp(best.log_survival(specimens.cycles, specimens.stress))
    order = np.lexsort((specimens.runout, scores))
    failed = ~specimens.runout[order]
    at_risk = np.arange(len(order), 0, -1)
    after = np.cumprod(1 - failed / at_risk)
    midway = 1 - (after + np.insert(after[:-1], 0, 1.0)) / 2
    panel.plot(scores[order][failed], special.ndtri(midway[failed]), "o", color=COLOURS[0], ms=3.5)
    panel.axline((0, 0), slope=1, color="0.3", linewidth=1)
