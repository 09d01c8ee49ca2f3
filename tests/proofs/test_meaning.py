"""What a derivation is taken to mean, and how that and the provisos are shown."""

import json

import pytest
import sympy as sp
from sympy import Derivative, Integral, Ne, Piecewise, Subs, exp, log, oo

import symfat
from symfat.symbolic import (
    Derivation,
    Eq,
    differentiating,
    integrating,
    satisfying,
    separating,
    solving,
    substituting,
    transforming_density,
)
from symfat.witness import examine

LIGAMENT = """
from sympy import Derivative, Integral, oo
from symfat.symbolic import Derivation, Eq, differentiating, substituting

paper = Derivation("case", "A test case")
P, s, W, a, x = (paper.symbol(name, name) for name in "PsWax")
f = paper.function("f", [a, x], "any")
paper.assume("1", Eq(P, s * (W - a)))
paper.derive("2", Eq(Derivative(s * a, a), s), by=differentiating())
slope = Derivative(Integral(f(a, x), (x, 0, oo)), a)
first = paper.derive("3", Eq(slope, Integral(Derivative(f(a, x), a), (x, 0, oo))), by=differentiating())
paper.derive("4", Eq(2 * first.lhs, 2 * first.rhs), by=differentiating(first))
"""
GAP = "differentiation in a under the integral over x is not justified"
HYPOTHESIS = "the integral over x of f is taken to converge"


@pytest.fixture
def paper():
    return Derivation("trial", "Trial")


def symbols(paper, names, domain="positive"):
    return [paper.symbol(name, name, domain=domain) for name in names.split()]


def verdicts(paper):
    return {verdict.label: verdict for verdict in symfat.verify(paper)[0].steps}


def test_each_output_says_what_is_held_and_gives_each_proviso_once(cli, tmp_path):
    (tmp_path / "case.py").write_text(LIGAMENT)
    cli("report", "case.py", "--out", "html")
    cli("report", "case.py", "--out", "tex", "--format", "latex")
    verified, shown = cli("verify", "case.py").stdout, cli("show", "case.py").stdout
    reports = [(tmp_path / name).read_text(encoding="utf-8") for name in ("html/case.html", "tex/case.tex")]
    verified, shown, *reports = (" ".join(text.split()) for text in (verified, shown, *reports))
    assert [(text.count(GAP), text.count(HYPOTHESIS)) for text in (verified, shown, *reports)] == [(1, 1)] * 4
    assert all("holding s and W fixed" in text for text in (shown, *reports))
    assert verified.index("Gaps in the proof") < verified.index(GAP) < verified.index("Hypotheses that")
    assert "This carries over to (4)." in verified
    assert GAP in " ".join(cli("show", "case.py", "4").stdout.split())
    _, held, first, heir = json.loads(cli("verify", "case.py", "--json").stdout)["derivations"][0]["steps"]
    assert (held["held"], first["gaps"], first["hypotheses"]) == (["s", "W"], [GAP], [HYPOTHESIS])
    assert (heir["provisos"], heir["gaps"]) == ([f"In (3), {GAP}.", f"In (3), {HYPOTHESIS}."], [])


@pytest.mark.parametrize("command", ["verify", "run"])
def test_strict_fails_a_derivation_with_a_proviso(command, cli, tmp_path):
    (tmp_path / "case.py").write_text(LIGAMENT)
    (tmp_path / "clean.py").write_text(LIGAMENT.partition("slope =")[0])
    failed = cli(command, "case.py", "--strict")
    assert (failed.returncode, "(3) is proved, but with a proviso" in failed.stdout) == (1, True)
    assert cli(command, "case.py").returncode == cli(command, "clean.py", "--strict").returncode == 0


def test_holding_chooses_a_reading_and_two_readings_do_not_mix(paper):
    P, s, a = symbols(paper, "P s a")
    load = paper.define("1", Eq(P, s * a))
    grip = paper.derive("2", Eq(Derivative(P, a), s), by=differentiating(load))
    stress = paper.derive("3", Eq(s, P / a), by=solving(load))
    weight = paper.derive("4", Eq(Derivative(s, a), -P / a**2), by=differentiating(stress), holding=[P])
    paper.derive("unheld", Eq(Derivative(s, a), -P / a**2), by=differentiating(stress))
    paper.derive("too_much", Eq(Derivative(P * s * a, a), P * s), by=differentiating(), holding=[P, s])
    paper.derive("mixed", Eq(grip.lhs * weight.lhs, -s * P / a**2), by=substituting(grip, weight))
    found = verdicts(paper)
    assert [(found[k].status, found[k].held, found[k].provisos) for k in "24"] == [
        ("proved", ("s",), ()),
        ("proved", ("P",), ()),
    ]
    assert all(found[label].status in ("refuted", "undecided") for label in ("unheld", "too_much", "mixed"))
    assert "cannot all stay fixed" in found["too_much"].reason
    assert "do not go together" in found["mixed"].reason


@pytest.mark.parametrize(
    ("state", "message"),
    [
        (lambda p, x, y, f: p.define("2", Eq(2 * x, 1)), "alone on the left side"),
        (lambda p, x, y, f: p.define("2", Eq(f(1), x)), "alone on the left side"),
        (lambda p, x, y, f: p.define("2", Eq(y, 3 * x)), "defines y already"),
        (lambda p, x, y, f: p.define("2", Eq(x, y + 1)), "in terms of itself"),
        (lambda p, x, y, f: p.assume("2", Eq(x, sp.sqrt(-1 - y**2))), "is not real"),
        (lambda p, x, y, f: p.derive("2", Eq(f(sp.I * x), x), by=substituting()), "is not real"),
        (lambda p, x, y, f: p.derive("2", Eq(y, x), by=substituting(), holding=["x"]), "takes declared symbols"),
        (lambda p, x, y, f: p.derive("2", Eq(y, x), by=substituting(), holding=[sp.Symbol("z")]), "not declared"),
    ],
)
def test_what_has_no_meaning_is_refused(paper, state, message):
    x, y = symbols(paper, "x y")
    paper.define("1", Eq(y, 2 * x))
    with pytest.raises(symfat.InputError, match=message):
        state(paper, x, y, paper.function("f", x, ""))


