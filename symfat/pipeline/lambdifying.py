"""`symfat.lambdify`: from a formula to a checked kernel, in one line."""

import math
import shutil
import tempfile
import weakref
from collections.abc import Callable
from functools import cached_property, partial
from pathlib import Path
from typing import Any

import numpy as np
import sympy as sp

from symfat.codegen.stable import NoStableForm, stable_form
from symfat.codegen.stable.parts import needs_parts
from symfat.codegen.targets import buildable, routine_for, source_files
from symfat.errors import VerificationError, unknown
from symfat.files import write_generated
from symfat.formulas import Formula
from symfat.numeric.precision import in_turn
from symfat.pipeline.checking import check_generated
from symfat.pipeline.expressions import KERNEL, Ranges, derivation_of, formula_in, in_plain_words, symbols_in
from symfat.reference.checking import Score
from symfat.reference.naive import in_sympy_terms
from symfat.reference.sampling import Domain
from symfat.reference.scoring import BAR
from symfat.reference.values import reference_value
from symfat.runtime import load
from symfat.symbolic import Derivation

_POINTS = 200
_TARGETS = ("auto", "c", "numpy")


class _Built:
    """One derivation's kernel, generated into a folder that lasts as long as this does."""

    def __init__(self, paper: Derivation, target: str) -> None:
        self.formula = formula_in(paper)
        with in_plain_words():
            self.files = self._files(paper, target)
        folder = Path(tempfile.mkdtemp(prefix="symfat-"))
        weakref.finalize(self, shutil.rmtree, folder, ignore_errors=True)
        write_generated({folder / path: text for path, text in self.files.items()})
        kernels = load(folder / f"{paper.name}.py", target)
        self.target, self.kernel = kernels.target, getattr(kernels, KERNEL)

    def _files(self, paper: Derivation, target: str) -> dict[Any, str]:
        has_c = target == "c" or (target == "auto" and not buildable(paper, ["c"])[1])
        targets = ("numpy", "c") if has_c else ("numpy",)
        routine_for(self.formula, targets)
        return source_files(paper, targets)

    @cached_property
    def score(self) -> Score:
        return check_generated(self.formula, "", {self.target: self.kernel}, _POINTS, 0, False)[0]


class CheckedKernel:
    """Call it as the formula's function. Beyond the ranges that were checked, it bounds its own error."""

    def __init__(self, built: _Built, for_anywhere: Callable[[], Callable[..., Any]], request: tuple[Any, ...]) -> None:
        self._built, self._for_anywhere, self._request = built, for_anywhere, request
        symbols = symbols_in(request[0])
        formula, form = built.formula, stable_form(built.formula)
        self.target: str = built.target
        with sp.evaluate(False):
            self.stable_form: sp.Expr = form.written_out.xreplace(dict(zip(formula.symbols, symbols, strict=True)))
        self.rewrites: tuple[str, ...] = form.rewrites
        self.score: float = built.score.score
        self.slow_share: float | None = built.score.slow_share
        self.code: str = next(
            text for path, text in built.files.items() if path.suffix == {"c": ".c"}.get(self.target, ".py")
        )
        self.__signature__ = built.kernel.__signature__
        self.__name__ = KERNEL
        plain = {symbol: sp.Symbol(f"a{place}") for place, symbol in enumerate(formula.symbols)}
        self._ends = [
            [float(end) if end.is_number else _numeric(end, plain) for end in (ends[0], ends[-1])]
            for ends in map(formula.ranges.__getitem__, formula.symbols)
        ]

    @cached_property
    def _anywhere(self) -> Callable[..., Any]:
        return self._for_anywhere()

    def __call__(self, /, *values: Any, **keywords: Any) -> Any:
        if keywords or len(values) != len(self._ends):
            values = self.__signature__.bind(*values, **keywords).args
        beyond: Any = False
        with np.errstate(all="ignore"):
            arrays = [np.asarray(value) for value in values]
            for array, ends in zip(arrays, self._ends, strict=True):
                low, high = (end if isinstance(end, float) else end(*arrays) for end in ends)
                is_inside = (
                    array.size and np.ndim(low) == np.ndim(high) == 0 and low <= array.min() and array.max() <= high
                )
                beyond = beyond if is_inside else beyond | (array < low) | (array > high)
        if not np.any(beyond):
            return self._built.kernel(*values)
        result = self._anywhere(*values) if np.all(beyond) or any(map(np.ma.isMaskedArray, values)) else None
        if result is None:
            beyond, *columns = np.broadcast_arrays(beyond, *arrays)
            result = np.empty(beyond.shape)
            for part, kernel in ((beyond, self._anywhere), (~beyond, self._built.kernel)):
                result[part] = kernel(*(column[part] for column in columns))
        return result

    @property
    def ufunc(self) -> np.ufunc:
        raise AttributeError(
            "A result of lambdify has no ufunc, which could not tell when it leaves the checked ranges. Kernels from "
            "symfat.load have one."
        )

    def __reduce__(self) -> tuple[Any, ...]:
        return lambdify, self._request

    def __repr__(self) -> str:
        formula = self._built.formula
        slow = "" if self.slow_share is None else f", {self.slow_share:.0%} on the slow path"
        arguments = ", ".join(argument.keyword for argument in formula.arguments)
        return (
            f"<kernel of ({arguments}): {formula.in_keywords(stable_form(formula).written_out)}; score "
            f"{self.score:.2g} on "
            f"{self.target}{slow}>"
        )


