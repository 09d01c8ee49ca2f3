"""Users' names and text, made safe for generated code."""

import re
import textwrap
import unicodedata
from collections.abc import Callable, Iterable


def unique(wanted: Iterable[str], is_taken: Callable[[str], bool]) -> list[str]:
    """Each name, with underscores added until it is free."""
    names: list[str] = []
    for name in wanted:
        while name in names or is_taken(name):
            name += "_"
        names.append(name)
    return names


def identifier(name: str) -> str:
    """A name as Python will read it."""
    name = "".join(c if f"_{c}".isidentifier() else "_" for c in unicodedata.normalize("NFKC", name)).lstrip("_")
    return name if name.isidentifier() else f"x_{name}"


def ascii_identifier(name: str) -> str:
    """Other scripts are spelled out: a Greek sigma becomes ``sigma``."""

    def spelled(character: str) -> str:
        word = re.sub(r"\W", "_", unicodedata.name(character, "x").split(" WITH ")[0].split()[-1].lower())
        return word.capitalize() if character.isupper() else word

    return identifier("".join(c if c.isascii() else spelled(c) for c in identifier(name)))


def wrapped(text: str, width: int, indent: str = "") -> list[str]:
    """Text as lines of printable characters."""
    printable = "".join(c if c.isprintable() else " " for c in text)
    return textwrap.wrap(printable, width, subsequent_indent=indent, break_long_words=False, break_on_hyphens=False)
