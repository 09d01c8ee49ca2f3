"""What a kernel computes and what it accepts: the one description that code and references both come from."""

import itertools
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache, reduce

import sympy as sp
from sympy import Expr
from sympy.core.function import AppliedUndef

from symfat import store
from symfat.errors import DoesNotApply, InputError, unknown
from symfat.formulas.conditions import defined_by_the_arguments, require_closed
from symfat.formulas.gaps import gaps_in, unfilled
from symfat.formulas.ranges import checked_ranges
from symfat.formulas.values import value_and_conditions
from symfat.prover.algebra.decide import is_proved
from symfat.prover.calculus.continuity import divisors
from symfat.prover.open_forms.cutting import in_simple_integrals
from symfat.prover.scope import Scope
from symfat.store.derivations import as_seen_from, mathematics_of
from symfat.symbolic.derivation import Derivation
from symfat.symbolic.dimensions import describe, powers_of
from symfat.symbolic.functions import Phi, definition_of, expm1
from symfat.symbolic.open_forms import OPEN, differentiated
from symfat.symbolic.quantities import Quantity
from symfat.symbolic.relations import Conditions, Relation, distinct, is_whole
from symfat.symbolic.steps import Edge, Kernel
from symfat.symbolic.substitution import symbols_of
from symfat.symbolic.typesetting.plain import plain_text


@dataclass(frozen=True)
class Argument:
    keyword: str
    symbol: sp.Symbol
    quantity: Quantity
    default: float | None
    # Its rounding excuses no error, as that of a sum's index does not.
    is_exact: bool = False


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
    guarded: bool = False
    # The derivation's own symbols that the arguments determine, by name.
    defined: tuple[tuple[str, Expr], ...] = ()
    # The earlier kernels' derived forms, each with its form by hand.
    forms_by_hand: tuple[tuple[Expr, Expr], ...] = ()

    @property
    def is_open(self) -> bool:
        """Whether it holds an integral, a sum or a root."""
        return bool(self.derived.has(*OPEN))

    @property
    def symbols(self) -> tuple[sp.Symbol, ...]:
        return tuple(argument.symbol for argument in self.arguments)

    @cached_property
    def exact(self) -> Expr:
        """The derived form with its removable singularities filled in.

        1 - Phi(z) and 1 - exp(u) are read as one call each, since at z = 1000 the difference takes 700,000 bits.
        """
        derived = in_simple_integrals(self.derived.replace(lambda node: node.is_Add, _as_one_call), self.interior)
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


def _with_derivatives(request: tuple[Derivation, Kernel]) -> list[Formula] | str:
    """A kernel's formula and those of its derivatives, or why it cannot be made."""
    try:
        formula = resolve(*request)
    except DoesNotApply as obstacle:
        return str(obstacle)
    return [formula, *_derivatives(request[1], formula)]


_FORMULAS: store.Kind[tuple[Derivation, Kernel], list[Formula] | str] = store.Kind(
    "formula",
    _with_derivatives,
    key=lambda request: (mathematics_of(request[0]), request[1]),
    narrow_key=lambda request: (as_seen_from(request[0], (request[1].step, *request[1].using)), request[1]),
    fewest_to_share=6,
)


def _requests_of(paper: Derivation) -> list[tuple[Derivation, Kernel]]:
    return [(paper, kernel) for kernel in paper.kernels.values() if kernel.name not in paper.left_out]


def _in_its_own_words(formula: Formula, paper: Derivation, kernel: Kernel) -> Formula:
    """A stored formula may come from a file that differs from this one in its wording and its lines."""
    arguments = tuple(
        replace(a, quantity=replace(a.quantity, meaning=_meaning_in(paper, a.quantity))) for a in formula.arguments
    )
    summary = formula.summary if formula.base else _summary_of(kernel)
    return replace(formula, summary=summary, location=kernel.location, arguments=arguments)


def _meaning_in(paper: Derivation, quantity: Quantity) -> str:
    return next((own for own in paper.quantities.values() if own.name == quantity.name), quantity).meaning


def _summary_of(kernel: Kernel) -> str:
    return kernel.summary + " (natural logarithm)" * kernel.log


@lru_cache(maxsize=64)
def _formulas_of(paper: Derivation, contents: tuple[object, ...]) -> tuple[dict[str, Formula], dict[str, str]]:
    """`contents` only makes a derivation that has changed, as in a notebook, miss the cache."""
    formulas: dict[str, Formula] = {}
    refusals: dict[str, str] = {}
    requests = _requests_of(paper)
    for (_, kernel), found in zip(requests, _FORMULAS.results(requests), strict=True):
        if isinstance(found, str):
            refusals[kernel.name] = f"{kernel.location}: the kernel {kernel.name} cannot be made. {found}"
            continue
        by_hand = tuple((f.derived, f.by_hand) for f in formulas.values() if f.by_hand is not None)
        base, *derivatives = (replace(_in_its_own_words(f, paper, kernel), forms_by_hand=by_hand) for f in found)
        for each in (base, *(replace(derivative, base=base) for derivative in derivatives)):
            if each.name in formulas:
                raise InputError(f"{kernel.location}: two kernels would be named {each.name}. Rename one.")
            formulas[each.name] = each
    return formulas, refusals


