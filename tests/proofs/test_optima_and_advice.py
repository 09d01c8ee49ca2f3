"""Optima and estimates in the order in which they are written, the ends of a branch, and advice that is true."""

import pytest
import sympy as sp
from sympy import Derivative, Max, Sum, acos, asin, cos, log, sin, sqrt

from symfat.formulas.values import value_and_conditions
from symfat.pipeline.choosing import find_rule
from symfat.pipeline.judging import judge
from symfat.prover.steps import prove
from symfat.symbolic import Derivation, Eq, differentiating, integrating, solving, substituting
from symfat.verdicts import STANDING

a, b, c, s, t = sp.symbols("a b c s t", positive=True)
p, q, u = sp.symbols("p q u", real=True)


def new_paper():
    paper = Derivation("trial", "Trial")
    for symbol in (a, b, c, s, t, p, q, u):
        paper.symbol(symbol.name, "", domain="positive" if symbol.is_positive else "real")
    return paper


def with_data(domain="real"):
    paper = new_paper()
    i, n = (paper.symbol(name, "", domain="count") for name in "in")
    return paper, paper.function("x", i, "", domain=domain)(i), lambda term: Sum(term, (i, 1, n)), n


def stands(paper, step):
    return prove(paper, step, 60, advises=False).status in STANDING


def is_plainly_proved(paper, step):
    verdict = prove(paper, step, 60, advises=False)
    return verdict.status == "proved" and not verdict.hypotheses and not verdict.gaps


@pytest.mark.parametrize(
    ("unknown", "left", "among"),
    [(p, Max(p, 0), [p > 0]), (p, p * (p + 1), [p > 0]), (p, sp.Min(p, 0), [p < 0]), (t, t * (t + 1), [])],
)
def test_a_root_on_an_open_end_is_refused(unknown, left, among):
    paper = new_paper()
    equation = paper.assume("1", Eq(left, 0))
    assert not stands(paper, paper.derive("2", Eq(unknown, 0), by=solving(equation, among=among)))


def test_a_root_that_may_reach_the_open_end_is_not_claimed_there():
    paper = new_paper()
    equation = paper.assume("1", Eq(Max(p, 0), q**2))
    verdict = prove(paper, paper.derive("2", Eq(p, q**2), by=solving(equation, among=[p > 0])), 60)
    assert any("nothing is shown where q = 0" in proviso for proviso in verdict.hypotheses)


@pytest.mark.parametrize("left", [Derivative(c, t), b - a / t**2])
def test_solving_for_an_optimum_leaves_its_slopes_alone(left):
    paper = new_paper()
    cost = paper.assume("1", Eq(c, a / t + b * t))
    slope = paper.derive("2", Eq(Derivative(c, t), b - a / t**2), by=differentiating(cost))
    optimum = paper.derive("4", Eq(t, sqrt(a / b)), by=solving(paper.assume("3", Eq(left, 0)), slope))
    assert is_plainly_proved(paper, slope) and stands(paper, optimum)
    # The optimum still moves with the parameters.
    assert not stands(paper, paper.derive("5", Eq(Derivative(a * t, a), t), by=differentiating()))


def test_the_estimates_of_a_mean_and_a_variance():
    paper, x, total, n = with_data()
    likelihood = paper.assume("1", Eq(u, -n * log(s) - total((x - p) ** 2) / (2 * s**2)))
    slope = paper.derive("2", Eq(Derivative(u, s), total((x - p) ** 2) / s**3 - n / s), by=differentiating(likelihood))
    in_mean, in_scatter = paper.assume("3", Eq(Derivative(u, p), 0)), paper.assume("4", Eq(Derivative(u, s), 0))
    mean = paper.derive("5", Eq(p, total(x) / n), by=solving(in_mean, likelihood))
    variance = paper.derive("6", Eq(s**2, total((x - p) ** 2) / n), by=solving(in_scatter, slope))
    assert is_plainly_proved(paper, slope) and stands(paper, mean) and stands(paper, variance)
    assert not stands(paper, paper.derive("7", Eq(s**2, total((x - p) ** 2) / (n + 1)), by=solving(in_scatter, slope)))


