"""The rules, with their premises, that might justify a step that names none. The likeliest come first.

Nothing is judged here. A rule whose arguments would be a premise of their own is never proposed, unless an
assumption states the same.
"""

import itertools
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import sympy as sp
from sympy import Expr
from sympy.core.function import AppliedUndef

from symfat.symbolic import rules
from symfat.symbolic.derivation import Derivation
from symfat.symbolic.model import earlier_steps
from symfat.symbolic.quantities import calls_in, head_of, heads, is_name, own_slots
from symfat.symbolic.steps import Rule, Step

# How many other choices than the first may be made at once, in putting together the steps that give values.
_MOST_DEPARTURES = 2
_MOST_SETS = 24
_MOST_EQUATIONS = 6
_BEFORE_THE_LIST = 12

Steps = tuple[Step, ...]


def candidates(paper: Derivation, step: Step, without: Iterable[Step] = ()) -> Iterator[Rule]:
    """Rules over the earlier equations, or over those in the step's `using=`, apart from the steps `without`."""
    using = None if step.search is None else step.search.using
    pool = earlier_steps(step, paper.steps) if using is None else using
    left_out = set(without)
    usable = [
        other
        for other in dict.fromkeys(pool)
        if other.claim.op == "==" and not other.approximation and other.claim != step.claim and other not in left_out
    ]
    return _distinct(_Proposals(paper, step, usable, is_listed=using is not None).in_order())


def _distinct(items: Iterable[Any]) -> Iterator[Any]:
    seen = set()
    for item in items:
        if item not in seen:
            seen.add(item)
            yield item


def _in_turns(*sources: Iterable[Any]) -> Iterator[Any]:
    """The first of each source, then the second of each, and so on."""
    return (item for row in itertools.zip_longest(*sources) for item in row if item is not None)


def evaluating(step: Step, premises: Sequence[Step]) -> Rule:
    """The rule that puts the premises in, under the name that tells a reader what is done."""
    written = sp.Tuple(*(side for one in (step, *premises) for side in one.claim.sides))
    if step.claim.is_inequality:
        return rules.bounding(*premises)
    if written.has(sp.Limit):
        return rules.taking_limit(*premises)
    if written.has(sp.Integral) and not step.rhs.atoms(sp.Integral) >= written.atoms(sp.Integral):
        return rules.integrating(*premises)
    return rules.differentiating(*premises) if written.has(sp.Derivative) else rules.substituting(*premises)


