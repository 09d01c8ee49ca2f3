"""The results of fatigue tests."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from symfat.analysis.arguments import Floats, column, paired
from symfat.errors import InputError


@dataclass(frozen=True)
class Ratios:
    """Each specimen's ratio R of minimum to maximum stress, and where in the table it was found."""

    values: Floats
    source: str


@dataclass(frozen=True)
class Specimens:
    """`runout` is true where a test was stopped unbroken. `notes` say how a file was read.

    `stress_kind` is "amplitude", "range" or "maximum" if the heading says. `groups` names each specimen's group.
    `ratios` are those that the table gives if its stresses are maxima, with the most direct first. `titles` are the
    file's lines of text that are neither header nor data.
    """

    stress: Floats
    cycles: Floats
    runout: NDArray[np.bool_]
    stress_unit: str = ""
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    stress_kind: str = ""
    groups: NDArray[np.str_] | None = None
    stress_heading: str = ""
    ratios: tuple[Ratios, ...] = ()
    titles: tuple[str, ...] = ()

    @classmethod
    def of(cls, stress: ArrayLike, cycles: ArrayLike, runout: ArrayLike | None) -> "Specimens":
        count = np.size(stress)
        stress, cycles, runout = paired(stress, cycles, runout)
        levels = column("stress", stress, positive=True)
        flags = np.zeros(len(levels)) if runout is None else column("runout", runout, like=levels)
        if np.any((flags != 0) & (flags != 1)):
            raise InputError("runout must hold only true or 1 for a run-out, and false or 0 for a failure.")
        notes = (f"masked, and left out: {count - len(levels)} of {count} specimens",) * (count > len(levels))
        return cls(levels, column("cycles", cycles, positive=True, like=levels), flags == 1, notes=notes)

    def of_group(self, name: str) -> "Specimens":
        own = self.groups == name
        return Specimens(
            self.stress[own], self.cycles[own], self.runout[own], self.stress_unit, (), (), self.stress_kind
        )
