"""Bolotin's figures 1 to 5."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from symfat.plotting import COLOURS, DASHES, line_style
from symfat.report.exhibits.exhibit import Exhibit, drawn, panel

# In units of s_c, t_c and l_*. With n = 4, these constants make t_c1 = t_c, as the paper has it.
_MATERIAL = {"s0": 0, "sc": 1, "t0": 0, "tc": 1, "alpha": 16, "beta": 2}
_PARIS = {"initial_length": 1, "c": 1, "n": 4, "gamma": 0.5, "period": 1}


def exhibits(kernels: Any) -> Iterator[Exhibit]:
    yield from _one_history(kernels)
    damage = np.linspace(0, 4, 200)
    for beta, part in ((1, "a"), (2, "b")):
        axes = panel("damage ψ", "probability of exactly k nuclei", xlim=(0, 4), ylim=(0, 0.4))
        expected = kernels.expected_nuclei(damage, 1, **_MATERIAL | {"beta": beta})
        for count in (1, 2, 3):
            axes.plot(
                damage, kernels.nuclei_probability(count, expected), **line_style(count - 1), label=f"k = {count}"
            )
        yield drawn(axes, f"Figure 2{part}", f"Equation (2.1) with the paper's β = {beta}.")
    yield _densities(kernels)
    yield _fatigue_curves(kernels)
    yield _threshold(kernels)


def _one_history(kernels: Any) -> Iterator[Exhibit]:
    times = np.linspace(0, 2.2, 300)
    expected = kernels.expected_nuclei(times, 1, **_MATERIAL)
    births = np.interp(np.random.default_rng(3).exponential(size=20).cumsum(), expected, times, right=np.inf)
    births = births[np.isfinite(births)]
    axes = panel("$t / t_c$", "damage, or number of nuclei", xlim=(0, 2.2))
    axes.plot(times, kernels.expected_nuclei(times, 1, **_MATERIAL | {"beta": 1}), **line_style(0), label="1: damage ψ")
    axes.step(
        [0, *births, times[-1]],
        [*range(len(births) + 1), len(births)],
        where="post",
        **line_style(1),
        label="2: nuclei k",
    )
    axes.plot(times, expected, **line_style(2), label="3: their mean ν")
    yield drawn(
        axes,
        "Figure 1a",
        "Schematic in the paper, which gives only f = ψ². Ours has s = s_c and one simulated history of nuclei.",
    )
    axes = panel("$t / t_c$", "crack size $l / l_*$", xlim=(0, 2.2), ylim=(0, 10.5))
    for index, birth in enumerate(births[:3]):
        ages = np.linspace(0, kernels.growth_time(10, stress=1, **_PARIS), 100)
        axes.plot(
            birth + ages,
            kernels.crack_length(ages, stress=1, **_PARIS),
            **line_style(index),
            label=f"crack {index + 1}",
        )
    axes.axhline(10, color="0.4", linewidth=1)
    yield drawn(
        axes,
        "Figure 1b",
        "The first of those nuclei grow by Paris's law. The critical size, ten times the nucleus, is ours.",
    )


def _densities(kernels: Any) -> Exhibit:
    times = np.linspace(0, 8, 600)
    axes = panel("$t_{**} / t_c$", "density of life, times $t_c$", xlim=(0, 8))
    for index, stress in enumerate((0.9, 1.0, 1.1, 1.2)):
        growth = kernels.growth_time(np.inf, stress=stress, **_PARIS)
        axes.plot(
            times,
            kernels.life_pdf(times, stress, **_MATERIAL, growth=growth),
            **line_style(index),
            label=f"$s/s_c$ = {stress}",
        )
    return drawn(
        axes, "Figure 3", "The paper's n = 4, α = 16, β = 2, s₀ = t₀ = 0 and t_c1 = t_c. The stress ratios are ours."
    )


def _fatigue_curves(kernels: Any) -> Exhibit:
    stresses = np.geomspace(0.5, 2.2, 100)
    axes = panel("$t / t_c$", "$s / s_c$", xscale="log", yscale="log", xlim=(1e-3, 1e3))
    growth = kernels.growth_time(np.inf, stress=stresses, **_PARIS)
    for index, reliability in enumerate((0.99, 0.5, 0.01)):
        lives = [kernels.life_isf(reliability, stresses, **_MATERIAL, growth=added) for added in (0, growth)]
        axes.plot(lives[0], stresses, color=COLOURS[index], linestyle=DASHES[index], linewidth=0.7)
        axes.plot(lives[1], stresses, **line_style(index), linewidth=2, label=f"R = {reliability}")
    _plain_ticks(axes, (0.5, 1, 2))
    return drawn(
        axes,
        "Figure 4",
        "Thin straight lines end the incubation and thick curves the life, at the paper's three reliabilities. "
        "We take the other parameters from figure 3.",
    )


def _threshold(kernels: Any) -> Exhibit:
    threshold, toughness = 0.6, 1.25
    low, high = kernels.threshold_stress(threshold, 1, 0.5), kernels.critical_stress(toughness, 1, 0.5)
    stresses = low + (3 - low) * np.geomspace(1e-3, 1, 70)
    growths = {
        "1: Paris's law (3.3)": (np.geomspace(0.4, 3, 70), None),
        "2: equation (3.6)": (
            stresses,
            kernels.threshold_growth_time(np.inf, 1, stresses, 1, 4, 1, threshold, toughness, 0.5, 1),
        ),
    }
    axes = panel("median life $t_{**} / t_c$", "$s / s_c$", xscale="log", yscale="log", xlim=(1e-4, 1e5))
    for index, (name, (levels, growth)) in enumerate(growths.items()):
        added = kernels.growth_time(np.inf, stress=levels, **_PARIS) if growth is None else growth
        axes.plot(kernels.life_ppf(0.5, levels, **_MATERIAL, growth=added), levels, **line_style(index), label=name)
    for level, name in ((low, "$s_{th}$"), (high, "$s_*$")):
        axes.axhline(level, color="0.4", linewidth=0.8)
        axes.annotate(name, (3e-3, level), xytext=(0, 3), textcoords="offset points")
    _plain_ticks(axes, (0.5, 1, 2, 3))
    return drawn(
        axes,
        "Figure 5",
        "Schematic in the paper. Ours has n₁ = 1, s_th = 0.6 s_c and s_* = 2.5 s_c, and integrates (3.6) by "
        "quadrature.",
        loc="center right",
    )


def _plain_ticks(axes: Any, ticks: tuple[float, ...]) -> None:
    axes.set_yticks(ticks, [f"{tick:g}" for tick in ticks])
    axes.set_yticks([], minor=True)
