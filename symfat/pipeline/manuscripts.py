"""Verification of manuscripts: every link of their chains gets a verdict."""

import os
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from symfat.catalogue import Source
from symfat.errors import unknown
from symfat.manuscripts.dependence import Dependence, dependences
from symfat.manuscripts.links import Equation, Link, Manuscript, is_a_name, read_manuscript
from symfat.manuscripts.premises import bearing_on, named
from symfat.pipeline.linking import LINKS, LinkQuestion
from symfat.pipeline.options import Progress
from symfat.symbolic.quantities import heads
from symfat.symbolic.relations import by_name
from symfat.text import listed
from symfat.verdicts import LinkVerdict, ManuscriptVerification, Verdict

_STANDS = ("proved", "checked")


def verify_manuscript(
    source: Source, time_limit: float, progress: Progress, strict: bool = False, only: Sequence[str] = ()
) -> ManuscriptVerification:
    """The verdicts on the links of a manuscript, or on those of the equations that `only` names."""
    assert isinstance(source, str | os.PathLike)
    manuscript = read_manuscript(Path(source))
    verdicts = verdicts_on_links(manuscript, _chosen(manuscript, only), time_limit, progress)
    return ManuscriptVerification(manuscript.path.stem, tuple(verdicts), (), strict)


def verdicts_on_links(
    manuscript: Manuscript, links: Sequence[Link], time_limit: float, progress: Progress
) -> list[LinkVerdict]:
    """Judge the links on all cores, each taking the equations before it as they are printed."""
    equations = [*manuscript.remarks, *manuscript.equations]
    claims = [*(e.claim for e in equations), *(link.claim for link in manuscript.links if link.claim is not None)]
    known = sorted(dependences(claims, [e.claim for e in equations]))
    questions = [_question(manuscript, link, known, time_limit) for link in links if link.outcome is None]
    answers = iter(LINKS.results(questions, partial(progress, "Verifying")))
    verdicts: list[LinkVerdict] = []
    # The equations with a link that does not stand.
    shaky: set[str] = set()
    for link in links:
        answer = next(answers) if link.outcome is None else Verdict("", *link.outcome)
        verdicts.append(_completed(answer, link, manuscript, shaky))
        if answer.status in ("refuted", "undecided", "unread"):
            shaky.add(link.chain)
    return verdicts


def _chosen(manuscript: Manuscript, only: Sequence[str]) -> list[Link]:
    known = [name for link in manuscript.links for name in (link.label, link.label.rpartition("/")[0]) if name]
    for label in only:
        if label not in known:
            raise unknown(f"equation of {manuscript.path} labelled", label, dict.fromkeys(known))
    return [link for link in manuscript.links if not only or {link.label, link.label.rpartition("/")[0]} & set(only)]


def _question(manuscript: Manuscript, link: Link, known: Sequence[Dependence], time_limit: float) -> LinkQuestion:
    claim, stated = link.claim, link.stated or link.claim
    assert claim is not None and stated is not None
    before = manuscript.equations[: link.earlier]
    # What the link's own chain says of its left side is what is in question.
    own = {
        equation.claim.left for equation in manuscript.equations if equation.label == link.chain and equation.defines
    }
    everything = [e for e in (*manuscript.remarks, *manuscript.equations) if not _restates(e, link)]
    definitions = bearing_on(claim, [e for e in everything if e.label != link.chain or e.claim.left.is_Symbol])
    reached = heads(*claim.sides).union(*(heads(*equation.claim.sides) for equation in definitions))
    ties = [
        equation
        for equation in everything
        if heads(*equation.claim.sides) & reached and equation not in definitions
        if not (equation.defines and (equation.claim.left in own or named(equation) in reached))
    ]
    solved = [
        equation
        for equation in before[-1:]
        if link.may_be_assumed or link.compared_with
        if heads(*equation.claim.sides) == heads(*stated.sides) and equation.claim.left != stated.left
        if stated.op == "==" and (stated.left.is_Symbol or not is_a_name(stated.left))
    ]
    statements = [
        e for e in manuscript.statements[: link.known] if not (_restates(e, link) and e in manuscript.remarks)
    ]
    names = {head.name for head in reached}
    return LinkQuestion(
        claim,
        replace(link, label="", location="", printed="", symbols=frozenset(), earlier=0, known=0, chain=""),
        tuple(bearing_on(claim, list(dict.fromkeys(statements[::-1]))[::-1])),
        tuple(solved),
        (*definitions, *ties),
        tuple(sorted(manuscript.notation.domains.items())),
        float(time_limit),
        tuple(pair for pair in known if pair[0] in names),
    )


def _restates(equation: Equation, link: Link) -> bool:
    """Whether the equation is the link itself, which must not count as its own excuse."""
    claims = [set(claim.sides) for claim in (link.claim, link.stated) if claim is not None]
    return set(equation.claim.sides) in claims


def _completed(answer: Verdict, link: Link, manuscript: Manuscript, shaky: set[str]) -> LinkVerdict:
    """Add the link's place, what was read, and what was presumed of it."""
    using = tuple(dict.fromkeys([*filter(None, [link.compared_with]), *answer.using]))
    hypotheses, reason = list(answer.hypotheses), answer.reason
    if answer.status in _STANDS:
        premises = [e.claim for e in (*manuscript.equations, *manuscript.remarks) if e.label in answer.using]
        symbols = link.symbols.union(*(premise.free_symbols for premise in premises))
        symbols -= {premise.left for premise in premises if premise.right.is_nonpositive}
        presumed = [x for x in by_name(symbols) if x.is_positive and x.name not in manuscript.declared]
        for kind, is_whole in (("positive", False), ("whole and positive", True)):
            if names := [x.name for x in presumed if bool(x.is_integer) == is_whole]:
                hypotheses.append(f"{listed(names)} {'is' if len(names) == 1 else 'are'} {kind}")
        hypotheses += [f"({label}) is right, although a link of it does not stand" for label in using if label in shaky]
    elif link.compared_with and link.stated is not None:
        reason = f"It is compared with ({link.compared_with}), which also gives {link.stated.left}. {reason}"
    gaps, hypotheses = (list(answer.gaps), hypotheses) if answer.status in _STANDS else ([], [])
    completed = replace(
        answer,
        label=link.label,
        location=link.location,
        reason=reason,
        using=using,
        premises=using,
        gaps=tuple(gaps),
        hypotheses=tuple(hypotheses),
        provisos=tuple(f"In ({link.label}), {text}." for text in (*gaps, *hypotheses)),
        rule_was_searched=False,
        given=tuple(map(str, link.given)),
    )
    left, right = ("", "") if link.claim is None else map(str, link.claim.sides)
    read = "" if link.claim is None else f"{left} ≈ {right}" if link.is_approximate else str(link.claim)
    return LinkVerdict(**vars(completed), printed=link.printed, read=read, left=left, right=right)
