"""`symfat.load`: a generated module's kernels, on the target asked for."""

import importlib
import inspect
import os
import types
import warnings
from collections.abc import Callable
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from symfat.builtin import NAMES
from symfat.errors import CompilerError, InputError, unknown
from symfat.files import is_generated
from symfat.runtime.calling import compiled_call
from symfat.runtime.compiler import NoCompiler, library_for
from symfat.runtime.data import compiled_over_data
from symfat.runtime.ufuncs import fast_on_numbers, pickle_as, ufunc_over

_TARGETS = ("auto", "c", "numpy")
_NEWEST_FORMAT = 1


class Kernel:
    """Callable as the generated function is. It pickles as a request to load itself again."""

    # Each kernel has a call of its own, so that one on plain numbers reaches C without running any Python.
    __slots__ = ("__call__", "__dict__", "__weakref__")
    __call__: Callable[..., Any]

    def __init__(self, module: types.ModuleType, name: str, library: Any, owner: tuple[str, str]) -> None:
        function = getattr(module, name)
        self.__name__, self.__doc__ = function.__name__, function.__doc__
        self.__signature__ = inspect.signature(function)
        parameters = self.__signature__.parameters.values()
        self._keywords = [parameter.name for parameter in parameters]
        self._defaults = {p.name: p.default for p in parameters if p.default is not p.empty}
        self._function, self._owner, self._library = function, owner, library
        self._c_name, self._has_slow_path = f"{module._NAME}_{name}", hasattr(module, "_mended")
        # A module of an earlier release does not say.
        is_guarded = hasattr(module, f"_{name}_exact")
        self.assurance: str = getattr(module, "_ASSURANCE", {}).get(name, "guarded" if is_guarded else "sampled")
        self.__call__ = function
        self._takes_data = name in getattr(module, "_DATA", ())
        if library is not None and self._takes_data:
            self._compute = compiled_over_data(library, module, name)
            self.__call__ = self._call_on_anything
        elif library is not None:
            # The slow path is taken after the threads have finished, by the caller, who can be interrupted.
            ufunc, loop = ufunc_over(library, self._c_name, function, with_slow_path=False)
            self._compute = compiled_call(ufunc, loop, function, module)
            self.__call__ = fast_on_numbers(library, self._c_name, function, self._call_on_anything)

    @cached_property
    def ufunc(self) -> np.ufunc:
        """The kernel as a NumPy ufunc. It takes every argument by position, and gives NaN outside the domain."""
        if self._takes_data:
            raise AttributeError(f"{self.__name__} takes whole arrays of data, which a ufunc cannot.")
        if self._library is None:
            raise AttributeError(f'{self.__name__} is on the NumPy target, and only target="c" has ufuncs.')
        ufunc, _ = ufunc_over(self._library, self._c_name, self._function, self._has_slow_path)
        pickle_as(ufunc, (getattr, (self, "ufunc")))
        return ufunc

    def before(self, fallback: Callable[..., Any]) -> Callable[..., Any]:
        """A function that computes plain numbers in C if it can, and passes every other call to `fallback`."""
        if self._library is None:
            return fallback
        return fast_on_numbers(self._library, self._c_name, self._function, fallback)

    def _call_on_anything(self, /, *values: Any, **keywords: Any) -> Any:
        if keywords or len(values) != len(self._keywords):
            rest = self._keywords[len(values) :]
            given = {name: self._defaults[name] for name in rest if name in self._defaults} | keywords
            if len(values) > len(self._keywords) or given.keys() != set(rest):
                return self._function(*values, **keywords)  # Python's own TypeError says what is wrong.
            values = (*values, *map(given.get, rest))
        return self._compute(values)

    def __reduce__(self) -> tuple[Any, ...]:
        return _kernel, (*self._owner, self.__name__)

    def __repr__(self) -> str:
        return f"<symfat kernel {self.__name__}({', '.join(self._keywords)})>"


