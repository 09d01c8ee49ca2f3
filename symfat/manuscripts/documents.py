"""Finding the displayed equations of a LaTeX or Markdown file, and what the text around them declares."""

import codecs
import re
from dataclasses import dataclass, field, replace
from pathlib import Path

from symfat.errors import InputError
from symfat.manuscripts.prose import is_an_explanation
from symfat.manuscripts.tex import Macro, Unreadable, argument, words_of

LARGEST_DOCUMENT = 2_000_000
MOST_DISPLAYS = 2000
_MOST_FILES = 200
_ENVIRONMENTS = re.compile(r"(equation|(fl|x|xx)?align(at)?|gather|(IEEE)?eqnarray|multline|d(isplay)?math)\*?")
_START = re.compile(
    r"\\\\|\\\$|\\begin\{(?P<environment>[A-Za-z]{1,40}\*?)\}|(?P<fence>\$\$|\\\[|^```math)"
    r"|(?P<inline>\$|\\\()|\\(?:input|include)\b\s*(?:\{(?P<file>[^{}\n]{1,200})\}|(?P<bare>[\w./-]{1,200}))",
    re.MULTILINE,
)
# What the packages physics and siunitx define, unless the document does.
_PACKAGE_MACROS = {
    r"\dd": Macro(0, tuple(words_of(r"\mathrm{d}"))),
    r"\dv": Macro(2, tuple(words_of(r"\frac{\mathrm{d}#1}{\mathrm{d}#2}"))),
    r"\pdv": Macro(2, tuple(words_of(r"\frac{\partial#1}{\partial#2}"))),
    r"\num": Macro(1, tuple(words_of("{#1}"))),
    r"\SI": Macro(2, tuple(words_of(r"{#1}\mathrm{#2}"))),
}
_CLOSING = {"$$": "$$", r"\[": r"\]", "```math": "```", "$": "$", r"\(": r"\)"}
_MACRO = re.compile(
    r"\\(?:(?:re)?newcommand|providecommand|(?P<operator>DeclareMathOperator)|def)\*?\s*\{?(?P<name>\\[A-Za-z]+)\}?"
    r"\s*(?:\[(?P<count>\d)\](?:\[(?P<default>[^\]]{0,100})\])?|(?P<parameters>(?:#\d)*))\s*(?=\{)"
)
_DECLARATION = re.compile(r"(?:%|<!--)[ \t]*symfat:[ \t]*([^\n]*?)[ \t]*(?:-->|$)", re.MULTILINE)
# What is not printed as mathematics, by its start and its end.
_HIDDEN_IN_TEX = {
    **{rf"\begin{{{kind}}}": rf"\end{{{kind}}}" for kind in ("verbatim", "comment", "lstlisting", "minted")},
    r"\iffalse": r"\fi",
    r"\verb|": "|",
    r"\end{document}": "\0",
}
_CONDITIONAL = re.compile(r"\\(else|fi)(?![A-Za-z])|\\(if(?!f(?![A-Za-z]))[A-Za-z]*)(?![A-Za-z{])|\\\\")
_HIDDEN_IN_MARKDOWN = {"<!--": "-->", "```": "```", "~~~": "~~~", "`": "`"}
_THEOREM = re.compile(
    r"(?:\\begin\{|\*\*|^#+ *)(?:(theorem|lemma|proposition|corollary)|(proof))|\\end\{proof", re.I | re.M
)


@dataclass(frozen=True)
class Display:
    """A displayed formula. `lead` is the text since the one before, and `following` the text after it.

    `part` is "statement" or "proof" within the theorem that has the number `theorem`, and otherwise "".
    """

    text: str
    file: str
    line: int
    lead: str = ""
    part: str = ""
    theorem: int = 0
    following: str = ""


@dataclass
class Document:
    """`declarations` are the comments for symfat, with their places.

    `inline` are the formulas in the running text, each with the index of the first display that it bears on.
    """

    path: Path
    displays: list[Display] = field(default_factory=list)
    inline: list[tuple[str, int]] = field(default_factory=list)
    macros: dict[str, Macro] = field(default_factory=dict)
    declarations: list[tuple[str, str]] = field(default_factory=list)
    text: str = ""


def has_decimal_commas(text: str) -> bool:
    """Whether some number outside brackets and subscripts can only have a decimal comma."""
    bare = re.sub(r"_\{[^{}]{0,40}\}|[(\[][\d, ]{0,40}[)\]]", "", text)
    return re.search(r"(?<![\d.,_^])(0(\{,\}|,)\d+|\d+\{,\}\d\d?)(?![\d,.]\d|\d|,|\s*[)\];])", bare) is not None


def read_document(path: Path) -> Document:
    """The document, with the files that it inputs from its own folder."""
    document = Document(path)
    _Collector(document).collect(path, ())
    document.macros = _PACKAGE_MACROS | document.macros
    if not document.displays:
        raise InputError(
            f"{path} has no displayed equation. symfat reads equation, align, gather, eqnarray, \\[ \\] and $$ $$."
        )
    return document


