"""What an author should change when an obligation is not met.

A remedy is a change to the step. It is given only if the step stands once the change is made, so none misleads.
"""

import itertools
import re
from collections.abc import Callable, Collection, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

import sympy as sp
from sympy import Expr

from symfat.errors import DoesNotApply
from symfat.numeric.arithmetic import NotReal, NoValue
from symfat.numeric.evaluation import ball_at
from symfat.prover.algebra.decide import is_proved, strict_sign
from symfat.prover.calculus.continuity import divisors
from symfat.prover.obligations import Kind, Obligation
from symfat.prover.rules.consequences import may_be_a_consequence, require_consequence
from symfat.prover.scope import Scope
from symfat.symbolic.complex_values import is_complex
from symfat.symbolic.quantities import head_of, heads
from symfat.symbolic.relations import Relation, by_name
from symfat.symbolic.revising import with_rule
from symfat.symbolic.rules import Satisfying, Solving, unknown_of
from symfat.symbolic.steps import Step
from symfat.symbolic.substitution import OPERATORS
from symfat.verdicts import STANDING, Verdict

# How many changed steps are tried in all, and how many changes may be needed together.
_MOST_TRIALS, _MOST_CHANGES = 12, 3
_MOST_OPERATIONS = 150
_ZERO = sp.S.Zero

# The verdict on a step, and the obligation that it did not meet, if that is why it does not stand.
Attempt = tuple[Verdict, Obligation | None]


@dataclass(frozen=True)
class _Remedy:
    """A sentence, and the step with its advice followed. More may be needed after one that `is_a_start`."""

    sentence: str
    step: Step
    is_a_start: bool = False


def explained(scope: Scope, need: Obligation, verdict: Verdict) -> Verdict:
    """The verdict on an obligation that was not met, in sentences, with the cause if one is found."""
    if need.kind is Kind.CONVERGENCE:
        return replace(verdict, reason=f"Fails: {verdict.reason}.")
    if verdict.counterexample is None:
        cause = _hidden_rate(scope, need.claim.gap)
        return replace(verdict, reason=f"Not settled on {need.role if cause else verdict.reason}.{cause}")
    if (unreal := _first_unreal(need.claim.gap, verdict.counterexample.point)) is not None:
        names = " and ".join(sorted(symbol.name for symbol in unreal.free_symbols))
        cause = f" {unreal} is not real there. Narrow the domain of {names}, or add a condition with given=."
    elif " needs " in need.role and need.claim in (c for given in scope.step.given for c in (given, given.closed())):
        cause = " It must hold all the way from the start or the first case, and not only where the claim is made."
    elif need.claim.op == "==" and " needs " in need.role and " must be " in need.role:
        cause = " Keep to one side of the jump with given=, or split the range there."
    else:
        cause = _hidden_rate(scope, need.claim.gap)
    opening = "Fails:" if re.search(r"^[^,]* (needs|must) ", need.role) else "Fails on"
    return replace(verdict, reason=f"{opening} {verdict.reason}.{cause}")


def remedy_for(scope: Scope, failure: Attempt, attempt: Callable[[Scope], Attempt], fallen: Collection[Step]) -> str:
    """Sentences on changes with which the step stands, or "" if none is found. `attempt` judges a changed step."""
    trials = iter(range(_MOST_TRIALS))

    known = set(scope.step.ancestors())

    def lists_only_what_stands(step: Step) -> bool:
        """`fallen` speaks only of the steps in the witness's view, and a remedy may bring in others."""
        added = (other for other in step.ancestors() if other.rule is not None and other not in known)
        return all(attempt(Scope(scope.paper, other))[0].status in STANDING for other in added)

    def search(scope: Scope, failure: Attempt, changes: int) -> list[str] | None:
        # A step that rests on a fallen one does not stand, whatever its own proof.
        sound = (r for r in _remedies(scope, *failure) if not set(fallen).intersection(r.step.ancestors()))
        for remedy, _ in zip(sound, trials, strict=False):
            changed = Scope(scope.paper, remedy.step)
            outcome = attempt(changed)
            if outcome[0].status in STANDING and lists_only_what_stands(remedy.step):
                return [remedy.sentence]
            if remedy.is_a_start and changes > 1 and (more := search(changed, outcome, changes - 1)):
                return [remedy.sentence, *more]
        return None

    sentences = search(scope, failure, _MOST_CHANGES) or []
    opening = [f"It stands with these {len(sentences)} changes, made together."] if len(sentences) > 1 else []
    return " ".join((*opening, *sentences))


