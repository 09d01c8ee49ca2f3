"""The commands on an engineer's own data."""

from pathlib import Path
from typing import Annotated, Any

import typer

from symfat.cli import reading
from symfat.cli.output import AsJson, print_json, say
from symfat.errors import InputError

app = typer.Typer()

Plot = Annotated[Path | None, typer.Option(help="Save a picture as .png, .svg or .pdf.")]
Psd = Annotated[Path | None, typer.Option(help="A table of frequency and power spectral density.")]
LoadRecord = Annotated[Path | None, typer.Option(help="A table of time and load.")]
Mean = Annotated[float | None, typer.Option(help="The mean of a load given by its spectrum. Default: 0.")]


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
    model: Annotated[
        str, typer.Option(help="straight, or fatigue-limit for a curve with a random limit.")
    ] = "straight",
    slope: Annotated[float | None, typer.Option(help="Fix the slope m of the straight line.")] = None,
    as_json: AsJson = False,
    plot: Plot = None,
    stress_column: reading.StressColumn = None,
    cycles_column: reading.CyclesColumn = None,
    runout_column: reading.RunoutColumn = None,
    failed_column: reading.FailedColumn = None,
    cycles_scale: reading.CyclesScale = None,
    sheet: reading.Sheet = None,
    encoding: reading.Encoding = None,
    decimal: reading.Decimal = None,
    runout_value: reading.RunoutValue = None,
    runout_at: reading.RunoutAt = None,
    count_column: reading.CountColumn = None,
    cycles_log: reading.CyclesLog = None,
    stress_log: reading.StressLog = None,
    fill_down: reading.FillDown = False,
    group_by: Annotated[list[str] | None, typer.Option(help="Fit and compare the groups in this column.")] = None,
    where: reading.Where = None,
    missing: reading.Missing = None,
    skip_rows: reading.SkipRows = None,
) -> None:
    """Fit S-N curves by maximum likelihood, with run-outs."""
    specimens = reading.specimens_from(file, locals())
    from symfat import analysis

    # A straight line is fitted long before the C target would have compiled.
    result = analysis.fit(
        specimens,
        law=law,
        base_cycles=base_cycles,
        probability=probability,
        at_stress=at_stress,
        at_cycles=at_cycles,
        confidence=confidence,
        target="numpy" if model == "straight" else "auto",
        model=model,
        slope=slope,
    )
    _present(result, as_json, plot)
    raise typer.Exit(0 if result.fits[0].converged else 1)


@app.command()
def assess(
    time: Annotated[float, typer.Option(help="Time in service.", parser=_seconds, metavar="SECONDS")],
    psd: Psd = None,
    record: LoadRecord = None,
    level: Annotated[float | None, typer.Option(help="The load that must not be passed.")] = None,
    toughness: Annotated[
        float | None, typer.Option(help="Fracture toughness, which with --crack sets the level.")
    ] = None,
    crack: Annotated[float | None, typer.Option(help="Crack size, in the length unit of the toughness.")] = None,
    geometry: Annotated[float | None, typer.Option(help="Y in K = Y sqrt(pi l) sigma. Default: 1.")] = None,
    mean: Mean = None,
    target_probability: Annotated[
        float | None, typer.Option(help="Give the allowable crack for this probability.")
    ] = None,
    simulate: Annotated[int, typer.Option(help="Also simulate this many Gaussian paths.")] = 0,
    seed: Annotated[int, typer.Option(help="Seed of the simulation.")] = 0,
    as_json: AsJson = False,
    plot: Plot = None,
    column: reading.Column = None,
    frequency_column: reading.FrequencyColumn = None,
    time_column: reading.TimeColumn = None,
    unit: reading.Unit = None,
    two_sided: reading.TwoSided = None,
    interpolation: reading.Interpolation = None,
    rate: reading.Rate = None,
    sheet: reading.Sheet = None,
    encoding: reading.Encoding = None,
    decimal: reading.Decimal = None,
    density: reading.Density = None,
    density_scale: reading.DensityScale = None,
    sort: reading.Sort = False,
    time_unit: reading.TimeUnit = None,
    resample: reading.Resample = False,
    where: reading.Where = None,
    missing: reading.Missing = None,
    skip_rows: reading.SkipRows = None,
) -> None:
    """The chance that a random load passes a level, after Bolotin, Poisson and Vanmarcke."""
    load = reading.load_from(locals())
    from symfat import analysis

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


def _of(panel: str, help: str, **more: Any) -> Any:
    return typer.Option(help=help, rich_help_panel=panel, **more)


