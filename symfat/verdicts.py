"""What the verifier says of steps, errata and whole derivations."""

from collections import Counter
from dataclasses import asdict, dataclass
from typing import Any

from symfat.numeric.search import Counterexample
from symfat.text import listed

STATUSES = ("assumed", "proved", "checked", "refuted", "undecided")
STANDING = ("assumed", "proved", "checked")


@dataclass(frozen=True)
class Verdict:
    """The outcome for one step or erratum.

    `reason` says why a step is not proved. `premises` are the labels of the assumptions that it rests on, and
    `stated_by_rules` says in words those that came from a rule's `start=` or `density=`. `held` names the symbols
    that stay fixed in its derivatives, integrals, sums, limits and `Subs`.

    `provisos` are all that it, or a step that it rests on, takes for granted. Those that arise in the step itself are
    also in `gaps`, if the proof lacks something, or in `hypotheses`, if the author should state something.

    It is `witnessed` if it also holds in numeric models of its assumptions. If a standing step is not,
    `not_witnessed` says why.

    `rule` names how a derived step follows, and `using` are the labels of the steps that the rule lists. If the
    author named no rule, `rule_was_searched`; where the step does not stand, the rule is the one that came nearest.
    `given` are the conditions under which the step is claimed, with those that it inherits.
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
    held: tuple[str, ...] = ()
    gaps: tuple[str, ...] = ()
    hypotheses: tuple[str, ...] = ()
    stated_by_rules: tuple[str, ...] = ()
    not_witnessed: str = ""
    rule: str = ""
    using: tuple[str, ...] = ()
    rule_was_searched: bool = False
    given: tuple[str, ...] = ()

    @property
    def how(self) -> str:
        """The rule and its steps, as in "solve, from (5), (4)"."""
        labels = ", ".join(f"({label})" for label in self.using)
        return f"{self.rule}, from {labels}" if labels else self.rule

    @property
    def search(self) -> str:
        """A sentence on what the search for a rule gave, or "" if there was no search."""
        if not self.rule_was_searched:
            return ""
        given = f"; given {', '.join(self.given)}" if self.given else ""
        return f"{'The rule found' if self.status in STANDING else 'The nearest rule tried'} is: {self.how}{given}."

    @property
    def holding(self) -> str:
        """What is held, as in "holding s and W fixed", or "" if nothing is."""
        return f"holding {listed(self.held)} fixed" if self.held else ""

    def explained(self) -> str:
        """The verdict with its place and its evidence, as a failure is printed."""
        has_proviso = self.status in STANDING and (self.gaps or self.hypotheses)
        outcome = f"{self.status}, but with a proviso" if has_proviso else self.status
        lines = [f"{self.location}: ({self.label}) is {outcome}. {self.reason}".rstrip()]
        if self.search:
            lines.append(f"    {self.search}")
        if self.residual and not has_proviso:
            lines.append(f"    residual: {self.residual}")
        if self.counterexample:
            lines.append(f"    counterexample: {self.counterexample}")
        lines += [f"    gap in the proof: {gap}" for gap in self.gaps]
        lines += [f"    hypothesis to state: {hypothesis}" for hypothesis in self.hypotheses]
        return "\n".join(lines)


@dataclass(frozen=True)
class Verification:
    """The verdicts on one derivation. If it is `strict`, a proviso counts as a failure."""

    name: str
    steps: tuple[Verdict, ...]
    errata: tuple[Verdict, ...]
    strict: bool = False

    @property
    def failures(self) -> list[Verdict]:
        """Steps that do not stand, errata that were not refuted, and if `strict` the steps where a proviso arises."""
        fallen = [v for v in self.steps if v.status not in STANDING or (self.strict and (v.gaps or v.hypotheses))]
        return fallen + [verdict for verdict in self.errata if verdict.status != "refuted"]

    @property
    def ok(self) -> bool:
        return not self.failures

    def heirs_of(self, verdict: Verdict) -> list[str]:
        """The labels of the later steps that inherit the provisos that arise in this one."""
        own = {f"In ({verdict.label}), {text}." for text in (*verdict.gaps, *verdict.hypotheses)}
        return [other.label for other in self.steps if other.label != verdict.label and own & set(other.provisos)]

    def sources_of(self, verdict: Verdict) -> list[str]:
        """The labels of the earlier steps whose provisos this one inherits."""
        return [other.label for other in self.steps if verdict.label in self.heirs_of(other)]

    @property
    def counts(self) -> dict[str, int]:
        counted = Counter(verdict.status for verdict in self.steps)
        return {status: counted[status] for status in STATUSES}

    def __repr__(self) -> str:
        counts = ", ".join(f"{count} {status}" for status, count in self.counts.items() if count)
        return "\n".join([f"<Verification of {self.name}: {counts}", *(v.explained() for v in self.failures)]) + ">"

    def as_dict(self) -> dict[str, Any]:
        return {"name": self.name, "ok": self.ok, "counts": self.counts} | asdict(self)


@dataclass(frozen=True)
class LinkVerdict(Verdict):
    """The outcome for one link of a manuscript, which may also be "unread".

    `printed` is its LaTeX, and `read` what that was read as, with the sides `left` and `right`.
    """

    printed: str = ""
    read: str = ""
    left: str = ""
    right: str = ""

    def explained(self) -> str:
        how = f", by {self.how}" if self.rule and self.status in ("proved", "checked") else ""
        lines = [f"{self.location}: ({self.label}) is {self.status}{how}. {self.reason}".rstrip()]
        if self.status == "refuted" or not self.read:
            lines.append(f"    printed: {self.printed}")
        if self.status == "refuted":
            lines += [f"    left:    {self.left}", f"    right:   {self.right}", f"    values:  {self.counterexample}"]
        elif self.read:
            lines.append(f"    read as: {self.read}")
        if self.provisos:
            lines.append(f"    provided that {'; '.join((*self.gaps, *self.hypotheses))}")
        return "\n".join(lines)


@dataclass(frozen=True, repr=False)
class ManuscriptVerification(Verification):
    """The verdicts on a manuscript. Unless it is `strict`, only a refuted link is a failure."""

    @property
    def failures(self) -> list[Verdict]:
        return super().failures if self.strict else [verdict for verdict in self.steps if verdict.status == "refuted"]

    @property
    def counts(self) -> dict[str, int]:
        return super().counts | {"unread": sum(verdict.status == "unread" for verdict in self.steps)}
