"""The meaning of a formula's tree. Where the print leaves a choice, every way is tried and none is preferred."""

import itertools
import re
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from typing import Any, TypeVar

import sympy as sp
from sympy import Expr

from symfat.errors import described
from symfat.manuscripts.functions import INVERSES, LETTERS, PREFIXES, SPELLED
from symfat.manuscripts.notation import DEGREES, LOG_OF_THE_BASE, PER_CENT, THOUSANDS, Notation
from symfat.manuscripts.parsing import Node, parsed
from symfat.manuscripts.tex import Unreadable, Words
from symfat.manuscripts.tokens import OPENING, Name
from symfat.symbolic.relations import Relation

_MOST_CHOICES = 5
_LARGEST_EXPONENT = 1000
_MOST_BITS = 20_000
_COMPARISONS = ("==", "!=", "<", "<=", ">", ">=")
_OPERATORS = ("E", "Var", "Cov", "Pr", "tr", "Im", "argmax", "argmin")
_ORDINARY = ("(", "[", r"\{")

Row = list[Node]
Meaning = TypeVar("Meaning")


class TwoReadings(Unreadable):
    """A formula can be read in more than one way."""


@dataclass(frozen=True)
class Reading:
    """An expression as it was read.

    `symbols` are all that were printed, also those that cancel. A `doubt` says why it might mean something that the
    reader cannot express, so that a disagreement shows no error.
    """

    value: Expr
    symbols: frozenset[sp.Symbol] = frozenset()
    doubt: str = ""
    has_decimals: bool = False
    # The value with no sign presumed. SymPy drops the root in sqrt(x^2) as soon as x is positive.
    unsigned: Expr | None = None
    # Half a unit of the last digit of its coarsest decimal, relative to that decimal.
    rounding: float = 0.0
    # Its values by other conventions, such as angles in degrees.
    variants: tuple[tuple[str, Expr], ...] = ()


def read_expression(words: Words, notation: Notation) -> Reading:
    """The one reading of an expression. Raises `Unreadable` if it has none, or `TwoReadings`."""
    value, reader = _only_reading(words, notation, _Reader.value)
    return Reading(value, frozenset(reader.symbols), reader.doubt, reader.has_decimals, rounding=reader.rounding)


def read_relations(words: Words, notation: Notation) -> list[Relation]:
    """The one reading of a list of equations or inequalities. A chain a < b < c gives one for each link."""
    return _only_reading(words, notation, _Reader.relations)[0]


def _only_reading(
    words: Words, notation: Notation, meaning: Callable[["_Reader", Node], Meaning]
) -> tuple[Meaning, "_Reader"]:
    terminals = notation.terminals(words)
    tree, own = parsed(terminals), Notation()
    own.learn([terminals])
    found: list[tuple[Meaning, _Reader]] = []
    failures: list[Unreadable] = []
    waiting: list[tuple[bool, ...]] = [()]
    while waiting:
        reader = _Reader(notation, waiting.pop(0), own.values)
        try:
            found.append((meaning(reader, tree), reader))
        except Unreadable as failure:
            failures.append(failure)
        except Exception as failure:  # SymPy refuses what has no meaning with errors of many kinds.
            failures.append(Unreadable(f"It has no meaning as a formula ({described(failure)})."))
        if found and found[-1][0] != found[0][0]:
            first, second = (_shown(value) for value, _ in (found[0], found[-1]))
            advice = reader.questions[len(reader.answers) - 1]
            raise TwoReadings(f"It has two readings: {first}, or {second}. {advice}")
        if len(reader.questions) > _MOST_CHOICES:
            raise TwoReadings(f"It has many readings. {reader.questions[0]}")
        for place in range(len(reader.answers), len(reader.questions)):
            waiting.append((*reader.answers, *[False] * (place - len(reader.answers)), True))
    if failures:
        # A way that cannot be followed may still be the one that was meant.
        raise failures[0]
    return found[0]


def _shown(value: object) -> str:
    return ", ".join(map(str, value)) if isinstance(value, list) else str(value)


def _atom(factor: Node) -> Node:
    return factor.parts[0] if factor.kind == "factor" else factor


def _is_a_d(factor: Node) -> bool:
    return _atom(factor).kind in ("DIFFERENTIAL", "NAME") and _atom(factor).text in ("d", "partial")


