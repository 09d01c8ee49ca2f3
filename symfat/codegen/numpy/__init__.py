"""The NumPy target: one standalone Python module."""

import json
import keyword
from collections import ChainMap
from collections.abc import Iterator
from pathlib import PurePath
from typing import Any

from symfat.codegen import approximations, labels, net, quadrature
from symfat.codegen.inner import Solver
from symfat.codegen.lowering import Node
from symfat.codegen.modules import Module, Routine, templates, with_dependencies
from symfat.codegen.names import unique, wrapped
from symfat.codegen.numpy.data import array_places, formula_over_data
from symfat.codegen.numpy.exact import exact_source, functions_in, is_higher
from symfat.codegen.numpy.statements import WORDS, checks, constants, is_taken, keywords, returning, statements
from symfat.codegen.printing import Printer
from symfat.codegen.scheduling import Schedule
from symfat.errors import InputError

# How many points each kind of solver takes at once.
_GROUPS = {"integral": 512, "sum": 256, "root": 8192}
_OURS_ON_SCIPY = (
    "hazard",
    "LambertW",
    "lambert_lower",
    "Si",
    "Ci",
    "besseli_scaled",
    "besselk_scaled",
    "bessely",
    "fresnels",
    "fresnelc",
)
_MODULE_NAMES = {
    "np", "special", "Any", "Callable", "ArrayLike", "NDArray", "Values", "Result", "ValueError", "TypeError",
    "all", "dict", "enumerate", "float", "int", "map", "type", "list", "range", "str", "zip", "target", "hasattr",
}  # fmt: skip


def files(module: Module) -> dict[PurePath, str]:
    used = with_dependencies(module.functions, "numpy")
    environment = templates(__name__)
    environment.filters["docstring"] = _docstring
    environment.filters["numbers"] = lambda numbers: "\n    ".join(wrapped(repr(list(numbers)), 104))
    in_slow_paths = {entry for r in module.routines if r.is_guarded for entry in functions_in(r.formula.exact)}
    breaches = [breach for r in module.routines if r.formula.data for _, breach in r.formula.data.conditions]
    in_slow_paths |= {entry for breach in breaches for entry in functions_in(breach)}
    exact_functions = sorted(in_slow_paths, key=lambda entry: entry.name)
    kernels = [_kernel(routine) for routine in module.routines]
    text = environment.get_template("module.py.jinja").render(
        module=module,
        kernels=kernels,
        data_kernels=[kernel for kernel in kernels if kernel["arrays"]],
        allowed=net.ALLOWED,
        used=used,
        needs_scipy=any(
            WORDS.functions.get(name, "").startswith("special.") or name in _OURS_ON_SCIPY for name in used
        ),
        constants=labels.constants(module.routines),
        exact_functions=exact_functions,
        higher_functions=[entry for entry in exact_functions if is_higher(entry)],
        fits=approximations,
        rule=quadrature.rule(),
        kinds={solver.part.kind for _, _, solver in module.solvers},
        solvers=["\n".join(_solver(*called)) for called in module.solvers],
    )
    return {PurePath(f"{module.paper.name}.py"): text}


def listing(routine: Routine) -> str:
    """The function that computes a kernel, as it stands in the module."""
    return "\n".join(formula_over_data(routine) if routine.program else _formula(routine))


def _docstring(text: str, indent: int, hanging: int = 0) -> str:
    lines = wrapped(text, 104 - indent, " " * hanging)
    return f"\n{' ' * indent}".join(lines).replace("\\", "\\\\").replace('"', '\\"')


def _kernel(routine: Routine) -> dict[str, Any]:
    if routine.name in _MODULE_NAMES or (
        routine.is_guarded and routine.name in ("abs", "iter", "len", "next", "round")
    ):
        raise InputError(f"{routine.formula.location}: the module needs the name {routine.name}. Rename the kernel.")
    names = keywords(routine)
    defaults = ["" if a.default is None else f" = {float(a.default)!r}" for a in routine.formula.arguments]
    return {
        "routine": routine,
        "keywords": names,
        "parameters": [f"{name}: ArrayLike{default}" for name, default in zip(names, defaults, strict=True)],
        "formula": listing(routine),
        "arrays": array_places(routine),
    }


