"""The verdicts on manuscripts as text."""

from collections.abc import Sequence

from symfat.cli.output import print_table, say
from symfat.verdicts import LinkVerdict, ManuscriptVerification, Verification


def details(results: Sequence[Verification]) -> None:
    """Each link that is no failure, with what was read."""
    for result in (result for result in results if isinstance(result, ManuscriptVerification)):
        failures = {verdict.label for verdict in result.failures}
        for verdict in result.steps:
            if isinstance(verdict, LinkVerdict) and verdict.label not in failures:
                say(verdict.explained())
        say()


def summary(results: Sequence[ManuscriptVerification]) -> None:
    print_table(["manuscript", *results[0].counts], [[result.name, *result.counts.values()] for result in results])
    for verdict in (verdict for result in results for verdict in result.failures):
        say("\n" + verdict.explained(), colour="red")