def _power(base: Expr, exponent: Expr) -> Expr:
    """SymPy works out a power of numbers at once, however large."""
    size = max((abs(number) for number in sp.Add.make_args(exponent) if number.is_Rational), default=1)
    bits = max((max(abs(n.p), n.q).bit_length() for n in base.atoms(sp.Rational)), default=0)
    if size > _LARGEST_EXPONENT or size * bits > _MOST_BITS:
        raise Unreadable(f"It has a power beyond {_LARGEST_EXPONENT}, or a number of thousands of digits.")
    return base**exponent


def _applied(function: Any, arguments: list[Expr]) -> Expr:
    """SymPy also works out factorials and their kin at once."""
    is_large = any(abs(number) > _LARGEST_EXPONENT for value in arguments for number in value.atoms(sp.Rational))
    is_elementary = function in (sp.log, sp.sqrt, sp.Min, sp.Max, SPELLED["lg"], *INVERSES)
    is_left_alone = function is sp.exp and not arguments[0].has(sp.log)
    if is_large and not (is_elementary or is_left_alone) and all(value.is_number for value in arguments):
        raise Unreadable(f"It has a special function of a number beyond {_LARGEST_EXPONENT}.")
    return function(*arguments)


class _Reader:
    """One pass over a tree. The `answers` settle its first choices, and later ones go the first way."""

    def __init__(self, notation: Notation, answers: tuple[bool, ...], alone: set[str]) -> None:
        self._notation, self.answers = notation, answers
        # The names that stand with no bracket after them somewhere in this formula.
        self._alone = alone
        self.questions: list[str] = []
        self.symbols: set[sp.Symbol] = set()
        self.doubt, self.has_decimals = "", False
        self.rounding = 0.0
        self._bound: dict[str, sp.Symbol] = {}
        self._indices: set[str] = set()
        self._is_in_a_name = False

    def _second_way(self, advice: str) -> bool:
        self.questions.append(advice)
        return len(self.questions) <= len(self.answers) and self.answers[len(self.questions) - 1]

    @contextmanager
    def _binding(self, name: str, variable: sp.Symbol, is_an_index: bool = False) -> Iterator[None]:
        outer = self._bound, self._indices
        self._bound, self._indices = outer[0] | {name: variable}, outer[1] | ({name} if is_an_index else set())
        try:
            yield
        finally:
            self._bound, self._indices = outer

    def _variable(self, name: str, **kind: bool) -> sp.Symbol:
        """A bound variable. It leaves the domain that is presumed of its name if its range may."""
        if not kind or name in (self._notation.declared or ()):
            return self._notation.symbol(name)
        return sp.Dummy(name, dummy_index=int.from_bytes(name.encode()[:6]) * 2 + ("integer" in kind), **kind)

    def relations(self, items: Node) -> list[Relation]:
        found = []
        for relation in items.parts[::2]:
            sides = [self.value(part) for part in relation.parts[::2]]
            signs = [part.text.replace(":=", "==") for part in relation.parts[1::2]]
            if not signs or not set(signs) <= set(_COMPARISONS):
                raise Unreadable("An equation or an inequality is expected, with =, <, >, \\leq, \\geq or \\neq.")
            found += [Relation(sides[place], sign, sides[place + 1]) for place, sign in enumerate(signs)]
        return found

    def value(self, node: Node) -> Expr:
        value = self._value(node.sole())
        if value.has(sp.nan, sp.zoo, sp.I):
            raise Unreadable("A part of it has no real value.")
        return value

    def _value(self, node: Node) -> Expr:
        match node.kind:
            case "sum":
                parts = node.parts if node.parts[0].kind == "SIGN" else (Node("SIGN", text="+"), *node.parts)
                pairs = zip(parts[::2], parts[1::2], strict=True)
                return sp.Add(*(-self.value(term) if sign.text == "-" else self.value(term) for sign, term in pairs))
            case "term":
                return self._product(list(node.parts))
            case "items" | "relation":
                raise Unreadable("A list or a relation stands where one value is expected.")
        return self._product([node if node.kind == "factor" else Node("factor", (node,))])

    def _product(self, row: Row) -> Expr:
        """The value of a row of factors, which is used up."""
        if not row:
            raise Unreadable("An operator has nothing to act on.")
        factors = []
        for digits, times, ten in zip(row, row[1:], row[2:], strict=False):
            if (
                digits.sole().text.isdigit()
                and times.kind == "TIMES"
                and _atom(ten).text == "10"
                and ten.script("power")
            ):
                self._note_rounding(digits.sole().text)
        while row:
            sign = row.pop(0).kind if row[0].kind in ("TIMES", "SLASH") else ""
            if row and row[0].kind == "SIGN":
                factors.append(sp.S(-1 if row.pop(0).text == "-" else 1))
            if not row:
                raise Unreadable("An operator has nothing to act on.")
            factor = self._unit(row)
            may_go_on = sign == "SLASH" and row and row[0].kind == "factor"
            if may_go_on and self._second_way("Put brackets round what follows the /, or use \\frac."):
                while row and row[0].kind == "factor":
                    factor *= self._unit(row)
            factors.append(1 / factor if sign == "SLASH" else factor)
        return sp.Mul(*factors)

    def _unit(self, row: Row) -> Expr:
        """Take a factor off the row, with the arguments or the operand that belong to it."""
        if (end := next((i for i, f in enumerate(row) if _atom(f).kind in ("AT", "OPERATOR")), 0)) and (
            _atom(row[end]).kind == "AT"
        ):
            body, bar = row[:end], row[end]
            del row[: end + 1]
            return self._evaluated(lambda: self._product(list(body)), bar)
        if _is_a_d(row[0]) and (derivative := self._slashed_derivative(row)) is not None:
            return derivative
        factor = row.pop(0)
        atom = _atom(factor)
        if atom.kind == "OPERATOR":
            return {"int": self._integral, "lim": self._limit}.get(atom.text, self._series)(factor, row)
        if atom.kind == "NAME":
            return self._named(factor, row)
        if atom.kind == "fraction" and len(factor.parts) == 1:
            top, bottom = (part.row() for part in atom.parts)
            if top and _is_a_d(top[0]) and (orders := self._differentials(bottom)):
                return self._derivative(top, orders, row)
        if atom.kind == "bracket" and factor.script("index") and atom.parts[0].text != r"\langle":
            if atom.parts[0].text == "|":
                raise Unreadable("It has a norm, and only scalars are read.")
            return self._evaluated(lambda: self.value(atom.parts[1]), factor)
        value = self._scripted(self._plain(atom, factor), factor)
        if factor.sole().kind == "NUMBER" and row and row[0].kind == "factor":
            if row[0].sole().kind == "NUMBER":
                raise Unreadable("Two numbers stand side by side.")
            is_mixed = row[0].sole().kind == "fraction" and all(p.sole().kind == "NUMBER" for p in row[0].sole().parts)
            if is_mixed and self._second_way("Write + or \\cdot between the number and the fraction."):
                return value + self._unit(row)
        return value

    def _plain(self, atom: Node, factor: Node) -> Expr:
        match atom.kind:
            case "NUMBER":
                return self._number(atom.text)
            case "INFINITY":
                return sp.oo
            case "group":
                return self.value(atom)
            case "fraction":
                return self.value(atom.parts[0]) / self.value(atom.parts[1])
            case "binomial":
                return _applied(sp.binomial, [self.value(part) for part in atom.parts])
            case "root":
                degree, radicand = (self.value(part) for part in atom.parts)
                if degree.is_odd and radicand.is_negative:
                    return -_power(-radicand, 1 / degree)
                return _power(radicand, 1 / degree)
            case "cases":
                return sp.Piecewise(*((self.value(case.parts[0]), self._test(case.parts[1])) for case in atom.parts))
            case "bracket":
                opening, inside, closing = atom.parts
                if OPENING.get(opening.text, opening.text) != closing.text:
                    raise Unreadable(f"{opening.text} is closed by {closing.text}.")
                if opening.text == r"\langle":
                    index = factor.script("index")
                    return self._opaque(f"angle_{self._spelling(index)}" if index else "angle", inside)
                enclose = {"|": sp.Abs, r"\lfloor": sp.floor, r"\lceil": sp.ceiling}.get(opening.text, sp.S)
                return enclose(self.value(inside))
        raise Unreadable("A differential or a bar stands outside an integral or a derivative.")

    def _number(self, printed: str) -> Expr:
        text, convention = printed.rstrip("%°"), self._notation.convention
        if "," in text:
            text = text.replace(",", "" if self._second_way("Write a decimal point, or no comma.") else ".")
        elif convention == THOUSANDS and re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", text):
            text = text.replace(".", "")
        if not printed.isdigit():
            self._note_rounding(text.partition("e")[0])
        if printed.endswith("°") and convention != DEGREES:
            return sp.Rational(text) * sp.pi / 180
        return sp.Rational(text) / (100 if printed.endswith("%") and convention != PER_CENT else 1)

    def _note_rounding(self, digits: str) -> None:
        units = int(digits.replace(".", ""))
        self.has_decimals, self.rounding = True, max(self.rounding, 1 / (2 * units) if units else 2.0)

    def _test(self, node: Node) -> Any:
        if node.kind == "OTHERWISE":
            return sp.true
        separators = {part.text == "mid" for part in node.parts[1::2]}
        if len(separators) > 1:
            raise Unreadable('A condition has both "and" and "or".')
        tests = [sp.And(*(self._tests(Node("items", (part,))))) for part in node.parts[::2]]
        return (sp.Or if True in separators else sp.And)(*tests)

    def _tests(self, items: Node) -> list[Any]:
        tests = [sp.Rel(relation.left, relation.right, relation.op) for relation in self.relations(items)]
        if any(test in (sp.true, sp.false) for test in tests):
            self.doubt = "a presumed domain rules out one of its cases"
        return tests

    def _scripted(self, value: Expr, factor: Node) -> Expr:
        for script in factor.parts[1:]:
            if script.kind == "FACTORIAL":
                if isinstance(value, sp.factorial) or [part.kind for part in factor.parts].count("FACTORIAL") > 1:
                    raise Unreadable("A double factorial is not read.")
                value = _applied(sp.factorial, [value])
            elif script.kind == "power":
                is_open = self._notation.declared is None and "T" not in self._notation.stated
                if script.parts[0].sole().text == "T" and is_open:
                    raise TwoReadings(
                        'It has two readings: a power T, or a transpose. "symfat: positive T" declares T.'
                    )
                value = _power(value, self.value(script.parts[0]))
            elif _atom(factor).kind != "bracket" or _atom(factor).parts[0].text != r"\langle":
                raise Unreadable("A subscript stands on something that is no name.")
        return value

    def _named(self, factor: Node, row: Row) -> Expr:
        name, notation = factor.parts[0].name, self._notation
        is_known = name.text in (notation.declared or ())
        if name.base in SPELLED and name.is_upright and not is_known:
            return self._spelled(factor, row)
        bracket = _arguments_in(row[0]) if row else None
        if bracket is not None and (call := self._call(factor, bracket, len(row[0].parts) > 1)) is not None:
            return self._scripted(call, row.pop(0))
        if name.text == "pi" and not is_known:
            return self._scripted(sp.pi, factor)
        if name.text == "e" and not is_known and (factor.script("power") or name.is_upright or notation.declared):
            return self._scripted(sp.E, factor)
        if name.text not in self._bound and not is_known:
            if name.text in ("e", "i", "j"):
                self.doubt = f"{name.text} may be a constant of mathematics"
            elif name.is_upright and name.base in _OPERATORS:
                raise Unreadable(f"{name.base} needs its argument in brackets.")
            elif name.is_upright:
                self.doubt = f"{name.text} may be a unit or an operator"
            elif name.text in ("d", "delta", "Delta", "D", "E") and bracket is not None:
                self.doubt = f"{name.text} may be an operator"
            elif name.text in ("d", "delta") and row and _atom(row[0]).kind == "NAME":
                self.doubt = f"{name.text} may be a differential"
        return self._scripted(self._quantity(name), factor)

    def _quantity(self, name: Name) -> Expr:
        if self._is_in_a_name:
            # With a presumed domain, E(|X|) would get the name of E(X).
            return sp.Symbol(name.text, real=True)
        if name.text in self._bound:
            return self._bound[name.text]
        declared = self._notation.declared
        if declared is not None and name.text not in declared and name.base in declared and name.subscript:
            index = self.value(parsed(self._notation.terminals(name.subscript)))
            return self._notation.function(name.base, 1)(index)
        if declared is None and (indices := self._indices_of(name)):
            return self._notation.function(name.text, len(indices))(*indices)
        self.symbols.add(symbol := self._notation.symbol(name.text))
        return symbol

    def _indices_of(self, name: Name) -> list[sp.Symbol]:
        """The variables of the enclosing sums and products that are in the name's subscript or mark."""
        marks = {word.lstrip("\\") for word in name.subscript} | set(name.base.partition("^")[2])
        return [self._bound[index] for index in sorted(self._indices & marks)]

    def _call(self, factor: Node, bracket: Node, has_a_script: bool) -> Expr | None:
        """The call of a name on the bracket that follows it, or None if they are a product."""
        name, notation, items = factor.parts[0].name, self._notation, bracket.parts[1]
        count = len(items.parts[::2])
        is_own = name.stem in (notation.declared or ())
        letter = (f"{name.base}_", count + 1) if name.subscript else (name.base, count)
        is_plain = count > 1 or items.sole().kind in ("NAME", "relation")
        is_a_value = name.text in notation.values or name.text in self._bound or name.text == "pi"
        is_a_remainder = name.text in ("O", "o", "Ocal") and not is_a_value
        is_a_word = name.is_upright and name.text not in ("e", "pi")
        is_a_function = name.stem in notation.functions or is_a_word or is_a_remainder
        if notation.declared is not None and count == 1 and not is_own and name.base in notation.declared:
            return None
        if notation.declared is not None and count == 1 and is_a_value:
            return None
        is_an_order = re.fullmatch(r"|[-+/\d.]+|frac\d+|([a-z]|nu|mu|alpha)([-+]\d)?", name.text.partition("_")[2])
        is_special = letter in notation.letters and (is_an_order or notation.declared is not None)
        if is_special and (not is_own or is_a_value) and (is_plain or not is_a_value):
            order = [self.value(parsed(notation.terminals(name.subscript)))] if name.subscript else []
            return self._with_marks(LETTERS[letter][0], factor, [*order, *self._arguments(items)])
        is_a_list = count > 1 or items.sole().kind == "relation"
        # S[σ] could be a product, but nobody would print one so.
        is_odd = bracket.parts[0].text == "[" and is_plain
        # A product would not need the brackets of Y(a/W), so they may be those of a call.
        is_needless = bracket.parts[0].text == "(" and items.sole().kind != "sum" and not has_a_script
        is_a_number = name.text in {*notation.stated, *self._bound, *self._alone, "pi"}
        if is_a_value and not (is_a_function or is_a_list or is_odd or (is_needless and not is_a_number)):
            return None
        is_settled = is_a_function and (not is_a_value or items.sole().kind in ("NAME", "NUMBER"))
        if not (is_settled or notation.declared is not None or is_a_list):
            advice = f'Write \\cdot for a product, or declare {name.text} in a comment: "symfat: function" or a domain.'
            if not self._second_way(advice):
                return None
        if is_a_remainder:
            self.doubt = "it has a remainder of unknown size"
        is_a_statement = any(len(part.parts) > 1 for part in items.parts[::2]) or any(
            part.text not in ",;" for part in items.parts[1::2]
        )
        has_parameters = ";" in [part.text for part in items.parts]
        is_a_mean = name.text in ("E", "M") and bracket.parts[0].text != "("
        is_an_operator = (name.is_upright and not has_parameters) or is_a_mean
        if notation.declared is None and (is_a_statement or is_an_operator):
            return self._scripted(self._opaque(name.text, items, self._indices_of(name)), factor)
        arguments = self._arguments(items)
        if notation.declared is None and (indices := self._indices_of(name)):
            return self._scripted(notation.function(name.text, count + len(indices))(*arguments, *indices), factor)
        if name.text in (notation.declared or ()):
            return self._scripted(notation.function(name.text, count)(*arguments), factor)
        return self._with_marks(notation.function(name.stem, count), factor, arguments)

    def _arguments(self, items: Node) -> list[Expr]:
        return [self.value(part) for part in items.parts[::2]]

    def _with_marks(self, function: Any, factor: Node, arguments: list[Expr]) -> Expr:
        """A call, with the primes, the power or the sign of an inverse that stand on the function's name."""
        name, power = factor.parts[0].name, factor.script("power")
        is_inverse = power is not None and self.value(power) == -1
        if self._notation.convention == DEGREES:
            if (INVERSES.get(function) if is_inverse else function) in (sp.asin, sp.acos, sp.atan):
                angle = (INVERSES[function] if is_inverse else function)(*arguments) * 180 / sp.pi
                return angle if is_inverse else self._scripted(angle, factor)
            if function in (sp.sin, sp.cos, sp.tan, sp.cot, sp.sec, sp.csc):
                arguments = [angle * sp.pi / 180 for angle in arguments]
        if is_inverse:
            if function in INVERSES:
                return INVERSES[function](*arguments)
            if self._notation.declared is not None or name.primes:
                raise Unreadable(f"The inverse of {name.text} is not known. Declare a function for it.")
            return self._notation.function(f"{name.text}^-1", len(arguments))(*arguments)
        if not name.primes:
            is_unknown = isinstance(function, sp.core.function.UndefinedFunction)
            return self._scripted(function(*arguments) if is_unknown else _applied(function, arguments), factor)
        if len(arguments) > 1:
            raise Unreadable(f"The prime on {name.stem} does not say in which argument it differentiates.")
        if arguments[0].is_Symbol:
            return self._scripted(sp.Derivative(function(*arguments), (arguments[0], name.primes)), factor)
        own = sp.Dummy("u", dummy_index=0, real=True)
        return self._scripted(sp.Subs(sp.Derivative(function(own), (own, name.primes)), own, arguments[0]), factor)

    def _opaque(self, head: str, items: Node, indices: list[sp.Symbol] | None = None) -> Expr:
        """Notation that is not known, such as E(X): one quantity, which varies with the bound variables in it."""
        if self._notation.declared is not None:
            raise Unreadable(f"{head} is not declared. Make it with paper.function(...).")
        outer, self._is_in_a_name = self._is_in_a_name, True
        text = f"{head}({self._spelling(items)})"
        self._is_in_a_name = outer
        inside = {node.text for node in _leaves(items)} | {w for n in _leaves(items) for w in n.name.subscript}
        varying = list(
            dict.fromkeys([*(x for name, x in sorted(self._bound.items()) if name in inside), *(indices or ())])
        )
        return self._notation.function(text, len(varying))(*varying) if varying else sp.Symbol(text, real=True)

    def _spelling(self, node: Node) -> str:
        """The arguments of an opaque quantity, in a form that is the same only if they are."""
        if node.kind in ("items", "relation"):
            return " ".join(map(self._spelling, node.parts)).replace(" ,", ",").replace(" ;", ";").replace("==", "=")
        if node.kind != "sum":
            return node.text
        return node.sole().text if node.sole().kind == "NAME" else str(self.value(node))

    def _spelled(self, factor: Node, row: Row) -> Expr:
        """A function that has a name of its own, such as ln, with or without brackets."""
        name = factor.parts[0].name
        function = SPELLED[name.base]
        if name.base == "log":
            function = self._logarithm(name)
        elif name.subscript:
            raise Unreadable(f"{name.base} with a subscript is not read.")
        if row and (bracket := _arguments_in(row[0])) is not None:
            after, arguments = row.pop(0), self._arguments(bracket.parts[1])
            may_be_inside = name.base in PREFIXES and _atom(after).kind == "bracket" and after.script("power")
            is_open = may_be_inside and name.base != "exp" and bracket.parts[1].sole().kind != "NAME"
            if is_open and self._second_way(f"Write the power on {name.base}, or inside its brackets."):
                return self._with_marks(function, factor, [self._scripted(arguments[0], after)])
            return self._scripted(self._with_marks(function, factor, arguments), after)
        if name.base not in PREFIXES or not row or row[0].kind != "factor":
            raise Unreadable(f"{name.base} needs its argument in brackets.")
        is_closed = _atom(row[0]).kind == "group"
        is_a_multiple = row[0].sole().kind == "NUMBER" and name.base not in ("ln", "log", "lg")
        argument = self._unit(row)
        if is_a_multiple and row and row[0].sole().kind == "NAME" and not _ends_an_argument(row[0]):
            argument *= self._unit(row)
        is_a_ratio = len(row) > 1 and row[0].kind == "SLASH" and _ends_an_argument(row[1])
        may_go_on = row and not (is_closed or is_a_ratio or _ends_an_argument(row[0]))
        if may_go_on and self._second_way(f"Put brackets round the argument of {name.base}."):
            end = next((place for place, later in enumerate(row) if _ends_an_argument(later)), len(row))
            argument *= self._product(row[:end])
            del row[:end]
        return self._with_marks(function, factor, [argument])

    def _logarithm(self, name: Name) -> Callable[[Expr], Expr]:
        if name.subscript:
            scale = sp.log(self.value(parsed(self._notation.terminals(name.subscript))))
        elif self._notation.log_base is not None:
            scale = sp.log(self._notation.log_base)
        elif self._notation.declared is None:
            scale = LOG_OF_THE_BASE
            self.doubt = 'the base of log is not stated, as a comment "symfat: log e" or "symfat: log 10" would'
        else:
            scale = sp.log(10) if self._second_way("Write \\ln or \\log_{10}.") else sp.S.One
        return lambda x: sp.log(x) / scale

    def _differentials(self, row: Row) -> list[tuple[str, Expr]]:
        """The variables and orders of a row such as "dx^2 dy", or nothing if it is something else."""
        pairs = list(zip(row[::2], row[1::2], strict=False))
        if len(row) % 2 or not all(_is_a_d(d) and len(d.parts) == 1 and _atom(x).kind == "NAME" for d, x in pairs):
            return []
        return [(_atom(x).text, self.value(x.script("power") or Node("NUMBER", text="1"))) for _, x in pairs]

    def _derivative(self, top: Row, orders: list[tuple[str, Expr]], row: Row) -> Expr:
        if self.value(top[0].script("power") or Node("NUMBER", text="1")) != sum(order for _, order in orders):
            raise Unreadable("The orders above and below a derivative differ.")
        variables = {name: self._quantity(Name(name)) for name, _ in orders}
        outer, self._bound = self._bound, self._bound | variables
        if len(top) > 1:
            operand = self._product(top[1:])
        elif not row or row[0].kind != "factor":
            raise Unreadable("A derivative has nothing to act on.")
        else:
            operand = self._unit(row)
            if row and self._second_way("Put brackets round what is differentiated, and other factors before it."):
                operand *= self._product(row)
        self._bound = outer
        return sp.Derivative(operand, *((variables[name], order) for name, order in reversed(orders)))

    def _slashed_derivative(self, row: Row) -> Expr | None:
        """A derivative such as "dl/dt" at the start of the row."""
        slash = next((place for place, part in enumerate(row[:4]) if part.kind != "factor"), 0)
        if not slash or row[slash].kind != "SLASH" or not (orders := self._differentials(row[slash + 1 : slash + 3])):
            return None
        top = row[:slash]
        del row[: slash + 3]
        return self._derivative(top, orders, row)

    def _integral(self, sign: Node, row: Row) -> Expr:
        body, name = _without_its_differential(row)
        low, high = sign.script("index"), sign.script("power")
        if low is not None and high is None and low.sole().name == Name("R", is_upright=True):
            ends = [-sp.oo, sp.oo]
        elif (low is None) != (high is None):
            raise Unreadable("It has an integral over a set.")
        else:
            ends = [self._end(end, name) for end in (low, high) if end is not None]
        is_positive = all(end.is_extended_nonnegative for end in ends)
        variable = self._variable(name) if is_positive else self._variable(name, real=True)
        with self._binding(name, variable):
            integrand = self._product(body) if body else sp.S.One
        return sp.Integral(integrand, (variable, *ends))

    def _end(self, node: Node, name: str) -> Expr:
        """An end of a range, which may be written as "x = 0"."""
        node = node.sole()
        if node.kind == "relation" and [part.sole().text for part in node.parts[:-1]] in ([name, "=="], [name, "→"]):
            node = node.parts[-1]
        return self.value(node)

    def _series(self, sign: Node, row: Row) -> Expr:
        is_a_sum, limits = _atom(sign).text == "sum", []
        with ExitStack() as bindings:
            for name, low, high in reversed(_ranges(sign)):
                ends = self._end(low, name), self._end(high, name)
                limits.append((index := self._variable(name, integer=True), *ends))
                bindings.enter_context(self._binding(name, index, is_an_index=True))
            body = self._product(row)
        if not is_a_sum and body.is_Mul and body.has(index) and not all(part.has(index) for part in body.args):
            self.doubt = "it is open how far the product reaches"
        return (sp.Sum if is_a_sum else sp.Product)(body, *reversed(limits))

    def _limit(self, sign: Node, row: Row) -> Expr:
        below = sign.script("index")
        if below is None or not (name := _assigned(below.parts[0])):
            raise Unreadable("A limit needs its variable, as in _{x \\to 0}.")
        point = self._end(below.parts[0], name)
        if [part.text for part in below.parts[1::2]] not in ([], [";"]):
            raise Unreadable("A limit has more than one condition below it.")
        side = self.value(below.parts[2]) if len(below.parts) == 3 else None
        is_inside = point.is_extended_positive or (point == 0 and side != -1)
        variable = self._variable(name) if is_inside else self._variable(name, real=True)
        with self._binding(name, variable):
            body = self._product(row)
        if side is None and point.is_finite and not (point == 0 and variable.is_nonnegative):
            return sp.Limit(body, variable, point, "+-")
        if side is None and point == 0:
            self.symbols.add(variable)
        return sp.Limit(body, variable, point, "-" if side == -1 else "+")

    def _evaluated(self, body: Callable[[], Expr], bar: Node) -> Expr:
        """A bracket or a bar with a point below it, or with the two ends of an integral."""
        low, high = bar.script("index"), bar.script("power")
        if low is None:
            raise Unreadable("A bar has no point below it.")
        names = [_assigned(part) for part in low.parts[::2]]
        if not all(names):
            names = sorted(self._notation.variables & {x.name for x in body().free_symbols})
            if len(names) != 1 or high is None:
                raise Unreadable("It does not say which variable takes the value below the bracket.")
        points = [self._end(part, name) for part, name in zip(low.parts[::2], names, strict=True)]
        variables = [self._variable(name) for name in names]
        if high is not None and not all(end.is_extended_nonnegative for end in (*points, self._end(high, names[0]))):
            variables = [self._variable(name, real=True) for name in names]
        outer, self._bound = self._bound, self._bound | dict(zip(names, variables, strict=True))
        value = body()
        self._bound = outer
        if high is None:
            return sp.Subs(value, variables, points)
        if self._notation.declared is not None and len(names) == 1 and "→" in [n.text for n in _leaves(low)]:
            return _power(sp.Subs(value, variables, points), self.value(high))
        (variable,), (start,) = variables, points
        return _at(value, variable, self._end(high, names[0]), "-") - _at(value, variable, start, "+")


