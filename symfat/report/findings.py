"""All that a report is given about one derivation."""

from dataclasses import dataclass
from typing import Any

from symfat.reference.checking import Check
from symfat.symbolic import Derivation
from symfat.symbolic.verdicts import Verification


@dataclass(frozen=True)
class Findings:
    """`check` and `kernels` are None where no code was generated."""

    paper: Derivation
    verification: Verification
    built_in: bool = False
    check: Check | None = None
    kernels: Any = None
