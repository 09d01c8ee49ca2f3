"""The laws of life as frozen `scipy.stats` distributions, accurate in the tails."""

import math
from collections.abc import Callable
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from symfat.analysis.arguments import warn_of_other_indexes
from symfat.analysis.expectations import ByQuantiles
from symfat.analysis.laws import Law
from symfat.errors import InputError
from symfat.generated import first_passage, two_stage_fracture
from symfat.generated import sn_life as sn_kernels

__all__ = ["first_passage_time", "sn_life", "two_stage_life"]

_STEPS_PER_QUARTILE = 12
# Below this coefficient of variation, a variance from raw moments would lose over two digits.
_NARROW = 0.1


class _Life(ByQuantiles):
    """Each of SciPy's hooks is the kernel of the same name, after `prefix`."""

    module: Any = None
    prefix: ClassVar[str] = ""

    def _kernel(self, kind: str, *arguments: Any) -> Any:
        return getattr(self.module, self.prefix + kind)(*arguments)

    def _argcheck(self, *parameters: Any) -> Any:
        return ~np.isnan(self._kernel("sf", 1.0, *parameters))

    def _pdf(self, *arguments: Any) -> Any:
        return self._kernel("pdf", *arguments)

    def _logpdf(self, *arguments: Any) -> Any:
        return self._kernel("logpdf", *arguments)

    def _cdf(self, *arguments: Any) -> Any:
        return self._kernel("cdf", *arguments)

    def _logcdf(self, *arguments: Any) -> Any:
        return self._kernel("logcdf", *arguments)

    def _sf(self, *arguments: Any) -> Any:
        return self._kernel("sf", *arguments)

    def _logsf(self, *arguments: Any) -> Any:
        return self._kernel("logsf", *arguments)

    def _ppf(self, *arguments: Any) -> Any:
        return self._kernel("ppf", *arguments)

    def _isf(self, *arguments: Any) -> Any:
        return self._kernel("isf", *arguments)

    def _munp(self, order: int, *parameters: Any) -> Any:
        return np.vectorize(lambda *one: self._expectation(lambda x: order * np.log(x), one))(*parameters)

    def _expectation(self, log_of: Callable[[Any], Any], parameters: tuple[float, ...]) -> float:
        """The trapezoid rule in log life, where the integrand is smooth and the rule converges geometrically."""
        median = float(self._ppf(0.5, *parameters))
        step = math.log(self._isf(0.25, *parameters) / median) / _STEPS_PER_QUARTILE
        low = math.log(max(self._ppf(1e-30, *parameters) / median, 1e-40))
        high = math.log(min(self._isf(1e-280, *parameters) / median, 1e280 / median))
        step = min(step, 0.1)
        lives = median * np.exp(step * np.arange(math.floor(low / step), math.ceil(high / step) + 1))
        with np.errstate(divide="ignore", over="ignore"):
            return step * math.fsum(np.exp(log_of(lives) + self._logpdf(lives, *parameters) + np.log(lives)))


class _SnLife(_Life):
    module = sn_kernels

    def _munp(self, order: int, *parameters: Any) -> Any:
        return self._kernel("moment", order, *parameters)

    def _mean_and_variance(self, *parameters: Any) -> tuple[Any, Any]:
        return self._munp(1, *parameters), np.vectorize(self._variance)(*parameters)

    def _variance(self, *parameters: float) -> float:
        mean, second = (float(self._munp(order, *parameters)) for order in (1, 2))
        if math.isinf(second) or second > mean**2 * (1 + _NARROW**2) or self._cdf(mean * 1e-30, *parameters) > 1e-20:
            return second if math.isinf(second) else second - mean**2
        return self._expectation(lambda x: 2 * np.log(np.abs(x - mean)), parameters)


class _Lognormal(_SnLife):
    prefix = "lognormal_"


class _Weibull(_SnLife):
    prefix = "weibull_"


class _Loglogistic(_SnLife):
    prefix = "loglogistic_"


class _Normal(_SnLife):
    """It has an atom at zero life, where SciPy would take the distribution function to be 0."""

    prefix = "normal_"
    _munp = _Life._munp

    def _with_atom(self, kind: str, x: Any, arguments: tuple[Any, ...], keywords: dict[str, Any]) -> Any:
        parameters, location, scale = self._parse_args(*arguments, **keywords)
        return self._kernel(kind, (np.asarray(x) - location) / scale, *parameters)

    def cdf(self, x: Any, *arguments: Any, **keywords: Any) -> Any:
        return self._with_atom("cdf", x, arguments, keywords)

    def logcdf(self, x: Any, *arguments: Any, **keywords: Any) -> Any:
        return self._with_atom("logcdf", x, arguments, keywords)

    def sf(self, x: Any, *arguments: Any, **keywords: Any) -> Any:
        return self._with_atom("sf", x, arguments, keywords)

    def logsf(self, x: Any, *arguments: Any, **keywords: Any) -> Any:
        return self._with_atom("logsf", x, arguments, keywords)


