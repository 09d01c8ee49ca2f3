"""The results of fatigue tests."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from symfat.analysis.arguments import Floats, column
from symfat.errors import InputError


@dataclass(frozen=True)
class Specimens:
    """`runout` is true where a test was stopped unbroken. `notes` say how a file was read."""

    stress: Floats
    cycles: Floats
    runout: NDArray[np.bool_]
    stress_unit: str = ""
    notes: tuple[str, ...] = ()

    @classmethod
    def of(cls, stress: ArrayLike, cycles: ArrayLike, runout: ArrayLike | None) -> "Specimens":
        levels = column("stress", stress, positive=True)
        flags = np.zeros(len(levels)) if runout is None else column("runout", runout, like=levels)
        if np.any((flags != 0) & (flags != 1)):
            raise InputError("runout must hold only true or 1 for a run-out, and false or 0 for a failure.")
        return cls(levels, column("cycles", cycles, positive=True, like=levels), flags == 1)
