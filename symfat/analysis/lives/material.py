"""The S-N curve of a life, together with how it came about and the doubts about that."""

from dataclasses import dataclass, replace
from typing import Any

from symfat.analysis.fitting.specimens import Specimens
from symfat.analysis.lives.curves import FittedCurve, Knee, given_curve
from symfat.analysis.lives.rates import Curve
from symfat.analysis.lives.stresses import StressKind
from symfat.errors import InputError


class _Default(float):
    """Equal to its number, and yet told from the same number given on purpose."""


UNSTATED_BASE = _Default(1e7)


@dataclass(frozen=True)
class Material:
    """The curve and how it came about. `stresses` names their kind, and `heading` is that of the specimens' column."""

    curve: Curve | None = None
    stresses: str = ""
    description: str = ""
    warnings: tuple[str, ...] = ()
    fitted: FittedCurve | None = None
    heading: str = ""

    @property
    def tested(self) -> Specimens | None:
        """The specimens, with amplitudes for their stresses."""
        return replace(self.fitted.fit.specimens, stress=self.fitted.amplitudes) if self.fitted else None


def material_of(
    specimens: Any,
    limit: float | None,
    slope: float | None,
    base: float,
    kind: str | None,
    ratio: float | None,
    knee: Knee | None,
    law: str | None,
    confidence: float,
) -> Material:
    """Fit the curve to `specimens`, or draw it through a `limit`. With neither, the result has no curve."""
    if specimens is not None and limit is not None:
        raise InputError("Give one curve: --specimens FILE, or --limit with --slope.")
    if specimens is not None:
        return _from_specimens(
            FittedCurve(specimens, kind, ratio, knee, law=law, slope=slope, confidence=confidence), base
        )
    if law is not None:
        raise InputError("--law goes with --specimens. Leave it out.")
    if limit is None:
        return Material()
    return _from_a_limit(limit, slope, base, StressKind.stated(kind or "amplitude", ratio), knee)


def _from_specimens(fitted: FittedCurve, base: float) -> Material:
    specimens, curve = fitted.fit.specimens, fitted.curve
    named, factor = ("a range", 2) if fitted.kind.name == "range" else ("an amplitude", 1)
    description = (
        f"the {fitted.best.law} fit to {len(specimens.stress)} specimens, whose median has "
        f"{named} of {factor * curve.amplitude_for(base):.4g} at a base of {base:g} cycles, {_slopes(curve)}"
    )
    warnings = (*fitted.kind.warnings, *fitted.fit.warnings)
    return Material(curve, str(fitted.kind), description, warnings, fitted, specimens.stress_heading)


def _from_a_limit(limit: float, slope: float | None, base: float, kind: StressKind, knee: Knee | None) -> Material:
    curve, warnings = given_curve(limit, slope, base, kind, knee), []
    if base is UNSTATED_BASE:
        warnings.append(
            f"The limit is taken at {base:g} cycles, which is only the default. A weld's class is set at 2e6, and its "
            "life is then a fifth of this. Give the limit's own life with --base-cycles."
        )
    if curve.slope < 1:
        warnings.append(
            f"The slope is m, mostly 3 to 20. If {curve.slope:g} is Basquin's b, give {1 / curve.slope:.4g}."
        )
    description = f"a limit of {limit:g} at a base of {base:g} cycles, {_slopes(curve)}"
    return Material(curve, str(kind), description, tuple(warnings))


def _slopes(curve: Curve) -> str:
    beyond = "" if curve.second_slope is None else f" and {curve.second_slope:g} beyond {curve.cycles:g} cycles"
    return f"with m = {curve.slope:.4g}{beyond}"
