"""What `lambdify` returns."""

import inspect
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any

import mpmath
import numpy as np
import sympy as sp

from symfat.pipeline.expressions import Wanted
from symfat.pipeline.lambdifying.building import Built, Checked, Loaded
from symfat.pipeline.lambdifying.domains import require_domain
from symfat.pipeline.lambdifying.doubles import InDoubles
from symfat.pipeline.lambdifying.entries import InMpmath
from symfat.pipeline.lambdifying.labels import aligned, is_labelled
from symfat.pipeline.lambdifying.parts import is_plain
from symfat.pipeline.lambdifying.requests import Interface, Request
from symfat.pipeline.lambdifying.results import ENTRY, Layout, numpy_array, scipy_array, sympy_array
from symfat.pipeline.lambdifying.truths import Truth
from symfat.runtime.ufuncs import pickle_as

# From the weakest.
_ASSURANCES = ("sampled", "guarded", "bounded", "certified")
# A value that is rounded from a ball is within half a unit of the last place.
_SCORE_OF_A_BALL = 0.5


class CheckedKernel:
    """A formula's function, with what was found in building it. Call it by position or by keyword."""

    # As in a loaded kernel, each has a call of its own, which for plain numbers runs no Python.
    __slots__ = ("__call__", "__dict__", "__weakref__")
    __call__: Callable[..., Any]

    def __init__(self, request: Request, interface: Interface, loaded: Loaded | None, recipe: tuple[Any, ...]) -> None:
        """Without `loaded` code, every value comes from ball arithmetic. `recipe` is the pickle."""
        self._request, self._interface, self._recipe = request, interface, recipe
        if loaded is None:
            loaded = Loaded(Built((), (None,) * len(request.entries), {}, "arb"), request)
        self._loaded, self._built = loaded, loaded.built
        kernels = self._built.kernels
        self.target: str = self._built.target
        self.rewrites: tuple[str, ...] = tuple(dict.fromkeys(r for k in kernels for r in k.form.rewrites))
        self.score: float = max(self._scores(), default=0.0)
        self.slow_share: float | None = max(
            (k.score.slow_share for k in kernels if k.score.slow_share is not None), default=None
        )
        self.assurance: str = min((k.assurance for k in loaded.kernels), key=_ASSURANCES.index, default="certified")
        suffix = ".c" if self.target == "c" else ".py"
        self.code: str = next((text for path, text in self._built.files.items() if path.suffix == suffix), "")
        self.__name__ = "formula"
        self._is_one_kernel = (
            interface.layout == ENTRY and bool(kernels) and len(kernels[0].places) == len(request.symbols)
        ) and not (interface.truths or request.data or kernels[0].is_open or self._built.imaginary)
        is_direct = self._is_one_kernel and interface.arguments.is_flat
        self.__signature__ = loaded.kernels[0].__signature__ if is_direct else interface.arguments.signature
        self.__call__ = _caller(request, interface, loaded, self.__signature__)
        if is_direct:
            self.__call__ = loaded.with_fast_numbers(self.__call__)

    def _each(self) -> list[Checked | None]:
        """Each entry's kernel. For a complex entry, it is that of the real part."""
        numbers = self._built.numbers[: len(self._request.entries)]
        return [None if number is None else self._built.kernels[number] for number in numbers]

    def _imaginary_parts(self) -> dict[int, Checked]:
        numbers = self._built.numbers[len(self._request.entries) :]
        pairs = zip(self._built.imaginary, numbers, strict=True)
        return {place: self._built.kernels[number] for place, number in pairs if number is not None}

    def _scores(self) -> list[float]:
        scores = [
            kernel.score.score if kernel else 0.0 if is_plain(wanted) else _SCORE_OF_A_BALL
            for kernel, wanted in zip(self._each(), self._request.entries, strict=True)
        ]
        for place, kernel in self._imaginary_parts().items():
            scores[place] = max(scores[place], kernel.score.score)
        return scores

    @property
    def scores(self) -> Any:
        """Each entry's score, in the shape of a result. For a dict, it is a list with the keys' before the values'."""
        layout = self._interface.layout
        return self._scores() if _has_a_dict(layout) else layout.filled(iter(self._scores()), numpy_array)

    @cached_property
    def stable_form(self) -> Any:
        """What is computed, in the caller's own symbols and in the shape of a result."""
        originals = {own: old for old, own in self._interface.arguments.stand_ins.items() if own.is_Symbol}
        symbols = [originals.get(symbol, symbol) for symbol in self._request.symbols]

        def form_of(kernel: Checked) -> sp.Expr:
            if kernel.formula.data:
                return kernel.form.written_out
            names = dict(zip(kernel.formula.symbols, (symbols[place] for place in kernel.places), strict=True))
            with sp.evaluate(False):
                return kernel.form.renamed(names).written_out

        def as_given(wanted: Wanted) -> sp.Expr:
            formula = sp.Derivative(wanted.expression, *wanted.variables) if wanted.variables else wanted.expression
            return formula.xreplace(originals)

        pairs = zip(self._each(), self._request.entries, strict=True)
        forms = [form_of(kernel) if kernel else as_given(wanted) for kernel, wanted in pairs]
        for place, kernel in self._imaginary_parts().items():
            forms[place] += sp.I * form_of(kernel)
        return self._interface.layout.filled(iter(forms), sympy_array)

    @cached_property
    def ufunc(self) -> np.ufunc:
        """The function as a NumPy ufunc. It takes the flat arguments by position, and gives NaN outside the domain."""
        if cause := self._why_no_ufunc():
            raise AttributeError(f"This function has no ufunc, since {cause}. Call the function itself.")
        ufunc: np.ufunc = self._loaded.kernels[0].ufunc
        pickle_as(ufunc, (getattr, (self, "ufunc")))
        return ufunc

    def _why_no_ufunc(self) -> str | None:
        request, kernels = self._request, self._built.kernels
        causes = {
            "it has several results": self._interface.layout != ENTRY,
            "its result is a truth": self._interface.truths,
            "it takes indexed data": request.data,
            "it takes no argument": not request.symbols,
            "it is computed in ball arithmetic, and a ufunc is made of C code": not kernels,
            "it is an integral, a sum or a root": any(kernel.is_open for kernel in kernels),
            "its result is complex": self._built.imaginary,
            "it has too many arguments": not self._is_one_kernel,
            "it is on the NumPy target, and a ufunc is made of C code": self.target != "c",
        }
        return next((cause for cause, applies in causes.items() if applies), None)

    def __reduce__(self) -> tuple[Any, ...]:
        return self._recipe

    def __repr__(self) -> str:
        slow = f", {self.slow_share:.0%} on the slow path" if self.slow_share else ""
        if self._interface.layout != ENTRY:
            what = f"{len(self._request.entries)} results"
        elif (kernel := self._each()[0]) and not self._built.imaginary:
            what = kernel.formula.in_keywords(kernel.form.written_out)
        else:
            what = str(self.stable_form)
        return (
            f"<kernel of ({', '.join(self.__signature__.parameters)}): {what}; {self.assurance}, "
            f"score {self.score:.2g} on {self.target}{slow}>"
        )