def _at(value: Expr, variable: sp.Symbol, end: Expr, side: str) -> Expr:
    """The value at an end of an integral, which is a limit where it cannot be put in."""
    if end.is_infinite or value.subs(variable, end).has(sp.nan, sp.zoo, sp.oo, -sp.oo):
        return sp.Limit(value, variable, end, side)
    return sp.Subs(value, variable, end)


def _leaves(node: Node) -> Iterator[Node]:
    return itertools.chain.from_iterable(map(_leaves, node.parts)) if node.parts else iter([node])


def _assigned(node: Node) -> str:
    """The name on the left of "i = 1" or "x → 0", or ""."""
    node = node.sole()
    is_assignment = node.kind == "relation" and len(node.parts) == 3 and node.parts[1].text in ("==", "→")
    return node.parts[0].sole().name.text if is_assignment else ""


def _ranges(sign: Node) -> list[tuple[str, Node, Node]]:
    """The indices of a sum or product with their ends, from "i = 1" and "n", or from rows of "1 ≤ i ≤ n"."""
    low, high = sign.script("index"), sign.script("power")
    if low is not None and high is not None and (name := _assigned(low)):
        return [(name, low, high)]
    rows = [] if low is None or high is not None else [row.parts for row in low.parts[::2]]
    if not rows or not all(
        [part.text for part in row[1::2]] == ["<=", "<="] and row[2].sole().name.base for row in rows
    ):
        raise Unreadable("A sum or product needs its range, as in _{i=1}^{n}.")
    return [(row[2].sole().text, row[0], row[4]) for row in rows]


