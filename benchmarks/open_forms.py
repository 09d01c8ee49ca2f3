"""Time integral and root kernels beside SciPy's vectorised solvers, and print a Markdown table.

SciPy gets the loosest of its tolerances at which it agrees with us to 1e-14, or else the one that comes nearest.
"""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from scipy import integrate, special, stats
from scipy.optimize import elementwise
from timing import best_time, machine, markdown

import symfat

POINTS = 10_000
TOLERANCES = (1e-9, 1e-11, 1e-13, 1e-14, 1e-15, 4e-16)
Case = tuple[str, str, Callable[[], Any], Callable[[float], Any]]


def cases() -> Iterator[Case]:
    passage, life, fracture = (symfat.load(name, "c") for name in ("first_passage", "sn_life", "two_stage_fracture"))
    shares, spread = np.linspace(0.001, 0.999, POINTS), np.linspace(0.03, 0.3, POINTS)
    stresses = np.linspace(100, 900, POINTS)

    def slowness(size: Any, stress: Any) -> Any:
        return (60 - stress * np.sqrt(size)) ** 0.7 / (1e-9 * (2 * stress * np.sqrt(size) - 8) ** 3.3)

    def weighted(x: Any, variation: Any) -> Any:
        return x**8.5 * np.exp(-(((x - 1) / variation) ** 2) / 2) / (variation * np.sqrt(2 * np.pi))

    def short_of(time: Any, share: Any) -> Any:
        return (
            special.ndtr((2 * time - 10) / np.sqrt(time))
            + np.exp(40) * special.ndtr(-(2 * time + 10) / np.sqrt(time))
            - share
        )

    def too_wide(shape: Any, variation: Any) -> Any:
        return np.expm1(special.gammaln(1 + 16 / shape) - 2 * special.gammaln(1 + 8 / shape)) - variation**2

    def root(function: Any, bracket: tuple[float, float], values: Any) -> Callable[[float], Any]:
        return lambda xrtol: elementwise.find_root(function, bracket, args=(values,), tolerances={"xrtol": xrtol}).x

    yield (
        "threshold_growth_time",
        "tanhsinh",
        lambda: fracture.threshold_growth_time(0.004, 0.0025, stresses, 1e-9, 3.3, 0.7, 8, 60, 1, 1),
        lambda rtol: integrate.tanhsinh(slowness, 0.0025, 0.004, args=(stresses,), rtol=rtol).integral,
    )
    yield (
        "normal_moment",
        "tanhsinh",
        lambda: life.normal_moment(1, 1, 8.5, spread),
        lambda rtol: integrate.tanhsinh(weighted, 0, np.inf, args=(spread,), rtol=rtol).integral,
    )
    yield "first_passage.ppf", "find_root", lambda: passage.ppf(shares, 10, 2, 1), root(short_of, (0.1, 100), shares)
    yield "weibull_shape", "find_root", lambda: life.weibull_shape(3 * spread, 8), root(too_wide, (1, 1e3), 3 * spread)
    yield (
        "first_passage.ppf",
        "invgauss.ppf",
        lambda: passage.ppf(shares, 10, 2, 1),
        lambda _: stats.invgauss.ppf(shares, 0.05, scale=100),
    )


def row(name: str, rival: str, ours: Callable[[], Any], theirs: Callable[[float], Any]) -> list[str]:
    apart = {tolerance: float(np.max(np.abs(theirs(tolerance) / ours() - 1))) for tolerance in TOLERANCES}
    tolerance = min(apart, key=lambda tolerance: (max(apart[tolerance], 1e-14), -tolerance))
    own, other = (best_time(*call, budget=1.0) / POINTS * 1e6 for call in ([ours], [theirs, tolerance]))
    return [f"`{name}`", f"`{rival}`", f"{own:.2f}", f"{other:.2f}", f"{other / own:.1f}", f"{apart[tolerance]:.0e}"]


if __name__ == "__main__":
    print(machine("numpy", "scipy"), "\n")
    print(
        markdown(
            ["Kernel", "SciPy's", "C, µs a point", "SciPy, µs", "Ratio", "Apart by"], [row(*case) for case in cases()]
        )
    )
