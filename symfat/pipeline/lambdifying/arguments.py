"""Arguments as people give them, as a flat list of symbols; and a call's values as a flat list to match."""

import inspect
import keyword
import struct
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import sympy as sp
from sympy import Expr
from sympy.core.function import AppliedUndef
from sympy.tensor.array.expressions import ArraySymbol

from symfat.codegen.names import identifier, unique
from symfat.errors import InputError
from symfat.formulas.data.elements import Element

# Appends the numbers or arrays that one argument's value holds.
Unpacker = Callable[[Any, list[Any]], None]

# Doubles hold every whole number up to this.
LARGEST_WHOLE = 2**53
_FLOATS = frozenset((float, np.float64))
_are_floats, _pack_one, _DOUBLE = _FLOATS.issuperset, struct.Struct("d").pack, np.dtype(np.float64)
_ASSUMED = ("real", "positive", "negative", "nonnegative", "nonpositive", "integer")
_SEQUENCES = (list, tuple, sp.Tuple, sp.MatrixBase, sp.NDimArray, np.ndarray)


def _are_plain(values: Sequence[Any]) -> bool:
    """Whether each is a number that a double holds."""
    return all(type(value) in _FLOATS or (type(value) is int and abs(value) <= LARGEST_WHOLE) for value in values)


def listed(args: Any) -> list[Any]:
    """The arguments, one for each that the function takes."""
    if isinstance(args, str):
        args = sp.symbols(args, seq=True) if args.strip() else ()
    if isinstance(args, set | frozenset):
        raise InputError("The arguments are a set, which has no order. Give a list or a tuple.")
    return (
        list(args) if isinstance(args, _SEQUENCES) or hasattr(args, "__next__") or hasattr(args, "mapping") else [args]
    )


