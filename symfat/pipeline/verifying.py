"""Verification of several derivations."""

from collections.abc import Sequence
from dataclasses import replace

from symfat.catalogue import Source, derivations, is_built_in
from symfat.errors import VerificationError
from symfat.formulas import formulas_of
from symfat.numeric.precision import in_turn
from symfat.parallel import map_over_cores
from symfat.pipeline import judging
from symfat.pipeline.choosing import with_rules
from symfat.pipeline.options import Progress, require_time_limit, silent
from symfat.symbolic import Derivation
from symfat.verdicts import Verdict, Verification

_RUN = 30


@in_turn
def verify(
    *sources: Source, time_limit: float = judging.TIME_LIMIT, progress: Progress = silent, strict: bool = False
) -> list[Verification]:
    """Give every step and erratum a verdict.

    Parameters
    ----------
    *sources : str, path or Derivation
        Built-in names, derivation files or derivations. With none, every built-in one is verified.
    time_limit : float
        The seconds allowed for each step.
    progress : callable
        Called with the stage's name, the pieces done and their total.
    strict : bool
        Count a proviso as a failure.

    Returns
    -------
    list of Verification
        One for each source. It is `ok` if every step stands and every erratum is refuted.
    """
    return verifications_of(with_rules(derivations(sources), time_limit), time_limit, progress, strict=strict)


def verifications_of(
    papers: Sequence[Derivation], time_limit: float, progress: Progress, for_code: bool = False, strict: bool = False
) -> list[Verification]:
    """`for_code`, the formulas of built-in kernels are made on the way: no worker could hand them back."""
    require_time_limit(time_limit)
    # Long derivations are shared out in runs of steps, so that no core waits for the longest.
    runs = [
        (paper, paper.steps[start : start + _RUN]) for paper in papers for start in range(0, len(paper.steps), _RUN)
    ]
    runs = [run for run in runs[::-1] if len(run[0].steps) > _RUN]
    precomputed: dict[Derivation, list[Verdict]] = {paper: [] for paper in papers}
    progress("Verifying", 0, len(runs) + len(papers))
    judged = map_over_cores(
        lambda run: [judging.judge(run[0], step, time_limit) for step in run[1]],
        runs,
        lambda: [formulas_of(paper) for paper in papers if for_code and is_built_in(paper)],
    )
    for done, (verdicts, (paper, _)) in enumerate(zip(judged, runs, strict=True), 1):
        precomputed[paper][:0] = verdicts
        progress("Verifying", done, len(runs) + len(papers))
    results: list[Verification] = []
    for result in map_over_cores(lambda paper: judging.verify(paper, time_limit, precomputed[paper]), papers[::-1]):
        results.insert(0, replace(result, strict=strict))
        progress("Verifying", len(runs) + len(results), len(runs) + len(papers))
    return results


def require_standing(papers: Sequence[Derivation], time_limit: float, progress: Progress) -> None:
    results = verifications_of(papers, time_limit, progress, for_code=True)
    failures = [verdict.explained() for result in results for verdict in result.failures]
    if failures:
        raise VerificationError("\n".join([*failures, "No code is made from a derivation that does not stand."]))
