"""The choice among a kernel's forms: by measured error, and then by cost."""

import itertools
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np
import sympy as sp
from numpy.typing import NDArray
from sympy import Expr

from symfat.codegen.lowering import Graph
from symfat.codegen.simulation import simulated
from symfat.codegen.stable import passes
from symfat.codegen.stable.forms import StableForm
from symfat.codegen.stable.measuring import GOOD, Bench, can_be_made, cost
from symfat.codegen.stable.mechanisms import Variant, variants
from symfat.codegen.stable.shapes import Signs, either, size_of
from symfat.formulas import Formula
from symfat.formulas.ranges import widest_ranges
from symfat.prover.algebra.decide import is_zero
from symfat.symbolic.functions import besseli_scaled, besselk_scaled, beta_i, gamma_p, gamma_q
from symfat.symbolic.relations import distinct

_FIRST_POINTS, _MORE_POINTS, _LAST_POINTS = 50, 150, 400
# A first score below this needs no more points.
_COMFORTABLE = 1.6
# The sizes of all the variants that one search may finish. Unlike seconds, they are alike on every machine.
_MOST_WORK = 2500
_ROUNDS, _DEPTH, _MOST_VARIANTS = 3, 3, 14


def chosen(formula: Formula) -> StableForm:
    """A form that is good at every sampled point, or else the one that the safety net flags least."""
    return _searched(formula, lambda search: replace(search.least_flagged(), guarded=True))


def least_lossy(formula: Formula) -> StableForm:
    """For a function inside a solver, which has no safety net."""
    return _searched(formula, _Search.least_lossy)


def _searched(formula: Formula, otherwise: Callable[["_Search"], StableForm]) -> StableForm:
    usual, bench = passes.usual_form(formula), Bench(formula, passes.accurate(formula))
    if not can_be_made(formula, usual):
        return usual
    score = bench.examine(usual, _FIRST_POINTS)
    if _COMFORTABLE < score <= GOOD:
        score = bench.examine(usual, _MORE_POINTS)
    if score <= GOOD and _has_a_higher_function(usual):
        # Such a function soon leaves the range of a double beyond the checked ranges, and costs more than scaling.
        scaled = replace(usual, scaled=True)
        return scaled if bench.has_points() and not bench.losses(scaled).any() else usual
    if score <= GOOD:
        return _plain_if_as_good(formula, usual) if bench.has_points() else usual
    search = _Search(formula, bench, usual)
    for _ in range(_ROUNDS):
        if (best := search.flawless()) is None:
            break
        if bench.examine(best, _LAST_POINTS) <= GOOD:
            return best
    return otherwise(search)


def _has_a_higher_function(form: StableForm) -> bool:
    return bool(form.expression.has(gamma_p, gamma_q, beta_i, besseli_scaled, besselk_scaled))


def _plain_if_as_good(formula: Formula, usual: StableForm) -> StableForm:
    """A kernel takes input beyond its checked ranges, so a rewrite is dropped only if it buys nothing there either."""
    plain = passes.plain_form(formula)
    if formula.by_hand is not None or formula.base or not can_be_made(formula, plain):
        return usual
    if plain.expression == usual.expression or cost(formula, plain) >= cost(formula, usual):
        return usual
    if _has_a_higher_function(plain):
        # Its references take minutes at absurd orders.
        return usual
    anywhere = replace(formula, ranges=widest_ranges({a.symbol: a.quantity for a in formula.arguments}))
    holds = all(
        Bench(where, passes.accurate(formula)).examine(plain, _FIRST_POINTS * count) <= GOOD
        for count in (1, 4)
        for where in (anywhere, formula)
    )
    return plain if holds else usual


@dataclass(frozen=True)
class _Scored:
    form: StableForm
    losses: NDArray[np.int64]
    source: Variant

    @property
    def loss(self) -> int:
        return int(self.losses.sum())


