"""The commands on derivations."""

import dataclasses
import keyword
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from importlib import resources
from pathlib import Path
from typing import Annotated, Any

import typer

import symfat
from symfat.builtin import NAMES
from symfat.cli.output import AsJson, aside, print_json, print_table, progress_bar, say
from symfat.cli.reading import Decimal, Encoding, Sheet
from symfat.cli.watching import watch
from symfat.errors import InputError
from symfat.parallel import as_a_command
from symfat.text import listed

app = typer.Typer()

Sources = Annotated[
    list[str] | None,
    typer.Argument(
        metavar="[NAME]...",
        help="Built-in names, or derivation files, which are Python and are run. verify and report also read a "
        "manuscript, .tex or .md. Default: every built-in derivation.",
    ),
]
Target = Annotated[str | None, typer.Option(help="numpy or c. Default: both.")]
TimeLimit = Annotated[float, typer.Option(help="Seconds of processor time allowed for each step.")]
Strict = Annotated[bool, typer.Option("--strict", help="Fail a derivation that has any proviso.")]
Fresh = Annotated[bool, typer.Option("--fresh", help="Reuse no stored result.")]
Watch = Annotated[bool, typer.Option("--watch", help="Run again each time that a file is saved, until Ctrl-C.")]
_OUT = Path("symfat-out")


@contextmanager
def _long_job(fresh: bool, names_stages: bool = False) -> Iterator[Callable[[str, int, int], None]]:
    """Show the progress of a stage, and afterwards how much it took from the store."""
    from symfat import store
    from symfat.pipeline.courier import ByName

    with as_a_command(ByName()), store.session(fresh) as session, progress_bar(names_stages) as progress:
        yield progress
    counts = [f"{sum(each.values())} of {len(each)} {kind}s" for kind, each in session.reused.items()]
    if counts:
        aside(f"Reused {listed(counts)} from earlier runs.")


def _exit_unless(ok: bool) -> None:
    raise typer.Exit(0 if ok else 1)


@app.command()
def run(
    sources: Sources = None,
    out: Annotated[Path, typer.Option(help="Folder for the code and the report.")] = _OUT,
    time_limit: TimeLimit = 30,
    target: Target = None,
    strict: Strict = False,
    fresh: Fresh = False,
    is_watching: Watch = False,
) -> None:
    """The main job: verify, generate code, check it and write the report."""
    if is_watching:
        watch(sources or ())
    from symfat.cli import result_views

    with _long_job(fresh, names_stages=True) as progress:
        result = symfat.run(
            *sources or (), out=out, time_limit=time_limit, progress=progress, target=target, strict=strict
        )
    result_views.summary(result.verifications, result.checks)
    say(f"\nReport: {result.report}")
    if result.code:
        say(f"Code:   {out}")
    for note in result.notes:
        say(note)
    say("All holds." if result.ok else "Something failed.", bold=True, colour="green" if result.ok else "red")
    _exit_unless(result.ok)


@app.command("list")
def list_(sources: Sources = None) -> None:
    """List the derivations."""
    papers = [symfat.derivation(source) for source in sources or NAMES]
    rows = [(paper.name, len(paper.steps), len(paper.errata), paper.title) for paper in papers]
    print_table(("derivation", "steps", "errata", "title"), rows, left=(0, 3))


@app.command()
def show(
    source: Annotated[str, typer.Argument(metavar="NAME", help="A built-in name or a derivation file.")],
    label: Annotated[
        str | None, typer.Argument(metavar="[LABEL]", help="One step, such as 3.4, or one kernel.")
    ] = None,
) -> None:
    """Typeset the steps with their verdicts, and list the kernels with the rewrites applied to them."""
    from symfat.cli import derivation_views

    if label is None and (parts := re.fullmatch(r"(.+\.py|\w+)\.(?!py$)(\w+)", source)) and not Path(source).exists():
        source, label = parts[1], parts[2]
    derivation_views.show(symfat.derivation(source), label)


@app.command()
def verify(
    sources: Sources = None,
    as_json: AsJson = False,
    time_limit: TimeLimit = 30,
    strict: Strict = False,
    only: Annotated[
        list[str] | None,
        typer.Option(metavar="LABEL", help="Judge only this step and what it rests on. It may be repeated."),
    ] = None,
    fresh: Fresh = False,
    is_watching: Watch = False,
) -> None:
    """Give every step a verdict, and refute the errata."""
    if is_watching:
        watch(sources or ())
    from symfat.cli import result_views

    with _long_job(fresh) as progress:
        results = symfat.verify(
            *sources or (), time_limit=time_limit, progress=progress, strict=strict, only=only or ()
        )
    if as_json:
        print_json({"derivations": [result.as_dict() for result in results]})
    else:
        result_views.details(results)
        result_views.summary(results)
    _exit_unless(all(result.ok for result in results))


@app.command()
def generate(
    sources: Sources = None,
    out: Annotated[Path | None, typer.Option(help="Folder for the code. Default: symfat-out.")] = None,
    target: Annotated[str | None, typer.Option(help="numpy, c or fortran. Default: numpy and c.")] = None,
    check: Annotated[
        bool,
        typer.Option(
            "--check",
            help="Write nothing; fail on any difference. With no symfat-out, compare the installed code.",
        ),
    ] = False,
    time_limit: TimeLimit = 30,
    fresh: Fresh = False,
) -> None:
    """Verify, then write the NumPy and C code."""
    if out is None:
        installed = check and not _OUT.exists() and all(source in NAMES for source in sources or ())
        out = Path(str(resources.files("symfat.generated"))) if installed else _OUT
    with _long_job(fresh) as progress:
        paths = symfat.generate(
            *sources or (), out=out, target=target, check=check, time_limit=time_limit, progress=progress
        )
    for path in paths:
        say(f"{'differs' if check else 'wrote'} {path}")
    if check:
        say("Run the same command without --check to regenerate." if paths else f"{out} is up to date.")
    elif not paths:
        say("There is no kernel to generate. Ask for one with paper.kernel(...).")
    _exit_unless(not (check and paths))