def _arguments_in(factor: Node) -> Node | None:
    """The factor's bracket, if that could hold the arguments of a call."""
    atom = _atom(factor).sole()
    is_ordinary = atom.kind == "bracket" and OPENING.get(atom.parts[0].text) == atom.parts[2].text
    return atom if is_ordinary and atom.parts[0].text in _ORDINARY and not factor.script("index") else None


def _ends_an_argument(part: Node) -> bool:
    """Whether an argument without brackets cannot go on into this part."""
    atom = _atom(part)
    return atom.kind in ("TIMES", "OPERATOR") or (atom.name.is_upright and atom.name.base in SPELLED)


def _without_its_differential(row: Row) -> tuple[Row, str]:
    """Take an integral's operand off the row. Returns it without the differential, and the variable's name."""

    def differential_at(parts: Row, place: int) -> str:
        is_one = _is_a_d(parts[place]) and len(parts[place].parts) == 1 and place + 1 < len(parts)
        return parts[place + 1].sole().name.text if is_one else ""

    inner = 0
    upright = any(_atom(part).kind == "DIFFERENTIAL" for part in row)
    for place, part in enumerate(row):
        atom = _atom(part)
        if atom.text == "int" and atom.kind == "OPERATOR":
            inner += 1
        elif (name := differential_at(row, place)) and (atom.kind == "DIFFERENTIAL" or not upright):
            is_a_derivative = (place and row[place - 1].kind == "SLASH" and any(map(_is_a_d, row[: place - 1]))) or (
                len(row) > place + 3 and row[place + 2].kind == "SLASH" and _is_a_d(row[place + 3])
            )
            if is_a_derivative:
                continue
            if inner:
                inner -= 1
                continue
            # The operand goes on after a differential that comes first or is divided.
            goes_on = place == 0 or (len(row) > place + 2 and row[place + 2].kind == "SLASH")
            body = row[:place] + (row[place + 2 :] if goes_on else [])
            del row[: len(row) if goes_on else place + 2]
            return body[:-1] if body and body[-1].kind == "TIMES" else body, name
        elif atom.kind == "fraction" and len(top := atom.parts[0].row()) > 1 and not inner:
            below = atom.parts[1].row()
            if (name := differential_at(top, len(top) - 2)) and not (len(below) > 1 and _is_a_d(below[0])):
                rest = Node("term", tuple(top[:-2]) or (Node("factor", (Node("NUMBER", text="1"),)),))
                body = [*row[:place], Node("factor", (Node("fraction", (rest, atom.parts[1])),)), *row[place + 1 :]]
                row.clear()
                return body, name
    raise Unreadable("An integral has no differential of a single variable.")
