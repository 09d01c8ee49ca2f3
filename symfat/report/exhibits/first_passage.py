"""Smolsky's Table 1, and where his lognormal law fails."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from symfat.plotting import line_style
from symfat.report.exhibits.exhibit import Exhibit, drawn, panel

_A2 = 1e4
# As scanned, for each a1: the upper entries and the lower ones at a - k sigma for k = 3, 2, 1, 0; a; 100 sigma.
_PRINTED = {
    2: ("0.647 7.74 34.3 56.4", "0.629 7.66 31.3 56.6", "8.517", "0.705"),
    4: ("0.508 10.9 48.5 79.8", "0.889 10.8 48.5 ?0", "7.824", "0.499"),
    6: ("1.11 13.3 59.4 97.7", "1.09 13.2 59.4 97.9", "7.418", "0.407"),
    8: ("1.28 15.4 68.6 112.8", "1.25 15.3 68.6 113.1", "7.13", "0.353"),
    10: ("1.42 17.2 76.6 126.1", "1.4 17.1 76.7 126.4", "6.91", "0.316"),
}
_DAMAGED = ("0.508", "31.3", "?0")


@dataclass(frozen=True)
class Cell:
    """`without_returns` is the Birnbaum-Saunders value, for the upper entries."""

    a1: int
    entry: str
    printed: str
    computed: float
    without_returns: float | None = None

    @property
    def is_damaged(self) -> bool:
        return self.printed in _DAMAGED


def table_one(kernels: Any) -> Iterator[Cell]:
    for a1, (upper, lower, a, hundred_sigma) in _PRINTED.items():
        peclet = a1 * _A2
        sigma = kernels.lognormal_sigma(peclet)
        for k, above, beneath in zip((3, 2, 1, 0), upper.split(), lower.split(), strict=True):
            at, place = (-k * sigma, peclet), f"a − {k}σ" if k else "a"
            yield Cell(a1, f"upper at {place}", above, kernels.log_time_pdf(*at), kernels.no_return_log_time_pdf(*at))
            yield Cell(a1, f"lower at {place}", beneath, kernels.lognormal_log_time_pdf(*at))
        yield Cell(a1, "a", a, math.log(kernels.mean(_A2, a1)))
        yield Cell(a1, "100 σ", hundred_sigma, 100 * sigma)


def exhibits(kernels: Any) -> Iterator[Exhibit]:
    rows: dict[str, list[str]] = {}
    for cell in table_one(kernels):
        exact = "inverse Gaussian" if cell.without_returns else "normal" if "lower" in cell.entry else "computed"
        rows.setdefault(f"{cell.entry}: printed", []).append(cell.printed + " †" * cell.is_damaged)
        rows.setdefault(f"{cell.entry}: {exact}", []).append(f"{cell.computed:.4g}")
        if cell.without_returns:
            rows.setdefault(f"{cell.entry}: Birnbaum-Saunders", []).append(f"{cell.without_returns:.4g}")
    yield Exhibit(
        "Table 1, printed beside computed",
        "Densities of ln t for a₂ = 10⁴. † marks scanning damage. The Birnbaum-Saunders law, which ignores returns "
        "across the level, comes closer to the upper entries than the exact law does. We do not claim that either is "
        "the paper's illegible (1.9).",
        rows=[("a₁", *map(str, _PRINTED)), *((name, *cells) for name, cells in rows.items())],
    )
    scores = np.linspace(-5, 5, 400)
    axes = panel("(ln t − a) / σ", "exact less lognormal probability")
    for index, peclet in enumerate((10, 100, 20_000)):
        log_ratio = scores * kernels.lognormal_sigma(peclet)
        gap = kernels.cdf(np.exp(log_ratio), 1, 1, 1 / peclet) - kernels.lognormal_cdf(log_ratio, peclet)
        axes.plot(scores, gap, **line_style(index), label=f"Pe = {peclet:,}")
    yield drawn(
        axes,
        "Where the lognormal law fails",
        "The gap between the two distribution functions. The paper tried only Peclet numbers from 20,000 up.",
    )
    early = np.linspace(-7, 0, 200)
    axes = panel("(ln t − a) / σ", "probability of fracture", yscale="log", ylim=(1e-12, 1))
    for index, peclet in enumerate((10, 100, 20_000)):
        axes.plot(
            early,
            kernels.cdf(np.exp(early * kernels.lognormal_sigma(peclet)), 1, 1, 1 / peclet),
            **line_style(index),
            label=f"exact, Pe = {peclet:,}",
        )
    axes.plot(
        early,
        kernels.lognormal_cdf(early * kernels.lognormal_sigma(10), 10),
        **line_style(3),
        label="lognormal, any Pe",
    )
    yield drawn(
        axes,
        "The same in the early tail",
        "On this axis the paper's lognormal law is one curve for every Peclet number.",
    )
