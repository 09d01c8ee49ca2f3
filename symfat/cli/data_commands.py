"""The commands on an engineer's own data."""

from pathlib import Path
from typing import Annotated, Any

import typer

from symfat.cli.output import AsJson, print_json, say
from symfat.errors import InputError

app = typer.Typer()


def _reading(help: str, *names: str) -> Any:
    return typer.Option(*names, help=help, rich_help_panel="Reading the file")


Sheet = Annotated[str | None, _reading("The sheet of a workbook.")]
Encoding = Annotated[str | None, _reading("Such as cp1251. Default: detected.")]
Decimal = Annotated[str | None, _reading("The decimal mark, . or , where the file leaves it open.")]
Where = Annotated[list[str] | None, _reading("COLUMN=VALUE: keep only those rows. It may be repeated.")]
Missing = Annotated[list[str] | None, _reading("A number or text that stands for a missing value. It may be repeated.")]
SkipRows = Annotated[str | None, _reading("Rows to leave out, as an editor numbers them: 4,7-9.")]
Plot = Annotated[Path | None, typer.Option(help="Save a picture as .png, .svg or .pdf.")]


def _seconds(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise typer.BadParameter(f"{text!r} is not a number. Give seconds with no unit: 3600 for an hour.") from None


def _present(result: Any, as_json: bool, plot: Path | None) -> None:
    if plot is not None:
        result.plot(plot)
    if as_json:
        print_json(result.as_dict())
    else:
        say(str(result) + ("" if plot is None else f"\n\nPlot: {plot}"))


@app.command()
def fit(
    file: Annotated[
        Path, typer.Argument(help="A table of stress, cycles and run-outs: CSV, TSV, text columns or a workbook.")
    ],
    law: Annotated[
        str | None, typer.Option(help="normal, lognormal, weibull or loglogistic. Default: all, ranked.")
    ] = None,
    base_cycles: Annotated[float, typer.Option(help="The life at which the endurance limit is given.")] = 1e7,
    probability: Annotated[float, typer.Option(help="The failure probability of the quantiles.")] = 0.01,
    at_stress: Annotated[float | None, typer.Option(help="Give the life at this stress.")] = None,
    at_cycles: Annotated[float | None, typer.Option(help="Give the stress for this life. Default: the base.")] = None,
    confidence: Annotated[float, typer.Option(help="Of the intervals and the lower bounds.")] = 0.95,
    as_json: AsJson = False,
    plot: Plot = None,
    stress_column: Annotated[str | None, _reading("Its heading, or its number from 1.")] = None,
    cycles_column: Annotated[str | None, _reading("Its heading, or its number from 1.")] = None,
    runout_column: Annotated[str | None, _reading("The column in which 1 marks a run-out, or none.")] = None,
    failed_column: Annotated[str | None, _reading("The column in which 1 marks a failure.")] = None,
    cycles_scale: Annotated[
        float | None, _reading("Cycles per unit of their column. Default: from its heading.")
    ] = None,
    sheet: Sheet = None,
    encoding: Encoding = None,
    decimal: Decimal = None,
    runout_value: Annotated[list[str] | None, _reading("Text that marks a run-out. It may be repeated.")] = None,
    runout_at: Annotated[float | None, _reading("Lives of this many cycles or more are run-outs.")] = None,
    count_column: Annotated[str | None, _reading("The number of specimens that a row stands for, or none.")] = None,
    cycles_log: Annotated[str | None, _reading("10, e or none: the base, if lives are logarithms.")] = None,
    stress_log: Annotated[str | None, _reading("The same for stresses.")] = None,
    fill_down: Annotated[bool, _reading("An empty stress is that of the row above.", "--fill-down")] = False,
    group_by: Annotated[list[str] | None, typer.Option(help="Fit and compare the groups in this column.")] = None,
    where: Where = None,
    missing: Missing = None,
    skip_rows: SkipRows = None,
) -> None:
    """Fit S-N curves by maximum likelihood, with run-outs."""
    from symfat import analysis

    specimens = analysis.read_specimens(
        file,
        stress_column=stress_column,
        cycles_column=cycles_column,
        runout_column=runout_column,
        failed_column=failed_column,
        cycles_scale=cycles_scale,
        sheet=sheet,
        encoding=encoding,
        decimal=decimal,
        runout_value=runout_value or (),
        runout_at=runout_at,
        count_column=count_column,
        cycles_log=cycles_log,
        stress_log=stress_log,
        fill_down=fill_down,
        group_by=group_by or (),
        where=where or (),
        missing=missing or (),
        skip_rows=skip_rows or (),
    )
    # One fit is over long before the C target would have compiled.
    result = analysis.fit(
        specimens,
        law=law,
        base_cycles=base_cycles,
        probability=probability,
        at_stress=at_stress,
        at_cycles=at_cycles,
        confidence=confidence,
        target="numpy",
    )
    _present(result, as_json, plot)
    raise typer.Exit(0 if result.fits[0].converged else 1)


@app.command()
def assess(
    time: Annotated[float, typer.Option(help="Time in service.", parser=_seconds, metavar="SECONDS")],
    psd: Annotated[Path | None, typer.Option(help="A table of frequency and power spectral density.")] = None,
    record: Annotated[Path | None, typer.Option(help="A table of time and load.")] = None,
    level: Annotated[float | None, typer.Option(help="The load that must not be passed.")] = None,
    toughness: Annotated[
        float | None, typer.Option(help="Fracture toughness, which with --crack sets the level.")
    ] = None,
    crack: Annotated[float | None, typer.Option(help="Crack size, in the length unit of the toughness.")] = None,
    geometry: Annotated[float | None, typer.Option(help="Y in K = Y sqrt(pi l) sigma. Default: 1.")] = None,
    mean: Annotated[float | None, typer.Option(help="The mean of a load given by its spectrum. Default: 0.")] = None,
    target_probability: Annotated[
        float | None, typer.Option(help="Give the allowable crack for this probability.")
    ] = None,
    simulate: Annotated[int, typer.Option(help="Also simulate this many Gaussian paths.")] = 0,
    seed: Annotated[int, typer.Option(help="Seed of the simulation.")] = 0,
    as_json: AsJson = False,
    plot: Plot = None,
    column: Annotated[str | None, _reading("The channel: its heading, or its number from 1.")] = None,
    frequency_column: Annotated[str | None, _reading("Its heading, or its number from 1.")] = None,
    time_column: Annotated[str | None, _reading("Its heading, or its number from 1.")] = None,
    unit: Annotated[
        str | None, _reading("Of frequency, such as Hz, rpm or rad/s. Default: from the header, else Hz.")
    ] = None,
    two_sided: Annotated[
        bool | None, _reading("Default: from the header, else one-sided.", "--two-sided/--one-sided")
    ] = None,
    interpolation: Annotated[
        str | None, _reading("linear (the default) or loglog, between a spectrum's points.")
    ] = None,
    rate: Annotated[float | None, _reading("Samples per second, in place of a column of time.")] = None,
    sheet: Sheet = None,
    encoding: Encoding = None,
    decimal: Decimal = None,
    density: Annotated[
        str | None, _reading("power, root, db, log10, amplitude, rms or mean-square. Default: from the header.")
    ] = None,
    density_scale: Annotated[float | None, _reading("A factor on the values of the density.")] = None,
    sort: Annotated[bool, _reading("Put a spectrum's rows in order of frequency.", "--sort")] = False,
    time_unit: Annotated[str | None, _reading("Such as ms or h. Default: from the header, else s.")] = None,
    resample: Annotated[bool, _reading("Interpolate a record whose times are uneven.", "--resample")] = False,
    where: Where = None,
    missing: Missing = None,
    skip_rows: SkipRows = None,
) -> None:
    """The chance that a random load passes a level, after Bolotin, Poisson and Vanmarcke."""
    from symfat import analysis

    if (psd is None) == (record is None):
        raise InputError("Give one of --psd FILE and --record FILE.")
    of_spectrum = {
        "frequency_column": frequency_column,
        "unit": unit,
        "two_sided": two_sided,
        "interpolation": interpolation,
        "density": density,
        "density_scale": density_scale,
        "sort": sort or None,
    }
    of_record = {"time_column": time_column, "rate": rate, "time_unit": time_unit, "resample": resample or None}
    own, foreign = (of_spectrum, of_record) if record is None else (of_record, of_spectrum)
    for name in (name for name, value in foreign.items() if value is not None):
        raise InputError(
            f"--{name.replace('_', '-')} does not apply to {'--psd' if record is None else '--record'}. Leave it out."
        )
    options: dict[str, Any] = {"column": column, "sheet": sheet, "encoding": encoding, "decimal": decimal}
    options |= {"where": where or (), "missing": missing or (), "skip_rows": skip_rows or ()}
    options |= {name: value for name, value in own.items() if value is not None}
    load = analysis.read_spectrum(psd, **options) if record is None else analysis.read_record(record, **options)
    result = analysis.assess(
        load,
        time,
        level=level,
        toughness=toughness,
        crack=crack,
        geometry=geometry,
        mean=mean,
        target_probability=target_probability,
        simulate=simulate,
        seed=seed,
    )
    _present(result, as_json, plot)
