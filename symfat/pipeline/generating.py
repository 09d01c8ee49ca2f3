"""Writing generated code, or comparing it with what is there."""

import os
import warnings
from collections.abc import Sequence
from pathlib import Path

from symfat.catalogue import Source, derivations, is_built_in
from symfat.codegen.stable import find_stable_forms
from symfat.codegen.targets import buildable, source_files
from symfat.errors import InputError
from symfat.files import MARK, is_generated, write_generated
from symfat.formulas import doubts_about, formulas_of
from symfat.numeric.precision import in_turn
from symfat.parallel import map_over_cores
from symfat.pipeline.choosing import with_rules
from symfat.pipeline.judging import TIME_LIMIT
from symfat.pipeline.options import DEFAULT_OUT, Progress, silent, targets_for
from symfat.pipeline.verifying import require_standing
from symfat.symbolic import Derivation

_PACKAGE = f'# {MARK}. Do not edit.\n"""Numeric kernels, one standalone module for each derivation."""\n'


@in_turn
def generate(
    *sources: Source,
    out: str | os.PathLike[str] = DEFAULT_OUT,
    target: str | None = None,
    check: bool = False,
    time_limit: float = TIME_LIMIT,
    progress: Progress = silent,
) -> list[Path]:
    """Verify, then write the code into `out` and return its files.

    With `check`, write nothing and return the files that differ. Raises `VerificationError` if a step fails,
    and `InputError` for a kernel that cannot be made, after writing the others.
    """
    targets, papers = targets_for(target, to_write=True), with_rules(derivations(sources), time_limit)
    require_standing(papers, time_limit, progress)
    files = code_for(papers, Path(out), targets, progress, as_package=not sources)
    if not check:
        write_generated(files)
        require_every_kernel(papers, targets, "The other kernels were written." * bool(files))
        return list(files)
    require_every_kernel(papers, targets)
    stale = [path for path, text in files.items() if not path.is_file() or _as_written(path) != text.encode()]
    if not sources and target is None:
        present = sorted([*Path(out).glob("*.py"), *Path(out).glob("c/*.[ch]")])
        stale += [path for path in present if path not in files and path.is_file() and is_generated(path)]
    return stale


def require_every_kernel(papers: Sequence[Derivation], targets: list[str], outcome: str = "") -> None:
    if refusals := [refusal for paper in papers for refusal in buildable(paper, targets)[1].values()]:
        raise InputError("\n".join(filter(None, [*refusals, outcome])))


def _as_written(path: Path) -> bytes:
    """Git may have changed the line endings."""
    return path.read_bytes().replace(b"\r\n", b"\n")


def code_for(
    papers: Sequence[Derivation], out: Path, targets: list[str], progress: Progress, as_package: bool = False
) -> dict[Path, str]:
    files: dict[Path, str] = {}
    progress("Generating", 0, len(papers))
    for doubt in (doubt for paper in papers if not is_built_in(paper) for doubt in doubts_about(paper)):
        warnings.warn(doubt, stacklevel=3)
    find_stable_forms(formula for paper in papers for formula in formulas_of(paper).values())
    # The longest built-in one is last, and should start first.
    for done, made in enumerate(map_over_cores(lambda paper: source_files(paper, targets), papers[::-1]), 1):
        files = {out / path: text for path, text in made.items()} | files
        progress("Generating", done, len(papers))
    marker = out / "__init__.py"
    if as_package and "numpy" in targets and (not marker.is_file() or is_generated(marker)):
        files[marker] = _PACKAGE
    return files
