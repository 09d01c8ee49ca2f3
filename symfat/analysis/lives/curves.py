"""The S-N curve of a life: as given, or fitted to specimens."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from symfat.analysis.arguments import Floats, require_between
from symfat.analysis.fitting.curve_fit import Bounded
from symfat.analysis.fitting.law_fit import LawFit
from symfat.analysis.fitting.sn import SnFit, fit
from symfat.analysis.lives.rates import Curve
from symfat.analysis.lives.results import reciprocal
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
    """The curves of the best law, in amplitudes. A weaker part's curve is lower, with its knee at the same life."""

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
        self._knee = knee
        tested = self.fit.specimens.stress * self._share
        self.amplitudes_tested = float(tested.min()), float(tested.max())
        self.curve = self.at(best.best.point)

    def at(self, point: Floats, factor: float = 1.0) -> Curve:
        """For those values of the fit's parameters, and a part that lasts `factor` times the median above any knee."""
        median, m, _ = self.best.likelihood.line(point)
        line = Curve(self.best.likelihood.stress * self._share, median * factor, m)
        return line if self._knee is None else self._knee.on(line)

    def design_life(self, damage_rate: Callable[[Curve], float], probability: float) -> Bounded:
        def life(point: Floats) -> float:
            factor = self.best.factor(point, probability)
            return reciprocal(damage_rate(self.at(point, factor))) if factor else 0.0

        return self.best.bounded(life, is_a_power=self._knee is None)

    def failure_probability(self, damage_rate: Callable[[Curve], float], time: float) -> float:
        from scipy import optimize

        def excess(log_factor: float) -> float:
            return math.log(time * damage_rate(self.at(self.best.best.point, math.exp(log_factor))))

        factor = time * damage_rate(self.curve)
        if self._knee is not None and 0 < factor < math.inf:
            # The factor lies between those that the two slopes would each give alone.
            ends = [math.log(factor) * ratio for ratio in (1, self.curve.slope / self._knee.second_slope)]
            factor = math.exp(optimize.brentq(excess, min(ends) - 0.01, max(ends) + 0.01, xtol=1e-13))
        return self.best.failing_share(factor)