class _Proposals:
    """The candidates for one step, from the `usable` steps. If the author listed them, they are also tried whole."""

    def __init__(self, paper: Derivation, step: Step, usable: Sequence[Step], is_listed: bool) -> None:
        self._quantities, self._step, self._listed = paper.quantities, step, tuple(usable) if is_listed else ()
        # A later result is usually nearer to the claim. One for a case that the step does not name is not.
        self._latest = sorted(usable, key=lambda other: (self._distance(other), -usable.index(other)))

    def _distance(self, other: Step) -> tuple[int, bool]:
        """How many of its conditions the step contradicts, and whether it would have to prove any."""
        own, symbols = [condition.closed() for condition in self._step.given], self._step.claim.free_symbols
        foreign = [condition for condition in other.given if condition not in self._step.given]
        contrary = sum(condition.op == "==" or condition.negated().closed() in own for condition in foreign)
        return contrary, any(not condition.free_symbols <= symbols for condition in foreign)

    def in_order(self) -> Iterator[Rule]:
        step = self._step
        putting_in = (evaluating(step, premises) for premises in self._sets(step.claim.sides))
        if step.claim.op != "==":
            return itertools.chain(putting_in, [evaluating(step, self._listed)])
        differential = _in_turns(self._satisfying(), self._separating())
        families = [putting_in, differential, self._solving(), self._combining()]
        unknown = rules.unknown_of(step)
        if unknown and not self._definitions(head_of(unknown[0])):
            families = [*families[1:3], families[0], families[3]]
        # Putting in is the commonest rule, and has the most variants.
        proposed = _in_turns(*families, putting_in)
        # All that the author listed, as it stands, comes after the rules that would tell a reader more.
        return itertools.chain(itertools.islice(proposed, _BEFORE_THE_LIST), [evaluating(step, self._listed)], proposed)

    def _definitions(self, head: Any) -> list[Step]:
        return [s for s in self._latest if head_of(s.lhs) == head and is_name(s.lhs, self._quantities)]

    def _about(self, function: Any) -> list[Step]:
        """The steps that give a function's value at a point, or its derivative, limit or integral."""
        others = (s for s in self._latest if not is_name(s.lhs, self._quantities))
        return [s for s in others if [call.func for call in calls_in(s.lhs)] == [function] and not s.lhs.is_Add]

    def _sets(self, start: Sequence[Expr], keep: Iterable[Any] = (), but: Steps = ()) -> Iterator[Steps]:
        """Sets of steps that give values to what is in `start`, at any remove, and to nothing in `keep`.

        The first leaves alone what the claim's right side is written in, and the second writes out all it can.
        """
        own = frozenset(heads(self._step.rhs))
        choices = (
            self._unfolded(list(start), dict.fromkeys(keep, ()), but, stay, departures)
            for departures in range(_MOST_DEPARTURES + 1)
            for stay in (own, frozenset())
        )
        return itertools.islice(_distinct(itertools.chain.from_iterable(choices)), _MOST_SETS)

    def _unfolded(
        self, written: list[Expr], chosen: dict[Any, Steps], but: Steps, stay: frozenset[Any], departures: int
    ) -> Iterator[Steps]:
        """Choose steps for each quantity in turn, with exactly that many `departures` from the first choice."""
        for key, options in self._open_choices(written, chosen, but, stay):
            for place, option in enumerate(options if departures else options[:1]):
                more = [*written, *(self._brought_in(other) for other in option)]
                yield from self._unfolded(more, chosen | {key: option}, but, stay, departures - bool(place))
            return
        if not departures:
            premises = dict.fromkeys(other for option in chosen.values() for other in option)
            # The first premise that fits is the one put in, so the special go before the general.
            yield tuple(sorted(premises, key=lambda other: is_name(other.lhs, self._quantities)))

    def _brought_in(self, other: Step) -> Expr:
        """Its right side, without the variables that stand for a function's arguments."""
        slots = own_slots(other.lhs, self._quantities)
        return other.rhs.xreplace({x: sp.Dummy(**x.assumptions0) for x in slots if self._definitions(x)})

    def _open_choices(
        self, written: list[Expr], chosen: dict[Any, Steps], but: Steps, stay: frozenset[Any]
    ) -> Iterator[tuple[Any, list[Steps]]]:
        """Each thing in the expressions that a step could replace, with the ways to do so. One is to leave it."""
        for expression in written:
            for other in self._latest:
                left = other.lhs
                is_whole = not (is_name(left, self._quantities) or left.is_number) and expression.has(left)
                if is_whole and left not in chosen and other not in but:
                    yield left, [*((s,) for s in self._latest if s.lhs == left and s not in but), ()]
            for head in sorted(heads(expression) - chosen.keys(), key=str):
                usable = (s for s in self._definitions(head) if s not in but and not self._closes_a_cycle(s, chosen))
                options: list[Steps] = [(other,) for other in usable]
                if special := tuple(other for other in self._about(head) if other not in but):
                    options.append(special)
                if options:
                    yield head, [(), *options] if head in stay else [*options, ()]

    def _closes_a_cycle(self, definition: Step, chosen: dict[Any, Steps]) -> bool:
        reached = heads(self._brought_in(definition))
        for _ in chosen:
            reached |= heads(*(self._brought_in(other) for head in reached for other in chosen.get(head, ())))
        return head_of(definition.lhs) in reached

    def _reach(self, equation: Step, keep: Iterable[Any] = ()) -> set[Any]:
        """The quantities in an equation, and in the steps that give those."""
        givers = next(self._unfolded(list(equation.claim.sides), dict.fromkeys(keep, ()), (equation,), frozenset(), 0))
        return heads(*equation.claim.sides, *map(self._brought_in, givers))

    def _constraints(self) -> list[Step]:
        """The equations that say more than what their left side is."""
        found = []
        for other in self._latest:
            rivals = [s for s in self._definitions(head_of(other.lhs)) if s.rule is None and s is not other]
            if not is_name(other.lhs, self._quantities) or (other.rule is None and rivals):
                found.append(other)
        return found

    def _solving(self) -> Iterator[Rule]:
        if (found := rules.unknown_of(self._step)) is None:
            return iter(())
        unknown, claim = head_of(found[0]), self._step.claim
        # The equation that a step solves is seldom the definition of something else, and never that of the unknown.
        equations = [
            other
            for other in _distinct((*self._constraints(), *self._latest))
            if (other.lhs != found[0] or other.rhs.has(found[0])) and unknown in self._reach(other, [unknown])
            if not any(rate.has(unknown) for rate in other.claim.gap.atoms(sp.Derivative) if rate.expr == found[0])
        ]
        equations.sort(key=lambda other: unknown not in heads(*other.claim.sides))

        def solving(equation: Step) -> Iterator[Rule]:
            for premises in self._sets((*equation.claim.sides, claim.right), [unknown], (equation,)):
                yield rules.solving(equation, *premises)

        def together() -> Iterator[Rule]:
            for system in self._systems():
                if first := next((other for other in system if other in equations), None):
                    sides = [side for other in system for side in other.claim.sides]
                    for premises in itertools.islice(self._sets((*sides, claim.right), [unknown], system), 2):
                        yield rules.solving(first, *(other for other in system if other is not first), *premises)

        singly = [solving(equation) for equation in equations[:_MOST_EQUATIONS]]
        return _in_turns(*singly[:1], _in_turns(together(), _in_turns(*singly[1:])))

    def _systems(self) -> Iterator[Steps]:
        """Sets of equations that hang together with the claim: the nearest constraints, and then any equations."""
        for pool in (self._constraints(), self._latest):
            reached = heads(*self._step.claim.sides)
            system: list[Step] = []
            rest = {other: self._reach(other) for other in pool[: 2 * _MOST_EQUATIONS]}
            while len(system) < _MOST_EQUATIONS and (near := [other for other in rest if rest[other] & reached]):
                reached |= rest.pop(near[0])
                system.append(near[0])
                if len(system) > 1:
                    yield tuple(system[::-1])

    def _combining(self) -> Iterator[Rule]:
        """The claim as a consequence of one equation or of several."""
        own = heads(*self._step.claim.sides)
        own |= heads(*(other.rhs for other in next(self._sets(self._step.claim.sides))))
        single = [(other,) for other in self._constraints() if self._reach(other) & own][:_MOST_EQUATIONS]
        for system in _in_turns(single, self._systems()):
            sides = [side for other in (self._step, *system) for side in other.claim.sides]
            for premises in itertools.islice(self._sets(sides, but=system), 2):
                yield evaluating(self._step, (*premises, *system))

    def _satisfying(self) -> Iterator[Rule]:
        """The claim as the solution of an equation for its function, or for the functions that it is made of."""
        left = self._step.lhs
        if not isinstance(left, AppliedUndef):
            return
        for sum_of_unknowns in (None, *self._definitions(left.func)[:2]):
            functions = [call.func for call in calls_in(left if sum_of_unknowns is None else sum_of_unknowns.rhs)]
            for equation in (e for e in self._latest if any(self._is_an_equation_for(e, f) for f in functions)):
                if sum_of_unknowns is None or isinstance(equation.lhs, sp.Derivative):
                    yield from self._with_conditions(equation, functions, sum_of_unknowns)

    def _is_an_equation_for(self, equation: Step, function: Any) -> bool:
        """Whether it ties the function, at every value of its variables, to its derivative or its other values."""
        gap = sp.Tuple(*equation.claim.sides)
        calls = [call for call in calls_in(gap) if call.func == function]
        is_general = any(all(map(Expr.has, call.args, self._quantities[function].variables)) for call in calls)
        is_differential = any(rate.has(function) for rate in gap.atoms(sp.Derivative))
        return is_general and not gap.has(sp.Subs, sp.Limit) and (is_differential or len(calls) > 1)

    def _coupled_to(self, equation: Step) -> list[Step]:
        """The equation, and that for the rate of each other unknown function that it leads to."""
        system = [equation]
        if not isinstance(equation.lhs, sp.Derivative):
            return system
        for known in system:
            for function in (call.func for call in calls_in(*known.claim.sides)):
                rates = (s for s in self._about(function) if isinstance(s.lhs, sp.Derivative))
                is_new = not (self._definitions(function) or any(other.lhs.has(function) for other in system))
                if is_new and (rate := next(rates, None)):
                    system.append(rate)
        return system

    def _conditions_on(self, unknowns: set[Any]) -> list[Step]:
        """The steps that speak of the functions at single points, the earliest first."""
        return [
            other
            for other in self._latest[::-1]
            if not (is_name(other.lhs, self._quantities) or other.lhs.has(sp.Integral))
            if heads(other.lhs) & unknowns and not any(self._is_an_equation_for(other, f) for f in unknowns)
        ]

    def _with_conditions(self, equation: Step, functions: list[Any], sum_of_unknowns: Step | None) -> Iterator[Rule]:
        """The equation with the assumed conditions, with each condition alone, and with them all."""
        system = self._coupled_to(equation)
        unknowns = {*functions, *(call.func for other in system[1:] for call in calls_in(other.lhs))}
        conditions = [other for other in self._conditions_on(unknowns) if other not in system]
        own = () if sum_of_unknowns is None else (sum_of_unknowns,)
        sides = [self._step.rhs, *(side for other in (*system, *conditions) for side in other.claim.sides)]
        is_recursion = not equation.claim.gap.has(sp.Derivative, sp.Integral)
        for using in itertools.islice(self._sets(sides, unknowns, (*system, *conditions)), 2):
            assumed = tuple(other for other in conditions if other.rule is None)
            for listed in _distinct((assumed, *((other,) for other in conditions[::-1]), tuple(conditions))):
                if not is_recursion:
                    yield rules.satisfying(*system, *listed, using=(*own, *using))
                for first in (other for other in listed if self._is_a_first_case(other)):
                    rest = (other for other in listed if other is not first and not is_recursion)
                    yield rules.satisfying(equation, *rest, using=using, induction_from=first)

    def _is_a_first_case(self, other: Step) -> bool:
        left = self._step.lhs
        differing = [a for a, b in zip(left.args, other.lhs.args, strict=False) if a != b]
        return bool(other.lhs.func == left.func and len(differing) == 1 and differing[0].is_integer)

    def _separating(self) -> Iterator[Rule]:
        """The claim as the solution of dy/dx = ..., from a value of y at a point that a step states."""
        for ode in self._latest:
            rate = ode.lhs
            if not (isinstance(rate, sp.Derivative) and rate.expr.is_Symbol and self._step.claim.gap.has(rate.expr)):
                continue
            y, x = rate.expr, rate.variables[0]
            starts = (s for s in self._latest if isinstance(s.lhs, sp.Subs) and s.lhs.args[:2] == (y, (x,)))
            for start in starts:
                sides = (*self._step.claim.sides, ode.rhs, start.rhs, start.lhs.point[0])
                for premises in itertools.islice(self._sets(sides, [x, y], (ode, start)), 2):
                    if not start.given:
                        yield rules.separating(ode, start, *premises, start=(start.lhs.point[0], start.rhs))
