"""The geometry factor Y in K = Y stress sqrt(pi l): a constant, a table, or the secant formula."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from symfat.analysis.arguments import Floats, column, require_between
from symfat.errors import InputError
from symfat.generated import spectral_damage


@dataclass(frozen=True)
class Piecewise:
    """Linear between its `sizes`. A constant has no sizes."""

    sizes: Floats
    factors: Floats
    description: str

    @property
    def span(self) -> tuple[float, float]:
        return (float(self.sizes[0]), float(self.sizes[-1])) if len(self.sizes) else (0.0, math.inf)

    def at(self, size: Any) -> Any:
        return (
            np.interp(size, self.sizes, self.factors) if len(self.sizes) else np.full(np.shape(size), self.factors[0])
        )

    def distance(self, start: float, end: float, n: float) -> float:
        ends = np.array([start, *self.sizes[(self.sizes > start) & (self.sizes < end)], end])
        factors = self.at(ends)
        return float(np.sum(spectral_damage.crack_distance(ends[1:], ends[:-1], factors[1:], factors[:-1], n)))


@dataclass(frozen=True)
class Secant:
    width: float
    sizes = np.empty(0)

    @property
    def description(self) -> str:
        return f"the secant formula, for a centre crack of twice that size in a plate {self.width:g} wide"

    @property
    def span(self) -> tuple[float, float]:
        return 0.0, self.width / 2 * (1 - 1e-12)

    def at(self, size: Any) -> Any:
        return spectral_damage.secant_factor(size, self.width)

    def distance(self, start: float, end: float, n: float) -> float:
        return float(spectral_damage.secant_distance(end, start, self.width, n))


Geometry = Piecewise | Secant


def geometry_of(geometry: Any, width: float | None) -> Geometry:
    """`geometry` is a number, or the sizes and the factors of a table."""
    if width is not None:
        if geometry is not None:
            raise InputError("Give one of --geometry, --geometry-table and --width, which asks for the secant formula.")
        return Secant(require_between("The width", width))
    if geometry is None or np.isscalar(geometry):
        factor = 1.0 if geometry is None else require_between("The geometry factor", _number(geometry))
        remark = " (the default, for a centre crack in a wide plate)" * (geometry is None)
        return Piecewise(np.empty(0), np.array([factor]), f"{factor:g}{remark}")
    if len(geometry) != 2:
        raise InputError("A table of geometry factors is a pair: the sizes, and the factors.")
    sizes = column("sizes", geometry[0])
    factors = column("factors", geometry[1], positive=True, like=sizes)
    if len(sizes) < 2 or sizes[0] < 0 or np.any(np.diff(sizes) <= 0):
        raise InputError("A table of geometry factors needs at least two crack sizes, each above the one before.")
    return Piecewise(
        sizes, factors, f"a table of {len(sizes)} sizes from {sizes[0]:g} to {sizes[-1]:g}, linear between"
    )


def _number(geometry: Any) -> float:
    if isinstance(geometry, str):
        raise InputError("geometry is a number, or a pair of sizes and factors. For the secant formula, give width.")
    return float(geometry)
