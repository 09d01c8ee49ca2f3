"""The S-N curve of a life: as given, or fitted to specimens."""

from dataclasses import dataclass
from typing import Any

from symfat.analysis.arguments import Floats, require_between
from symfat.analysis.fitting.law_fit import LawFit
from symfat.analysis.fitting.sn import SnFit, fit
from symfat.analysis.lives.rates import Curve
from symfat.errors import InputError, unknown

_TO_AMPLITUDE = {"amplitude": 1.0, "range": 0.5}
_STEEPEST = 200


@dataclass(frozen=True)
class Knee:
    cycles: float
    second_slope: float

    @classmethod
    def of(cls, cycles: float | None, second_slope: float | None) -> "Knee | None":
        if cycles is None and second_slope is None:
            return None
        if cycles is None or second_slope is None:
            raise InputError("A knee needs both --knee-cycles, the life at which it lies, and --second-slope.")
        return cls(require_between("The knee", cycles), require_between("The second slope", second_slope, 0, _STEEPEST))

    def on(self, line: Curve) -> Curve:
        return Curve(line.amplitude_for(self.cycles), self.cycles, line.slope, self.second_slope)


def _share(kind: str) -> float:
    if kind not in _TO_AMPLITUDE:
        raise unknown("kind of stress", kind, _TO_AMPLITUDE)
    return _TO_AMPLITUDE[kind]


def given_curve(limit: float, slope: float | None, base_cycles: float, kind: str, knee: Knee | None) -> Curve:
    if slope is None:
        raise InputError("--limit needs --slope m, for N = base (limit / amplitude)^m.")
    if knee is not None and knee.cycles < base_cycles:
        raise InputError(
            f"The knee, at {knee.cycles:g} cycles, comes before the base, at {base_cycles:g}, so the limit could be on "
            f"either slope. Give the limit on the first slope with its --base-cycles, such as {knee.cycles:g}."
        )
    amplitude = require_between("The limit", limit) * _share(kind)
    line = Curve(amplitude, require_between("The base", base_cycles), require_between("The slope", slope, 0, _STEEPEST))
    return line if knee is None else knee.on(line)


class FittedCurve:
    """The median curve of the best law, in amplitudes. A knee keeps the amplitude that it has on that curve."""

    def __init__(self, specimens: Any, kind: str | None, knee: Knee | None, **options: Any) -> None:
        self.fit: SnFit = fit(specimens, target="numpy", **options)
        best, stated = self.fit.fits[0], self.fit.specimens.stress_kind
        assert isinstance(best, LawFit)
        best.require_usable()
        if kind is None and stated not in _TO_AMPLITUDE:
            known = "are maxima, which a life cannot use" if stated else "may be amplitudes or ranges"
            raise InputError(
                f"The specimens' stresses {known}. Say --stress-kind amplitude or --stress-kind range"
                + ". A maximum is the amplitude at R = -1, and the range at R = 0." * bool(stated)
                + ": the life changes by a factor of 2^m." * (not stated)
            )
        if kind is not None and stated in _TO_AMPLITUDE and kind != stated:
            raise InputError(
                f"The heading says that the stress is the {stated}, not the {kind}. Leave out --stress-kind."
            )
        self.best, self.kind = best, kind or stated
        self._share = _share(self.kind)
        self._knee: Curve | None = None
        if knee is not None:
            self._knee = knee.on(self.at(best.best.point))
        tested = self.fit.specimens.stress * self._share
        self.amplitudes_tested = float(tested.min()), float(tested.max())
        self.curve = self.at(best.best.point)

    def at(self, point: Floats) -> Curve:
        """For other values of the fit's parameters."""
        median, m, _ = self.best.likelihood.line(point)
        line = Curve(self.best.likelihood.stress * self._share, median, m)
        if self._knee is None:
            return line
        amplitude = self._knee.amplitude
        return Curve(amplitude, 1 / float(line.kernel("cycle_damage", amplitude)), m, self._knee.second_slope)
