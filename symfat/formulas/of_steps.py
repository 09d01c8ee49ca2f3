"""Any step's right side as a formula, though no kernel was asked for."""

from collections.abc import Collection

import sympy as sp
from sympy.core.function import AppliedUndef

from symfat.errors import DoesNotApply, InputError
from symfat.formulas import Formula, resolve
from symfat.prover.scope import Scope
from symfat.symbolic.derivation import Derivation, meaning_of
from symfat.symbolic.quantities import head_of, heads
from symfat.symbolic.relations import by_name
from symfat.symbolic.steps import Kernel, Step
from symfat.symbolic.substitution import symbols_of


def formula_of_a_step(paper: Derivation, step: Step, given: Collection[str]) -> Formula:
    """What is not `given` a value, by its keyword, is replaced by the latest earlier equation for it.

    One that holds without conditions comes first.
    """
    quantities, earlier = paper.quantities, paper.steps[: paper.steps.index(step)]
    known = {x for x in quantities if getattr(x, "is_Symbol", False) and quantities[x].argument in given}
    equations = {
        head_of(other.lhs): other
        for other in sorted((*earlier, *step.ancestors()), key=lambda other: not other.given)
        if other.claim.op == "==" and not other.approximation and not other.fixed and _is_general(other, paper)
    }
    using: dict[object, Step] = {}
    wanted = heads(step.rhs)
    while new := sorted((head for head in wanted - known if head in equations and head not in using), key=str):
        using |= {head: equations[head] for head in new}
        wanted |= heads(*(equations[head].rhs for head in new))
    try:
        value = Scope(paper, step).unfolding(list(using.values()), known)(step.rhs)
        conditions = (x for condition in step.given if condition.op != "==" for x in condition.free_symbols)
        data = sorted({call.func for call in value.atoms(AppliedUndef) if _is_data(call, paper)}, key=str)
        # A count of the data that is given no value is the data's length.
        ends = (end for node in value.atoms(sp.Sum, sp.Product) if node.has(*data) for *_, end in node.limits)
        counts = symbols_of(*ends) - known
        symbols = [*data, *by_name((value.free_symbols - counts) | (set(conditions) & known))]
        arguments = {quantities[x].argument: x for x in symbols}
        summary = step.note or meaning_of(paper, step) or f"The right side of ({step.label})"
        used = tuple(using.values())
        return resolve(paper, Kernel(step.label, step, arguments, summary, used, location=step.location))
    except DoesNotApply as obstacle:
        raise InputError(f"{step.location}: ({step.label}) has no value. {obstacle}") from None


def _is_data(call: AppliedUndef, paper: Derivation) -> bool:
    variables = paper.quantities[call.func].variables
    return len(variables) == 1 and bool(variables[0].is_integer)


def _is_general(step: Step, paper: Derivation) -> bool:
    """Whether it gives a symbol, or a function at its declared variables."""
    left = step.lhs
    if isinstance(left, AppliedUndef):
        return bool(left.args == paper.quantities[left.func].variables and not step.rhs.has(left.func))
    return bool(left.is_Symbol and not step.rhs.has(left))
