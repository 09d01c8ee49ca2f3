"""Scoring the generated code of several derivations."""

import os
import tempfile
import warnings
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from importlib import resources
from pathlib import Path
from typing import Any

import numpy as np

from symfat import store
from symfat.catalogue import Source, derivations, is_built_in, source_of
from symfat.codegen.simulation import simulated
from symfat.codegen.stable import find_stable_forms, stable_form
from symfat.codegen.stable.measuring import node_of
from symfat.errors import InputError
from symfat.files import write_generated
from symfat.formulas import Formula, find_formulas, formulas_of
from symfat.numeric.precision import in_turn
from symfat.parallel import map_over_cores
from symfat.pipeline.choosing import with_rules
from symfat.pipeline.generating import Code, code_of, require_every_kernel
from symfat.pipeline.judging import TIME_LIMIT
from symfat.pipeline.options import DEFAULT_POINTS, MOST_POINTS, Progress, require_count, silent, targets_for
from symfat.pipeline.verifying import require_standing
from symfat.reference.checking import NAIVE, Check, Score, check_kernel, unmade
from symfat.reference.data_checking import check_over_data
from symfat.reference.scoring import Implementation
from symfat.runtime import load
from symfat.runtime.compiler import NoCompiler, find_compiler, toolchain
from symfat.store.keys import digest_of_files
from symfat.symbolic import Derivation


@dataclass(frozen=True)
class Subject:
    """A module to be checked: what to give `load`, and why the derivation's other kernels are not in it.

    `fingerprints` has, for each kernel to be scored, a digest that changes whenever its code does.
    """

    module: str
    fingerprints: dict[str, str]
    refusals: dict[str, str]


@in_turn
def check(
    *sources: Source,
    points: int = DEFAULT_POINTS,
    seed: int = 0,
    target: str | None = None,
    naive: bool = False,
    code: str | os.PathLike[str] | None = None,
    progress: Progress = silent,
    fresh: bool = False,
) -> list[Check]:
    """Score each kernel against reference values.

    Parameters
    ----------
    *sources : str, path or Derivation
        Built-in names, derivation files or derivations. With none, every built-in one is checked.
    points : int
        The points sampled for each kernel.
    seed : int
        The seed of the sample.
    target : str
        "numpy" or "c". By default, every target that can run here is checked.
    naive : bool
        Score plain `sympy.lambdify` at the same points.
    code : str or path
        A folder of generated code. By default a built-in derivation's own is checked, and another's is generated.
    progress : callable
        Called with the stage's name, the pieces done and their total.
    fresh : bool
        Reuse no stored result.

    Returns
    -------
    list of Check
        One for each source. It is `ok` if every kernel holds the bar.
    """
    require_count("points", points, MOST_POINTS)
    with store.session(fresh):
        papers, targets = with_rules(derivations(sources)), runnable_targets(target)
        with subjects_of(papers, targets, code, progress) as subjects:
            return checks_of(subjects, Options(targets, points, points, seed, naive), progress)


@dataclass(frozen=True)
class Options:
    """How kernels are scored. An integral, sum or root takes `open_points`."""

    targets: list[str]
    points: int
    open_points: int
    seed: int
    naive: bool


@dataclass(frozen=True)
class _Job:
    """One kernel to score. `source` names its derivation, and `machine` the compiler and the processor."""

    formula: Formula
    subject: Subject
    source: str
    options: Options
    machine: str

    @property
    def points(self) -> int:
        return self.options.open_points if self.formula.is_open else self.options.points

    def key(self) -> object:
        options = self.options.targets, self.points, self.options.seed, self.options.naive
        return self.formula, self.subject.fingerprints[self.formula.name], self.source, options, self.machine

    def scores(self) -> list[Score]:
        name, module = self.formula.name, self.subject.module
        loaded = {target: load(module, target) for target in self.options.targets}
        if not all(hasattr(kernels, name) for kernels in loaded.values()):
            raise InputError(f"{module} lacks the kernel {name}. Generate it again.")
        kernels = {target: getattr(each, name) for target, each in loaded.items()}
        return check_generated(self.formula, self.source, kernels, self.points, self.options.seed, self.options.naive)


_SCORES = store.Kind("score", _Job.scores, _Job.key)


