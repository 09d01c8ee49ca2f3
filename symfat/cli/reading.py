"""The flags that say how a table is read, and reading by them."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any

import typer

from symfat.errors import InputError
from symfat.text import listed

_OF_ANY_TABLE = ("sheet", "encoding", "decimal", "where", "missing", "skip_rows")
_OF_SPECIMENS = (
    "stress_column", "cycles_column", "runout_column", "failed_column", "cycles_scale", "runout_value", "runout_at",
    "count_column", "cycles_log", "stress_log", "fill_down", "group_by",
)  # fmt: skip
_OF_A_SPECTRUM = ("frequency_column", "unit", "two_sided", "interpolation", "density", "density_scale", "sort")
_OF_A_RECORD = ("time_column", "rate", "time_unit", "resample")
_OF_LOADS = {
    "psd": _OF_A_SPECTRUM,
    "record": _OF_A_RECORD,
    "histogram": ("duration", "histogram_counts", "histogram_kind"),
}


def _reading(help: str, *names: str) -> Any:
    return typer.Option(*names, help=help, rich_help_panel="Reading the file")


Sheet = Annotated[str | None, _reading("The sheet of a workbook.")]
Encoding = Annotated[str | None, _reading("Such as cp1251. Default: detected.")]
Decimal = Annotated[str | None, _reading("The decimal mark, . or , where the file leaves it open.")]
Where = Annotated[list[str] | None, _reading("COLUMN=VALUE: keep only those rows. It may be repeated.")]
Missing = Annotated[list[str] | None, _reading("A number or text that stands for a missing value. It may be repeated.")]
SkipRows = Annotated[str | None, _reading("Rows to leave out, as an editor numbers them: 4,7-9.")]
StressColumn = Annotated[str | None, _reading("Its heading, or its number from 1.")]
CyclesColumn = Annotated[str | None, _reading("Its heading, or its number from 1.")]
RunoutColumn = Annotated[str | None, _reading("The column in which 1 marks a run-out, or none.")]
FailedColumn = Annotated[str | None, _reading("The column in which 1 marks a failure.")]
CyclesScale = Annotated[float | None, _reading("Cycles per unit of their column. Default: from its heading.")]
RunoutValue = Annotated[list[str] | None, _reading("Text that marks a run-out. It may be repeated.")]
RunoutAt = Annotated[float | None, _reading("Lives of this many cycles or more are run-outs.")]
CountColumn = Annotated[str | None, _reading("The number of specimens that a row stands for, or none.")]
CyclesLog = Annotated[str | None, _reading("10, e or none: the base, if lives are logarithms.")]
StressLog = Annotated[str | None, _reading("The same for stresses.")]
FillDown = Annotated[bool, _reading("An empty stress is that of the row above.", "--fill-down")]
Column = Annotated[str | None, _reading("The channel: its heading, or its number from 1.")]
FrequencyColumn = Annotated[str | None, _reading("Its heading, or its number from 1.")]
TimeColumn = Annotated[str | None, _reading("Its heading, or its number from 1.")]
Unit = Annotated[str | None, _reading("Of frequency, such as Hz, rpm or rad/s. Default: from the header, else Hz.")]
TwoSided = Annotated[bool | None, _reading("Default: from the header, else one-sided.", "--two-sided/--one-sided")]
Interpolation = Annotated[str | None, _reading("linear (the default) or loglog, between a spectrum's points.")]
Rate = Annotated[float | None, _reading("Samples per second, in place of a column of time.")]
Density = Annotated[
    str | None, _reading("power, root, db, log10, amplitude, rms or mean-square. Default: from the header.")
]
DensityScale = Annotated[float | None, _reading("A factor on the values of the density.")]
Sort = Annotated[bool, _reading("Put a spectrum's rows in order of frequency.", "--sort")]
TimeUnit = Annotated[str | None, _reading("Such as ms or h. Default: from the header, else s.")]
Resample = Annotated[bool, _reading("Interpolate a record whose times are uneven.", "--resample")]
HistogramCounts = Annotated[str | None, _reading("The column of a histogram's counts. --column names its ranges.")]
HistogramKind = Annotated[str | None, _reading("range or amplitude: a histogram's stresses. Default: from the header.")]
OfSpecimens = Annotated[str | None, _reading("The same for the file of specimens.")]
ManyOfSpecimens = Annotated[list[str] | None, _reading("The same for the file of specimens.")]


def _given(flags: Mapping[str, Any], names: tuple[str, ...], prefix: str = "") -> dict[str, Any]:
    values = {name: flags.get(prefix + name) for name in names}
    return {name: v for name, v in values.items() if v is not None and (v is not False or name == "two_sided")}


def specimens_from(file: Path, flags: Mapping[str, Any]) -> Any:
    from symfat import analysis

    return analysis.read_specimens(file, **_given(flags, (*_OF_SPECIMENS, *_OF_ANY_TABLE)))


def specimens_beside_a_load(file: Path, flags: Mapping[str, Any]) -> Any:
    """The flags of any table are the load's, so the specimens have theirs under other names, also in each remedy."""
    from dataclasses import replace

    def renamed(text: str) -> str:
        text = re.sub(r"--group-by\b", "symfat fit --group-by", text)
        return re.sub(rf"--(?=({'|'.join(_OF_ANY_TABLE).replace('_', '-')})\b)", "--specimen-", text)

    try:
        found = specimens_from(file, _given(flags, _OF_SPECIMENS) | _given(flags, _OF_ANY_TABLE, "specimen_"))
    except InputError as error:
        raise InputError(renamed(str(error))) from None
    # A warning's type says how grave it is.
    return replace(found, warnings=tuple(type(warning)(renamed(warning)) for warning in found.warnings))


def load_from(flags: Mapping[str, Any]) -> Any:
    """Read the one load that a command's flags name."""
    from symfat import analysis

    offered = [kind for kind in _OF_LOADS if kind in flags]
    if len(given := [kind for kind in offered if flags[kind] is not None]) != 1:
        raise InputError(f"Give one of {listed(f'--{kind} FILE' for kind in offered)}.")
    (kind,) = given
    for other in sorted(_OF_LOADS.keys() - {kind}):
        for name in _given(flags, _OF_LOADS[other]):
            raise InputError(f"--{name.replace('_', '-')} does not apply to --{kind}. Leave it out.")
    read: Any = {"psd": analysis.read_spectrum, "record": analysis.read_record, "histogram": analysis.read_histogram}
    return read[kind](flags[kind], **_given(flags, ("column", *_OF_LOADS[kind], *_OF_ANY_TABLE)))
