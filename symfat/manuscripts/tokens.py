"""From TeX's words to the grammar's terminals: names with their accents and subscripts, numbers, and paired bars."""

import re
from collections.abc import Collection
from dataclasses import dataclass, replace

from symfat.manuscripts.functions import SPELLED
from symfat.manuscripts.tex import DEEPEST, GREEK, Unreadable, Words, after_spaces, argument, text_of

RELATIONS = {
    "=": "==", "<": "<", ">": ">", r"\leq": "<=", r"\geq": ">=", r"\neq": "!=", r"\approx": "≈", r"\simeq": "≈",
    r"\cong": "≈", r"\sim": "~", r"\propto": "∝", r"\to": "→", r"\in": "∈", r"\notin": "∉", r"\ll": "≪", r"\gg": "≫",
    r"\equiv": ":=", r"\triangleq": ":=", r"\coloneqq": ":=",
}  # fmt: skip
OPENING = {"(": ")", "[": "]", r"\{": r"\}", r"\langle": r"\rangle", r"\lfloor": r"\rfloor", r"\lceil": r"\rceil"}
SIZES = frozenset(f"\\{size}{side}" for size in ("big", "Big", "bigg", "Bigg") for side in ("", "l", "r", "m"))
IGNORED = SIZES | {
    " ", r"\,", r"\quad", r"\limits", r"\nolimits", r"\displaystyle", r"\textstyle", r"\nonumber", r"\notag",
    r"\middle", r"\mathop", r"\boxed",
}  # fmt: skip
_PLAIN = {
    "+": "SIGN", "-": "SIGN", r"\cdot": "TIMES", "/": "SLASH", "!": "FACTORIAL", ",": "SEPARATOR", ";": "SEPARATOR",
    r"\mid": "SEPARATOR", r"\|": "SEPARATOR", r"\wedge": "SEPARATOR", r"\infty": "INFINITY",
    r"\partial": "DIFFERENTIAL", r"\int": "OPERATOR", r"\sum": "OPERATOR", r"\prod": "OPERATOR", r"\lim": "OPERATOR",
}  # fmt: skip
_ACCENTS = {
    r"\bar": "bar", r"\hat": "hat", r"\tilde": "tilde", r"\dot": "dot", r"\ddot": "ddot", r"\check": "check",
    r"\breve": "breve", r"\mathcal": "cal", r"\mathscr": "scr", r"\mathfrak": "frak",
}  # fmt: skip
_UPRIGHT = (r"\mathrm", r"\text", r"\mathbb", r"\mathsf", r"\mathit")
_NOT_IN_A_NAME = IGNORED | {"{", "}", r"\rm", r"\left", r"\right", *_UPRIGHT}
_NOT_SCALAR = (r"\mathbf", r"\boldsymbol", r"\bm", r"\vec", r"\top", r"\intercal", r"\nabla", r"\det")
_ENDS_A_VALUE = ("NUMBER", "NAME", "CLOSE", "_END", "INFINITY", "FACTORIAL")
_NUMBER = re.compile(r"[0-9]{1,3}(?:[' ][0-9]{3})+(?![0-9])(?:\.[0-9]+)?|[0-9]*\.[0-9]+|[0-9]+")
_MILLIONS = re.compile(r"[1-9][0-9]{0,2}(?:(?:,|\{,\})[0-9]{3}){2,}(?![0-9])")
# 2e-1 is left out, since its e may be Euler's.
_WITH_AN_EXPONENT = re.compile(r"(?:[0-9]*\.[0-9]+[eE][-+]?|[0-9]+E[-+]?|[0-9]+e)[0-9]{1,2}(?![0-9.^])")
_MARK = re.compile(r"[ ']*(%|°|\^°|\^\{°\})")
_IN_A_NUMBER = {r"\,": "'", r"\%": "%", r"\circ": "°", r"\degree": "°"}
_INFIX = {r"\over": r"\frac", r"\choose": r"\binom"}
_LEADS_A_CONDITION = re.compile(r"if|for|when|при|если|")


