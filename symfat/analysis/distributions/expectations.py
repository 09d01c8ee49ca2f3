"""SciPy's generic methods, done so that they hold at any scale.

SciPy integrates over the life itself, and steps over a law whose lives are near a million. These integrate over the
normal score of the quantile, in which every law has the same width.
"""

import itertools
import math
from collections.abc import Callable
from functools import wraps
from typing import Any, NoReturn

import numpy as np
from scipy import integrate, special, stats

from symfat.errors import InputError

# The scores at which the range is cut. Beyond the last, a probability is no longer a double.
_CUTS = (-37.0, -16.0, -8.0, -3.0, 0.0, 3.0, 8.0, 16.0, 37.0)
_TOLERANCE = 1e-10
_NEGLIGIBLE_ATOM = 1e-12


def _keeping_masks(method: Callable[..., Any]) -> Callable[..., Any]:
    @wraps(method)
    def kept(self: Any, x: Any, *arguments: Any, **keywords: Any) -> Any:
        if not np.ma.isMaskedArray(x):
            return method(self, x, *arguments, **keywords)
        result = method(self, np.where(np.ma.getmaskarray(x), np.nan, x), *arguments, **keywords)
        return np.ma.masked_array(result, np.broadcast_to(np.ma.getmaskarray(x), np.shape(result)).copy())

    return kept


class ByQuantiles(stats.rv_continuous):  # type: ignore[misc]
    def __init_subclass__(cls) -> None:
        for name in ("pdf", "logpdf", "cdf", "logcdf", "sf", "logsf", "ppf", "isf"):
            setattr(cls, name, _keeping_masks(getattr(cls, name)))

    def _mean_and_variance(self, *parameters: Any) -> tuple[Any, Any]:
        raise NotImplementedError

    def _from_zero(self, *parameters: float) -> tuple[float, ...]:
        """Those of the same law, shifted so that its support begins at 0 and no digits go into the shift."""
        return parameters

    def _mean_of(
        self,
        function: Callable[[float], float],
        parameters: tuple[float, ...],
        low: float = -math.inf,
        high: float = math.inf,
    ) -> float:
        """Between two normal scores."""

        def term(score: float) -> float:
            with np.errstate(all="ignore"):
                life = (self._ppf if score < 0 else self._isf)(special.ndtr(-abs(score)), *parameters)
                return float(function(float(life)) * np.exp(-score * score / 2)) / math.sqrt(2 * math.pi)

        def is_usable(score: float) -> bool:
            try:
                return math.isfinite(term(score))
            except (ArithmeticError, ValueError):
                return False

        low, high = max(low, _CUTS[0]), min(high, _CUTS[-1])
        cuts = [low, *(cut for cut in _CUTS if low < cut < high), high] if low < high else []
        cuts = [cut for cut in cuts if abs(cut) < 8 or is_usable(cut)]
        size = math.fsum(abs(term(cut + 0.1)) for cut in cuts[:-1] if cut + 0.1 < high)
        pieces = [
            integrate.quad(term, a, b, epsabs=size * _TOLERANCE, epsrel=_TOLERANCE, limit=200, full_output=True)[:2]
            for a, b in itertools.pairwise(cuts)
        ]
        # An end that was not asked for must have nothing left beyond it.
        left_out = sum(
            abs(term(end)) for end in cuts[:1] + cuts[-1:] if abs(end) == _CUTS[-1] or end not in (low, high)
        )
        error = math.fsum(error for _, error in pieces) + left_out
        if not error <= 1e-7 * (size + math.fsum(abs(value) for value, _ in pieces)):
            raise InputError(
                "This expectation is infinite, or its quadrature does not settle. Bound it with lb= and ub=."
            )
        return math.fsum(value for value, _ in pieces)

    def expect(
        self,
        func: Callable[[float], float] | None = None,
        args: tuple[Any, ...] = (),
        loc: float = 0,
        scale: float = 1,
        lb: float | None = None,
        ub: float | None = None,
        conditional: bool = False,
        **quadrature: Any,
    ) -> float:
        """As SciPy's, with an atom at zero life counted. Its options for `quad` are not needed."""
        if any(np.ndim(parameter) for parameter in args):
            raise InputError("expect() takes one distribution at a time. Give it scalar parameters.")
        if func is None and lb is None and ub is None:
            return float(self.mean(*args, loc=loc, scale=scale))

        def score(life: float) -> float:
            below, above = (float(tail((life - loc) / scale, *args)) for tail in (self.cdf, self.sf))
            return float(special.ndtri(below) if below < above else -special.ndtri(above))

        low = -math.inf if lb is None or lb <= loc else score(lb)
        high = math.inf if ub is None else score(ub)
        sign, (low, high) = (1 if low <= high else -1), sorted((low, high))
        total = self._mean_of(lambda life: (func or float)(loc + scale * life), args, low, high)
        mass = special.ndtr(high) - special.ndtr(low) if low < 0 else special.ndtr(-low) - special.ndtr(-high)
        return float(total / mass if conditional else sign * total)

    def _entropy(self, *parameters: float) -> float:
        parameters = self._from_zero(*parameters)
        atom = float(self._cdf(0.0, *parameters))
        if atom > _NEGLIGIBLE_ATOM:
            raise InputError(f"This law has an atom of {atom:.3g} at zero life, so it has no differential entropy.")
        low = float(special.ndtri(max(2 * atom, 1e-40)))
        return -self._mean_of(lambda life: self._logpdf(life, *parameters), parameters, low)

    def _stats(self, *parameters: Any, moments: str = "mv") -> tuple[Any, ...]:
        skewness, kurtosis = (
            np.vectorize(self._standard_moment)(order, *parameters) if letter in moments else None
            for order, letter in ((3, "s"), (4, "k"))
        )
        return *self._mean_and_variance(*parameters), skewness, None if kurtosis is None else kurtosis - 3

    def _standard_moment(self, order: int, *parameters: float) -> float:
        """About the mean, since raw moments cancel in a narrow law."""
        parameters = self._from_zero(*parameters)
        mean, variance = map(float, self._mean_and_variance(*parameters))
        if not math.isfinite(variance) or math.isinf(self._munp(order, *parameters)):
            return math.inf if math.isfinite(variance) else math.nan
        return self._mean_of(lambda life: np.float64((life - mean) / math.sqrt(variance)) ** order, parameters)

    def fit(self, data: Any, *args: Any, **keywords: Any) -> NoReturn:
        raise InputError(
            "Lives at one stress cannot fix all of this law's parameters. Use symfat.analysis.fit for S-N data, or "
            "symfat.analysis.fit_first_passage."
        )
