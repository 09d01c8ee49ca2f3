"""The four laws of life, as uniform views of the generated kernels."""

import math
from typing import Any

from symfat.errors import unknown

LAWS = ("normal", "lognormal", "weibull", "loglogistic")


class Law:
    """``law.cdf`` is the kernel LAW_cdf of `kernels`, and so on."""

    def __init__(self, name: str, kernels: Any) -> None:
        if name not in LAWS:
            raise unknown("law", name, LAWS)
        self.name = name
        self.kernels = kernels

    def __getattr__(self, kind: str) -> Any:
        if kind.startswith("_") or kind in ("name", "kernels"):
            raise AttributeError(kind)
        return getattr(self.kernels, f"{self.name}_{kind}")

    @property
    def shape_is_variation(self) -> bool:
        return self.name in ("normal", "lognormal")

    def variation(self, shape: float) -> float:
        """The endurance limit's coefficient of variation. With m = 1, life is a multiple of the limit."""
        if self.shape_is_variation:
            return shape
        if math.isinf(shape) or shape <= (2 if self.name == "loglogistic" else 0):
            return 0.0 if math.isinf(shape) else math.inf
        return float(self.life_variation(1.0, shape))

    def limit_at(self, base_cycles: float, stress: float, median: float, m: float, shape: float) -> float:
        """The mean endurance limit at the base, given the median life at one stress."""
        return float(self.endurance_limit(stress, median, base_cycles, m, *([] if self.name == "normal" else [shape])))
