"""The main job: verify, generate, check and report."""

import os
import tempfile
import warnings
from dataclasses import dataclass, replace
from pathlib import Path

from symfat.catalogue import Source, derivations, is_built_in
from symfat.codegen.targets import buildable
from symfat.errors import unknown
from symfat.files import is_generated, write_generated
from symfat.numeric.precision import in_turn
from symfat.pipeline.checking import checks_of
from symfat.pipeline.choosing import with_rules
from symfat.pipeline.generating import code_for
from symfat.pipeline.judging import TIME_LIMIT
from symfat.pipeline.options import DEFAULT_OUT, Progress, silent, targets_for
from symfat.pipeline.verifying import verifications_of, verify
from symfat.reference.checking import Check
from symfat.report.findings import Findings
from symfat.runtime import load
from symfat.symbolic import Derivation
from symfat.verdicts import Verification

# For closed forms and for open ones, whose references take a hundred times as long. Built-in kernels need fewer:
# they have had the long check.
_POINTS, _BUILT_IN_POINTS = (100, 100), (50, 6)
_FORMATS = ("html", "latex")


@dataclass(frozen=True)
class Run:
    """`checks` leaves out a derivation that does not stand. `report` is the file to open."""

    verifications: list[Verification]
    checks: list[Check]
    report: Path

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
) -> Run:
    """Verify, generate and check. Write the code that holds into `out`, and the report into `out`/report.

    If `strict`, a derivation with a proviso fails, and gets no code.
    """
    targets_for(target)
    return _run(
        with_rules(derivations(sources), time_limit),
        Path(out),
        Path(out) / "report",
        time_limit,
        progress,
        not sources,
        target,
        strict,
    )


@in_turn
def write_report(
    *sources: Source,
    out: str | os.PathLike[str] = f"{DEFAULT_OUT}/report",
    format: str = "html",
    time_limit: float = TIME_LIMIT,
    progress: Progress = silent,
) -> Run:
    """Write the report alone into `out`: HTML pages, or a LaTeX document for each derivation."""
    if format not in _FORMATS:
        raise unknown("format", format, _FORMATS)
    papers = with_rules(derivations(sources), time_limit)
    if format == "html":
        return _run(papers, None, Path(out), time_limit, progress, as_package=False)
    from symfat.report.latex import document

    verifications = verify(*papers, time_limit=time_limit, progress=progress)
    files = {Path(out, f"{p.name}.tex"): document(Findings(p, v)) for p, v in zip(papers, verifications, strict=True)}
    write_generated(files)
    return Run(verifications, [], next(iter(files)) if len(files) == 1 else Path(out))


def _run(
    papers: list[Derivation],
    code: Path | None,
    report: Path,
    time_limit: float,
    progress: Progress,
    as_package: bool,
    target: str | None = None,
    strict: bool = False,
) -> Run:
    # Matplotlib is slow to import, and no other stage needs it.
    from symfat.report.html import pages

    verifications = verifications_of(papers, time_limit, progress, for_code=True, strict=strict)
    findings = {p.name: Findings(p, v, is_built_in(p)) for p, v in zip(papers, verifications, strict=True)}
    standing = [found.paper for found in findings.values() if found.verification.ok]
    with tempfile.TemporaryDirectory(prefix="symfat-") as name:
        trial = Path(name)
        targets = ["numpy"] if target == "numpy" else targets_for(None)
        files = code_for(standing, trial, targets, progress, as_package)
        unmade = {paper.name: buildable(paper, targets)[1] for paper in standing}
        write_generated(files)
        points = _BUILT_IN_POINTS if all(map(is_built_in, standing)) else _POINTS
        checks = checks_of(standing, *points, 0, target, True, trial, progress) if standing else []
        for result in checks:
            kernels = load(trial / f"{result.name}.py", "numpy") if trial / f"{result.name}.py" in files else None
            findings[result.name] = replace(findings[result.name], check=result, kernels=kernels)
    failed = {
        result.name for result in checks if any(not s.ok and s.kernel not in unmade[result.name] for s in result.scores)
    }
    if code is not None:
        if as_package and (code / "__init__.py").is_file() and not is_generated(code / "__init__.py"):
            files.pop(trial / "__init__.py")
        write_generated({code / p.relative_to(trial): text for p, text in files.items() if p.stem not in failed})
        for name in sorted(failed):
            warnings.warn(f"The code of {name} fails its check, so it was not written to {code}.", stacklevel=3)
    progress("Writing the report", 0, 1)
    written = pages(list(findings.values()))
    write_generated({report / name: text for name, text in written.items()})
    return Run(verifications, checks, report / "index.html")
