"""How the equations of a derivation are read: what each one determines, and in terms of what."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from enum import Enum, auto
from functools import lru_cache
from typing import TYPE_CHECKING, Any

import sympy as sp
from sympy import Expr
from sympy.core.function import AppliedUndef

from symfat.symbolic.quantities import Quantity
from symfat.symbolic.relations import by_name
from symfat.symbolic.steps import Step

if TYPE_CHECKING:
    from symfat.symbolic.derivation import Derivation


class Kind(Enum):
    DEFINITION = auto()
    # A differential equation, or a condition on a function.
    DIFFERENTIAL = auto()
    # An equation that a step solves, or that step.
    ROOT = auto()
    # An equation among symbols, any of which may be the one that follows from the others.
    IMPLICIT = auto()


@dataclass(frozen=True)
class Reading:
    """`step` determines `target`, a symbol or a call. It equals `value`, if the step says so outright.

    It is an `alternative` if the step has a likelier reading. It is `doubtful` if it stands in another section, and
    is an alternative or may only be naming a new symbol.
    """

    step: Step
    kind: Kind
    target: Expr
    value: Expr | None = None
    alternative: bool = False
    doubtful: bool = False

    @property
    def head(self) -> Any:
        return head_of(self.target)


def head_of(node: Expr) -> Any:
    return node.func if isinstance(node, AppliedUndef) else node


def heads(*expressions: Expr) -> set[Any]:
    """Their free symbols and their unknown functions."""
    calls = (call.func for expression in expressions for call in expression.atoms(AppliedUndef))
    return set(calls).union(*(expression.free_symbols for expression in expressions))


def own_slots(call: Expr, quantities: Mapping[Any, Quantity]) -> set[sp.Symbol]:
    """The arguments that are the function's declared variables, and so stand for any value."""
    if not isinstance(call, AppliedUndef):
        return set()
    pairs = zip(quantities[call.func].variables, call.args, strict=True)
    return {x for x, slot in pairs if slot == x and sum(argument.has(x) for argument in call.args) == 1}


def coordinates(step: Step, quantities: Mapping[Any, Quantity]) -> set[sp.Symbol]:
    """The symbols of a claim that are there as its functions' own variables."""
    calls = sp.Tuple(*step.claim.sides).atoms(AppliedUndef)
    return set().union(*(own_slots(call, quantities) for call in calls))


def unknown_of(step: Step) -> tuple[Expr, Expr] | None:
    """What a claim solves for, and the factor beside it, as in s_1 / s_2 = ..."""
    for factor in step.lhs.as_ordered_factors() if step.claim.op == "==" else ():
        beside = step.lhs / factor
        if (factor.is_Symbol or isinstance(factor, AppliedUndef)) and not beside.has(factor):
            return factor, beside
    return None


def readings_of(paper: "Derivation") -> "Readings":
    # In a notebook, a derivation grows between one verdict and the next.
    return _readings_of(paper, len(paper.by_label))


@lru_cache(maxsize=64)
def _readings_of(paper: "Derivation", count: int) -> "Readings":
    return Readings(paper.steps, paper.quantities)