class Arguments:
    """The flat `symbols`, of which those in `data` are whole arrays.

    `stand_ins` has what takes the place of each argument that is no plain symbol, such as f(t) or y[0].
    """

    def __init__(self, given: list[Any], formulas: Sequence[Any]) -> None:
        self.symbols: list[sp.Symbol] = []
        self.data: list[sp.Symbol] = []
        self.stand_ins: dict[Any, Any] = {}
        self._elements = sorted({e for f in formulas for e in f.atoms(sp.Indexed)}, key=sp.default_sort_key)
        self._given = given
        self._unpackers = [self._read(argument) for argument in given]
        self.is_flat = not any(self._unpackers)
        self._shapes = [() if unpack is None else getattr(unpack, "shape", None) for unpack in self._unpackers]
        self._pack_all = struct.Struct(f"{len(self.symbols)}d").pack
        if len(set(self.symbols)) < len(self.symbols):
            raise InputError(f"The arguments must be different SymPy symbols, such as (x, y), and not {given!r}.")

    @property
    def signature(self) -> inspect.Signature:
        wanted = (identifier(str(getattr(a, "name", f"arg_{place}"))) for place, a in enumerate(self._given))
        kind = inspect.Parameter.POSITIONAL_OR_KEYWORD
        return inspect.Signature([inspect.Parameter(name, kind) for name in unique(wanted, keyword.iskeyword)])

    def flat(self, values: Sequence[Any]) -> Sequence[Any]:
        """A value for each symbol, from one for each argument."""
        return values if self.is_flat else _unpacked(self._unpackers, values, [])

    def packed(self, values: Sequence[Any]) -> bytes | None:
        """The flat values as C's doubles, if they are plain numbers."""
        if self.is_flat:
            return self._pack_all(*values) if _are_floats(map(type, values)) or _are_plain(values) else None
        # A solver of differential equations passes a number and a vector, so those are not taken apart.
        packed = b""
        for shape, value in zip(self._shapes, values):  # noqa: B905 - a keyword costs as much as the loop.
            kind = type(value)
            if shape == () and (kind in _FLOATS or (kind is int and abs(value) <= LARGEST_WHOLE)):
                packed += _pack_one(value)
            elif kind is np.ndarray and value.shape == shape and value.dtype is _DOUBLE:
                packed += value.tobytes()
            else:
                numbers = self.flat(values)
                return self._pack_all(*numbers) if _are_floats(map(type, numbers)) or _are_plain(numbers) else None
        return packed

    def _read(self, argument: Any) -> Unpacker | None:
        """Add an argument's symbols. It needs no unpacker if it is one number, or an array of cases."""
        if isinstance(argument, str):
            argument = sp.Symbol(argument)
        if isinstance(argument, _SEQUENCES):
            return _Nested([self._read(part) for part in argument], argument)
        if isinstance(argument, sp.MatrixSymbol | ArraySymbol):
            return self._read_matrix(argument)
        if isinstance(argument, sp.IndexedBase | sp.Symbol):
            if elements := [e for e in self._elements if getattr(e.base, "name", None) == argument.name]:
                return self._read_indexed(argument, elements)
            if isinstance(argument, sp.IndexedBase):
                return lambda value, flat: None
            self.symbols.append(argument)
            return None
        is_named = isinstance(argument, sp.Function | sp.Derivative | sp.Indexed | sp.Idx) or (
            isinstance(argument, Expr) and (argument.is_symbol or argument._diff_wrt)
        )
        if not is_named:
            raise InputError(
                f"{argument!r:.60} cannot be an argument. Give symbols, calls such as f(t), their derivatives, indexed "
                "data, or lists of those."
            )
        self._stand_in(argument, argument.func.__name__ if isinstance(argument, AppliedUndef) else str(argument))
        return None

    def _stand_in(self, original: Any, name: str) -> sp.Symbol:
        if original in self.stand_ins:
            raise InputError(f"{original} is among the arguments twice. List it once.")
        facts = {fact: True for fact in _ASSUMED if getattr(original, f"is_{fact}", None)}
        symbol = self.stand_ins[original] = sp.Dummy(name, **facts)
        self.symbols.append(symbol)
        return symbol

    def _read_matrix(self, matrix: Any) -> Unpacker:
        if not all(sp.S(size).is_Integer for size in matrix.shape):
            raise InputError(
                f"{matrix} has a symbolic shape. Give it whole numbers, or write sums over an IndexedBase."
            )
        shape = tuple(map(int, matrix.shape))
        symbols = [sp.Dummy("_".join(map(str, (matrix.name, *index)))) for index in np.ndindex(shape)]
        self.symbols += symbols
        is_matrix = isinstance(matrix, sp.MatrixSymbol)
        self.stand_ins[matrix] = sp.ImmutableMatrix(*shape, symbols) if is_matrix else sp.Array(symbols, shape)

        def unpack(value: Any, flat: list[Any]) -> None:
            array = np.asarray(value.tolist() if hasattr(value, "rows") else value)
            # NumPy takes a stack of matrices along the first axes, and their elements' cases along the last.
            if (array.shape if is_matrix else array.shape[: len(shape)]) != shape:
                raise ValueError(
                    f"{matrix} has the shape {shape}, and its value has {array.shape}. Give one value of that shape."
                )
            flat.extend(array.reshape(len(symbols), *array.shape[len(shape) :]))

        return unpack

    def _read_indexed(self, base: Any, elements: list[Any]) -> Unpacker:
        """Elements at fixed places are arguments of their own. With any other index, the array is a kernel's data."""
        if all(index.is_Integer for element in elements for index in element.indices):
            places = [tuple(map(int, element.indices)) for element in elements]
            for element, place in zip(elements, places, strict=True):
                self._stand_in(element, "_".join(map(str, (base.name, *place))))
            return lambda value, flat: flat.extend(_picked(value, places))
        if any(len(element.indices) > 1 for element in elements):
            raise InputError(f"{base} has several indices that vary, and data may have one. Flatten the array.")
        symbol = self._stand_in(elements[0].base, base.name)
        self.data.append(symbol)
        del self.stand_ins[elements[0].base]
        self.stand_ins |= {element: Element(symbol, *element.indices) for element in elements}
        # SymPy indexes the first axis, and a kernel takes its data along the last.
        return lambda value, flat: flat.append(np.moveaxis(_in_order(value, base), 0, -1))


def _in_order(value: Any, base: Any) -> Any:
    """The array whose element k is `value[k]`, which pandas finds by its label."""
    if hasattr(value, "iloc"):
        if value.ndim != 1 or set(value.index) != set(range(len(value))):
            raise ValueError(
                f"{base}[k] is the element labelled k, so it takes a Series whose labels are 0, 1, 2 and so on. "
                "To count by position, pass to_numpy() of the value."
            )
        value = value.sort_index()
    return np.asanyarray(value)


def _picked(value: Any, places: list[tuple[int, ...]]) -> list[Any]:
    table = np.asarray(value) if isinstance(value, list | tuple) and len(places[0]) > 1 else value
    return [table[place if len(place) > 1 else place[0]] for place in places]


def _unpacked(unpackers: Sequence[Unpacker | None], values: Any, flat: list[Any]) -> list[Any]:
    for unpack, value in zip(unpackers, values, strict=True):
        if unpack is None:
            flat.append(value)
        else:
            unpack(value, flat)
    return flat


class _Nested:
    """The unpacker of a list of arguments. It has a `shape` if they are all plain."""

    def __init__(self, unpackers: list[Unpacker | None], written: Any) -> None:
        self._unpackers, self._written = unpackers, written
        self.shape = None if any(unpackers) else (len(unpackers),)

    def __call__(self, value: Any, flat: list[Any]) -> None:
        count = len(self._unpackers)
        try:
            parts = list(value)
        except TypeError:
            raise TypeError(f"The argument {self._written} takes {count} values, not {value!r:.40}.") from None
        if len(parts) != count:
            raise ValueError(f"The argument {self._written} takes {count} values, and was given {len(parts)}.")
        _unpacked(self._unpackers, parts, flat)
