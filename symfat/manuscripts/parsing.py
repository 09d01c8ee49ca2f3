"""The tree of a formula, from the grammar."""

from dataclasses import dataclass
from functools import cache
from importlib import resources
from typing import Any

import lark
from lark.lexer import Lexer

from symfat.manuscripts.tex import Unreadable
from symfat.manuscripts.tokens import NO_NAME, Name, Terminal


@dataclass(frozen=True, eq=False)
class Node:
    """A rule of the grammar with its `parts`, or a terminal with its `text` or `name`."""

    kind: str
    parts: tuple["Node", ...] = ()
    text: str = ""
    name: Name = NO_NAME

    def sole(self) -> "Node":
        """What is left once the levels that hold one part are taken off."""
        node = self
        while node.kind in ("group", "items", "relation", "sum", "term", "factor") and len(node.parts) == 1:
            node = node.parts[0]
        return node

    def row(self) -> list["Node"]:
        """The factors and signs of a single term, or nothing if this is more than one."""
        node = self
        while node.kind != "term" and len(node.parts) == 1:
            node = node.parts[0]
        return list(node.parts) if node.kind == "term" else []

    def script(self, kind: str) -> "Node | None":
        """The items of a factor's "power" or "index"."""
        return next((part.parts[0].parts[0] for part in self.parts[1:] if part.kind == kind), None)


class _Supplied(Lexer):
    """The parser is fed its terminals, so it needs no lexer of its own."""

    def __init__(self, configuration: object) -> None:
        pass

    def lex(self, *arguments: Any) -> Any:
        return iter(())


@cache
def _parser() -> lark.Lark:
    grammar = resources.files("symfat.manuscripts").joinpath("grammar.lark").read_text(encoding="utf-8")
    return lark.Lark(grammar, parser="lalr", lexer=_Supplied, start="items", maybe_placeholders=False)


def parsed(terminals: list[Terminal]) -> Node:
    """The tree of a list of relations or expressions."""
    parser = _parser().parse_interactive("")
    for place, terminal in enumerate(terminals):
        try:
            parser.feed_token(lark.Token(terminal.kind, str(place)))
        except lark.UnexpectedInput:
            after = f" after {terminals[place - 1].text}" if place else " at the start"
            raise Unreadable(f"{terminal.text} cannot stand{after}.") from None
    try:
        return _node(parser.feed_token(lark.Token("$END", "")), terminals)
    except lark.UnexpectedInput:
        raise Unreadable("It ends too early, or a bracket is not closed.") from None


def _node(tree: Any, terminals: list[Terminal]) -> Node:
    if isinstance(tree, lark.Token):
        terminal = terminals[int(tree)]
        return Node(terminal.kind, text=terminal.text, name=terminal.name)
    return Node(str(tree.data), tuple(_node(child, terminals) for child in tree.children))
