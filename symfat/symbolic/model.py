"""What the assumptions of a derivation say of each quantity: it is free, defined, or tied by a constraint.

An equation with a name alone on its left side defines that name, unless the name has a definition for the same case
already, or that would close a cycle. An equation that a step solves defines what it is solved for. A differential
equation, or a condition on an unknown function, restricts that unknown. Any other equation is a constraint.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from typing import Any

import sympy as sp
from sympy import Expr
from sympy.core.function import AppliedUndef

from symfat.symbolic.derivation import Derivation
from symfat.symbolic.quantities import calls_in, head_of, heads, is_name, own_slots
from symfat.symbolic.relations import by_name
from symfat.symbolic.rules import Separating, Solving, TransformingDensity, unknown_of
from symfat.symbolic.steps import Step


class Role(Enum):
    """What an equation does for its target."""

    # It gives the target's value outright, everywhere or in one case.
    DEFINITION = auto()
    # A step solves it for the target.
    SOLVED = auto()
    # It is a differential or functional equation for the target, or a condition at a point.
    RESTRICTION = auto()
    # It has no target, and ties all its quantities together.
    CONSTRAINT = auto()
    # The target is a symbol that stands alone on one side of a constraint, and so is never presumed constant.
    LONE_SIDE = auto()


@dataclass(frozen=True)
class Equation:
    """One thing that `step` says. `parts` are the expressions that it ties to its `target`, a symbol or a call.

    `value` is what the target equals, if the step says so outright. It holds for every value of the `slots`.
    """

    step: Step
    role: Role
    parts: sp.Tuple
    target: Expr | None = None
    value: Expr | None = None
    slots: frozenset[sp.Symbol] = frozenset()

    @property
    def head(self) -> Any:
        """The symbol or function that it is about."""
        return head_of(self.target)


def equations_for(paper: Derivation, at: Step) -> list[Equation]:
    """Read the assumptions of a derivation for the step `at`, in the order in which they were written."""
    places = {step: place for place, step in enumerate((*paper.steps, at))}
    return sorted(_Reader(paper, at).read(), key=lambda equation: places[equation.step])


def earlier_steps(at: Step, steps: Sequence[Step]) -> Sequence[Step]:
    """The steps before `at`. An erratum stands where the step of its label does, or else last."""
    place = next((index for index, step in enumerate(steps) if step.label == at.label), len(steps))
    return steps[: max([place, *(steps.index(premise) + 1 for premise in at.premises)])]


def solutions(paper: Derivation, at: Step) -> list[tuple[Step, Step, Expr]]:
    """Each step that solves, the equation that it solves, and its unknown.

    That equation is the first that the step lists. Of a system that several steps list, each unknown takes its own.
    """
    found: list[tuple[Step, Step, Expr]] = []
    for step in dict.fromkeys((*earlier_steps(at, paper.steps), at, *paper.steps)):
        if not isinstance(step.rule, Solving) or (unknown := unknown_of(step)) is None:
            continue
        first, *others = step.premises
        rivals = [(solver, equation) for solver, equation, solved_for in found if solved_for != unknown[0]]
        taken = {equation for _, equation in rivals}
        shared = {premise for solver, equation in rivals if equation is first for premise in solver.premises}
        spare = (e for e in others if e in shared - taken and not is_name(e.lhs, paper.quantities))
        spare = (e for e in spare if e.claim.gap.has(unknown[0], AppliedUndef))
        found.append((step, next(spare, first), unknown[0]))
    return found


class _Reader:
    """Gives each assumption its roles, and keeps the definitions free of cycles."""

    def __init__(self, paper: Derivation, at: Step) -> None:
        steps = list(dict.fromkeys((*paper.steps, at)))
        earlier = set(earlier_steps(at, paper.steps))
        self._quantities = paper.quantities
        self._definitions: dict[Any, list[Equation]] = {}
        self._used = {at, *at.ancestors()}
        self._assumed = [step for step in steps if step.rule is None and step.claim.op == "=="]
        self._derived = [step for step in steps if step.rule is not None and (step in earlier or step is at)]
        self._in_later_sections = {step for step in steps if step not in earlier and step.section != at.section}
        # Each equation that is solved, with what it is solved for, and whether `at` rests on that.
        self._solved = [(equation, unknown, step in self._used) for step, equation, unknown in solutions(paper, at)]
        self._solved += [(k.step, k.solve_for, False) for k in paper.kernels.values() if k.solve_for is not None]

    def read(self) -> Iterator[Equation]:
        """Definitions come first, because what the other equations do depends on what is defined."""
        yield from self._from_rules()
        others = []
        for step in sorted(self._assumed, key=self._priority):
            if found := self._as_definition(step):
                yield from found
            else:
                others.append(step)
        for step in others:
            # A problem that a later section poses and solves says nothing of the steps before that section.
            if not (step in self._in_later_sections and any(step is solved for solved, _, _ in self._solved)):
                yield from self._as_solved(step) or self._as_restriction(step) or self._as_constraint(step)

    def _priority(self, step: Step) -> int:
        """`define` goes first. An equation of two symbols goes last, since either may be defined elsewhere."""
        if step.is_definition:
            return 0
        return 2 if step.lhs.is_Symbol and step.rhs.is_Symbol else 1

    def _from_rules(self) -> Iterator[Equation]:
        """`start=` and `density=` are premises too."""
        for step in self._derived:
            rule = step.rule
            if isinstance(rule, Separating) and isinstance(rate := rule.premises[0].lhs, sp.Derivative):
                yield self._record(Equation(step, Role.RESTRICTION, sp.Tuple(*rule.start), rate.expr))
            elif isinstance(rule, TransformingDensity) and rule.is_well_formed(step):
                value = rule.posits(step).right
                slots = own_slots(step.lhs, self._quantities)
                yield self._record(Equation(step, Role.DEFINITION, sp.Tuple(value), step.lhs, value, slots))

    def _record(self, equation: Equation) -> Equation:
        self._definitions.setdefault(equation.head, []).append(equation)
        return equation

    def _equation(self, step: Step, role: Role, target: Expr, value: Expr | None = None) -> Equation:
        conditions = (side for condition in step.given for side in condition.sides)
        parts = sp.Tuple(*step.claim.sides, *conditions)
        slots = own_slots(target, self._quantities)
        if role is Role.RESTRICTION:
            # An equation for u(n + 1) holds for every n, as one for u(n) does.
            slots |= {x for x in self._quantities[head_of(target)].variables if target.has(x)}
        return Equation(step, role, parts, target, value, slots)

    def _as_definition(self, step: Step) -> list[Equation]:
        """The step as a definition of its left side, or of what it is solved for by a step in use."""
        if not step.is_definition and (solved := self._as_solved(step, in_use_only=True)):
            return solved
        left, right = step.claim.sides
        if not step.is_definition and not self._can_define(step, left, right):
            return []
        found = [self._record(self._equation(step, Role.DEFINITION, left, right))]
        if right.is_Symbol and not (left.is_Symbol or step.is_definition or step in self._used):
            # g(t) = a may as well say that a changes with t.
            found.append(self._equation(step, Role.LONE_SIDE, right))
        return found

    def _can_define(self, step: Step, name: Expr, value: Expr) -> bool:
        if not is_name(name, self._quantities):
            return False
        rivals = [other for other in self._definitions.get(head_of(name), ()) if other.role is Role.DEFINITION]
        is_another_case = all(other.step.given and step.given and other.step.given != step.given for other in rivals)
        # Another section may go on to the case in which a function is constant, for the steps that use that alone.
        is_a_new_model = step in self._used and not any(
            other.step in self._used or other.step.section == step.section for other in rivals
        )
        is_target_value = name.is_Symbol or (value.free_symbols.isdisjoint(name.args) and not is_a_new_model)
        if rivals and is_target_value and not is_another_case:
            return False
        return not self._reaches(heads(value) - own_slots(name, self._quantities), head_of(name))

    def _reaches(self, start: set[Any], goal: Any) -> bool:
        """Whether any of the quantities is `goal` or is defined from it."""
        pending, seen = list(start), set(start)
        while pending:
            for equation in self._definitions.get(pending.pop(), ()):
                new = heads(equation.parts) - equation.slots - seen
                seen |= new
                pending += new
        return goal in seen

    def _as_solved(self, step: Step, in_use_only: bool = False) -> list[Equation]:
        found = (target for solved, target, in_use in self._solved if solved is step and (in_use or not in_use_only))
        targets = dict.fromkeys(found)
        return [self._record(self._equation(step, Role.SOLVED, target)) for target in targets]

    def _is_known(self, function: Any) -> bool:
        """Whether a definition gives the function everywhere, from symbols and known functions alone."""
        return any(
            equation.role is Role.DEFINITION
            and not equation.step.given
            and all(self._is_known(call.func) for call in calls_in(sp.S(equation.value)) if call.func != function)
            for equation in self._definitions.get(function, ())
        )

    def _as_restriction(self, step: Step) -> list[Equation]:
        """The step as an equation for the symbols that it differentiates, or for the functions that none defines."""
        left, right = step.claim.sides
        operands = (node.args[0] for node in sp.Tuple(left, right).atoms(sp.Derivative, sp.Subs, sp.Limit))
        changing = {operand for operand in operands if operand.is_Symbol}
        unknown = [call for call in calls_in(left, right) if not self._is_known(call.func)]
        if changing and (not unknown or left.has(*changing)):
            return [self._equation(step, Role.RESTRICTION, symbol) for symbol in by_name(changing)]
        for call, value in ((left, right), (right, left)):
            if unknown != [call]:
                continue
            if not is_name(call, self._quantities):
                at_a_point = self._equation(step, Role.RESTRICTION, call, value)
                return [at_a_point, *self._at_a_symbolic_point(step, call, value)]
            if call.func not in self._definitions:
                return [self._record(self._equation(step, Role.DEFINITION, call, value))]
            if value.free_symbols.isdisjoint(call.args):
                # K(a) = K_c, of a K that has a definition, sets a target.
                return []
        return [self._equation(step, Role.RESTRICTION, call) for call in unknown]

    def _at_a_symbolic_point(self, step: Step, call: Expr, value: Expr) -> Iterator[Equation]:
        """F(t_p) = p, of an F that none defines, may say what F is or what t_p is."""
        variables = set(self._quantities[call.func].variables)
        if place := by_name(call.free_symbols - variables):
            yield Equation(step, Role.CONSTRAINT, sp.Tuple(*place, value, sp.Dummy()), slots=frozenset(variables))

    def _as_constraint(self, step: Step) -> list[Equation]:
        left, right = step.claim.sides
        lone = [(side, other) for side, other in ((left, right), (right, left)) if side.is_Symbol]
        slots = frozenset() if lone else self._for_every_value(left, right)
        found = [Equation(step, Role.CONSTRAINT, sp.Tuple(left, right), slots=slots)]
        if step in self._in_later_sections and isinstance(left, AppliedUndef) and self._is_a_new_name(right, step):
            # A later section only gives a name to the value of a function.
            found = []
        return found + [
            self._equation(step, Role.LONE_SIDE, side, None if other.has(side) else other) for side, other in lone
        ]

    def _for_every_value(self, left: Expr, right: Expr) -> frozenset[sp.Symbol]:
        """The variables of its functions for every value of which a constraint is meant.

        F(t) + R(t) = 1 and F(t, 0) = 1 are meant for every t. K(a) = K_c / B, with one whole call, picks out an a.
        """
        calls = calls_in(left, right)
        if len(calls) == 1 and is_name(calls[0], self._quantities):
            return own_slots(calls[0], self._quantities) & frozenset(left.free_symbols & right.free_symbols)
        return frozenset[sp.Symbol]().union(*(own_slots(call, self._quantities) for call in calls))

    def _is_a_new_name(self, symbol: Expr, step: Step) -> bool:
        return bool(symbol.is_Symbol) and not any(
            symbol in heads(*other.claim.sides) for other in self._assumed if other is not step
        )
