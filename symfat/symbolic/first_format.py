"""Two loose habits of derivation files in format 1, which would otherwise stop true steps from standing.

Each lets a step hold a symbol fixed although an equation ties it. The step then gets a proviso that says so.
"""

from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import Any

import sympy as sp

from symfat.symbolic.model import Equation, Role, earlier_steps
from symfat.symbolic.quantities import Quantity, coordinates, heads
from symfat.symbolic.steps import Step


def may_be_set_aside(
    equations: Sequence[Equation], at: Step, steps: Sequence[Step], quantities: Mapping[Any, Quantity]
) -> set[Equation]:
    """The equations that the step `at` may be read without."""
    earlier = set(earlier_steps(at, steps))
    variables = coordinates(at.claim, quantities)
    found = set()
    for equation in equations:
        step = equation.step
        # Another section reuses a symbol: a later one in a new equation, or any one as the value of a function.
        is_reuse = step.section != at.section and not step.is_definition
        is_reuse = is_reuse and (_names_a_value(equation) or (step not in earlier and _brings_a_symbol(step, steps)))
        # G(l) is meant for every l, though a law of growth or a solved problem also ties l to its constants.
        is_generic = equation.target in variables and equation.role in (Role.SOLVED, Role.RESTRICTION)
        if is_reuse or (is_generic and step not in at.premises):
            found.add(equation)
    return found


def _names_a_value(equation: Equation) -> bool:
    return equation.role is Role.LONE_SIDE and equation.value is None


def _brings_a_symbol(step: Step, steps: Sequence[Step]) -> bool:
    before = steps[: steps.index(step)] if step in steps else steps
    return any(isinstance(head, sp.Symbol) for head in heads(*step.claim.sides) - _named_in(tuple(before)))


@lru_cache(maxsize=1024)
def _named_in(steps: tuple[Step, ...]) -> set[Any]:
    return heads(*(side for step in steps for side in step.claim.sides))
