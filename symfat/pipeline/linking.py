"""The verdict on one link of a manuscript.

A link stands only by the verdict that a step of a derivation would get. Numbers choose the premises that are worth a
proof. They also refute, but only what nothing in the document could excuse.
"""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import sympy as sp
from sympy.core.function import AppliedUndef

from symfat import store
from symfat.deadline import OutOfTime, deadline
from symfat.errors import described
from symfat.manuscripts.dependence import Dependence, as_functions, held_constant, varying
from symfat.manuscripts.links import CALCULUS, Equation, Link, is_a_name
from symfat.manuscripts.premises import named, selections, taken_elsewhere, variables_of, written_out
from symfat.pipeline.choosing import find_rule
from symfat.pipeline.comparing import (
    Sample,
    differs_by_a_prefix,
    evaluable,
    holds_for_events,
    on_one_side_only,
    samples,
    sides_cross,
    sides_meet,
    smallest_difference,
    truncated_in,
    with_totals_named,
)
from symfat.pipeline.judging import judge
from symfat.prover.candidates import evaluating
from symfat.symbolic.derivation import Derivation
from symfat.symbolic.quantities import Domain, Quantity, heads
from symfat.symbolic.relations import Relation, by_name
from symfat.symbolic.revising import with_rule
from symfat.symbolic.steps import Search, Step
from symfat.text import listed
from symfat.verdicts import STANDING, Verdict

_MOST_SELECTIONS = 40
_POINTS, _POINTS_BY_QUADRATURE, _FEWEST_POINTS = 40, 5, 4
# Printed decimals are rounded, and so are the values that they were worked out from.
_ROUNDING = 0.05

Form = tuple[Relation, tuple[Equation, ...]]


@dataclass(frozen=True)
class LinkQuestion:
    """A link with all that its verdict can depend on.

    `earlier` are the definitions that it may rest on, and `solved` the equations that it may be solved from. `others`
    are the equations, anywhere in the document, that could account for a disagreement. `domains` are by name.
    """

    claim: Relation
    link: Link
    earlier: tuple[Equation, ...]
    solved: tuple[Equation, ...]
    others: tuple[Equation, ...]
    domains: tuple[tuple[str, str], ...]
    time_limit: float
    dependences: tuple[Dependence, ...] = ()

    def answer(self) -> Verdict:
        try:
            return _by_the_definitions_in_force(self)
        except OutOfTime:
            return self.unanswered()
        except Exception as failure:  # What a manuscript holds is not known to have a meaning.
            return Verdict("", "undecided", f"It could not be worked out ({described(failure)}).")

    def unanswered(self, loss: object = None) -> Verdict:
        return Verdict("", "undecided", f"No verdict in {self.time_limit:g} s. Raise --time-limit.")


LINKS = store.Kind("link", LinkQuestion.answer, lambda question: question, if_lost=LinkQuestion.unanswered)


def _by_the_definitions_in_force(question: LinkQuestion) -> Verdict:
    """A definition ends where its name gets another value in the same quantities. Any other rival is a proviso."""
    latest = {equation.claim.left: equation for equation in question.earlier}
    rivals = {}
    with deadline(question.time_limit):
        for old in question.earlier:
            new = latest[old.claim.left]
            values = Relation(old.claim.right, "==", new.claim.right)
            if old.label != new.label and not any(side.has(*CALCULUS) for side in values.sides):
                rest = [e for e in question.earlier[::-1] if e.claim.left != old.claim.left]
                found = list(samples(evaluable(written_out(values, rest)[0]), (), 2))
                if found and not any(sample.agrees for sample in found):
                    rivals[old] = new
    ended = [old for old, new in rivals.items() if heads(old.claim.right) <= heads(new.claim.right)]
    verdict = _verdict(replace(question, earlier=tuple(e for e in question.earlier if e not in ended)))
    doubts = [
        f"({old.label}) still holds, although ({new.label}) gives {new.claim.left} again"
        for old, new in rivals.items()
        if old.label in verdict.using and old not in ended
    ]
    if verdict.status not in ("proved", "checked"):
        return verdict
    used = [e for e in question.earlier[::-1] if e.label in verdict.using and e not in ended]
    with deadline(question.time_limit):
        doubts += _presumptions(question, used)
    return replace(verdict, hypotheses=(*verdict.hypotheses, *doubts))