@dataclass(frozen=True)
class Name:
    """A letter or word with its accents, as in "sigmabar", and what is attached to it."""

    base: str
    subscript: tuple[str, ...] = ()
    primes: int = 0
    is_upright: bool = False

    @property
    def stem(self) -> str:
        """The name without its primes, which on a function are derivatives."""
        return replace(self, primes=0).text

    @property
    def text(self) -> str:
        """The name as SymPy would spell it."""
        index = "".join(word.lstrip("\\") for word in self.subscript if word not in _NOT_IN_A_NAME)
        index = re.sub(r"^0,(?=\d)", "0.", index)
        return self.base + "prime" * self.primes + (f"_{index}" if index else "")


NO_NAME = Name("")


@dataclass(frozen=True)
class Terminal:
    kind: str
    text: str = ""
    name: Name = NO_NAME


_BEGIN, _END = Terminal("_BEGIN", "{"), Terminal("_END", "}")


def terminals_of(words: Words, decimal_comma: bool = False, long_names: Collection[str] = ()) -> list[Terminal]:
    """The terminals of a formula. `long_names` are the names of several letters that were declared."""
    terminals = _Scanner(decimal_comma, long_names).scanned(words, 0)
    depth = 0
    for terminal in terminals:
        depth += (terminal.kind in ("OPEN", "_BEGIN", "_CASES")) - (terminal.kind in ("CLOSE", "_END"))
        if depth > DEEPEST:
            raise Unreadable(f"It is nested more than {DEEPEST} deep. Split it.")
    return terminals


def _is_a_letter(word: str) -> bool:
    return (len(word) == 1 and word.isalpha()) or (word[0] == "\\" and word[1:] in GREEK)


def _with_prefix_fraction(words: list[str]) -> list[str]:
    """The words of a group, with TeX's "a \\over b" as a \\frac."""
    level = 0
    for place, word in enumerate(words):
        level += (word in ("{", r"\left")) - (word in ("}", r"\right"))
        if word in _INFIX and level == 0:
            return [_INFIX[word], "{", *words[:place], "}", "{", *words[place + 1 :], "}"]
    return words


def _named(name: Name) -> Terminal:
    return Terminal("NAME", name.text, name)


