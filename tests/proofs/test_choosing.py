"""Steps that name no rule."""

import json
from dataclasses import replace
from pathlib import Path

import pytest
from sympy import Derivative, E, Integral, Le, Subs, exp, log, oo

import symfat
from symfat.pipeline.choosing import find_rule
from symfat.symbolic import Derivation, Eq, bounding, differentiating, integrating, satisfying, solving, substituting
from symfat.symbolic.revising import resting_on, revised_copy
from symfat.symbolic.steps import Search
from symfat.verdicts import STANDING

CASES = Path(__file__).parent / "cases"


def constant_rate(names_rules):
    paper = Derivation("rate", "A constant failure rate")
    t, rate, t_p, mean = (paper.symbol(name, name) for name in ("t", "k", "t_p", "m"))
    p = paper.symbol("p", "p", domain="probability")
    R, f = paper.function("R", t, "R"), paper.function("f", t, "f")

    def derive(label, claim, rule):
        return paper.derive(label, claim, by=rule if names_rules else None)

    decay, new = paper.assume("1", Eq(Derivative(R(t), t), -rate * R(t))), paper.assume("2", Eq(R(0), 1))
    law = derive("3", Eq(R(t), exp(-rate * t)), satisfying(decay, new))
    slope = paper.assume("4", Eq(f(t), -Derivative(R(t), t)))
    density = derive("5", Eq(f(t), rate * exp(-rate * t)), differentiating(slope, law))
    area = paper.assume("6", Eq(mean, Integral(R(t), (t, 0, oo))))
    derive("7", Eq(mean, 1 / rate), integrating(area, law))
    quantile = derive("9", Eq(t_p, -log(p) / rate), solving(paper.assume("8", Eq(R(t_p), p)), law))
    derive("10", Le(t * f(t), 1 / E, evaluate=False), bounding(density))
    paper.derive("11", Eq(rate * t_p, -log(p)), by=substituting(quantile))
    paper.kernel("quantile", quantile, [p, rate])
    return paper


def test_the_verdicts_are_those_of_the_rules_written_out():
    found, written = (symfat.verify(constant_rate(names_rules))[0] for names_rules in (False, True))
    assert found.counts["proved"] == 6
    assert [v.label for v in found.steps if v.rule_was_searched] == ["3", "5", "7", "9", "10"]
    assert [replace(v, rule_was_searched=False) for v in found.steps] == list(written.steps)


def test_one_step_is_searched_alone_and_the_derivation_is_left_as_it_is():
    paper = constant_rate(True)
    claim = paper.by_label["7"].claim
    step = paper.derive("X", Eq(1 / claim.left, 1 / claim.right), using=[paper.by_label[label] for label in "136"])
    found, verdict = find_rule(paper, step)
    assert (verdict.status, verdict.how) == ("proved", "integrate, from (6), (3)")
    assert found.premises == (paper.by_label["6"], paper.by_label["3"]) and paper.by_label["X"].premises == ()


def test_using_narrows_the_search():
    paper = Derivation("trial", "Trial")
    x, y, a = (paper.symbol(name, name) for name in "xya")
    first, second = paper.assume("1", Eq(x, 2 * a)), paper.assume("2", Eq(y, 3 * x))
    paper.derive("3", Eq(y, 6 * a), using=[second])
    paper.derive("4", Eq(y, 6 * a), using=[first, second])
    paper.derive("5", Eq(y, 7 * a))
    paper.derive("6", Eq(2 * y, 12 * a))
    narrow, enough, false, later = symfat.verify(paper)[0].steps[2:]
    assert [v.status for v in (narrow, enough, false, later)] == ["undecided", "proved", "refuted", "proved"]
    assert "x is defined by (1)" in narrow.reason and "The nearest rule tried" in narrow.explained()
    with pytest.raises(symfat.InputError, match="not both"):
        paper.derive("7", Eq(y, 6 * a), by=substituting(first), using=[second])
    with pytest.raises(symfat.InputError, match="is not a step"):
        paper.derive("7", Eq(y, 6 * a), using=["1"])


def test_a_claim_is_not_narrowed_to_one_of_its_cases():
    paper = Derivation("trial", "Trial")
    x, y = paper.symbol("x", "x"), paper.symbol("y", "y")
    paper.assume("1", Eq(y, x), given=x < 3)
    paper.assume("2", Eq(y, 2 * x), given=x >= 3)
    paper.derive("3", Eq(y / x, 1))
    paper.derive("4", Eq(3 * y / x, 3), given=x < 2)
    everywhere, below = symfat.verify(paper)[0].steps[2:]
    assert everywhere.status not in STANDING and below.status == "proved"


def test_a_start_is_never_invented():
    for is_stated in (False, True):
        paper = Derivation("trial", "Trial")
        t, y = paper.symbol("t", "t", domain="nonnegative"), paper.symbol("y", "y")
        paper.assume("1", Eq(Derivative(y, t), -y))
        if is_stated:
            paper.assume("2", Eq(Subs(y, t, 0), 2))
        paper.derive("3", Eq(y, 2 * exp(-t)))
        assert symfat.verify(paper)[0].ok == is_stated


FILE = """
from symfat.symbolic import Derivation, Eq
paper = Derivation("ligament", "Stress on a ligament")
P, s, W, a = (paper.symbol(name, name) for name in ("P", "s", "W", "a"))
paper.assume("1", Eq(P, s * (W - a)), given=a < W)
paper.kernel("stress", paper.derive("2", Eq(s, P / (W - a))), [P, W, a])
"""


def test_every_view_names_the_rule_and_a_kernel_keeps_its_conditions(cli, tmp_path):
    (tmp_path / "ligament.py").write_text(FILE)
    assert "The rule found is: solve, from (1); given a < W." in cli("verify", "ligament.py").stdout
    step = json.loads(cli("verify", "ligament.py", "--json").stdout)["derivations"][0]["steps"][1]
    assert (step["rule"], step["using"], step["rule_was_searched"]) == ("solve", ["1"], True)
    assert "solve, from (1), chosen by search" in cli("show", "ligament.py", "2").stdout
    assert cli("run", "ligament.py", "--target", "numpy").returncode == 0
    assert "chosen by search" in (tmp_path / "symfat-out/report/ligament.html").read_text(encoding="utf-8")
    stress = symfat.load(tmp_path / "symfat-out/ligament.py", "numpy").stress
    assert stress(6, 5, 2) == 2
    with pytest.raises(ValueError, match="outside the domain"):
        stress(6, 2, 5)


@pytest.mark.long
@pytest.mark.parametrize("path", sorted(CASES.glob("false_*.py"))[::3], ids=lambda path: path.stem)
def test_no_rule_is_found_for_a_false_step(path):
    paper, revised = symfat.derivation(path), {}
    for step in paper.steps:
        search = Search("to be found", (), None, step.given)
        revised[step] = replace(step, rule=search, search=search) if step.label == "X" else resting_on(step, revised)
    if paper.by_label["X"].approximation is None:
        paper = revised_copy(paper, revised)
    assert next(v for v in symfat.verify(paper)[0].steps if v.label == "X").status not in STANDING
