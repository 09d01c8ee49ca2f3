"""Cutting a display into its chains, a = b = c, across its rows and around its words."""

import itertools
import re
from collections.abc import Mapping
from dataclasses import dataclass, field

from symfat.manuscripts.documents import Display
from symfat.manuscripts.prose import is_a_caption
from symfat.manuscripts.tex import MOST_WORDS, Macro, Unreadable, Words, argument, expanded, words_of
from symfat.manuscripts.tokens import IGNORED, OPENING, RELATIONS, trimmed

_LABEL = re.compile(r"\\(label|tag)\*?\s*\{((?:[^{}]|\{[^{}]*\}){1,200})\}")
_PRINTED_NUMBER = re.compile(r"(?:\\q?quad|\\eqno|\\hfill)\s*(?:\\text\{)?\((\w{0,2}\.?\d[\w.]{0,8})\)\}?[\s.,;]{0,9}$")
_LAYOUT = re.compile(
    r"\\(?:begin|end)\{(?:split|aligned|gathered|align|equation|gather|eqnarray|multline)\*?\}"
    r"|(?<=\\\\)\*?\[[-\d. ]+[a-z]{2}\]|\\(?:hspace\*?|[hv]?phantom)\{(?:[^{}]|\{[^{}]*\})*\}|\{\}"
)
_IMPLICATIONS = {
    r"\Rightarrow", r"\Leftrightarrow", r"\implies", r"\iff", r"\Longrightarrow", r"\Longleftrightarrow", r"\therefore",
}  # fmt: skip
_JOINING = re.compile(
    r"and|or|if|for|where|with|when|as|at|so|then|hence|thus|since|i\.e\.|[^\x00-\x7f]+|.*\S\s+\S.*|\W*"
)
_ARITHMETIC = ("+", "-", r"\cdot", "/")
_NEW_LINE = "\n"
_TYPED_SIGNS = {"<=>": "⇒", "==>": "⇒", "=>": "⇒", "<=": "<=", ">=": ">="}


@dataclass
class Member:
    """One side in a chain, with the relation before it and the label of its row."""

    sign: str
    line: int
    label: str
    words: list[str] = field(default_factory=list)
    # Why the words may not be all of it.
    doubt: str = ""
    # Why it has no one reading, whatever its words are.
    obstacle: str = ""
    row: int = 0


@dataclass
class Chain:
    """Members joined by relations. It `is_aside` if it follows another on its row, as a condition does."""

    members: list[Member]
    is_aside: bool = False
    # Whether its first member is the last of the display before.
    is_continued: bool = False


@dataclass
class _Row:
    line: int
    label: str = ""
    # Each piece is a bracketed run of words, a relation, or a break: "&", ",", "⇒" or a space.
    pieces: list[tuple[str, list[str], int]] = field(default_factory=list)


def label_of(text: str) -> str:
    """The tag that is printed, or else the label for references, or ""."""
    found = dict(reversed(_LABEL.findall(text)))
    printed = _PRINTED_NUMBER.search(text[-100:])
    return str(found.get("tag") or (printed and printed[1]) or found.get("label", "")).strip()


def chains_of(display: Display, macros: Mapping[str, Macro]) -> list[Chain]:
    """The chains of a display. The first has an empty first member if it goes on from the display before."""
    chains: list[Chain] = []
    main: Chain | None = None
    current: Chain | None = None
    # The chain that last had a relation in each column of an alignment.
    columns: dict[int, Chain] = {}
    rows = [row for row in _rows(display, macros) if row.pieces]
    for place, row in enumerate(rows):
        # A label on a later row also names the rows that lead up to it.
        label = row.label or next((other.label for other in (*rows[place:], *rows[::-1]) if other.label), "")
        pieces, count = row.pieces, len(chains)
        unfinished = main.members[-1] if main is not None and current is main else None
        current = main if main is not None and _goes_on(main, pieces) else None
        if current is not None and (last := current.members[-1]):
            first = next((piece for piece in pieces if piece[0] not in "& "), None)
            is_repeated = first is not None and first[1] == trimmed(last.words)[-1:] and first[1][0] in _ARITHMETIC
            pieces = [piece for piece in pieces if not (is_repeated and piece is first)]
        is_aside, tabs = False, 0
        is_open = current is None and _may_go_on(rows[0], rows[place - 1], row)
        for number, (kind, words, line) in enumerate(pieces):
            tabs += kind == "&"
            is_aligned = tabs % 2 == 1 and pieces[number - 1][0] == "&" and kind not in ("&", " ", ",", "⇒")
            has_a_left_side = current is not None and len(current.members) == 1
            if is_aligned and not has_a_left_side and (kind != "words" or words[0] in _ARITHMETIC):
                current = columns.get(tabs, current) if tabs > 1 else current
            if kind in "& ":
                kind = "," if current is not None and _is_a_break(pieces, number) else ""
            if kind in (",", "⇒"):
                if current is not None and (note := _note(pieces[number:])):
                    current.members[-1].doubt = f'the words "{note[:40]}" may qualify it'
                is_aside, current = (
                    kind == "," and (is_aside or (current is not None and len(current.members) > 1)),
                    None,
                )
                main = None if kind == "⇒" else main
            elif kind:
                if current is None:
                    chains.append(current := Chain([Member("", line, label, row=place)], is_aside))
                    main = main if is_aside else current
                if kind == "words":
                    current.members[-1].words += words
                elif trimmed(current.members[-1].words) or current.members[-1].sign != kind:
                    # Only a sign that is repeated, as over the break of a row, counts once.
                    current.members.append(Member(kind, line, label, row=place))
                if is_aligned and kind != "words" and (ended := columns.get(tabs)) is not current:
                    columns = {tab: chain for tab, chain in columns.items() if chain is not ended} | {tabs: current}
        if is_open and unfinished is not None and len(chains) > count:
            unfinished.obstacle = chains[count].members[0].obstacle = (
                "It has two readings: the row after the break is a new equation, or goes on with the one before. "
                "End the row before with a comma, or start this one with + or \\cdot."
            )
    for member in (member for chain in chains for member in chain.members):
        member.words = trimmed(member.words)
    return [chain for chain in chains if len(chain.members) > 1 or chain.members[0].words]