def test_the_estimate_of_a_mean_life_from_a_count_that_may_be_zero():
    paper, failed, total, _ = with_data("index")
    condition = paper.assume("1", Eq(a / t**2 - total(failed) / t, 0))
    assert stands(paper, paper.derive("2", Eq(t, a / total(failed)), by=solving(condition), given=total(failed) > 0))


def test_a_condition_on_every_element_is_inherited_and_keeps_a_sum_from_zero():
    paper, x, total, n = with_data("positive")
    first = paper.assume("1", Eq(a * total(log(x / b)), n), given=x > b)
    estimate = paper.derive("2", Eq(a, n / total(log(x / b))), by=solving(first))
    assert estimate.given == first.given
    assert not any("divides by zero" in proviso for proviso in prove(paper, estimate, 60).hypotheses)
    other = paper.assume("3", Eq(q * total(x - 2 * b), n), given=x > b)
    assert not is_plainly_proved(paper, paper.derive("4", Eq(q, n / total(x - 2 * b)), by=solving(other)))


@pytest.mark.parametrize(
    ("left", "claim", "follows"), [(acos(p), cos(q), True), (asin(p), sin(q), True), (cos(p), acos(q), False)]
)
def test_only_a_one_to_one_function_is_inverted(left, claim, follows):
    paper = new_paper()
    equation = paper.assume("1", Eq(2 * left, 2 * q))
    assert stands(paper, paper.derive("2", Eq(p, claim), by=substituting(equation))) == follows


def test_a_failure_is_not_laid_to_a_premise_that_has_no_part_in_it():
    paper = new_paper()
    paper.assume("1", Eq(a, t**2), given=t > 1)
    paper.assume("2", Eq(a, t), given=t <= 1)
    used = paper.assume("3", Eq(b, 2 * t))
    step, verdict = find_rule(paper, paper.derive("4", Eq(b, 3 * t)))
    assert (step.premises, verdict.status) == ((used,), "refuted")


def test_a_remedy_of_several_changes_says_that_all_are_needed():
    paper = new_paper()
    step = paper.derive("2", Eq(p, q), by=solving(paper.assume("1", Eq(p * (p - q), 0))))
    assert "2 changes, made together" in prove(paper, step, 60).reason


def test_no_remedy_lists_a_step_that_does_not_stand():
    paper = new_paper()
    wrong = paper.derive("2", Eq(a, 3 * t), by=substituting(paper.assume("1", Eq(a, 2 * t))))
    step = paper.derive("3", Eq(a**2, 9 * t**2), by=substituting())
    assert f"({wrong.label})" not in prove(paper, step, 60).reason


def test_agreement_is_not_reported_beside_a_place_where_the_claim_fails():
    paper = new_paper()
    strict = paper.derive("1", sp.Lt(t * sp.exp(-t), sp.exp(-1)), by=substituting())
    assert "agrees" not in judge(paper, strict).reason
    paper, x, total, _ = with_data()
    step = paper.derive("2", Eq(total((x - p) * x), 0), by=substituting(paper.assume("1", Eq(total(x - p), 0))))
    assert "agrees" not in judge(paper, step).reason


def test_the_condition_for_an_optimum_cannot_be_differentiated():
    paper = new_paper()
    cost, condition = paper.assume("1", Eq(c, a / t + b * t)), paper.assume("2", Eq(Derivative(c, t), 0))
    paper.derive("3", Eq(t, sqrt(a / b)), by=solving(condition, cost))
    assert not stands(paper, paper.derive("4", Eq(Derivative(c, t, 2), 0), by=differentiating(condition)))


