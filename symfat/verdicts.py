"""What the verifier says of steps, errata and whole derivations."""

from collections import Counter
from dataclasses import asdict, dataclass
from typing import Any

from symfat.numeric.search import Counterexample

STATUSES = ("assumed", "proved", "checked", "refuted", "undecided")
STANDING = ("assumed", "proved", "checked")


@dataclass(frozen=True)
class Verdict:
    """`reason` says why a step is not proved. `premises` are the assumed steps that it rests on.

    `provisos` are what it, or a step that it rests on, takes for granted. It is `witnessed` if it also holds in
    numeric models of its premises.
    """

    label: str
    status: str
    reason: str = ""
    residual: str = ""
    counterexample: Counterexample | None = None
    measured_error: float | None = None
    premises: tuple[str, ...] = ()
    location: str = ""
    cost: str = ""
    provisos: tuple[str, ...] = ()
    witnessed: bool = False

    def explained(self) -> str:
        lines = [f"{self.location}: ({self.label}) is {self.status}. {self.reason}"]
        lines += [f"    residual: {self.residual}"] if self.residual else []
        lines += [f"    counterexample: {self.counterexample}"] if self.counterexample else []
        lines += [f"    proviso: {proviso}" for proviso in self.provisos]
        return "\n".join(lines)


@dataclass(frozen=True)
class Verification:
    name: str
    steps: tuple[Verdict, ...]
    errata: tuple[Verdict, ...]

    @property
    def failures(self) -> list[Verdict]:
        """Steps that do not stand, and errata that were not refuted."""
        fallen = [verdict for verdict in self.steps if verdict.status not in STANDING]
        return fallen + [verdict for verdict in self.errata if verdict.status != "refuted"]

    @property
    def ok(self) -> bool:
        return not self.failures

    @property
    def counts(self) -> dict[str, int]:
        counted = Counter(verdict.status for verdict in self.steps)
        return {status: counted[status] for status in STATUSES}

    def __repr__(self) -> str:
        counts = ", ".join(f"{count} {status}" for status, count in self.counts.items() if count)
        return "\n".join([f"<Verification of {self.name}: {counts}", *(v.explained() for v in self.failures)]) + ">"

    def as_dict(self) -> dict[str, Any]:
        return {"name": self.name, "ok": self.ok, "counts": self.counts} | asdict(self)
