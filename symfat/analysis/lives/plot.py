"""A picture of a life."""

import os
from dataclasses import replace
from typing import Any

import numpy as np

from symfat.analysis.lives.rates import Curve
from symfat.analysis.lives.results import LifeResult, reciprocal
from symfat.analysis.lives.summary import METHOD_NAMES
from symfat.generated import first_passage
from symfat.plotting import COLOURS, line_style, literal, new_figure, save


def plot_life(result: LifeResult, path: str | os.PathLike[str]) -> None:
    figure, panels = new_figure(2 * bool(result.curve) + bool(result.crack), width=4.6)
    if result.curve is not None:
        _against_the_load(panels[0], result, result.curve)
        _curve(panels[1], result, result.curve)
    if (crack := result.crack) is not None:
        law = (crack.distance, crack.drift, crack.diffusion)
        shares = np.geomspace(min(1e-6, result.probability), 0.999, 60)
        panels[-1].semilogy(first_passage.ppf(shares, *law), shares, color=COLOURS[0])
        panels[-1].set(xlabel="time (s)", ylabel="chance of reaching the critical size", title="the crack")
    save(figure, path)


def _against_the_load(panel: Any, result: LifeResult, curve: Curve) -> None:
    factors = np.linspace(0.6, 1.4, 17)
    for index, method in enumerate(result.damage_rate):
        rates = (result.loading.damage_rate(method, replace(curve, amplitude=curve.amplitude / f)) for f in factors)
        panel.semilogy(factors, list(map(reciprocal, rates)), **line_style(index), label=METHOD_NAMES[method])
    if (design := result.design_life) is not None:
        panel.plot([1], [design.value], "o", color="k", label=f"P = {result.probability:g}")
        panel.plot([1], [design.lower_bound], "v", color="k", mfc="none", label="its lower bound")
    panel.set(xlabel="factor on the amplitudes", ylabel="life (s)", title="life against the load")
    panel.legend(fontsize=8)


def _curve(panel: Any, result: LifeResult, curve: Curve) -> None:
    loading, life = result.loading, result.life[result.method]
    cycles = np.geomspace(1e2, 1e10, 161)
    panel.loglog(cycles, list(map(curve.amplitude_for, cycles)), color=COLOURS[0], label="S-N curve")
    if (tested := result.tested) is not None:
        for own, marker, label in ((~tested.runout, "o", "failure"), (tested.runout, ">", "run-out")):
            if own.any():
                panel.plot(tested.cycles[own], tested.stress[own], marker, color="0.3", mfc="none", ms=4, label=label)
    if loading.cycles is not None and np.isfinite(life):
        order = np.argsort(-loading.cycles.amplitudes)
        shown = np.unique(np.geomspace(1, len(order), 400).astype(int)) - 1
        above = np.cumsum(loading.cycles.counts[order])[shown] * life / loading.duration
        # A line alone would not show a load of one level.
        style = {**line_style(1), "marker": "s" if len(shown) < 30 else ""}
        panel.loglog(above, loading.cycles.amplitudes[order][shown], **style, label="cycles above, in a life")
    panel.axhline(loading.band.std, color="0.3", linewidth=1, label="standard deviation")
    label = f"amplitude ({literal(result.unit)})" if result.unit else "amplitude, in the curve's unit"
    panel.set(xlabel="cycles", ylabel=label, title="the curve and the load", ylim=(loading.band.std / 10, None))
    panel.legend(fontsize=8)
