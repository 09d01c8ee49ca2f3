"""From a graph to statements. What only one branch needs is computed inside that branch."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

from symfat.codegen.lowering import Node

Scope = tuple[tuple[Node, int], ...]


@dataclass
class Statement:
    """Gives `node` its name. A select has the statements of its two branches."""

    node: Node
    branches: tuple[list["Statement"], ...] = field(default_factory=tuple)


class Schedule:
    """`must_name(node, user)` lets a target ask for more temporaries than sharing needs.

    An expression of more than `longest` operations and operands gets a name too, as does each that has one in
    `labels`.
    """

    def __init__(
        self,
        roots: Sequence[Node],
        must_name: Callable[[Node, Node], bool] = lambda *_: False,
        longest: int = 14,
        labels: Mapping[Node, str] | None = None,
    ) -> None:
        order = operands_first(roots)
        self._scopes = _scopes(roots, order)
        uses = Counter([*roots, *(operand for node in order for operand in node.operands)])
        demanded = {operand for node in order for operand in node.operands if must_name(operand, node)}
        self._labels = labels or {}
        demanded |= set(self._labels)
        self._named: set[Node] = set()
        sizes: dict[Node, int] = {}
        for node in order:
            size = 1 + sum(sizes[operand] for operand in node.operands)
            shared = uses[node] > 1 or size > longest or node.op == "select"
            if node in demanded or (shared and not node.is_leaf):
                self._named.add(node)
            sizes[node] = 1 if node in self._named else size
        self._placed: set[Node] = set()
        self._open: dict[Scope, list[Statement]] = {}
        self.names: dict[Node, str] = {}

    def statements_for(self, root: Node) -> list[Statement]:
        """What must still be computed before `root` can be written. Call it on the roots in their order."""
        self._open[()] = []
        self._place(root)
        return self._open[()]

    def _place(self, node: Node) -> None:
        if node in self._placed:
            return
        self._placed.add(node)
        scope = self._scopes[node]
        branches: tuple[list[Statement], ...] = ()
        if node.op == "select":
            branches = tuple(self._open.setdefault((*scope, (node, side)), []) for side in (1, 2))
        for operand in node.operands:
            self._place(operand)
        if node in self._named:
            self.names[node] = self._labels.get(node, f"v{len(self.names) + 1}")
            self._open[scope].append(Statement(node, branches))


def operands_first(roots: Sequence[Node]) -> list[Node]:
    seen: dict[Node, None] = {}

    def visit(node: Node) -> None:
        if node not in seen:
            for operand in node.operands:
                visit(operand)
            seen[node] = None

    for root in roots:
        visit(root)
    return list(seen)


def _scopes(roots: Sequence[Node], order: list[Node]) -> dict[Node, Scope]:
    """The innermost branch that holds every use of a node."""
    scopes: dict[Node, Scope] = dict.fromkeys(roots, ())
    for node in reversed(order):
        for place, operand in enumerate(node.operands):
            here = (*scopes[node], (node, place)) if node.op == "select" and place else scopes[node]
            known = scopes.get(operand, here)
            shared = next((i for i, (a, b) in enumerate(zip(here, known, strict=False)) if a != b), None)
            scopes[operand] = min(here, known, key=len) if shared is None else here[:shared]
    return scopes
