"""The figures of a life."""

import math
from dataclasses import asdict, dataclass, field
from typing import Any

from symfat.analysis.fitting.curve_fit import Bounded
from symfat.analysis.fitting.specimens import Specimens
from symfat.analysis.lives.cracks import CrackLife
from symfat.analysis.lives.rates import Curve, Loading


@dataclass(frozen=True)
class LifeResult:
    """Times are in seconds. What is by method is empty without a curve; `design_life` needs specimens.

    `understood` says in one line what was taken, and `answer` is the one life to design to. Stresses are in
    `unit`, which is empty if it is not known. `tested` holds the specimens, with amplitudes for their stresses.
    """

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
    understood: str
    unit: str
    loading: Loading = field(repr=False, compare=False)
    tested: Specimens | None = field(repr=False, compare=False)

    @property
    def life_by_the_curve(self) -> float | None:
        """The lower bound of the design life, or for a curve with no scatter its life by the chosen method."""
        return self.life.get(self.method) if self.design_life is None else float(self.design_life.lower_bound)

    @property
    def answer(self) -> float:
        """The life by the curve or that of the crack, whichever is shorter."""
        lives = (self.life_by_the_curve, None if self.crack is None else self.crack.life)
        return min(life for life in lives if life is not None)

    def as_dict(self) -> dict[str, Any]:
        figures = {name: value for name, value in vars(self).items() if name not in ("loading", "tested")}
        figures["answer"] = self.answer
        return figures | {name: asdict(figures[name]) for name in ("curve", "design_life", "crack") if figures[name]}


def reciprocal(rate: float) -> float:
    return 1 / rate if rate else math.inf