def _remedies(scope: Scope, verdict: Verdict, need: Obligation | None) -> Iterator[_Remedy]:
    """The changes that might help, the likeliest first."""
    step = scope.step
    if isinstance(step.rule, Solving) and (found := unknown_of(step)) and not found[0].is_nonnegative:
        for side in (Relation(found[0], op, _ZERO) for op in "><" if not step.rule.among):
            sentence = f"If the root meant is the one with {side}, say so with among=."
            yield _Remedy(sentence, replace(step, rule=replace(step.rule, among=(side,))))
    if need is not None and need.kind is not Kind.CONVERGENCE:
        if need.kind is not Kind.CLAIM and need.claim.op != "==":
            yield from _stating(scope, need.claim, f"If {need.claim} is meant to hold, add it to given=.", True)
        yield from itertools.islice(_unlisted_steps(scope, need.claim.gap), 3)
    for factor in _factors_that_may_vanish(scope):
        sentence = f"The listed equations also hold where {factor} = 0. Leave that out with given=Ne({factor}, 0)."
        yield from _stating(scope, Relation(factor, "!=", _ZERO), sentence)
    if need is None:
        return
    for part in _of_unknown_sign(need, verdict):
        if part.is_Symbol and not part.is_nonnegative:
            sentence = f"If {part} cannot be negative, say so in its domain or with given=."
            yield from _stating(scope, Relation(part, ">=", _ZERO), sentence)
        for side in (Relation(part, op, _ZERO) for op in "><"):
            sentence = f"It depends on the sign of {part}. If {side} is meant, say so with given=."
            yield from _stating(scope, side, sentence, side.op == ">" and verdict.counterexample is None)


def _stating(scope: Scope, condition: Relation, sentence: str, is_a_start: bool = False) -> Iterator[_Remedy]:
    """The step under one more condition, if an author could write that, and it is not just the claim."""
    step, symbols = scope.step, condition.free_symbols
    is_writable = symbols and symbols <= scope.paper.quantities.keys() and not condition.gap.has(*OPERATORS)
    if not is_writable or condition in step.given or (step.claim.is_inequality and step.claim.gap == condition.gap):
        return
    search = step.search and replace(step.search, given=(*step.search.given, condition))
    yield _Remedy(sentence, replace(step, given=(*step.given, condition), search=search), is_a_start)


def _unlisted_steps(scope: Scope, gap: Expr) -> Iterator[_Remedy]:
    """The steps that give a value to something that is left in the obligation."""
    step = scope.step
    assert step.rule is not None
    for other in scope.statement.earlier[::-1]:
        claim = None if other in step.premises else scope.definition_in(other)
        if claim is None or head_of(claim.left) not in heads(gap) or other.claim == step.claim:
            continue
        rule = replace(step.rule, premises=(*step.premises, other))
        if isinstance(rule, Satisfying):
            rule = replace(rule, using=(*rule.using, other))
        sentence = f"{head_of(claim.left)} is defined by ({other.label}), which the rule does not list."
        yield _Remedy(sentence, with_rule(step, rule), is_a_start=True)


def _factors_that_may_vanish(scope: Scope) -> list[Expr]:
    """The factors of the listed equations, where one has several."""
    if not may_be_a_consequence(scope.step):
        return []
    rewrite = scope.rewriter()
    with suppress(DoesNotApply, NoValue):
        require_consequence(scope.step, rewrite)
    found = []
    for equation in (equation for need in rewrite.ledger.needs for equation in need.equations):
        if sp.count_ops(equation) < _MOST_OPERATIONS and equation.is_rational_function():
            bases = [factor.as_base_exp()[0] for factor in sp.Mul.make_args(sp.factor(equation).as_numer_denom()[0])]
            doubtful = [base for base in bases if not is_proved(Relation(base, "!=", _ZERO), rewrite.region(base))]
            found += doubtful if len(doubtful) > 1 else []
    return found


def _of_unknown_sign(need: Obligation, verdict: Verdict) -> list[Expr]:
    """What stands under a root, a logarithm, `Abs` or a fraction bar, or in a limit, and may have either sign."""
    gap = need.claim.gap
    roots = (power for power in gap.atoms(sp.Pow) if not power.exp.is_integer)
    parts = {node.args[0] for node in (*roots, *gap.atoms(sp.log, sp.Abs, sp.sign))}
    parts |= divisors(gap) if need.claim.is_inequality else set()
    parts |= {test.lhs - test.rhs for test in gap.atoms(sp.Rel)}
    # The root of a square turns on the sign of what is squared.
    parts |= {part.base for part in parts if part.is_Pow}
    if verdict.counterexample is None:
        symbols = by_name(set().union(*(node.free_symbols for node in gap.atoms(*OPERATORS))))
    else:
        symbols = [x for x in by_name(gap.free_symbols) if verdict.counterexample.point.get(x.name, 0) < 0]
    found = dict.fromkeys((*sorted(parts, key=lambda part: (sp.count_ops(part), sp.default_sort_key(part))), *symbols))
    # What is complex has no sign. Its real and imaginary parts have.
    real = (one for part in found for one in ((sp.re(part), sp.im(part)) if is_complex(part) else (part,)))
    return [part for part in real if part.free_symbols and strict_sign(part, need.conditions) is None]


def _hidden_rate(scope: Scope, gap: Expr) -> str:
    """A sentence on a symbol whose derivative stays because no listed step gives it, or "" if there is none."""
    rates = sorted((rate for rate in gap.atoms(sp.Derivative) if rate.expr.is_Symbol), key=sp.default_sort_key)
    return next((f" {tie.advice}" for rate in rates for tie in scope.statement.ties(rate.expr, rate.variables)), "")


def _first_unreal(expression: Expr, point: dict[str, float]) -> Expr | None:
    """The innermost root or logarithm of something negative."""
    for node in sp.postorder_traversal(expression):
        if isinstance(node, sp.Pow | sp.log) and all(symbol.name in point for symbol in node.free_symbols):
            try:
                ball_at(node, {symbol: point[symbol.name] for symbol in node.free_symbols})
            except NotReal:
                return node
            except (ArithmeticError, NoValue):
                continue
    return None
