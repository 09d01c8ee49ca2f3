import math
import shutil

import mpmath
import pytest
import sympy as sp

import symfat
from symfat.formulas import formulas_of
from symfat.generated import first_passage, two_stage_fracture
from symfat.pipeline.checking import check_generated
from symfat.symbolic import Derivation, Eq

SLOW = ("rice_crossing", "first_passage", "two_stage_fracture", "sn_life", "spectral_damage", "fatigue_limit")
UNCERTIFIED = {
    "two_stage_fracture": {"threshold_growth_time"},
    "spectral_damage": {"peak_damage"},
    "fatigue_limit": {"pdf", "cdf", "ppf"},
}


@pytest.mark.parametrize("name", [pytest.param(n, marks=[pytest.mark.long] * (n in SLOW)) for n in symfat.names()])
def test_every_kernel_holds_the_bar_on_both_targets(name, tool):
    tool("cc")
    (result,) = symfat.check(name, points=30, seed=1)
    assert [(score.kernel, score.target, score.problem) for score in result.scores if not score.ok] == []
    assert {score.target for score in result.scores} == {"numpy", "c"}
    assert not any(score.unresolved for score in result.scores)
    # Arb's integration cannot take an infinite range, or an integrand that is singular at an end.
    uncertified = {score.kernel.split("_d_")[0] for score in result.scores if not score.certified}
    assert uncertified <= UNCERTIFIED.get(name, set())


@pytest.mark.parametrize(
    ("planted", "problem"),
    [
        (lambda *a: first_passage.sf(*a) * (1 + 1e-13), "the code differs"),
        (lambda *a: 1 - first_passage.cdf(*a), ""),
        (lambda *a: first_passage.sf(*a) * (first_passage.sf(*a) > 1e-200), ""),
        (lambda *a: first_passage.sf(*a) * (a[0] > 0), "at time = 0 it returns 0.0"),
        (lambda *a: first_passage.sf(*a) * math.nan, ""),
        (lambda *a: first_passage.sf(*a) + 0.5 * (first_passage.sf(*a) == 0) * (a[0] < math.inf), ""),
    ],
)
def test_a_planted_wrong_kernel_fails(planted, problem):
    formula = formulas_of(symfat.derivation("first_passage"))["sf"]
    (score,) = check_generated(formula, "first_passage", {"numpy": planted}, points=100, seed=0, naive=False)
    assert not score.ok
    assert problem in score.problem


def test_the_hunt_finds_an_error_that_lives_only_at_a_branch_border():
    def planted(t, d, drift, diffusion):
        at_border = abs((drift * t - d) / (diffusion * t) ** 0.5 + 1) < 1e-7
        return first_passage.sf(t, d, drift, diffusion) * (1 + 1e-6 * at_border)

    formula = formulas_of(symfat.derivation("first_passage"))["sf"]
    assert not check_generated(formula, "first_passage", {"numpy": planted}, points=20, seed=0, naive=False)[0].ok


X, Y = sp.symbols("x y", real=True)


@pytest.mark.parametrize(
    ("function", "formula", "over"),
    [
        (lambda x: 1 + math.cos(x), 1 + sp.cos(X), {X: (0, 5)}),
        (lambda x: math.cosh(x - 1.37) - 1, sp.cosh(X - 1.37) - 1, {X: (0.1, 50)}),
        (lambda x, y: x / y + y / x - 2, X / Y + Y / X - 2, {X: (0.1, 10), Y: (0.7, 3)}),
    ],
)
def test_the_hunt_solves_for_a_cancellation_inside_the_range(function, formula, over):
    assert symfat.audit(function, formula, list(over), over).score > 1e4


def test_at_a_zero_only_what_rounding_the_inputs_could_cause_is_excused():
    assert symfat.audit(lambda x: math.sin(math.pi * x), sp.sin(sp.pi * X), over={X: (1, 2)}).ok
    assert symfat.audit(lambda x: max(x, 0), sp.Max(X, 0), over={X: (-1, 1)}).ok
    assert not symfat.audit(lambda x: x if x > 0 else 1e-20, sp.Max(X, 0), over={X: (-1, 1)}).ok


@pytest.mark.long
def test_right_code_passes_with_a_bound_of_pi_and_with_a_ball_that_is_slow_to_narrow():
    paper = Derivation("right", "Right code")
    angle = paper.symbol("theta", "", domain=sp.Interval.open(-sp.pi, sp.pi))
    x, k = paper.symbol("x", "", typical=(1, 25)), paper.symbol("k", "", typical=(1, 200))
    for name, value, arguments in [
        ("hoop", sp.cos(angle / 2) ** 3, [angle]),
        ("bessel", sp.exp(-(x**2) / 3) / sp.besselk(sp.Rational(1, 4), k), [x, k]),
    ]:
        paper.kernel(name, paper.assume(name, Eq(paper.symbol(name, "", domain="real"), value)), arguments)
    assert symfat.check(paper, points=100)[0].ok


def test_edited_code_fails_on_the_command_line_with_a_way_to_reproduce_it(cli, root, tmp_path):
    shutil.copytree(root / "generated", tmp_path / "code")
    module = tmp_path / "code" / "stress_strength.py"
    module.write_text(module.read_text().replace("special.ndtri(", "1.000000001 * special.ndtri("))
    done = cli("check", "stress_strength", "--code", "code", "--target", "numpy", "--points", 20, "--naive")
    assert done.returncode == 1
    assert "stress_strength.required_strength fails on numpy" in done.stdout
    assert "Plain lambdify holds the bar on" in done.stdout
    command = next(line for line in done.stdout.splitlines() if "reproduce:" in line).split()[2:]
    assert cli(*command).returncode == 0


def test_growth_time_by_hand():
    # With n = 4, (1 / l0 - 1 / l) / (c (2 s)**4) = 900 / 1e-3.
    assert two_stage_fracture.growth_time(0.01, 0.001, 50, 1e-11, 4, 1, 1) == pytest.approx(900_000, rel=1e-15)
    for n in (2, 2 - 1e-14, 2 + 1e-14):
        assert two_stage_fracture.growth_time(0.01, 0.001, 50, 1e-11, n, 1, 1) == pytest.approx(
            math.log(10) / 1e-7, rel=1e-13
        )


@pytest.mark.parametrize("index", [9, 30, 1000])
def test_references_reach_the_far_tail(index):
    arguments = {"strength_mean": index, "strength_std": 1, "stress_mean": 0, "stress_std": 0}
    result = symfat.evaluate("stress_strength.failure_probability", arguments, digits=40)
    with mpmath.workdps(60):
        expected = mpmath.gammainc(0.5, mpmath.mpf(index) ** 2 / 2) / (2 * mpmath.sqrt(mpmath.pi))
        assert abs(mpmath.mpf(result.reference) / expected - 1) < 1e-39
    assert result.certified


def test_references_find_the_1e_60_quantile():
    arguments = {"probability": 1e-60, "strength_std": 1, "stress_mean": 0, "stress_std": 0}
    with mpmath.workdps(50):
        index = mpmath.mpf(symfat.evaluate("stress_strength.required_strength", arguments).reference)
        assert abs(mpmath.ncdf(-index) / 1e-60 - 1) < 1e-26
