"""Change a sign, factor, exponent or symbol of each derived equation. The verifier must notice.

The dimension check is left out, so that the algebra alone has to.
"""

from dataclasses import replace

import pytest
import sympy as sp

import symfat
from symfat.symbolic.relations import by_name
from symfat.symbolic.verifier import judge_algebra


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
    return [mutant for mutant in dict.fromkeys(found) if mutant != right and not mutant.has(sp.nan, sp.zoo)]


EQUATIONS = [
    pytest.param(name, step.label, id=f"{name}-{step.label}")
    for name in symfat.names()
    for step in symfat.derivation(name).steps
    if step.rule and not step.approximation and step.claim.op == "=="
]


@pytest.mark.parametrize(("name", "label"), EQUATIONS)
def test_no_wrong_mutant_passes(name, label, record_property):
    paper = symfat.derivation(name)
    step = paper._steps[label]
    assert judge_algebra(paper, step, 60).status == "proved"
    statuses = {
        m: judge_algebra(paper, replace(step, claim=replace(step.claim, right=m)), 3).status for m in mutants(step)
    }
    assert statuses
    assert [mutant for mutant, status in statuses.items() if status in ("proved", "checked")] == []
    record_property("mutants", list(statuses.values()))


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
        assert judge_algebra(paper, wrong, 60).status == "refuted", step.label
