"""The laws of life as frozen `scipy.stats` distributions, accurate in the tails."""

import math
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from symfat.analysis.arguments import warn_of_other_indexes
from symfat.analysis.distributions.expectations import ByQuantiles
from symfat.analysis.fitting.laws import Law
from symfat.errors import InputError
from symfat.generated import first_passage, two_stage_fracture
from symfat.generated import sn_life as sn_kernels

__all__ = ["first_passage_time", "sn_life", "two_stage_life"]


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
        return self._kernel("moment", order, *parameters)


class _SnLife(_Life):
    module = sn_kernels

    def _mean_and_variance(self, *parameters: Any) -> tuple[Any, Any]:
        mean = self._munp(1, *parameters)
        return mean, (mean * self._kernel("life_variation", *parameters[1:])) ** 2


class _Lognormal(_SnLife):
    prefix = "lognormal_"


class _Weibull(_SnLife):
    prefix = "weibull_"


class _Loglogistic(_SnLife):
    prefix = "loglogistic_"


class _Normal(_SnLife):
    """It has an atom at zero life, where SciPy would take the distribution function to be 0."""

    prefix = "normal_"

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
