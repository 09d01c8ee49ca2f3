"""A NumPy ufunc over a kernel's C entry point, made through NumPy's table of C functions."""

import copyreg
import ctypes
from collections.abc import Callable
from contextlib import suppress
from ctypes import POINTER, c_char_p, c_double, c_int, c_size_t, c_ssize_t, c_void_p, py_object
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from numpy._core import _multiarray_umath  # type: ignore[attr-defined, unused-ignore]

LOOP_SOURCE = Path(__file__).with_name("ufunc_loop.c")
# These places in NumPy's tables are part of its binary interface.
_FROM_FUNCTION_AND_DATA, _NEW_SCALAR = 1, 60
_FAST_CALL = 0x80
_NO_IDENTITY = -1
_Doubles = POINTER(c_double)
_Mend = ctypes.CFUNCTYPE(c_size_t, c_size_t, _Doubles, POINTER(_Doubles), POINTER(c_ssize_t))
# NumPy keeps bare pointers to what a ufunc was made from, so that must never be freed.
_kept: list[Any] = []
_pickles: dict[np.ufunc, tuple[Any, ...]] = {}


class Loop(ctypes.Structure):
    """What ufunc_loop.c knows of a kernel."""

    _fields_ = (("entry", c_void_p), ("mend", _Mend), ("arity", c_size_t), ("refusals", c_size_t))


def ufunc_over(library: ctypes.CDLL, name: str, twin: Callable[..., Any], has_a_net: bool) -> tuple[np.ufunc, Loop]:
    """`twin` is the NumPy kernel, which is the slow path."""
    arity = twin.__code__.co_argcount
    loop = Loop(ctypes.cast(getattr(library, f"{name}_array"), c_void_p), arity=arity)
    if has_a_net:
        loop.mend = _Mend(lambda *place: _mend(twin, *place))
    parts = (
        (c_void_p * 1)(ctypes.cast(library.symfat_loop, c_void_p)),
        (c_void_p * 1)(ctypes.addressof(loop)),
        bytes([np.dtype(np.float64).num] * (arity + 1)),
    )
    texts = (name.encode(), (twin.__doc__ or "").encode())
    _kept.append((library, loop, parts, texts))
    return _maker()(*parts, 1, arity, 1, _NO_IDENTITY, *texts, 0), loop


def _table(capsule: Any) -> Any:
    opened = ctypes.PYFUNCTYPE(POINTER(c_void_p), py_object, c_char_p)(("PyCapsule_GetPointer", ctypes.pythonapi))
    return opened(capsule, None)


@cache
def _maker() -> Any:
    types = (c_void_p, c_void_p, c_char_p, c_int, c_int, c_int, c_int, c_char_p, c_char_p, c_int)
    return ctypes.PYFUNCTYPE(py_object, *types)(_table(_multiarray_umath._UFUNC_API)[_FROM_FUNCTION_AND_DATA])


class _Method(ctypes.Structure):
    _fields_ = (("name", c_char_p), ("function", c_void_p), ("flags", c_int), ("doc", c_char_p))


def on_numbers(library: ctypes.CDLL, loop: Loop) -> Callable[..., Any]:
    """The kernel for plain numbers alone. It returns None for other arguments, and for any that it refuses."""
    names = ("PyLong_AsVoidPtr", "PyObject_Type", "Py_IncRef", "Py_DecRef", "PyFloat_AsDouble", "PyErr_Occurred")
    addresses: list[Any] = [ctypes.cast(ctypes.pythonapi[name], c_void_p).value for name in names]
    addresses += [_table(_multiarray_umath._ARRAY_API)[_NEW_SCALAR]]
    addresses += map(id, (None, np.dtype(np.float64), float, int, np.float64))
    (c_void_p * len(addresses)).in_dll(library, "symfat_python")[:] = addresses
    method = _Method(b"on_numbers", ctypes.cast(library.symfat_on_numbers, c_void_p), _FAST_CALL)
    _kept.append(method)
    new = ctypes.PYFUNCTYPE(py_object, c_void_p, py_object, c_void_p)(("PyCFunction_NewEx", ctypes.pythonapi))
    function: Callable[..., Any] = new(ctypes.addressof(method), ctypes.addressof(loop), None)
    return function


def _mend(twin: Callable[..., Any], count: int, out: Any, inputs: Any, steps: Any) -> int:
    """No exception can pass through C, so what is refused stays NaN."""
    results = np.ctypeslib.as_array(out, (count,))
    with suppress(BaseException):
        lost = np.flatnonzero(np.isnan(results))
        columns = [np.array([inputs[a][i * steps[a]] for i in lost.tolist()]) for a in range(twin.__code__.co_argcount)]
        try:
            results[lost] = twin(*columns)
        except ValueError:
            for place, *point in zip(lost, *columns, strict=True):
                with suppress(ValueError):
                    results[place] = twin(*point)
    return int(np.isnan(results).sum())


def pickle_as(ufunc: np.ufunc, recipe: tuple[Any, ...]) -> None:
    """NumPy pickles a ufunc as a global name, which ours lack; Dask sends them to its workers."""
    if not _pickles:
        by_name = copyreg.dispatch_table[np.ufunc]
        copyreg.pickle(np.ufunc, lambda other: _pickles.get(other) or by_name(other))
    _pickles[ufunc] = recipe
