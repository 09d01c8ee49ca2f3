"""The bodies of a kernel's two entry points.

The scalar one is the formula, top to bottom. The array one takes a block of elements through one short loop
after another. Unusual elements (NaN, an edge, a broken rule) are then redone one at a time, and those that the first
tier of the safety net has left go through its later tiers.
"""

from collections import ChainMap
from collections.abc import Iterator, Mapping

from symfat.codegen import labels
from symfat.codegen.c.loops import Hoisting, Loops
from symfat.codegen.c.words import WORDS, is_reserved
from symfat.codegen.lowering import Node
from symfat.codegen.modules import Routine
from symfat.codegen.printing import Printer
from symfat.codegen.scheduling import Schedule, Statement
from symfat.errors import InputError

# What one function's buffers may take of the stack. With its other variables, no frame passes 64 kB.
_MOST_DOUBLES = 5632
# Shorter blocks than this are slow enough that it is better to hoist less.
_SHORTEST_WITH_HOISTING = 64


def lanes_for(buffers: int, fewest: int, routine: Routine) -> int:
    """The longest block at which this many buffers fit on the stack."""
    for lanes in (256, 128, 64, 32, 16, 8):
        if lanes >= fewest and lanes * buffers <= _MOST_DOUBLES:
            return lanes
    raise InputError(
        f"{routine.formula.location}: the kernel {routine.name} holds too many values at once for the C target. "
        "Split the formula, or choose the numpy target."
    )


def _printer(routine: Routine, schedule: Schedule, arguments: list[str]) -> Printer:
    names = ChainMap(schedule.names, dict(zip(routine.graph.arguments, arguments, strict=True)))
    return Printer(WORDS, names, named_constants(routine))


def named_constants(routine: Routine) -> dict[Node, str]:
    return {node: f"SF_K_{labels.constant_name(value)}" for node, value in labels.named_numbers(routine).items()}


def refusal_body(routine: Routine, arguments: list[str]) -> Iterator[str]:
    """Whether the arguments break a rule."""
    rules = [broken for _, broken in routine.rules]
    schedule = Schedule(rules)
    write = _printer(routine, schedule, arguments)
    for node, name in zip(routine.graph.arguments, arguments, strict=True):
        if not any(node.inputs & broken.inputs for broken in rules):
            yield f"    (void){name};"
    for broken in rules:
        yield from assignments(schedule.statements_for(broken), write, "    ")
        yield f"    if ({write(broken)}) return 1;"
    yield "    return 0;"


def scalar_body(routine: Routine, arguments: list[str]) -> Iterator[str]:
    result = routine.layers()[-1]
    schedule = Schedule([result], labels=labels.temporaries(routine, lambda n: is_reserved(n) or n in arguments))
    write = _printer(routine, schedule, arguments)
    yield f"    if ({' || '.join(f'isnan({name})' for name in arguments)}) return NAN;"
    yield f"    if (sf_refuses_{routine.name}({', '.join(arguments)})) return NAN;"
    yield from _returning(schedule.statements_for(result), result, write, "    ")


def _returning(statements: list[Statement], value: Node, write: Printer, indent: str) -> Iterator[str]:
    """A select that gives the result is written as an early return."""
    if value.op != "select" or not statements or statements[-1].node is not value:
        yield from assignments(statements, write, indent)
        yield f"{indent}return {write(value)};"
        return
    *before, last = statements
    condition, then, otherwise = value.operands
    yield from assignments(before, write, indent)
    if last.branches[0]:
        yield f"{indent}if ({write(condition)}) {{"
        yield from _returning(last.branches[0], then, write, indent + "    ")
        yield f"{indent}}}"
    else:
        yield f"{indent}if ({write(condition)}) return {write(then)};"
    yield from _returning(last.branches[1], otherwise, write, indent)


def assignments(statements: list[Statement], write: Printer, indent: str) -> Iterator[str]:
    for statement in statements:
        node = statement.node
        if node.op != "select":
            yield f"{indent}const {'int' if node.is_truth else 'double'} {write(node)} = {write.definition(node)};"
            continue
        yield f"{indent}double {write(node)};"
        openings = (f"if ({write(node.operands[0])}) {{", "} else {")
        for opening, body, value in zip(openings, statement.branches, node.operands[1:], strict=True):
            yield indent + opening
            yield from assignments(body, write, indent + "    ")
            yield f"{indent}    {write(node)} = {write(value)};"
        yield f"{indent}}}"


