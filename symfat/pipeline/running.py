"""The main job: verify, generate, check and report."""

import os
import tempfile
import warnings
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from symfat import store
from symfat.catalogue import Source, derivations, is_built_in, is_manuscript
from symfat.errors import InputError, unknown
from symfat.files import write_generated
from symfat.numeric.precision import in_turn
from symfat.pipeline.checking import Options, checks_of, runnable_targets, subject_of
from symfat.pipeline.choosing import with_rules
from symfat.pipeline.generating import Code, code_of, package_marker, to_write
from symfat.pipeline.judging import TIME_LIMIT
from symfat.pipeline.options import DEFAULT_OUT, Progress, require_time_limit, silent, targets_for
from symfat.pipeline.standing import standing_part
from symfat.pipeline.verifying import verifications_of, verify
from symfat.reference.checking import Check
from symfat.report.findings import Findings
from symfat.runtime import load
from symfat.symbolic import Derivation
from symfat.verdicts import Verification

_POINTS = 100
# The reference of an integral, sum or root takes a hundred times as long. Built-in ones have had the long check.
_BUILT_IN_OPEN_POINTS = 6
_FORMATS = ("html", "latex")


@dataclass(frozen=True)
class Run:
    """What a run found. `checks` leaves out kernels whose steps do not stand, and `report` is the file to open.

    `notes` say what became of the code of each derivation that does not stand, and `code` lists the files written.
    """

    verifications: list[Verification]
    checks: list[Check]
    report: Path
    notes: tuple[str, ...] = ()
    code: tuple[Path, ...] = ()

    @property
    def ok(self) -> bool:
        return all(result.ok for result in self.verifications) and all(result.ok for result in self.checks)


@in_turn
def run(
    *sources: Source,
    out: str | os.PathLike[str] = DEFAULT_OUT,
    time_limit: float = TIME_LIMIT,
    progress: Progress = silent,
    target: str | None = None,
    strict: bool = False,
    fresh: bool = False,
) -> Run:
    """Verify, generate and check; then write the code that holds, and the report.

    Parameters
    ----------
    *sources : str, path or Derivation
        Built-in names, derivation files or derivations. With none, every built-in one is run.
    out : str or path
        The folder for the code. The report goes into its folder `report`.
    time_limit : float
        The seconds of processor time allowed for each step.
    progress : callable
        Called with the stage's name, the pieces done and their total.
    target : str
        "numpy" or "c". By default, every target that can run here is checked.
    strict : bool
        Count a proviso as a failure. A kernel that rests on one gets no code.
    fresh : bool
        Reuse no stored result.

    Returns
    -------
    Run
        It is `ok` if every step stands and every kernel holds the bar.
    """
    targets_for(target)
    require_time_limit(time_limit)
    with store.session(fresh):
        papers = with_rules(derivations(sources, time_limit), time_limit)
        verifications = verifications_of(papers, time_limit, progress, strict)
        codes = _codes(papers, verifications, target, progress)
        result = _reported(papers, verifications, codes, Path(out) / "report", target, progress)
    failed = [
        check.name
        for check, code in zip(result.checks, codes.values(), strict=True)
        if any(not score.ok and score.kernel not in code.refusals for score in check.scores)
    ]
    holding = {part: code for part, code in codes.items() if part.name not in failed}
    files, notes = to_write([paper for paper in papers if paper.name not in failed], holding, Path(out))
    files |= package_marker(Path(out), ["numpy"]) if not sources else {}
    write_generated(files)
    for name in sorted(failed):
        warnings.warn(f"The code of {name} fails its check, so it was not written to {out}.", stacklevel=3)
    return replace(result, notes=tuple(notes), code=tuple(files))


@in_turn
def write_report(
    *sources: Source,
    out: str | os.PathLike[str] = f"{DEFAULT_OUT}/report",
    format: str = "html",
    time_limit: float = TIME_LIMIT,
    progress: Progress = silent,
    fresh: bool = False,
) -> Run:
    """Write the report alone.

    Parameters
    ----------
    *sources : str, path or Derivation
        Built-in names, derivation files or derivations. With none, every built-in one is reported on.
    out : str or path
        The folder for the report.
    format : str
        "html" for pages, for which the kernels are checked too, or "latex" for a document of each derivation.
    time_limit : float
        The seconds of processor time allowed for each step.
    progress : callable
        Called with the stage's name, the pieces done and their total.
    fresh : bool
        Reuse no stored result.

    Returns
    -------
    Run
        Its `report` is the file to open.
    """
    if format not in _FORMATS:
        raise unknown("format", format, _FORMATS)
    if any(map(is_manuscript, sources)):
        if format != "html" or not all(map(is_manuscript, sources)):
            raise InputError("The report on manuscripts is an HTML page of its own. Name only them, with no --format.")
        from symfat.report.manuscript import manuscript_page

        results = verify(*sources, time_limit=time_limit, progress=progress, fresh=fresh)
        write_generated({Path(out, "index.html"): manuscript_page(results)})
        return Run(results, [], Path(out, "index.html"))
    require_time_limit(time_limit)
    with store.session(fresh):
        papers = with_rules(derivations(sources, time_limit), time_limit)
        verifications = verifications_of(papers, time_limit, progress)
        if format == "html":
            codes = _codes(papers, verifications, None, progress)
            return _reported(papers, verifications, codes, Path(out), None, progress)
    from symfat.report.latex import document

    files = {Path(out, f"{p.name}.tex"): document(Findings(p, v)) for p, v in zip(papers, verifications, strict=True)}
    write_generated(files)
    return Run(verifications, [], next(iter(files)) if len(files) == 1 else Path(out))


def _codes(
    papers: list[Derivation], verifications: list[Verification], target: str | None, progress: Progress
) -> dict[Derivation, Code]:
    """The code of each derivation that stands, and of the standing part of each other one."""
    parts = [part for part in map(standing_part, papers, verifications) if part is not None]
    targets = ["numpy"] if target == "numpy" else targets_for(None)
    return dict(zip(parts, code_of(parts, targets, progress), strict=True))


def _reported(
    papers: list[Derivation],
    verifications: list[Verification],
    codes: dict[Derivation, Code],
    report: Path,
    target: str | None,
    progress: Progress,
) -> Run:
    """Check the code in a scratch folder, and write the report."""
    # The typesetting of pages is slow to import, and no other stage needs it.
    from symfat.report.html import pages

    findings = {p.name: Findings(p, v, is_built_in(p)) for p, v in zip(papers, verifications, strict=True)}
    open_points = _BUILT_IN_OPEN_POINTS if all(map(is_built_in, papers)) else _POINTS
    with tempfile.TemporaryDirectory(prefix="symfat-") as scratch:
        subjects = {part: subject_of(part, code, Path(scratch)) for part, code in codes.items()}
        options = Options(runnable_targets(target) if subjects else [], _POINTS, open_points, seed=0, naive=True)
        checks = checks_of(subjects, options, progress)
        for (part, subject), check in zip(subjects.items(), checks, strict=True):
            kernels = partial(load, subject.module, "numpy") if subject.fingerprints else None
            found = replace(findings[part.name], paper=part, check=check, kernels=kernels)
            findings[part.name] = replace(found, fingerprints=subject.fingerprints)
        written = pages(list(findings.values()), partial(progress, "Writing the report"))
    write_generated({report / name: text for name, text in written.items()})
    return Run(verifications, checks, report / "index.html")