def _formula(routine: Routine) -> Iterator[str]:
    arguments = dict(zip(routine.graph.arguments, unique(keywords(routine), is_taken), strict=True))
    refusals = checks(routine)
    # Each edge overrides the value so far. As roots, those values are not buried in each other's branches.
    layers = routine.layers()
    roots = [*(broken for _, broken, _ in refusals), *layers]
    taken = {*arguments.values(), *_MODULE_NAMES}
    schedule = Schedule(
        roots, labels=labels.temporaries(routine, lambda n: is_taken(n) or keyword.iskeyword(n) or n in taken)
    )
    write = Printer(WORDS, ChainMap(schedule.names, arguments), constants(routine))
    if routine.is_guarded:
        names = {symbol: f"x{place}" for place, symbol in enumerate(routine.formula.symbols)}
        yield (
            f"def _{routine.name}_exact(f: dict[str, Any], "
            f"{', '.join(f'{name}: Any' for name in names.values())}) -> Any:"
        )
        yield from (f"    return {exact_source(routine.formula.exact, names)}", "", "")
    for tier in routine.later_tiers:
        yield from _function(routine, f"_{routine.name}_{tier.name}", tier.remark, tier.value, arguments)
    yield f"def _{routine.name}_formula({', '.join(f'{name}: Values' for name in arguments.values())}) -> Values:"
    yield from (f"    # {line}" for line in labels.remarks(routine))
    public = dict(zip(routine.graph.arguments, keywords(routine), strict=True))
    for rule, broken, involved in refusals:
        yield from statements(schedule.statements_for(broken), write, "    ")
        values = ", ".join(f'"{public[node]}": {arguments[node]}' for node in involved)
        yield f"    _refuse({write(broken)}, {json.dumps(rule, ensure_ascii=False)}, {{{values}}})"
    *lines, last = returning([s for layer in layers for s in schedule.statements_for(layer)], layers[-1], write, "    ")
    tiers = ", ".join(f"(_{routine.name}_{tier.name}, {tier.gives_values})" for tier in routine.later_tiers)
    mended = (
        f"    return _mended(_{routine.name}_exact, [{tiers}], {last.removeprefix('    return ')}, "
        f"{', '.join(arguments.values())})"
    )
    given = ", ".join(f'"{public[node]}": {name}' for node, name in arguments.items())
    settled = f"    return _settled({last.removeprefix('    return ')}, {{{given}}})"
    yield from (*lines, mended if routine.is_guarded else settled if routine.solvers else last)


def _function(routine: Routine, name: str, remark: str, value: Node, arguments: dict[Node, str]) -> Iterator[str]:
    schedule = Schedule([value])
    write = Printer(WORDS, ChainMap(schedule.names, arguments), constants(routine))
    yield f"def {name}({', '.join(f'{argument}: Values' for argument in arguments.values())}) -> Values:"
    yield from (f"    # {line}" for line in wrapped(remark, 104))
    yield from (*returning(schedule.statements_for(value), value, write, "    "), "", "")


def _solver(routine: Routine, name: str, solver: Solver) -> Iterator[str]:
    arguments = {node: f"p{place}" if place else "x" for place, node in enumerate(solver.graph.arguments)}
    roles = labels.roles(routine, solver)
    for (word, remark), value in zip(roles, solver.values, strict=True):
        yield from _function(routine, f"_{name}_{word}", remark, value, arguments)
    part = solver.part
    functions = [f"_{name}_{word}" for word, _ in (roles if part.kind == "root" else (roles[0], roles[-1]))]
    yield f"def _{name}(*operands: Values) -> Values:"
    yield f"    functions = [{', '.join(functions)}]"
    yield f"    return _in_groups(_{part.kind}, functions, {part.is_log}, {_GROUPS[part.kind]}, *operands)"