class _TwoStage(_Life):
    module = two_stage_fracture
    prefix = "life_"

    def _get_support(self, *parameters: Any) -> tuple[Any, float]:
        _, _, _, t0, _, _, _, growth, _ = parameters
        return t0 + growth, math.inf

    def _excess(self, order: int, parameters: tuple[Any, ...]) -> Any:
        return self._kernel("excess_moment", order, *parameters[:7], parameters[8]) if order else 1.0

    def _munp(self, order: int, *parameters: Any) -> Any:
        least, order = self._get_support(*parameters)[0], int(order)
        with np.errstate(invalid="ignore"):
            total = sum(
                math.comb(order, k) * least ** (order - k) * self._excess(k, parameters) for k in range(order + 1)
            )
        return np.where(np.isinf(self._kernel("mean", *parameters)), math.inf, total)

    def _from_zero(self, *parameters: float) -> tuple[float, ...]:
        stress, s0, sc, t0, tc, alpha, beta, _, ratio = parameters
        return stress, s0, sc, 0.0, tc - t0, alpha, beta, 0.0, ratio

    def _mean_and_variance(self, *parameters: Any) -> tuple[Any, Any]:
        first, second = self._excess(1, parameters), self._excess(2, parameters)
        variance = second - np.where(np.isinf(first), 0.0, first) ** 2
        return self._kernel("mean", *parameters), variance


class _FirstPassage(_Life):
    module = first_passage

    def _mean_and_variance(self, *parameters: Any) -> tuple[Any, Any]:
        distance, drift, diffusion = parameters
        return first_passage.mean(distance, drift), first_passage.variance(distance, drift, diffusion)

    def _ppf(self, *arguments: Any) -> Any:
        return self._quantile(arguments[0], 1 - np.asarray(arguments[0]), arguments[1:])

    def _isf(self, *arguments: Any) -> Any:
        return self._quantile(1 - np.asarray(arguments[0]), arguments[0], arguments[1:])

    def _quantile(self, below: Any, above: Any, parameters: tuple[Any, ...]) -> Any:
        """Bisection over the doubles themselves, in whichever tail is the smaller, so it cannot miss."""
        below, above, *parameters_each = np.broadcast_arrays(below, above, *parameters)
        result = np.empty(below.shape)
        for side, kernel, direction, wanted in (
            (below <= above, first_passage.logcdf, 1, below),
            (below > above, first_passage.logsf, -1, above),
        ):
            own, target = [values[side] for values in parameters_each], np.log(wanted[side])
            low, high = np.zeros(target.shape, np.int64), np.full(target.shape, np.float64(np.inf).view(np.int64))
            while np.any(high - low > 1):
                middle = low + (high - low) // 2
                early = direction * kernel(middle.view(np.float64), *own) < direction * target
                low, high = np.where(early, middle, low), np.where(early, high, middle)
            result[side] = high.view(np.float64)
        return result


def _frozen(family: type[_Life], name: str, **parameters: ArrayLike) -> Any:
    if any(map(np.ma.is_masked, parameters.values())):
        raise InputError("A distribution cannot keep the mask of its parameters. Call the kernels, which do.")
    warn_of_other_indexes(*parameters.values())
    generic = family(a=0.0, name=name, shapes=", ".join(parameters))
    values = [np.asarray(value, np.float64)[()] for value in parameters.values()]
    generic._argcheck(*values)  # The kernel raises, and names the argument, where SciPy would return NaN.
    return generic(*values)


def sn_life(law: str, median: ArrayLike, m: ArrayLike, shape: ArrayLike) -> Any:
    """Life in cycles under one of Grinchenko's laws: "normal", "lognormal", "weibull" or "loglogistic"."""
    families = {"normal": _Normal, "lognormal": _Lognormal, "weibull": _Weibull, "loglogistic": _Loglogistic}
    return _frozen(families[Law(law, sn_kernels).name], f"{law}_life", median=median, m=m, shape=shape)


def two_stage_life(
    stress: ArrayLike,
    s0: ArrayLike,
    sc: ArrayLike,
    t0: ArrayLike,
    tc: ArrayLike,
    alpha: ArrayLike,
    beta: ArrayLike,
    growth: ArrayLike,
    volume_ratio: ArrayLike = 1.0,
) -> Any:
    """Bolotin's life: a Weibull incubation, then the time of `growth`."""
    return _frozen(
        _TwoStage,
        "two_stage_life",
        stress=stress,
        s0=s0,
        sc=sc,
        t0=t0,
        tc=tc,
        alpha=alpha,
        beta=beta,
        growth=growth,
        volume_ratio=volume_ratio,
    )


def first_passage_time(distance: ArrayLike, drift: ArrayLike, diffusion: ArrayLike) -> Any:
    """Smolsky's time to fracture, which is inverse Gaussian."""
    return _frozen(_FirstPassage, "first_passage_time", distance=distance, drift=drift, diffusion=diffusion)
