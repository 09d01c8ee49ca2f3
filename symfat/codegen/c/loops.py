"""A graph as short loops over a block of elements.

A value that only its own loop reads is a local variable. The others are buffers on the stack, and one that is no
longer needed is used again. A loop may be skipped after the first block if none of its inputs is an array, which
hoists what depends on scalars alone. What such a loop leaves for others keeps its buffer.
"""

import enum
import itertools
from collections import ChainMap, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from symfat.codegen.c.words import WORDS
from symfat.codegen.lowering import Node
from symfat.codegen.printing import Printer
from symfat.codegen.scheduling import Schedule, Statement

_LONGEST_EXPRESSION = 60
_INLINE = ("sqrt", "Abs")

# When a step runs: the variable that says which inputs have changed, and those that it depends on. None is always.
Guard = tuple[str, int] | None


class Hoisting(enum.Enum):
    """Which steps are skipped when their inputs have not changed. The fewer, the longer the loops."""

    ALL = enum.auto()
    CALLS = enum.auto()
    NOTHING = enum.auto()


@dataclass(eq=False)
class _Step:
    """One loop, one call of a function on a block, or one select with the steps of its numbered branches."""

    nodes: list[Node]
    guard: Guard
    branches: list[tuple[int, list["_Step"]]] = field(default_factory=list)


def _is_block_call(node: Node) -> bool:
    return node.op == "call" and node.detail not in _INLINE


def _needs_a_name(node: Node, user: Node) -> bool:
    if node.op == "argument":
        return False
    if _is_block_call(user):
        return True
    hoistable = user.inputs & 1 and not node.inputs & 1
    # What is compared is stored, so that the vector loop and the scalar one after it cannot round it differently.
    compared = user.is_truth and not node.is_truth
    return not node.is_leaf and bool(
        _is_block_call(node) or hoistable or compared or user.op == "select" or node.op == "pick"
    )