def test_what_holds_at_a_stationary_point_is_not_differentiated():
    paper = new_paper()
    energy, condition = paper.assume("1", Eq(u, 2 * a * t - b * t**2)), paper.assume("2", Eq(Derivative(u, t), 0))
    peak = paper.derive("3", Eq(u, a * t), by=differentiating(energy, condition))
    place = paper.derive("4", Eq(t, a / b), by=differentiating(energy, condition))
    assert is_plainly_proved(paper, peak) and is_plainly_proved(paper, place)
    false = [(t, a, peak), (a, t, peak), (b, 0, peak), ((t, 2), 0, peak), ((t, 2), 0, condition)]
    for number, (variable, slope, premise) in enumerate(false):
        step = paper.derive(f"5.{number}", Eq(Derivative(u, variable), slope), by=differentiating(premise))
        verdict = judge(paper, step)
        assert verdict.status not in STANDING and "agrees" not in verdict.reason
    assert stands(paper, paper.derive("6", Eq(Derivative(u, t, 2), -2 * b), by=differentiating(energy)))
    assert stands(paper, paper.derive("7", Eq(Derivative(u, a), 2 * a / b), by=differentiating(energy, place)))


def test_the_condition_for_the_optimum_of_a_function_cannot_be_differentiated():
    paper = new_paper()
    cost = paper.function("C", t, "", domain="real")(t)
    paper.assume("1", Eq(cost, a / t + b * t))
    condition = paper.assume("2", Eq(Derivative(cost, t), 0))
    assert not stands(paper, paper.derive("3", Eq(Derivative(cost, t, 2), 0), by=differentiating(condition)))


def test_samples_do_not_stand_for_every_harmonic():
    paper = new_paper()
    m = paper.symbol("m", "", domain="count")
    # It is pi / 2 at m = 19, and 0 at every other count.
    claim = Eq(sp.Integral(sin(m * p) * sin(19 * p), (p, 0, sp.pi)), 0)
    assert not stands(paper, paper.derive("1", claim, by=integrating()))


@pytest.mark.parametrize("rule", [solving, substituting])
@pytest.mark.parametrize(
    ("equation", "root", "inside", "outside"),
    [
        (Eq(sp.atan(p), q), sp.tan(q), [-1.5, 1.5], [-2, 2]),
        (Eq(acos(p), q), cos(q), [0, 3], [-1, 4]),
        (Eq(sqrt(t), q - 1), (q - 1) ** 2, [2], [0]),
    ],
)
def test_a_kernel_gives_no_root_where_the_equation_has_none(rule, equation, root, inside, outside):
    paper = new_paper()
    unknown = equation.lhs.args[0]
    step = paper.derive("2", Eq(unknown, root), by=rule(paper.assume("1", equation)))
    assert any("(1) has a solution only where" in proviso for proviso in prove(paper, step, 60).hypotheses)
    paper.kernel("root", step, [q])
    paper.kernel("twice", paper.derive("3", Eq(2 * unknown, 2 * root), by=substituting(step)), [q])
    for kernel in paper.kernels.values():
        conditions = [condition.as_sympy() for condition in value_and_conditions(paper, kernel)[2]]
        assert [x for x in inside + outside if all(one.subs(q, x) for one in conditions)] == inside


def test_a_root_within_the_range_needs_no_proviso():
    paper = new_paper()
    equation = paper.assume("1", Eq(sp.atan(p), a), given=a < 1)
    assert is_plainly_proved(paper, paper.derive("2", Eq(p, sp.tan(a)), by=solving(equation)))


def test_a_transform_that_may_diverge_is_sent_to_the_real_part():
    paper = new_paper()
    z = paper.symbol("z", "", domain="complex")
    claim = Eq(sp.Integral(sp.exp(-z * t), (t, 0, sp.oo)), 1 / z)
    reason = prove(paper, paper.derive("1", claim, by=integrating()), 60).reason
    assert "diverges" in reason and "If re(z) > 0 is meant" in reason
    assert is_plainly_proved(paper, paper.derive("2", claim, by=integrating(), given=sp.re(z) > 0))
