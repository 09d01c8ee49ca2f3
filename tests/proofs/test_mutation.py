"""Change each derived step a little. A wrong right side may not pass, nor anything that the witness refutes.

The dimension check is left out, so that the algebra alone has to. A mutant that runs out of time is inconclusive.
"""

import random
import runpy
import time
from dataclasses import replace

import pytest
import sympy as sp

import symfat
from symfat.prover.deciding import meet
from symfat.prover.steps import OUT_OF_TIME, prove
from symfat.symbolic import Derivation, substituting
from symfat.symbolic.relations import by_name
from symfat.witness import examine

pytestmark = pytest.mark.long


def variations(node, symbols):
    if node.is_Symbol:
        others = [symbol for symbol in symbols if symbol != node]
        yield from others[symbols.index(node) % len(others) :][:1] if others else ()
    if node.is_Add:
        yield from (node - 2 * term for term in node.args)
    if node.is_Mul:
        yield 2 * node
    if node.is_Pow:
        yield node.base ** (node.exp + 1)


def mutants_of(node, symbols):
    """One change, at each place in turn. Variables of integration and the like are not places."""
    yield from variations(node, symbols)
    if isinstance(node, sp.Integral | sp.Sum | sp.Product | sp.Limit | sp.Derivative | sp.Subs):
        places = [0]
    else:
        places = [place for place, argument in enumerate(node.args) if isinstance(argument, sp.Expr)]
    for place in places:
        for changed in mutants_of(node.args[place], symbols):
            yield node.func(*node.args[:place], changed, *node.args[place + 1 :])


def mutants(step):
    right = step.rhs
    if right.is_infinite:
        return [-right, sp.S.One]
    symbols = by_name(
        right.atoms(sp.Symbol) & step.claim.free_symbols
        | set().union(*(i.variables for i in right.atoms(sp.Integral, sp.Sum)))
    )
    whole = [right + 1] if right == 0 else [-right, 2 * right, right * (1 + sp.Rational(1, 10**30))]
    found = (
        [*whole, *mutants_of(right, [s for s in symbols if s.name not in "+-"])] if not right.has(sp.Limit) else whole
    )
    kept = [mutant for mutant in dict.fromkeys(found) if mutant != right and not mutant.has(sp.nan, sp.zoo)]
    # A long equation has the most, and each of them takes the longest.
    return kept if len(kept) <= 60 else [*kept[:3], *random.Random(0).sample(kept[3:], 17)]


EQUATIONS = [
    pytest.param(name, step.label, id=f"{name}-{step.label}")
    for name in symfat.names()
    for step in symfat.derivation(name).steps
    if step.rule and not step.approximation and step.claim.op == "=="
]


@pytest.mark.parametrize(("name", "label"), EQUATIONS)
def test_no_wrong_mutant_passes(name, label, record_property):
    paper = symfat.derivation(name)
    step = paper.by_label[label]
    # An earlier test may have met this step's obligations, which would make it seem quick.
    meet.cache_clear()
    began = time.monotonic()
    assert prove(paper, step, 120).status == "proved"
    # A mutant gets several times as long as the true step took, so that one that is true in effect could be proved.
    limit = 5 + 4 * (time.monotonic() - began)
    verdicts = {
        m: prove(paper, replace(step, claim=replace(step.claim, right=m)), limit, advises=False) for m in mutants(step)
    }
    outcomes = ["inconclusive" if OUT_OF_TIME in verdict.reason else verdict.status for verdict in verdicts.values()]
    record_property("mutants", outcomes)
    assert [mutant for mutant, verdict in verdicts.items() if verdict.status in ("proved", "checked")] == []
    assert outcomes.count("inconclusive") < len(outcomes)


def with_other_limits(side):
    for node in sorted(side.atoms(sp.Integral, sp.Sum), key=sp.default_sort_key):
        x, low, high = node.limits[-1]
        for ends in ((high, low), (low + 1, high), (low, 2 * high)):
            yield side.xreplace({node: node.func(node.function, *node.limits[:-1], (x, *ends))})
    for node in sorted(side.atoms(sp.Limit), key=sp.default_sort_key):
        yield side.xreplace({node: sp.Limit(*node.args[:2], 1 if node.args[2] != 1 else 0)})


def other_mutants(step):
    """These may well be true, so each is held against the witness."""
    claim = step.claim
    lefts = [2 * claim.left]
    lefts += [claim.left.subs(x, 2 * x) for x in by_name(claim.left.free_symbols) if not x.is_integer]
    yield from (replace(step, claim=replace(claim, left=left)) for left in (*lefts, *with_other_limits(claim.left)))
    yield from (replace(step, claim=replace(claim, right=right)) for right in with_other_limits(claim.right))
    for condition in step.given:
        others = tuple(other for other in step.given if other != condition)
        changed = [(), (condition.negated(),), (condition.closed(),)] if condition.is_inequality else [()]
        yield from (replace(step, given=(*others, *new)) for new in changed if new != (condition,))
    for premise in step.premises if step.rule.name in ("substitute", "differentiate", "take the limit") else ():
        yield replace(step, rule=substituting(*(other for other in step.premises if other is not premise)))


def passes_though_refuted(paper, step):
    if prove(paper, step, 3).status not in ("proved", "checked"):
        return False
    result = examine(paper, step)
    return bool(result.counterexample or result.doubt)


@pytest.mark.parametrize(("name", "label"), EQUATIONS)
def test_left_sides_conditions_limits_and_premises(name, label):
    paper = symfat.derivation(name)
    changed = list(other_mutants(paper.by_label[label]))
    assert changed
    assert [(m.claim, m.given, m.premises) for m in changed if passes_though_refuted(paper, m)] == []


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("name", symfat.names())
def test_a_wider_domain(name, seed, root, monkeypatch):
    paper = symfat.derivation(name)
    used = {x for step in paper.steps if step.rule for x in step.rhs.free_symbols if x.is_positive and not x.is_integer}
    chosen, declare = random.Random(seed).choice(by_name(used)).name, Derivation.symbol

    def widened(self, name, meaning, dimension=1, domain="positive", **options):
        return declare(
            self, name, meaning, dimension, ("real", "nonnegative")[seed % 2] if name == chosen else domain, **options
        )

    monkeypatch.setattr(Derivation, "symbol", widened)
    paper = runpy.run_path(str(root / "derivations" / f"{name}.py"))["paper"]
    steps = [s for s in paper.steps if s.rule and not s.approximation and chosen in map(str, s.claim.free_symbols)]
    assert steps
    assert [step.label for step in steps if passes_though_refuted(paper, step)] == []


@pytest.mark.parametrize("name", symfat.names())
def test_reversed_inequalities_and_tightened_approximations_are_refuted(name):
    paper = symfat.derivation(name)
    for step in paper.steps:
        if step.approximation:
            wrong = replace(step, approximation=replace(step.approximation, within=step.approximation.within * 0.9))
        elif step.rule and step.claim.op != "==":
            wrong = replace(step, claim=step.claim.negated())
        else:
            continue
        assert prove(paper, wrong, 60, advises=False).status == "refuted", step.label
