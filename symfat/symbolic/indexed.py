"""SymPy's `IndexedBase` and `Idx`, read as a declared function of an index and a declared symbol."""

from dataclasses import replace
from typing import Any

import sympy as sp
from sympy import Expr

from symfat.errors import InputError
from symfat.symbolic.quantities import Domain, Quantity
from symfat.symbolic.relations import by_name

Quantities = dict[Any, Quantity]


def with_functions(expression: Expr, quantities: Quantities) -> Expr:
    """Write each x[i] as x(i). What is new is declared in `quantities`."""
    if not expression.has(sp.Indexed, sp.Idx):
        return expression
    indices = sorted(expression.atoms(sp.Idx), key=str)
    expression = expression.xreplace({index: _symbol_for(index.name, quantities) for index in indices})
    return expression.replace(
        lambda node: isinstance(node, sp.Indexed), lambda node: _function_for(node, quantities)(*node.indices)
    )


def as_declared(name: Any, quantities: Quantities) -> Any:
    """The function that an `IndexedBase` was read as, or the symbol of an `Idx`. Anything else is itself."""
    if isinstance(name, sp.Idx):
        return _symbol_for(name.name, quantities)
    if not isinstance(name, sp.IndexedBase):
        return name
    if (function := _known_function(name.name, quantities)) is None:
        raise InputError(f"No step has {name}, so a kernel cannot take it. Use it in a step first, as {name}[i].")
    return function


def _known_function(name: str, quantities: Quantities) -> Any:
    return next((head for head, known in quantities.items() if known.variables and known.argument == name), None)


def _symbol_for(name: str, quantities: Quantities) -> sp.Symbol:
    for head, known in quantities.items():
        if known.name == name:
            if not known.domain.integer or known.variables:
                raise InputError(f'{name} is an index, but was not declared one. Declare it with domain="count".')
            return head
    domain = Domain.parse("index")
    symbol = sp.Symbol(name, **domain.assumptions())
    quantities[symbol] = Quantity(name, "index", sp.S.One, domain, name)
    return symbol


def _function_for(element: sp.Indexed, quantities: Quantities) -> Any:
    """It is like a declared symbol of its name, if there is one. Otherwise its assumptions give its domain."""
    base = element.base
    if (function := _known_function(base.name, quantities)) is not None:
        if len(quantities[function].variables) != len(element.indices):
            raise InputError(f"{base} has {len(quantities[function].variables)} indices elsewhere, unlike {element}.")
        return function
    if not base.name.isidentifier():
        raise InputError(f"{base.name!r} cannot name data. Start with a letter; use letters, digits and underscores.")
    variables: list[sp.Symbol] = []
    for index in element.indices:
        own = [s for s in by_name(index.free_symbols) if s in quantities and s not in variables]
        variables.append(index if index in own else _symbol_for(_free_name("j", quantities), quantities))
    quantity = Quantity(base.name, "data", sp.S.One, _domain_of(base), base.name)
    quantity = next((known for known in quantities.values() if known.name == base.name), quantity)
    name = _free_name(base.name, quantities)
    function = sp.Function(
        name, nargs=len(variables), interval=quantity.domain.interval, **quantity.domain.assumptions()
    )
    quantities[function] = replace(quantity, name=name, argument=base.name, variables=tuple(variables))
    return function


def _free_name(name: str, quantities: Quantities) -> str:
    while any(known.name == name for known in quantities.values()):
        name += "*"
    return name


def _domain_of(base: sp.IndexedBase) -> Domain:
    if base.is_integer and base.is_nonnegative:
        return Domain.parse("count" if base.is_positive else "index")
    return Domain.parse("positive" if base.is_positive else "nonnegative" if base.is_nonnegative else "real")
