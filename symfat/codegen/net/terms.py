"""A graph's nodes with Python's operators, so that the formulas of the safety net read as formulas."""

import operator
from collections.abc import Iterable
from dataclasses import dataclass
from functools import reduce

from symfat.codegen.lowering import Graph, Node


@dataclass(frozen=True)
class Term:
    """A number or a truth in a graph. Each operation adds a node to that graph."""

    graph: Graph
    node: Node

    def of(self, value: "Term | Node | float") -> "Term":
        """Another value in the same graph."""
        if isinstance(value, Term):
            return value
        return Term(self.graph, value if isinstance(value, Node) else self.graph.number(float(value)))

    @property
    def operands(self) -> list["Term"]:
        return [self.of(operand) for operand in self.node.operands]

    @property
    def constant(self) -> float | None:
        return float(self.node.detail) if self.node.op == "number" else None

    def apply(self, op: str, *others: "Term | float", detail: str | None = None) -> "Term":
        return self.of(self.graph.node(op, self.node, *(self.of(other).node for other in others), detail=detail))

    def call(self, name: str, *others: "Term | float") -> "Term":
        return self.apply("call", *others, detail=name)

    def pick(self, then: "Term | float", otherwise: "Term | float") -> "Term":
        """By this truth, one of two values that are both computed."""
        return self.apply("pick", then, otherwise)

    def __add__(self, other: "Term | float") -> "Term":
        return self.apply("+", other)

    def __sub__(self, other: "Term | float") -> "Term":
        return self.apply("-", other)

    def __mul__(self, other: "Term | float") -> "Term":
        factor = self.of(other)
        if self.constant is not None and factor.constant is not None:
            return self.of(self.constant * factor.constant)
        if 1 in (self.constant, factor.constant):
            return factor if self.constant == 1 else self
        return self.apply("*", factor)

    def __truediv__(self, other: "Term | float") -> "Term":
        return self.apply("/", other)

    def __rsub__(self, other: float) -> "Term":
        return self.of(other) - self

    def __rtruediv__(self, other: float) -> "Term":
        return self.of(other) / self

    def __neg__(self) -> "Term":
        return self.apply("neg") if self.constant is None else self.of(-self.constant)

    def __abs__(self) -> "Term":
        if self.constant is not None:
            return self.of(abs(self.constant))
        return abs(self.operands[0]) if self.node.op == "neg" or self.node.detail == "Abs" else self.call("Abs")

    def __lt__(self, other: "Term | float") -> "Term":
        return self.apply("<", other)

    def __le__(self, other: "Term | float") -> "Term":
        return self.apply("<=", other)

    def __gt__(self, other: "Term | float") -> "Term":
        return self.apply(">", other)

    def __and__(self, other: "Term") -> "Term":
        return self.apply("and", other)

    def __or__(self, other: "Term") -> "Term":
        return self.apply("or", other)


def sum_of(terms: Iterable[Term | None]) -> Term | None:
    """Add up terms, of which None is zero."""
    present = [term for term in terms if term is not None]
    return reduce(operator.add, present) if present else None


def all_of(truths: Iterable[Term]) -> Term:
    return reduce(operator.and_, truths)
