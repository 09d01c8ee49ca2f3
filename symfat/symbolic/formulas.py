"""What a kernel computes and what it accepts: the one description that code and references both come from."""

import itertools
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache, reduce

import sympy as sp
from sympy import Expr
from sympy.core.function import AppliedUndef

from symfat.errors import InputError
from symfat.symbolic.algebra.decide import is_proved, sign_of
from symfat.symbolic.calculus.limits import limit_of
from symfat.symbolic.calculus.rewriting import DoesNotApply, Rewriter
from symfat.symbolic.derivation import Derivation
from symfat.symbolic.dimensions import describe, powers_of
from symfat.symbolic.functions import Phi, definition_of, expm1
from symfat.symbolic.quantities import Quantity
from symfat.symbolic.ranges import checked_ranges
from symfat.symbolic.relations import Conditions, Relation, by_name, distinct
from symfat.symbolic.steps import Edge, Kernel
from symfat.symbolic.typesetting.plain import plain_text


@dataclass(frozen=True)
class Argument:
    keyword: str
    symbol: sp.Symbol
    quantity: Quantity
    default: float | None


@dataclass(frozen=True, eq=False)
class Formula:
    """A kernel with its premises put in.

    Input that breaks one of the `rules` is refused. Then the first of the `edges` that applies gives the
    value. Everywhere else, in the `interior`, the value is `derived`, and at `gaps` its limit.
    """

    name: str
    summary: str
    label: str
    arguments: tuple[Argument, ...]
    derived: Expr
    rules: Conditions
    edges: tuple[Edge, ...]
    gaps: tuple[Edge, ...]
    interior: Conditions
    ranges: Mapping[sp.Symbol, tuple[Expr, ...]]
    by_hand: Expr | None
    meant_for: Conditions
    location: str
    base: "Formula | None" = None
    with_respect_to: tuple[sp.Symbol, ...] = ()

    @property
    def symbols(self) -> tuple[sp.Symbol, ...]:
        return tuple(argument.symbol for argument in self.arguments)

    @cached_property
    def exact(self) -> Expr:
        """The derived form with its removable singularities filled in.

        1 - Phi(z) and 1 - exp(u) are read as one call each, since at z = 1000 the difference takes 700,000 bits.
        """
        derived = self.derived.replace(lambda node: node.is_Add, _as_one_call)
        pieces = [(gap.value, gap.condition.as_sympy()) for gap in self.gaps]
        return sp.Piecewise(*pieces, (derived, True), evaluate=False) if pieces else derived

    def in_keywords(self, expression: Expr) -> str:
        return plain_text(expression, {argument.symbol: argument.keyword for argument in self.arguments})

    def describe(self, relation: Relation) -> str:
        op = "=" if relation.op == "==" else relation.op
        return f"{self.in_keywords(relation.left)} {op} {self.in_keywords(relation.right)}"

    @property
    def argument_notes(self) -> list[str]:
        return [f"{a.quantity.meaning} [{describe(powers_of(a.quantity.dimension))}]" for a in self.arguments]

    @property
    def caveat(self) -> str:
        conditions = " and ".join(map(self.describe, self.meant_for))
        return conditions and f"The formula has this meaning only where {conditions}."


def _as_one_call(total: Expr) -> Expr:
    constant, rest = total.as_coeff_Add()
    weight, call = rest.as_coeff_Mul()
    if isinstance(call, sp.erf | sp.erfc):
        return _as_one_call(constant + weight * definition_of(call))
    if isinstance(call, sp.exp) and weight == -constant:
        return weight * expm1(call.args[0])
    return constant * Phi(-call.args[0]) if isinstance(call, Phi) and weight == -constant else total


@lru_cache(maxsize=64)
def _formulas_of(paper: Derivation, kernels: tuple[Kernel, ...]) -> dict[str, Formula]:
    formulas: dict[str, Formula] = {}
    for kernel in kernels:
        formula = _formula_of(paper, kernel)
        for each in (formula, *_derivatives(kernel, formula)):
            if each.name in formulas:
                raise InputError(f"{kernel.location}: two kernels would be named {each.name}. Rename one.")
            formulas[each.name] = each
    return formulas


def formulas_of(paper: Derivation) -> dict[str, Formula]:
    return _formulas_of(paper, tuple(paper._kernels.values()))


