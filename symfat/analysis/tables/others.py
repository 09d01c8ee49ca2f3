"""The columns of an S-N table beside stress, life and outcome. Each is accounted for."""

import re
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from symfat.analysis.arguments import Floats
from symfat.analysis.presenting import Caveat
from symfat.analysis.tables.headings import heading_of
from symfat.analysis.tables.numbers import Cell, is_number
from symfat.analysis.tables.table import Table
from symfat.analysis.units import plain_unit
from symfat.errors import InputError
from symfat.text import listed

_HOW_MANY = re.compile(r"counts?|qty|quantity|multiplicity|replicates|repeats|anzahl|stückzahl|stück|количество|кол|шт")
_NUMBER = re.compile(r"n|no|nr|num|number|число")
_OF_WHAT = re.compile(r"specimens|samples|tests|units|parts|pieces|items|coupons|proben|образцов")
_FILLER = re.compile(r"of|in|state|group|der|во|specimen|sample|pcs")
_CONDITION = re.compile(
    r"r|ratio|temp\w*|material|alloy|steel|batch|lot|heat|environment|kt|werkstoff|\w*verhältnis|температура"
)
_MOST_SPECIMENS = 2_000_000
_DESCRIBED = 3
# Tests that were stopped at one count end within this of each other.
_TIED = 1.05


def count_column(table: Table, taken: Collection[int | None]) -> int | None:
    found = [c for c in range(len(table.headings)) if c not in taken and _is_a_count(table, c)]
    if len(found) > 1:
        raise InputError(
            f"{table.name}: the number of specimens could be {' or '.join(map(table.label, found))}. Choose with "
            "--count-column, or give none."
        )
    return found[0] if found else None


def _is_a_count(table: Table, column: int) -> bool:
    words = heading_of(table.heading(column)).words
    has = [any(map(pattern.fullmatch, words)) for pattern in (_HOW_MANY, _NUMBER, _OF_WHAT)]
    is_plain = all(any(p.fullmatch(word) for p in (_HOW_MANY, _NUMBER, _OF_WHAT, _FILLER)) for word in words)
    values = table.values(column)
    is_a_serial = len(values) > 3 and len(set(values)) == len(values) and all(isinstance(v, float) for v in values)
    is_a_serial = is_a_serial and bool(np.ptp(np.array(values)) == len(values) - 1)
    return is_plain and (has[0] or has[2]) and column in table.numeric_columns() and not is_a_serial


def counts_in(table: Table, column: int) -> NDArray[np.int64]:
    counts = table.numbers(column, whole=True)
    if np.any(bad := (counts < 0) | (counts != np.floor(counts)) | (np.cumsum(counts) > _MOST_SPECIMENS)):
        raise table.bad_cell(
            int(np.argmax(bad)), column, "is no number of specimens. If the column is none, say --count-column none."
        )
    return counts.astype(np.int64)


def _refuse_unread_runouts(table: Table, column: int, lives: Floats) -> None:
    """Text that stands beside the longest lives alone may say that they did not break."""
    values = table.values(column)
    texts = [text for text in dict.fromkeys(values) if isinstance(text, str) and text and not is_number(text)]
    marks = [np.array([value == text for value in values]) for text in texts]
    marks += [np.array([value in texts for value in values])] * ("" in values or "-" in values)
    for marked in (marked for marked in marks if 0 < marked.sum() < len(lives)):
        own, rest = lives[marked], {value for value, is_marked in zip(values, marked, strict=True) if not is_marked}
        is_tied = len(own) > 1 and own.max() <= _TIED * own.min()
        if own.min() * _TIED >= lives[~marked].max() and (is_tied or (rest <= {"", "-"} and len(own) > 1)):
            text = values[int(np.argmax(marked))]
            raise InputError(
                f"{table.name}: {text!r} in {table.label(column)} stands beside the longest lives alone, so it may "
                f"mark run-outs. If so, say --runout-column {column + 1} --runout-value {text!r}; if not, "
                "--runout-column none."
            )


def doubts_about_other_columns(
    table: Table, columns: Sequence[int], stress: Floats, lives: Floats, has_outcomes: bool, may_be_lives: bool
) -> list[str]:
    """Account for the `columns` that are not fitted, with at most one warning of each kind however many they are."""
    found = []
    if not has_outcomes:
        for column in columns:
            table.require_calculated(column)
            _refuse_unread_runouts(table, column, lives)
        found += [doubt for column in columns if (doubt := _doubt_about_blanks(table, column, lives))][:1]
    if more := [table.label(c) for c in columns if may_be_lives and _looks_like_lives(table, c, lives)]:
        found.append(
            f"What is in {listed(more)} looks like lives too, and is not fitted. If it holds further specimens, stack "
            "the columns, as pandas.melt does, and give that to read_specimens."
        )
    if splits := [split for column in columns if (split := _split_by(table, column, stress))]:
        found.append(_doubt_about_pooling(table, splits, has_outcomes))
    return found


