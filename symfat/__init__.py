"""Verified derivations of probabilistic fatigue and fracture, compiled to accurate numeric kernels.

Names are imported on first use, so that ``import symfat`` costs little and does not import SymPy.
"""

import importlib
from pathlib import Path
from typing import TYPE_CHECKING, Any

from symfat.errors import CompilerError, InputError, VerificationError

if TYPE_CHECKING:
    from symfat.catalogue import derivation, names
    from symfat.pipeline import audit, check, evaluate, generate, lambdify, run, verify, write_report
    from symfat.runtime import load, set_threads

__all__ = [
    "CompilerError",
    "InputError",
    "VerificationError",
    "audit",
    "check",
    "derivation",
    "evaluate",
    "generate",
    "lambdify",
    "load",
    "names",
    "run",
    "set_threads",
    "verify",
    "write_report",
]

# In a clone, two of the packages lie beside this one, and Python finds this one before an installed copy.
_CLONE = Path(__file__).parent.parent
if (_CLONE / "pyproject.toml").is_file() and (_CLONE / "generated").is_dir():
    __path__.append(str(_CLONE))

_HOMES = {"derivation": "catalogue", "names": "catalogue", "load": "runtime", "set_threads": "runtime"}


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module 'symfat' has no attribute {name!r}")
    value = getattr(importlib.import_module(f"symfat.{_HOMES.get(name, 'pipeline')}"), name)
    globals()[name] = value
    return value


def __dir__() -> list[str]:
    return __all__
