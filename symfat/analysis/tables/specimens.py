"""S-N test results from a table."""

import itertools
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from symfat.analysis.arguments import Floats, require_between
from symfat.analysis.fitting.sense import columns_seem_swapped, runouts_are_short
from symfat.analysis.fitting.specimens import Ratios, Specimens
from symfat.analysis.loads.sentinels import is_a_sentinel
from symfat.analysis.tables import lives, others
from symfat.analysis.tables.headings import heading_of
from symfat.analysis.tables.kinds import DOUBLED, kind_of_stress, stress_ratios
from symfat.analysis.tables.load_units import heading_with_unit, unit_in
from symfat.analysis.tables.numbers import Cell
from symfat.analysis.tables.outcomes import (
    is_in_words,
    join_runout_lives,
    marked_lives,
    outcome_column,
    runouts_in,
    warn_of_guessed_letters,
)
from symfat.analysis.tables.reading import read_table
from symfat.analysis.tables.roles import CYCLES, STRESS, Match, column_for
from symfat.analysis.tables.scales import warn_of_another_scale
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
        stress = column_for(
            STRESS, table, [cycles, *(c for c in range(table.width) if _ends_as_a_life(table, c))], DOUBLED
        )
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
    """Read the results of fatigue tests, one specimen to a row.

    Parameters
    ----------
    source
        A path, a DataFrame or a mapping of columns.
    stress_column, cycles_column
        Each column is named by its heading or by its number from 1. By default it is found by its heading.
    runout_column, failed_column
        The column in which 1 marks a run-out, or that in which it marks a failure. `runout_column` may be "none".
    cycles_scale
        Cycles per unit of their column. It overrides the heading.
    sheet, encoding, decimal
        The sheet of a workbook, the encoding of a text, and the decimal mark. By default they are detected.
    runout_value
        The texts that mark a run-out.
    runout_at
        Lives of this many cycles or more are run-outs.
    count_column
        The column with the number of specimens that a row stands for, or "none".
    cycles_log, stress_log
        "10", "e" or "none": the base, if the column holds logarithms.
    group_by
        The columns whose values name the groups that `fit` compares.
    where
        Keep the rows that match, as "COLUMN=VALUE" or a mapping.
    missing
        Numbers or texts whose rows are left out, as those with n/a are.
    skip_rows
        Rows to leave out, as an editor numbers them: "4,7-9".
    fill_down
        An empty stress is that of the row above.

    Returns
    -------
    Specimens
        For `fit` or `life`, with `notes` on how they were read, and `warnings`.

    Raises
    ------
    InputError
        If the table cannot be read in one way only. The message names the option that settles it.
    """
    if runout_column is not None and failed_column is not None:
        raise InputError("Give --runout-column or --failed-column, not both.")
    table = read_table(
        source, sheet=sheet, encoding=encoding, decimal=decimal, quickly=False, where=where, skip_rows=skip_rows
    )
    stress_at, cycles_at = _columns(table, stress_column, cycles_column)
    joined = _complete_rows(table, stress_at, cycles_at, fill_down, as_texts(missing))
    scale = lives.cycles_per_unit(table, cycles_at) if cycles_scale is None else cycles_scale
    if cycles_scale is None:
        warn_of_another_scale(table, cycles_at, scale, "give the cycles for a 1 with --cycles-scale")
    stress = _stresses(table, stress_at, stress_log)
    cycles = _cycles(table, cycles_at, require_between("--cycles-scale", scale), cycles_log)
    if stress_column is None and cycles_column is None:
        _refuse_swapped_columns(table, stress_at, cycles_at, stress, cycles)
    if not as_texts(missing):
        _warn_of_codes(table, {stress_at: stress, cycles_at: cycles / scale})
    grouping = [table.chosen(choice) for choice in as_texts(group_by)]
    used: list[int | None] = [stress_at, cycles_at, joined, *grouping]
    count_at = others.count_column(table, used) if count_column is None else _named(table, count_column)
    runout, outcome_at = _runouts(table, cycles_at, [*used, count_at], runout_column, failed_column, runout_value)
    if outcome_at is not None and runout_column is None and failed_column is None and not as_texts(runout_value):
        _refuse_reversed_marks(table, outcome_at, cycles, runout)
        warn_of_guessed_letters(table, outcome_at, cycles >= cycles[~runout].max(initial=0))
    if runout_at is not None:
        runout = runout | (cycles >= require_between("--runout-at", runout_at))
        table.notes.append(f"lives of {runout_at:,.10g} cycles or more are run-outs")
    if outcome_at in (stress_at, cycles_at) or count_at in (stress_at, cycles_at):
        raise InputError(f"{table.name}: the run-outs and the counts each need a column of their own.")
    unused = [column for column in range(table.width) if column not in (*used, count_at, outcome_at)]
    has_outcomes = outcome_at is not None or bool(runout.any()) or runout_column is not None
    table.warnings += others.doubts_about_other_columns(
        table, unused, stress, cycles / scale, has_outcomes, may_be_lives=cycles_column is not None
    )
    heading = heading_with_unit(table, stress_at)
    kind = kind_of_stress(heading)
    table.notes.append(_sources(table, stress_at, cycles_at, outcome_at, count_at, scale, bool(runout.any())))
    if unused:
        table.notes.append(f"not fitted, so all rows are pooled: {', '.join(map(table.label, unused))}")
    rows = np.repeat(np.arange(len(stress)), 1 if count_at is None else others.counts_in(table, count_at))
    ratios = stress_ratios(table, stress_at, [*unused, *grouping])
    return Specimens(
        stress[rows],
        cycles[rows],
        runout[rows],
        unit_in(heading),
        tuple(table.notes),
        tuple(table.warnings),
        kind,
        _group_names(table, grouping)[rows] if grouping else None,
        heading,
        tuple(Ratios(found.values[rows], found.source) for found in ratios),
        tuple(table.titles),
    )


