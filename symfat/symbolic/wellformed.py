"""Equations that can be given no meaning, which are refused as they are written."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from symfat.errors import InputError
from symfat.symbolic.complex_values import involves_complex, is_complex, is_declared_complex
from symfat.symbolic.functions import Special
from symfat.symbolic.quantities import Quantity, head_of, heads, is_name, own_slots
from symfat.symbolic.relations import Relation
from symfat.symbolic.steps import Step
from symfat.symbolic.substitution import RANGED

# What needs its arguments to be in order, as complex numbers are not.
_ORDERED = (sp.Max, sp.Min, sp.sign, sp.Heaviside, sp.floor, sp.ceiling, sp.Mod, sp.DiracDelta, sp.atan2, Special)
_TAKE_A_PART = "Take its re, im, Abs or arg."


def require_real(relation: Relation, is_claimed: bool, quantities: Mapping[Any, Quantity]) -> None:
    """Refuse a complex value where only a real one has a meaning, or for a quantity that is declared real.

    SymPy drops Abs, re and im around what is declared real, so the formula would not be the one that was typed.
    """
    sides = sp.Tuple(*relation.sides)
    if involves_complex(sides):
        for value, why in _needing_reals(relation, quantities):
            if is_complex(value):
                raise InputError(f"{value} is not real, and {why}")
    is_an_identity = is_claimed and not sides.has(AppliedUndef) and not any(side.is_Symbol for side in sides)
    if is_an_identity or any(map(is_declared_complex, sides.atoms(sp.Symbol, AppliedUndef))):
        return
    for side in sides:
        if _is_evidently_not_real(side):
            raise InputError(
                f"{side} is not real, and every quantity in its equation is declared real. Declare the one that it "
                'gives with domain="complex", or take its re, im, Abs or arg.'
            )


def _needing_reals(relation: Relation, quantities: Mapping[Any, Quantity]) -> Iterator[tuple[sp.Expr, str]]:
    """Each part of the relation that has to be real, with the reason and the remedy."""
    sides = sp.Tuple(*relation.sides)
    for test in (relation, *map(Relation.of, sorted(sides.atoms(sp.Rel), key=sp.default_sort_key))):
        if test.is_inequality:
            yield from ((side, f"complex numbers have no order. {_TAKE_A_PART}") for side in test.sides)
    for node in sp.preorder_traversal(sides):
        if isinstance(node, _ORDERED):
            yield from ((part, f"{node.func} takes real arguments. {_TAKE_A_PART}") for part in node.args)
        elif isinstance(node, RANGED):
            why = "a range runs along the real line. Write the path in terms of a real symbol."
            yield from ((part, why) for limit in node.limits for part in limit)
        elif isinstance(node, AppliedUndef):
            for x, value in zip(quantities[node.func].variables, node.args, strict=True):
                if not is_declared_complex(x):
                    yield value, f'{node.func} is a function of the real {x}. Declare {x} with domain="complex".'


def _is_evidently_not_real(side: sp.Expr) -> bool:
    """A Fourier integral may be real, and so may a formula whose imaginary parts cancel. The prover checks those."""
    if not involves_complex(side):
        return any(map(_is_never_real, side.atoms(sp.Pow, sp.log)))
    if not is_complex(side) or side.has(*RANGED, sp.Limit, sp.Derivative, sp.Subs):
        return False
    leaves = sorted(side.atoms(sp.Symbol, AppliedUndef), key=sp.default_sort_key)
    # Both small and large values are tried, since the conditions of the step may allow only one kind.
    samples = (
        {x: k + 2 if x.is_integer else scale * sp.Rational(k + 2, 2 * k + 7) for k, x in enumerate(leaves)}
        for scale in (1, 11)
    )
    values = [side.xreplace(sample).evalf(30, chop=True) for sample in samples]
    return all(value.is_number and sp.im(value).is_nonzero for value in values)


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