@pytest.mark.parametrize("operator", [Derivative, lambda body, x: Subs(body, x, 1) - body])
def test_an_operator_on_a_constant_has_a_proviso_that_holding_settles(paper, operator):
    c, x = symbols(paper, "c x")
    paper.derive("1", Eq(operator(c**2, x), 0), by=substituting())
    paper.derive("2", Eq(operator(c**2, x), 0), by=substituting(), holding=c)
    bare, held = verdicts(paper).values()
    assert (bare.status, "taken not to depend on x" in bare.hypotheses[0]) == ("proved", True)
    assert (held.status, held.provisos) == ("proved", ())


def test_a_zero_denominator_is_a_proviso_that_a_condition_settles(paper):
    a, m = symbols(paper, "a m")
    claim = Eq(Integral(a ** (1 - m), (a, 1, 2)), (2 ** (2 - m) - 1) / (2 - m))
    paper.derive("1", claim, by=integrating())
    paper.derive("2", claim, by=integrating(), given=Ne(m, 2))
    bare, limited = verdicts(paper).values()
    assert (len(bare.hypotheses), "m - 2 = 0" in bare.hypotheses[0], limited.provisos) == (1, True, ())


def test_a_slope_is_not_used_at_the_kink_that_it_left_out(paper):
    (t,) = symbols(paper, "t")
    F, f = (paper.function(name, t, "") for name in "Ff")
    law = paper.assume("1", Eq(F(t), Piecewise((t, t < 1), (1, True))))
    slope = paper.assume("2", Eq(f(t), Derivative(F(t), t)))
    density = paper.derive("3", Eq(f(t), Piecewise((1, t < 1), (0, True))), by=differentiating(slope, law))
    paper.derive("4", Eq(f(1), 0), by=substituting(density))
    paper.derive("5", Eq(f(2), 0), by=substituting(density))
    found = verdicts(paper)
    assert "t - 1 = 0" in found["3"].hypotheses[0]
    assert [found[label].status for label in "345"] == ["proved", "undecided", "proved"]


def test_samples_do_not_discharge_a_side_condition(paper):
    """tanh(t) erf(t) < t is true, and holds at every sample, but the algebra does not show it."""
    t, u = symbols(paper, "t u")
    f = paper.function("f", u, "")
    law = paper.assume("1", Eq(f(u), 1), given=u < t)
    claim = Eq(f(sp.tanh(t) * sp.erf(t)), 1)
    paper.derive("2", claim, by=substituting(law))
    assert (verdicts(paper)["2"].status, "side condition" in verdicts(paper)["2"].reason) == ("undecided", True)


def test_a_start_and_a_density_are_listed_as_premises(paper):
    t, a, x, y = symbols(paper, "t a x y")
    g, h = paper.function("g", x, ""), paper.function("h", y, "")
    growth = paper.derive("2", Eq(a, exp(t)), by=separating(paper.assume("1", Eq(Derivative(a, t), a)), start=(0, 1)))
    paper.derive("3", Eq(log(a), t), by=substituting(growth))
    law = paper.assume("4", Eq(g(x), exp(-x)))
    paper.derive("5", Eq(h(y), 2 * exp(-2 * y)), by=transforming_density(law, density=g(2 * y), variable=y))
    found = verdicts(paper)
    assert (found["3"].premises, found["3"].stated_by_rules) == (("1", "2"), ("the start of (2), a = 1 at t = 0",))
    assert (found["5"].premises, found["5"].provisos, len(found["5"].stated_by_rules)) == (("4", "5"), (), 1)


@pytest.mark.parametrize("as_a_function", [False, True])
def test_growth_that_blows_up_is_unique_until_it_does(paper, as_a_function):
    (N,), (C, a0) = symbols(paper, "N", "nonnegative"), symbols(paper, "C a0")
    a = paper.function("a", N, "")(N) if as_a_function else paper.symbol("a", "")
    ode = paper.assume("1", Eq(Derivative(a, N), C * a**2))
    rule = satisfying(ode, paper.assume("2", Eq(a.func(0), a0))) if as_a_function else separating(ode, start=(0, a0))
    paper.derive("X", Eq(a, a0 / (1 - C * a0 * N)), by=rule, given=1 / (C * a0) > N)
    assert (verdicts(paper)["X"].status, verdicts(paper)["X"].provisos) == ("proved", ())


def test_an_error_in_the_witness_is_reported(cli, tmp_path, monkeypatch, empty_store):
    monkeypatch.setattr("symfat.pipeline.judging.examine", lambda *arguments: {}["key"])
    (tmp_path / "case.py").write_text(LIGAMENT.partition("slope =")[0])
    shown = " ".join(cli("verify", "case.py").stdout.split())
    assert "(2) is proved, not witnessed. The witness failed (KeyError: 'key')." in shown


def test_the_witness_does_not_take_a_derived_step_on_trust(paper):
    x, t, mean = symbols(paper, "x t M")
    area = paper.assume("1", Eq(mean, Integral(exp(-x * t), (t, 0, oo))))
    wrong = paper.derive("2", Eq(mean, 2 / x), by=integrating(area))
    paper.derive("3", Eq(mean * x, 2), by=substituting(wrong))
    assert examine(paper, paper.by_label["3"]).counterexample is not None
