"""Rewriting an expression by earlier equations.

This is the only place where a value is put for a variable, or a variable is bound or moved. Each such
primitive raises its own side conditions, so that no rule can forget one.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import sympy as sp
from sympy import Expr
from sympy.core.function import AppliedUndef

from symfat.errors import DoesNotApply
from symfat.prover.calculus.continuity import divisors
from symfat.prover.calculus.integrals import inside
from symfat.prover.obligations import Ledger, Obligation, Premise, Reach
from symfat.prover.rewriting import derivatives, operations
from symfat.symbolic.dependence import Tie
from symfat.symbolic.quantities import Quantity
from symfat.symbolic.readings import own_slots
from symfat.symbolic.relations import Conditions, Relation, by_name, distinct, is_whole
from symfat.symbolic.steps import Step
from symfat.symbolic.substitution import RANGED, bound_in, is_undefined, substitute, symbols_of, twin

if TYPE_CHECKING:
    from symfat.prover.scope import Scope

Outlet = Callable[[Obligation], None]
_ZERO = sp.S.Zero


@dataclass(frozen=True)
class Rewriter:
    """Call it on an expression. What that needs, or takes for granted, goes into the `ledger`.

    Inside an integral, a derivative or a limit, the variables are `varying`, and obligations leave by the `outlet`.
    """

    scope: "Scope"
    premises: Sequence[Premise]
    conditions: Conditions
    ledger: Ledger = field(default_factory=Ledger)
    integrates: bool = True
    varying: frozenset[sp.Symbol] = frozenset()
    outlet: Outlet | None = None

    def __call__(self, node: Expr) -> Expr:
        if (whole := self.by_premise(node, whole_only=True)) is not None:
            return whole
        if isinstance(node, sp.Derivative):
            return derivatives.total(self, node)
        if isinstance(node, RANGED):
            return operations.over_a_range(self, node)
        if isinstance(node, sp.Limit):
            return operations.limit(self, node)
        if isinstance(node, sp.Subs):
            return self._substitution(node)
        if node.args:
            arguments = tuple(map(self, node.args))
            if node.is_Pow and arguments[1].is_negative:
                self._require_divisor(node.base, arguments[0])
            node = node.func(*arguments)
        rewritten = self.by_premise(node, whole_only=False)
        return node if rewritten is None else rewritten

    def using(self, *premises: Step | Premise) -> "Rewriter":
        added = [self.scope.premise(premise) if isinstance(premise, Step) else premise for premise in premises]
        return replace(self, premises=[*self.premises, *added])

    def on_trial(self) -> "Rewriter":
        """A rewriter with a ledger of its own, for what is only looked at."""
        return replace(self, ledger=Ledger(), outlet=None)

    def region(self, *expressions: Expr) -> Conditions:
        """The conditions, with the declared domains of all the symbols in play."""
        sides = (side for condition in self._rewritten_conditions for side in condition.sides)
        return distinct((*self.scope.bounds(symbols_of(*expressions, *sides)), *self._rewritten_conditions))

    @cached_property
    def _rewritten_conditions(self) -> Conditions:
        bare = replace(self.on_trial(), conditions=())
        return tuple(_sharpened(c.map(bare)) for c in self.conditions if c.op != "==")

    def require(self, claim: Relation, role: str, reach: Reach = Reach.EVERYWHERE, at_the_end: str = "") -> None:
        self.owe(Obligation(claim, (), role, reach, at_the_end))

    def require_condition(self, condition: Relation, value: Relation, role: str, at_the_end: str = "") -> None:
        """`value` is `condition` with values put in. Only a real variable reaches an open end by continuity."""
        by_continuity = condition.op in "<>" and not is_whole(condition.gap)
        self.require(value, role, Reach.UP_TO_THE_END if by_continuity else Reach.EVERYWHERE, at_the_end)

    def require_in_domain(self, name: Any, value: Expr, source: str, at_the_end: str = "") -> None:
        if name not in self.scope.quantities:
            return
        domain = self.scope.quantities[name].domain
        for bound in domain.bounds(name if isinstance(name, sp.Symbol) else value):
            self.require_condition(bound, replace(bound, left=value), f"{source} needs {bound}", at_the_end)
        if domain.integer and not value.is_integer:
            self.require(Relation(sp.floor(value), "==", value), f"{source} needs a whole number for {name}")

    def owe(self, need: Obligation) -> None:
        if need.claim.is_inequality and need.claim.gap == sp.oo:
            return
        if self.outlet is not None:
            self.outlet(need)
            return
        sides = (side for relation in (need.claim, *need.conditions) for side in relation.sides)
        self.ledger.needs.append(replace(need, conditions=distinct((*self.region(*sides), *need.conditions))))

    def take_for_granted(self, proviso: str) -> None:
        self.ledger.provisos.append(proviso)

    def sure(self, ties: Iterable[Tie]) -> list[Tie]:
        """The ties that count. Each of the others becomes a proviso."""
        ties = list(ties)
        for tie in (tie for tie in ties if tie.doubtful):
            held = f"{tie.quantity} is held fixed as {tie.variable} varies"
            self.take_for_granted(f"{held}, though ({tie.label}) can be read as tying them")
        return [tie for tie in ties if not tie.doubtful]

    def refuse_hidden(self, expression: Expr, variables: Iterable[sp.Symbol]) -> None:
        for tie in self.sure(self.scope.dependence.ties(expression, variables)):
            raise DoesNotApply(tie.advice)

    def moves(self, relation: Relation, variables: set[sp.Symbol]) -> bool:
        both = sp.Tuple(*relation.sides)
        ties = self.scope.dependence.ties(both, variables)
        return bool(both.free_symbols & variables) or any(not tie.doubtful for tie in ties)

    def apart(self, variables: set[sp.Symbol], outlet: Outlet | None, conditions: Conditions = ()) -> "Rewriter":
        """A rewriter for a part of the expression in which `variables` mean something else."""
        premises = [premise for premise in self.premises if not self._is_shadowed(premise, variables)]
        kept = [condition for condition in self.conditions if not self.moves(condition, variables)]
        return replace(
            self, premises=premises, conditions=(*kept, *conditions), varying=self.varying | variables, outlet=outlet
        )

    def _is_shadowed(self, premise: Premise, variables: set[sp.Symbol]) -> bool:
        return premise.claim.left in variables or (premise.fixed and self.moves(premise.claim, variables))

    def settled(self, expression: Expr, variables: set[sp.Symbol]) -> Expr:
        """With the values put in that had to wait while `variables` were apart."""
        waiting = {premise.claim.left for premise in self.premises if self._is_shadowed(premise, variables)}
        return substitute(expression, {x: self(x) for x in by_name(waiting & expression.free_symbols)})

    def within(self, x: sp.Symbol, low: Expr, high: Expr, whole: bool = False) -> "Rewriter":
        """A rewriter for what is integrated or summed over x. The limits may mention the x outside."""
        outer, inner = twin(x), twin(x)
        low, high = (substitute(end, {x: outer}) for end in (low, high))
        outside = [c.map(lambda e: substitute(e, {x: outer})) for c in self.region(x) if x in c.free_symbols]
        outside = outside if sp.Tuple(low, high).has(outer) else []
        if whole:
            ranged = tuple(Relation(x, op, end) for op, end in ((">=", low), ("<=", high)) if not end.is_infinite)
        else:
            ranged = inside(x, low, high, self.apart({x}, None, tuple(outside)).region(low, high))

        def outlet(need: Obligation) -> None:
            self.refuse_hidden(sp.Tuple(*need.claim.sides), {x})
            bound = need.under(*self.scope.bounds({x}), *ranged)
            self.owe(bound.map(lambda e: self.settled(substitute(e, {x: inner, outer: x}), {x})))

        return self.apart({x}, outlet, (*outside, *ranged))

    def put(
        self, body: Expr, values: Mapping[sp.Symbol, Expr], source: str, holds: Conditions = (), at_the_end: str = ""
    ) -> Expr:
        """`body` with values for some of its symbols. The calculus in it is done before they go in."""
        values = {symbol: value for symbol, value in values.items() if symbol != value}
        if not values:
            return self(body)
        variables = set(values)
        for symbol in by_name(variables):
            self.require_in_domain(symbol, values[symbol], source, at_the_end)

        def at_the_values(expression: Expr) -> Expr:
            self.refuse_hidden(expression, variables)
            return self._again(substitute(expression, values), variables)

        own = tuple(condition for condition in holds if self.moves(condition, variables))
        generic = self.apart(variables, lambda need: self.owe(need.map(at_the_values)), own)
        body = generic(body)
        for divisor in sorted(divisors(body), key=sp.default_sort_key):
            if not divisor.free_symbols & bound_in(body):
                self._require_divisor(divisor, substitute(divisor, values))
        result = at_the_values(body)
        if is_undefined(result) and len(values) == 1 and not next(iter(values)).is_integer:
            limit = operations.value_by_continuity(generic, body, *next(iter(values.items())))
            result = result if limit is None else self._again(limit, variables)
        return result

    def _again(self, node: Expr, variables: set[sp.Symbol]) -> Expr:
        """Values may have made a sum finite or met a boundary condition."""
        return self(node) if node.has(AppliedUndef, *RANGED) else self.settled(node, variables)

    def _require_divisor(self, before: Expr, after: Expr) -> None:
        """SymPy makes sin(pi a) / a zero at a = m - n, which is wrong where the two are equal."""
        if is_whole(after) and not is_whole(before):
            self.require(Relation(after, "!=", _ZERO), f"the divisor {after}, which must not be 0")

    def _substitution(self, node: Expr) -> Expr:
        values, variables = tuple(map(self, node.point)), set(node.variables)
        if isinstance(node.expr, sp.Derivative) and self.on_trial().apart(variables, None)(node.expr) == node.expr:
            self.refuse_hidden(node.expr, variables)
            return sp.Subs(node.expr, node.variables, values)
        at_the_end = f"{node.expr} is taken by continuity at the end of the domain of {node.variables[0]}"
        return self.put(node.expr, dict(zip(node.variables, values, strict=True)), "Subs", at_the_end=at_the_end)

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
        source, changed = f"({premise.label})" if premise.label else "the claim", set(values)
        for symbol in by_name(premise.pinned & (self.varying | changed)):
            raise DoesNotApply(
                f"{source} holds for one value of {symbol}, which varies here. Use another symbol for that value."
            )
        tacit = [condition for condition in premise.tacit if condition.free_symbols & (self.varying | changed)]
        for condition in (*premise.given, *tacit):
            if condition not in self.conditions or self.moves(condition, changed):
                value = condition.map(lambda side: self.put(side, values, source))
                at_the_end = f"{source} is carried by continuity to the end of {condition}" * bool(premise.label)
                self.require_condition(condition, value, f"{source} needs {condition}", at_the_end)
        at_the_end = f"{source} is carried by continuity to the end of its variable's domain" * premise.derived
        return self.put(premise.claim.right, values, source, premise.given, at_the_end)


def _sharpened(condition: Relation) -> Relation:
    """Of whole numbers, n > 0 is n >= 1."""
    if condition.op in "<>" and is_whole(condition.gap) and condition.gap.is_integer:
        return Relation(condition.left, condition.op + "=", condition.right + (1 if condition.op == ">" else -1))
    return condition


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