def _text_of(path: Path) -> str:
    try:
        if path.exists() and not path.is_file():
            raise InputError(f"{path} is not a file. Give the path of a .tex or .md file.")
        with path.open("rb") as file:
            data = file.read(LARGEST_DOCUMENT + 1)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check the path.") from None
    if len(data) > LARGEST_DOCUMENT:
        raise InputError(f"{path} is larger than {LARGEST_DOCUMENT:,} bytes. Check it a chapter at a time.")
    is_utf16 = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    # In an older encoding only the prose is lost. A formula with such a character is unread.
    text = data.decode("utf-16" if is_utf16 else "utf-8-sig", errors="replace")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _printed(text: str, is_markdown: bool) -> str:
    """The text without its comments and code. Every line keeps its number."""
    hidden = _HIDDEN_IN_MARKDOWN if is_markdown else _HIDDEN_IN_TEX
    if not is_markdown:
        text = re.sub(r"(\\.)|%[^\n]*", lambda match: match[1] or "", text)
    else:
        text = _without_indented_code(text)
    starts, kept, place = re.compile("|".join(map(re.escape, hidden))), [], 0
    while start := starts.search(text, place):
        reach = start.end() + 200 if start[0] == "`" else len(text)
        if start[0] == r"\iffalse":
            end = _end_of_a_false_branch(text, start.end())
        else:
            found = text.find(hidden[start[0]], start.end(), reach)
            end = found + len(hidden[start[0]]) if found >= 0 else start.end() if start[0] == "`" else len(text)
        part = text[start.start() : end]
        kept += [text[place : start.start()], part if part.startswith("```math") else "\n" * part.count("\n")]
        place = end
    return "".join([*kept, text[place:]])


def _end_of_a_false_branch(text: str, place: int) -> int:
    """The place after the \\else or \\fi that belongs to a conditional. One that takes arguments has no \\fi."""
    depth = 0
    for command in _CONDITIONAL.finditer(text, place):
        if depth == 0 and command[1] in ("else", "fi"):
            return command.end()
        depth += bool(command[2]) - (command[1] == "fi")
    return len(text)


def _without_discarded(text: str, macros: dict[str, Macro]) -> str:
    """Blank the arguments that their macros do not print. Every line keeps its number."""
    used = {name: [f"#{n + 1}" in macro.body for n in range(macro.arguments)] for name, macro in macros.items()}
    if all(map(all, used.values())):
        return text
    # For each brace that is open, where its text starts and which of the arguments from it on are printed.
    opened: list[tuple[int, list[bool]]] = []
    waiting: list[bool] = []
    spans: list[tuple[int, int]] = []
    for word in re.finditer(r"\\[A-Za-z]+|\\.|\[[^\[\]{}]{0,100}\]|\S", text):
        if word[0] == "{":
            opened.append((word.end(), waiting))
            waiting = []
        elif word[0] == "}" and opened:
            start, flags = opened.pop()
            spans += [(start, word.start())] if flags[:1] == [False] else []
            waiting = flags[1:]
        elif word[0] in macros:
            waiting = used[word[0]][macros[word[0]].default is not None :]
        elif word[0][0] != "[":
            waiting = []
    kept, place = [], 0
    for start, end in sorted(spans):
        if start >= place:
            kept += [text[place:start], " " + "\n" * text.count("\n", start, end)]
            place = end
    return "".join([*kept, text[place:]])


def _without_indented_code(text: str) -> str:
    """Blank the Markdown that is code by its indent. Within a list or a formula, an indent is only layout."""
    rows, margin, may_start, is_in_a_formula = [], 0, True, False
    for row in text.expandtabs(4).split("\n"):
        indent = len(row) - len(row.lstrip())
        if not row.strip() or (may_start and not is_in_a_formula and indent >= margin + 4):
            rows.append("")
            may_start = True
            continue
        if item := re.match(r" *([-*+]|\d{1,9}[.)]) +|(?=!!!|:::|\[\^)", row):
            margin = item.end() or 4
        elif may_start:
            margin = min(margin, indent)
        is_in_a_formula ^= len(re.findall(r"\$\$|(?<!\\)\\[\[\]]", row)) % 2 == 1
        may_start = row.startswith("#")
        rows.append(row)
    return "\n".join(rows)


def _is_a_display(environment: str, after: str) -> bool:
    """Whether an environment is a known display, or holds an equation with nothing to mark it as mathematics."""
    if _ENVIRONMENTS.fullmatch(environment):
        return True
    body, is_closed, _ = after.partition(rf"\end{{{environment}}}")
    is_text = re.search(r"\$|\\[\[(]|\\(begin|input|include|draw|addplot|item)", body)
    return bool(is_closed and not is_text and "=" in body and re.search(r"\^|\\(frac|sqrt|int|sum)", body))


