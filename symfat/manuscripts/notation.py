"""What the names in a formula stand for: from a derivation's declarations, or from how a document uses them."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import sympy as sp

from symfat.errors import unknown
from symfat.manuscripts.functions import LETTERS
from symfat.manuscripts.tex import Unreadable, Words
from symfat.manuscripts.tokens import Terminal, terminals_of
from symfat.symbolic.quantities import Domain

# The natural logarithm of the base of a plain "log", where a document does not say which it means.
LOG_OF_THE_BASE = sp.Symbol("ln(base)", positive=True)

# What an author may mean without saying so, each with the pattern of a formula in which it matters.
DEGREES, THOUSANDS, PER_CENT = "angles in degrees", "a point that marks thousands", "values in per cent"
OTHER_CONVENTIONS = {DEGREES: r"sin|cos|tan|cot|sec|csc|tg|circ|degree|°", THOUSANDS: r"\d\.\d{3}", PER_CENT: "%"}


@dataclass
class Notation:
    """The meaning of names.

    With `declared`, those are the only quantities. Without it, any name is one, whose domain is in `domains` or else
    `presumed`. A name may be among both the `functions` and the `values`, as in a paper with σ(t) and also σ.
    `letters` are the special functions that go by a letter, and `variables` those of the document's integrals.
    """

    declared: Mapping[str, Any] | None = None
    functions: set[str] = field(default_factory=set)
    values: set[str] = field(default_factory=set)
    domains: dict[str, str] = field(default_factory=dict)
    # The names whose domains were declared, and not presumed.
    stated: set[str] = field(default_factory=set)
    letters: Collection[tuple[str, int]] = tuple(LETTERS)
    variables: set[str] = field(default_factory=set)
    long_names: set[str] = field(default_factory=set)
    presumed: str = "positive"
    decimal_comma: bool = False
    log_base: sp.Expr | None = None
    # One of the `OTHER_CONVENTIONS`, or "" for the usual ones.
    convention: str = ""

    def terminals(self, words: Words) -> list[Terminal]:
        return terminals_of(words, self.decimal_comma, self.long_names)

    def symbol(self, name: str) -> sp.Symbol:
        if self.declared is None:
            return sp.Symbol(name, **Domain.parse(self.domains.get(name, self.presumed)).assumptions())
        if not isinstance(self._declared(name), sp.Symbol):
            raise Unreadable(f"{name} is a function. Write its arguments after it.")
        return self.declared[name]

    def function(self, name: str, arguments: int) -> Any:
        if self.declared is None:
            return sp.Function(name, nargs=arguments, interval=sp.S.Reals, real=True)
        function = self._declared(name)
        if isinstance(function, sp.Symbol) or arguments not in function.nargs:
            raise Unreadable(f"{name} is not declared as a function of {arguments} arguments.")
        return function

    def _declared(self, name: str) -> Any:
        assert self.declared is not None
        if name not in self.declared:
            advice = unknown("symbol", name, self.declared, "Declare it, or give a symbol this form with latex=.")
            raise Unreadable(str(advice))
        return self.declared[name]

    def learn(self, formulas: Iterable[list[Terminal]]) -> None:
        """Find which names are functions and which are values. Those that are settled already stay so."""
        settled = self.functions | self.values
        for terminals in formulas:
            for place, terminal in enumerate(terminals):
                before = terminals[place - 1] if place else Terminal("")
                if terminal.kind != "NAME" or terminal.name.stem in settled:
                    continue
                if _may_be_negative([other.text for other in terminals[max(place - 3, 0) : place + 3]], min(place, 3)):
                    self.domains.setdefault(terminal.text, "real")
                if before.text == "d" and any(other.text == "int" for other in terminals[:place]):
                    self.variables.add(terminal.text)
                after = _after_its_power(terminals, place + 1)
                if [t.kind for t in terminals[after : after + 2]] == ["_BEGIN", "OPEN"]:
                    after += 1
                if after == len(terminals) or terminals[after].kind != "OPEN" or terminals[after].text in "|.":
                    self.values.add(terminal.text)
                elif after == place + 1 and are_plainly_arguments(terminals, after):
                    self.functions.add(terminal.name.stem)


def _may_be_negative(texts: list[str], place: int) -> bool:
    """Whether the name at `place` stands in "x < 0", "x > -1", "x ∈ R" or "-1 < x"."""
    before, after = texts[:place], texts[place + 1 :]
    is_alone = not before or before[-1] in (",", "&", ";")
    is_below_zero = after in (["<", "0"], ["<=", "0"], ["<", "-"], [">", "-"], [">=", "-"], ["∈", "R"])
    return (is_alone and is_below_zero) or (before[:1] == ["-"] and before[-1] in ("<", "<="))


def _end_of(terminals: list[Terminal], start: int) -> int:
    """The place after the bracket or group that opens at `start`."""
    depth = 0
    for place in range(start, len(terminals)):
        kind = terminals[place].kind
        depth += (kind in ("OPEN", "_BEGIN", "_CASES")) - (kind in ("CLOSE", "_END"))
        if depth == 0:
            return place + 1
    return len(terminals)


def _after_its_power(terminals: list[Terminal], place: int) -> int:
    return _end_of(terminals, place + 1) if place < len(terminals) and terminals[place].kind == "_POWER" else place


def are_plainly_arguments(terminals: list[Terminal], start: int) -> bool:
    """Whether a bracket could be no factor: it holds a list, a relation, or one name or call with no power."""
    end = _end_of(terminals, start)
    inside, place = [], start + 1
    while place < end - 1:
        inside.append(terminals[place].kind)
        place = _end_of(terminals, place)
    has_a_power = end < len(terminals) and terminals[end].kind == "_POWER"
    return bool({"SEPARATOR", "RELATION"} & set(inside)) or (inside in (["NAME"], ["NAME", "OPEN"]) and not has_a_power)
