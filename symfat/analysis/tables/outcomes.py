"""Which specimens broke and which were run-outs, however a table says it."""

import re

import numpy as np
from numpy.typing import NDArray

from symfat.analysis.tables.numbers import NO_SAMPLE, Cell, is_number, read_number, without_runout_mark
from symfat.analysis.tables.table import Table, without_unit
from symfat.errors import InputError
from symfat.text import listed

_FAILED = (
    r"fail(ed|ures?)?|broken?|fractured?|ruptured?|(ge)?br[uo]ch(en)?|ausfall|ausgefallen|"
    r"разруш\w*|отказ\w*|слома\w*|излом"
)
# In a cell these mean a failure. A heading such as "Crack" is more likely that of a length.
_CRACKED = r"crack(ed)?|(an)?riss|(an)?gerissen|трещина"
_RUNOUT = (
    rf"runouts?|ranout|(right)?censored|suspen(ded|sions?)|surviv(ed|ors?)|intact|stopped|durchl(ä|ae|a)ufer|zensiert|цензур\w*|"
    rf"снят\w*|выстоял\w*|(no|not|non|un|didnot|kein|ohne|nicht|не|без|нет)({_FAILED}|{_CRACKED})"
)
_WORDS = {
    True: re.compile(rf"{_RUNOUT}|right|r|ro|dl|c|s"),
    False: re.compile(rf"{_FAILED}|{_CRACKED}|exact|(un|not)censored|f|b"),
}
_HEADINGS = {
    True: re.compile(rf"(is|ist|was)?({_RUNOUT}|ro|dl)(flag)?"),
    False: re.compile(rf"(is|ist|was|has)?({_FAILED}|cracked|event|observed)(flag)?"),
}
_NEUTRAL = re.compile(r"status|state|result|outcome|cens|ergebnis|zustand|статус|результат|состояние|исход")
_YES = {"true", "yes", "y", "t", "x", "ja", "j", "wahr", "да", "истина", "+", "*", "х"}
_NO = {"false", "no", "n", "nein", "falsch", "нет", "ложь", "-"}
_FLAGS = "--runout-column if 1 marks a run-out, --failed-column if it marks a failure"


def _key(cell: Cell) -> str:
    return re.sub(r"[\W_]", "", str(cell).casefold().replace("ё", "е"))


def _in_words(cell: Cell) -> bool | None:
    return next((runout for runout, words in _WORDS.items() if words.fullmatch(_key(cell))), None)


def _as_truth(cell: Cell) -> bool | None:
    number = read_number(cell, ".") if read_number(cell, ".") is not None else read_number(cell, ",")
    text = str(cell).casefold()
    return True if number == 1 or text in _YES else False if number == 0 or text in _NO else None


def _yes_means_runout(heading: str) -> bool | None:
    """From the heading itself, or from a key in it such as "(1 = failed)"."""
    for digit, word in re.findall(r"([01])\s*[=:]\s*([^\d,;)\]]+)", heading):
        if (runout := _in_words(word)) is not None:
            return bool(runout == (digit == "1"))
    meaning = next((runout for runout, name in _HEADINGS.items() if name.fullmatch(_key(without_unit(heading)))), None)
    is_reversed = re.search(r"0\s*[=:]\s*(yes|true|ja|да)|1\s*[=:]\s*(no|false|nein|нет)\b", heading.casefold())
    return not meaning if is_reversed and meaning is not None else meaning


def _likelihood(table: Table, column: int) -> int:
    """How surely a column tells run-outs from failures."""
    heading, cells = table.headings[column], [cell for cell in table.cells(column) if cell != ""]
    words = [_in_words(cell) is not None and len(_key(cell)) > 1 for cell in cells]
    is_a_side = {_key(cell) for cell in cells} == {"right"} and not _NEUTRAL.search(heading.casefold())
    if _yes_means_runout(heading) is not None or (words and all(words) and not is_a_side):
        return 3
    if _NEUTRAL.search(heading.casefold()) or any(re.search(_RUNOUT, _key(cell)) for cell in cells):
        return 2
    truths = {_as_truth(cell) for cell in cells}
    return int(None not in truths and (len(truths) == 2 or 0 < len(cells) < len(table.rows)))