def _presumptions(question: LinkQuestion, used: Sequence[Equation]) -> list[str]:
    """What a proof held constant, as printed and with its definitions put in, and what it took for a whole function."""
    constants: dict[str, set[str]] = {}
    replaced = {equation.claim.left for equation in used}
    for claim in (question.claim, written_out(question.claim, used)[0]):
        moving = varying(claim, question.dependences)
        for symbol, variable in held_constant(claim):
            if symbol not in replaced and variable not in moving.get(symbol, ()):
                constants.setdefault(variable.name, set()).add(symbol.name)
    general = (
        f"({equation.label}) holds for every {variable}, and not just at one point"
        for equation, variable, _ in taken_elsewhere(question.claim, used)
    )
    return [
        f"{listed(sorted(names))} {'does' if len(names) == 1 else 'do'} not vary with {variable}"
        for variable, names in sorted(constants.items())
    ] + list(dict.fromkeys(general))


def _verdict(question: LinkQuestion) -> Verdict:
    link, claim = question.link, question.claim
    if variables := {i.limits[-1][0] for i in claim.gap.atoms(sp.Integral) if len(i.limits[-1]) == 1}:
        return _on_antiderivatives(question, variables)
    if claim.left == claim.right and claim.op in ("==", "<=", ">="):
        if is_a_name(claim.left) and (link.unsigned is None or link.unsigned.left == link.unsigned.right):
            return Verdict("", "assumed", "Both sides are the same name.")
        return Verdict("", "proved", rule="collecting terms")
    with deadline(question.time_limit):
        form, agrees = _promising(question)
    failure, varies = "", bool(varying(claim, question.dependences))
    if form is not None:
        written, used = form
        # The prover holds every symbol constant, so it sees one that varies only written out or as a function.
        if varies or varying(written_out(claim, used)[0], question.dependences):
            verdict = _proof_as_written_out(question, written, used) or Verdict("", "undecided", "It has no proof.")
        elif (verdict := _proof(question, claim, used)).status not in STANDING and used:
            verdict = _proof_as_written_out(question, written, used) or verdict
        if verdict.status in STANDING:
            return verdict
        failure = _why_unproved(written, verdict, agrees)
    for equation in () if varies else question.solved:
        verdict = _proof(question, link.stated or claim, [equation], is_searched=True)
        if verdict.status in STANDING:
            return verdict
    with deadline(question.time_limit):
        verdict = Verdict("", "undecided", failure) if failure else _disagreement(question)
    if verdict.status == "refuted" or not link.may_be_assumed:
        return verdict
    if question.solved:
        with deadline(question.time_limit):
            return _on_a_solution(question, question.solved[0])
    is_known = any(named(equation) in heads(claim.left) for equation in question.earlier if variables_of(equation))
    states_a_result = _states_a_result(claim) or (is_known and isinstance(claim.left, sp.Derivative | sp.Subs))
    return verdict if states_a_result or agrees or _rearranges(claim) else Verdict("", "assumed")


def _on_a_solution(question: LinkQuestion, source: Equation) -> Verdict:
    """An equation that is said to follow from the one before is refuted if its value does not satisfy that one."""
    link, (name, value) = question.link, question.claim.sides
    is_exact = not link.has_decimals and not source.claim.gap.has(*CALCULUS, AppliedUndef)
    if link.follows and is_exact and name.is_Symbol and not value.has(name):
        claim = source.claim.map(lambda side: side.subs(name, value))
        link = replace(
            link, may_be_assumed=False, may_be_a_condition=False, is_restricted=False, unsigned=None, variants=()
        )
        others = tuple(equation for equation in question.others if equation != source)
        verdict = _disagreement(replace(question, claim=claim, link=link, others=others), is_a_solution=True)
        if verdict.status == "refuted":
            reason = f"This value of {name} was put into ({source.label}). {verdict.reason}"
            return replace(verdict, reason=reason, using=(source.label, *verdict.using))
    return Verdict(
        "", "undecided", f"It has the quantities of ({source.label}), but was not shown to follow from that."
    )


