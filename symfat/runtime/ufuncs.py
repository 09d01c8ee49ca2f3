"""A NumPy ufunc and a fast Python function over a kernel's C entry point, made through Python's and NumPy's C API."""

import copyreg
import ctypes
import inspect
import sys
from collections.abc import Callable
from contextlib import suppress
from ctypes import POINTER, c_char_p, c_double, c_int, c_size_t, c_ssize_t, c_void_p, py_object
from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy._core import _multiarray_umath  # type: ignore[attr-defined, unused-ignore]

LOOP_SOURCE = Path(__file__).with_name("ufunc_loop.c")
# These places in NumPy's tables are part of its binary interface.
_FROM_FUNCTION_AND_DATA, _NEW_SCALAR = 1, 60
_NO_IDENTITY = -1
_MOST_ARGUMENTS = 32
# In the order of from_python in ufunc_loop.c.
_PYTHON_FUNCTIONS = (
    "PyLong_AsVoidPtr", "PyObject_Type", "Py_DecRef", "PyFloat_AsDouble", "PyErr_Occurred", "PyTuple_Size",
    "PyTuple_GetItem", "PyDict_Size", "PyDict_GetItem", "PyObject_Call", "PyObject_CallFunction", "PyGILState_Ensure",
    "PyGILState_Release",
)  # fmt: skip
_pickles: dict[np.ufunc, tuple[Any, ...]] = {}


class Loop(ctypes.Structure):
    """What ufunc_loop.c knows of a kernel."""

    _fields_ = (
        ("entry", c_void_p),
        ("arity", c_size_t),
        ("refusals", c_size_t),
        ("fallback", py_object),
        ("keywords", py_object * _MOST_ARGUMENTS),
        ("defaults", py_object * _MOST_ARGUMENTS),
    )


def _keep_forever(*objects: Any) -> None:
    """Take a reference that is never given back, for what C points to. A list would be freed as Python exits."""
    ctypes.PYFUNCTYPE(None, py_object)(("Py_IncRef", ctypes.pythonapi))(objects)


def _loop_for(library: ctypes.CDLL, name: str, numpy_kernel: Callable[..., Any]) -> Loop:
    addresses = _python_addresses()
    (c_void_p * len(addresses)).in_dll(library, "symfat_python")[:] = addresses
    loop = Loop(ctypes.cast(getattr(library, f"{name}_array"), c_void_p), numpy_kernel.__code__.co_argcount)
    _keep_forever(library, loop)
    return loop


@cache
def _python_addresses() -> list[Any]:
    functions = [ctypes.cast(ctypes.pythonapi[name], c_void_p).value for name in _PYTHON_FUNCTIONS]
    new_scalar = _table(_multiarray_umath._ARRAY_API)[_NEW_SCALAR]
    return [*functions, new_scalar, *map(id, (np.dtype(np.float64), float, int, np.float64))]


def ufunc_over(
    library: ctypes.CDLL, name: str, numpy_kernel: Callable[..., Any], with_slow_path: bool
) -> tuple[np.ufunc, Loop]:
    """Make a kernel's ufunc. `with_slow_path`, it asks `numpy_kernel` for each value that C does not vouch for."""
    loop = _loop_for(library, name, numpy_kernel)
    if with_slow_path:
        loop.fallback = partial(_slow_path, numpy_kernel)
    parts = (
        (c_void_p * 1)(ctypes.cast(library.symfat_loop, c_void_p)),
        (c_void_p * 1)(ctypes.addressof(loop)),
        bytes([np.dtype(np.float64).num] * (loop.arity + 1)),
    )
    texts = (name.encode(), (numpy_kernel.__doc__ or "").encode())
    _keep_forever(parts, texts)
    return _maker()(*parts, 1, loop.arity, 1, _NO_IDENTITY, *texts, 0), loop


def _table(capsule: Any) -> Any:
    opened = ctypes.PYFUNCTYPE(POINTER(c_void_p), py_object, c_char_p)(("PyCapsule_GetPointer", ctypes.pythonapi))
    return opened(capsule, None)


@cache
def _maker() -> Any:
    types = (c_void_p, c_void_p, c_char_p, c_int, c_int, c_int, c_int, c_char_p, c_char_p, c_int)
    return ctypes.PYFUNCTYPE(py_object, *types)(_table(_multiarray_umath._UFUNC_API)[_FROM_FUNCTION_AND_DATA])


def fast_on_numbers(
    library: ctypes.CDLL, name: str, numpy_kernel: Callable[..., Any], fallback: Callable[..., Any]
) -> Callable[..., Any]:
    """Make a function that computes plain numbers in C, and passes any other call to `fallback`."""
    loop = _loop_for(library, name, numpy_kernel)
    loop.fallback = fallback
    for place, parameter in enumerate(inspect.signature(numpy_kernel).parameters.values()):
        loop.keywords[place] = sys.intern(parameter.name)
        if parameter.default is not parameter.empty:
            loop.defaults[place] = parameter.default
    new = ctypes.PYFUNCTYPE(py_object, c_void_p, py_object, c_void_p)(("PyCFunction_NewEx", ctypes.pythonapi))
    method = ctypes.addressof(c_void_p.in_dll(library, "symfat_method"))
    function: Callable[..., Any] = new(method, ctypes.addressof(loop), None)
    return function


def _slow_path(numpy_kernel: Callable[..., Any], count: int, out: int, inputs: int, steps: int) -> None:
    """Compute each NaN among a ufunc's results again. C passes addresses. What the kernel refuses stays NaN."""
    arity = numpy_kernel.__code__.co_argcount
    results = np.ctypeslib.as_array(ctypes.cast(out, POINTER(c_double)), (count,))
    lost = np.flatnonzero(np.isnan(results))
    places = zip((POINTER(c_double) * arity).from_address(inputs), (c_ssize_t * arity).from_address(steps), strict=True)
    columns = [np.array([start[i * step] for i in lost.tolist()]) for start, step in places]
    try:
        results[lost] = numpy_kernel(*columns)
    except ValueError:
        for place, *point in zip(lost, *columns, strict=True):
            with suppress(ValueError):
                results[place] = numpy_kernel(*point)


def pickle_as(ufunc: np.ufunc, recipe: tuple[Any, ...]) -> None:
    """NumPy pickles a ufunc as a global name, which ours lack; Dask sends them to its workers."""
    if not _pickles:
        by_name = copyreg.dispatch_table[np.ufunc]
        copyreg.pickle(np.ufunc, lambda other: _pickles.get(other) or by_name(other))
    _pickles[ufunc] = recipe
