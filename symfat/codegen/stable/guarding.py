"""The form of a kernel that carries the safety net. Every form is then right, so the fastest is taken."""

import itertools
import random
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np
import sympy as sp

from symfat.codegen import net
from symfat.codegen.lowering import Graph, Node
from symfat.codegen.scheduling import operands_first
from symfat.codegen.simulation import simulated
from symfat.codegen.stable import passes
from symfat.codegen.stable.forms import StableForm
from symfat.codegen.stable.measuring import can_be_made
from symfat.codegen.stable.mechanisms import Variant, variants
from symfat.codegen.stable.shapes import Signs
from symfat.deadline import OutOfWork, allowance
from symfat.formulas import Formula
from symfat.prover.algebra.decide import is_proved, is_zero
from symfat.reference.sampling import Domain, Values
from symfat.symbolic.relations import Relation, distinct

# The budget of one search in Python calls, which take about a microsecond each.
MOST_CALLS = 2_500_000
_POINTS = 128
_ORDINARY = sp.S(30)
_DEPTH, _MOST_VARIANTS = 2, 8
# Costs, where an addition's is 1.
_COSTS = {"Abs": 1, "/": 4, "sqrt": 5, "floor": 1, "exp": 15, "expm1": 20, "log": 20, "log1p": 25, "hypot": 15}
_OTHER_CALL, _MOVING, _HIGHER_PRECISION = 50, 5, 4000
# A search for other forms is worth its time if the later tiers add more than this share to the first one's time.
_MUCH = 0.25


def fastest_under_the_net(formula: Formula, most_calls: int = MOST_CALLS) -> StableForm:
    """The form with the least expected time a point. A search that reaches its budget takes the best so far."""
    candidates = _Candidates(formula)
    with suppress(OutOfWork), allowance(round(most_calls * formula.search_share)):
        candidates.search()
    return candidates.best


class _Candidates:
    """Rewrites may rest on the signs that the checked ranges give. The plain form then serves beyond those."""

    def __init__(self, formula: Formula) -> None:
        self._formula = formula
        self._narrow, self._assumed = formula, tuple[Relation, ...]()
        self._assume(_signs_in_the_ranges(formula))
        self._needs_the_plain_form = bool(self._assumed)
        self._source = passes.source_of(self._narrow)
        self._plain = passes.plain_form(formula)
        self._columns = [np.array(column) for column in zip(*_likely_points(formula), strict=True)]
        self._times: dict[sp.Expr, float] = {}
        self._least_time, self._overhead = np.inf, np.inf
        self.best = replace(self._plain, guarded=True)
        self._try(StableForm(self._source.expression, self._source.identities))

    def _assume(self, conditions: Iterable[Relation]) -> None:
        """Let the rewrites rest on these. The kernel then tests them."""
        self._assumed += tuple(each for each in conditions if not is_proved(each, self._narrow.interior))
        self._narrow = replace(self._formula, interior=distinct((*self._formula.interior, *self._assumed)))

    def search(self) -> None:
        self._try(passes.usual_form(self._narrow))
        self._try_its_forms(source := self._source, with_series=True)
        if self._overhead > _MUCH and (real := list(passes.where_it_is_real(self._narrow))):
            self._assume(condition for condition in real if not condition.left.has(sp.Function))
            self._try_its_forms(source, with_series=True)
        for _ in range(_DEPTH):
            if self._overhead <= _MUCH or (better := self._best_variant(source)) is None:
                break
            self._try_its_forms(source := better, with_series=True)

    def _best_variant(self, source: Variant) -> Variant | None:
        """The fastest of its variants. A series takes long to bound, so they are compared without."""
        interior, found = self._narrow.interior, None
        least = self._try_its_forms(source, with_series=False)
        for variant in itertools.islice(variants(source, Signs(interior)), _MOST_VARIANTS):
            is_equal = all(is_zero(new - old, interior) for old, new in variant.to_prove)
            if is_equal and (time := self._try_its_forms(variant, with_series=False)) < least:
                found, least = variant, time
                if self._overhead <= _MUCH:
                    break
        return found

    def _try_its_forms(self, variant: Variant, with_series: bool) -> float:
        """The least of their times."""
        forms = passes.forms_of(self._narrow, variant.expression, with_series)
        return min(self._try(replace(f, identities=(*variant.identities, *f.identities), scaled=False)) for f in forms)

    def _try(self, form: StableForm) -> float:
        """Keep the form if it is the fastest so far, and return its time."""
        formula = self._formula
        if form.expression in self._times or not can_be_made(formula, form):
            return self._times.get(form.expression, np.inf)
        graph = Graph(formula.symbols)
        value = graph(form.expression)
        if self._assumed and form.expression != self._plain.expression:
            value = (form := replace(form, only_where=self._assumed)).lowered(graph)
            if self._needs_the_plain_form and can_be_made(formula, self._plain):
                form = replace(form, elsewhere=self._plain.expression)
        is_guarded = bool(form.only_where) or not net.is_bounded(graph, value)
        time, overhead = self._measured(graph, value) if is_guarded else (0.0, 0.0)
        if time < self._least_time:
            self.best, self._least_time, self._overhead = replace(form, guarded=is_guarded), time, overhead
        return self._times.setdefault(form.expression, time)

    def _measured(self, graph: Graph, value: Node) -> tuple[float, float]:
        """The expected cost of a point, and what the later tiers add to it as a share of the first one's."""
        costs, share, columns = [], 1.0, self._columns
        for tier in (net.within_its_bound, net.within_its_conditioning):
            node = tier(graph, value)
            costs.append(share * (_cost(node) + _MOVING * len(graph.arguments)))
            if share and columns:
                is_left = np.isnan(simulated(node, columns))
                share, columns = share * float(is_left.mean()), [column[is_left] for column in columns]
        later = costs[1] + share * _HIGHER_PRECISION
        return costs[0] + later, later / costs[0]


def _likely_points(formula: Formula) -> Iterator[Values]:
    """Half are spread over the ranges. The rest are at ordinary sizes, as most calls are even in a vast range."""
    generator, ordinary = random.Random(formula.name), dict(formula.ranges)
    for symbol, (low, *_, high) in formula.ranges.items():
        if low.is_number and high.is_number:
            least, most = max(low, 1 / _ORDINARY if low > 0 else -_ORDINARY), min(high, _ORDINARY)
            ordinary[symbol] = (least, most) if least < most else ordinary[symbol]
    for domain in (Domain(formula), Domain(replace(formula, ranges=ordinary))):
        drawn = (domain.values(tuple(generator.random() for _ in ordinary)) for _ in range(2 * _POINTS))
        yield from itertools.islice(filter(None, drawn), _POINTS // 2)


def _cost(value: Node) -> int:
    nodes = (node for node in operands_first([value]) if not node.is_leaf)
    return sum(_COSTS.get(n.detail, _OTHER_CALL) if n.op == "call" else _COSTS.get(n.op, 1) for n in nodes)


def _signs_in_the_ranges(formula: Formula) -> Iterator[Relation]:
    for symbol, (low, *_, high) in formula.ranges.items():
        if low.is_nonnegative or high.is_negative:
            yield Relation(symbol, "<" if high.is_negative else ">" if low.is_positive else ">=", sp.S.Zero)
        if low.is_positive and (1 - high).is_positive:
            yield Relation(symbol, "<", sp.S.One)