def _note(pieces: list[tuple[str, list[str], int]]) -> str:
    """The words in the break that starts here, unless they only join two statements."""
    for _, words, _ in itertools.takewhile(lambda piece: piece[0] in ("&", " ", ","), pieces):
        text = "".join(words[2:-1]).strip(" ,.:;") if words[0] == r"\text" else ""
        only_joins = re.fullmatch(r"and|or|where|with|so|then|hence|thus|since|i\.e|\W*", text)
        if not (only_joins or is_a_caption(text)):
            return text
    return ""


def join_displays(before: list[Chain], after: list[Chain]) -> None:
    """Move to the chains of a display the rest of its formula, if the next display starts with that."""
    last = next((chain for chain in before[::-1] if not chain.is_aside), None)
    if last is None or not after or not (words := after[0].members[0].words):
        return
    end, is_bare = last.members[-1], len(after[0].members) == 1
    is_open = bool(end.words) and end.words[-1] in _ARITHMETIC and not end.doubt
    if is_open or words[0] in ("+", r"\cdot", "/") or (is_bare and words[0] == "-"):
        end.words += words[1:] if is_open and words[0] == end.words[-1] else words
        last.members += after.pop(0).members[1:]
    elif is_bare:
        end.doubt = "it may go on in the next display"


def _goes_on(chain: Chain, pieces: list[tuple[str, list[str], int]]) -> bool:
    """Whether a row continues the chain."""
    solid = [(kind, words) for kind, words, _ in pieces if kind not in "& "]
    if not solid or solid[0][0] in (",", "⇒"):
        return False
    ending = trimmed(chain.members[-1].words)[-1:]
    if solid[0][0] != "words" or not ending or ending[0] in _ARITHMETIC:
        return True
    if all(kind in ("words", ",") for kind, _ in solid):
        return True
    return solid[0][1][0] in ("+", r"\cdot") or (solid[0][1][0] == "-" and pieces[0][0] in "& ")


def _may_go_on(first: _Row, before: _Row, row: _Row) -> bool:
    """Whether a row with an equation of its own starts as the rest of a formula would: with a minus, or indented."""
    kinds = [kind for kind, _, _ in row.pieces]
    start = next(place for place, kind in enumerate([*kinds, "words"]) if kind not in "& ")
    if "==" not in kinds or kinds[start] != "words" or "&" in kinds[start : kinds.index("==")]:
        return False
    is_closed = "".join(before.pieces[-1][1]).rstrip().endswith(".")
    return not is_closed and (row.pieces[start][1][0] == "-" or (start > 0 and first.pieces[0][0] not in "& "))


def _is_a_break(pieces: list[tuple[str, list[str], int]], place: int) -> bool:
    """Whether a wide space or an & parts two statements, and is not mere layout within one."""
    before = [piece for piece in pieces[:place] if piece[0] not in "& "]
    after = [piece for piece in pieces[place:] if piece[0] not in "& "]
    if not before or not after or before[-1][0] != "words" or after[0][0] != "words":
        return False
    return before[-1][1][-1] not in _ARITHMETIC and after[0][1][0] not in ("+", r"\cdot")


