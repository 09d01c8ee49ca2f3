"""The Fortran target: a module of elemental functions over the C target's scalar entry points."""

import re
from collections.abc import Iterable
from pathlib import PurePath
from typing import Any

from symfat.codegen import c
from symfat.codegen.modules import Module, Routine, templates
from symfat.codegen.names import ascii_identifier, wrapped
from symfat.errors import InputError

_LONGEST_NAME = 63
_OUR_NAMES = ("c_double", "iso_c_binding", "c_entry")
_NAMES_FOR_DATA = ("c_size_t", "size")


def files(module: Module) -> dict[PurePath, str]:
    environment = templates(__name__)
    environment.filters["comment"] = lambda text, indent: f"\n{' ' * indent}! ".join(wrapped(_printable(text), 110))
    name, has_data = f"symfat_{module.paper.name}", any(routine.program for routine in module.routines)
    names = [name, *(routine.name for routine in module.routines)]
    for wanted, given in zip(names, _distinct(names, (*_OUR_NAMES, *_NAMES_FOR_DATA * has_data)), strict=True):
        if wanted != given:
            raise InputError(
                f"Fortran cannot have the name {wanted}: it ignores case, and a name starts with a letter and has at "
                f"most {_LONGEST_NAME} characters. Rename it in the derivation."
            )
    kernels = [_kernel(module, routine, name) for routine in module.routines]
    text = environment.get_template("module.f90.jinja").render(
        module=module, name=name, kernels=kernels, has_data=has_data
    )
    return c.files(module) | {PurePath("fortran", f"{module.paper.name}.f90"): text}


def _kernel(module: Module, routine: Routine, module_name: str) -> dict[str, Any]:
    keywords = (ascii_identifier(argument.keyword) for argument in routine.formula.arguments)
    data = routine.formula.data
    taken = (*_OUR_NAMES, *(_NAMES_FOR_DATA if data else ()), routine.name, module_name)
    arguments = _distinct(keywords, taken)
    arrays = [name for name, x in zip(arguments, routine.formula.symbols, strict=True) if data and data.array(x)]
    lengths = dict(zip(arrays, _distinct((f"{name}_length" for name in arrays), (*taken, *arguments)), strict=True))
    return {
        "routine": routine,
        "arguments": arguments,
        "listed": _listed(arguments),
        "lengths": lengths,
        "listed_in_c": _listed(f"{x}, {lengths[x]}" if x in lengths else x for x in arguments),
        "passed": _listed(f"{x}, size({x},kind=c_size_t)" if x in lengths else x for x in arguments),
        "label": f"{module.paper.name}_{routine.name}",
    }


def _listed(items: Iterable[str]) -> str:
    return " &\n            ".join(wrapped(", ".join(items), 70))


def _distinct(names: Iterable[str], taken: Iterable[str]) -> list[str]:
    """Valid names that differ in more than case. A later one that clashes gets a number."""
    stems = [(name if re.match("[A-Za-z]", name) else f"x{name}")[:_LONGEST_NAME] for name in names]
    seen, found = {name.lower() for name in taken}, []
    for stem in stems:
        name, number = stem, 1
        while name.lower() in seen or (number > 1 and name.lower() in map(str.lower, stems)):
            name = f"{stem[: _LONGEST_NAME - 3]}_{(number := number + 1)}"
        seen.add(name.lower())
        found.append(name)
    return found


def _printable(text: str) -> str:
    """A preprocessor reads neither a C comment nor a line splice in it."""
    return re.sub(r"/(?=\*)", "/ ", " ".join(text.split())).replace("\\", "/")