def _on_antiderivatives(question: LinkQuestion, variables: set[sp.Symbol]) -> Verdict:
    """Integrals without limits are equal up to a constant, so their slopes are compared."""
    claim, (variable, *more) = question.claim, by_name(variables)

    def moving(relation: Relation) -> dict[sp.Symbol, list[sp.Symbol]]:
        return varying(relation.map(lambda side: sp.Derivative(side, variable)), question.dependences)

    written, used = written_out(claim, question.earlier[::-1]) if moving(claim) else (claim, ())
    slopes = as_functions(written, moving(written)).map(lambda side: side.diff(variable))
    is_left = any(len(i.limits[-1]) == 1 for i in slopes.gap.atoms(sp.Integral))
    if more or is_left or claim.op != "==" or any(is_a_name(side) for side in claim.sides):
        return Verdict(
            "", "assumed" if question.link.may_be_assumed else "undecided", "It has an integral with no limits."
        )
    verdict = _verdict(replace(question, claim=slopes, solved=()))
    verdict = replace(verdict, using=tuple(dict.fromkeys([*(equation.label for equation in used), *verdict.using])))
    if verdict.status in ("proved", "checked"):
        return replace(verdict, hypotheses=(*verdict.hypotheses, "the sides are equal up to a constant of integration"))
    if verdict.status == "assumed" and not claim.gap.has(AppliedUndef) and variable in claim.right.free_symbols:
        verdict = replace(verdict, status="undecided", reason="They were not shown to be equal.")
    return replace(verdict, reason=f"The slopes of the sides in {variable} were compared. {verdict.reason}".strip())


def _forms(claim: Relation, choices: Iterator[list[Equation]]) -> Iterator[Form]:
    seen = set()
    for definitions in itertools.islice(choices, _MOST_SELECTIONS):
        form = written_out(claim, definitions)
        if form[0] not in seen and not any(side.has(sp.nan, sp.zoo) for side in form[0].sides):
            seen.add(form[0])
            yield form


def _promising(question: LinkQuestion) -> tuple[Form | None, bool]:
    """The first form that agrees at sample points, and True; or else one of which numbers say nothing."""
    claim, silent = question.claim, []
    for written, used in _forms(claim, selections(claim, question.earlier)):
        form = as_functions(written, varying(written, question.dependences)), used
        if form[0].left == form[0].right:
            return form, True
        numeric = evaluable(form[0])
        if question.link.may_be_assumed and any(side.is_Symbol for side in numeric.sides):
            continue
        if claim.op != "==":
            silent.append(form)
            continue
        outcomes = (sample.agrees for sample in samples(numeric, question.link.given, 2))
        first = next(outcomes, None)
        if first and next(outcomes, True):
            return form, True
        left, right = ({call.func for call in side.atoms(AppliedUndef)} for side in form[0].sides)
        if first is None and left == right:
            silent.append(form)
    # The form with the fewest unknown functions left has the best chance.
    return min(silent, key=lambda form: len(form[0].gap.atoms(AppliedUndef)), default=None), False


def _why_unproved(claim: Relation, verdict: Verdict, agrees: bool) -> str:
    """The prover took every unknown function and every presumed domain at its widest, so its failure shows no error."""
    if functions := sorted({call.func.name for call in claim.gap.atoms(AppliedUndef)}):
        return f"It needs something about {listed(functions)} that is not stated."
    if verdict.status != "refuted":
        return f"It agrees at sample points, but has no proof. {verdict.reason}" if agrees else verdict.reason
    place = verdict.counterexample.place if verdict.counterexample else ""
    return f"It needs a condition that is not stated, since it fails{place or ' somewhere'}."


