"""All that a report is given about one derivation."""

import itertools
from dataclasses import dataclass
from typing import Any

from symfat.reference.checking import Check
from symfat.symbolic import Derivation, Step
from symfat.symbolic.dimensions import describe, powers_of
from symfat.symbolic.quantities import Quantity
from symfat.symbolic.steps import Erratum
from symfat.symbolic.typesetting import latex
from symfat.symbolic.verdicts import Verdict, Verification


@dataclass(frozen=True)
class Findings:
    """`check` and `kernels` are None where no code was generated."""

    paper: Derivation
    verification: Verification
    built_in: bool = False
    check: Check | None = None
    kernels: Any = None

    @property
    def verdicts(self) -> dict[str, Verdict]:
        return {verdict.label: verdict for verdict in self.verification.steps}

    @property
    def sections(self) -> list[tuple[str, list[Step]]]:
        return [(title, list(steps)) for title, steps in itertools.groupby(self.paper.steps, lambda step: step.section)]

    @property
    def errata(self) -> list[tuple[Erratum, Verdict]]:
        return list(zip(self.paper._errata.values(), self.verification.errata, strict=True))

    @property
    def illegible(self) -> dict[str, str]:
        return self.paper._illegible

    @property
    def symbols(self) -> list[tuple[str, Quantity, str]]:
        """Each symbol in LaTeX, with its quantity and its dimension."""
        return [
            (
                latex(name(*quantity.variables) if quantity.variables else name),
                quantity,
                describe(powers_of(quantity.dimension)),
            )
            for name, quantity in self.paper._quantities.items()
        ]
