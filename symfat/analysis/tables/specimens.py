"""S-N test results from a table."""

import re
from typing import Any

import numpy as np

from symfat.analysis.arguments import require_between
from symfat.analysis.specimens import Specimens
from symfat.analysis.tables.outcomes import marked_lives, outcome_column, runouts_in
from symfat.analysis.tables.reading import read_table
from symfat.analysis.tables.table import Table, words_of
from symfat.analysis.units import stress_unit
from symfat.errors import InputError

_CYCLES = re.compile(
    r"(k|m|kilo|mega)?cycles?|life(time)?|\w*(schwingspiel|lastspiel|lastwechsel|zyklen)\w*|lebensdauer|цикл\w*|долговечность|наработка|ресурс"
)
_STRESS = re.compile(r"stress(es)?|amplitude|sigma\w?|load|\w*spannung\w*|last|напряжени\w*|амплитуд\w*|нагрузк\w*")
_NOT_THE_AMPLITUDE = re.compile(r"ratio|mean|min\w*|mittel\w*|\w*verh(ä|ae)ltnis|средн\w*|коэф\w*|frequency|id|rate")
_SCALES = {
    1e3: r"thousand|tausend|tsd|тыс|kilo|\bk[ -]?cyc|[(\[]k[)\]]|(?<!\d)1[ ,.']?000(?![ ,.']?\d)",
    1e6: r"million|\bmio|млн|миллион|mega|\bm[ -]?cyc|[(\[]m[)\]]|1[ ,.']?000[ ,.']?000(?!\d)",
}


def _as_cycles(heading: str) -> int:
    words = words_of(heading)
    if any(map(_CYCLES.fullmatch, words)) and not any(map(_STRESS.fullmatch, words[:1])):
        return 2
    return int(
        (bool(words) and (words[0] in ("n", "nf", "logn", "lgn") or words[:2] in (["log", "n"], ["lg", "n"])))
        or bool(_CYCLES.search(heading.casefold()))
    )


def _as_stress(heading: str) -> int:
    words = words_of(heading)
    if any(map(_NOT_THE_AMPLITUDE.fullmatch, words)):
        return 0
    if any(map(_STRESS.fullmatch, words)):
        return 3
    return 2 if words and words[0] in ("s", "sa", "smax", "σ", "σa", "σmax", "δσ") else int(bool(stress_unit(heading)))


def _scale_of(table: Table, column: int) -> float:
    heading = table.heading(column).casefold().replace("_", " ")
    # "N x 10^-3" and "N, 10^3" both mean thousands.
    if power := re.search(r"(?:10\s*(?:\^|\*\*)|\b1e)\s*[+-]?(\d{1,2})(?!\d)", heading):
        return float(10 ** int(power[1]))
    named = [scale for scale, pattern in _SCALES.items() if re.search(pattern, heading)]
    if named:
        return max(named)
    if re.search(r"\d\d|hundred|billion|млрд|reversal|\b2\s?n", heading):
        raise InputError(
            f"{table.name}: cannot tell the scale of {table.label(column)}. Give the cycles per unit with "
            "--cycles-scale."
        )
    return 1.0


def _columns(table: Table, stress_column: str | int | None, cycles_column: str | int | None) -> tuple[int, int]:
    stress, cycles = (None if choice is None else table.chosen(choice) for choice in (stress_column, cycles_column))
    if not table.headings:
        if table.width > 3 and None in (stress, cycles):
            raise InputError(
                f"{table.name} has {table.width} columns and no header. Number them with --stress-column and "
                "--cycles-column."
            )
        stress, cycles = (0 if stress is None else stress), (1 if cycles is None else cycles)
    if cycles is None:
        cycles = table.find("the life", "--cycles-column", _as_cycles, [stress])
    if stress is None:
        stress = table.find("the stress", "--stress-column", _as_stress, [cycles])
    if stress is None or cycles is None or stress == cycles or cycles >= table.width:
        missing = "stress" if stress is None else "cycles"
        found = ", ".join(map(table.label, range(table.width)))
        raise InputError(
            f"{table.name}: no column of {missing} was found among {found}. Name it with --{missing}-column."
        )
    for column in (stress, cycles) if table.headings else ():
        if re.search(r"(?<![^\W\d_])(log|lg|ln)(10|n|s)?(?![^\W\d_])", table.headings[column].casefold()):
            raise InputError(f"{table.name}: {table.label(column)} holds logarithms. Convert them to plain values.")
    return stress, cycles


def read_specimens(
    source: Any,
    *,
    stress_column: str | int | None = None,
    cycles_column: str | int | None = None,
    runout_column: str | int | None = None,
    failed_column: str | int | None = None,
    cycles_scale: float | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> Specimens:
    """Read a file or a DataFrame. A column is named by its heading or by its number from 1."""
    if runout_column is not None and failed_column is not None:
        raise InputError("Give --runout-column or --failed-column, not both.")
    table = read_table(source, sheet=sheet, encoding=encoding, decimal=decimal, quickly=False)
    stress, cycles = _columns(table, stress_column, cycles_column)
    scale = _scale_of(table, cycles) if cycles_scale is None else require_between("--cycles-scale", cycles_scale)
    values = {stress: table.numbers(stress), cycles: table.numbers(cycles, whole=scale == 1, runout_marks=True) * scale}
    for column, numbers in values.items():
        if np.any(numbers <= 0):
            raise table.bad_cell(
                int(np.argmax(numbers <= 0)), column, "must be above 0. Correct it, or start the row with #."
            )
    named = failed_column if runout_column is None else runout_column
    if named is not None:
        outcome = None if named == "none" else table.chosen(named)
    else:
        outcome = outcome_column(table, [stress, cycles]) if table.headings else _unnamed_outcome(table, stress, cycles)
    if outcome in values:
        raise InputError(f"{table.name}: the run-outs need a column of their own.")
    yes_is_runout = failed_column is None if named is not None or not table.headings else None
    runout = marked_lives(
        table, cycles, None if outcome is None else runouts_in(table, outcome, yes_is_runout), outcome
    )
    marks = "run-outs from > marks" if runout.any() else "no run-outs are marked"
    sources = (
        f"stress from {table.label(stress)}",
        f"cycles from {table.label(cycles)}" + f" times {scale:,.10g}" * (scale != 1),
        marks if outcome is None else f"run-outs from {table.label(outcome)}",
    )
    table.notes.append("; ".join(sources))
    if unused := [table.label(c) for c in range(len(table.headings)) if c not in (stress, cycles, outcome)]:
        table.notes.append(f"not used, so all rows are pooled: {', '.join(unused)}")
    return Specimens(values[stress], values[cycles], runout, stress_unit(table.heading(stress)), tuple(table.notes))


def _unnamed_outcome(table: Table, stress: int, cycles: int) -> int | None:
    if table.width > 3:
        raise InputError(
            f"{table.name} has no header. Number its run-out column with --runout-column or --failed-column, or "
            "give none."
        )
    return next((column for column in range(table.width) if column not in (stress, cycles)), None)
