"""TeX's own level: words, arguments and macros, with the limits on their size."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from symfat.errors import InputError

MOST_WORDS = 4000
DEEPEST = 30
_MOST_EXPANSIONS = 2000
_WORD = re.compile(r"\\[A-Za-z]+|\\.|#\d|\s+|.", re.DOTALL)
_SMALL_GREEK = (
    "alpha beta gamma delta epsilon varepsilon zeta eta theta vartheta iota kappa varkappa lambda mu nu xi pi rho "
    "varrho sigma varsigma tau upsilon phi varphi chi psi omega ell"
)
GREEK = frozenset(f"{_SMALL_GREEK} Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega".split())
_SAME_AS = {
    "−": "-", "–": "-", "·": r"\cdot", "⋅": r"\cdot", "×": r"\cdot", r"\times": r"\cdot", "≤": r"\leq", "≥": r"\geq",
    "≠": r"\neq", "≈": r"\approx", "∞": r"\infty", "∂": r"\partial", "′": "'", "µ": r"\mu", r"\le": r"\leq",
    r"\ge": r"\geq", r"\ne": r"\neq", r"\leqslant": r"\leq", r"\geqslant": r"\geq", r"\lt": "<", r"\gt": ">",
    r"\dfrac": r"\frac", r"\tfrac": r"\frac", r"\cfrac": r"\frac", r"\dbinom": r"\binom", r"\tbinom": r"\binom",
    r"\lbrace": r"\{", r"\rbrace": r"\}", r"\lbrack": "[", r"\rbrack": "]", r"\vert": "|", r"\ast": "*", r"\star": "*",
    r"\rightarrow": r"\to", r"\longrightarrow": r"\to", r"\qquad": r"\quad", r"\overline": r"\bar", r"\div": "/",
    r"\widehat": r"\hat", r"\widetilde": r"\tilde", r"\textrm": r"\text", r"\mbox": r"\text", r"\textit": r"\text",
    r"\textnormal": r"\text", r"\operatorname": r"\mathrm", r"\stackrel": r"\overset", r"\cr": "\\\\", "~": " ",
    r"\ ": " ", r"\;": " ", r"\:": " ", r"\!": " ", r"\ldots": r"\dots", r"\cdots": r"\dots",
}  # fmt: skip

Words = Sequence[str]


class Unreadable(InputError):
    """A formula has no reading. The message says what is in the way."""


@dataclass(frozen=True)
class Macro:
    arguments: int
    body: tuple[str, ...]
    # The value of its first argument, if that is optional.
    default: tuple[str, ...] | None = None


def words_of(text: str) -> list[str]:
    """The commands and characters of a formula, with one spelling for those that mean the same."""
    if len(text) > 10 * MOST_WORDS:
        raise Unreadable(f"It is longer than {10 * MOST_WORDS:,} characters. Split it.")
    return [_usual(word) for word in _WORD.findall(re.sub(r"(\\left|\\right)\s+", r"\1", text))]


def _usual(word: str) -> str:
    if word.removeprefix("\\").isspace():
        return " "
    if len(word) == 1 and (greek := re.fullmatch(r"GREEK (SMALL|CAPITAL) LETTER (\w+)", unicodedata.name(word, ""))):
        name = greek[2].lower().replace("lamda", "lambda")
        name = name.capitalize() if greek[1] == "CAPITAL" else name
        return f"\\{name}" if name in GREEK else word
    return _SAME_AS.get(word, word)


def after_spaces(words: Words, place: int) -> int:
    while place < len(words) and words[place] in (" ", r"\,"):
        place += 1
    return place


def argument(words: Words, place: int) -> tuple[list[str], int]:
    """The argument that starts at `place`, without its braces, and the place after it."""
    place = after_spaces(words, place)
    if place == len(words) or words[place] == "}":
        raise Unreadable("A command or a script lacks its argument.")
    if words[place] in (r"\mathrm", r"\text", r"\mathcal", r"\mathbb") and words[place + 1 : place + 2] == ["{"]:
        end = argument(words, place + 1)[1]
        return list(words[place:end]), end
    if words[place] != "{":
        return [words[place]], place + 1
    depth = 0
    for end in range(place, len(words)):
        depth += {"{": 1, "}": -1}.get(words[end], 0)
        if depth > DEEPEST:
            raise Unreadable(f"It is nested more than {DEEPEST} deep. Split it.")
        if depth == 0:
            return list(words[place + 1 : end]), end + 1
    raise Unreadable("A brace is not closed.")


def expanded(words: Words, macros: Mapping[str, Macro]) -> list[str]:
    """The words with every macro replaced by its body."""
    result, place, expansions = list(words), 0, 0
    while place < len(result) <= MOST_WORDS:
        if (macro := macros.get(result[place])) is None:
            if result[place] in (r"\frac", r"\binom"):
                _brace_macros(result, place + 1, macros)
            place += 1
            continue
        expansions += 1
        if expansions > _MOST_EXPANSIONS:
            raise Unreadable(f"The macro {result[place]} expands without end.")
        given, end = {}, place + 1
        if macro.default is not None:
            given["#1"] = list(macro.default)
            if result[end : end + 1] == ["["] and "]" in result[end:]:
                given["#1"], end = result[end + 1 : result.index("]", end)], result.index("]", end) + 1
        for number in range(len(given), macro.arguments):
            given[f"#{number + 1}"], end = argument(result, end)
        result[place:end] = [part for word in macro.body for part in given.get(word, [word])]
    if len(result) > MOST_WORDS:
        raise Unreadable(f"It has more than {MOST_WORDS:,} commands and characters. Split it.")
    return result


def _brace_macros(words: list[str], place: int, macros: Mapping[str, Macro]) -> None:
    """A macro that is an argument of a fraction is one argument, however long its body."""
    for _ in range(2):
        start = after_spaces(words, place)
        if start < len(words) and words[start] in macros:
            words[start : start + 1] = ["{", words[start], "}"]
        place = argument(words, start)[1]


def text_of(words: Words) -> str:
    """The words as LaTeX again."""
    spaced = (f"{word} " if word[1:].isalpha() else word for word in words)
    return re.sub(r" +(?=[ _^{}])", "", "".join(spaced)).strip()
