"""All that a report is given about one derivation."""

import itertools
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import sympy as sp

from symfat.numeric.search import Counterexample
from symfat.reference.checking import Check
from symfat.symbolic import Derivation, Step
from symfat.symbolic.dimensions import powers_of
from symfat.symbolic.quantities import Domain, Quantity
from symfat.symbolic.relations import by_name
from symfat.symbolic.steps import Erratum
from symfat.symbolic.typesetting.tex import latex
from symfat.verdicts import Verdict, Verification


@dataclass(frozen=True)
class Findings:
    """`kernels` loads the generated code, and `fingerprints` tell it from any other.

    `check` and `kernels` are None where no code was generated.
    """

    paper: Derivation
    verification: Verification
    built_in: bool = False
    check: Check | None = None
    kernels: Callable[[], Any] | None = None
    fingerprints: Mapping[str, str] = field(default_factory=dict)

    @property
    def verdicts(self) -> dict[str, Verdict]:
        return {verdict.label: verdict for verdict in self.verification.steps}

    @property
    def sections(self) -> list[tuple[str, list[Step]]]:
        return [(title, list(steps)) for title, steps in itertools.groupby(self.paper.steps, lambda step: step.section)]

    @property
    def errata(self) -> list[tuple[Erratum, Verdict]]:
        return list(zip(self.paper.errata.values(), self.verification.errata, strict=True))

    @property
    def illegible(self) -> dict[str, str]:
        return self.paper.unreadable

    @property
    def names(self) -> set[str]:
        return {quantity.name for quantity in self.paper.quantities.values()}

    @property
    def symbols(self) -> list[tuple[str, str, str, str]]:
        """Each symbol's LaTeX and its meaning, then its dimension and its domain in LaTeX."""
        return [
            (latex(name(*q.variables) if q.variables else name), q.meaning, _dimension(q), _domain(q.domain))
            for name, q in self.paper.quantities.items()
        ]

    def point(self, example: Counterexample) -> list[str]:
        """Where a counterexample lies, as equations in LaTeX."""
        return [f"{latex(sp.Symbol(name))} = {_number(value)}" for name, value in example.point.items()]


def _number(value: float) -> str:
    return re.sub(r"e\+?(-?)0*(\d+)", r" \\times 10^{\1\2}", repr(value).removesuffix(".0"))


def _dimension(quantity: Quantity) -> str:
    powers, parts = powers_of(quantity.dimension), []
    for base in by_name(powers):
        power = powers[base]
        exponent = "" if power == 1 else f"^{{{power if power.is_Rational else latex(power)}}}"
        parts.append(rf"\text{{{base.name.replace('_', ' ')}}}{exponent}")
    return r" \cdot ".join(parts) or "1"


def _domain(domain: Domain) -> str:
    interval = domain.interval
    if domain.is_complex:
        return r"\text{complex}"
    if domain.integer:
        return rf"{interval.start}, {interval.start + 1}, \ldots"
    if interval.end.is_infinite:
        return r"\text{real}" if interval.start.is_infinite else latex(domain.bounds(sp.Symbol(""))[0]).strip()
    return latex(interval)
