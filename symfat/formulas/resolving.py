"""From a kernel's value and conditions to its formula: the rules on its arguments, its edges and its gaps."""

import itertools
from collections.abc import Callable, Iterator

import sympy as sp
from sympy import Expr

from symfat.errors import DoesNotApply
from symfat.formulas.conditions import defined_by_the_arguments, require_closed
from symfat.formulas.formula import Argument, Formula
from symfat.formulas.gaps import gaps_in, unfilled
from symfat.formulas.ranges import checked_ranges
from symfat.prover.algebra.decide import is_proved
from symfat.prover.calculus.continuity import divisors
from symfat.prover.scope import Scope
from symfat.symbolic.derivation import Derivation
from symfat.symbolic.open_forms import OPEN
from symfat.symbolic.quantities import Quantity
from symfat.symbolic.relations import Conditions, Relation, distinct, is_whole
from symfat.symbolic.steps import Edge, Kernel


def summary_of(kernel: Kernel) -> str:
    return kernel.summary + " (natural logarithm)" * kernel.log


def whole_divisors(value: Expr, interior: Conditions) -> list[Relation]:
    """No limit leads to a whole number, so one that makes a divisor 0 is refused."""
    if value.has(sp.Piecewise, *OPEN):
        return []
    factors = (
        factor for divisor in sorted(divisors(value), key=sp.default_sort_key) for factor in sp.Mul.make_args(divisor)
    )
    nonzero = (Relation(factor, "!=", sp.S.Zero) for factor in factors if is_whole(factor) and factor.is_polynomial())
    return [rule for rule in nonzero if not is_proved(rule, interior)]


def resolved(
    paper: Derivation, kernel: Kernel, rewrite: Callable[[Expr], Expr], value: Expr, given: list[Relation]
) -> Formula:
    step, symbols = kernel.step, list(kernel.arguments.values())
    edges = tuple(Edge(edge.condition.map(rewrite), rewrite(edge.value)) for edge in kernel.outside)
    if kernel.log:
        edges = tuple(Edge(edge.condition, _logarithm(edge.value)) for edge in edges)
    for edge in edges:
        require_closed(sp.Tuple(*edge.condition.sides), symbols)
        require_closed(edge.value, symbols, open_forms=True)
    meant_for = tuple(condition.map(rewrite) for condition in kernel.meant_for)
    require_closed(sp.Tuple(*(condition.gap for condition in meant_for)), symbols)
    domains = [bound for symbol in symbols for bound in paper.quantities[symbol].domain.bounds(symbol)]
    inside = [edge.condition.negated() for edge in edges if not edge.condition.right.is_infinite]
    interior = distinct(c for c in (*domains, *given, *inside) if c.is_inequality)
    value = value.replace(lambda node: isinstance(node, sp.expint), lambda call: _with_order_zero(call, interior))
    derived = sp.log(value) if kernel.log else value
    gaps = gaps_in(derived, interior, edges, kernel.guarded)
    settled = [edge.condition.negated().closed() for edge in (*edges, *gaps)]
    own_rules = [rule for symbol in symbols for rule in domain_rules(symbol, paper.quantities[symbol], edges)]
    rules = list(own_rules)
    for condition in given:
        is_edge = any(_same(condition.closed(), other) for other in settled)
        has_edge = any(edge.condition.left in condition.free_symbols for edge in edges)
        if not (is_edge or (has_edge and is_proved(condition, (*domains, *inside, *rules[len(own_rules) :])))):
            is_filled = any(_at_the_end(edge.condition, condition) for edge in edges)
            rules.append(condition.closed() if is_filled else condition)
    rules += unfilled(derived, interior, (*gaps, *edges))
    rules += whole_divisors(value, interior)
    quantities = [paper.quantities[symbol] for symbol in symbols]
    arguments = tuple(map(Argument, kernel.arguments, symbols, quantities, map(kernel.defaults.get, symbols)))
    require_defaults_last(arguments)
    return Formula(
        name=kernel.name,
        summary=summary_of(kernel),
        label=step.label,
        arguments=arguments,
        derived=derived,
        rules=distinct(rules),
        edges=edges,
        gaps=gaps,
        interior=interior,
        ranges=checked_ranges(kernel, paper.quantities),
        by_hand=kernel.stable,
        meant_for=meant_for,
        location=kernel.location,
        guarded=kernel.guarded,
        defined=tuple(defined_by_the_arguments(kernel, Scope(paper, kernel.step))),
    )


def _with_order_zero(call: Expr, interior: Conditions) -> Expr:
    """Below 0, an exponential integral is real only in the order 0, where it is elementary."""
    order, x = call.args
    if is_proved(Relation(order, ">", sp.S.Zero), interior) or is_proved(Relation(x, ">=", sp.S.Zero), interior):
        return call
    return sp.Piecewise((sp.exp(-x) / x, sp.Eq(order, 0)), (call, True))


def _logarithm(value: Expr) -> Expr:
    if isinstance(value, sp.Piecewise):
        return sp.Piecewise(*((_logarithm(piece.expr), piece.cond) for piece in value.args))
    if value.is_extended_negative:
        raise DoesNotApply("With log=True, gives= is the value before the logarithm: write 0, not -oo.")
    return -sp.oo if value == 0 else sp.log(value)


def _same(this: Relation, that: Relation) -> bool:
    return this.is_inequality == that.is_inequality and sp.expand(this.gap - that.gap) == 0


def _at_the_end(point: Relation, condition: Relation) -> bool:
    is_there = 0 in (sp.expand(point.gap - condition.gap), sp.expand(point.gap + condition.gap))
    return point.op == "==" and condition.is_inequality and is_there


def require_defaults_last(arguments: tuple[Argument, ...]) -> None:
    for this, following in itertools.pairwise(arguments):
        if this.default is not None and following.default is None:
            raise DoesNotApply(f"{this.keyword} has a default, so it must come after {following.keyword}.")


def domain_rules(symbol: sp.Symbol, quantity: Quantity, edges: tuple[Edge, ...]) -> Iterator[Relation]:
    interval = quantity.domain.interval
    own = [edge.condition for edge in edges if edge.condition.left == symbol]
    ends = [(interval.start, interval.left_open, ">", "<="), (interval.end, interval.right_open, "<", ">=")]
    for end, is_open, op, beyond in ends:
        edged = [condition.right for condition in own if condition.op == beyond]
        numbers = [bound for bound in edged if bound.is_number]
        if end.is_finite and numbers and all(sp.Rel(end, bound, op) for bound in numbers):
            raise DoesNotApply(
                f"The domain of {symbol} ends at {end} and its edge at {numbers[0]}, so the values between have "
                f"neither the formula nor the edge. Put the edge at {end}."
            )
        if not edged:
            admitted = not is_open or any(condition.op == "==" and condition.right == end for condition in own)
            yield Relation(symbol, op + "=" * admitted, end)
    if quantity.domain.integer:
        yield Relation(sp.floor(symbol, evaluate=False), ">=", symbol)
