"""The bodies of a kernel's two entry points.

The scalar one is the formula, top to bottom. The array one takes a block of elements through one short loop
after another. A loop is skipped after the first block unless one of its inputs is an array, which hoists
whatever depends on scalars alone, whichever arguments those are. Unusual elements (NaN, an edge, a broken
rule) are then redone by the scalar entry point.
"""

import itertools
from collections import ChainMap
from collections.abc import Iterator

from symfat.codegen import labels
from symfat.codegen.c.words import WORDS, is_reserved
from symfat.codegen.inner import Solver
from symfat.codegen.lowering import Node
from symfat.codegen.modules import Routine
from symfat.codegen.printing import Printer
from symfat.codegen.scheduling import Schedule, Statement

_LONGEST_LOOP_BODY = 60
_INLINE = ("sqrt", "Abs")


def _printer(routine: Routine, schedule: Schedule, arguments: list[str]) -> Printer:
    names = ChainMap(schedule.names, dict(zip(routine.graph.arguments, arguments, strict=True)))
    return Printer(WORDS, names, _constants(routine))


def _constants(routine: Routine) -> dict[Node, str]:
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
        yield from _assignments(schedule.statements_for(broken), write, "    ")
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
        yield from _assignments(statements, write, indent)
        yield f"{indent}return {write(value)};"
        return
    *before, last = statements
    condition, then, otherwise = value.operands
    yield from _assignments(before, write, indent)
    if last.branches[0]:
        yield f"{indent}if ({write(condition)}) {{"
        yield from _returning(last.branches[0], then, write, indent + "    ")
        yield f"{indent}}}"
    else:
        yield f"{indent}if ({write(condition)}) return {write(then)};"
    yield from _returning(last.branches[1], otherwise, write, indent)


def _assignments(statements: list[Statement], write: Printer, indent: str) -> Iterator[str]:
    for statement in statements:
        node = statement.node
        if node.op != "select":
            yield f"{indent}const {'int' if node.is_truth else 'double'} {write(node)} = {write.definition(node)};"
            continue
        yield f"{indent}double {write(node)};"
        openings = (f"if ({write(node.operands[0])}) {{", "} else {")
        for opening, body, value in zip(openings, statement.branches, node.operands[1:], strict=True):
            yield indent + opening
            yield from _assignments(body, write, indent + "    ")
            yield f"{indent}    {write(node)} = {write(value)};"
        yield f"{indent}}}"


def _is_block_call(node: Node) -> bool:
    return node.op == "call" and node.detail not in _INLINE


def _is_arithmetic(statement: Statement) -> bool:
    return statement.node.op != "select" and not _is_block_call(statement.node)


def _needs_a_buffer(node: Node, user: Node) -> bool:
    if node.op == "argument":
        return False
    if _is_block_call(user):
        return True
    hoistable = user.inputs & 1 and not node.inputs & 1
    # What is compared is stored, so that the vector loop and the scalar one after it cannot round it differently.
    compared = user.is_truth and not node.is_truth
    return not node.is_leaf and bool(_is_block_call(node) or hoistable or compared or user.op == "select")


class _Blocks:
    """Writes the loops. Every temporary is a buffer of doubles; a truth is 1 or 0."""

    def __init__(self, schedule: Schedule, arguments: dict[Node, str], constants: dict[Node, str]) -> None:
        self.buffers = ChainMap(schedule.names, arguments)
        lanes = {node: f"({name}[i] != 0.0)" if node.is_truth else f"{name}[i]" for node, name in self.buffers.items()}
        self.write = Printer(WORDS, lanes, constants)
        self.guards = 0
        self.skippable: set[Node] = set()

    def lines(self, statements: list[Statement], fresh: str, indent: str) -> Iterator[str]:
        """`fresh` is the variable that says which inputs have changed since these statements last ran, if any does."""
        if not fresh:
            yield from self._in_turn(statements, fresh, indent)
            return
        for inputs, group in itertools.groupby(statements, key=lambda statement: statement.node.inputs):
            yield f"{indent}if ({f'{fresh} & {inputs:#x}u' if inputs else f'{fresh} == ~0u'}) {{"
            yield from self._in_turn(list(group), fresh, indent + "    ")
            yield f"{indent}}}"

    def _in_turn(self, statements: list[Statement], fresh: str, indent: str) -> Iterator[str]:
        for is_arithmetic, run in itertools.groupby(statements, key=_is_arithmetic):
            if is_arithmetic:
                yield from self._loop(list(run), indent)
            for statement in () if is_arithmetic else run:
                yield from self._statement(statement, bool(fresh), indent)

    def _loop(self, statements: list[Statement], indent: str) -> Iterator[str]:
        yield f"{indent}EACH_LANE {{"
        for node in (statement.node for statement in statements):
            value = self.write.definition(node)
            yield f"{indent}    {self.buffers[node]}[i] = {f'({value}) ? 1.0 : 0.0' if node.is_truth else value};"
        yield f"{indent}}}"

    def _statement(self, statement: Statement, hoists: bool, indent: str) -> Iterator[str]:
        node, write = statement.node, self.write
        target = self.buffers[node]
        if _is_block_call(node):
            operands = ", ".join(self.buffers[operand] for operand in node.operands)
            yield f"{indent}{node.detail}_block(lanes, {target}, {operands});"
        else:
            condition, then, otherwise = node.operands
            for body, truth in zip(statement.branches, ("1.0", "0.0"), strict=True):
                yield from self._branch(body, f"sf_any(lanes, {self.buffers[condition]}, {truth})", hoists, indent)
            yield f"{indent}EACH_LANE {target}[i] = sf_pick({write(condition)}, {write(then)}, {write(otherwise)});"

    def _branch(self, body: list[Statement], taken: str, hoists: bool, indent: str) -> Iterator[str]:
        if not body:
            return
        self.guards += 1
        seen, fresh = f"seen{self.guards}", f"fresh{self.guards}"
        self.skippable.add(body[-1].node)
        yield f"{indent}if ({taken}) {{"
        if hoists:
            yield f"{indent}    const unsigned {fresh} = {seen} ? varying : ~0u;"
            yield f"{indent}    {seen} = 1;"
        yield from self.lines(body, fresh * hoists, indent + "    ")
        yield f"{indent}}}"