def outcome_column(table: Table, taken: list[int | None]) -> int | None:
    ranks = {column: _likelihood(table, column) for column in range(table.width) if column not in taken}
    best = [column for column, rank in ranks.items() if rank == max(ranks.values()) > 0]
    if len(best) > 1:
        raise InputError(
            f"{table.name}: run-outs could be marked in {' or '.join(map(table.label, best))}. Choose with {_FLAGS}."
        )
    return best[0] if best else None


def _failure_sites(table: Table, column: int) -> list[Cell]:
    """The texts that stand for failures in a column that names its run-outs in words, such as "weld toe".

    A run-out taken for a failure shortens the life, so that is the safe reading of a word that is not known. Among
    such words, "right" or "S" is a place too.
    """
    cells = list(dict.fromkeys(table.cells(column)))
    words = [cell for cell in cells if re.search(r"^[^#]*[^\W\d]", str(cell)) and str(cell).casefold() not in NO_SAMPLE]
    words = [word for word in words if isinstance(word, str) and not is_number(word) and _as_truth(word) is None]
    plain_runouts = [word for word in words if re.fullmatch(rf"{_RUNOUT}|ro|dl", _key(word))]
    sites = [word for word in words if word not in plain_runouts and not re.search(_RUNOUT, _key(word))]
    if not plain_runouts:
        return []
    if all(_in_words(site) is not None for site in sites):
        if doubtful := [repr(site) for site in sites if _in_words(site)]:
            table.warnings.append(
                f"In {table.label(column)}, {listed(doubtful)} is taken as a run-out, as {plain_runouts[0]!r} is. "
                f"If it is where a specimen broke, say --runout-value {plain_runouts[0]!r}."
            )
        return []
    table.notes.append(f"taken as failures, in {table.label(column)}: {', '.join(map(repr, sites[:12]))}")
    return sites


def _key_to(table: Table, column: int, mark: Cell) -> list[str]:
    """What the heading or the text around the table says that a mark stands for, as in "C = cracked"."""
    name = re.escape(str(mark))
    entry = re.compile(rf"(?<![\w°]){name}['\"]?(?: ?[=:–(] ?| - )([^\W\d]+(?:[ -][^\W\d]+\b(?! ?[=:]))*)", re.I)
    return [meaning for text in (table.heading(column), *table.titles) for meaning in entry.findall(text)]


def _by_the_key(table: Table, column: int) -> dict[Cell, bool]:
    """The abbreviations that the file itself explains, each with whether it is a run-out."""
    found = {}
    for mark in dict.fromkeys(table.cells(column)):
        if str(mark).isalpha() and len(str(mark)) <= 2 and _as_truth(mark) is None:
            meanings = {_in_words(meaning) for meaning in _key_to(table, column, mark)} - {None}
            if len(meanings) == 1:
                found[mark] = bool(meanings.pop())
                table.notes.append(f"by the file's key, {mark!r} is a {'run-out' if found[mark] else 'failure'}")
    return found


def warn_of_guessed_letters(table: Table, column: int, outlasts_failures: NDArray[np.bool_]) -> None:
    """A letter may stand for many words: C for censored or cracked, S for suspended or shank.

    It is a run-out beyond doubt only if the file's key says so, or if there is no key and it marks the longest lives.
    """
    cells = table.cells(column)
    if any(_in_words(cell) and len(_key(cell)) > 1 for cell in cells):
        return  # Beside a run-out in words, a letter has been dealt with as a possible failure site.
    for letter in dict.fromkeys(cell for cell in cells if len(_key(cell)) == 1 and _in_words(cell)):
        key = _key_to(table, column, letter)
        is_longest = all(outlasts for cell, outlasts in zip(cells, outlasts_failures, strict=True) if cell == letter)
        if all(_in_words(meaning) is None for meaning in key) and (key or not is_longest):
            reason = f"the file explains it as {key[0]!r}" if key else "some failures lasted longer"
            table.warnings.append(
                f"In {table.label(column)}, {letter!r} is taken as a run-out, though {reason}. Confirm it with "
                f"--runout-value {letter}; if those specimens broke, say --runout-column none."
            )


