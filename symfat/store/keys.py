"""Keys: digests of all that a result can depend on.

A record counts with every field but those that are listed here as wording. So a field that is added later is part of
each key until somebody decides otherwise.
"""

import dataclasses
import hashlib
import os
import platform
import sys
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any
from weakref import WeakKeyDictionary

import flint
import jinja2
import mpmath
import numpy
import scipy
import sympy

from symfat.store.encoding import encoded

_PACKAGE = Path(__file__).parent.parent
# What the first two hold enters a key by its content, where it matters.
_NOT_SOURCE = ("derivations", "generated", "__pycache__")
# Which steps share a section does matter, and `store.derivations` adds that.
_WORDING = {
    "Step": ("note", "section", "origin"),
    "Quantity": ("meaning",),
    "Kernel": ("summary",),
    "Formula": ("summary",),
}
# Steps and formulas refer to earlier ones, so each is digested once. Only in a formula is every Dummy its own.
_DUMMIES_BY_ORDER = {"Step": False, "Formula": True}
_DIGESTS: dict[bool, WeakKeyDictionary[Any, str]] = {False: WeakKeyDictionary(), True: WeakKeyDictionary()}


def digest(value: Any, with_wording: bool = False, dummies_by_order: bool = False) -> str:
    """The digest of a value, without its line numbers. Raises `NotEncodable` if it is not data."""

    def as_part(record: Any) -> Any:
        name = type(record).__name__
        if name not in _DUMMIES_BY_ORDER:
            return _fields_of(record, with_wording)
        known = _DIGESTS[with_wording]
        if record not in known:
            known[record] = digest(_fields_of(record, with_wording), with_wording, _DUMMIES_BY_ORDER[name])
        return known[record]

    return hashlib.sha256(encoded(value, as_part, dummies_by_order).encode()).hexdigest()


def _fields_of(record: Any, with_wording: bool) -> tuple[str, dict[str, Any]]:
    kind = type(record)
    left_out = ("location", *(() if with_wording else _WORDING.get(kind.__name__, ())))
    fields = (field.name for field in dataclasses.fields(record) if field.name not in left_out)
    return f"{kind.__module__}:{kind.__name__}", {name: getattr(record, name) for name in fields}


def digest_of_files(paths: Iterable[Path]) -> str:
    """The digest of the files' names and bytes."""
    total = hashlib.sha256()
    for path in paths:
        total.update(os.fsencode(path.name) + hashlib.sha256(path.read_bytes()).digest())
    return total.hexdigest()


def source_files(folder: Path) -> Iterator[Path]:
    """The files of a package and of those inside it, in a fixed order."""
    for path in sorted(folder.iterdir()):
        if path.is_file():
            yield path
        elif path.is_dir() and path.name not in _NOT_SOURCE:
            yield from source_files(path)


def _software() -> str:
    versions = [library.__version__ for library in (flint, jinja2, mpmath, numpy, scipy, sympy)]
    return digest((digest_of_files(source_files(_PACKAGE)), versions, sys.version, sys.platform, platform.machine()))


# The digest of symfat's own source, the versions of Python and the libraries, and the kind of machine. It is taken on
# import, since an upgrade may replace the files under a notebook that goes on running the old code.
SOFTWARE = _software()
