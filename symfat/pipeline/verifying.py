"""Verification of several derivations."""

from collections.abc import Sequence

from symfat.catalogue import Source, derivations
from symfat.errors import InputError, VerificationError
from symfat.parallel import map_over_cores
from symfat.pipeline.options import LONGEST_TIME_LIMIT, Progress, silent
from symfat.symbolic import Derivation, verifier
from symfat.symbolic.precision import in_turn
from symfat.symbolic.verdicts import Verification


@in_turn
def verify(
    *sources: Source, time_limit: float = verifier.TIME_LIMIT, progress: Progress = silent
) -> list[Verification]:
    """A verdict for every step and erratum. A source is a name, a file or a `Derivation`; none means all built in."""
    if not 0 < time_limit <= LONGEST_TIME_LIMIT:
        raise InputError(f"The time limit must be above 0 and at most {LONGEST_TIME_LIMIT:,} seconds.")
    papers = derivations(sources)
    results: list[Verification] = []
    progress("Verifying", 0, len(papers))
    # The longest built-in one is last, and should start first.
    for result in map_over_cores(lambda paper: verifier.verify(paper, time_limit), papers[::-1]):
        results.insert(0, result)
        progress("Verifying", len(results), len(papers))
    return results


def require_standing(papers: Sequence[Derivation], time_limit: float, progress: Progress) -> None:
    results = verify(*papers, time_limit=time_limit, progress=progress) if papers else []
    failures = [verdict.explained() for result in results for verdict in result.failures]
    if failures:
        raise VerificationError("\n".join([*failures, "No code is made from a derivation that does not stand."]))
