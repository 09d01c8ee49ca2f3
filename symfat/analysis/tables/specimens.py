"""S-N test results from a table."""

import itertools
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from symfat.analysis.arguments import Floats, require_between
from symfat.analysis.fitting.specimens import Specimens
from symfat.analysis.loads.sentinels import is_a_sentinel
from symfat.analysis.tables import lives, others
from symfat.analysis.tables.headings import heading_of
from symfat.analysis.tables.numbers import Cell
from symfat.analysis.tables.outcomes import join_runout_lives, marked_lives, outcome_column, runouts_in
from symfat.analysis.tables.reading import read_table
from symfat.analysis.tables.roles import CYCLES, STRESS, Match, column_for
from symfat.analysis.tables.selection import Rows, Texts, Where, as_texts
from symfat.analysis.tables.table import Table
from symfat.analysis.units import stress_unit
from symfat.errors import InputError

Choice = str | int | None


def _columns(table: Table, stress_column: Choice, cycles_column: Choice) -> tuple[int, int]:
    stress, cycles = (None if choice is None else table.chosen(choice) for choice in (stress_column, cycles_column))
    if not table.headings:
        if table.width > 3 and None in (stress, cycles):
            raise InputError(
                f"{table.name} has {table.width} columns and no header. Number them with --stress-column and "
                "--cycles-column."
            )
        stress, cycles = (0 if stress is None else stress), (1 if cycles is None else cycles)
    if cycles is None:
        # "Cyclic stress" and "Load (N)" are no lives, and "Load cycles" is no stress.
        headings = enumerate(map(heading_of, table.headings))
        loads = [c for c, h in headings if STRESS.match(h) and (CYCLES.match(h) < Match.PLAIN or stress_unit(h.text))]
        cycles = column_for(CYCLES, table, [stress, *(c for c in loads if not _ends_as_a_life(table, c))])
    if stress is None:
        stress = column_for(STRESS, table, [cycles, *(c for c in range(table.width) if _ends_as_a_life(table, c))])
        if stress is not None:
            lives.require_a_load(table, stress)
    if stress is None or cycles is None or stress == cycles or cycles >= table.width:
        missing = "stress" if stress is None else "cycles"
        found = ", ".join(map(table.label, range(table.width)))
        raise InputError(
            f"{table.name}: no column of {missing} was found among {found}. Name it with --{missing}-column."
        )
    return stress, cycles


def _ends_as_a_life(table: Table, column: int) -> bool:
    heading = heading_of(table.heading(column))
    return CYCLES.match(heading) > Match.SYMBOL and not stress_unit(heading.text)


def read_specimens(
    source: Any,
    *,
    stress_column: Choice = None,
    cycles_column: Choice = None,
    runout_column: Choice = None,
    failed_column: Choice = None,
    cycles_scale: float | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    runout_value: Texts = (),
    runout_at: float | None = None,
    count_column: Choice = None,
    cycles_log: str | None = None,
    stress_log: str | None = None,
    group_by: str | int | Sequence[str | int] = (),
    where: Where = (),
    missing: Texts = (),
    skip_rows: Rows = (),
    fill_down: bool = False,
) -> Specimens:
    """Read a file or a DataFrame. A column is named by its heading or by its number from 1."""
    if runout_column is not None and failed_column is not None:
        raise InputError("Give --runout-column or --failed-column, not both.")
    table = read_table(
        source, sheet=sheet, encoding=encoding, decimal=decimal, quickly=False, where=where, skip_rows=skip_rows
    )
    stress_at, cycles_at = _columns(table, stress_column, cycles_column)
    if fill_down:
        table.put(stress_at, list(itertools.accumulate(table.cells(stress_at), _or_the_one_above)))
    elif "" in (cells := table.cells(stress_at))[1:] and "" not in as_texts(missing):
        raise table.bad_cell(
            cells.index(""),
            stress_at,
            "has no stress. If it is that of the row above, say --fill-down; else leave the row out with --missing ''.",
        )
    joined = join_runout_lives(table, cycles_at)
    if any(str(cell).endswith("*") for cell in table.cells(cycles_at)):
        table.warnings.append("Lives with a * are taken as run-outs. If it marks faulty tests, use --skip-rows.")
    table.leave_out_missing([stress_at, cycles_at], as_texts(missing))
    scale = lives.cycles_per_unit(table, cycles_at) if cycles_scale is None else cycles_scale
    stress = _stresses(table, stress_at, stress_log)
    cycles = _cycles(table, cycles_at, require_between("--cycles-scale", scale), cycles_log)
    for column, values in ((stress_at, stress), (cycles_at, cycles / scale)) if not as_texts(missing) else ():
        for value in filter(is_a_sentinel, np.unique(values[values > 9000])):
            table.warnings.append(
                f"{table.label(column)} holds {value:.10g}, which looks like a code for a missing value or a "
                "run-out, and "
                f"is fitted as it stands. To leave those rows out, say --missing {value:.10g}."
            )
    grouping = [table.chosen(choice) for choice in as_texts(group_by)]
    used: list[int | None] = [stress_at, cycles_at, joined, *grouping]
    count_at = others.count_column(table, used) if count_column is None else _named(table, count_column)
    runout, outcome_at = _runouts(table, cycles_at, [*used, count_at], runout_column, failed_column, runout_value)
    if runout_at is not None:
        runout = runout | (cycles >= require_between("--runout-at", runout_at))
        table.notes.append(f"lives of {runout_at:,.10g} cycles or more are run-outs")
    if outcome_at in (stress_at, cycles_at) or count_at in (stress_at, cycles_at):
        raise InputError(f"{table.name}: the run-outs and the counts each need a column of their own.")
    unused = [column for column in range(table.width) if column not in (*used, count_at, outcome_at)]
    has_outcomes = outcome_at is not None or bool(runout.any()) or runout_column is not None
    was_chosen = cycles_column is not None
    for column in unused:
        if not has_outcomes:
            table.require_calculated(column)
            others.refuse_unread_runouts(table, column, cycles)
            table.warnings += filter(None, [others.doubt_about_blanks(table, column, cycles)])
        table.warnings += filter(None, [others.doubt_about(table, column, stress, has_outcomes)])
        table.warnings += filter(None, [others.doubt_about_more_lives(table, column, cycles / scale)] * was_chosen)
    kind = lives.kind_of_stress(table.heading(stress_at))
    marks = "run-outs from > marks or their lives" if runout.any() else "no run-outs are marked"
    sources = (
        f"stress from {table.label(stress_at)}" + f", which is the {kind}" * bool(kind),
        f"cycles from {table.label(cycles_at)}" + f" times {scale:,.10g}" * (scale != 1),
        marks if outcome_at is None else f"run-outs from {table.label(outcome_at)}",
        *([] if count_at is None else [f"numbers of specimens from {table.label(count_at)}"]),
    )
    table.notes.append("; ".join(sources))
    if unused:
        table.notes.append(f"not used, so all rows are pooled: {', '.join(map(table.label, unused))}")
    rows = np.repeat(np.arange(len(stress)), 1 if count_at is None else others.counts_in(table, count_at))
    return Specimens(
        stress[rows],
        cycles[rows],
        runout[rows],
        stress_unit(table.heading(stress_at)),
        tuple(table.notes),
        tuple(table.warnings),
        kind,
        _group_names(table, grouping)[rows] if grouping else None,
    )