class _Search:
    """Greedy: each step takes the variant of the formula that loses least."""

    def __init__(self, formula: Formula, bench: Bench, usual: StableForm) -> None:
        self._bench, self._usual, self._source = bench, usual, passes.source_of(formula)
        self._formula = replace(formula, interior=distinct((*formula.interior, *passes.where_it_is_real(formula))))
        self._scored: list[_Scored] = []
        self._finished: dict[Expr, list[StableForm]] = {}

    def _score(self, source: Variant) -> _Scored:
        """The best of its forms. The others are kept, for regimes."""
        if source.expression not in self._finished:
            self._finished[source.expression] = [
                replace(form, identities=(*source.identities, *form.identities))
                for form in passes.forms_of(self._formula, source.expression)
            ]
        forms = [self._usual] * (not self._scored) + self._finished[source.expression]
        found = [
            _Scored(f, self._bench.losses(f), source) for f in dict.fromkeys(forms) if can_be_made(self._formula, f)
        ]
        self._scored += found
        return min(found, key=self._merit)

    def _merit(self, scored: _Scored) -> tuple[int, int]:
        return scored.loss, cost(self._formula, scored.form)

    def flawless(self) -> StableForm | None:
        """A form that is good at every point so far."""
        self._scored = []
        best = self._score(self._source)
        for _ in range(_DEPTH):
            if best.loss == 0:
                break
            proposed = itertools.islice(variants(best.source, Signs(self._formula.interior)), _MOST_VARIANTS)
            found = best
            for variant in filter(self._is_equal, filter(self._is_affordable, proposed)):
                found = min(found, self._score(variant), key=self._merit)
                if found.loss == 0 and not found.form.scaled:
                    break
            if found.loss >= best.loss:
                break
            best = found
        return best.form if best.loss == 0 else next(self._regimes(), None)

    def _is_affordable(self, variant: Variant) -> bool:
        return sum(map(size_of, {variant.expression, *self._finished})) <= _MOST_WORK

    def _is_equal(self, variant: Variant) -> bool:
        interior = self._formula.interior
        return all(is_zero(new - old, interior) for old, new in variant.to_prove)

    def _regimes(self) -> Iterator[StableForm]:
        """Two forms that are each good on one side of a border."""
        for test in _borders(self._formula.derived, self._formula.symbols):
            side = simulated(Graph(self._formula.symbols)(test), self._bench.columns)
            halves = [[s for s in self._scored if not s.losses[part].any()] for part in (side, ~side)]
            if all(halves):
                then, otherwise = (min(half, key=lambda s: cost(self._formula, s.form)).form for half in halves)
                identities = (*then.identities, *otherwise.identities, "one form on each side of a border")
                form = StableForm(
                    either(test, then.expression, otherwise.expression), identities, then.scaled or otherwise.scaled
                )
                if not self._bench.losses(form).any():
                    yield form

    def least_lossy(self) -> StableForm:
        return min(self._scored, key=self._merit).form

    def least_flagged(self) -> StableForm:
        if not self._scored and self._bench.has_points():
            self._score(self._source)
        plain = sorted((s for s in self._scored if not s.form.scaled), key=self._merit)
        forms = [
            *list(dict.fromkeys(scored.form for scored in plain))[:3],
            self._usual,
            StableForm(self._source.expression, self._source.identities),
        ]
        forms = [form for form in dict.fromkeys(forms) if can_be_made(self._formula, form)]
        return min(forms, key=self._bench.flagged) if self._bench.has_points() else self._usual


def _borders(expression: Expr, symbols: tuple[sp.Symbol, ...]) -> Iterator[Expr]:
    inner = {part for call in expression.atoms(sp.Function) if not call.has(sp.Piecewise) for part in call.args}
    simple = (part for part in inner if part.free_symbols and not part.atoms(sp.Function))
    quantities = list(dict.fromkeys((*symbols, *sorted(simple, key=sp.default_sort_key))))[:8]
    tests = (test for q in quantities for test in (q > 0, sp.Abs(q) > 1, q > 1, sp.Abs(q) > sp.S.Half, q > 8))
    yield from (test for test in tests if isinstance(test, sp.Rel))