def _formula_of(paper: Derivation, kernel: Kernel) -> Formula:
    try:
        return _resolve(paper, kernel)
    except DoesNotApply as obstacle:
        raise InputError(f"{kernel.location}: the kernel {kernel.name} cannot be made. {obstacle}") from None


def _resolve(paper: Derivation, kernel: Kernel) -> Formula:
    step, symbols = kernel.step, list(kernel.arguments.values())
    if step.claim.op != "==":
        raise DoesNotApply(f"({step.label}) is not an equation.")
    if fixed := [c.left for c in step.given if c.op == "==" and c.left in symbols]:
        raise DoesNotApply(f"({step.label}) holds for one value of {fixed[0]}, so that cannot be an argument.")
    rewrite = paper._rewriter(step, [used for used in kernel.using if used is not step])
    value = rewrite(step.rhs)
    _require_closed(value, symbols)
    given = [condition.map(rewrite) for condition in step.given if condition.op != "=="]
    given = [condition for condition in given if condition.free_symbols and condition.free_symbols <= set(symbols)]
    # What the steps put in need, and the arguments' domains do not ensure, becomes a rule.
    region = rewrite.region(value, *symbols)
    for need in rewrite.needs:
        if need.claim not in given and not is_proved(need.claim, region):
            _require_closed(need.claim.gap, symbols)
            given.append(_as_premise_states_it(need.claim, kernel, rewrite))
    edges = tuple(Edge(edge.condition.map(rewrite), rewrite(edge.value)) for edge in kernel.outside)
    if kernel.log:
        edges = tuple(Edge(edge.condition, _logarithm(edge.value)) for edge in edges)
    for edge in edges:
        _require_closed(sp.Tuple(edge.condition.left, edge.condition.right, edge.value), symbols)
    meant_for = tuple(condition.map(rewrite) for condition in kernel.meant_for)
    _require_closed(sp.Tuple(*(condition.gap for condition in meant_for)), symbols)
    domains = [bound for symbol in symbols for bound in paper._quantities[symbol].domain.bounds(symbol)]
    inside = [edge.condition.negated() for edge in edges if not edge.condition.right.is_infinite]
    interior = distinct(c for c in (*domains, *given, *inside) if c.is_inequality)
    derived = sp.log(value) if kernel.log else value
    gaps = tuple(_removable_singularities(derived, interior))
    settled = [edge.condition.negated().closed() for edge in (*edges, *gaps)]
    rules = [rule for symbol in symbols for rule in _domain_rules(symbol, paper._quantities[symbol], edges)]
    for condition in given:
        is_edge = any(_same(condition.closed(), other) for other in settled)
        has_edge = any(edge.condition.left in condition.free_symbols for edge in edges)
        if not (is_edge or (has_edge and is_proved(condition, (*domains, *inside)))):
            rules.append(condition)
    quantities = [paper._quantities[symbol] for symbol in symbols]
    arguments = tuple(map(Argument, kernel.arguments, symbols, quantities, map(kernel.defaults.get, symbols)))
    _require_defaults_last(arguments)
    return Formula(
        name=kernel.name,
        summary=kernel.summary + " (natural logarithm)" * kernel.log,
        label=step.label,
        arguments=arguments,
        derived=derived,
        rules=distinct(rules),
        edges=edges,
        gaps=gaps,
        interior=interior,
        ranges=checked_ranges(kernel, paper._quantities),
        by_hand=kernel.stable,
        meant_for=meant_for,
        location=kernel.location,
    )


def _as_premise_states_it(needed: Relation, kernel: Kernel, rewrite: Rewriter) -> Relation:
    """A need is closed at its end. As a rule it keeps the strictness that its premise gave it."""
    stated = (condition.map(replace(rewrite, needs=[])) for step in kernel.using for condition in step.given)
    return next((condition for condition in stated if condition.closed() == needed), needed)


def _logarithm(value: Expr) -> Expr:
    if isinstance(value, sp.Piecewise):
        return sp.Piecewise(*((_logarithm(piece.expr), piece.cond) for piece in value.args))
    if value.is_extended_negative:
        raise DoesNotApply("With log=True, gives= is the value before the logarithm: write 0, not -oo.")
    return -sp.oo if value == 0 else sp.log(value)


