"""What any fitted S-N curve offers."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import astuple, dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from symfat.analysis.arguments import Floats, require_between, warn_of_other_indexes
from symfat.errors import InputError

Interval = tuple[float, float]


@dataclass(frozen=True)
class Bounded:
    """An estimate, and its one-sided lower confidence bound. Each is a float or an array."""

    value: Any
    lower_bound: Any


def _over_arrays(one: Callable[[float, float], Bounded], *arguments: Any) -> Bounded:
    warn_of_other_indexes(*arguments)
    try:
        first, second = np.broadcast_arrays(*(np.asarray(argument, np.float64) for argument in arguments))
    except (TypeError, ValueError) as error:
        raise InputError(f"Give numbers, or arrays whose shapes broadcast: {error}") from None
    is_masked = any(np.ma.isMaskedArray(argument) for argument in arguments)
    if first.ndim == 0 and not is_masked:
        return one(float(first), float(second))
    mask = (
        np.ma.getmaskarray(arguments[0]) | np.ma.getmaskarray(arguments[1])
        if is_masked
        else np.zeros(first.shape, bool)
    )
    values = np.full((2, *first.shape), np.nan)
    for place in (place for place in np.ndindex(first.shape) if not mask[place]):
        values[:, *place] = astuple(one(float(first[place]), float(second[place])))
    return Bounded(*(np.ma.masked_array(part, mask) if is_masked else part for part in values))


class CurveFit(ABC):
    """`m` is negative if life rises with stress. Such a fit, or one not `converged`, has no intervals or quantiles."""

    law: str
    m: float
    shape: float
    log_likelihood: float
    converged: bool
    parameter_count: int

    def __repr__(self) -> str:
        return f"<{self.law} fit: m={self.m:.6g}, shape={self.shape:.6g}, converged={self.converged}>"

    @property
    def aic(self) -> float:
        return 2 * self.parameter_count - 2 * self.log_likelihood

    @property
    def usable(self) -> bool:
        return self.converged and self.m > 0

    def require_usable(self) -> None:
        if not self.usable:
            cause = "life rises with stress" if self.converged else "it has not converged"
            raise InputError(
                f"The {self.law} fit predicts nothing, because {cause}. Check the data, or try another law."
            )

    def median(self, stress: ArrayLike) -> Any:
        """Median life at a stress."""
        self.require_usable()
        return self.curve(0.5, stress)

    def life(self, probability: ArrayLike, stress: ArrayLike) -> Bounded:
        """The cycles within which that fraction fails at `stress`. Arrays broadcast."""
        self.require_usable()
        return _over_arrays(
            lambda p, s: self._life(_probability(p), require_between("The stress", s)), probability, stress
        )

    def stress(self, probability: ArrayLike, cycles: ArrayLike) -> Bounded:
        """The stress at which that fraction fails within `cycles`. Arrays broadcast."""
        self.require_usable()
        return _over_arrays(
            lambda p, n: self._stress(_probability(p), require_between("The number of cycles", n)), probability, cycles
        )

    def more_figures(self) -> dict[str, Any]:
        """For JSON, beyond those of every fit."""
        return {}

    @property
    @abstractmethod
    def endurance_limit(self) -> float: ...

    @property
    @abstractmethod
    def variation(self) -> float: ...

    @cached_property
    def wald_intervals(self) -> dict[str, Interval]:
        """Two-sided, symmetric in the logarithm."""
        return self._intervals(by_profile=False) if self.usable else {}

    @cached_property
    def profile_intervals(self) -> dict[str, Interval]:
        """Two-sided. They follow the likelihood's real shape, and are the ones to quote."""
        return self._intervals(by_profile=True) if self.usable else {}

    @abstractmethod
    def curve(self, probability: float, stress: ArrayLike) -> Any:
        """The quantile of life, with no bound."""

    @abstractmethod
    def log_survival(self, cycles: Floats, stress: Floats) -> Floats: ...

    @abstractmethod
    def _intervals(self, by_profile: bool) -> dict[str, Interval]: ...

    @abstractmethod
    def _life(self, probability: float, stress: float) -> Bounded: ...

    @abstractmethod
    def _stress(self, probability: float, cycles: float) -> Bounded: ...


def _probability(value: float) -> float:
    return require_between("The probability", value, 0, 1)
