"""Writing a graph's operations as infix text. A target supplies the words."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from symfat.codegen.lowering import Node

_BINDING = {"+": 3, "-": 3, "*": 4, "/": 4, "neg": 5}
_TIGHTEST = 6


@dataclass(frozen=True)
class Words:
    """`own` goes before the name of a solver. `pick` chooses between two values that are both computed."""

    functions: Mapping[str, str]
    own: str
    infinity: str
    nan: str
    pick: str
    logic: Mapping[str, str]


@dataclass(frozen=True)
class Printer:
    """Strict: every number is a double that reads back exactly, and the order of operations is kept."""

    words: Words
    names: Mapping[Node, str]
    constants: Mapping[Node, str]

    def __call__(self, node: Node) -> str:
        return self.names[node] if node in self.names else self.definition(node)

    def definition(self, node: Node) -> str:
        if node.op == "number":
            return self.constants.get(node) or self._number(node.detail)
        if node.op == "call":
            name = self.words.functions.get(node.detail, self.words.own + node.detail)
            return f"{name}({', '.join(map(self, node.operands))})"
        if node.op in ("pick", "select"):
            return f"{self.words.pick}({', '.join(map(self, node.operands))})"
        if node.op == "neg":
            return "-" + self._operand(node.operands[0], _TIGHTEST)
        left, right = node.operands
        if node.op in self.words.logic:
            first = self(left) if left.op == node.op else self._operand(left, _TIGHTEST)
            return f"{first} {self.words.logic[node.op]} {self._operand(right, _TIGHTEST)}"
        binding = _BINDING.get(node.op, 2)
        return f"{self._operand(left, binding)} {node.op} {self._operand(right, binding + 1)}"

    def _operand(self, node: Node, at_least: int) -> str:
        atomic = node in self.names or node.op in ("call", "number", "pick")
        return self(node) if atomic or _BINDING.get(node.op, 1) >= at_least else f"({self(node)})"

    def _number(self, value: float) -> str:
        if math.isinf(value):
            return ("-" if value < 0 else "") + self.words.infinity
        return self.words.nan if math.isnan(value) else repr(value)
