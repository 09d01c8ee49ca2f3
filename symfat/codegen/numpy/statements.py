"""Statements of NumPy code, and the names in them."""

import keyword
import re
from collections.abc import Iterator

from symfat.codegen import labels
from symfat.codegen.lowering import Node
from symfat.codegen.modules import Routine
from symfat.codegen.names import identifier, unique
from symfat.codegen.printing import Printer, Words
from symfat.codegen.scheduling import Statement
from symfat.symbolic.relations import Relation
from symfat.symbolic.special import ENTRIES

WORDS = Words(
    functions={entry.name: entry.numpy for entry in ENTRIES if entry.numpy},
    own="_",
    infinity="np.inf",
    nan="np.nan",
    pick="np.where",
    logic={"and": "&", "or": "|"},
)
_LONGEST_LAMBDA = 36


def keywords(routine: Routine) -> list[str]:
    return unique((identifier(argument.keyword) for argument in routine.formula.arguments), keyword.iskeyword)


def is_taken(name: str) -> bool:
    return name in ("np", "special") or bool(re.fullmatch(r"v\d+|.*(_if|_else)", name))


def constants(routine: Routine) -> dict[Node, str]:
    return {node: f"_K_{labels.constant_name(value)}" for node, value in labels.named_numbers(routine).items()}


def returning(body: list[Statement], value: Node, write: Printer, indent: str) -> list[str]:
    lines = list(statements(body, write, indent))
    if body and body[-1].node is value:
        return [*lines[:-1], lines[-1].replace(f"{write(value)} = ", "return ", 1)]
    return [*lines, f"{indent}return {write(value)}"]


def checks(routine: Routine) -> list[tuple[str, Node, list[Node]]]:
    """The rules, with those on the same arguments as one check."""
    groups: dict[int, list[tuple[Relation, Node]]] = {}
    for rule, broken in routine.rules:
        groups.setdefault(broken.inputs, []).append((rule, broken))
    found = []
    for inputs, group in groups.items():
        any_broken = group[0][1]
        for _, broken in group[1:]:
            any_broken = routine.graph.node("or", any_broken, broken)
        text = " and ".join(routine.formula.describe(rule) for rule, _ in group)
        found.append((text, any_broken, [node for node in routine.graph.arguments if node.inputs & inputs]))
    return found


def statements(steps: list[Statement], write: Printer, indent: str) -> Iterator[str]:
    for statement in steps:
        node = statement.node
        name = write(node)
        if node.op != "select":
            yield f"{indent}{name} = {write.definition(node)}"
            continue
        branches: list[str] = []
        for suffix, body, value in zip(("if", "else"), statement.branches, node.operands[1:], strict=True):
            is_long = bool(body) or len(write(value)) > _LONGEST_LAMBDA
            if is_long:
                yield from [""] * (not branches or branches[0].startswith("lambda"))
                yield f"{indent}def {name}_{suffix}() -> Values:"
                yield from (*returning(body, value, write, indent + "    "), "")
            branches.append(f"{name}_{suffix}" if is_long else f"lambda: {write(value)}")
        condition = node.operands[0]
        truth = write(condition) if condition.inputs else f"np.bool_({write(condition)})"
        yield f"{indent}{name} = _choose({truth}, {', '.join(branches)})"