@dataclass(frozen=True)
class _Scanner:
    decimal_comma: bool
    long_names: Collection[str]

    def scanned(self, words: Words, depth: int) -> list[Terminal]:
        if depth > DEEPEST:
            raise Unreadable(f"It is nested more than {DEEPEST} deep. Split it.")
        words = _with_prefix_fraction(list(words))
        found: list[Terminal] = []
        place = 0
        while place < len(words):
            if words[place] in IGNORED:
                place += 1
                continue
            more, place = self._next(words, place, found, depth + 1)
            if len(more) == 1 and more[0].kind == "NAME":
                more, place = self._with_scripts(more[0].name, words, place, depth + 1)
            found += more
        return found

    def _group(self, words: Words, place: int, depth: int) -> tuple[list[Terminal], int]:
        inside, place = argument(words, place)
        return [_BEGIN, *self.scanned(inside, depth), _END], place

    def _next(self, words: list[str], place: int, before: list[Terminal], depth: int) -> tuple[list[Terminal], int]:
        """The terminals of the construct that starts at `place`, and the place after it."""
        word, following = words[place], place + 1
        if word in RELATIONS:
            return [Terminal("RELATION", RELATIONS[word])], following
        if word in _PLAIN:
            return [Terminal(_PLAIN[word], word.lstrip("\\"))], following
        if word in OPENING or word in OPENING.values():
            return [Terminal("OPEN" if word in OPENING else "CLOSE", word)], following
        if word in (r"\left", r"\right", r"\lvert", r"\rvert", "|"):
            return self._fence(words, place, before, depth)
        if word == "{":
            group, end = self._group(words, place, depth)
            inside = words[following : end - 1]
            # The braces round "a \over b" are the fraction's own, and group nothing.
            is_one_atom = [t.kind for t in group[1:-1]] in ([], ["NAME"], ["DIFFERENTIAL"])
            return (group[1:-1] if is_one_atom or _with_prefix_fraction(inside) != inside else group), end
        if word in ("^", "_"):
            inside, end = argument(words, following)
            return self._script(word, inside, depth), end
        if word in (r"\frac", r"\binom"):
            top, end = self._group(words, following, depth)
            bottom, end = self._group(words, end, depth)
            return [Terminal("_FRACTION" if word == r"\frac" else "_BINOMIAL", word), *top, *bottom], end
        if word == r"\sqrt":
            degree = ["2"]
            if words[following : following + 1] == ["["] and "]" in words[following:]:
                end = words.index("]", following)
                degree, following = words[following + 1 : end], end + 1
            radicand, end = self._group(words, following, depth)
            return [Terminal("_ROOT", word), _BEGIN, *self.scanned(degree, depth), _END, *radicand], end
        if word == r"\begin":
            return self._cases(words, place, depth)
        if word in "0123456789.":
            return self._number(words, place, before)
        return self._name(words, place, depth)

    def _script(self, sign: str, inside: list[str], depth: int) -> list[Terminal]:
        bare = [word for word in inside if word not in _NOT_IN_A_NAME]
        if sign == "^" and bare == ["T"] and len(inside) > 1:
            raise Unreadable("It has a transpose, and only scalars are read.")
        if inside[:1] == [r"\substack"]:
            inside = ["," if word == "\\\\" else word for word in argument(inside, 1)[0]]
        if sign == "_" and bare[-2:] in (["^", "+"], ["^", "-"]):
            # The side of a limit becomes a second item: "x → 0, -1".
            inside = [*inside[: len(inside) - 1 - inside[::-1].index("^")], ";", bare[-1], "1"]
        return [Terminal("_POWER" if sign == "^" else "_INDEX", sign), _BEGIN, *self.scanned(inside, depth), _END]

    def _fence(self, words: list[str], place: int, before: list[Terminal], depth: int) -> tuple[list[Terminal], int]:
        """A bracket with \\left or \\right, or a bar, which may open, close, separate or evaluate."""
        word = words[place]
        if word in (r"\lvert", r"\rvert"):
            return [Terminal("OPEN" if word == r"\lvert" else "CLOSE", "|")], place + 1
        if word != "|":
            (fence, *_), end = argument(words, place + 1)
            start = after_spaces(words, end)
            if word == r"\left" and fence == r"\{" and words[start : start + 1] == [r"\begin"]:
                cases, end = self._cases(words, start, depth)
                end = after_spaces(words, end)
                return cases, argument(words, end + 1)[1] if words[end : end + 1] == [r"\right"] else end
            if fence == r"\|":
                raise Unreadable("It has a norm, and only scalars are read.")
            return [Terminal("OPEN" if word == r"\left" else "CLOSE", "|" if "vert" in fence else fence)], end
        is_after_a_value = bool(before) and before[-1].kind in _ENDS_A_VALUE
        if is_after_a_value and _innermost(before) == "|":
            return [Terminal("CLOSE", "|")], place + 1
        rest = words[after_spaces(words, place + 1) :]
        if rest[:1] in (["_"], ["^"]):
            return [Terminal("AT", "|")], place + 1
        if rest[:1] == ["|"] and is_after_a_value:
            return [Terminal("SEPARATOR", "||")], len(words) - len(rest) + 1
        level = 0
        for later in rest:
            level += (later in OPENING) - (later in OPENING.values())
            if level < 0:
                break
            if later == "|" and level == 0:
                return [Terminal("OPEN", "|")], place + 1
        return [Terminal("SEPARATOR", "|")], place + 1

    def _number(self, words: list[str], place: int, before: list[Terminal]) -> tuple[list[Terminal], int]:
        text = "".join(_IN_A_NUMBER.get(word, word if len(word) == 1 else "?") for word in words[place : place + 200])
        may_be_a_list = _innermost(before) or (before and before[-1].kind == "SEPARATOR")
        if whole := _WITH_AN_EXPONENT.match(text) or (not may_be_a_list and _MILLIONS.match(text)):
            return [Terminal("NUMBER", re.sub("[{,}]", "", whole[0]).lower())], place + whole.end()
        if (match := _NUMBER.match(text)) is None:
            raise Unreadable("It has a full stop in its midst.")
        digits, end = re.sub("[' ]", "", match[0]), match.end()
        comma = re.match(r"(\{,\}|,)([0-9]+)(?![0-9]|,[0-9])", text[end:])
        if comma and digits.isdigit() and (comma[1] != "," or self.decimal_comma or not may_be_a_list):
            may_be_thousands = len(comma[2]) == 3 and len(digits) <= 3 and digits[0] != "0" and not self.decimal_comma
            digits, end = digits + ("," if may_be_thousands else ".") + comma[2], end + comma.end()
        if mark := _MARK.match(text, end):
            digits, end = digits + ("%" if "%" in mark[0] else "°"), mark.end()
        return [Terminal("NUMBER", digits)], place + end

    def _name(self, words: list[str], place: int, depth: int) -> tuple[list[Terminal], int]:
        word, end = words[place], place + 1
        if word in _UPRIGHT or word == r"\rm":
            start = end + (words[end : end + 1] == ["*"])
            inside, end = (words[start:], len(words)) if word == r"\rm" else argument(words, start)
            text = "".join(part.lstrip("\\") for part in inside if part not in IGNORED)
            if text == "d":
                return [Terminal("DIFFERENTIAL", "d")], end
            if not text.isalnum():
                raise Unreadable(f"{text_of(words[place:end])} is no name.")
            return [_named(Name(text, is_upright=word != r"\mathit"))], end
        if word in _ACCENTS:
            inside, end = argument(words, end)
            inner = self.scanned(inside, depth)
            if [terminal.kind for terminal in inner] != ["NAME"]:
                raise Unreadable(f"{word} stands over more than one name.")
            return [_named(replace(inner[0].name, base=inner[0].name.base + _ACCENTS[word]))], end
        if word[0] == "\\" and word[1:] in SPELLED:
            return [_named(Name(word[1:], is_upright=True))], end
        if word in _NOT_SCALAR:
            raise Unreadable(f"It has {word}, and only scalars are read.")
        if not _is_a_letter(word):
            raise Unreadable(f"{word} is not read here.")
        run = re.match(r"[^\W\d_]*", "".join(w if len(w) == 1 else " " for w in words[place : place + 30]))
        letters = run[0] if run else ""
        if len(letters) > 1 and letters in SPELLED and letters not in ("sh", "ch", "th", "tg", "lg", "Si", "Ci", "Ei"):
            return [_named(Name(letters, is_upright=True))], place + len(letters)
        if word_of_another_script := re.match(r"[^\x00-\x7f]{2,}", letters):
            return [_named(Name(word_of_another_script[0], is_upright=True))], place + word_of_another_script.end()
        for size in range(len(letters), 1, -1):
            if letters[:size] in self.long_names:
                return [_named(Name(letters[:size]))], place + size
        start = after_spaces(words, end)
        is_a_range = word == r"\Delta" and "Delta" not in self.long_names and start < len(words)
        if is_a_range and (_is_a_letter(words[start]) or words[start] in _ACCENTS) and words[start] != word:
            (varying,), end = self._name(words, start, depth)
            return [_named(Name(f"Delta{varying.name.base}"))], end
        return [_named(Name(word.lstrip("\\")))], end

    def _with_scripts(self, name: Name, words: list[str], place: int, depth: int) -> tuple[list[Terminal], int]:
        """The name with its subscript, primes and marks, in whatever order they were typed, and then its power."""
        power: list[Terminal] = []
        while (start := after_spaces(words, place)) < len(words) and words[start] in ("_", "^", "'"):
            inside, place = (["'"], start + 1) if words[start] == "'" else argument(words, start + 1)
            bare = "".join(word for word in inside if word not in _NOT_IN_A_NAME).replace(r"\prime", "'")
            if words[start] == "_":
                if name.subscript:
                    raise Unreadable(f"{name.text} has two subscripts.")
                name = replace(name, subscript=tuple(inside))
            elif re.fullmatch("'+", bare):
                name = replace(name, primes=name.primes + len(bare))
            elif re.fullmatch(r"\*+|[+-]|\(\w\)|\\(max|min)", bare) or _is_a_word(inside, bare):
                mark = bare.lstrip("\\")
                name = replace(name, base=name.base + (mark if mark[0] in "*+-" else f"^{mark}"))
            else:
                power += self._script("^", inside, depth)
        return [_named(name), *power], place

    def _cases(self, words: list[str], place: int, depth: int) -> tuple[list[Terminal], int]:
        kind, start = argument(words, place + 1)
        if "".join(kind) not in ("cases", "dcases", "array", "aligned") or r"\end" not in words[start:]:
            raise Unreadable(f"The environment {''.join(kind)} is not read.")
        if "".join(kind) == "array":
            start = argument(words, start)[1]
        end = words.index(r"\end", start)
        rows: list[list[list[str]]] = [[[]]]
        for word in words[start:end]:
            if word == "\\\\":
                rows.append([[]])
            elif word == "&":
                rows[-1].append([])
            else:
                rows[-1][-1].append(word)
        found = [Terminal("_CASES", "cases")]
        for cells in filter(None, ([cell for cell in map(trimmed, row) if cell] for row in rows)):
            if len(cells) != 2:
                raise Unreadable("Each row of cases needs a value, an & and a condition.")
            found += [Terminal("_ROW", "\\\\")] if len(found) > 1 else []
            found += [*self.scanned(cells[0], depth), Terminal("_CELL", "&"), *self._condition(cells[1], depth)]
        return [*found, _END], argument(words, end + 1)[1]

    def _condition(self, words: list[str], depth: int) -> list[Terminal]:
        if words[0] == "(" and words[-1] == ")" and ")" not in words[1:-1]:
            words = words[1:-1]
        kept, place = [], 0
        while place < len(words):
            if words[place] != r"\text":
                kept.append(words[place])
                place += 1
                continue
            inside, place = argument(words, place + 1)
            text = "".join(inside).strip(" .,")
            if text in ("otherwise", "else", "иначе"):
                return [Terminal("OTHERWISE", text)]
            if text in ("and", "и", "or", "или"):
                kept.append("," if text in ("and", "и") else r"\mid")
            elif not _LEADS_A_CONDITION.fullmatch(text):
                raise Unreadable(f'The condition of a case is in words: "{text}".')
        return self.scanned(kept, depth)


def _is_a_word(inside: list[str], bare: str) -> bool:
    """Whether a superscript is an upright label, such as "el"."""
    return bool({r"\mathrm", r"\text", r"\rm"} & set(inside)) and bare.isalpha() and bare != "T"


def _innermost(terminals: list[Terminal]) -> str:
    """The bracket that is open after these terminals, or ""."""
    level = 0
    for terminal in reversed(terminals):
        level += (terminal.kind == "OPEN") - (terminal.kind == "CLOSE")
        if level > 0:
            return terminal.text
    return ""


def trimmed(words: Words) -> list[str]:
    """Without the spaces at its ends, or the punctuation of the sentence."""
    start, end = 0, len(words)
    while end and words[end - 1] in (" ", r"\,", r"\quad", ".", ",", ";", r"\nonumber", r"\notag"):
        if words[end - 1] == "." and r"\right" in words[max(end - 2, 0) : end]:
            break
        end -= 1
    while start < end and words[start] in (" ", r"\,", r"\quad"):
        start += 1
    return list(words[start:end])
