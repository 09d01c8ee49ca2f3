"""Rewriting an expression by earlier equations, node by node."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import sympy as sp
from sympy import Expr
from sympy.core.function import AppliedUndef

from symfat.errors import DoesNotApply
from symfat.prover.algebra.decide import is_zero
from symfat.prover.obligations import Kind, Obligation, Premise
from symfat.prover.rewriting import derivatives, operations
from symfat.prover.rewriting.context import Context
from symfat.symbolic.complex_values import is_complex, rebuilt
from symfat.symbolic.quantities import Quantity, own_slots
from symfat.symbolic.relations import Relation, by_name
from symfat.symbolic.substitution import OPERATORS, RANGED


class Rewriter(Context):
    """Puts the premises into an expression, and carries out its derivatives, integrals, sums and limits."""

    def __call__(self, node: Expr) -> Expr:
        if (whole := self.by_premise(node, whole_only=True)) is not None:
            return whole
        if isinstance(node, OPERATORS):
            return self._operator(self.scope.statement.with_parameters_apart(node))
        if node.args:
            arguments = tuple(map(self, node.args))
            if node.is_Pow and arguments[1].is_negative:
                self.require_divisor(node.base, arguments[0])
            node = rebuilt(node, arguments)
            if isinstance(node, sp.hyper):
                operations.note_poles(self, node)
        rewritten = self.by_premise(node, whole_only=False)
        return node if rewritten is None else rewritten

    def _operator(self, node: Expr) -> Expr:
        if isinstance(node, sp.Derivative):
            return derivatives.total(self, node)
        if isinstance(node, RANGED):
            return operations.over_a_range(self, node)
        if isinstance(node, sp.Limit):
            return operations.limit(self, node)
        return operations.at_a_point(self, node)

    def by_premise(self, node: Expr, whole_only: bool) -> Expr | None:
        for premise in self.premises:
            pattern = premise.claim.left
            if whole_only and (pattern.is_Symbol or isinstance(pattern, AppliedUndef)):
                continue
            values = _match(pattern, node, self.scope.quantities)
            if values is not None:
                others = replace(self, premises=[other for other in self.premises if other is not premise])
                return others._apply(premise, {x: value for x, value in values.items() if x != value})
        return None

    def _apply(self, premise: Premise, values: dict[sp.Symbol, Expr]) -> Expr:
        """The premise's right side at the values, which must lie in the set on which the premise holds."""
        source, changed = f"({premise.label})" if premise.label else "the claim", set(values)
        for symbol in by_name(premise.pinned & (self.varying | changed)):
            raise DoesNotApply(
                f"{source} holds for one value of {symbol}, which varies here. Use another symbol for that value."
            )
        tacit = [condition for condition in premise.tacit if condition.free_symbols & (self.varying | changed)]
        for condition in (*premise.given, *tacit):
            if condition not in self.conditions or self.moves(condition, changed):
                self.require_of(premise, condition, condition.map(lambda side: self.put(side, values, source)))
        for excluded in premise.excluded:
            value = self.on_trial().put(excluded, values, source)
            if is_zero(value, self.region(value)):
                raise DoesNotApply(
                    f"{source} says nothing where {excluded} = 0. Derive that case in a step of its own."
                )
        at_the_end = _carried(premise, changed, "its variable's domain")
        if at_the_end and not premise.derived:
            # An assumed formula is all that gives its function a meaning at the end of the domain.
            at_the_end = ""
        value = self.put(premise.claim.right, values, source, premise.given, at_the_end)
        if not (premise.derived or premise.claim.left.is_Dummy or is_complex(premise.claim.left)):
            self.require_real(premise.claim.left, value, source)
        return value

    def require_of(self, premise: Premise, condition: Relation, value: Relation) -> None:
        """Require `value`, which is one of the premise's conditions as it reads here."""
        role = f"({premise.label}) needs {condition}" if premise.label else f"the claim needs {condition}"
        if condition.op == "!=":
            self.owe(Obligation(value, (), role, Kind.NONZERO))
        elif (proviso := _carried(premise, condition.free_symbols, str(condition))) is None:
            self.require(value, role)
        else:
            self.require_up_to_the_end(condition, value, role, proviso)


def _carried(premise: Premise, symbols: set[sp.Symbol], where: str) -> str | None:
    """The proviso for using a premise at an open end in those symbols, or None if that is not allowed.

    A claimed solution has no label. It is required to be continuous, and so needs no proviso.
    """
    if premise.contested & symbols:
        return None
    return f"({premise.label}) is carried by continuity to the end of {where}" if premise.label else ""


def _match(pattern: Expr, node: Expr, quantities: Mapping[Any, Quantity]) -> dict[sp.Symbol, Expr] | None:
    """The values of a premise's variables that make its left side `node`.

    An argument is a variable only if the function was declared with it, so psi(t0) = 0 says nothing of psi(t).
    """
    if pattern == node:
        return {}
    if isinstance(pattern, sp.Derivative) and isinstance(node, sp.Derivative):
        values = _match(pattern.expr, node.expr, quantities)
        renames = values is not None and all(value.is_Symbol for value in values.values())
        distinct_arguments = len(set(node.expr.args)) == len(node.expr.args)
        return values if renames and distinct_arguments and pattern.xreplace(values) == node else None
    if not isinstance(pattern, AppliedUndef) or node.func != pattern.func:
        return None
    slots = own_slots(pattern, quantities)
    pairs = list(zip(pattern.args, node.args, strict=True))
    if any(slot not in slots and slot != value for slot, value in pairs):
        return None
    return {slot: value for slot, value in pairs if slot in slots}
