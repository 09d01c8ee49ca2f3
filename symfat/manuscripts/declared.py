"""LaTeX in a derivation, read against its declared symbols."""

from collections.abc import Mapping
from typing import Any

import sympy as sp

from symfat.errors import InputError
from symfat.manuscripts.documents import has_decimal_commas
from symfat.manuscripts.notation import Notation
from symfat.manuscripts.reading import read_expression, read_relations
from symfat.manuscripts.tex import Unreadable, expanded, words_of
from symfat.manuscripts.tokens import terminals_of, trimmed
from symfat.symbolic.quantities import Quantity
from symfat.symbolic.typesetting.tex import latex


def printed_name(text: str) -> str:
    """The name that the reader gives to a symbol that is printed so, or "" if that is more than a name."""
    letters = text.partition("_")[0].strip()
    try:
        terminals = terminals_of(expanded(words_of(text), {}), long_names=[letters])
    except Unreadable:
        return ""
    return terminals[0].text if [terminal.kind for terminal in terminals] == ["NAME"] else ""


def notation_of(quantities: Mapping[Any, Quantity]) -> Notation:
    """Each quantity goes by its `latex=`, by its name, and by the form in which symfat prints it."""
    declared = {printed_name(latex(sp.Symbol(quantity.name))): head for head, quantity in quantities.items()}
    declared |= {quantity.name: head for head, quantity in quantities.items()}
    declared |= {printed_name(quantity.latex): head for head, quantity in quantities.items() if quantity.latex}
    declared.pop("", None)
    values = {name for name, head in declared.items() if isinstance(head, sp.Symbol)}
    # "Delta" among the long names keeps it from joining the letter after it.
    long_names = {name.partition("_")[0] for name in declared}
    if any(name.startswith("Delta") and name != "Delta" for name in long_names):
        long_names.discard("Delta")
    return Notation(declared, set(declared) - values, values, long_names=long_names)


def require_a_new_name(latex: object, quantities: Mapping[Any, Quantity]) -> None:
    """Refuse a `latex=` that is more than one name, or that another quantity has."""
    if not isinstance(latex, str) or not (name := printed_name(latex)):
        raise InputError(f'latex= takes one name, with any accent and subscript, as in r"\\bar{{K}}_I", not {latex!r}.')
    for other in quantities.values():
        if name == (printed_name(other.latex) if other.latex else other.name):
            raise InputError(f"{other.name} is written {latex} already. Give this one another latex=.")


def as_expression(written: Any, quantities: Mapping[Any, Quantity]) -> Any:
    return read(written, quantities, as_relations=False) if isinstance(written, str) else written


def as_equation(equation: Any, given: Any, quantities: Mapping[Any, Quantity]) -> tuple[Any, list[Any]]:
    """A step's equation and its conditions in SymPy, where any of them may be LaTeX."""
    if isinstance(equation, str):
        text = equation
        equation, *more = read(text, quantities)
        if more:
            raise InputError(f'"{text}" holds several relations. Write a step for each, and conditions in given=.')
    parts = given if isinstance(given, list | tuple) else [given]
    return equation, [c for part in parts for c in (read(part, quantities) if isinstance(part, str) else [part])]


def read(text: str, quantities: Mapping[Any, Quantity], as_relations: bool = True) -> Any:
    """The SymPy relations in the text, or its one expression."""
    if any(character in text for character in "\a\b\f\v\r\t"):
        raise InputError(f'{text!r} has lost a backslash to Python. Write LaTeX as a raw string: r"\\frac{{a}}{{b}}".')
    notation = notation_of(quantities)
    notation.decimal_comma = has_decimal_commas(text)
    try:
        words = trimmed(expanded(words_of(text.strip().strip("$")), {}))
        if not as_relations:
            return read_expression(words, notation).value
        return [relation.as_sympy() for relation in read_relations(words, notation)]
    except Unreadable as obstacle:
        raise InputError(f'Cannot read "{text[:200]}". {obstacle}') from None
