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


def files(module: Module) -> dict[PurePath, str]:
    environment = templates(__name__)
    environment.filters["comment"] = lambda text, indent: f"\n{' ' * indent}! ".join(wrapped(_printable(text), 110))
    name = f"symfat_{module.paper.name}"
    names = [name, *(routine.name for routine in module.routines)]
    for wanted, given in zip(names, _distinct(names, _OUR_NAMES), strict=True):
        if wanted != given:
            raise InputError(
                f"Fortran cannot have the name {wanted}: it ignores case, and a name starts with a letter and has at "
                f"most {_LONGEST_NAME} characters. Rename it in the derivation."
            )
    kernels = [_kernel(module, routine, name) for routine in module.routines]
    text = environment.get_template("module.f90.jinja").render(module=module, name=name, kernels=kernels)
    return c.files(module) | {PurePath("fortran", f"{module.paper.name}.f90"): text}


def _kernel(module: Module, routine: Routine, module_name: str) -> dict[str, Any]:
    keywords = (ascii_identifier(argument.keyword) for argument in routine.formula.arguments)
    arguments = _distinct(keywords, (*_OUR_NAMES, routine.name, module_name))
    listed = " &\n            ".join(wrapped(", ".join(arguments), 70))
    return {
        "routine": routine,
        "arguments": arguments,
        "listed": listed,
        "label": f"{module.paper.name}_{routine.name}",
    }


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
