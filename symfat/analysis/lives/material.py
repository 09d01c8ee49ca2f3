"""The S-N curve of a life, together with how it came about and the doubts about that."""

from dataclasses import dataclass

from symfat.analysis.lives.curves import FittedCurve, Knee, given_curve
from symfat.analysis.lives.rates import Curve
from symfat.analysis.lives.stresses import StressKind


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


def from_specimens(fitted: FittedCurve, base: float) -> Material:
    specimens, curve = fitted.fit.specimens, fitted.curve
    named, factor = ("a range", 2) if fitted.kind.name == "range" else ("an amplitude", 1)
    description = (
        f"the {fitted.best.law} fit to {len(specimens.stress)} specimens, whose median has "
        f"{named} of {factor * curve.amplitude_for(base):.4g} at a base of {base:g} cycles, {_slopes(curve)}"
    )
    warnings = (*fitted.kind.warnings, *fitted.fit.warnings)
    return Material(curve, str(fitted.kind), description, warnings, fitted, specimens.stress_heading)


def from_a_limit(limit: float, slope: float | None, base: float, kind: StressKind, knee: Knee | None) -> Material:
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
