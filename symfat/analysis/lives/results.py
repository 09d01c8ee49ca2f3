"""The figures of a life."""

import math
from dataclasses import asdict, dataclass, field
from typing import Any

from symfat.analysis.fitting.curve_fit import Bounded
from symfat.analysis.lives.cracks import CrackLife
from symfat.analysis.lives.rates import Curve, Loading


@dataclass(frozen=True)
class LifeResult:
    """Times are in seconds. What is by method is empty without a curve; `design_life` needs specimens."""

    mean: float
    std: float
    frequency: float
    alpha1: float
    alpha2: float
    cycles_counted: float | None
    curve: Curve | None
    damage_rate: dict[str, float]
    life: dict[str, float]
    equivalent_frequency: float
    equivalent_amplitude: dict[str, float]
    method: str
    law: str | None
    probability: float
    confidence: float
    design_life: Bounded | None
    time: float | None
    failure_probability: float | None
    crack: CrackLife | None
    notes: list[str]
    warnings: list[str]
    loading: Loading = field(repr=False, compare=False)

    def as_dict(self) -> dict[str, Any]:
        figures = {name: value for name, value in vars(self).items() if name != "loading"}
        return figures | {name: asdict(figures[name]) for name in ("curve", "design_life", "crack") if figures[name]}


def reciprocal(rate: float) -> float:
    return 1 / rate if rate else math.inf
