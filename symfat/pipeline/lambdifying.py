"""`symfat.lambdify`: from a formula to a checked kernel, in one line."""

import re
import shutil
import tempfile
import weakref
from collections.abc import Callable
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import sympy as sp

from symfat.codegen.stable import stable_form
from symfat.codegen.targets import source_files
from symfat.errors import InputError, VerificationError, unknown
from symfat.files import write_generated
from symfat.pipeline.checking import check_generated
from symfat.pipeline.expressions import KERNEL, Ranges, derivation_of, symbols_in
from symfat.reference.checking import Score
from symfat.reference.naive import in_sympy_terms
from symfat.runtime import load
from symfat.symbolic import Derivation
from symfat.symbolic.formulas import formulas_of
from symfat.symbolic.precision import in_turn

_POINTS = 200
_TARGETS = ("auto", "c", "numpy")


class _Built:
    """One derivation's kernel, generated into a folder that lasts as long as this does."""

    def __init__(self, paper: Derivation, target: str) -> None:
        try:
            self.formula = formulas_of(paper)[KERNEL]
            self.files = self._files(paper, target)
        except InputError as refusal:
            raise InputError(
                re.sub(rf".*the kernel {KERNEL} (cannot be made. It )?", "The formula ", str(refusal))
            ) from None
        folder = Path(tempfile.mkdtemp(prefix="symfat-"))
        weakref.finalize(self, shutil.rmtree, folder, ignore_errors=True)
        write_generated({folder / path: text for path, text in self.files.items()})
        kernels = load(folder / f"{paper.name}.py", target)
        self.target, self.kernel = kernels.target, getattr(kernels, KERNEL)

    @staticmethod
    def _files(paper: Derivation, target: str) -> dict[Any, str]:
        try:
            return source_files(paper, ["numpy"] if target == "numpy" else ["numpy", "c"])
        except InputError:
            if target != "auto":
                raise
            return source_files(paper, ["numpy"])

    @cached_property
    def score(self) -> Score:
        return check_generated(self.formula, "", {self.target: self.kernel}, _POINTS, 0, False)[0]


class CheckedKernel:
    """Call it as the formula's function. Beyond the ranges that were checked, it bounds its own error."""

    def __init__(self, built: _Built, for_anywhere: Callable[[], _Built], symbols: list[sp.Symbol]) -> None:
        self._built, self._for_anywhere = built, for_anywhere
        formula, form = built.formula, stable_form(built.formula)
        self.target: str = built.target
        with sp.evaluate(False):
            self.stable_form: sp.Expr = form.expression.xreplace(dict(zip(formula.symbols, symbols, strict=True)))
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
    def _anywhere(self) -> _Built:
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
        result = self._anywhere.kernel(*values) if np.all(beyond) or any(map(np.ma.isMaskedArray, values)) else None
        if result is None:
            beyond, *columns = np.broadcast_arrays(beyond, *arrays)
            result = np.empty(beyond.shape)
            for part, built in ((beyond, self._anywhere), (~beyond, self._built)):
                result[part] = built.kernel(*(column[part] for column in columns))
        return result

    def __repr__(self) -> str:
        formula = self._built.formula
        slow = "" if self.slow_share is None else f", {self.slow_share:.0%} on the slow path"
        arguments = ", ".join(argument.keyword for argument in formula.arguments)
        return (
            f"<kernel of ({arguments}): {formula.in_keywords(stable_form(formula).expression)}; score "
            f"{self.score:.2g} on "
            f"{self.target}{slow}>"
        )


def _numeric(end: sp.Expr, plain: dict[sp.Symbol, sp.Symbol]) -> Any:
    return sp.lambdify(list(plain.values()), in_sympy_terms(end).xreplace(plain), ["scipy", "numpy"])


@in_turn
def lambdify(arguments: Any, expression: Any, over: Ranges | None = None, target: str = "auto") -> CheckedKernel:
    """An accurate function for a SymPy `expression` of `arguments`, checked `over` their ranges.

    Raises `VerificationError` if no form of it passes the check.
    """
    if target not in _TARGETS:
        raise unknown("target", target, _TARGETS)

    @in_turn
    def for_anywhere() -> _Built:
        return _Built(derivation_of(arguments, expression, over, anywhere=True), target)

    built = _Built(derivation_of(arguments, expression, over), target)
    built = built if built.score.ok else for_anywhere()
    if not built.score.ok:
        where = ", ".join(f"{name} = {value!r}" for name, value in built.score.inputs.items())
        raise VerificationError(
            f"The formula fails its check: {built.score.problem}. The worst input is {where or 'none'}."
        )
    return CheckedKernel(built, for_anywhere, symbols_in(arguments))
