"""What a request for a kernel with data means: its value, its arrays, and the conditions on them."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import sympy as sp
from sympy import Expr
from sympy.core.function import AppliedUndef

from symfat.deadline import OutOfWork, allowance
from symfat.errors import DoesNotApply
from symfat.formulas.conditions import conditions_of
from symfat.formulas.data.elements import REDUCTIONS, Data, DataProduct, DataSum, Element, data_parts
from symfat.formulas.data.lengths import layout_of
from symfat.formulas.data.real_terms import in_real_terms
from symfat.prover.rewriting.rewriter import Rewriter
from symfat.prover.scope import Scope
from symfat.symbolic.complex_values import is_complex, rebuilt
from symfat.symbolic.derivation import Derivation
from symfat.symbolic.relations import Relation, by_name
from symfat.symbolic.steps import Kernel

# The work that closing a kernel's integrals may take.
_MOST_CALLS = 2_000_000


@dataclass(frozen=True)
class Request:
    """`arrays` has the symbol that stands for each function. `scalars` is the request without them, with its counts."""

    value: Expr
    data: Data
    arrays: dict[Any, sp.Symbol]
    scalars: Kernel
    rewrite: Callable[[Expr], Expr]
    on_scalars: list[Relation]
    on_each_element: list[Relation]


def takes_data(kernel: Kernel) -> bool:
    return not all(isinstance(argument, sp.Symbol) for argument in kernel.arguments.values())


def request_of(paper: Derivation, kernel: Kernel) -> Request:
    arrays = {f: _symbol_for(paper, f) for f in kernel.arguments.values() if not isinstance(f, sp.Symbol)}
    scalars = {keyword: symbol for keyword, symbol in kernel.arguments.items() if symbol not in arrays}
    for symbol in filter(is_complex, (*scalars.values(), *arrays.values())):
        raise DoesNotApply(f"{symbol} is complex, and a kernel is real. Write it as x + I y, and list those.")
    if kernel.solve_for is not None or kernel.stable is not None:
        raise DoesNotApply(
            "A kernel of data takes neither solve_for= nor stable=. Ask for the kernel of a side, with derivatives=, "
            "and give that to a root finder."
        )

    def with_elements(expression: Expr) -> Expr:
        if not expression.has(*arrays, *REDUCTIONS):
            return expression
        arguments = list(map(with_elements, expression.args))
        if expression.func in arrays:
            return Element(arrays[expression.func], *arguments)
        if isinstance(expression, REDUCTIONS):
            return (DataSum if isinstance(expression, sp.Sum) else DataProduct)(*arguments)
        return rebuilt(expression, tuple(arguments))

    rewrite, written = _rewritten(paper, kernel)
    on_numbers = tuple(
        c for c in rewrite.region(written) if c.free_symbols <= set(scalars.values()) and not c.gap.has(*arrays)
    )
    value = in_real_terms(with_elements(written), on_numbers).replace(_is_a_clipped_power, _by_cases)
    usual_first = {x: int(0 not in _indices_of(paper, f)) for f, x in arrays.items()}
    data = layout_of(value, usual_first, list(scalars.values()))
    counts = {f"count {count}": count for count, _ in data.counts}
    _require_closed(value, {*arrays.values(), *scalars.values(), *counts.values()})
    without_data = replace(kernel, arguments=counts | scalars)
    on_scalars, on_each_element, others = [], [], []
    for stated in conditions_of(without_data, rewrite, tuple(arrays)):
        condition = stated.map(lambda side: in_real_terms(with_elements(side), on_numbers))
        parts = data_parts(sp.Tuple(*condition.sides))
        indices = by_name(condition.free_symbols - {*arrays.values(), *without_data.variables})
        if not parts:
            on_scalars.append(condition)
        elif (each := _on_each_element(condition, indices, data)) is not None:
            on_each_element.append(each)
        else:
            others.append((condition, _breaches(condition, indices, data)))
    data = replace(data, conditions=tuple(others))
    return Request(value, data, arrays, without_data, rewrite, on_scalars, on_each_element)


def _is_a_clipped_power(node: Expr) -> bool:
    return bool(node.is_Pow and isinstance(node.base, sp.Max | sp.Min) and not node.has(*REDUCTIONS))


def _by_cases(power: Expr) -> Expr:
    """Max(x - a, 0)**m is plainly 0 below a, where its derivative would be 0 / 0 and its error bound would fail."""
    cases = ((case.expr**power.exp, case.cond) for case in power.base.rewrite(sp.Piecewise, deep=False).args)
    return sp.Piecewise(*cases)


def _indices_of(paper: Derivation, function: Any) -> sp.Interval:
    return paper.quantities[paper.quantities[function].variables[0]].domain.interval


def _symbol_for(paper: Derivation, function: Any) -> sp.Symbol:
    quantity = paper.quantities[function]
    if len(quantity.variables) != 1 or not quantity.variables[0].is_integer:
        raise DoesNotApply(
            f'{function} can be an argument only as data: a function of one index, with domain="count" or "index". '
            "Otherwise list the step that defines it in using=."
        )
    return sp.Symbol(quantity.name, **quantity.domain.assumptions())


def _rewritten(paper: Derivation, kernel: Kernel) -> tuple[Rewriter, Expr]:
    """The step's right side with the premises put in, and with its integrals closed if they can be."""

    def rewritten(integrates: bool) -> tuple[Rewriter, Expr]:
        rewrite = Scope(paper, kernel.step).rewriter().using(*(s for s in kernel.using if s is not kernel.step))
        rewrite = replace(rewrite, integrates=integrates)
        return rewrite, rewrite(kernel.step.rhs)

    rewrite, value = rewritten(integrates=False)
    if value.has(sp.Integral):
        with suppress(OutOfWork), allowance(_MOST_CALLS):
            rewrite, value = rewritten(integrates=True)
    return rewrite, value