def array_body(routine: Routine, name: str, arguments: list[str]) -> Iterator[str]:
    graph = routine.graph
    both = graph.node("keep", routine.is_ordinary, routine.value)
    schedule = Schedule([both], _needs_a_buffer, longest=_LONGEST_LOOP_BODY)
    statements = schedule.statements_for(both)
    blocks = _Blocks(schedule, dict(zip(graph.arguments, arguments, strict=True)), _constants(routine))
    loops = list(blocks.lines([s for s in statements if s.node.op != "keep"], "fresh", " " * 8))
    steps = " | ".join(f"({argument}_step ? {1 << place:#x}u : 0u)" for place, argument in enumerate(arguments))
    yield f"    const unsigned varying = {steps};"
    yield "    size_t invalid = 0;"
    yield f"    double padded[BLOCK], {', '.join(f'{argument}_copy[BLOCK]' for argument in arguments)};"
    temporaries = [(node, buffer) for node, buffer in schedule.names.items() if node.op != "keep"]
    # A select reads both branches, also one that was skipped.
    if temporaries:
        yield f"    double {', '.join(f'{b}[BLOCK]' + ' = {0}' * (n in blocks.skippable) for n, b in temporaries)};"
    if blocks.guards:
        yield f"    int {', '.join(f'seen{guard} = 0' for guard in range(1, blocks.guards + 1))};"
    yield "    for (size_t start = 0; start < count; start += BLOCK) {"
    yield "        const int filled = count - start < BLOCK ? (int)(count - start) : BLOCK;"
    yield "        const int lanes = (filled + 7) & ~7;"
    yield "        const unsigned fresh = start ? varying : ~0u;"
    for a in arguments:
        yield f"        const double *{a} = sf_read({a}_in, {a}_step, start, filled, {a}_copy);"
    yield from loops or ["        (void)fresh;"]
    ordinary, value = blocks.write(routine.is_ordinary), blocks.write(routine.value)
    values = ", ".join(f"{argument}[i]" for argument in arguments)
    yield "        double *results = filled == lanes ? out + start : padded;"
    yield "        long long unusual = 0;"
    yield "        EACH_LANE_NOTING_UNUSUAL {"
    yield f"            results[i] = {value};"
    yield f"            unusual |= ({ordinary}) ? 0LL : 1LL;"
    yield "        }"
    yield "        if (results == padded) sf_write(out + start, padded, filled);"
    yield "        for (int i = 0; unusual && i < filled; ++i) {"
    yield f"            if ({ordinary}) continue;"
    yield f"            out[start + (size_t)i] = {name}({values});"
    yield f"            invalid += (size_t)sf_refuses_{routine.name}({values});"
    yield "        }"
    if routine.is_guarded or routine.solvers:
        numbers = " && ".join(f"!isnan({argument}[i])" for argument in arguments)
        yield "        for (int i = 0; i < filled; ++i) {"
        yield (
            f"            if (isnan(out[start + (size_t)i]) && {numbers}) invalid += "
            f"!sf_refuses_{routine.name}({values});"
        )
        yield "        }"
    yield "    }"
    yield "    return invalid;"


def inner_body(routine: Routine, solver: Solver, value: Node) -> Iterator[str]:
    """One of a solver's functions, on one block."""
    schedule = Schedule([kept := solver.graph.node("keep", value)], _needs_a_buffer, longest=_LONGEST_LOOP_BODY)
    statements = [statement for statement in schedule.statements_for(kept) if statement.node is not kept]
    arguments = {node: f"p[{place - 1}]" if place else "x" for place, node in enumerate(solver.graph.arguments)}
    blocks = _Blocks(schedule, arguments, _constants(routine))
    loops = list(blocks.lines(statements, "", "    "))
    temporaries = {node: buffer for node, buffer in schedule.names.items() if node is not kept}
    yield "    (void)x;"
    yield "    (void)p;"
    yield "    if (lanes < 8) return; /* Never so, but the compiler then sees that each buffer is written. */"
    if temporaries:
        yield f"    double {', '.join(f'{buffer}[BLOCK]' for buffer in temporaries.values())};"
    # A select reads both branches, also one that was skipped.
    yield from (f"    EACH_LANE {buffer}[i] = 0.0;" for node, buffer in temporaries.items() if node in blocks.skippable)
    yield from loops
    yield f"    EACH_LANE out[i] = {blocks.write(value)};"