def _proof_as_written_out(question: LinkQuestion, written: Relation, used: Sequence[Equation]) -> Verdict | None:
    """A verdict with the definitions put in as a reader would: as text, whatever depends on what."""
    if written.left == written.right:
        verdict = Verdict("", "proved", rule="substitute")
    elif (verdict := _proof(question, written, ())).status not in STANDING:
        return None
    if not used:
        return verdict
    labels = tuple(dict.fromkeys(equation.label for equation in used))
    conditions = tuple(f"{c}, as ({equation.label}) requires" for equation in used for c in equation.given)
    hypotheses = (*verdict.hypotheses, "the premises' values are real where they are put in", *conditions)
    return replace(verdict, using=labels, premises=labels, hypotheses=hypotheses)


def _proof(question: LinkQuestion, claim: Relation, used: Sequence[Equation], is_searched: bool = False) -> Verdict:
    """The verdict on the claim as the one derived step of a derivation that assumes the equations `used`."""
    paper, domains = Derivation("manuscript", ""), dict(question.domains)
    given = tuple(dict.fromkeys([*question.link.given, *(c for equation in used for c in equation.given)]))
    written = sp.Tuple(*(side for r in (claim, *given, *(equation.claim for equation in used)) for side in r.sides))
    variables = {named(equation): variables_of(equation) for equation in used if variables_of(equation)}
    functions = sorted({call.func for call in written.atoms(AppliedUndef)}, key=str)
    for function in functions:
        spare = tuple(sp.Symbol(f"argument_{place + 1}", real=True) for place in range(min(function.nargs)))
        own = variables.setdefault(function, spare)
        paper.quantities[function] = Quantity(function.name, "", sp.S.One, Domain.parse("real"), "", variables=own)
    directions = {limit.args[3] for limit in written.atoms(sp.Limit)}
    for symbol in by_name((written.atoms(sp.Symbol) - directions).union(*variables.values())):
        domain = "real" if symbol.is_Dummy else domains.get(symbol.name, "positive" if symbol.is_positive else "real")
        paper.quantities[symbol] = Quantity(symbol.name, "", sp.S.One, Domain.parse(domain), symbol.name)
    premises = [
        Step(equation.label + "\N{ZERO WIDTH SPACE}" * place, equation.claim, "", equation.given, None, "", "paper", "")
        for place, equation in enumerate(used)
    ]
    search = Search("to be found", (), tuple(premises), given)
    step = Step("this link", claim, "", given, search, "", "paper", "", search=search)
    if not is_searched:
        step = with_rule(step, evaluating(step, premises))
    for member in (*premises, step):
        paper.by_label[member.label] = member
        member.belongs_to(paper)
    limit = question.time_limit
    verdict = find_rule(paper, step, limit)[1] if is_searched else judge(paper, step, limit)
    labels = tuple(dict.fromkeys(equation.label for equation in used))
    needed = tuple(f"{condition}, as a premise requires" for condition in given if condition not in question.link.given)
    return replace(
        verdict,
        reason=verdict.reason.replace("\N{ZERO WIDTH SPACE}", ""),
        using=labels,
        premises=labels,
        hypotheses=(*verdict.hypotheses, *needed),
    )


def _states_a_result(claim: Relation) -> bool:
    """Whether an equation that stands alone gives the value of an integral or the like, and is no condition."""
    # The value of a total itself, as in Σ p_i = 1, is a statement about the data.
    explicit = with_totals_named(claim)
    is_worked_out = explicit.left.has(*CALCULUS) and not is_a_name(explicit.left) and not explicit.gap.has(AppliedUndef)
    is_explicit = all(not d.expr.is_Symbol for d in claim.gap.atoms(sp.Derivative))
    same_symbols = claim.left.free_symbols == claim.right.free_symbols
    return claim.op == "==" and same_symbols and ((is_worked_out and is_explicit) or not claim.free_symbols)


def _rearranges(claim: Relation) -> bool:
    """Whether both sides are formulas in the same several symbols, as those of an identity are and a law's are not."""
    symbols = claim.left.free_symbols
    is_plain = not any(map(is_a_name, claim.sides)) and not claim.gap.has(AppliedUndef, *CALCULUS)
    return claim.op == "==" and is_plain and len(symbols) > 1 and symbols == claim.right.free_symbols