def _sources(
    table: Table,
    stress_at: int,
    cycles_at: int,
    outcome_at: int | None,
    count_at: int | None,
    scale: float,
    has_runouts: bool,
) -> str:
    """A note on which column gave what."""
    kind = kind_of_stress(table.heading(stress_at))
    marks = "run-outs from > marks or their lives" if has_runouts else "no run-outs are marked"
    sources = (
        f"stress from {table.label(stress_at)}" + (f", which reads as the {kind}" if kind else ""),
        f"cycles from {table.label(cycles_at)}" + (f" times {scale:,.10g}" if scale != 1 else ""),
        marks if outcome_at is None else f"run-outs from {table.label(outcome_at)}",
        *([] if count_at is None else [f"numbers of specimens from {table.label(count_at)}"]),
    )
    return "; ".join(sources)


def _complete_rows(table: Table, stress: int, cycles: int, fill_down: bool, missing: list[str]) -> int | None:
    """Give each row its stress and its life, or leave it out. Returns any column of run-outs' lives."""
    if fill_down:
        table.put(stress, list(itertools.accumulate(table.cells(stress), _or_the_one_above)))
    elif "" in (cells := table.cells(stress))[1:] and "" not in missing:
        raise table.bad_cell(
            cells.index(""),
            stress,
            "has no stress. If it is that of the row above, say --fill-down; else leave the row out with --missing ''.",
        )
    joined = join_runout_lives(table, cycles)
    if any(str(cell).endswith("*") for cell in table.cells(cycles)):
        table.warnings.append("Lives with a * are taken as run-outs. If it marks faulty tests, use --skip-rows.")
    table.leave_out_missing([stress, cycles], missing)
    return joined


def _warn_of_codes(table: Table, columns: dict[int, Floats]) -> None:
    for column, values in columns.items():
        for value in filter(is_a_sentinel, np.unique(values[values > 9000])):
            table.warnings.append(
                f"{table.label(column)} holds {value:.10g}, which looks like a code for a missing value or a run-out, "
                f"and is fitted as it stands. To leave those rows out, say --missing {value:.10g}."
            )


def _refuse_swapped_columns(table: Table, stress_at: int, cycles_at: int, stress: Floats, cycles: Floats) -> None:
    if columns_seem_swapped(stress, cycles):
        raise InputError(
            f"{table.name}: the stresses in {table.label(stress_at)} spread wider than the lives in "
            f"{table.label(cycles_at)}, which gives a slope below 1, so the columns seem to be swapped. If they are, "
            f"say --stress-column {cycles_at + 1} --cycles-column {stress_at + 1}; if not, --stress-column "
            f"{stress_at + 1}."
        )


def _refuse_reversed_marks(table: Table, column: int, cycles: Floats, runout: NDArray[np.bool_]) -> None:
    """A few tests may be stopped early. Most are not, and failures do not end at one and the same count."""
    if is_in_words(table, column) or not runouts_are_short(cycles, runout):
        return
    if 2 * runout.sum() >= len(runout) or np.sum(cycles[~runout] * 1.01 >= cycles.max()) > 1:
        raise InputError(
            f"{table.name}: by {table.label(column)} the run-outs are the shortest lives, so its marks seem to be "
            f"reversed. Say --failed-column {column + 1} if 1 marks a failure, or --runout-column {column + 1} if it "
            "marks a run-out."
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
