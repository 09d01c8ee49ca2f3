"""From a request to generated code that has passed its check, and from that code to functions."""

import tempfile
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, partial
from pathlib import Path, PurePath
from typing import Any

import sympy as sp

from symfat import store
from symfat.codegen.c.together import together_source
from symfat.codegen.modules import Module
from symfat.codegen.stable import StableForm, find_stable_forms, stable_form
from symfat.codegen.targets import files_of, routine_for
from symfat.errors import InputError, VerificationError
from symfat.files import write_generated
from symfat.formulas import Formula, formula_of
from symfat.numeric.arithmetic import NoValue
from symfat.parallel import map_over_cores
from symfat.pipeline.checking import check_generated
from symfat.pipeline.expressions import MOST_ARGUMENTS, Wanted, in_plain_words
from symfat.pipeline.lambdifying.certified import Certified
from symfat.pipeline.lambdifying.open_forms import WithinRanges, from_references
from symfat.pipeline.lambdifying.parts import derivation_for, formula_for_anywhere, is_open, with_code
from symfat.pipeline.lambdifying.requests import Request
from symfat.reference.checking import Score
from symfat.reference.scoring import BAR
from symfat.runtime import load
from symfat.runtime.compiler import installed_compilers
from symfat.runtime.together import Together

_POINTS = 200
# All the kernels of one call share this many budgets for seeking a fast form. Any form is accurate under the net.
_SEARCHES = 1.25
_FEWEST_TO_SHARE = 6


@dataclass(frozen=True)
class Checked:
    """One kernel, with what was found in making and checking it. It takes the request's symbols at `places`."""

    formula: Formula
    places: tuple[int, ...]
    form: StableForm
    score: Score
    is_open: bool


@dataclass(frozen=True)
class Built:
    """A request's code. `numbers` has the place in `kernels` of each entry, or None for one that needs or has none.

    After the entries, it has the imaginary part of each entry whose place is in `imaginary`.
    """

    kernels: tuple[Checked, ...]
    numbers: tuple[int | None, ...]
    files: dict[PurePath, str]
    target: str
    imaginary: tuple[int, ...] = ()


def _build(request: Request) -> Built:
    entries, own_numbers = with_code(request)
    imaginary = tuple(place for place, own in enumerate(own_numbers) if len(own) == 2)
    numbers = (*(own[0] if own else None for own in own_numbers), *(own_numbers[place][1] for place in imaginary))
    if not entries:
        derivation_for(request, [])  # It refuses ranges that make no sense.
        return Built((), numbers, {}, "arb")
    open_ones = {wanted.expression for wanted in entries if is_open(request, Wanted(wanted.expression))}

    def is_closed(expression: sp.Expr) -> bool:
        return expression not in open_ones

    written = derivation_for(request, entries, anywhere=is_closed, guarded=is_closed)
    paper, places = written.paper, [written.places[wanted] for wanted in entries]
    with in_plain_words():
        share = min(1.0, _SEARCHES / len(entries))
        formulas = [replace(formula_of(paper, written.names[wanted]), search_share=share) for wanted in entries]
        find_stable_forms(formulas)
        has_c = request.target == "c" or (request.target == "auto" and all(map(_is_in_c, formulas)))
        targets = ("numpy", "c") if has_c else ("numpy",)
        routines = [routine_for(formula, targets) for formula in formulas]
        files = files_of(Module(paper, routines), targets)
    if has_c and len(numbers) > 1 and not open_ones and not request.data:
        results = [
            (routines[number], places[number]) if number is not None else _plain_result(request.entries[row], request)
            for row, number in enumerate(numbers)
        ]
        files[PurePath("c", f"{paper.name}.c")] += together_source(paper.name, len(request.symbols), results)
    module, together = _loaded(files, request.target, len(request.symbols), len(numbers))

    def score_of(number: int) -> Score:
        formula, kernel = formulas[number], getattr(module, formulas[number].name)
        computed = together.alone(numbers.index(number), places[number], kernel) if together else kernel
        return check_generated(formula, "", {module.target: computed}, _POINTS, 0, False)[0]

    scores = list(map_over_cores(score_of, range(len(entries)), fewest_to_share=_FEWEST_TO_SHARE))
    for wanted, score in zip(entries, scores, strict=True):
        _require_passing(score, "The formula" if len(request.entries) == 1 else f"The result {wanted}")
    kernels = (
        Checked(formula, own, stable_form(formula), score, wanted.expression in open_ones)
        for formula, own, score, wanted in zip(formulas, places, scores, entries, strict=True)
    )
    return Built(tuple(kernels), numbers, files, module.target, imaginary)