def _disagreement(question: LinkQuestion, is_a_solution: bool = False) -> Verdict:
    """Refute a link whose sides differ at sample points, or say what could excuse it."""
    link, claim = question.link, question.claim

    def excused(reason: str) -> Verdict:
        return Verdict("", "undecided", reason)

    if claim.op != "==" or (link.may_be_assumed and any(map(is_a_name, claim.sides)) and not question.earlier):
        return excused("It was not shown to follow.")
    definitions = [equation for equation in question.others if equation.defines][::-1]
    choices = [[], definitions, *([equation, *definitions] for equation in definitions[1:])]
    if len(choices) > _MOST_SELECTIONS:
        return excused("The sides differ, and the document gives their quantities too many values to try.")
    evidence, fullest, obstacle = None, claim, ""
    for written, used in _forms(claim, iter(choices)):
        numeric = evaluable(written)
        count = _POINTS_BY_QUADRATURE if any(side.has(*CALCULUS) for side in numeric.sides) else _POINTS
        found = list(samples(numeric, link.given, count, is_wide=True))
        source = f" with {listed(dict.fromkeys(f'({equation.label})' for equation in used))} put in" if used else ""
        if len(found) < (_FEWEST_POINTS if numeric.free_symbols else 1):
            unknown = sorted({call.func.name for call in numeric.gap.atoms(AppliedUndef)})
            need = f" It needs something about {listed(unknown)} that is not stated." if unknown else ""
            return excused(f"Its sides have no values to compare{source}.{need}")
        if all(sample.agrees for sample in found):
            return excused(f"It agrees at sample points{source}, but was not shown to follow from what comes before.")
        if any(sample.agrees for sample in found) and not _agree_by_chance(written, found):
            return excused(f"It holds at some points and fails at others{source}, so it needs a condition.")
        found = [sample for sample in found if not sample.agrees]
        is_rounded = link.has_decimals or any(side.is_Rational and side != 0 for side in claim.sides)
        # The error of a decimal within a formula can grow without bound. A rounded result is near at every point.
        difference = (min if link.has_decimals else max)(sample.difference for sample in found)
        tolerance = max(_ROUNDING, link.rounding)
        if is_rounded and difference < tolerance and not link.doubt:
            return excused(f"The sides differ by {difference:.2g} of their size{source}, as rounding might.")
        if link.has_decimals and not numeric.free_symbols and differs_by_a_prefix(found[0], tolerance):
            return excused("The sides differ by a power of 1,000, as a change of unit might make them.")
        if _is_a_nearby_whole(written):
            return excused("The right side may be the left, rounded to a whole number.")
        if evidence is None:
            if moving := varying(written, question.dependences):
                obstacle = f"It needs to be stated how {listed(moving)} varies."
            elif not is_a_solution and (lone := on_one_side_only(numeric, found[0])):
                obstacle = obstacle or f"It needs something that relates {listed(lone)} to the rest."
            else:
                evidence = found[0], used, written
        fullest = Relation(fullest.left + numeric.left, "==", fullest.right + numeric.right)
    if link.doubt:
        return excused(f"The sides differ, but {link.doubt}. {obstacle}".strip())
    if evidence is None:
        return excused(obstacle or "It was not shown to follow.")
    sample, used, written = evidence
    stands_alone = link.may_be_assumed and not _states_a_result(claim) and not _gives_a_derivative(claim, used)
    if stands_alone and (not _rearranges(claim) or sides_cross(evaluable(written), sample)):
        return excused("The sides differ, but it may be a condition on its symbols.")
    if link.may_be_a_condition and sides_cross(evaluable(written), sample):
        return excused("The sides are equal at some point, so it may be an equation to solve.")
    if link.is_restricted and not written.gap.has(*CALCULUS) and sides_meet(evaluable(written), sample):
        return excused("The sides agree in a special case or a limit, and the text may speak of that.")
    if not (is_a_solution or claim.left.has(*CALCULUS)) and (small := truncated_in(evaluable(written))):
        return excused(f"One side is the start of the other's series in {small}, so it may be an approximation.")
    if convention := _excusing_convention(link, used):
        return excused(f"The sides differ, but agree with {convention}.")
    if holds_for_events(claim):
        return excused("The sides differ as numbers, but agree as events in Boolean algebra.")
    for equation, variable, argument in taken_elsewhere(claim, used):
        if argument.has(variable):
            return excused(f"The sides differ, but ({equation.label}) may give the value at one point, {variable}.")
    if _holds_for_some_signs(link):
        return excused("It holds only where a symbol is negative, so it needs a domain to be declared.")
    if tie := _accounting_equation(fullest, question.others) or _implicit_dependence(written, question.others):
        return excused(f"The sides differ, but ({tie}) could account for that.")
    ours, theirs = smallest_difference(*(claim if not used else written).sides)
    labels = tuple(dict.fromkeys(equation.label for equation in used))
    reason = f"The sides differ at every point tried. The smallest part that differs is {ours} against {theirs}."
    return Verdict("", "refuted", reason, str(ours - theirs), sample.as_counterexample(), using=labels, premises=labels)