def checks_of(subjects: Mapping[Derivation, Subject], options: Options, progress: Progress) -> list[Check]:
    """The check of each derivation's module."""
    machine = toolchain()
    jobs = {
        (paper, name): _Job(formulas_of(paper)[name], subject, source_of(paper), options, machine)
        for paper, subject in subjects.items()
        for name in subject.fingerprints
    }
    found = _SCORES.results(list(jobs.values()), partial(progress, "Checking"), _prepare)
    scores = dict(zip(jobs, found, strict=True))
    checks = []
    for paper, subject in subjects.items():
        own = [unmade(name, target, why) for name, why in subject.refusals.items() for target in options.targets]
        own += [score for name in subject.fingerprints for score in scores[paper, name]]
        checks.append(
            Check(paper.name, tuple(s for s in own if s.target != NAIVE), tuple(s for s in own if s.target == NAIVE))
        )
    return checks


def _prepare(jobs: list[_Job]) -> None:
    """Do once what every worker would do: find the forms, compile each module, and load it."""
    find_stable_forms(job.formula for job in jobs)
    targets, kernels = jobs[0].options.targets, Counter(job.subject.module for job in jobs)
    modules = [module for module, _ in kernels.most_common()]

    def build(module: str) -> None:
        for target in targets:
            load(module, target)

    list(map_over_cores(build, modules))
    for module in modules:
        build(module)


def check_generated(
    formula: Formula, source: str, kernels: Mapping[str, Implementation], points: int, seed: int, naive: bool
) -> list[Score]:
    if formula.data is not None:
        return check_over_data(formula, source, kernels, points, seed)
    form = stable_form(formula)

    def is_slow(*columns: Any) -> Any:
        return np.isnan(simulated(node_of(formula, form), columns))

    return check_kernel(
        formula,
        source,
        kernels,
        points,
        seed,
        naive and not form.parts,
        None if form.parts else form.expression,
        is_slow if form.has_a_net else None,
    )


def runnable_targets(target: str | None) -> list[str]:
    targets = targets_for(target)
    try:
        if "c" in targets:
            find_compiler()
    except NoCompiler as lack:
        if target == "c":
            raise
        warnings.warn(f"The C target is not checked. {lack}", stacklevel=3)
        targets.remove("c")
    return targets


def subject_of(paper: Derivation, code: Code, folder: Path) -> Subject:
    """Write freshly generated code into a scratch folder, to be checked there."""
    write_generated(code.under(folder))
    return Subject(str(folder / f"{paper.name}.py"), code.fingerprints, code.refusals)


@contextmanager
def subjects_of(
    papers: Sequence[Derivation], targets: list[str], folder: str | os.PathLike[str] | None, progress: Progress
) -> Iterator[dict[Derivation, Subject]]:
    """Each derivation's module: that in the `folder`; or else its own if it is built in, and a new one if not."""
    own = [paper for paper in papers if not is_built_in(paper)]
    find_formulas(paper for paper in papers if paper not in own)
    if folder is None:
        require_standing(own, TIME_LIMIT, progress)
    # The C target is called through the NumPy module's signatures.
    codes = dict(zip(own, code_of(own, list(dict.fromkeys(["numpy", *targets])), progress), strict=True))
    with tempfile.TemporaryDirectory(prefix="symfat-") as scratch:
        subjects = {
            paper: subject_of(paper, codes[paper], Path(scratch))
            if folder is None and paper in codes
            else _existing(paper, codes.get(paper), folder)
            for paper in papers
        }
        if not any(subject.fingerprints for subject in subjects.values()):
            require_every_kernel(list(codes.values()))
        yield subjects


def _existing(paper: Derivation, code: Code | None, folder: str | os.PathLike[str] | None) -> Subject:
    """A module that was generated earlier. It may have been edited since, so its bytes are its fingerprint."""
    path = Path(str(resources.files("symfat.generated")) if folder is None else folder, f"{paper.name}.py")
    files = [path, *(path.parent / "c" / f"{paper.name}{suffix}" for suffix in (".c", ".h"))]
    fingerprint = digest_of_files(file for file in files if file.is_file())
    names = formulas_of(paper) if code is None else code.fingerprints
    module = paper.name if folder is None else str(path)
    return Subject(module, dict.fromkeys(names, fingerprint), {} if code is None else code.refusals)