def _is_in_c(formula: Formula) -> bool:
    try:
        routine_for(formula, ("numpy", "c"))
    except InputError:
        return False
    return len(formula.arguments) <= MOST_ARGUMENTS


def _plain_result(wanted: Wanted, request: Request) -> int | float:
    """The place of an argument, or a constant. It is NaN for an entry that C leaves to Python."""
    formula = wanted.expression
    if formula.is_Symbol:
        return request.symbols.index(formula)
    return formula.p / formula.q if formula.is_Rational and abs(formula) < 1e300 else _constant(formula)


def _constant(formula: sp.Expr) -> float:
    if not formula.is_number or formula.has(sp.I, sp.oo, -sp.oo, sp.nan, sp.Integral, sp.Sum):
        return float("nan")
    value = Certified(formula, (), as_in_c=False).double(())
    return value.real if value.imag == 0 else float("nan")


def _require_passing(score: Score, subject: str) -> None:
    if score.ok:
        return
    sentences = [f"{subject} fails its check: {score.problem}."]
    if score.score > BAR:
        where = ", ".join(f"{name} = {value!r}" for name, value in score.inputs.items())
        sentences.append(
            f"The worst input is {where}, where the exact value is {score.reference} and the score {score.score:.2g}."
        )
    raise VerificationError(" ".join(sentences))


def _built_or_refused(request: Request) -> Built:
    try:
        return _build(request)
    except NoValue as lack:
        raise InputError(f"symfat has no reference values for this formula: {lack}.") from None


def _is_as_asked(built: Built) -> bool:
    """False if NumPy stood in because a compiler failed, which it may not do next time."""
    has_c = any(path.suffix == ".c" for path in built.files)
    return not (has_c and built.target == "numpy" and installed_compilers())


BUILDS = store.Kind("lambdified formula", _built_or_refused, Request.key, is_kept=_is_as_asked)


def _loaded(files: dict[PurePath, str], target: str, arity: int, count: int) -> tuple[Any, Together | None]:
    """The module's kernels, and the function for all entries at once if it has one."""
    with tempfile.TemporaryDirectory(prefix="symfat-") as folder:
        write_generated({Path(folder, path): text for path, text in files.items()})
        path = next(path for path in files if path.suffix == ".py")
        module = load(Path(folder, path), target)
    return module, Together.found_in(module, path.stem, arity, count)


def _kernels_formula_for_anywhere(request: Request, number: int) -> Formula:
    return formula_for_anywhere(request, with_code(request)[0][number])[0]


class Loaded:
    """Built code, ready to call: each of its `kernels`, the `functions` that call them, and all of them `together`."""

    def __init__(self, built: Built, request: Request) -> None:
        self.built, self.together = built, None
        self.kernels: list[Any] = []
        self.functions: list[Callable[..., Any]] = []
        if built.files:
            # On the target that was scored, and on no other.
            module, self.together = _loaded(built.files, built.target, len(request.symbols), len(built.numbers))
        for number, checked in enumerate(built.kernels):
            self.kernels.append(kernel := getattr(module, checked.formula.name))
            if checked.is_open:
                anywhere = cache(partial(_kernels_formula_for_anywhere, request, number))
                kernel = WithinRanges(checked.formula, kernel, partial(from_references, anywhere))
            self.functions.append(kernel)
        self._fast: Callable[..., Any] | None = None

    def with_fast_numbers(self, call: Callable[..., Any]) -> Callable[..., Any]:
        """The call of a lone kernel, with plain numbers served in C. C keeps it for good, so it is made only once."""
        if self._fast is None:
            self._fast = self.kernels[0].before(call)
        return self._fast
