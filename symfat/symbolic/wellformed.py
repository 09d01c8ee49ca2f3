"""Equations that can be given no meaning, which are refused as they are written."""

from collections.abc import Mapping, Sequence
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from symfat.errors import InputError
from symfat.symbolic.quantities import Quantity, head_of, heads, is_name, own_slots
from symfat.symbolic.relations import Relation
from symfat.symbolic.steps import Step


def require_real(relation: Relation, is_claimed: bool) -> None:
    """Refuse a value that is not real for anything declared. SymPy drops Abs, re and im around what is declared."""
    sides = sp.Tuple(*relation.sides)
    is_an_identity = is_claimed and not sides.has(AppliedUndef) and not any(side.is_Symbol for side in sides)
    if is_an_identity:
        return
    for side in sides:
        if side.has(sp.I) or any(map(_is_never_real, side.atoms(sp.Pow, sp.log))):
            raise InputError(
                f"{side} is not real, and every symbol and function is declared real. Declare the real and the "
                "imaginary part as two quantities, or write the modulus itself."
            )


def _is_never_real(node: sp.Expr) -> bool:
    """Whether it is a root or a logarithm of something that is negative for every value of its symbols."""
    is_whole_power = node.is_Pow and node.exp.is_integer is not False
    return bool(node.args[0].is_negative and not is_whole_power)


def require_a_definition(step: Step, earlier: Sequence[Step], quantities: Mapping[Any, Quantity]) -> None:
    """Refuse a `define` whose left side is no name, has a definition for this case, or would depend on itself."""
    name = step.lhs
    if step.claim.op != "==" or not is_name(name, quantities):
        raise InputError(
            f"({step.label}) cannot be a definition. Put a symbol, or a function at its declared variables, alone "
            "on the left side of an Eq, or state it with assume()."
        )
    definitions = [other for other in earlier if other.is_definition]
    for other in definitions:
        if other.lhs == name and not (other.given and step.given and other.given != step.given):
            raise InputError(
                f"({other.label}) defines {name} already. Give each definition a case of its own with given=, or "
                f"state ({step.label}) with assume()."
            )
    inputs = heads(step.rhs) - own_slots(name, quantities)
    for _ in definitions:
        for other in (other for other in definitions if head_of(other.lhs) in inputs):
            inputs |= heads(other.rhs) - own_slots(other.lhs, quantities)
    if head_of(name) in inputs:
        raise InputError(f"({step.label}) would define {name} in terms of itself. State it with assume().")
