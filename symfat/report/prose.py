"""Finding the symbols in an author's sentences, so that s_c is set as it is in the equations."""

import re
from collections.abc import Collection, Iterator

import sympy as sp
from sympy.printing.latex import greek_letters_set

from symfat.symbolic.typesetting.tex import latex

_GREEK = {*greek_letters_set, "varphi", "Phi"}
_ALSO_WORDS = ("a", "A", "I")
_WORD = re.compile(r"(?<![\w\\/'’])([A-Za-z]+)(_(?:\*+|[A-Za-z]*\d+(?:\.\d+)?|[A-Za-z]+))?(?!\w)")


def pieces(text: str, declared: Collection[str]) -> Iterator[tuple[str, bool]]:
    """Runs of text, and LaTeX for each symbol between them, which is marked True."""
    done = 0
    for word in _WORD.finditer(text):
        is_letter = len(word[1]) == 1 or word[1] in _GREEK
        is_declared = word[0] in declared and word[0] not in _ALSO_WORDS
        if (word[2] and (is_letter or is_declared)) or (is_letter and is_declared) or word[0] in ("pi", "Phi"):
            yield text[done : word.start()], False
            yield latex(sp.Symbol(word[0])), True
            done = word.end()
    yield text[done:], False