def runouts_in(table: Table, column: int, yes_is_runout: bool | None) -> list[bool]:
    cells = table.cells(column)
    # In a column that a flag names, one text among empty cells is the mark, whatever it says.
    marks = {_key(cell) for cell in cells if cell != ""}
    is_the_mark = yes_is_runout is True and bool(table.headings) and "" in cells and len(marks) == 1
    if yes_is_runout is None and table.headings:
        yes_is_runout = _yes_means_runout(table.headings[column])
    # "F" is false among truth values, and a failure among words.
    truths_only = all(_as_truth(cell) is not None or str(cell).casefold() in ("", "f") for cell in cells) and any(
        str(cell).casefold() == "t" for cell in cells
    )
    sites, explained = _failure_sites(table, column), _by_the_key(table, column)
    read: list[bool | None] = []
    for index, cell in enumerate(cells):
        truth = bool(_as_truth(cell)) if truths_only and cell != "" else _as_truth(cell)
        if truth is not None and yes_is_runout is None and cell not in sites:
            raise InputError(
                f"{table.name}: {table.label(column)} does not say what its values mean. Name it with {_FLAGS}, "
                "or give --runout-column none if there are no run-outs. For other marks, use --runout-value."
            )
        outcome = _in_words(cell) if truth is None else truth == yes_is_runout
        outcome = True if outcome is None and cell != "" and is_the_mark else outcome
        outcome = explained.get(cell, False if cell in sites else outcome)
        if outcome is None and cell != "":
            raise table.bad_cell(
                index,
                column,
                "is neither a failure nor a run-out. Name each text that marks a run-out with --runout-value, say "
                "--runout-column none, or "
                "leave the row out with --skip-rows.",
            )
        read.append(outcome)
    return _with_empty_cells_settled(table, column, read, yes_is_runout)


def _with_empty_cells_settled(
    table: Table, column: int, read: list[bool | None], yes_is_runout: bool | None
) -> list[bool]:
    marked = set(read) - {None}
    # Empty cells are failures only where nothing but the run-outs has been marked.
    if None in read and (False in marked or (not marked and yes_is_runout is False)):
        raise table.bad_cell(
            read.index(None),
            column,
            "does not say whether the specimen broke. Name what marks a run-out with --runout-value, or leave the "
            "row out with --skip-rows.",
        )
    return [bool(outcome) for outcome in read]


def is_in_words(table: Table, column: int) -> bool:
    """Whether its cells say what they mean, as "run-out" does and 1 does not."""
    return any(_as_truth(cell) is None and _in_words(cell) is not None for cell in table.cells(column))


def marked_lives(table: Table, cycles: int, stated: list[bool] | None, column: int | None) -> NDArray[np.bool_]:
    """Run-outs written as ``>2e6``, together with those that a column states."""
    marked = [cell != without_runout_mark(cell) for cell in table.cells(cycles)]
    for index, is_marked in enumerate(marked if stated is not None and column is not None else ()):
        if is_marked and stated and column is not None and not stated[index] and table.cells(column)[index] != "":
            raise table.bad_cell(
                index,
                cycles,
                f"marks a run-out, but {table.label(column)} says that it broke. Leave the row out with --skip-rows.",
            )
    return np.asarray(np.logical_or(marked, stated or False))


def join_runout_lives(table: Table, cycles: int) -> int | None:
    """Lives of run-outs may stand in a column of their own, beside empty cells. They move over, marked."""
    gaps = [cell in ("", "-") for cell in table.cells(cycles)]
    for column, heading in enumerate(table.headings if any(gaps) else ()):
        if re.search(_RUNOUT, _key(heading)) and [is_number(cell) for cell in table.cells(column)] == gaps:
            pairs = zip(table.cells(cycles), table.cells(column), gaps, strict=True)
            table.put(cycles, [f">{other}" if is_gap else own for own, other, is_gap in pairs])
            table.notes.append(f"lives of run-outs from {table.label(column)}")
            return column
    return None