def formulas_of(paper: Derivation) -> dict[str, Formula]:
    """The formulas of the kernels that can be made, by name."""
    return _formulas_of(paper, (*paper.steps, *paper.kernels.values()))[0]


def refusals_of(paper: Derivation) -> dict[str, str]:
    """Why each of the other kernels cannot be made."""
    return _formulas_of(paper, (*paper.steps, *paper.kernels.values()))[1]


def formula_of(paper: Derivation, name: str) -> Formula:
    if name in refusals_of(paper):
        raise InputError(refusals_of(paper)[name])
    if name not in formulas_of(paper):
        raise unknown(f"kernel of {paper.name} named", name, formulas_of(paper))
    return formulas_of(paper)[name]


def doubts_about(paper: Derivation) -> Iterator[str]:
    """What may be a slip in a request for a kernel, though code can be made from it."""
    for kernel in (kernel for kernel in paper.kernels.values() if kernel.name in formulas_of(paper)):
        formula, step = formulas_of(paper)[kernel.name], kernel.step
        conditions = [*(edge.condition for edge in formula.edges), *formula.meant_for]
        conditions += [rule for rule in formula.rules if len(rule.free_symbols) > 1]
        used = symbols_of(formula.derived, *(e.value for e in formula.edges), *(c.gap for c in conditions))
        if unused := [argument.keyword for argument in formula.arguments if argument.symbol not in used]:
            doubt = f"{kernel.location}: the kernel {kernel.name} does not use {' or '.join(unused)}."
            is_named = step.lhs.is_Symbol or isinstance(step.lhs, AppliedUndef)
            if kernel.solve_for is None and (not is_named or step.lhs in formula.symbols):
                doubt += (
                    f" It returns the right side of ({step.label}), which is an unsolved equation. Derive the solution "
                    "with solving() and use that step, or name the unknown with solve_for=."
                )
            yield doubt


def resolve(paper: Derivation, kernel: Kernel) -> Formula:
    step, symbols = kernel.step, list(kernel.arguments.values())
    if step.claim.op != "==":
        raise DoesNotApply(f"({step.label}) is not an equation.")
    if fixed := [c.left for c in step.given if c.op == "==" and c.left in symbols]:
        raise DoesNotApply(f"({step.label}) holds for one value of {fixed[0]}, so that cannot be an argument.")
    rewrite, value, given = value_and_conditions(paper, kernel)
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
    derived = sp.log(value) if kernel.log else value
    gaps = gaps_in(derived, interior, edges, kernel.guarded)
    settled = [edge.condition.negated().closed() for edge in (*edges, *gaps)]
    own_rules = [rule for symbol in symbols for rule in _domain_rules(symbol, paper.quantities[symbol], edges)]
    rules = list(own_rules)
    for condition in given:
        is_edge = any(_same(condition.closed(), other) for other in settled)
        has_edge = any(edge.condition.left in condition.free_symbols for edge in edges)
        if not (is_edge or (has_edge and is_proved(condition, (*domains, *inside, *rules[len(own_rules) :])))):
            is_filled = any(_at_the_end(edge.condition, condition) for edge in edges)
            rules.append(condition.closed() if is_filled else condition)
    rules += unfilled(derived, interior, (*gaps, *edges))
    # No limit leads to a whole number, so one that makes a divisor 0 is refused.
    factors = (
        factor for divisor in sorted(divisors(value), key=sp.default_sort_key) for factor in sp.Mul.make_args(divisor)
    )
    nonzero = (Relation(factor, "!=", sp.S.Zero) for factor in factors if is_whole(factor) and factor.is_polynomial())
    rules += [rule for rule in nonzero if not is_proved(rule, interior) and not value.has(sp.Piecewise, *OPEN)]
    quantities = [paper.quantities[symbol] for symbol in symbols]
    arguments = tuple(map(Argument, kernel.arguments, symbols, quantities, map(kernel.defaults.get, symbols)))
    _require_defaults_last(arguments)
    return Formula(
        name=kernel.name,
        summary=_summary_of(kernel),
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


def _require_defaults_last(arguments: tuple[Argument, ...]) -> None:
    for this, following in itertools.pairwise(arguments):
        if this.default is not None and following.default is None:
            raise DoesNotApply(f"{this.keyword} has a default, so it must come after {following.keyword}.")


def _domain_rules(symbol: sp.Symbol, quantity: Quantity, edges: tuple[Edge, ...]) -> Iterator[Relation]:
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


def slope(expression: Expr, variables: tuple[sp.Symbol, ...]) -> Expr:
    """One variable at a time, because SymPy tidies a higher derivative slowly."""
    return reduce(differentiated, variables, expression)


def _derivatives(kernel: Kernel, formula: Formula) -> Iterator[Formula]:
    """Derivatives exist in the interior alone, so their kernels refuse what the edges would have answered."""
    keywords = {argument.symbol: argument.keyword for argument in formula.arguments}
    for order in range(1, kernel.order + 1):
        for variables in itertools.combinations_with_replacement(kernel.derivatives, order):
            names = [keywords[variable] for variable in variables]
            derived = slope(formula.derived, variables)
            gaps = gaps_in(derived, formula.interior, (), kernel.guarded)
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