def array_body(routine: Routine, name: str, arguments: list[str]) -> Iterator[str]:
    loops, block = _array_loops(routine, arguments)
    steps = " | ".join(f"({argument}_step ? {1 << place:#x}u : 0u)" for place, argument in enumerate(arguments))
    yield f"    enum {{ MOST_LANES = {block} }};"
    yield f"    const unsigned varying = {steps};"
    yield "    size_t invalid = 0;"
    yield f"    double padded[MOST_LANES], {', '.join(f'{argument}_copy[MOST_LANES]' for argument in arguments)};"
    yield from loops.declarations("MOST_LANES")
    yield "    for (size_t start = 0; start < count; start += MOST_LANES) {"
    yield "        const int filled = count - start < MOST_LANES ? (int)(count - start) : MOST_LANES;"
    yield "        const int lanes = (filled + 7) & ~7;"
    yield "        const unsigned fresh = start ? varying : ~0u;"
    for a in arguments:
        yield f"        const double *{a} = sf_read({a}_in, {a}_step, start, filled, {a}_copy);"
    lines = list(loops.lines(" " * 8))
    if not any(line.startswith("        if (fresh ") for line in lines):
        yield "        (void)fresh;"
    yield from lines
    ordinary, values = loops.write(routine.is_ordinary), ", ".join(f"{argument}[i]" for argument in arguments)
    yield "        double *results = filled == lanes ? out + start : padded;"
    yield "        long long unusual = 0;"
    yield "        EACH_LANE_NOTING_UNUSUAL {"
    yield f"            results[i] = {loops.write(routine.value)};"
    yield f"            unusual |= ({ordinary}) ? 0LL : 1LL;"
    if routine.is_guarded or routine.solvers:
        yield "            unusual |= results[i] == results[i] ? 0LL : 2LL;"
    yield "        }"
    yield "        if (results == padded) sf_write(out + start, padded, filled);"
    one_at_a_time = f"sf_first_{routine.name}" if routine.is_guarded else name
    yield "        for (int i = 0; (unusual & 1) && i < filled; ++i) {"
    yield f"            if ({ordinary}) continue;"
    yield f"            out[start + (size_t)i] = {one_at_a_time}({values});"
    yield f"            invalid += (size_t)sf_refuses_{routine.name}({values});"
    yield "        }"
    if routine.is_guarded or routine.solvers:
        yield "        if (!unusual) continue;"
        yield from _later_tiers(routine, arguments)
    yield "    }"
    yield "    return invalid;"


def _array_loops(routine: Routine, arguments: list[str]) -> tuple[Loops, int]:
    """The loops and the length of a block. A net's many small steps are fastest in few loops."""
    names = dict(zip(routine.graph.arguments, arguments, strict=True))
    for hoisting in (Hoisting.CALLS, Hoisting.NOTHING) if routine.is_guarded else Hoisting:
        loops = Loops([routine.is_ordinary, routine.value], names, named_constants(routine), hoisting)
        buffers = len(loops.buffers) + len(arguments) + 1
        if buffers * _SHORTEST_WITH_HOISTING <= _MOST_DOUBLES:
            break
    return loops, lanes_for(buffers, 8, routine)


def _later_tiers(routine: Routine, arguments: list[str]) -> Iterator[str]:
    """Try each on the results that are NaN, and count those that are left for no fault of their arguments."""
    name, values = routine.name, ", ".join(f"{argument}[i]" for argument in arguments)
    yield "        sf_pending pending;"
    yield "        sf_find_pending(&pending, out + start, filled);"
    for tier in routine.later_tiers:
        out = "out + start" if tier.gives_values else "NULL"
        columns = f"{len(arguments)}, (const double *const[]){{{', '.join(arguments)}}}"
        yield f"        sf_try_tier(sf_{tier.name}_{name}, &pending, {out}, {columns});"
    yield "        while (pending.count) {"
    yield "            const int i = pending.places[--pending.count];"
    has_nan = " || ".join(f"isnan({argument}[i])" for argument in arguments)
    yield f"            if ({has_nan} || sf_refuses_{name}({values})) continue;"
    if routine.wide:
        yield f"            out[start + (size_t)i] = sf_widely_{name}((const double[]){{{values}}});"
    yield "            invalid += isnan(out[start + (size_t)i]) != 0;"
    yield "        }"


def block_loops(routine: Routine, value: Node, arguments: Mapping[Node, str]) -> Loops:
    """The loops of a function on one block: a solver's, or a later tier's."""
    return Loops([value], arguments, named_constants(routine), Hoisting.NOTHING)


def block_body(loops: Loops, value: Node, lanes: str) -> Iterator[str]:
    yield "    (void)p;"
    yield "    if (lanes < 8) return; /* Never so, but the compiler then sees that each buffer is written. */"
    yield from loops.declarations(lanes)
    yield from loops.lines("    ")
    yield f"    EACH_LANE out[i] = {loops.write(value)};"
