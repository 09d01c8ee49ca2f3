"""`symfat.lambdify`: from a formula to a checked kernel, in one line."""

import math
import shutil
import tempfile
import weakref
from collections.abc import Callable
from functools import cache, cached_property, partial
from pathlib import Path
from typing import Any

import numpy as np
import sympy as sp

from symfat.codegen.stable import stable_form
from symfat.codegen.stable.parts import needs_parts
from symfat.codegen.targets import buildable, routine_for, source_files
from symfat.errors import VerificationError, unknown
from symfat.files import write_generated
from symfat.formulas import Formula
from symfat.numeric.precision import in_turn
from symfat.pipeline.checking import check_generated
from symfat.pipeline.expressions import KERNEL, Ranges, derivation_of, exact, formula_in, in_plain_words, symbols_in
from symfat.reference.checking import Score
from symfat.reference.naive import in_sympy_terms
from symfat.reference.sampling import Domain
from symfat.reference.scoring import BAR
from symfat.reference.values import reference_value
from symfat.runtime import load
from symfat.symbolic import Derivation
from symfat.symbolic.functions import pcfd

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
    """A formula's function, with what was found in building it. Call it by position or by keyword."""

    # As in a loaded kernel, each has a call of its own, which for plain numbers runs no Python.
    __slots__ = ("__call__", "__dict__", "__weakref__")
    __call__: Callable[..., Any]

    def __init__(self, built: _Built, call: Callable[..., Any], request: tuple[Any, ...]) -> None:
        self._built, self._request = built, request
        symbols = symbols_in(request[0])
        formula, form = built.formula, stable_form(built.formula)
        self.target: str = built.target
        with sp.evaluate(False):
            self.stable_form: sp.Expr = form.renamed(dict(zip(formula.symbols, symbols, strict=True))).written_out
        self.rewrites: tuple[str, ...] = form.rewrites
        self.score: float = built.score.score
        self.slow_share: float | None = built.score.slow_share
        self.assurance: str = built.kernel.assurance
        self.code: str = next(
            text for path, text in built.files.items() if path.suffix == {"c": ".c"}.get(self.target, ".py")
        )
        self.__signature__ = built.kernel.__signature__
        self.__name__ = KERNEL
        self.__call__ = call

    @property
    def ufunc(self) -> np.ufunc:
        raise AttributeError("A result of lambdify has no ufunc. Kernels from symfat.load have one.")

    def __reduce__(self) -> tuple[Any, ...]:
        return lambdify, self._request

    def __repr__(self) -> str:
        formula = self._built.formula
        slow = f", {self.slow_share:.0%} on the slow path" if self.slow_share else ""
        arguments = ", ".join(argument.keyword for argument in formula.arguments)
        return (
            f"<kernel of ({arguments}): {formula.in_keywords(stable_form(formula).written_out)}; {self.assurance}, "
            f"score {self.score:.2g} on {self.target}{slow}>"
        )


class _WithinRanges:
    """The call of an integral, sum or root, which has no safety net: its kernel inside the ranges, `beyond` outside."""

    def __init__(self, built: _Built, beyond: Callable[..., Any]) -> None:
        self._kernel, self._beyond = built.kernel, beyond
        formula = built.formula
        plain = {symbol: sp.Symbol(f"a{place}") for place, symbol in enumerate(formula.symbols)}
        self._ends = [
            [float(end) if end.is_number else _numeric(end, plain) for end in (ends[0], ends[-1])]
            for ends in map(formula.ranges.__getitem__, formula.symbols)
        ]

    def __call__(self, /, *values: Any, **keywords: Any) -> Any:
        if keywords or len(values) != len(self._ends):
            values = self._kernel.__signature__.bind(*values, **keywords).args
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
            return self._kernel(*values)
        if np.all(beyond) or any(map(np.ma.isMaskedArray, values)):
            return self._beyond(*values)
        beyond, *columns = np.broadcast_arrays(beyond, *arrays)
        result = np.empty(beyond.shape)
        for part, kernel in ((beyond, self._beyond), (~beyond, self._kernel)):
            result[part] = kernel(*(column[part] for column in columns))
        return result


def _numeric(end: sp.Expr, plain: dict[sp.Symbol, sp.Symbol]) -> Any:
    return sp.lambdify(list(plain.values()), in_sympy_terms(end).xreplace(plain), ["scipy", "numpy"])


@in_turn
def lambdify(
    arguments: Any, expression: Any, over: Ranges | None = None, target: str = "auto", solve_for: Any = None
) -> CheckedKernel:
    """Make an accurate function of a SymPy expression, and check it.

    Parameters
    ----------
    arguments
        A symbol, or several in the order in which the function takes them.
    expression
        The formula; with `solve_for`, an equation.
    over
        For any argument, the range (low, high) over which to check the function and to make it fast.
    target
        "c", "numpy", or "auto", which is C if it can be built.
    solve_for
        The symbol in which the function is the equation's root.

    Returns
    -------
    CheckedKernel
        The function. A closed form is accurate beyond its ranges too, under the safety net.

    Raises
    ------
    InputError
        If the formula or a range cannot be used.
    VerificationError
        If the function fails its check.
    """
    if target not in _TARGETS:
        raise unknown("target", target, _TARGETS)
    request = (arguments, expression, over, target, solve_for)
    paper = partial(derivation_of, arguments, expression, over, solve_for=solve_for)

    @cache
    def for_anywhere() -> Formula:
        return formula_in(paper(anywhere=True))

    if solve_for is not None or exact(expression, "The formula").has(sp.Integral, sp.Sum, pcfd):
        narrow = paper()
        if needs_parts(formula_in(narrow)) or needs_parts(for_anywhere()):
            built = _passing(_Built(narrow, target))
            return CheckedKernel(built, _WithinRanges(built, partial(_from_references, for_anywhere)), request)
    built = _passing(_Built(paper(anywhere=True, guarded=True), target))
    return CheckedKernel(built, built.kernel.__call__, request)


def _passing(built: _Built) -> _Built:
    score = built.score
    if score.ok:
        return built
    sentences = [f"The formula fails its check: {score.problem}."]
    if score.score > BAR:
        where = ", ".join(f"{name} = {value!r}" for name, value in score.inputs.items())
        sentences.append(
            f"The worst input is {where}, where the exact value is {score.reference} and the score {score.score:.2g}."
        )
    raise VerificationError(" ".join(sentences))


@in_turn
def _from_references(for_anywhere: Callable[[], Formula], *values: Any) -> Any:
    """An integral, sum or root has no running bound, so beyond its checked ranges it is computed as a reference is."""
    formula = for_anywhere()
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