def _marked_words(display: Display, macros: Mapping[str, Macro]) -> list[str]:
    """The display's words, with a word for each end of a line and each label."""
    if len(display.text) > 10 * MOST_WORDS:
        raise Unreadable(f"It is longer than {10 * MOST_WORDS:,} characters. Split it.")
    text = _LAYOUT.sub(lambda match: " " + "\n" * match[0].count("\n"), display.text).rstrip()
    if printed := _PRINTED_NUMBER.search(text, max(len(text) - 100, 0)):
        text = rf"{text[: printed.start()]}\tag{{{printed[1]}}}"
    words = []
    for place, part in enumerate(re.split(r"(\n|\\(?:label|tag)\*?\s*\{(?:[^{}]|\{[^{}]*\}){1,200}\})", text)):
        words += words_of(part) if place % 2 == 0 else [_NEW_LINE if part == "\n" else f"\0{part}"]
    return expanded(words, macros)


def _rows(display: Display, macros: Mapping[str, Macro]) -> list[_Row]:
    words = _marked_words(display, macros)
    rows, line, place = [_Row(display.line)], display.line, 0
    braces = brackets = 0
    labels = ""
    while place < len(words):
        word, end = words[place], place + 1
        kind, is_outside = "words", braces == 0 and brackets <= 0
        if word == _NEW_LINE:
            line, word = line + 1, " "
        if word[0] == "\0":
            labels += word[1:]
            rows[-1].label, kind = label_of(labels), ""
        elif word == "\\\\" and braces == 0:
            kind = ""
            if is_outside:
                rows.append(_Row(line))
                labels = ""
        elif word == "&" and braces == 0:
            kind = "&" if is_outside else ""
        elif word in (r"\left", r"\right") and words[end : end + 1] == ["."] and _is_a_row_end(words, place):
            kind, end = "", end + 1
        elif word in (r"\left", r"\right") and end < len(words):
            brackets, end = brackets + (1 if word == r"\left" else -1), end + 1
        elif is_outside:
            kind, end = _outside(words, place)
        if kind == "words" and end == place + 1:
            braces += (word in ("{", r"\begin")) - (word in ("}", r"\end"))
            brackets += (word in OPENING) - (word in OPENING.values())
        pieces, taken = rows[-1].pieces, [word, *words[place + 1 : end]]
        if kind == "words" and word in IGNORED:
            if last := next((piece for piece in pieces[-1:] if piece[0] == "words"), None):
                last[1].extend(taken if not is_outside or word == r"\," else [])
                if is_outside and word == " " and last[1][-1] not in (*_ARITHMETIC, " "):
                    last[1].append(" ")
        elif kind:
            pieces.append((kind, taken, line))
        place = end
    return rows


def _is_a_row_end(words: Words, place: int) -> bool:
    """Whether a \\right. or \\left. is there only because a bracket goes on over a break of the row."""
    near = words[place + 2 : place + 12] if words[place] == r"\right" else words[max(place - 12, 0) : place][::-1]
    solid = [word for word in near if word not in IGNORED and word not in ("&", _NEW_LINE, "+", "-")]
    after_cases = words[place] == r"\right" and r"\end" in words[max(place - 14, 0) : place]
    return solid[:1] == ["\\\\"] and not after_cases


def _outside(words: Words, place: int) -> tuple[str, int]:
    """What the word is at the top level of a row, and the place after it."""
    word, end = words[place], place + 1
    following = words[end] if end < len(words) else ""
    if word == ":" and following == "=":
        return ":=", end + 1
    for typed, sign_meant in _TYPED_SIGNS.items():
        if list(words[place : place + len(typed)]) == list(typed):
            return sign_meant, place + len(typed)
    if word == "!" and following == "=" and words[place - 1] == " ":
        raise Unreadable('It has two readings: "!=" is a factorial and =, or an inequality. Write "! =" or \\neq.')
    if word in RELATIONS:
        return RELATIONS[word], end
    if word == r"\overset":
        note, after = argument(words, end)
        sign, after = argument(words, after)
        if len(sign := trimmed(sign)) == 1 and sign[0] in RELATIONS:
            is_a_reference = bool({r"\eqref", r"\ref", "("} & set(note))
            return RELATIONS[sign[0]] if is_a_reference or sign != ["="] else ":=", after
    if word == r"\text":
        inside, after = argument(words, end)
        if _JOINING.fullmatch("".join(inside).strip(" ,.:;")) and words[place - 1] not in ("_", "^"):
            return ",", after
    if word == "," and following.isdigit() and words[place - 1].isdigit():
        return "words", end
    if word in (",", ";", ":", r"\forall"):
        return ",", end
    return "⇒" if word in _IMPLICATIONS else " " if word == r"\quad" else "words", end
