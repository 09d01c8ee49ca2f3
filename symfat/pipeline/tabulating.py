"""Reference values for each row of a table, and the score of a column of values beside them."""

import csv
import io
import math
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import mpmath

from symfat.analysis.tables.numbers import Cell, is_number
from symfat.analysis.tables.reading import read_table
from symfat.analysis.tables.table import Table, without_unit
from symfat.errors import InputError
from symfat.formulas import Formula
from symfat.numeric.precision import in_turn
from symfat.pipeline.evaluating import formula_named
from symfat.pipeline.options import MOST_DIGITS, require_count
from symfat.reference.sampling import Domain
from symfat.reference.scoring import BAR, Trial, relative_error
from symfat.reference.values import reference_value

Value = str | float | bool | None


@dataclass(frozen=True)
class Tabulation:
    """The table's own cells, then ours. `worst` is the highest score and its row, if a column was scored."""

    headings: list[str]
    rows: list[list[Value]]
    worst: tuple[float, int] | None

    @property
    def ok(self) -> bool:
        return self.worst is None or self.worst[0] <= BAR

    def as_csv(self) -> str:
        text = io.StringIO()
        rows: list[list[Value]] = [list(self.headings), *self.rows]
        csv.writer(text, lineterminator="\n").writerows(map(_as_text, row) for row in rows)
        return text.getvalue()


def _as_text(value: Value) -> str:
    """A spreadsheet would run text that begins as a formula does."""
    if not isinstance(value, str):
        return "" if value is None else str(value)
    return f"'{value}" if value[:1] in tuple("=+-@\t") and not is_number(value) and value != "-inf" else value


@in_turn
def tabulate(
    kernel: str, source: Path, fixed: Mapping[str, float], column: str | None, digits: int, **reading: str | None
) -> Tabulation:
    """An argument is the column of its name, or is `fixed`, or has its default."""
    require_count("digits", digits, MOST_DIGITS)
    table = read_table(
        source, quickly=False, sheet=reading["sheet"], encoding=reading["encoding"], decimal=reading["decimal"]
    )
    formula = formula_named(kernel, None, [*fixed, *map(without_unit, table.headings)])[1]
    if formula.data is not None:
        raise InputError(f"{formula.name} takes data, so a row is no case of it. Leave out --table, and write x=1,2,3.")
    for name in (name for name, value in fixed.items() if isinstance(value, list)):
        raise InputError(f"{name} must be one number, with a point for its decimals.")
    if stray := set(fixed) - {argument.keyword for argument in formula.arguments}:
        raise InputError(
            f"{formula.name} has no argument {min(stray)}. It takes {', '.join(a.keyword for a in formula.arguments)}."
        )
    points = list(zip(*(_values(table, a.keyword, fixed, a.default) for a in formula.arguments), strict=True))
    theirs = None if column is None else _results(table, table.chosen(column))
    rows, scores = [], []
    for index, (row, values) in enumerate(zip(table.rows, points, strict=True)):
        ours = _row(formula, values, digits, None if theirs is None else theirs[index])
        rows.append([*row.cells, *[""] * table.width][: table.width] + ours)
        scores += [(ours[3], row.number)] if theirs is not None and isinstance(ours[3], float) else []
    added = ["reference", "certified", *(["relative_error", "score"] * (theirs is not None)), "remark"]
    return Tabulation([*table.headings, *added], rows, max(scores, key=lambda pair: pair[0], default=None))


def _values(table: Table, keyword: str, fixed: Mapping[str, float], default: float | None) -> list[float]:
    found = [c for c, heading in enumerate(table.headings) if keyword in (heading, without_unit(heading))]
    found = found or [
        c for c, h in enumerate(table.headings) if without_unit(h).casefold().replace(" ", "_") == keyword.casefold()
    ]
    if len(found) + (keyword in fixed) > 1:
        raise InputError(f"{keyword} is given twice, in {table.name} or beside it. Give it once.")
    if found:
        return _results(table, found[0])
    if (value := fixed.get(keyword, default)) is None:
        raise InputError(
            f"{table.name} has no column headed {keyword}. Head one so, or give {keyword}=VALUE for all rows."
        )
    return [float(value)] * len(table.rows)


def _results(table: Table, column: int) -> list[float]:
    """What is no number, such as #NUM! or NaN, is read as NaN. As a result, that is a wrong one."""
    cells = table.cells(column)
    texts = [str(cell) for cell in cells if not is_number(cell)]
    numbers = table.numbers(column, missing=texts) if len(texts) < len(cells) else [math.nan] * len(cells)
    return [_infinity(cell) or float(number) for cell, number in zip(cells, numbers, strict=True)]


def _infinity(cell: Cell) -> float:
    return float(cell) if str(cell).casefold().lstrip("+-") in ("inf", "infinity") else 0.0


def _row(formula: Formula, values: tuple[float, ...], digits: int, theirs: float | None) -> list[Value]:
    domain = Domain(formula)
    empty: list[Value] = [None] * (2 if theirs is None else 4)
    if any(map(math.isnan, values)):
        return [*empty, "an argument is not a number"]
    for rule in (rule for rule in formula.rules if domain.truth(rule, values) is False):
        return [*empty, f"outside the domain: the rule is {formula.describe(rule)}"]
    reference = reference_value(formula, values, digits + 5)
    if mpmath.isnan(reference.value):
        return [*empty, "no reference value was found"]
    with mpmath.workprec(reference.bits + 64):
        text = mpmath.nstr(reference.value, digits, strip_zeros=False).removeprefix("+")
    if theirs is None:
        return [text, reference.certified, ""]
    error = 0.0 if theirs == reference.value else relative_error(theirs, reference)
    score = Trial((), values, reference).score(theirs, formula, 0.0) if error else 0.0
    return [text, reference.certified, error, score, "" if score <= BAR else "fails"]
