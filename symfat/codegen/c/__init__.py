"""The C target: a C99 source file and its header."""

import re
from pathlib import PurePath
from typing import Any

from symfat.codegen import approximations, labels, net, quadrature
from symfat.codegen.c.bodies import array_body, block_body, block_loops, lanes_for, refusal_body, scalar_body
from symfat.codegen.c.data import DataWriter
from symfat.codegen.c.wide import series, wide_body
from symfat.codegen.c.words import WORDS, is_reserved
from symfat.codegen.inner import Solver
from symfat.codegen.modules import Module, Routine, Tier, templates, with_dependencies
from symfat.codegen.names import ascii_identifier, unique, wrapped
from symfat.errors import InputError
from symfat.symbolic.special import BY_NAME

_MOST_ARGUMENTS = 32
# A solver takes up to 32 points at a time, and beside its parameters the root finder has this many rows.
_FEWEST_IN_A_ROW, _ROOT_FINDERS_ROWS = 32, 15
_MOST_IN_A_TIER = 64
# Those that are loops without a branch or a call, which a compiler turns into vector code.
_VECTOR_FUNCTIONS = (
    "exp", "expm1", "exprel", "log1p", "hypot", "times_exp", "logistic", "logaddexp", "erfcx_fall", "hazard",
    "hazard_slope", "rising_rest", "digamma", "clipped", "floor", "ceiling",
)  # fmt: skip


def files(module: Module) -> dict[PurePath, str]:
    called = module.functions
    for_blocks = {"exp", "expm1"} if called & {"sinh", "cosh", "tanh"} else set()
    used = with_dependencies(called | for_blocks | ({"exp", "log"} if module.solvers else set()), "c")
    environment = templates(__name__)
    environment.filters["comment"] = _comment
    kernels = [_kernel(module, routine) for routine in module.routines if not routine.program]
    data_kernels = [_data_kernel(module, routine) for routine in module.routines if routine.program]
    for ending, own in (("_array", kernels), ("_rows", data_kernels)):
        if clash := {k["name"] for k in (*kernels, *data_kernels)} & {k["name"] + ending for k in own}:
            raise InputError(f"{min(clash)} would name two C functions. Rename the kernel that ends in {ending}.")
    environment.filters["numbers"] = lambda numbers: (
        "{" + "\n    ".join(wrapped(", ".join(map(repr, numbers)), 104)) + "}"
    )
    solvers = [_solver(*called) for called in module.solvers]
    inner = [*(f for s in solvers for f in s["functions"]), *(tier for k in kernels for tier in k["tiers"])]
    code = "\n".join([*(k["array_body"] for k in kernels), *(function["body"] for function in inner)])
    wide = [routine.wide.functions for routine in module.routines if routine.wide]
    blocks = [block for r in module.routines if r.program and r.program.wide for block in r.program.wide.blocks]
    wide += [block.wide.functions for block in blocks if block.wide]
    context = {
        "module": module,
        "kernels": kernels,
        "data_kernels": data_kernels,
        "allowed": net.ALLOWED,
        "used": used,
        "constants": labels.constants(module.routines),
        "fits": approximations,
        "rule": quadrature.rule(),
        "kinds": {solver["part"].kind for solver in solvers},
        "solvers": solvers,
        "most_parameters": max((solver["parameters"] for solver in solvers), default=0) or 1,
        "row_lanes": min((f["lanes"] for solver in solvers for f in solver["functions"]), default=0),
        "few_lanes": min([_MOST_IN_A_TIER, *(tier["lanes"] for k in kernels for tier in k["tiers"])]),
        "wide": set().union(*wide) if wide else None,
        "series": series() if wide else None,
        "vector_functions": _VECTOR_FUNCTIONS,
        "blocks": [
            (n, WORDS.functions[n], BY_NAME[n].arity) for n in sorted(called) if re.search(rf"\b{n}_block\(", code)
        ],
    }
    return {
        PurePath("c", f"{module.paper.name}.{suffix}"): environment.get_template(f"module.{suffix}.jinja").render(
            context
        )
        for suffix in "ch"
    }


def listing(routine: Routine) -> str:
    """The body of a kernel's scalar entry point."""
    if routine.program:
        return "\n".join(DataWriter(routine, routine.name).body())
    return "\n".join(scalar_body(routine, _arguments(routine)))


def _arguments(routine: Routine) -> list[str]:
    return unique((ascii_identifier(argument.keyword) for argument in routine.formula.arguments), is_reserved)


def _kernel(module: Module, routine: Routine) -> dict[str, Any]:
    name, arguments = f"{module.paper.name}_{routine.name}", _arguments(routine)
    if len(arguments) > _MOST_ARGUMENTS:
        raise InputError(f"{routine.formula.location}: the C target takes at most {_MOST_ARGUMENTS} arguments.")
    arguments = unique(arguments, lambda argument: argument == name)
    return {
        "routine": routine,
        "name": name,
        "arguments": arguments,
        "remarks": _remarks(routine),
        "refusal_body": "\n".join(refusal_body(routine, arguments)),
        "scalar_body": "\n".join(scalar_body(routine, arguments)),
        "array_body": "\n".join(array_body(routine, name, arguments)),
        "tiers": [_tier(routine, tier) for tier in routine.later_tiers],
        "wide_body": "\n".join(wide_body(routine.wide)) if routine.wide else "",
    }


def _data_kernel(module: Module, routine: Routine) -> dict[str, Any]:
    name = f"{module.paper.name}_{routine.name}"
    return {"routine": routine, "name": name, "remarks": _remarks(routine), **DataWriter(routine, name).texts()}


def _remarks(routine: Routine) -> str:
    lines = labels.remarks(routine)
    return "\n * ".join(_comment(line) if line == line.lstrip() else "  " + _comment(line) for line in lines)


def _tier(routine: Routine, tier: Tier) -> dict[str, Any]:
    loops = block_loops(routine, tier.value, {node: f"p[{node.detail}]" for node in routine.graph.arguments})
    return {
        "name": f"sf_{tier.name}_{routine.name}",
        "remarks": _comment(tier.remark),
        "body": "\n".join(block_body(loops, tier.value, "SF_FEW")),
        "lanes": lanes_for(len(loops.buffers), 8, routine),
    }


def _solver(routine: Routine, name: str, solver: Solver) -> dict[str, Any]:
    parameters = len(solver.graph.arguments) - 1
    names = {node: f"p[{place - 1}]" if place else "x" for place, node in enumerate(solver.graph.arguments)}
    rows = parameters + _ROOT_FINDERS_ROWS
    functions = []
    for (word, remark), value in zip(labels.roles(routine, solver), solver.values, strict=True):
        loops = block_loops(routine, value, names)
        functions.append(
            {
                "name": f"sf_{name}_{word}",
                "remarks": _comment(remark),
                "body": "\n".join(["    (void)x;", *block_body(loops, value, "SF_ROW")]),
                "lanes": lanes_for(max(rows, len(loops.buffers)), _FEWEST_IN_A_ROW, routine),
            }
        )
    operands = [f"a{place}" for place in range(len(solver.part.operands) + parameters)]
    return {"name": name, "part": solver.part, "functions": functions, "operands": operands, "parameters": parameters}


def _comment(text: str, hanging: int = 0) -> str:
    """Text that can neither end a comment, start one, nor form a trigraph or a line splice."""
    text = re.sub(r"(?<=\*)(?=/)|(?<=/)(?=\*)|(?<=\?)(?=\?)", " ", text)
    lines = [line + "." if line.endswith("\\") else line for line in wrapped(text, 104, " " * hanging)]
    return "\n * ".join(lines)