class Readings:
    """Those of one derivation."""

    def __init__(self, steps: Sequence[Step], quantities: Mapping[Any, Quantity]) -> None:
        self._steps = list(steps)
        self._quantities = quantities
        self._known: set[Any] = set()
        self._explicit: set[Any] = set()
        self._made_of: dict[Expr, set[sp.Symbol]] = {}
        self._by_step: dict[Step, list[Reading]] = {}
        self._brings_a_symbol: set[Step] = set()
        seen: set[sp.Symbol] = set()
        for step in steps:
            self._by_step[step] = found = list(self._read(step))
            likely = [reading for reading in found if not reading.alternative]
            for reading in (
                r for r in likely if r.value is not None and r.target.is_Symbol and r.target not in self._known
            ):
                parts = sp.S(reading.value).free_symbols
                self._made_of[reading.target] = set().union(*(self._made_of.get(x, {x}) for x in parts))
            self._known |= {r.head for r in likely if r.kind is not Kind.IMPLICIT and self._is_general(r.target)}
            self._explicit |= {r.head for r in found if r.value is not None and self._is_general(r.target)}
            if step.claim.free_symbols - seen:
                self._brings_a_symbol.add(step)
            seen |= sp.Tuple(*step.claim.sides).atoms(sp.Symbol)

    def of(self, step: Step) -> list[Reading]:
        return self._by_step.get(step, [])

    def before(self, at: Step) -> list[Step]:
        """An erratum stands where the step of its label does, or else last."""
        place = next((i for i, step in enumerate(self._steps) if step.label == at.label), len(self._steps))
        return self._steps[: max([place, *(self._steps.index(premise) + 1 for premise in at.premises)])]

    def steps_in_force(self, at: Step) -> list[Step]:
        """The earlier steps, and what is assumed later."""
        earlier = self.before(at)
        return [*earlier, *(step for step in self._steps[len(earlier) :] if step.rule is None and step is not at)]

    def is_renaming(self, step: Step, at: Step) -> bool:
        return step.section != at.section and step in self._brings_a_symbol and step not in self.before(at)

    def in_force(self, at: Step) -> list[Reading]:
        """A step that rests on the solution of an equation reads that equation as solved, and only so."""
        solved = {step.premises[0] for step in (at, *at.ancestors()) if step.rule and step.rule.solves}
        # A later section may pose a problem, and solve it for what is a constant here.
        elsewhere = {step for step in self._steps[len(self.before(at)) :] if step.section != at.section}
        return [
            replace(
                reading, doubtful=self.is_renaming(step, at) or (reading.alternative and step.section != at.section)
            )
            for step in self.steps_in_force(at)
            for reading in self.of(step)
            if reading.kind is Kind.ROOT or step not in solved or step.rule or not reading.target.is_Symbol
            if reading.kind is not Kind.ROOT or step not in elsewhere
            # g(T) = E defines g for a rule that lists it, and for other sections.
            if not (reading.alternative and reading.value is not None)
            or (step.section == at.section and step not in at.ancestors())
        ]

    def _is_general(self, side: Expr) -> bool:
        """A symbol, or a function at its own variables."""
        return bool(side.is_Symbol or (isinstance(side, AppliedUndef) and own_slots(side, self._quantities)))

    def _is_new(self, side: Expr, other: Expr) -> bool:
        return self._is_general(side) and head_of(side) not in self._known | heads(other)

    def _read(self, step: Step) -> Iterator[Reading]:
        left, right = step.claim.sides
        if step.claim.op != "==" or step.approximation:
            return
        if step.rule is not None:
            if step.rule.solves and (found := unknown_of(step)):
                yield Reading(step, Kind.ROOT, found[0], right / found[1])
            elif left.is_Symbol or isinstance(left, AppliedUndef):
                yield Reading(step, Kind.DEFINITION, left, right)
            return
        solvers = (later for later in self._steps if later.rule and later.rule.solves and later.premises[0] is step)
        unknowns = [found[0] for later in solvers if (found := unknown_of(later))]
        for reading in self._read_assumed(step):
            if not unknowns or (reading.kind is Kind.DEFINITION and reading.head not in self._known):
                yield reading
        # P = 100, of a P that is defined already, ties together what P is made of.
        constrained = [
            r.target
            for r in self._read_assumed(step)
            if r.value is None and r.target in self._made_of and not r.alternative
        ]
        for symbol in by_name(set().union(*(self._made_of[x] for x in constrained))) if not unknowns else ():
            yield Reading(step, Kind.IMPLICIT, symbol, alternative=True)
        yield from (Reading(step, Kind.ROOT, unknown) for unknown in dict.fromkeys(unknowns))

    def _read_assumed(self, step: Step) -> Iterator[Reading]:
        left, right = step.claim.sides
        both = sp.Tuple(left, right)
        calls = sorted(both.atoms(AppliedUndef), key=sp.default_sort_key)
        rates = sorted(both.atoms(sp.Derivative), key=sp.default_sort_key)
        moving = [
            symbol
            for rate in rates
            if not rate.expr.has(*rate.variables) and not heads(rate.expr) & self._known - {rate.expr}
            for symbol in by_name(rate.expr.free_symbols)
        ]
        is_a_case = not self._is_a_target(left) if isinstance(left, AppliedUndef) else left.is_Symbol and step.given
        if self._is_new(left, right):
            yield Reading(step, Kind.DEFINITION, left, right)
            if left.is_Symbol and right.is_Symbol:
                yield Reading(step, Kind.DEFINITION, right, left)
            elif right.is_Symbol and self._is_new(right, left):
                yield Reading(step, Kind.DEFINITION, right, left, alternative=True)
        elif moving and not set(moving) & self._known:
            yield from (Reading(step, Kind.DIFFERENTIAL, symbol) for symbol in moving)
        elif unknown := [call for call in calls if call.func not in self._known and call.func in heads(*rates)]:
            yield from (Reading(step, Kind.DIFFERENTIAL, call) for call in unknown)
        elif self._is_new(right, left) and not (
            is_a_case and isinstance(left, AppliedUndef) and not self._is_general(left)
        ):
            yield Reading(step, Kind.DEFINITION, right, left)
            # F(t_p) = p may as well be meant to fix t_p.
            others = (
                by_name(left.free_symbols - self._known - coordinates(step, self._quantities))
                if right.is_Symbol and not left.is_Symbol
                else ()
            )
            yield from (Reading(step, Kind.IMPLICIT, symbol, alternative=True) for symbol in others)
        elif moving:
            yield from (Reading(step, Kind.DIFFERENTIAL, symbol) for symbol in moving)
        elif is_a_case and head_of(left) not in heads(right):
            yield Reading(step, Kind.DEFINITION, left, right)
        elif general := [call for call in calls if call.func not in self._known or self._is_general(call)]:
            yield from (Reading(step, Kind.DIFFERENTIAL, call) for call in general)
        else:
            yield from (Reading(step, Kind.IMPLICIT, symbol) for symbol in by_name(step.claim.free_symbols))
            if left.is_Symbol and left not in heads(right):
                yield Reading(step, Kind.DEFINITION, left, right)

    def _is_a_target(self, call: Expr) -> bool:
        """F(t_p) = p, of an F that is known, says what t_p is."""
        return call.func in self._explicit and not self._is_general(call)
