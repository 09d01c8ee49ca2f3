"""The public kernels, typical inputs for them, and their equivalents in scipy.stats."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import stats


@dataclass(frozen=True)
class Case:
    """The first argument is spread over `span`. The others are `fixed`, or within 1 % of that as arrays."""

    module: str
    kernel: str
    span: tuple[float, float]
    fixed: tuple[float, ...]
    scipy: Callable[..., Any] | None = None

    def arguments(self, size: int, all_arrays: bool) -> list[Any]:
        """A size of 0 means Python floats."""
        if size == 0:
            return [sum(self.span) / 2, *map(float, self.fixed)]
        random = np.random.default_rng(0)
        rest = [value * random.uniform(0.99, 1.01, size) if all_arrays else float(value) for value in self.fixed]
        return [random.uniform(*self.span, size), *rest]


def _sn(law: str, kind: str) -> Callable[..., Any] | None:
    if law == "lognormal":
        return lambda x, median, m, v: getattr(stats.lognorm, kind)(x, m * np.sqrt(np.log1p(v * v)), scale=median)
    if law == "weibull":
        return lambda x, median, m, b: getattr(stats.weibull_min, kind)(x, b / m, scale=median / np.log(2) ** (m / b))
    return None if law == "normal" else lambda x, median, m, nu: getattr(stats.fisk, kind)(x, nu / m, scale=median)


def _passage(kind: str) -> Callable[..., Any]:
    return lambda t, d, i, v: getattr(stats.invgauss, kind)(t, v / (d * i), scale=d * d / v)


def _life(kind: str) -> Callable[..., Any]:
    def life(x: Any, s: Any, s0: Any, sc: Any, t0: Any, tc: Any, alpha: Any, beta: Any, growth: Any, v: Any) -> Any:
        scale = (tc - t0) * (v * ((s - s0) / (sc - s0)) ** alpha) ** (-1 / beta)
        return getattr(stats.weibull_min, kind)(x, beta, loc=t0 + growth, scale=scale)

    return life


def _margin(kind: str) -> Callable[..., Any]:
    return lambda a, sa, b, sb, rho: getattr(stats.norm, kind)(0, a - b, np.sqrt(sa**2 + sb**2 - 2 * rho * sa * sb))


_PROBABILITIES = (1e-6, 1 - 1e-6)
_LOAD = (1.12, 100, 30, 60)
_PARIS = (0.001, 50, 1e-11, 3.2, 1, 1)
_MATERIAL = (200, 50, 210, 100, 1e5, 16, 2.3, 1e4, 1)

CASES = [
    *(
        Case("rice_crossing", k, (1, 1e6), (40, 0.005, *_LOAD))
        for k in ("expected_crossings", "reliability", "failure_probability")
    ),
    Case("rice_crossing", "allowable_crack", (1e-9, 1e-2), (1e6, 40, *_LOAD)),
    *(
        Case("stress_strength", kernel, (200, 500), (30, 250, 40, 0.2), kind and _margin(kind))
        for kernel, kind in [
            ("reliability_index", None),
            ("reliability", "sf"),
            ("failure_probability", "cdf"),
            ("log_failure_probability", "logcdf"),
        ]
    ),
    Case("two_stage_fracture", "growth_time", (0.002, 0.1), _PARIS),
    Case("two_stage_fracture", "initiation_time", (0.002, 0.1), (1e7, *_PARIS)),
    *(Case("two_stage_fracture", f"life_{kind}", (2e4, 4e5), _MATERIAL, _life(kind)) for kind in ("cdf", "sf", "pdf")),
    Case("two_stage_fracture", "life_ppf", _PROBABILITIES, _MATERIAL, _life("ppf")),
    *(
        Case("first_passage", kind, (1, 12), (10, 2, 1), _passage(kind))
        for kind in ("pdf", "logpdf", "cdf", "sf", "logcdf", "logsf")
    ),
    *(
        Case(
            "sn_life",
            f"{law}_{kind}",
            _PROBABILITIES if kind == "ppf" else (1e5, 4e6),
            (1e6, 8.5, shape),
            _sn(law, kind),
        )
        for law, shape in (("normal", 0.07), ("lognormal", 0.07), ("weibull", 18), ("loglogistic", 26))
        for kind in ("pdf", "logpdf", "cdf", "sf", "logsf", "ppf")
    ),
]