def _numeric(end: sp.Expr, plain: dict[sp.Symbol, sp.Symbol]) -> Any:
    return sp.lambdify(list(plain.values()), in_sympy_terms(end).xreplace(plain), ["scipy", "numpy"])


@in_turn
def lambdify(
    arguments: Any, expression: Any, over: Ranges | None = None, target: str = "auto", solve_for: Any = None
) -> CheckedKernel:
    """An accurate function for a SymPy `expression` of `arguments`, checked `over` their ranges.

    With `solve_for`, the expression is an equation, and the function is its root in that symbol. Raises
    `VerificationError` if no form of it passes the check.
    """
    if target not in _TARGETS:
        raise unknown("target", target, _TARGETS)

    def paper(anywhere: bool, guarded: bool = True) -> Derivation:
        return derivation_of(arguments, expression, over, anywhere, solve_for, anywhere and guarded)

    @in_turn
    def for_anywhere() -> Callable[..., Any]:
        wide = formula_in(paper(anywhere=True, guarded=False))
        has_no_net = needs_parts(wide)
        return partial(_from_references, wide) if has_no_net else _Built(paper(anywhere=True), target).kernel

    try:
        built = _Built(paper(anywhere=False), target)
    except NoStableForm:
        built = _Built(paper(anywhere=True), target)
    if not (built.score.ok or needs_parts(built.formula) or built.formula.guarded):
        built = _Built(paper(anywhere=True), target)
    if not built.score.ok:
        where = ", ".join(f"{name} = {value!r}" for name, value in built.score.inputs.items())
        score = built.score
        worst = (
            f" The worst input is {where}, where the exact value is {score.reference} and the score {score.score:.2g}."
        )
        worst *= score.score > BAR
        raise VerificationError(f"The formula fails its check: {built.score.problem}.{worst}")
    return CheckedKernel(built, for_anywhere, (arguments, expression, over, target, solve_for))


@in_turn
def _from_references(formula: Formula, *values: Any) -> Any:
    """An integral, sum or root has no running bound, so beyond its checked ranges it is computed as a reference is."""
    domain = Domain(formula)

    def one(*point: float) -> float:
        where = ", ".join(f"{a.keyword} = {x!r}" for a, x in zip(formula.arguments, point, strict=True))
        if any(map(math.isnan, point)):
            return math.nan
        for rule in (rule for rule in formula.rules if domain.truth(rule, point) is False):
            raise ValueError(f"{where} is outside the domain: the rule is {formula.describe(rule)}")
        if math.isnan(value := float(reference_value(formula, point, 17).value)):
            raise ValueError(f"There is no trustworthy value at {where}")
        return value

    with np.errstate(all="ignore"):
        return np.vectorize(lambda *point: one(*map(float, point)), [np.float64])(*values)[()]
