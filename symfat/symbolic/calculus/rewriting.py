"""Rewriting an expression by earlier equations, and carrying out the calculus in it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import sympy as sp
from sympy import Expr
from sympy.core.function import AppliedUndef

from symfat.symbolic.calculus.integrals import inside, integral_by_cases, is_continuous
from symfat.symbolic.calculus.limits import limit_of
from symfat.symbolic.quantities import Quantity
from symfat.symbolic.relations import Conditions, Relation, by_name, distinct


class DoesNotApply(Exception):
    """A rule cannot be used as it was asked to be. The message says what to change."""


@dataclass(frozen=True)
class Premise:
    """An equation, read from left to right, and the conditions under which it holds."""

    label: str
    claim: Relation
    given: Conditions


@dataclass(frozen=True)
class Obligation:
    """Something that must hold under `conditions` for a step to stand."""

    claim: Relation
    conditions: Conditions
    role: str


@dataclass(frozen=True)
class Scope:
    """The declared quantities, and which symbols each defined one depends on without showing it."""

    quantities: Mapping[Any, Quantity]
    hidden: Mapping[Any, tuple[str, frozenset[sp.Symbol]]]

    def bounds(self, symbols: set[sp.Symbol]) -> Conditions:
        declared = [symbol for symbol in by_name(symbols) if symbol in self.quantities]
        return tuple(bound for symbol in declared for bound in self.quantities[symbol].domain.bounds(symbol))


@dataclass(frozen=True)
class Rewriter:
    """Call it on an expression. Whatever the premises needed on the way is appended to `needs`."""

    scope: Scope
    premises: Sequence[Premise]
    conditions: Conditions
    needs: list[Obligation] = field(default_factory=list)
    integrates: bool = True

    def __call__(self, node: Expr) -> Expr:
        if (whole := self._by_premise(node, whole_only=True)) is not None:
            return whole
        if isinstance(node, sp.Derivative):
            return self._derivative(node)
        if isinstance(node, sp.Integral | sp.Sum | sp.Product):
            return self._over_a_range(node)
        if isinstance(node, sp.Limit):
            return self._limit(node)
        if isinstance(node, sp.Subs):
            return self._substitution(node)
        if node.args:
            node = node.func(*map(self, node.args))
        rewritten = self._by_premise(node, whole_only=False)
        return node if rewritten is None else rewritten

    def region(self, *expressions: Expr) -> Conditions:
        """The conditions, with the declared domains of all the symbols in play."""
        given = [self._plain(condition) for condition in self.conditions]
        parts = (*expressions, *given)
        return distinct((*self.scope.bounds(set().union(*(part.free_symbols for part in parts))), *given))

    def _plain(self, condition: Relation) -> Relation:
        return condition.map(replace(self, conditions=(), needs=[]))

    def require(self, claim: Relation, role: str) -> None:
        if claim.is_inequality and claim.gap == sp.oo:
            return
        self.needs.append(Obligation(claim, self.region(claim.left, claim.right), role))

    def _by_premise(self, node: Expr, whole_only: bool) -> Expr | None:
        for premise in self.premises:
            pattern = premise.claim.left
            if whole_only and (pattern.is_Symbol or isinstance(pattern, AppliedUndef)):
                continue
            values = _match(pattern, node, self.scope)
            if values is not None:
                others = replace(self, premises=[other for other in self.premises if other is not premise])
                return others._apply(premise, values)
        return None

    def _apply(self, premise: Premise, values: dict[sp.Symbol, Expr]) -> Expr:
        changed = {symbol: value for symbol, value in values.items() if symbol != value}
        for condition in (*premise.given, *self.scope.bounds(set(changed))):
            if condition not in self.conditions or condition.free_symbols & set(changed):
                # A formula extends by continuity to the ends of its range.
                needed = condition.closed().map(lambda side: self._instance(side, changed))
                self.require(needed, f"({premise.label}) needs {condition}")
        return self._instance(premise.claim.right, changed, premise.given)

    def _instance(self, body: Expr, values: dict[sp.Symbol, Expr], holds: Conditions = ()) -> Expr:
        """`body` with values for some of its symbols. The calculus in it is done before they go in."""
        if not values:
            return self(body)
        generic = self._without(set(values), holds)
        body = generic(body)
        self._refuse_hidden(body, set(values))
        for need in generic.needs:
            usual = generic.region(need.claim.left, need.claim.right)
            ranges = [condition for condition in need.conditions if condition not in usual]
            claim, *ranges = (r.map(lambda e: e.subs(values, simultaneous=True)) for r in (need.claim, *ranges))
            replace(self, conditions=(*self.conditions, *ranges)).require(claim, need.role)
        if body.has(sp.Integral, sp.Sum, sp.Product) and _bound_in(body) & _symbols(values):
            body = body.replace(lambda n: isinstance(n, sp.Integral | sp.Sum | sp.Product), _renamed)
        result = body.subs(values, simultaneous=True)
        if result.has(sp.nan, sp.zoo) and len(values) == 1:
            ((variable, value),) = values.items()
            side = "+" if value == 0 and variable.is_nonnegative else "+-"
            limit = limit_of(body, variable, value, side, generic.region(body, value))
            result = result if limit is None else limit
        return self._again(result)

    def _substitution(self, node: Expr) -> Expr:
        values = tuple(map(self, node.point))
        if isinstance(node.expr, sp.Derivative) and self._without(set(node.variables))(node.expr) == node.expr:
            return sp.Subs(node.expr, node.variables, values)
        return self._instance(node.expr, dict(zip(node.variables, values, strict=True)))

    def _again(self, node: Expr) -> Expr:
        """Values may have made a sum finite or met a boundary condition."""
        return self(node) if node.has(AppliedUndef, sp.Sum, sp.Integral) else node

    def _without(self, variables: set[sp.Symbol], holds: Conditions = ()) -> "Rewriter":
        """A rewriter for a part of the expression in which `variables` mean something else."""
        premises = [premise for premise in self.premises if premise.claim.left not in variables]
        kept = [condition for condition in self.conditions if not condition.free_symbols & variables]
        local = [condition for condition in holds if condition.free_symbols & variables]
        return replace(self, premises=premises, conditions=(*kept, *local), needs=[])

    def _refuse_hidden(self, body: Expr, variables: set[sp.Symbol]) -> None:
        for node in sorted(body.free_symbols | body.atoms(AppliedUndef), key=sp.default_sort_key):
            label, symbols = self.scope.hidden.get(node if node.is_Symbol else node.func, ("", frozenset()))
            if node not in variables and (shared := symbols & variables):
                raise DoesNotApply(
                    f"{node} depends on {by_name(shared)[0]} through ({label}). Add that step to the rule."
                )

    def _derivative(self, node: Expr) -> Expr:
        body = self(node.expr)
        if body.is_Symbol and body == node.expr and body not in node.variables:
            return node
        self._refuse_hidden(body, set(node.variables))
        result = body.diff(*node.variable_count)
        if not result.has(sp.Derivative):
            return result
        if isinstance(result, sp.Derivative):
            return result if (whole := self._by_premise(result, whole_only=True)) is None else whole
        return self(result)

    def _over_a_range(self, node: Expr) -> Expr:
        *inner, outer = node.limits
        if len(outer) != 3:
            raise DoesNotApply(f"{node} has no limits. Give its variable as (x, low, high).")
        variable, low, high = outer[0], self(outer[1]), self(outer[2])
        body = node.func(node.function, *inner) if inner else node.function
        if not isinstance(node, sp.Integral) and (high - low).is_Integer:
            terms = [self._instance(body, {variable: low + k}) for k in range(high - low + 1)]
            return (sp.Add if isinstance(node, sp.Sum) else sp.Mul)(*terms)
        for bound in self.scope.bounds({variable}):
            end = low if bound.op.startswith(">") else high
            self.require(Relation(end, bound.closed().op, bound.right), f"the range of {variable} needs {bound}")
        local = self.within(variable, low, high, closed=not isinstance(node, sp.Integral))
        body = local(body)
        self._refuse_hidden(body, {variable})
        if isinstance(node, sp.Sum) and not body.has(variable):
            return body * (high - low + 1)
        if isinstance(node, sp.Integral) and self.integrates:
            return integral_by_cases(body, variable, low, high, self._without({variable}).region(body, low, high))
        return node.func(body, (variable, low, high))

    def within(self, variable: sp.Symbol, low: Expr, high: Expr, closed: bool = False) -> "Rewriter":
        outside = self._without({variable})
        ranged = inside(variable, low, high, outside.region(low, high))
        ends = [end.closed() if closed else end for end in ranged if variable in end.free_symbols]
        return replace(outside, conditions=(*outside.conditions, *ends), needs=self.needs)

    def _limit(self, node: Expr) -> Expr:
        body, variable, point, side = node.args
        point = self(point)
        local = self._without({variable})
        body = local(body)
        self._refuse_hidden(body, {variable})
        for need in local.needs:
            self._require_eventually(need, variable, point, str(side))
        value = limit_of(body, variable, point, str(side), local.region(body, point))
        if value is not None:
            return value
        # A continuous function of parts whose limits the premises give.
        limits = [
            p
            for p in self.premises
            if isinstance(p.claim.left, sp.Limit) and p.claim.left.args[1:] == (variable, point, side)
        ]
        parts = {p.claim.left.args[0]: (sp.Dummy(real=True), p) for p in limits if body.has(p.claim.left.args[0])}
        outer = body.xreplace({part: stand_in for part, (stand_in, _) in parts.items()})
        if not parts or outer.has(variable) or not all(is_continuous(outer, x, ()) for x, _ in parts.values()):
            return sp.Limit(body, variable, point, side)
        return outer.xreplace({x: self(premise.claim.left) for x, premise in parts.values()})

    def _require_eventually(self, need: Obligation, variable: sp.Symbol, point: Expr, side: str) -> None:
        """On the way to a limit, a condition on the variable has to hold only near the end."""
        if variable not in need.claim.free_symbols:
            self.needs.append(need)
            return
        gap = limit_of(need.claim.gap, variable, point, side, need.conditions)
        if need.claim.op == "!=" and need.claim.gap.is_rational_function(variable):
            return
        if gap is None or gap == 0 or not need.claim.is_inequality:
            near = () if side == "+-" or point.is_infinite else (Relation(variable, "><"[side == "-"], point),)
            self.needs.append(replace(need, conditions=(*need.conditions, *near)))
        else:
            self.require(Relation(gap, ">", sp.S.Zero), need.role)


def _symbols(values: dict[sp.Symbol, Expr]) -> set[sp.Symbol]:
    return set().union(*(value.free_symbols for value in values.values()))


def _bound_in(body: Expr) -> set[sp.Symbol]:
    return {x for node in body.atoms(sp.Integral, sp.Sum, sp.Product) for x in node.variables}


def _renamed(node: Expr) -> Expr:
    return node.xreplace({x: sp.Dummy(x.name, **x.assumptions0) for x in node.variables if x not in node.free_symbols})


def _match(pattern: Expr, node: Expr, scope: Scope) -> dict[sp.Symbol, Expr] | None:
    """The values of a premise's variables that make its left side `node`.

    An argument is a variable only if the function was declared with it, so psi(t0) = 0 says nothing of psi(t).
    """
    if pattern == node:
        return {}
    if isinstance(pattern, sp.Derivative) and isinstance(node, sp.Derivative):
        values = _match(pattern.expr, node.expr, scope)
        renames = values is not None and all(value.is_Symbol for value in values.values())
        distinct_arguments = len(set(node.expr.args)) == len(node.expr.args)
        return values if renames and distinct_arguments and pattern.xreplace(values) == node else None
    if not isinstance(pattern, AppliedUndef) or node.func != pattern.func:
        return None
    values = {}
    declared = scope.quantities[pattern.func].variables
    for variable, slot, value in zip(declared, pattern.args, node.args, strict=True):
        if slot == variable and sum(argument.has(slot) for argument in pattern.args) == 1:
            values[slot] = value
        elif slot != value:
            return None
    return values