def _named(table: Table, choice: str | int) -> int | None:
    return None if choice == "none" else table.chosen(choice)


def _stresses(table: Table, column: int, log: str | None) -> Floats:
    values = table.numbers(column)
    if base := lives.base_of_logarithm(table, column, log, "--stress-log"):
        return lives.from_logarithms(table, column, values, base, "--stress-log")
    if np.all(values < 0):
        table.notes.append("all stresses are compressive, and their sizes are fitted")
        return -values
    return _positive(table, column, values)


def _cycles(table: Table, column: int, scale: float, log: str | None) -> Floats:
    base = lives.base_of_logarithm(table, column, log, "--cycles-log")
    values = table.numbers(column, whole=scale <= 1 and not base, runout_marks=True)
    if base:
        return lives.from_logarithms(table, column, values, base, "--cycles-log") * scale
    return _positive(table, column, values) * scale


def _positive(table: Table, column: int, values: Floats) -> Floats:
    if np.any(values <= 0):
        index = int(np.argmax(values <= 0))
        raise table.bad_cell(
            index, column, f"must be above 0. Leave it out with --missing={values[index]:.10g} or --skip-rows."
        )
    return values


def _runouts(
    table: Table, cycles: int, taken: list[int | None], runout_column: Choice, failed_column: Choice, marks: Texts
) -> tuple[NDArray[np.bool_], int | None]:
    named = failed_column if runout_column is None else runout_column
    if named is not None:
        column = _named(table, named)
    elif as_texts(marks):
        column = table.holding(as_texts(marks)[0], "--runout-column")
    else:
        column = outcome_column(table, taken) if table.headings else _unnamed_outcome(table, taken)
    if column is None:
        return marked_lives(table, cycles, None, None), None
    table.require_calculated(column)
    if as_texts(marks):
        stated = table.equal_to(column, as_texts(marks), "--runout-value")
    else:
        stated = runouts_in(table, column, failed_column is None if named is not None or not table.headings else None)
    return marked_lives(table, cycles, stated, column), column


def _unnamed_outcome(table: Table, taken: list[int | None]) -> int | None:
    if table.width > 3:
        raise InputError(
            f"{table.name} has no header. Number its run-out column with --runout-column or --failed-column, or "
            "give none."
        )
    return next((column for column in range(table.width) if column not in taken), None)


def _group_names(table: Table, columns: list[int]) -> NDArray[np.str_]:
    def name(column: int, value: str | float) -> str:
        return (
            f"{table.heading(column) or table.label(column)} = {value if isinstance(value, str) else f'{value:.10g}'}"
        )

    named = [[name(column, value) for value in table.values(column)] for column in columns]
    return np.array([", ".join(parts) for parts in zip(*named, strict=True)])


def _or_the_one_above(above: Cell, cell: Cell) -> Cell:
    return cell or above
