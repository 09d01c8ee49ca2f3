"""What depends on what, and what must or may move when a variable does.

As a variable moves, so does everything defined from it. A constraint that this disturbs, or the variable's own
definition, has to be made good by one of the free quantities in it. Each choice of those is one reading.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import sympy as sp
from sympy import Expr
from sympy.core.function import AppliedUndef

from symfat.symbolic.model import Equation, Role
from symfat.symbolic.quantities import head_of
from symfat.symbolic.steps import Step
from symfat.symbolic.substitution import own_variables

Symbols = frozenset[sp.Symbol]
_NONE: Symbols = frozenset()
# Past this many choices the search for a reading gives up, and nothing is taken as constant.
_MOST_CHOICES = 5000


class Dependence:
    """The graph of a set of equations. Those of the steps `in_question` need not hold as a variable moves."""

    def __init__(self, equations: Iterable[Equation], in_question: Sequence[Step] = ()) -> None:
        self.in_question = in_question
        self.equations = list(equations)
        self._about: dict[Any, list[Equation]] = {}
        for equation in self.equations:
            if equation.target is not None:
                self._about.setdefault(equation.head, []).append(equation)
        self._inputs: dict[tuple[Any, Symbols], dict[Any, str]] = {}

    def is_free(self, head: Any) -> bool:
        """Whether no equation defines or restricts it."""
        return all(equation.role is Role.LONE_SIDE for equation in self._about.get(head, ()))

    def inputs(self, head: Any, leaves: Symbols = _NONE) -> dict[Any, str]:
        """Each quantity that `head` depends on, at any remove, with the label of the first step on the way.

        What the `leaves` depend on is left out.
        """
        if head in leaves:
            return {}
        if (head, leaves) not in self._inputs:
            found: dict[Any, str] = {}
            for equation in self._about.get(head, ()):
                for other in self.reach(equation.parts, equation.slots, leaves | {head}):
                    found.setdefault(other, equation.step.label)
            found.pop(head, None)
            self._inputs[head, leaves] = found
        return self._inputs[head, leaves]

    def reach(self, node: Expr, bound: Symbols = _NONE, leaves: Symbols = _NONE) -> set[Any]:
        """The quantities in `node` and all that they depend on. The `bound` variables mean something else in it."""
        found: set[Any] = set()
        visited: dict[Any, list[Symbols]] = {}
        pending = [(node, bound)]
        while pending:
            part, outer = pending.pop()
            for head, inner in uses(part):
                here = outer | inner
                if head in here:
                    continue
                found.add(head)
                if head not in leaves and not any(before <= here for before in visited.get(head, ())):
                    visited.setdefault(head, []).append(here)
                    pending += [(equation.parts, here | equation.slots) for equation in self._about.get(head, ())]
        return found


@lru_cache(maxsize=20_000)
def uses(node: Expr) -> frozenset[tuple[Any, Symbols]]:
    """Each symbol and unknown function in it, with the variables that are bound where it stands."""
    found = {(head_of(node), _NONE)} if node.is_Symbol or isinstance(node, AppliedUndef) else set()
    variables = frozenset(own_variables(node))
    for place, argument in enumerate(node.args):
        if variables and place:
            # The variable's own place is no use of it; a limit of the range may be.
            found |= uses(sp.Tuple(*(argument.free_symbols & node.free_symbols), *argument.atoms(AppliedUndef)))
        else:
            found |= {(head, inner | variables) for head, inner in uses(argument)}
    return frozenset(found)


@dataclass(frozen=True)
class _Balance:
    """An equation that has to go on holding. If its `support` moves, so must one of its `candidates`."""

    label: str
    support: frozenset[Any]
    candidates: tuple[Any, ...]


class Motion:
    """What happens as `variables` move and the symbols in `holding` do not.

    The `coordinates` are the other variables of a function that is being differentiated.
    """

    def __init__(self, graph: Dependence, variables: Symbols, holding: Symbols, coordinates: Symbols = _NONE) -> None:
        self._graph = graph
        self._variables = variables
        self._holding = holding - variables
        self._leaves = variables | holding
        self._coordinates = coordinates

    def _inputs(self, head: Any) -> set[Any]:
        return {head, *self._graph.inputs(head, self._leaves)}

    def step_that_may_move(self, head: Any) -> str | None:
        """The label of a step through which `head` moves under some reading, or None if it never does."""
        if head in self._leaves:
            return None
        inputs = self._graph.inputs(head, self._leaves)
        direct = (inputs[x] for x in sorted(self._variables, key=str) if x in inputs)
        disturbed = (self._disturbed[other] for other in (head, *sorted(inputs, key=str)) if other in self._disturbed)
        return next(direct, next(disturbed, None))

    def can_hold(self, quantities: Iterable[Any]) -> bool:
        """Whether there is a reading under which none of the quantities moves."""
        blocked = self._holding.union(*map(self._inputs, quantities))
        if blocked & self._variables:
            return False
        pending: list[tuple[frozenset[Any], frozenset[int]]] = [(frozenset(self._variables), frozenset())]
        for _ in range(_MOST_CHOICES):
            if not pending:
                break
            moving, settled = pending.pop()
            unsettled = (k for k, balance in enumerate(self._balances) if k not in settled and balance.support & moving)
            if (index := next(unsettled, None)) is None:
                return True
            spare = [candidate for candidate in self._balances[index].candidates if candidate not in moving]
            # With nothing spare, the equation names one value of the variable, or repeats another equation.
            choices = [moving | {one} for one in spare if one not in blocked] if spare else [moving]
            pending += [(choice, settled | {index}) for choice in choices]
        return False

    @cached_property
    def _disturbed(self) -> dict[Any, str]:
        """Each free quantity that may have to move, with the label of the equation that asks for it."""
        found: dict[Any, str] = {}
        pending = list(self._balances)
        while upset := [balance for balance in pending if balance.support & (self._variables | found.keys())]:
            for balance in upset:
                pending.remove(balance)
                found = dict.fromkeys(set(balance.candidates) - self._holding, balance.label) | found
        return found

    @cached_property
    def _balances(self) -> Sequence[_Balance]:
        return list(self._find_balances())

    def _find_balances(self) -> Iterator[_Balance]:
        for equation in self._graph.equations:
            is_overridden = equation.head in self._leaves and equation.role is not Role.LONE_SIDE
            if (is_overridden or equation.role is Role.CONSTRAINT) and not self._may_lapse(equation):
                support = frozenset(self._graph.reach(equation.parts, equation.slots, self._leaves))
                # A symbol that the equation's own condition fixes cannot give way.
                if candidates := self._candidates(equation, support - _fixed_by(equation)):
                    yield _Balance(equation.step.label, support, candidates)

    def _may_lapse(self, equation: Equation) -> bool:
        """Whether it is in question, or gives a value at one point of a variable, as a starting value does."""
        rates = (rate for other in self._graph.equations for rate in other.parts.atoms(sp.Derivative))
        along = (
            {x for rate in rates if rate.expr == equation.target for x in rate.variables}
            if _fixed_by(equation)
            else set()
        )
        return equation.step in self._graph.in_question or bool(_fixed_by(equation) & (self._variables | along))

    def _candidates(self, equation: Equation, support: frozenset[Any]) -> tuple[Any, ...]:
        """What can make the equation good. A held symbol is among them, so that holding too much is noticed."""
        if equation.role is Role.RESTRICTION:
            # A solution of a differential equation moves along its curve, or else to another curve.
            rates = [rate for rate in equation.parts.atoms(sp.Derivative) if rate.expr == equation.target]
            along = {x for rate in rates for x in rate.variables} - self._leaves - self._coordinates
            support = frozenset(self._graph.reach(sp.Tuple(*along), leaves=self._leaves))
        free = [head for head in support - self._variables if head in self._holding or self._graph.is_free(head)]
        symbols = [head for head in free if isinstance(head, sp.Symbol)]
        return tuple(sorted(symbols or free, key=str))


def _fixed_by(equation: Equation) -> set[sp.Symbol]:
    return {condition.left for condition in equation.step.given if condition.op == "=="}
