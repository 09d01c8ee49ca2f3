"""Writing generated code, or comparing it with what is there."""

import os
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path, PurePath

from symfat import store
from symfat.catalogue import Source, derivations, is_built_in
from symfat.codegen.modules import Module
from symfat.codegen.stable import find_stable_forms
from symfat.codegen.targets import buildable, source_files
from symfat.errors import InputError, VerificationError
from symfat.files import MARK, is_generated, write_generated
from symfat.formulas import doubts_about, find_formulas, formulas_of, refusals_of
from symfat.numeric.precision import in_turn
from symfat.pipeline.choosing import with_rules
from symfat.pipeline.judging import TIME_LIMIT
from symfat.pipeline.options import DEFAULT_OUT, Progress, require_time_limit, silent, targets_for
from symfat.pipeline.standing import holds_complete_code, outcome_of, standing_part
from symfat.pipeline.verifying import require_standing, verifications_of
from symfat.symbolic import Derivation

_PACKAGE = f'# {MARK}. Do not edit.\n"""Numeric kernels, one standalone module for each derivation."""\n'


@dataclass(frozen=True)
class Code:
    """A derivation's generated code.

    `files` are by path within the output folder. `fingerprints` has a digest of the operations of each kernel in them,
    and `refusals` says why each other kernel is left out.
    """

    files: dict[PurePath, str]
    fingerprints: dict[str, str]
    refusals: dict[str, str]

    def under(self, out: Path) -> dict[Path, str]:
        """The files, by their paths in the folder `out`."""
        return {out / path: text for path, text in self.files.items()}


@in_turn
def generate(
    *sources: Source,
    out: str | os.PathLike[str] = DEFAULT_OUT,
    target: str | None = None,
    check: bool = False,
    time_limit: float = TIME_LIMIT,
    progress: Progress = silent,
    fresh: bool = False,
) -> list[Path]:
    """Verify, then write the code.

    Parameters
    ----------
    *sources : str, path or Derivation
        Built-in names, derivation files or derivations. With none, every built-in one is taken.
    out : str or path
        The folder for the code.
    target : str
        "numpy", "c" or "fortran". By default, the first two are written.
    check : bool
        Write nothing, and compare the code with what is in `out`.
    time_limit : float
        The seconds of processor time allowed for each step.
    progress : callable
        Called with the stage's name, the pieces done and their total.
    fresh : bool
        Reuse no stored result.

    Returns
    -------
    list of Path
        The files that were written, or with `check` those that differ.

    Raises
    ------
    VerificationError
        If a step does not stand. The kernels whose own steps stand are written first, unless that would replace a
        complete module.
    InputError
        For a kernel that cannot be made. The others are written first.
    """
    require_time_limit(time_limit)
    targets = targets_for(target, to_write=True)
    with store.session(fresh):
        papers = with_rules(derivations(sources, time_limit), time_limit)
        if not check:
            return _write(papers, Path(out), targets, time_limit, progress, as_package=not sources)
        require_standing(papers, time_limit, progress)
        codes = code_of(papers, targets, progress)
    require_every_kernel(codes)
    files = {path: text for code in codes for path, text in code.under(Path(out)).items()}
    files |= package_marker(Path(out), targets) if not sources else {}
    stale = [path for path, text in files.items() if not path.is_file() or _as_written(path) != text.encode()]
    if not sources and target is None:
        present = sorted([*Path(out).glob("*.py"), *Path(out).glob("c/*.[ch]")])
        stale += [path for path in present if path not in files and path.is_file() and is_generated(path)]
    return stale


def _write(
    papers: Sequence[Derivation], out: Path, targets: list[str], time_limit: float, progress: Progress, as_package: bool
) -> list[Path]:
    verifications = verifications_of(papers, time_limit, progress)
    parts = [part for part in map(standing_part, papers, verifications) if part is not None]
    codes = code_of(parts, targets, progress)
    files, outcomes = to_write(papers, dict(zip(parts, codes, strict=True)), out)
    files |= package_marker(out, targets) if as_package else {}
    write_generated(files)
    if failures := [verdict.explained() for result in verifications for verdict in result.failures]:
        refusals = [refusal for code in codes for refusal in code.refusals.values()]
        raise VerificationError("\n".join([*failures, *refusals, *outcomes]))
    require_every_kernel(codes, "The other kernels were written." if files else "")
    return list(files)


def to_write(
    papers: Sequence[Derivation], codes: dict[Derivation, Code], out: Path
) -> tuple[dict[Path, str], list[str]]:
    """The files to write into `out`, and a sentence for each derivation that does not stand.

    `codes` are by derivation if it stands, and otherwise by its standing part, if it has one.
    """
    files: dict[Path, str] = {}
    outcomes = []
    parts = {part.name: part for part, code in codes.items() if code.files or part in papers}
    for paper in papers:
        if (part := parts.get(paper.name)) is None:
            outcomes.append(f"No code was generated for {paper.name}; any earlier code is as it was.")
            continue
        own = codes[part].under(out)
        is_written = part is paper or not holds_complete_code(out, paper.name)
        files |= own if is_written else {}
        outcomes += [] if part is paper else [outcome_of(part, out, is_written)]
    return files, outcomes


def package_marker(out: Path, targets: list[str]) -> dict[Path, str]:
    """The `__init__.py` that makes a package of the built-in modules, unless the user has one there."""
    marker = out / "__init__.py"
    return {marker: _PACKAGE} if "numpy" in targets and (not marker.is_file() or is_generated(marker)) else {}


def require_every_kernel(codes: Sequence[Code], outcome: str = "") -> None:
    if refusals := [refusal for code in codes for refusal in code.refusals.values()]:
        raise InputError("\n".join(filter(None, [*refusals, outcome])))


def _as_written(path: Path) -> bytes:
    """Git may have changed the line endings."""
    return path.read_bytes().replace(b"\r\n", b"\n")


def code_of(papers: Sequence[Derivation], targets: list[str], progress: Progress) -> list[Code]:
    """The code of each derivation. Its steps are taken to stand."""
    progress("Generating", 0, len(papers))
    if len(papers) > 1:
        find_formulas(papers)
    for doubt in (doubt for paper in papers if not is_built_in(paper) for doubt in doubts_about(paper)):
        warnings.warn(doubt, stacklevel=3)
    # The module with the most kernels takes longest, and should start first.
    ordered = sorted(papers, key=lambda paper: -len(formulas_of(paper)))
    codes = _CODE.results([(paper, targets) for paper in ordered], partial(progress, "Generating"), _find_forms)
    return [codes[ordered.index(paper)] for paper in papers]


def _find_forms(requests: list[tuple[Derivation, list[str]]]) -> None:
    find_stable_forms(formula for paper, _ in requests for formula in formulas_of(paper).values())


def _generated(request: tuple[Derivation, list[str]]) -> Code:
    paper, targets = request
    routines, refusals = buildable(paper, targets)
    fingerprints = {routine.name: Module(paper, [routine]).fingerprint for routine in routines}
    return Code(source_files(paper, targets), fingerprints, refusals)


def _key(request: tuple[Derivation, list[str]]) -> object:
    """Code carries the derivation's wording in its comments."""
    paper, targets = request
    heading = paper.name, paper.title, paper.citation, list(paper.kernels)
    return store.digest((heading, formulas_of(paper), refusals_of(paper), targets), with_wording=True)


# A refusal names a line of the file, and may come from a time limit.
_CODE = store.Kind("module", _generated, _key, is_kept=lambda code: not code.refusals)
