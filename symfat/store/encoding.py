"""Results and keys as JSON: plain data, symfat's own records, and SymPy expressions exactly as they are written.

A value becomes a table with a row for each distinct part, whose last row is the whole. Reading one imports nothing,
and makes only SymPy expressions and records. What is of any other kind cannot be written, and so is never stored.
"""

import base64
import dataclasses
import json
import sys
from collections.abc import Callable, Mapping
from enum import Enum
from pathlib import PurePath
from typing import Any

import numpy as np
import sympy as sp
from sympy.concrete.expr_with_limits import ExprWithLimits
from sympy.core.function import Application, AppliedUndef, UndefinedFunction
from sympy.core.relational import Relational
from sympy.core.singleton import Singleton
from sympy.functions.elementary.miscellaneous import MinMaxBase

Row = tuple[Any, ...]
_PACKAGES = ("sympy.", "symfat.")
# The kinds of node that are known to be wholly described by their arguments.
_MADE_OF_ARGUMENTS = (
    sp.Add, sp.Mul, sp.Pow, Application, Relational, ExprWithLimits, sp.Derivative, sp.Subs, sp.Limit, sp.Tuple,
    sp.Interval, sp.Indexed, sp.Idx, sp.ImmutableDenseMatrix,
)  # fmt: skip


class NotEncodable(Exception):
    """The value has a part that no row can describe, such as a function or a class of the user's own."""


def encoded(value: Any, as_part: Callable[[Any], Any] = lambda part: part, dummies_by_order: bool = False) -> str:
    """The text of a value. Each record is first passed through `as_part`, which may put something in its place.

    With `dummies_by_order`, a Dummy is known by its place in the value, and not by SymPy's random index.
    """
    table = _Table(as_part, dummies_by_order)
    try:
        table.add(value)
    except RecursionError:
        raise NotEncodable("It is nested too deeply.") from None
    return json.dumps(list(table.rows), separators=(",", ":"))


class _Table:
    def __init__(self, as_part: Callable[[Any], Any], dummies_by_order: bool) -> None:
        self.rows: dict[Row, int] = {}
        self._as_part = as_part
        self._dummies: dict[sp.Dummy, int] | None = {} if dummies_by_order else None
        # By identity, with the object kept alive so that its id is not used again.
        self._seen: dict[int, tuple[Any, int]] = {}

    def add(self, value: Any) -> int:
        """The number of the value's row."""
        if id(value) not in self._seen:
            row = self._row(self._as_part(value) if dataclasses.is_dataclass(value) else value)
            self._seen[id(value)] = value, self.rows.setdefault(row, len(self.rows))
        return self._seen[id(value)][1]

    def _row(self, value: Any) -> Row:
        if isinstance(value, np.number | np.bool_):
            return "numpy", value.dtype.name, self.add(_as_python(value))
        if isinstance(value, sp.Basic):
            return self._expression(value)
        if isinstance(value, UndefinedFunction):
            return "function", value.name, self.add(dict(sorted(value._kwargs.items())))
        if isinstance(value, Enum):
            return "member", _name_of(type(value)), value.name
        if dataclasses.is_dataclass(value):
            fields = {field.name: getattr(value, field.name) for field in dataclasses.fields(value)}
            return "record", _name_of(type(value)), self.add(fields)
        if isinstance(value, Mapping):
            return "dict", *(self.add(part) for pair in value.items() for part in pair)
        if type(value) in (tuple, list):
            return type(value).__name__, *map(self.add, value)
        if type(value) is frozenset:
            return "frozenset", *map(self.add, sorted(value, key=lambda member: encoded(member, self._as_part)))
        return _plain(value)

    def _expression(self, node: sp.Basic) -> Row:
        kind = type(node)
        if isinstance(kind, Singleton):
            return "constant", _name_of(kind)
        if kind in (sp.Symbol, sp.Dummy) or (issubclass(kind, sp.Symbol) and kind.__module__.startswith("symfat.")):
            # Not the assumptions as they were typed: SymPy's cache may swap a symbol for an equal one.
            facts = self.add(dict(sorted(node.assumptions0.items())))
            if kind is sp.Dummy:
                return "Dummy", node.name, facts, self._index_of(node)
            return "Symbol", _name_of(kind), node.name, facts
        if kind is sp.Integer or kind is sp.Rational:
            return "Rational", hex(node.p), hex(node.q)
        if kind is sp.Float:
            return "Float", node._prec, *(hex(int(part)) for part in node._mpf_)
        if isinstance(node, AppliedUndef):
            return "call", self.add(kind), *map(self.add, node.args)
        if kind is sp.IndexedBase and node.offset == 0 and node.strides is None:
            return (
                "array",
                self.add(node.label),
                self.add(node.shape),
                self.add(dict(sorted(node.assumptions0.items()))),
            )
        if not (issubclass(kind, _MADE_OF_ARGUMENTS) or kind.__module__.startswith("symfat.")):
            raise NotEncodable(f"A {kind.__name__} may hold more than its arguments.")
        return "node", _name_of(kind), *map(self.add, node.args)

    def _index_of(self, dummy: sp.Dummy) -> int:
        return int(dummy.dummy_index) if self._dummies is None else self._dummies.setdefault(dummy, len(self._dummies))