class _Collector:
    def __init__(self, document: Document) -> None:
        self._document = document
        self._files, self._part, self._theorem = 0, "", 0

    def collect(self, path: Path, within: tuple[Path, ...]) -> None:
        document, raw = self._document, _text_of(path)
        self._files += 1
        if len(document.text) + len(raw) > LARGEST_DOCUMENT or self._files > _MOST_FILES:
            raise InputError(
                f"{document.path} and its inputs exceed {LARGEST_DOCUMENT:,} characters or {_MOST_FILES} files. "
                "Check it a chapter at a time."
            )
        for number, row in enumerate(raw.split("\n"), 1):
            if "symfat:" in row:
                document.declarations += [(found, f"{path}:{number}") for found in _DECLARATION.findall(row[:2000])]
        text = self._without_macros(_printed(raw, document.path.suffix.lower() != ".tex"))
        text = _without_discarded(text, document.macros)
        document.text += text
        place = lead = counted = 0
        line = 1
        while start := _START.search(text, place):
            line, counted, place = line + text.count("\n", counted, start.start()), start.start(), start.end()
            if name := start["file"] or start["bare"]:
                known = len(document.macros)
                self.collect(self._input(name.strip(), f"{path}:{line}", (*within, path)), (*within, path))
                if len(document.macros) > known:
                    text = text[:place] + _without_discarded(text[place:], document.macros)
            elif start["inline"]:
                end = text.find(_CLOSING[start[0]], place, place + 1000)
                if end >= 0 and "\n\n" not in text[place:end]:
                    explains = lead > 0 and place - lead < 1000 and is_an_explanation(text[lead : start.start()])
                    document.inline.append((text[place:end], len(document.displays) - explains))
                    place = end + len(_CLOSING[start[0]])
            elif start["fence"] or (
                start["environment"] and _is_a_display(start["environment"], text[place : place + 4000])
            ):
                closing = _CLOSING.get(start[0], rf"\end{{{start['environment']}}}")
                if (end := text.find(closing, place)) < 0:
                    raise InputError(f"{path}:{line}: {start[0]} is never closed. Add {closing}.")
                body = text[place:end]
                if "alignat" in start[0] or "IEEE" in start[0]:
                    body = re.sub(r"^(\[[^\]]*\])?\{[^{}]*\}", "", body)
                if text[max(start.start() - 2, 0) : start.start()] == "> ":
                    body = re.sub(r"\n>", "\n", body)
                self._add(body, str(path), line, text[lead : start.start()])
                place = lead = end + len(closing)
                document.displays[-1] = replace(document.displays[-1], following=text[place : place + 300])

    def _add(self, body: str, file: str, line: int, lead: str) -> None:
        for heading in _THEOREM.finditer(lead):
            self._theorem += bool(heading[1])
            self._part = "statement" if heading[1] else "proof" if heading[2] else ""
        if re.search(r"\\end\{(theorem|lemma|proposition|corollary)\}(?!.*\\begin\{)", lead[-2000:], re.DOTALL):
            self._part = ""
        self._document.displays.append(Display(body, file, line, lead[-1000:], self._part, self._theorem))
        if len(self._document.displays) > MOST_DISPLAYS:
            raise InputError(f"{file} has more than {MOST_DISPLAYS:,} equations. Check it a chapter at a time.")

    def _input(self, name: str, place: str, within: tuple[Path, ...]) -> Path:
        folder = self._document.path.parent
        path = folder / (name if Path(name).suffix else f"{name}.tex")
        if "\0" in name or not path.resolve().is_relative_to(folder.resolve()):
            raise InputError(f"{place}: {name} is outside the document's folder, so it is not read. Copy it there.")
        if path.resolve() in [outer.resolve() for outer in within]:
            raise InputError(f"{place}: {name} inputs itself. Remove that line.")
        if not path.is_file():
            raise InputError(f"{place}: there is no file {path}. Add it, or comment that line out.")
        return path

    def _without_macros(self, text: str) -> str:
        """Record the definitions of macros, and take them out of the text."""
        kept, place = [], 0
        for _ in range(MOST_DISPLAYS):
            if (start := _MACRO.search(text, place)) is None:
                break
            depth, end = 0, start.end()
            for brace in re.finditer(r"\\.|[{}]", text[start.end() : start.end() + 2000]):
                depth += {"{": 1, "}": -1}.get(brace[0], 0)
                if depth == 0:
                    end += brace.end()
                    break
            try:
                body = argument(words_of(text[start.end() : end].replace(r"\ensuremath", "")), 0)[0]
            except Unreadable:
                body = [f"The macro {start['name']}"]
            body = [r"\mathrm", "{", *body, "}"] if start["operator"] else body
            count = int(start["count"] or len(start["parameters"]) // 2)
            default = None if start["default"] is None else tuple(words_of(start["default"]))
            macro = Macro(count, tuple(word for word in body if word != r"\xspace"), default)
            if self._document.macros.setdefault(start["name"], macro) != macro:
                self._document.macros[start["name"]] = Macro(0, (f"{start['name']}, which has two definitions,",))
            kept += [text[place : start.start()], "\n" * text.count("\n", start.start(), end)]
            place = end
        return "".join([*kept, text[place:]])