@app.command()
def life(
    psd: Psd = None,
    record: LoadRecord = None,
    histogram: Annotated[Path | None, typer.Option(help="A table of stress ranges and their counts.")] = None,
    duration: Annotated[
        float | None,
        typer.Option(help="The time in which a histogram's cycles occur.", parser=_seconds, metavar="SECONDS"),
    ] = None,
    repeating: Annotated[
        bool, typer.Option("--repeating", help="The record repeats, so its half cycles close.")
    ] = False,
    mean: Mean = None,
    load_scale: Annotated[
        float | None, typer.Option(help="A factor that takes the load to the curve's stress.")
    ] = None,
    time: Annotated[
        float | None, typer.Option(help="Give the chance of failure in this time.", parser=_seconds, metavar="SECONDS")
    ] = None,
    probability: Annotated[float, typer.Option(help="The failure probability of the design life.")] = 0.01,
    confidence: Annotated[float, typer.Option(help="Of its lower bound.")] = 0.95,
    method: Annotated[
        str | None,
        typer.Option(
            help="For the answer: narrow-band, dirlik, tovo-benasciutti or rainflow. "
            "Default: dirlik, or for counted cycles rainflow."
        ),
    ] = None,
    equivalent_frequency: Annotated[float, typer.Option(help="Cycles a second of the damage-equivalent load.")] = 1.0,
    as_json: AsJson = False,
    plot: Plot = None,
    specimens: Annotated[Path | None, _of("The curve", "A table of fatigue tests, fitted as by symfat fit.")] = None,
    law: Annotated[str | None, _of("The curve", "The law to fit. Default: the best by AIC.")] = None,
    limit: Annotated[float | None, _of("The curve", "S in N = base (S / amplitude)^m.")] = None,
    slope: Annotated[float | None, _of("The curve", "m. With --specimens it fixes the slope.")] = None,
    base_cycles: Annotated[
        float | None, _of("The curve", "The life at the limit: 2e6 for a weld's class. Default: 1e7, with a warning.")
    ] = None,
    stress_kind: Annotated[
        str | None, _of("The curve", "amplitude, range or maximum: what the limit or the specimens' stress is.")
    ] = None,
    stress_ratio: Annotated[
        float | None, _of("The curve", "R, for a maximum stress. Default: from the specimens' R or minima.")
    ] = None,
    knee_cycles: Annotated[float | None, _of("The curve", "The life at which the second slope begins.")] = None,
    second_slope: Annotated[float | None, _of("The curve", "m below the knee.")] = None,
    ultimate: Annotated[float | None, _of("The curve", "Ultimate strength: correct for the mean, by Goodman.")] = None,
    paris: Annotated[
        tuple[float, float] | None, _of("A crack", "Growth a cycle is C (range of K)^n.", metavar="C n")
    ] = None,
    crack: Annotated[float | None, _of("A crack", "Its size now, in the length unit of the toughness.")] = None,
    toughness: Annotated[float | None, _of("A crack", "Fracture toughness.")] = None,
    geometry: Annotated[float | None, _of("A crack", "A constant Y in K = Y sqrt(pi l) sigma. Default: 1.")] = None,
    width: Annotated[float | None, _of("A crack", "The plate's full width, for Y by the secant formula.")] = None,
    geometry_table: Annotated[Path | None, _of("A crack", "A table of size and Y.")] = None,
    size_scale: Annotated[float | None, _of("A crack", "A factor on that table's sizes.")] = None,
    peak_stress: Annotated[
        float | None, _of("A crack", "It sets the critical size. Default: passed with --probability in a life.")
    ] = None,
    column: reading.Column = None,
    frequency_column: reading.FrequencyColumn = None,
    time_column: reading.TimeColumn = None,
    unit: reading.Unit = None,
    two_sided: reading.TwoSided = None,
    interpolation: reading.Interpolation = None,
    rate: reading.Rate = None,
    sheet: reading.Sheet = None,
    encoding: reading.Encoding = None,
    decimal: reading.Decimal = None,
    density: reading.Density = None,
    density_scale: reading.DensityScale = None,
    sort: reading.Sort = False,
    time_unit: reading.TimeUnit = None,
    resample: reading.Resample = False,
    where: reading.Where = None,
    missing: reading.Missing = None,
    skip_rows: reading.SkipRows = None,
    histogram_counts: reading.HistogramCounts = None,
    histogram_kind: reading.HistogramKind = None,
    specimen_sheet: reading.OfSpecimens = None,
    specimen_encoding: reading.OfSpecimens = None,
    specimen_decimal: reading.OfSpecimens = None,
    specimen_where: reading.ManyOfSpecimens = None,
    specimen_missing: reading.ManyOfSpecimens = None,
    specimen_skip_rows: reading.OfSpecimens = None,
    stress_column: reading.StressColumn = None,
    cycles_column: reading.CyclesColumn = None,
    runout_column: reading.RunoutColumn = None,
    failed_column: reading.FailedColumn = None,
    cycles_scale: reading.CyclesScale = None,
    runout_value: reading.RunoutValue = None,
    runout_at: reading.RunoutAt = None,
    count_column: reading.CountColumn = None,
    cycles_log: reading.CyclesLog = None,
    stress_log: reading.StressLog = None,
    fill_down: reading.FillDown = False,
) -> None:
    """How long a part lasts under a random load: by Miner's sum over an S-N curve, or as a crack grows."""
    flags = dict(locals())
    from symfat import analysis
    from symfat.analysis.lives.material import UNSTATED_BASE
    from symfat.analysis.tables.geometry import read_geometry

    if geometry_table is not None and geometry is not None:
        raise InputError("Give one of --geometry, --geometry-table and --width.")
    result = analysis.life(
        reading.load_from(flags),
        specimens=None if specimens is None else reading.specimens_beside_a_load(specimens, flags),
        limit=limit,
        slope=slope,
        base_cycles=UNSTATED_BASE if base_cycles is None else base_cycles,
        stress_kind=stress_kind,
        stress_ratio=stress_ratio,
        repeating=repeating,
        knee_cycles=knee_cycles,
        second_slope=second_slope,
        law=law,
        method=method,
        probability=probability,
        confidence=confidence,
        time=time,
        mean=mean,
        ultimate=ultimate,
        load_scale=load_scale,
        equivalent_frequency=equivalent_frequency,
        paris=paris,
        crack=crack,
        toughness=toughness,
        width=width,
        peak_stress=peak_stress,
        geometry=geometry if geometry_table is None else read_geometry(geometry_table, size_scale),
    )
    _present(result, as_json, plot)