def _doubt_about_blanks(table: Table, column: int, lives: Floats) -> str:
    """A specimen that did not break has no crack to measure, so a 0 or a dash stands beside it."""
    values = table.values(column)
    for mark in (0.0, "-"):
        marked = np.array([value == mark for value in values])
        if 1 < marked.sum() < len(lives) and lives[marked].min() > np.quantile(lives[~marked], 0.75):
            return (
                f"{mark or 0} in {table.label(column)} stands beside long lives alone, and they are "
                f"fitted as failures. If they are run-outs, say --runout-column {column + 1} "
                f"--runout-value={mark or 0}."
            )
    return ""


def _looks_like_lives(table: Table, column: int, lives: Floats) -> bool:
    values = table.values(column)
    if len(lives) < 3 or not all(isinstance(value, float) and value > 0 for value in values):
        return False
    apart = np.abs(np.log(np.array(values) / lives))
    return bool(0.02 < np.median(apart) < 1 <= np.ptp(np.log(np.array(values))))


@dataclass(frozen=True)
class _Split:
    """A column that tells the rows apart. `sizes` has the number of rows for each of its values."""

    column: int
    sizes: Counter[Cell]
    is_a_condition: bool
    is_sparse: bool

    @property
    def may_count(self) -> bool:
        return 1.0 in self.sizes and all(isinstance(v, float) and v.is_integer() and v >= 1 for v in self.sizes)

    @property
    def may_mark_runouts(self) -> bool:
        return self.is_sparse or (len(self.sizes) == 2 and not self.is_a_condition)

    def described(self, table: Table) -> str:
        shown = ["empty" if v == "" else f"{v:g}" if isinstance(v, float) else repr(v[:20]) for v in self.sizes]
        values = ", ".join(shown if len(shown) <= 4 else [*shown[:4], "..."])
        effect = "has an entry in only some rows" if self.is_sparse else f"splits them into {len(shown)} groups"
        return f"{table.label(self.column)} {effect} ({values})"


def _split_by(table: Table, column: int, stress: Floats) -> _Split | None:
    """None if pooling the rows over this column raises no doubt."""
    values = table.values(column)
    if len(sizes := Counter(values)) < 2:
        return None
    if all(isinstance(value, str) and len(value) > 1 and plain_unit(value) for value in sizes):
        raise InputError(
            f"{table.name}: {table.label(column)} gives the rows different units. Pick one with "
            f"--where {table.flag_value(column)}=UNIT."
        )
    is_a_condition = any(map(_CONDITION.fullmatch, heading_of(table.heading(column)).words))
    is_sparse = 2 * sizes[""] > len(values) or ("" in sizes and len(sizes) == 2)
    follows_the_stress = len(set(zip(values, stress, strict=True))) == len(set(stress)) == len(sizes)
    is_a_measurement = (follows_the_stress or 2 * len(sizes) > len(values) + 1) and 1.0 not in sizes
    if not (is_sparse or is_a_condition) and (is_a_measurement or len(sizes) == len(values)):
        return None
    return _Split(column, sizes, is_a_condition, is_sparse)


def _doubt_about_pooling(table: Table, splits: list[_Split], has_outcomes: bool) -> str:
    """One warning for all the columns. Conditions of the tests come first, because pooling over them matters most."""
    splits = sorted(splits, key=lambda split: not split.is_a_condition)
    name = table.flag_value(splits[0].column) if len(splits) == 1 else "COLUMN"
    sentences = [f"The rows are pooled, though {listed(split.described(table) for split in splits[:_DESCRIBED])}."]
    if rest := splits[_DESCRIBED:]:
        sentences.append(f"They also differ in {listed(repr(table.heading(s.column) or s.column + 1) for s in rest)}.")
    sentences.append(f"Compare them with --group-by {name}, or pick one with --where {name}=VALUE.")
    if any(split.is_sparse for split in splits):
        sentences.append(f"--where {name}= keeps the rows with no entry.")
    if any(split.may_count for split in splits):
        sentences.append(f"For a number of specimens, say --count-column {name}.")
    if not has_outcomes and any(split.may_mark_runouts for split in splits):
        sentences.append("For a mark of run-outs, say --runout-value TEXT.")
    text = " ".join(sentences)
    return text if splits[0].is_a_condition else Caveat(text)
