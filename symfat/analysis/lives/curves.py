"""The S-N curve of a life: as given, or fitted to specimens."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from symfat.analysis.arguments import Floats, require_between
from symfat.analysis.fitting.curve_fit import Bounded
from symfat.analysis.fitting.law_fit import LawFit
from symfat.analysis.fitting.sn import SnFit, fit
from symfat.analysis.fitting.specimens import Specimens
from symfat.analysis.lives.rates import Curve
from symfat.analysis.lives.results import reciprocal
from symfat.analysis.lives.stresses import StressKind
from symfat.analysis.tables.specimens import read_specimens
from symfat.errors import InputError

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


def given_curve(limit: float, slope: float | None, base_cycles: float, kind: StressKind, knee: Knee | None) -> Curve:
    if slope is None:
        raise InputError("--limit needs --slope m, for N = base (limit / amplitude)^m.")
    if knee is not None and knee.cycles < base_cycles:
        raise InputError(
            f"The knee, at {knee.cycles:g} cycles, comes before the base, at {base_cycles:g}, so the limit could be on "
            f"either slope. Give the limit on the first slope with its --base-cycles, such as {knee.cycles:g}."
        )
    amplitude = require_between("The limit", limit) * kind.to_amplitude
    line = Curve(amplitude, require_between("The base", base_cycles), require_between("The slope", slope, 0, _STEEPEST))
    return line if knee is None else knee.on(line)


class FittedCurve:
    """The curves of the best law, in amplitudes. A weaker part's curve is lower, with its knee at the same life."""

    def __init__(self, source: Any, kind: str | None, ratio: float | None, knee: Knee | None, **options: Any) -> None:
        specimens = source if isinstance(source, Specimens) else read_specimens(source)
        self.kind = StressKind.of_specimens(specimens, kind, ratio)
        self.amplitudes = specimens.stress * self.kind.to_amplitude
        # Maxima at several ratios have no one factor, so their amplitudes are fitted.
        if self.kind.ratio is not None:
            specimens = replace(specimens, stress=self.amplitudes)
        self._share = self.kind.to_amplitude if self.kind.ratio is None else 1.0
        # A life has no use for the fit's endurance limit, so that is not extrapolated.
        self.fit: SnFit = fit(specimens, target="numpy", base_cycles=float(specimens.cycles.max()), **options)
        best = self.fit.fits[0]
        assert isinstance(best, LawFit)
        best.require_usable()
        self.best, self._knee = best, knee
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