@app.command()
def check(
    sources: Sources = None,
    points: Annotated[
        int, typer.Option(help="Points sampled for each kernel, up to 1,000,000. The hunt adds a quarter.")
    ] = 200,
    seed: Annotated[int, typer.Option(help="Seed of the sample.")] = 0,
    target: Target = None,
    naive: Annotated[bool, typer.Option("--naive", help="Score plain sympy.lambdify beside it.")] = False,
    code: Annotated[Path | None, typer.Option(help="Check the code in this folder, as generated earlier.")] = None,
    as_json: AsJson = False,
    fresh: Fresh = False,
) -> None:
    """Score the generated code against certified high-precision values."""
    from symfat.cli import result_views

    with _long_job(fresh) as progress:
        results = symfat.check(
            *sources or (), points=points, seed=seed, target=target, naive=naive, code=code, progress=progress
        )
    if as_json:
        print_json({"derivations": [result.as_dict() for result in results]})
    else:
        result_views.scores(results)
    _exit_unless(all(result.ok for result in results))


@app.command("eval")
def eval_(
    kernel: Annotated[str, typer.Argument(metavar="NAME.KERNEL", help="Such as first_passage.sf, or mine.py.cdf.")],
    assignments: Annotated[list[str] | None, typer.Argument(metavar="name=value...", help="The arguments.")] = None,
    digits: Annotated[int, typer.Option(help="Digits of the reference, up to 10,000.")] = 30,
    target: Annotated[str, typer.Option(help="numpy or c.")] = "numpy",
    as_json: AsJson = False,
    table: Annotated[
        Path | None,
        typer.Option(help="A table with a column for each argument. Its rows are written back with references."),
    ] = None,
    column: Annotated[str | None, typer.Option(help="The table's column of your own values, to be scored.")] = None,
    out: Annotated[Path | None, typer.Option(help="A new CSV file for those rows. Default: print them.")] = None,
    sheet: Sheet = None,
    encoding: Encoding = None,
    decimal: Decimal = None,
) -> None:
    """Print a kernel's fast value beside its high-precision reference, or give references for a table."""
    from symfat.cli import result_views

    if table is not None:
        from symfat.pipeline.tabulating import tabulate

        found = tabulate(
            kernel, table, _numbers(assignments or []), column, digits, sheet=sheet, encoding=encoding, decimal=decimal
        )
        result_views.tabulation(found, out, as_json)
        _exit_unless(found.ok)
        return
    if (column, out, sheet, encoding, decimal) != (None,) * 5:
        raise InputError("--column, --out, --sheet, --encoding and --decimal go with --table FILE.")
    result = symfat.evaluate(kernel, _numbers(assignments or []), digits=digits, target=target)
    if as_json:
        print_json(dataclasses.asdict(result))
    else:
        result_views.evaluation(result)


def _numbers(assignments: list[str]) -> dict[str, Any]:
    """Data is a list, with commas."""
    numbers: dict[str, Any] = {}
    for assignment in assignments:
        name, _, text = assignment.partition("=")
        if name in numbers:
            raise InputError(f"{name} is given twice. Give each argument once.")
        try:
            numbers[name] = [float(item) for item in text.split(",")] if "," in text else float(text)
        except ValueError:
            raise InputError(f"{assignment!r} is not name=number. Write it as time=1.5e3, with no spaces.") from None
    return numbers


@app.command()
def report(
    sources: Sources = None,
    out: Annotated[Path, typer.Option(help="Folder for the report.")] = _OUT / "report",
    format: Annotated[str, typer.Option(help="html or latex.")] = "html",
    time_limit: TimeLimit = 30,
    fresh: Fresh = False,
) -> None:
    """Write the report: offline HTML, for which the kernels are checked too, or the derivation as LaTeX."""
    from symfat.cli import result_views

    with _long_job(fresh) as progress:
        result = symfat.write_report(*sources or (), out=out, format=format, time_limit=time_limit, progress=progress)
    result_views.summary(result.verifications, result.checks)
    say(f"\nReport: {result.report}")
    _exit_unless(result.ok)


@app.command()
def new(
    name: Annotated[str, typer.Argument(help="The derivation's name. The file is NAME.py.")],
    manuscript: Annotated[
        Path | None, typer.Option("--from", help="A manuscript, .tex or .md, whose equations become the steps.")
    ] = None,
) -> None:
    """Write a small working derivation to start from."""
    from symfat.files import write_new

    path = Path(name if name.endswith(".py") else f"{name}.py")
    if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]*", path.stem) or keyword.iskeyword(path.stem) or path.stem in NAMES:
        raise InputError(
            f"{path.stem!r} cannot name a derivation. Start with a letter, use ASCII letters, digits and underscores, "
            "and avoid Python's keywords and the built-in names."
        )
    if manuscript is not None:
        from symfat.pipeline.transcribing import derivation_file

        write_new(path, derivation_file(path.stem, manuscript))
        say(f"Wrote {path}. Check its domains and which steps are assumed, then try: symfat verify {path}")
        return
    template = resources.files("symfat.cli").joinpath("starter.py.jinja").read_text(encoding="utf-8")
    write_new(path, template.replace("{{ name }}", path.stem))
    say(f"Wrote {path}. Try: symfat run {path}")
