"""What a curve's stresses are taken to be, and whether they are in the load's unit."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from symfat.analysis.arguments import require_between
from symfat.analysis.fitting.specimens import Specimens
from symfat.analysis.tables.kinds import title_of_another_kind
from symfat.analysis.tables.load_units import LoadUnit, load_unit, quantity_in
from symfat.analysis.units import is_no_stress, unit_of
from symfat.errors import InputError, unknown

_KINDS = ("amplitude", "range", "maximum")
# Minima are rounded, so the ratios that they give scatter by about this much.
_SAME_RATIO = 0.05


@dataclass(frozen=True)
class StressKind:
    """An amplitude, a range or a maximum. A maximum has a `ratio` R, which is one number or one for each specimen."""

    name: str
    ratio: Any = None
    ratio_source: str = "--stress-ratio"
    warnings: tuple[str, ...] = ()

    @classmethod
    def stated(cls, name: str, ratio: float | None) -> "StressKind":
        if name not in _KINDS:
            raise unknown("kind of stress", name, _KINDS)
        if name != "maximum" and ratio is not None:
            raise InputError("--stress-ratio goes with --stress-kind maximum. Leave it out, or say that.")
        if name == "maximum" and ratio is None:
            raise InputError(
                "A maximum stress gives an amplitude only with the ratio R of minimum to maximum. Give it with "
                "--stress-ratio, or give the specimens a column of R, or one of minima in the unit of the maxima."
            )
        return cls(name, None if ratio is None else require_between("The stress ratio", ratio, -math.inf, 1))

    @classmethod
    def of_specimens(cls, specimens: Specimens, name: str | None, ratio: float | None) -> "StressKind":
        """The arguments `name` and `ratio` override what the specimens' table says."""
        said, warnings = specimens.stress_kind, []
        if name is None and not said:
            headed = f", headed {specimens.stress_heading!r}," if specimens.stress_heading else ""
            raise InputError(
                f"The specimens' stresses{headed} may be amplitudes or ranges, or maxima. Say --stress-kind amplitude, "
                "--stress-kind range or --stress-kind maximum: the life changes by a factor of up to 2^m."
            )
        if name and said and name != said:
            warnings.append(
                f"The heading {specimens.stress_heading!r} reads as the {said}, and --stress-kind {name} overrides it."
            )
        # Taking amplitudes for either of the other kinds shortens the life.
        if name is None and (title := title_of_another_kind(specimens.titles, {"range", "maximum"} - {said})):
            warnings.append(
                f"The heading {specimens.stress_heading!r} is taken as the {said}, though the file says {title!r}. Say "
                "which it is with --stress-kind: the life changes by a factor of up to 2^m."
            )
        name = name or said
        if name != "maximum" or ratio is not None or not specimens.ratios:
            kind = cls.stated(name, ratio)
        else:
            kind = cls(name, specimens.ratios[0].values, specimens.ratios[0].source)
            if not np.all(np.isfinite(kind.ratio) & (kind.ratio < 1)):
                raise InputError(
                    f"The stress ratio from {kind.ratio_source} reaches {np.max(kind.ratio):g}, and that of a maximum "
                    "must be below 1. Give it with --stress-ratio, or choose a column of ranges with --stress-column."
                )
        if name == "maximum":
            warnings += kind._doubts_about_the_ratio(specimens)
        return cls(name, kind.ratio, kind.ratio_source, tuple(warnings))

    def _doubts_about_the_ratio(self, specimens: Specimens) -> Iterator[str]:
        for other in specimens.ratios:
            if np.any(np.abs(other.values - self.ratio) > _SAME_RATIO):
                yield f"The stress ratio is taken from {self.ratio_source}, and that from {other.source} differs."
        if np.ptp(self.ratio) > _SAME_RATIO:
            yield (
                f"The specimens' stress ratios run from {np.min(self.ratio):.3g} to {np.max(self.ratio):.3g}, and "
                "their amplitudes are fitted with no regard to the mean stress. Pick one ratio with --specimen-where."
            )

    @property
    def to_amplitude(self) -> Any:
        """The factor from a stress of this kind to its amplitude."""
        return {"amplitude": 1.0, "range": 0.5}[self.name] if self.ratio is None else (1 - self.ratio) / 2

    def __str__(self) -> str:
        if self.ratio is None:
            return f"stress {self.name}"
        low, high = (f"{bound(self.ratio):.3g}" for bound in (np.min, np.max))
        return f"maximum stress at R = {low if low == high else f'{low} to {high}'} (from {self.ratio_source})"


def doubts_about_units(of_load: str, of_specimens: str, scale: float | None) -> Iterator[str]:
    """Compare the headings of the load and of the specimens. Two known units that differ need a `scale`.

    A scale may be a notch factor alone, so it settles a doubt only if it is the known factor between the units, or 1.
    """
    own, theirs = load_unit(of_load), load_unit(of_specimens)
    quantity, their_quantity = quantity_in(of_load), quantity_in(of_specimens)
    factor = own.factor_to(theirs) if own and theirs else math.nan
    if factor == 1 or (scale is not None and math.isclose(abs(scale), factor, rel_tol=0.005)):
        return
    if own and theirs and "unknown" not in (own.kind, theirs.kind):
        clash = f"The load is in {own.text} and the specimens are in {theirs.text}."
        known = "" if math.isnan(factor) else f", which is {factor:.6g}"
        if scale is None:
            raise InputError(f"{clash} Give --load-scale the factor from the one to the other{known}.")
        yield f"{clash} The --load-scale of {scale:g} is taken to include the factor from the one to the other{known}."
    elif scale is not None and abs(scale) == 1:
        return
    elif scale is None and not their_quantity and quantity != "stress" and (quantity or is_no_stress(of_load)):
        yield f"The load is headed {of_load!r}, which is no stress. If the curve is in stress, give --load-scale."
    elif of_specimens and (
        (own and theirs) or (quantity or "stress") != (their_quantity or "stress") or _is_alone(own, theirs)
    ):
        load = f"is headed {of_load!r}" if of_load else "has no heading"
        headed = f"The load {load} and the specimens are headed {of_specimens!r}"
        if scale is None:
            yield (
                f"{headed}, and both are taken to be in one unit. Give the factor from the one to the other with "
                "--load-scale, or confirm it with --load-scale 1."
            )
        else:
            yield f"{headed}. The --load-scale of {scale:g} is taken to include any factor between their units."
    elif scale is None and own and own.kind == "unknown" and (quantity != "stress" or unit_of(own.text)):
        yield (
            f"The load is headed {of_load!r}, and {own.text} is not known as a unit of stress. Give the factor to the "
            "curve's unit with --load-scale, or confirm it with --load-scale 1."
        )


def _is_alone(*units: LoadUnit | None) -> bool:
    """Whether the only unit that is stated is not the megapascal, which a bare stress is mostly in."""
    return any(unit.kind != "unknown" and not math.isclose(unit.size, 1e6) for unit in units if unit)
