"""The figures of an assessment."""

from dataclasses import asdict, dataclass, field
from typing import Any

import numpy as np

from symfat.analysis.crossings.record_checks import Crossings
from symfat.analysis.loads.spectrum import Spectrum
from symfat.analysis.simulation import Estimate
from symfat.generated import rice_crossing


@dataclass(frozen=True)
class AssessmentResult:
    """Probabilities are for a load that starts below the level; `start_probability` is that of starting above."""

    mean: float
    std: float
    omega: float
    bandwidth: float
    level: float
    time: float
    crossing_rate: float
    failure_probability: dict[str, float]
    log_failure_probability: dict[str, float]
    poisson_interval: tuple[float, float] | None
    start_probability: float
    allowable_crack: float | None
    simulated: Estimate | None
    crossings: list[Crossings]
    notes: list[str]
    warnings: list[str]
    spectrum: Spectrum = field(repr=False, compare=False)

    def as_dict(self) -> dict[str, Any]:
        return {key: value for key, value in asdict(self).items() if key != "spectrum"}


def log_probabilities(
    time: float, level: Any, mean: float, std: float, omega: float, bandwidth: float
) -> dict[str, Any]:
    load = (time, level, mean, std, omega)
    return {
        # Bolotin's estimate is the expected count, which is no probability once it passes 1.
        "bolotin": np.minimum(rice_crossing.log_level_crossings(*load), 0.0),
        "poisson": rice_crossing.log_poisson_probability(*load),
        "vanmarcke": rice_crossing.log_vanmarcke_probability(*load, bandwidth),
    }