class Loops:
    """The loops that must run before `results` can be written. In a buffer, a truth is 1 or 0."""

    def __init__(
        self, results: Sequence[Node], arguments: Mapping[Node, str], constants: Mapping[Node, str], hoisting: Hoisting
    ) -> None:
        root = Node("results", tuple(results))
        schedule = Schedule([root], _needs_a_name, longest=_LONGEST_EXPRESSION)
        statements = [statement for statement in schedule.statements_for(root) if statement.node is not root]
        self._named = {node: name for node, name in schedule.names.items() if node is not root}
        self._hoisting, self._branch_count = hoisting, 0
        self._steps = self._planned(statements, "fresh")
        own = self._allocated([*_in_order(self._steps), _Step([root], None)])
        self.buffers = list(dict.fromkeys(own.values()))
        self._buffers = ChainMap(own, dict(arguments))
        lanes = self._named | {node: f"{name}[i]" for node, name in self._buffers.items()}
        self._targets = lanes
        self.write = Printer(WORDS, {n: f"({x} != 0.0)" if n.is_truth else x for n, x in lanes.items()}, constants)

    def declarations(self, lanes: int | str) -> Iterator[str]:
        if self.buffers:
            yield f"    double {', '.join(f'{buffer}[{lanes}]' for buffer in self.buffers)};"
        flags = [f"seen{n} = 0" for step in _in_order(self._steps) for n, body in step.branches if _hoists(body)]
        if flags:
            yield f"    int {', '.join(flags)};"

    def lines(self, indent: str) -> Iterator[str]:
        return self._lines(self._steps, indent)

    def _planned(self, statements: list[Statement], fresh: str) -> list[_Step]:
        steps: list[_Step] = []
        extends = False
        for statement in statements:
            node = statement.node
            is_arithmetic = not (_is_block_call(node) or any(statement.branches))
            is_hoisted = self._hoisting is Hoisting.ALL or (self._hoisting is Hoisting.CALLS and _is_block_call(node))
            guard = (fresh, node.inputs) if is_hoisted else None
            if is_arithmetic and extends and steps[-1].guard == guard:
                steps[-1].nodes.append(node)
                continue
            steps.append(step := _Step([node], guard))
            extends = is_arithmetic
            for body in () if is_arithmetic else statement.branches:
                number = self._branch_count = self._branch_count + 1
                step.branches.append((number, self._planned(body, f"fresh{number}")))
        return steps

    def _reads(self, node: Node) -> Iterator[Node]:
        for operand in node.operands:
            yield from [operand] if operand in self._named else self._reads(operand)

    def _allocated(self, steps: list[_Step]) -> dict[Node, str]:
        """A buffer for each value that a later step reads."""
        readers: dict[Node, list[_Step]] = defaultdict(list)
        for step in steps:
            for read in (read for node in step.nodes for read in self._reads(node)):
                readers[read].append(step)
        buffers: dict[Node, str] = {}
        free: list[str] = []
        freed_after: dict[_Step, list[str]] = defaultdict(list)
        new = (f"buf{number}" for number in itertools.count(1))
        for step in steps:
            for node in step.nodes:
                later = [reader for reader in readers[node] if reader is not step]
                if step.guard is not None and any(reader.guard != step.guard for reader in later):
                    # A reader may run in a block in which this step does not.
                    buffers[node] = next(new)
                elif later:
                    buffers[node] = free.pop() if free else next(new)
                    freed_after[later[-1]].append(buffers[node])
            free += freed_after[step]
        return buffers

    def _lines(self, steps: list[_Step], indent: str) -> Iterator[str]:
        for guard, group in itertools.groupby(steps, key=lambda step: step.guard):
            lines = [line for step in group for line in self._step(step, indent + "    " * (guard is not None))]
            if guard is None:
                yield from lines
            else:
                fresh, inputs = guard
                test = f"{fresh} & {inputs:#x}u" if inputs else f"{fresh} == ~0u"
                yield from (f"{indent}if ({test}) {{", *lines, f"{indent}}}")

    def _step(self, step: _Step, indent: str) -> Iterator[str]:
        first = step.nodes[0]
        if _is_block_call(first):
            operands = ", ".join(self._buffers[operand] for operand in first.operands)
            yield f"{indent}{first.detail}_block(lanes, {self._buffers[first]}, {operands});"
            return
        for (number, body), truth in zip(step.branches, ("1.0", "0.0"), strict=False):
            if body:
                yield from self._branch(
                    number, body, f"sf_any(lanes, {self._buffers[first.operands[0]]}, {truth})", indent
                )
        yield f"{indent}EACH_LANE {{"
        for node in step.nodes:
            value = self.write.definition(node)
            target = self._targets[node] if node in self._buffers else f"const double {self._targets[node]}"
            yield f"{indent}    {target} = {f'({value}) ? 1.0 : 0.0' if node.is_truth else value};"
        yield f"{indent}}}"

    def _branch(self, number: int, body: list[_Step], is_taken: str, indent: str) -> Iterator[str]:
        yield f"{indent}if ({is_taken}) {{"
        if _hoists(body):
            yield f"{indent}    const unsigned fresh{number} = seen{number} ? varying : ~0u;"
            yield f"{indent}    seen{number} = 1;"
        yield from self._lines(body, indent + "    ")
        # A select reads both branches, so one that was skipped must hold something.
        yield f"{indent}}} else {{" if body[-1].guard is None else f"{indent}}} else if (!seen{number}) {{"
        yield f"{indent}    sf_clear(lanes, {self._buffers[body[-1].nodes[-1]]});"
        yield f"{indent}}}"


def _hoists(steps: list[_Step]) -> bool:
    return any(step.guard is not None for step in steps)


def _in_order(steps: list[_Step]) -> Iterator[_Step]:
    """As they run: a select after its branches."""
    for step in steps:
        for _, body in step.branches:
            yield from _in_order(body)
        yield step