def _require_closed(value: Expr, known: set[sp.Symbol]) -> None:
    for unknown in (
        *sorted({call.func for call in value.atoms(AppliedUndef)}, key=str),
        *by_name(value.free_symbols - known),
    ):
        raise DoesNotApply(
            f"It depends on {unknown}. Add that to its arguments, or list the step that defines it in using=."
        )
    if value.has(sp.Integral, sp.Limit, sp.Derivative, sp.Subs):
        raise DoesNotApply(
            "It has data, and holds an integral, a limit or a derivative. Derive a form without, and use that step."
        )


def _on_each_element(condition: Relation, indices: list[sp.Symbol], data: Data) -> Relation | None:
    """A condition such as x(i) > a, as x > a. None if it is not on the same element of arrays that are alike."""
    parts = data_parts(sp.Tuple(*condition.sides))
    if len(indices) != 1 or any(isinstance(part, REDUCTIONS) or part.args[1] != indices[0] for part in parts):
        return None
    used = {part.args[0] for part in parts}
    shapes = {(a.first, a.length if a.reached else a.size or a.length) for a in data.arrays if a.symbol in used}
    each = condition.map(lambda side: side.xreplace({part: part.args[0] for part in parts}))
    return each if len(shapes) == 1 and indices[0] not in each.free_symbols else None


def _breaches(condition: Relation, indices: list[sp.Symbol], data: Data) -> Expr:
    """The number of values of the free indices at which the condition is broken. A missing element breaks none."""
    broken = sp.Abs(condition.gap) > 0 if condition.op == "==" else condition.negated().as_sympy()
    count = sp.Piecewise((1, broken), (0, True), evaluate=False)
    for index in indices:
        elements = sorted((e for e in count.atoms(Element) if e.args[1].has(index)), key=sp.default_sort_key)
        element = next((e for e in elements if not (e.args[1] - index).has(index)), None)
        if element is None or (array := data.array(element.args[0])) is None:
            raise DoesNotApply(f"It holds only where {condition}. Write that with {index} itself as an index.")
        shift = element.args[1] - index
        count = DataSum(count, (index, array.first - shift, array.last - shift))
    return count
