"""Scoring the generated code of several derivations."""

import os
import tempfile
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from symfat.catalogue import Source, derivations, is_built_in, source_of
from symfat.codegen.simulation import simulated
from symfat.codegen.stable import stable_form
from symfat.codegen.stable.measuring import node_of
from symfat.codegen.targets import buildable
from symfat.errors import InputError
from symfat.files import write_generated
from symfat.formulas import Formula, formulas_of
from symfat.numeric.precision import in_turn
from symfat.parallel import map_over_cores
from symfat.pipeline.choosing import with_rules
from symfat.pipeline.generating import code_for, require_every_kernel
from symfat.pipeline.judging import TIME_LIMIT
from symfat.pipeline.options import DEFAULT_POINTS, MOST_POINTS, Progress, require_count, silent, targets_for
from symfat.pipeline.verifying import require_standing
from symfat.reference.checking import NAIVE, Check, Score, check_kernel, unmade
from symfat.reference.scoring import Implementation
from symfat.runtime import load
from symfat.runtime.compiler import NoCompiler, find_compiler
from symfat.symbolic import Derivation


@in_turn
def check(
    *sources: Source,
    points: int = DEFAULT_POINTS,
    seed: int = 0,
    target: str | None = None,
    naive: bool = False,
    code: str | os.PathLike[str] | None = None,
    progress: Progress = silent,
) -> list[Check]:
    """Score each kernel against reference values, on `target` or on every target that can run here.

    The code is that in the folder `code`; else a built-in derivation's own, or freshly generated.
    """
    require_count("points", points, MOST_POINTS)
    return checks_of(with_rules(derivations(sources)), points, points, seed, target, naive, code, progress)


def checks_of(
    papers: Sequence[Derivation],
    points: int,
    open_points: int,
    seed: int,
    target: str | None,
    naive: bool,
    code: str | os.PathLike[str] | None,
    progress: Progress,
) -> list[Check]:
    """An integral, sum or root takes `open_points`."""
    targets = runnable_targets(target)
    with generated_modules(papers, targets, code, progress) as modules:
        wanted = [paper for paper in papers if not is_built_in(paper)]
        refusals = {paper: buildable(paper, targets)[1] if paper in wanted else {} for paper in papers}
        jobs = [(p, formula) for p in modules for name, formula in formulas_of(p).items() if name not in refusals[p]]
        if not jobs:
            require_every_kernel(wanted, targets)

        def rank(job: tuple[Derivation, Formula]) -> int:
            return -list(modules).index(job[0])

        def examine(job: tuple[Derivation, Formula | None]) -> list[Score]:
            paper, formula = job
            loaded = {name: load(modules[paper], name) for name in targets}
            if formula is None:
                return []
            if not all(hasattr(kernels, formula.name) for kernels in loaded.values()):
                raise InputError(f"{modules[paper]} lacks the kernel {formula.name}. Generate it again.")
            kernels = {name: getattr(module, formula.name) for name, module in loaded.items()}
            count = open_points if formula.is_open else points
            return check_generated(formula, source_of(paper), kernels, count, seed, naive)

        # Each module is compiled as a job of its own. The later ones are the longer, and start first.
        work = [*((paper, None) for paper in list(modules)[::-1] if len(modules) > 1), *sorted(jobs, key=rank)]
        if len(modules) == 1:
            examine((jobs[0][0], None))
        scores: dict[Derivation, list[Score]] = {
            paper: [unmade(name, target, why) for name, why in refusals[paper].items() for target in targets]
            for paper in papers
        }
        for done, (outcome, (paper, _)) in enumerate(zip(map_over_cores(examine, work), work, strict=True), 1):
            scores[paper] += outcome
            progress("Checking", done, len(work))
    return [
        Check(paper.name, tuple(s for s in own if s.target != NAIVE), tuple(s for s in own if s.target == NAIVE))
        for paper, own in scores.items()
    ]


def check_generated(
    formula: Formula, source: str, kernels: Mapping[str, Implementation], points: int, seed: int, naive: bool
) -> list[Score]:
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


@contextmanager
def generated_modules(
    papers: Sequence[Derivation], targets: list[str], code: str | os.PathLike[str] | None, progress: Progress
) -> Iterator[dict[Derivation, str]]:
    """What to give `load` for each derivation that has kernels."""
    fresh = [] if code is not None else [paper for paper in papers if not is_built_in(paper)]
    with tempfile.TemporaryDirectory(prefix="symfat-") as scratch:
        folder = Path(scratch if code is None else code)
        if fresh:
            require_standing(fresh, TIME_LIMIT, progress)
            # The C target is called through the NumPy module's signatures.
            write_generated(code_for(fresh, folder, list(dict.fromkeys(["numpy", *targets])), progress))
        yield {
            paper: paper.name if code is None and paper not in fresh else str(folder / f"{paper.name}.py")
            for paper in papers
            if (formulas_of(paper) if is_built_in(paper) else buildable(paper, targets)[0])
        }