def _has_a_dict(layout: Layout) -> bool:
    return layout.kind == "dict" or any(map(_has_a_dict, layout.parts))


def _mpmath_array(layout: Layout, values: Sequence[Any]) -> Any:
    array = np.array(values, object).reshape(layout.detail)
    return array if layout.kind == "array" else mpmath.matrix(array.tolist())


def _caller(request: Request, interface: Interface, loaded: Loaded, signature: inspect.Signature) -> Callable[..., Any]:
    """The function of the caller's own arguments."""
    flat, count, together = interface.arguments.flat, len(signature.parameters), loaded.together
    truths = {place: Truth(request, truth) for place, truth in interface.truths.items()}
    if interface.library == "mpmath":
        on_anything, untested = _in_mpmath(InMpmath(request), interface, truths), []
    else:
        entries = InDoubles(request, loaded)
        on_anything, untested = _in_doubles(entries, interface, truths), entries.untested
    if together is None or interface.truths or loaded.built.imaginary:

        def call(*values: Any, **keywords: Any) -> Any:
            if keywords or len(values) != count:
                values = signature.bind(*values, **keywords).args
            return on_anything(flat(values))

        return call

    pack, shaped = interface.arguments.packed, _shaper(interface)
    results, at_a_point = together.results, together.at_a_point

    def call_together(*values: Any, **keywords: Any) -> Any:
        if keywords or len(values) != count:
            values = signature.bind(*values, **keywords).args
        packed = pack(values)
        if untested and packed is not None:
            numbers = memoryview(packed).cast("d")
            for place, symbol in untested:
                require_domain(symbol, numbers[place])
        if packed is None or at_a_point(packed, out := results()):
            return on_anything(flat(values))
        return shaped(out)

    return call_together


def _shaper(interface: Interface) -> Callable[[Any], Any]:
    """What makes a result of a C array of its entries."""
    layout = interface.layout
    if layout.kind in ("matrix", "array"):
        shape, new, double = layout.detail, np.ndarray, np.dtype(float)
        return lambda out: new(shape, double, out)
    if layout.kind == "list" and all(part == ENTRY for part in layout.parts):
        return lambda out: out[:]
    make_array = scipy_array if interface.library == "scipy" else numpy_array
    return lambda out: layout.filled(iter(out[:]), make_array)


def _in_doubles(entries: InDoubles, interface: Interface, truths: dict[int, Truth]) -> Callable[[Sequence[Any]], Any]:
    is_cmath = interface.library == "cmath"
    make_array = scipy_array if interface.library == "scipy" else numpy_array

    def compute(values: Sequence[Any]) -> Any:
        labelled = None
        if any(map(is_labelled, values)):
            values, labelled = aligned(values)
        results = entries(values, is_cmath)
        for place, truth in truths.items():
            results[place] = truth.on_arrays(results[place], values)
        return interface.layout.filled(iter(results) if labelled is None else map(labelled, results), make_array)

    return compute


def _in_mpmath(entries: InMpmath, interface: Interface, truths: dict[int, Truth]) -> Callable[[Sequence[Any]], Any]:
    def compute(values: Sequence[Any]) -> Any:
        results = entries(values)
        for place, truth in truths.items():
            results[place] = truth.at_a_point(results[place], values)
        return interface.layout.filled(iter(results), _mpmath_array)

    return compute
