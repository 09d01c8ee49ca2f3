"""The setting in which an expression is rewritten: its premises, its conditions and its ledger.

This is the only place where a variable is bound or moved, or a value is put for one. Each such primitive raises its
own side conditions, so that no rule can forget one.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Protocol, Self

import sympy as sp
from sympy import Expr
from sympy.core.function import AppliedUndef

from symfat.errors import DoesNotApply
from symfat.prover.algebra.decide import is_zero
from symfat.prover.calculus.continuity import divisors
from symfat.prover.calculus.integrals import inside
from symfat.prover.calculus.limits import limit_of
from symfat.prover.obligations import Kind, Ledger, Obligation, Premise
from symfat.symbolic.complex_values import is_complex
from symfat.symbolic.quantities import Quantity
from symfat.symbolic.relations import Conditions, Relation, by_name, distinct, is_whole
from symfat.symbolic.statement import Statement, Tie
from symfat.symbolic.steps import Step
from symfat.symbolic.substitution import RANGED, bound_in, is_undefined, substitute, symbols_of, twin
from symfat.text import listed

Outlet = Callable[[Obligation], None]
_ZERO = sp.S.Zero


class Surroundings(Protocol):
    """What rewriting asks of the derivation around a step. `Scope` provides it."""

    statement: Statement
    quantities: dict[Any, Quantity]

    def bounds(self, symbols: set[sp.Symbol]) -> Conditions: ...

    def premise(self, step: Step) -> Premise: ...

    def with_known_functions(self, expression: Expr) -> Expr: ...

    def doubts_of_smoothness(self, expression: Expr, x: sp.Symbol) -> list[str]: ...


@dataclass(frozen=True)
class Context(ABC):
    """Call it on an expression to rewrite that. What this needs, or takes for granted, goes into the `ledger`.

    Inside an integral, a derivative or a limit, the variables are `varying`, and obligations leave by the `outlet`.
    """

    scope: Surroundings
    premises: Sequence[Premise]
    conditions: Conditions
    ledger: Ledger = field(default_factory=Ledger)
    integrates: bool = True
    varying: frozenset[sp.Symbol] = frozenset()
    outlet: Outlet | None = None

    @abstractmethod
    def __call__(self, node: Expr) -> Expr:
        """The expression with the premises put in and its calculus carried out."""

    @abstractmethod
    def by_premise(self, node: Expr, whole_only: bool) -> Expr | None:
        """What a premise makes of this very node, or None if none has it for its left side."""

    def using(self, *premises: Step | Premise) -> Self:
        """The same with more premises."""
        added = [self.scope.premise(premise) if isinstance(premise, Step) else premise for premise in premises]
        return replace(self, premises=[*self.premises, *added])

    def with_definitions(self, but: Collection[Expr] = (), cases: bool = True) -> Self:
        """The same on trial, with the assumed definitions put in, except those of the targets in `but`.

        Unless `cases`, one that holds only under a condition is left out too.
        """
        equations = (e for e in self.scope.statement.definitions(but) if cases or not e.step.given)
        return self.on_trial().using(*(Premise("", Relation(e.target, "==", e.value)) for e in equations))

    def on_trial(self) -> Self:
        """The same with a ledger of its own, for what is only looked at."""
        return replace(self, ledger=Ledger(), outlet=None)

    def region(self, *expressions: Expr) -> Conditions:
        """The conditions, with the declared domains of all the symbols in play."""
        sides = (side for condition in self._rewritten_conditions for side in condition.sides)
        return distinct((*self.scope.bounds(symbols_of(*expressions, *sides)), *self._rewritten_conditions))

    @cached_property
    def _rewritten_conditions(self) -> Conditions:
        bare = replace(self.on_trial(), conditions=())
        return tuple(_sharpened(c.map(bare)) for c in self.conditions if c.op != "==")

    def claim(self, relation: Relation, role: str) -> None:
        """Require what the step itself says, in the form that its rule gives that."""
        self.owe(Obligation(relation, (), role, Kind.CLAIM))

    def require(self, condition: Relation, role: str) -> None:
        """Require a side condition."""
        self.owe(Obligation(condition, (), role))

    def require_up_to_the_end(self, condition: Relation, value: Relation, role: str, proviso: str = "") -> None:
        """Require `value`, which is `condition` with values put in, and let a real variable reach an open end.

        The step gets the `proviso` if the end is not ruled out. Only what takes a limit there may go without one.
        """
        is_open = condition.op in "<>" and not is_whole(condition.gap)
        self.owe(Obligation(value, (), role, Kind.UP_TO_THE_END if is_open else Kind.CONDITION, proviso))

    def require_in_domain(self, name: Any, value: Expr, source: str, proviso: str | None = "") -> None:
        """Require a value to lie in the domain of a quantity. An open end is out of it if `proviso` is None."""
        if name not in self.scope.quantities:
            return
        domain = self.scope.quantities[name].domain
        if not domain.is_complex:
            self.require_real(name, value, source)
        for bound in domain.bounds(name if isinstance(name, sp.Symbol) else value):
            if proviso is None:
                self.require(replace(bound, left=value), f"{source} needs {bound}")
            else:
                self.require_up_to_the_end(bound, replace(bound, left=value), f"{source} needs {bound}", proviso)
        if domain.integer and not value.is_integer:
            self.require(Relation(sp.floor(value), "==", value), f"{source} needs a whole number for {name}")

    def require_real(self, name: Any, value: Expr, source: str) -> None:
        """Require a value that is written with complex numbers to be real, as the quantity `name` is declared to be."""
        if not is_complex(value) or is_zero(sp.im(value, evaluate=False), self.region(value)):
            return
        known = self.scope.with_known_functions(value)
        if known.has(AppliedUndef):
            self.note_hypothesis(f"{source} is taken to give {name} a real value")
            return
        # The functions that have come in may let an integral be closed.
        imaginary = sp.im(replace(self.on_trial(), premises=())(known), evaluate=False)
        if not is_zero(imaginary, self.region(imaginary)):
            self.require(Relation(imaginary, "==", _ZERO), f"{source} needs a real value for {name}")

    def exclude(self, value: Expr, role: str, why: str) -> None:
        """Leave out of the step the points at which `value` is 0, unless it is shown that there are none."""
        self.owe(Obligation(Relation(value, "!=", _ZERO), (), role, Kind.NONZERO_OR_EXCLUDED, why))

    def owe(self, need: Obligation) -> None:
        """Pass an obligation outward, and at last into the ledger."""
        if need.claim.is_inequality and need.claim.gap == sp.oo:
            return
        if self.outlet is not None:
            self.outlet(need)
            return
        sides = (side for relation in (need.claim, *need.conditions) for side in relation.sides)
        self.ledger.needs.append(replace(need, conditions=distinct((*self.region(*sides), *need.conditions))))

    def note_gap(self, proviso: str) -> None:
        """Record what the proof lacks."""
        self.ledger.gaps.append(proviso)

    def note_hypothesis(self, proviso: str) -> None:
        """Record what the author should state."""
        self.ledger.hypotheses.append(proviso)

    def moving(self, expression: Expr, variables: Iterable[sp.Symbol]) -> list[Tie]:
        """The parts of a rewritten expression that certainly move with the variables without showing it.

        All others are held. If that is one reading among several, the step gets a proviso that names it.
        """
        variables, statement = by_name(variables), self.scope.statement
        ties = statement.ties(expression, variables)
        certain, open_ties = [tie for tie in ties if not tie.is_open], [tie for tie in ties if tie.is_open]
        if not certain:
            statement.require_a_reading(open_ties, variables)
        for variable, label in dict.fromkeys((tie.variable, tie.label) for tie in open_ties):
            held = [tie.quantity for tie in open_ties if (tie.variable, tie.label) == (variable, label)]
            are = "is" if len(held) == 1 else "are"
            self.note_hypothesis(
                f"{listed(held)} {are} held fixed as {variable} varies, though ({label}) can be read as tying them"
            )
        return certain

    def refuse_hidden(self, expression: Expr, variables: Iterable[sp.Symbol]) -> None:
        """Require that the expression shows all of its dependence on the variables."""
        for tie in self.moving(expression, variables):
            raise DoesNotApply(tie.advice)

    def hold_all_but(self, body: Expr, variables: Iterable[sp.Symbol]) -> None:
        """Record which symbols an operator holds fixed in its rewritten body."""
        self.ledger.held |= self.scope.statement.held(body, variables) - self.varying

    def note_if_constant(self, body: Expr, variable: sp.Symbol) -> None:
        """To differentiate what does not vary, or take it at a point, suggests a dependence that no step states."""
        statement = self.scope.statement
        if body.free_symbols - statement.holding and not statement.depends(body, variable):
            self.note_hypothesis(f"{body} is taken not to depend on {variable}, since no step says that it does")

    def moves(self, relation: Relation, variables: set[sp.Symbol]) -> bool:
        """Whether a side of the relation changes with one of the variables."""
        both = sp.Tuple(*relation.sides)
        ties = self.scope.statement.ties(both, variables) if variables else []
        return bool(both.free_symbols & variables) or any(not tie.is_open for tie in ties)

    def apart(self, variables: set[sp.Symbol], outlet: Outlet | None, conditions: Conditions = ()) -> Self:
        """The context of a part of the expression in which `variables` mean something else."""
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

    def but_for_single_points(self, x: sp.Symbol) -> Self:
        """The context of what matters only once it is integrated over x, as a differential equation does."""

        def outlet(need: Obligation) -> None:
            self.owe(apart_from_single_points(need, x))

        return replace(self, outlet=outlet)

    def within(self, x: sp.Symbol, low: Expr, high: Expr, whole: bool = False) -> Self:
        """The context of what is integrated or summed over x. The limits may mention the x outside."""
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
            need = need if whole else apart_from_single_points(need, x)
            bound = need.under(*self.scope.bounds({x}), *ranged)
            self.owe(bound.map(lambda e: self.settled(substitute(e, {x: inner, outer: x}), {x})))

        return self.apart({x}, outlet, (*outside, *ranged))

    def put(
        self,
        body: Expr,
        values: Mapping[sp.Symbol, Expr],
        source: str,
        holds: Conditions = (),
        at_the_end: str | None = "",
    ) -> Expr:
        """`body` with values for some of its symbols. The calculus in it is done before they go in.

        The body `holds` under those conditions. `at_the_end` is the proviso for a value at an open end of a domain.
        """
        values = {symbol: value for symbol, value in values.items() if symbol != value}
        if not values:
            return self(body)
        variables = set(values)
        for symbol in by_name(variables):
            self.require_in_domain(symbol, values[symbol], source, at_the_end)

        def at_the_values(expression: Expr) -> Expr:
            self.refuse_hidden(expression, variables)
            return self._again(substitute(expression, values), variables)

        def outlet(need: Obligation) -> None:
            if need.kind is Kind.CONVERGENCE:
                # It is the integral as it stands that has to converge, so that is not rewritten.
                self.owe(need.map(lambda side: self.settled(substitute(side, values), variables)))
            else:
                self.owe(need.map(at_the_values))

        generic = self.apart(variables, outlet, tuple(c for c in holds if self.moves(c, variables)))
        body = generic(body)
        for divisor in sorted(divisors(body), key=sp.default_sort_key):
            if not divisor.free_symbols & bound_in(body):
                self.require_divisor(divisor, substitute(divisor, values))
        result = at_the_values(body)
        if is_undefined(result) and len(values) == 1 and not next(iter(values)).is_integer:
            limit = generic._by_continuity(body, *next(iter(values.items())))
            result = result if limit is None else self._again(limit, variables)
        return result

    def _again(self, node: Expr, variables: set[sp.Symbol]) -> Expr:
        """Values may have made a sum finite or met a boundary condition."""
        return self(node) if node.has(AppliedUndef, *RANGED) else self.settled(node, variables)

    def require_divisor(self, before: Expr, after: Expr) -> None:
        """SymPy makes sin(pi a) / a zero at a = m - n, which is wrong where the two are equal."""
        if is_whole(after) and not is_whole(before):
            self.require(Relation(after, "!=", _ZERO), f"the divisor {after}, which must not be 0")

    def limit(self, body: Expr, x: sp.Symbol, point: Expr, side: str) -> Expr | None:
        """The limit of a rewritten expression, or None if it is not found."""
        region = self.region(body, point)
        if (value := limit_of(body, x, point, side, region)) is not None:
            return value
        if (value := limit_of(body, x, point, side, region, trusting=True)) is not None:
            self.note_gap(f"the limit as {x} goes to {point} is taken on SymPy's word")
        return value

    def _by_continuity(self, body: Expr, x: sp.Symbol, point: Expr) -> Expr | None:
        """The value where a formula is 0 / 0, or has none at the end of its variable's domain."""
        sides = {bound.op[0]: bound.right for bound in self.scope.bounds({x})}
        side = "+" if sides.get(">") == point else "-" if sides.get("<") == point else "+-"
        value = None if point.has(x) else self.limit(body, x, point, side)
        if value is not None and side == "+-":
            self.note_hypothesis(f"a formula with no value at {x} = {point} is given its limit there")
        return value


def apart_from_single_points(need: Obligation, x: sp.Symbol) -> Obligation:
    """What is left of the need if it may fail at a few values of x, which change no integral and no limit.

    A polynomial in x has only a few zeros as long as one of its coefficients is not 0.
    """
    gap = need.claim.gap
    if need.kind not in (Kind.NONZERO_OR_EXCLUDED, Kind.NONZERO) or not (gap.has(x) and gap.is_rational_function(x)):
        return need
    coefficients = sp.Poly(gap.as_numer_denom()[0], x).coeffs()
    return replace(need, claim=Relation(next((c for c in coefficients if c.is_nonzero), coefficients[0]), "!=", _ZERO))


def _sharpened(condition: Relation) -> Relation:
    """Of whole numbers, n > 0 is n >= 1."""
    if condition.op in "<>" and is_whole(condition.gap) and condition.gap.is_integer:
        return Relation(condition.left, condition.op + "=", condition.right + (1 if condition.op == ">" else -1))
    return condition