class Kernels:
    """The kernels of one derivation, as attributes. `target` is the one in use: "c" or "numpy"."""

    def __init__(self, source: str, requested: str, module: types.ModuleType, library: Any) -> None:
        self._owner, self._library = (source, requested), library
        self._names: tuple[str, ...] = module._KERNELS
        self.target = "numpy" if library is None else "c"
        for name in self._names:
            setattr(self, name, Kernel(module, name, library, self._owner))

    def __getattr__(self, name: str) -> Kernel:
        raise AttributeError(name if name.startswith("_") else str(unknown("kernel", name, self._names)))

    def __reduce__(self) -> tuple[Any, ...]:
        return load, self._owner

    def __repr__(self) -> str:
        return f"<symfat kernels of {self._owner[0]} on {self.target}: {', '.join(self._names)}>"


def _kernel(source: str, target: str, name: str) -> Kernel:
    kernel: Kernel = getattr(load(source, target), name)
    return kernel


def load(name: str | os.PathLike[str] | types.ModuleType, target: str = "auto") -> Kernels:
    """The kernels of a built-in derivation, or of a generated module given by its path or imported.

    `target` is "c", which compiles on first use; "numpy"; or "auto", which is C if it can be built.
    """
    if target not in _TARGETS:
        raise unknown("target", target, _TARGETS)
    if isinstance(name, types.ModuleType):
        short = name.__name__.removeprefix("symfat.generated.")
        name = short if short != name.__name__ else str(name.__file__)
    if not isinstance(name, str | os.PathLike):
        raise InputError(f"{name!r} is not generated code. Call symfat.generate on it, and load symfat-out/NAME.py.")
    if name in NAMES:
        return _load(str(name), target, (), os.environ.get("CC"))
    path = Path(name).absolute()
    if not path.is_file():
        if path.suffix == ".py" or os.sep in os.fspath(name):
            raise InputError(
                f"There is no file {name}. Give the module that symfat generate wrote, such as symfat-out/NAME.py."
            )
        raise unknown("module", os.fspath(name), NAMES, "Or give the path of a generated module.")
    if path.suffix != ".py" or not is_generated(path):
        raise InputError(
            f"{name} is not a generated module. Run symfat generate on the derivation, and load symfat-out/NAME.py."
        )
    contents = tuple(hash(file.read_bytes()) for file in (path, *path.parent.glob("c/*.c")))
    return _load(str(path), target, contents, os.environ.get("CC"))


@lru_cache(maxsize=256)
def _load(source: str, target: str, contents: tuple[int, ...], compiler: str | None) -> Kernels:
    """`contents` and `compiler` only make a change of either miss the cache."""
    module = importlib.import_module(f"symfat.generated.{source}") if source in NAMES else _run(Path(source))
    library = None
    try:
        if target != "numpy":
            library = library_for(_c_source(module))
    except CompilerError as error:
        if target == "c":
            raise
        if type(error) is not NoCompiler:
            _warn_once(f"symfat is using NumPy. {error}")
    return Kernels(source, target, module, library)


@lru_cache(maxsize=64)
def _warn_once(message: str) -> None:
    warnings.warn(message, stacklevel=4)


def _run(path: Path) -> types.ModuleType:
    """Not imported, so that a regenerated file is never hidden by its cached bytecode."""
    module = types.ModuleType(path.stem)
    module.__file__ = str(path)
    try:
        exec(compile(path.read_bytes(), str(path), "exec"), vars(module))
        if module._FORMAT > _NEWEST_FORMAT:
            raise InputError(f"{path} was generated by a later symfat. Upgrade symfat, or generate it again.")
        for name in module._KERNELS:
            getattr(module, name)
    except (AttributeError, SyntaxError, NameError) as error:
        raise InputError(f"{path} is damaged ({error}). Generate it again.") from None
    return module


def _c_source(module: types.ModuleType) -> Path:
    source = Path(str(module.__file__)).parent / "c" / f"{module._NAME}.c"
    if not (source.is_file() and source.with_suffix(".h").is_file()):
        raise NoCompiler(f"{source} or its header is missing. Run symfat generate without --target.")
    if module._FINGERPRINT.encode() not in source.read_bytes():
        raise CompilerError(f"{source} and {module.__file__} come from different derivations. Generate both again.")
    return source
