"""The formula of a kernel that takes data, and those of its derivatives."""

import itertools
from collections.abc import Iterator
from dataclasses import replace
from functools import reduce

import sympy as sp

from symfat.errors import DoesNotApply
from symfat.formulas.data.elements import Data, abstracted
from symfat.formulas.data.requests import request_of
from symfat.formulas.data.slopes import slope_in_a_scalar, slope_in_an_element
from symfat.formulas.formula import Argument, Formula
from symfat.formulas.ranges import checked_ranges
from symfat.formulas.resolving import domain_rules, require_defaults_last, resolved, whole_divisors
from symfat.prover.algebra.decide import is_proved
from symfat.symbolic.derivation import Derivation
from symfat.symbolic.open_forms import OPEN, new_symbol
from symfat.symbolic.quantities import Domain, Quantity
from symfat.symbolic.relations import Conditions, Relation, distinct
from symfat.symbolic.steps import Kernel


def resolved_with_data(paper: Derivation, kernel: Kernel) -> Formula:
    """The numbers among its arguments, and its counts, are resolved as any kernel's are. Then the arrays join them."""
    request = request_of(paper, kernel)
    data, arrays = request.data, request.arrays
    over = {arrays.get(argument, argument): ends for argument, ends in kernel.over.items()}
    scalars = resolved(paper, replace(request.scalars, over={}), request.rewrite, sp.S.One, request.on_scalars)
    if any(edge.value.has(*OPEN) for edge in scalars.edges) or set(kernel.defaults) & set(arrays):
        raise DoesNotApply("Data has no default, and the value at an edge of a kernel of data must be in closed form.")
    arguments = tuple(
        Argument(keyword, arrays.get(x, x), paper.quantities[x], kernel.defaults.get(x))
        for keyword, x in kernel.arguments.items()
    )
    require_defaults_last(arguments)
    of_arrays = [(a.symbol, a.quantity) for a in arguments if a.symbol in arrays.values()]
    bounds = [bound for x, quantity in of_arrays for bound in quantity.domain.bounds(x)]
    interior = (*scalars.interior, *bounds, *(c for c in request.on_each_element if c.is_inequality))
    whole = [
        rule
        for rule in whole_divisors(abstracted(request.value)[0], interior)
        if rule.free_symbols <= set(data.positions)
    ]
    on_elements = [
        *(rule for x, quantity in of_arrays for rule in domain_rules(x, quantity, ())),
        *request.on_each_element,
    ]
    enforced = tuple(rule for rule in scalars.rules if rule in scalars.interior)
    on_lengths = [rule for rule in data.rules if not (rule.is_inequality and is_proved(rule, enforced))]
    data = replace(data, rules=(*on_lengths, *whole, *on_elements))
    quantities = {**{a.symbol: a.quantity for a in (*scalars.arguments, *arguments)}}
    everything = replace(kernel, arguments={str(place): x for place, x in enumerate(quantities)}, over=over)
    return replace(
        scalars,
        arguments=arguments,
        derived=sp.log(request.value) if kernel.log else request.value,
        rules=_rules_on_data(scalars.rules, data),
        interior=distinct(interior),
        ranges=checked_ranges(everything, quantities),
        defined=(),
        data=data,
    )


def _rules_on_data(on_scalars: Conditions, data: Data) -> Conditions:
    """In terms of the arguments and the lengths, and without those that no length can break."""
    lengths = {array.length for array in data.arrays}
    counts = {count for count, _ in data.counts}
    rules = []
    for rule in (*on_scalars, *data.rules):
        is_about_a_count = rule.free_symbols <= counts and rule.left.has(sp.floor)
        rule = data.in_lengths(rule)
        is_sure = rule.free_symbols <= lengths and sp.Rel(rule.left, rule.right, rule.op) == sp.true
        if not (is_sure or is_about_a_count or (rule.op == "==" and sp.expand(rule.gap) == 0)):
            rules.append(rule)
    return distinct(rules)


def derivatives_of_data(kernel: Kernel, formula: Formula) -> Iterator[Formula]:
    """A derivative in an array is in one of its elements, and takes that element's index as one more argument."""
    assert formula.data is not None
    by_request = dict(zip(kernel.arguments.values(), formula.arguments, strict=True))
    for count in (count for count in kernel.derivatives if count in formula.data.positions):
        raise DoesNotApply(f"{count} counts elements, so there is no derivative in it. Leave it out of derivatives=.")
    scalars = [a for a in formula.arguments if not formula.data.array(a.symbol)]
    domains = [rule for a in scalars for rule in domain_rules(a.symbol, a.quantity, ())]
    arrays = {array.symbol for array in formula.data.arrays}
    inside = (*domains, *(c for c in formula.interior if not c.free_symbols & arrays))
    base = replace(formula, rules=_rules_on_data(inside, formula.data), edges=(), base=formula)
    for order in range(1, kernel.order + 1):
        for variables in itertools.combinations_with_replacement(
            map(by_request.__getitem__, kernel.derivatives), order
        ):
            names = [argument.keyword for argument in variables]
            yield replace(
                reduce(_differentiated_once, variables, base),
                name="_d_".join([formula.name, *names]),
                summary=f"Derivative of {formula.name} with respect to {' and '.join(names)}",
                with_respect_to=tuple(argument.symbol for argument in variables),
            )


def _differentiated_once(formula: Formula, variable: Argument) -> Formula:
    assert formula.data is not None
    if (array := formula.data.array(variable.symbol)) is None:
        return replace(formula, derived=slope_in_a_scalar(formula.derived, variable.symbol))
    taken = sp.Tuple(formula.derived, *formula.symbols, *(sp.Symbol(a.keyword) for a in formula.arguments))
    domain = Domain.parse("count" if array.first else "index")
    k = new_symbol("index", taken, **domain.assumptions())
    quantity = Quantity(k.name, f"which element of {variable.keyword}", sp.S.One, domain, k.name)
    required = [argument for argument in formula.arguments if argument.default is None]
    return replace(
        formula,
        arguments=(*required, Argument(k.name, k, quantity, None), *formula.arguments[len(required) :]),
        derived=slope_in_an_element(formula.derived, array.symbol, k),
        rules=(*formula.rules, *domain_rules(k, quantity, ()), Relation(k, "<=", array.last)),
        ranges={k: (sp.S.One, sp.S.One), **formula.ranges},
        data=replace(formula.data, positions=(*formula.data.positions, k)),
    )
