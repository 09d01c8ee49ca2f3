"""`symfat.lambdify`: from a formula to a checked kernel, in one line."""

import math
import shutil
import tempfile
import weakref
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, cached_property, partial
from pathlib import Path, PurePath
from typing import Any

import numpy as np
import sympy as sp

from symfat import store
from symfat.codegen.stable import StableForm, stable_form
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
from symfat.runtime.compiler import toolchain
from symfat.symbolic import Derivation
from symfat.symbolic.functions import pcfd

_POINTS = 200
_TARGETS = ("auto", "c", "numpy")
_MOST_LOADED = 128


@dataclass(frozen=True)
class _Request:
    """The arguments of one call of `lambdify`."""

    arguments: Any
    expression: Any
    over: Ranges | None
    target: str
    solve_for: Any

    def derivation(self, anywhere: bool = False, guarded: bool = False) -> Derivation:
        return derivation_of(self.arguments, self.expression, self.over, anywhere, self.solve_for, guarded)

    def key(self) -> object:
        return store.digest(replace(self, arguments=symbols_in(self.arguments)), dummies_by_order=True), toolchain()


@dataclass(frozen=True)
class _Built:
    """A formula's code, with what was found in making and checking it. If it `is_open`, it has no safety net."""

    formula: Formula
    form: StableForm
    files: dict[PurePath, str]
    score: Score
    is_open: bool


class _Loaded:
    """Generated code, loaded from a folder that lasts as long as this does."""

    def __init__(self, files: dict[PurePath, str], target: str) -> None:
        folder = Path(tempfile.mkdtemp(prefix="symfat-"))
        weakref.finalize(self, shutil.rmtree, folder, ignore_errors=True)
        write_generated({folder / path: text for path, text in files.items()})
        kernels = load(folder / next(path for path in files if path.suffix == ".py"), target)
        self.target, self.kernel = kernels.target, getattr(kernels, KERNEL)


def _build(request: _Request) -> _Built:
    is_open = False
    takes_data = any(isinstance(argument, sp.IndexedBase) for argument in symbols_in(request.arguments))
    if request.solve_for is not None or (
        exact(request.expression, "The formula").has(sp.Integral, sp.Sum, pcfd) and not takes_data
    ):
        paper = request.derivation()
        is_open = needs_parts(formula_in(paper)) or needs_parts(formula_in(request.derivation(anywhere=True)))
    if not is_open:
        paper = request.derivation(anywhere=True, guarded=True)
    formula = formula_in(paper)
    with in_plain_words():
        has_c = request.target == "c" or (request.target == "auto" and not buildable(paper, ["c"])[1])
        targets = ("numpy", "c") if has_c else ("numpy",)
        routine_for(formula, targets)
        files = source_files(paper, targets)
    loaded = _Loaded(files, request.target)
    (score,) = check_generated(formula, "", {loaded.target: loaded.kernel}, _POINTS, 0, False)
    _require_passing(score)
    return _Built(formula, stable_form(formula), files, score, is_open)


_BUILDS = store.Kind("lambdified formula", _build, _Request.key)
# What this process has loaded, by its key in the store.
_LOADED: dict[str, tuple[_Built, _Loaded]] = {}


def _built_and_loaded(request: _Request) -> tuple[_Built, _Loaded]:
    key = store.key_of(request.key)
    if key in _LOADED:
        return _LOADED[key]
    built = _BUILDS.result(request)
    # On the target that was scored, and on no other.
    found = built, _Loaded(built.files, built.score.target)
    if key is not None:
        _LOADED[key] = found
        for oldest in list(_LOADED)[:-_MOST_LOADED]:
            del _LOADED[oldest]
    return found


class CheckedKernel:
    """A formula's function, with what was found in building it. Call it by position or by keyword."""

    # As in a loaded kernel, each has a call of its own, which for plain numbers runs no Python.
    __slots__ = ("__call__", "__dict__", "__weakref__")
    __call__: Callable[..., Any]

    def __init__(self, built: _Built, loaded: _Loaded, request: _Request) -> None:
        self._built, self._loaded, self._request = built, loaded, request
        self.target: str = loaded.target
        self.rewrites: tuple[str, ...] = built.form.rewrites
        self.score: float = built.score.score
        self.slow_share: float | None = built.score.slow_share
        self.assurance: str = loaded.kernel.assurance
        self.code: str = next(
            text for path, text in built.files.items() if path.suffix == {"c": ".c"}.get(self.target, ".py")
        )
        self.__signature__ = loaded.kernel.__signature__
        self.__name__ = KERNEL
        self.__call__ = loaded.kernel.__call__
        if built.is_open:
            for_anywhere = cache(lambda: formula_in(request.derivation(anywhere=True)))
            self.__call__ = _WithinRanges(built.formula, loaded.kernel, partial(_from_references, for_anywhere))

    @cached_property
    def stable_form(self) -> sp.Expr:
        """The expression that is computed, in the caller's own symbols."""
        symbols = dict(zip(self._built.formula.symbols, symbols_in(self._request.arguments), strict=True))
        if self._built.formula.data:
            return self._built.form.written_out
        with sp.evaluate(False):
            return self._built.form.renamed(symbols).written_out

    @property
    def ufunc(self) -> np.ufunc:
        raise AttributeError("A result of lambdify has no ufunc. Kernels from symfat.load have one.")

    def __reduce__(self) -> tuple[Any, ...]:
        return lambdify, tuple(vars(self._request).values())

    def __repr__(self) -> str:
        formula = self._built.formula
        slow = f", {self.slow_share:.0%} on the slow path" if self.slow_share else ""
        arguments = ", ".join(argument.keyword for argument in formula.arguments)
        return (
            f"<kernel of ({arguments}): {formula.in_keywords(self._built.form.written_out)}; {self.assurance}, "
            f"score {self.score:.2g} on {self.target}{slow}>"
        )


class _WithinRanges:
    """The call of an integral, sum or root, which has no safety net: its kernel inside the ranges, `beyond` outside."""

    def __init__(self, formula: Formula, kernel: Any, beyond: Callable[..., Any]) -> None:
        self._kernel, self._beyond = kernel, beyond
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
    request = _Request(arguments, expression, over, target, solve_for)
    return CheckedKernel(*_built_and_loaded(request), request)


def _require_passing(score: Score) -> None:
    if score.ok:
        return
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