def _agree_by_chance(claim: Relation, found: Sequence[Sample]) -> bool:
    """Whether a worked-out derivative or the like is right only at a few whole points, where two curves just cross."""
    whole = [sample for sample in found if all(value == round(value) for value in sample.point.values())]
    agreeing = [sample for sample in found if sample.agrees]
    is_rare = all(sample in whole for sample in agreeing) and 2 * len(agreeing) < len(whole)
    return is_rare and bool(claim.left.has(*CALCULUS))


def _is_a_nearby_whole(claim: Relation) -> bool:
    is_arithmetic = claim.left.is_number and not claim.left.has(*CALCULUS)
    return bool(is_arithmetic and claim.right.is_Integer and claim.left > 1 and abs(claim.gap) < 1)


def _excusing_convention(link: Link, used: Sequence[Equation]) -> str:
    for convention, variant in link.variants:
        for sample in samples(evaluable(written_out(variant, used)[0]), link.given, 1):
            is_rounded = link.has_decimals or not variant.free_symbols
            if sample.agrees or (is_rounded and sample.difference < max(_ROUNDING, link.rounding)):
                return convention
    return ""


def _holds_for_some_signs(link: Link) -> bool:
    if link.unsigned is None or link.unsigned.gap.has(*CALCULUS):
        return False
    return any(sample.agrees for sample in samples(evaluable(link.unsigned), (), 3 * _POINTS, is_wide=True))


def _gives_a_derivative(claim: Relation, used: Sequence[Equation]) -> bool:
    """Whether it states the derivative of a function that has one definition, and is no condition such as f' = 0."""
    is_derivative = isinstance(claim.left, sp.Derivative) and isinstance(claim.left.expr, AppliedUndef)
    return bool(is_derivative and used and set(claim.left.variables) <= claim.right.free_symbols)


def _implicit_dependence(claim: Relation, equations: Sequence[Equation]) -> str:
    """The label of an equation that ties a symbol which the claim holds constant to the operator's variable."""
    pairs = [(symbol.name, variable.name) for symbol, variable in held_constant(claim)]
    for equation in equations:
        names = {symbol.name for symbol in equation.claim.free_symbols}
        for symbol, variable in pairs:
            is_implicit = not equation.defines or equation.is_reversed or str(equation.claim.left) == variable
            if is_implicit and {symbol, variable} <= names:
                return equation.label
    return ""


def _accounting_equation(claim: Relation, equations: Sequence[Equation]) -> str:
    """The label of an equation that ties the claim's quantities together, alone or with another for the same name."""
    names = {str(head) for head in claim.free_symbols}
    definitions = [equation for equation in equations if equation.defines]
    ties = [(equation.label, equation.claim) for equation in equations if not equation.defines]
    ties += [
        (second.label, Relation(first.claim.right, "==", second.claim.right))
        for first, second in itertools.combinations(definitions, 2)
        if first.claim.left == second.claim.left and first.claim.right.free_symbols != second.claim.right.free_symbols
    ]
    for label, tie in ties:
        for form in map(evaluable, (tie, written_out(tie, definitions[::-1])[0])):
            symbols = {str(head) for head in heads(*form.sides)}
            if symbols and symbols <= names:
                found = list(samples(form, (), 2))
                if not found or not all(sample.agrees for sample in found):
                    return label
    return ""
