"""A document's notation: what its comments declare, and what its own use of names shows."""

import re
from collections.abc import Iterable
from contextlib import suppress

import sympy as sp

from symfat.errors import InputError
from symfat.manuscripts.declared import printed_name
from symfat.manuscripts.documents import Document, has_decimal_commas
from symfat.manuscripts.functions import LETTERS
from symfat.manuscripts.notation import Notation
from symfat.manuscripts.tex import Unreadable, Words

_DOMAINS = ("positive", "nonnegative", "real", "probability", "count", "index")


def notation_in(document: Document, formulas: Iterable[Words], left_sides: Iterable[Words]) -> Notation:
    """The notation of a document that has these formulas. Some of them are `left_sides` of equations."""
    notation = Notation(decimal_comma=any(has_decimal_commas(display.text) for display in document.displays))
    letters = {key for key, (_, words) in LETTERS.items() if re.search(words, document.text, re.IGNORECASE)}
    named = {"psi", "Gamma"} if re.search("gamma[ -](function|distrib)", document.text, re.IGNORECASE) else {"psi"}
    called = set()
    for words in left_sides:
        with suppress(Unreadable):
            terminals = notation.terminals(words)
            kinds = [terminal.kind for terminal in terminals]
            if kinds[:2] == ["NAME", "OPEN"] and kinds[-1] == "CLOSE" and not {"SIGN", "OPEN"} & set(kinds[2:]):
                called.add(terminals[0].name.stem)
            if kinds == ["NAME", "OPEN", "NAME", "CLOSE"] and terminals[0].text not in named:
                # The document gives this letter a meaning of its own.
                letters.discard((terminals[0].text, 1))
    for text, place in document.declarations:
        _declare(text, place, notation, letters)
    notation.letters = letters
    scanned = []
    for words in formulas:
        with suppress(Unreadable):
            scanned.append(notation.terminals(words))
    notation.learn(scanned)
    # R(0) or f(N / N_0) alone on a left side is a call, unless the name is also a value.
    notation.functions |= called - notation.values
    return notation


def _declare(text: str, place: str, notation: Notation, letters: set[tuple[str, int]]) -> None:
    """Take in a comment such as "real x, \\mu", "function f" or "log 10"."""
    kind, _, rest = text.partition(" ")
    if kind == "log" and rest.strip() in ("e", "2", "10"):
        notation.log_base = sp.E if rest.strip() == "e" else sp.Integer(rest)
        return
    names = [printed_name(item.strip(" $")) for item in re.split(r",(?![^{]*\})", rest)]
    if kind not in (*_DOMAINS, "function") or not all(names):
        raise InputError(
            f'{place}: "symfat: {text}" is no declaration. Write one of {", ".join(_DOMAINS)} or function, and then '
            'names with commas between them, as in "symfat: real x, \\mu". For logarithms, write "symfat: log 10".'
        )
    for name in names:
        letters -= {(name, 1), (name, 2)}
        if name != "Delta":
            notation.long_names.add(name.partition("_")[0])
        if kind == "function":
            notation.functions.add(name)
        else:
            notation.values.add(name)
            notation.stated.add(name)
            notation.domains[name] = kind
