"""The columns of an S-N table beside stress, life and outcome. Each is accounted for."""

import re
from collections import Counter
from collections.abc import Collection

import numpy as np
from numpy.typing import NDArray

from symfat.analysis.arguments import Floats
from symfat.analysis.tables.headings import heading_of
from symfat.analysis.tables.numbers import is_number
from symfat.analysis.tables.table import Table
from symfat.analysis.units import plain_unit
from symfat.errors import InputError

_HOW_MANY = re.compile(r"counts?|qty|quantity|multiplicity|replicates|repeats|anzahl|stückzahl|stück|количество|кол|шт")
_NUMBER = re.compile(r"n|no|nr|num|number|число")
_OF_WHAT = re.compile(r"specimens|samples|tests|units|parts|pieces|items|coupons|proben|образцов")
_FILLER = re.compile(r"of|in|state|group|der|во|specimen|sample|pcs")
_CONDITION = re.compile(
    r"r|ratio|temp\w*|material|alloy|steel|batch|lot|heat|environment|kt|werkstoff|\w*verhältnis|температура"
)
_MOST_SPECIMENS = 2_000_000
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


def refuse_unread_runouts(table: Table, column: int, lives: Floats) -> None:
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


def doubt_about_blanks(table: Table, column: int, lives: Floats) -> str:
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


def doubt_about_more_lives(table: Table, column: int, lives: Floats) -> str:
    values = table.values(column)
    if len(lives) < 3 or not all(isinstance(value, float) and value > 0 for value in values):
        return ""
    apart = np.abs(np.log(np.array(values) / lives))
    if not 0.02 < np.median(apart) < 1 or np.ptp(np.log(np.array(values))) < 1:
        return ""
    return (
        f"{table.label(column)} looks like lives too, and is not fitted. If it holds further specimens, stack the "
        "columns, as pandas.melt does, and give that to read_specimens."
    )


def doubt_about(table: Table, column: int, stress: Floats, has_outcomes: bool) -> str:
    """Why pooling the rows over this column may be wrong, if it may."""
    values, label = table.values(column), table.label(column)
    sizes, name = Counter(values), table.flag_value(column)
    if len(sizes) < 2:
        return ""
    if all(isinstance(value, str) and len(value) > 1 and plain_unit(value) for value in sizes):
        raise InputError(f"{table.name}: {label} gives the rows different units. Pick one with --where {name}=UNIT.")
    listed = ", ".join("empty" if v == "" else f"{v:g}" if isinstance(v, float) else repr(v) for v in list(sizes)[:4])
    listed += ", ..." * (len(sizes) > 4)
    is_a_condition = any(map(_CONDITION.fullmatch, heading_of(table.heading(column)).words))
    follows_the_stress = len(set(zip(values, stress, strict=True))) == len(set(stress)) == len(sizes)
    is_sparse = 2 * sizes[""] > len(values) or ("" in sizes and len(sizes) == 2)
    if is_sparse:
        outcome = " If that marks run-outs, say --runout-value TEXT." * (not has_outcomes)
        return (
            f"Only some rows have an entry in {label} ({listed}), and all are fitted alike.{outcome} To leave "
            f"those rows out, say --where {name}=; to compare them, --group-by {name}."
        )
    if not is_a_condition and (follows_the_stress or 2 * len(sizes) > len(values) + 1) and 1.0 not in sizes:
        return ""
    if not is_a_condition and len(sizes) == len(values):
        return ""
    may_count = all(isinstance(value, float) and value.is_integer() and value >= 1 for value in sizes) and 1.0 in sizes
    return (
        f"The rows are pooled, though {label} splits them into {len(sizes)} groups ({listed}). Compare them with "
        f"--group-by {name}, or pick one with --where {name}=VALUE."
        + f" If it is a number of specimens, say --count-column {name}." * may_count
        + " If it marks run-outs, say --runout-value TEXT."
        * (len(sizes) == 2 and not has_outcomes and not is_a_condition)
    )