def _same(this: Relation, that: Relation) -> bool:
    return this.is_inequality == that.is_inequality and sp.expand(this.gap - that.gap) == 0


def _require_closed(expression: Expr, symbols: list[sp.Symbol]) -> None:
    unknown = [
        *by_name(expression.free_symbols - set(symbols)),
        *sorted(expression.atoms(AppliedUndef), key=str),
    ]
    if unknown:
        raise DoesNotApply(
            f"It depends on {unknown[0]}. Add that to its arguments, or list the step that defines it in using=."
        )
    if expression.has(sp.Integral, sp.Sum, sp.Product, sp.Limit, sp.Derivative):
        raise DoesNotApply("It holds an integral, a sum or a limit. Derive a closed form, and use that step.")


def _require_defaults_last(arguments: tuple[Argument, ...]) -> None:
    for this, following in itertools.pairwise(arguments):
        if this.default is not None and following.default is None:
            raise DoesNotApply(f"{this.keyword} has a default, so it must come after {following.keyword}.")


def _domain_rules(symbol: sp.Symbol, quantity: Quantity, edges: tuple[Edge, ...]) -> Iterator[Relation]:
    interval = quantity.domain.interval
    own = [edge.condition for edge in edges if edge.condition.left == symbol]
    ends = [(interval.start, interval.left_open, ">", "<="), (interval.end, interval.right_open, "<", ">=")]
    for end, is_open, op, beyond in ends:
        if not any(condition.op == beyond for condition in own):
            admitted = not is_open or any(condition.op == "==" and condition.right == end for condition in own)
            yield Relation(symbol, op + "=" * admitted, end)
    if quantity.domain.integer:
        yield Relation(sp.floor(symbol, evaluate=False), ">=", symbol)


def _removable_singularities(expression: Expr, interior: Conditions) -> Iterator[Edge]:
    """Points such as a = 0 in (x**a - 1) / a, each with the limit there."""
    divisors = {power.base for power in expression.atoms(sp.Pow) if power.exp.is_Integer and power.exp < 0}
    found = set()
    for divisor in sorted(divisors, key=sp.default_sort_key):
        if len(divisor.free_symbols) != 1 or not divisor.is_polynomial() or sp.degree(divisor) != 1:
            continue
        (symbol,) = divisor.free_symbols
        root = -divisor.subs(symbol, 0) / divisor.diff(symbol)
        bounds = [c for c in interior if c.free_symbols == {symbol}]
        if (symbol, root) in found or not all(c.as_sympy().subs(symbol, root) == sp.true for c in bounds):
            continue
        found.add((symbol, root))
        sides = [side for side, op in zip("+-", "><", strict=True) if _has_room(symbol, op, root, interior)]
        limit = limit_of(expression, symbol, root, "".join(sides), interior) if sides else None
        if limit is not None and not limit.has(sp.oo, -sp.oo):
            yield Edge(Relation(symbol, "==", root), limit)


def _has_room(symbol: sp.Symbol, op: str, root: Expr, interior: Conditions) -> bool:
    return sign_of(Relation(symbol, op, root).gap, interior) != -1


def slope(expression: Expr, variables: tuple[sp.Symbol, ...]) -> Expr:
    """One variable at a time, because SymPy tidies a higher derivative slowly."""
    return reduce(sp.diff, variables, expression)


def _derivatives(kernel: Kernel, formula: Formula) -> Iterator[Formula]:
    """Derivatives exist in the interior alone, so their kernels refuse what the edges would have answered."""
    keywords = {argument.symbol: argument.keyword for argument in formula.arguments}
    for order in range(1, kernel.order + 1):
        for variables in itertools.combinations_with_replacement(kernel.derivatives, order):
            names = [keywords[variable] for variable in variables]
            derived = slope(formula.derived, variables)
            gaps = tuple(_removable_singularities(derived, formula.interior))
            domains = [rule for a in formula.arguments for rule in _domain_rules(a.symbol, a.quantity, ())]
            yield replace(
                formula,
                name="_d_".join([formula.name, *names]),
                summary=f"Derivative of {formula.name} with respect to {' and '.join(names)}",
                derived=derived,
                rules=distinct((*domains, *formula.interior)),
                edges=(),
                gaps=gaps,
                by_hand=None,
                base=formula,
                with_respect_to=variables,
            )