def _as_python(number: Any) -> Any:
    if isinstance(plain := number.item(), np.generic):
        raise NotEncodable(f"Python has no number that holds a {number.dtype.name}.")
    return plain


def _plain(value: Any) -> Row:
    if value is None or type(value) is bool or type(value) is str:
        return "plain", value
    if type(value) is int:
        return "int", hex(value)
    if type(value) is float:
        return "float", value.hex()
    if type(value) is bytes:
        return "bytes", base64.b64encode(value).decode()
    if isinstance(value, PurePath):
        return "path", value.as_posix()
    raise NotEncodable(f"{type(value).__name__} is not data.")


def _name_of(kind: type) -> str:
    name = f"{kind.__module__}:{kind.__name__}"
    if _class_named(name, object) is not kind:
        raise NotEncodable(f"{name} is not the class of that name.")
    return name


def _class_named(name: str, base: type) -> Any:
    """A class of SymPy's or symfat's, from a module that is imported already."""
    module, _, short = name.partition(":")
    kind = vars(sys.modules[module]).get(short) if module.startswith(_PACKAGES) and module in sys.modules else None
    if not (isinstance(kind, type) and issubclass(kind, base) and kind.__module__ == module):
        raise NotEncodable(f"{name} is not a class that results are made of.")
    return kind


def decoded(text: str) -> Any:
    """The value that `encoded` wrote. Raises an exception, of any kind, for a text that it did not write."""
    parts: list[Any] = []
    for tag, *cells in json.loads(text):
        parts.append(_READERS[tag](parts, *cells))
    return parts[-1]


def _record(name: str, fields: dict[str, Any]) -> Any:
    kind = _class_named(name, object)
    if not name.startswith("symfat.") or [field.name for field in dataclasses.fields(kind)] != list(fields):
        raise NotEncodable(f"{name} is not a record with these fields.")
    record = object.__new__(kind)
    vars(record).update(fields)
    return record


def _node(kind: Any, arguments: list[Any]) -> Any:
    """An expression with exactly these arguments. SymPy would simplify it, and so undo a stable form's rewrites."""
    # SymPy's constructors evaluate an argument that is a string.
    if not all(isinstance(argument, sp.Basic) for argument in arguments):
        raise NotEncodable("An argument is no expression.")
    if kind is sp.Add or kind is sp.Mul:
        return kind._from_args(arguments)
    if issubclass(kind, sp.Pow | Application | Relational | MinMaxBase):
        return kind(*arguments, evaluate=False)
    node = sp.Basic.__new__(kind, *arguments)
    if issubclass(kind, ExprWithLimits):
        node.is_commutative = True
    return node


def _call(function: Any, arguments: list[Any]) -> Any:
    if not isinstance(function, UndefinedFunction):
        raise NotEncodable("What is called is no function.")
    return _node(function, arguments)


def _array(label: Any, shape: Any, facts: dict[str, Any]) -> Any:
    if not (isinstance(label, sp.Symbol) and isinstance(shape, sp.Tuple | None)) or {"offset", "strides"} & set(facts):
        raise NotEncodable("That is no array.")
    return sp.IndexedBase(label, shape, **_facts(facts))


def _facts(facts: dict[str, Any]) -> dict[str, Any]:
    """The assumptions on a symbol or function, without any keyword that would steer its constructor."""
    if any(name.startswith("_") or name in ("bases", "cls") for name in facts):
        raise NotEncodable("That is no assumption.")
    return facts


def _at(parts: list[Any], places: tuple[int, ...]) -> list[Any]:
    return [parts[place] for place in places]


_READERS: dict[str, Callable[..., Any]] = {
    "plain": lambda _, value: value,
    "int": lambda _, digits: int(digits, 16),
    "float": lambda _, digits: float.fromhex(digits),
    "numpy": lambda parts, kind, place: np.dtype(kind).type(parts[place]),
    "bytes": lambda _, text: base64.b64decode(text),
    "path": lambda _, text: PurePath(text),
    "tuple": lambda parts, *places: tuple(_at(parts, places)),
    "list": lambda parts, *places: _at(parts, places),
    "frozenset": lambda parts, *places: frozenset(_at(parts, places)),
    "dict": lambda parts, *places: dict(zip(_at(parts, places[::2]), _at(parts, places[1::2]), strict=True)),
    "member": lambda _, kind, name: _class_named(kind, Enum)[name],
    "record": lambda parts, kind, fields: _record(kind, parts[fields]),
    "constant": lambda _, kind: _class_named(kind, sp.Basic)(),
    "Symbol": lambda parts, kind, name, facts: _class_named(kind, sp.Symbol)(name, **_facts(parts[facts])),
    "Dummy": lambda parts, name, facts, index: sp.Dummy(name, index, **_facts(parts[facts])),
    "Rational": lambda _, top, bottom: sp.Rational(int(top, 16), int(bottom, 16)),
    "Float": lambda _, bits, *parts: sp.Float._new(tuple(int(part, 16) for part in parts), bits, zero=False),
    "function": lambda parts, name, facts: sp.Function(name, **_facts(parts[facts])),
    "array": lambda parts, label, shape, facts: _array(*_at(parts, (label, shape, facts))),
    "call": lambda parts, function, *places: _call(parts[function], _at(parts, places)),
    "node": lambda parts, kind, *places: _node(_class_named(kind, sp.Basic), _at(parts, places)),
}
