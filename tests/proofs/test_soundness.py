"""Claims that a careless verifier would get wrong."""

import math
import threading

import pytest
import sympy as sp
from sympy import Abs, Derivative, Integral, Limit, Piecewise, Rational, erf, erfc, exp, log, oo, sqrt

import symfat
from symfat.deadline import OutOfTime, deadline
from symfat.numeric.evaluation import ball_at
from symfat.prover.algebra.decide import is_zero
from symfat.prover.calculus.definite_integrals import table_entries
from symfat.symbolic import (
    LENGTH,
    STRESS,
    TIME,
    Derivation,
    Eq,
    Phi,
    bounding,
    functions,
    integrating,
    satisfying,
    separating,
    solving,
    substituting,
)


@pytest.fixture
def paper():
    return Derivation("trial", "Trial")


def last(paper, **options):
    return symfat.verify(paper, **options)[0].steps[-1]


TRUE = [
    lambda x, y, p: Eq(erf(x) + erfc(x), 1),
    lambda x, y, p: Eq(sqrt(x**2 + 2 * x + 1), Abs(x + 1)),
    lambda x, y, p: Eq(Phi(x) + Phi(-x), 1),
    lambda x, y, p: Eq(sp.sin(2 * x), 2 * sp.sin(x) * sp.cos(x)),
    lambda x, y, p: Eq(sp.Max(x, y) + sp.Min(x, y), x + y),
    lambda x, y, p: Eq(sp.gamma(p + 2), p * (p + 1) * sp.gamma(p)),
    lambda x, y, p: Eq(Integral(sqrt(1 - x) * log(1 - x), (x, 0, 1)), Rational(-4, 9)),
    lambda x, y, p: Eq(Integral(sqrt(2 - x) * sqrt(1 / (2 - x)), (x, 0, 1)), 1),
    lambda x, y, p: Eq(Integral(exp(-((x - 10**6) ** 2) / (2 * 10**8)), (x, -oo, oo)), 10**4 * sqrt(2 * sp.pi)),
    lambda x, y, p: Eq(Integral(sp.Max(2 * x / p, 0) ** p, (x, -p / 2, p / 2)), p / (2 * p + 2)),
    lambda x, y, p: Eq(Integral(Abs(1 - 2 * x), (x, 0, 2)), Rational(5, 2)),
    lambda x, y, p: Eq(Integral(sp.Min(x, -p), (x, 0, 1)), -p),
    lambda x, y, p: Eq(Integral((x - p) ** 2 * x ** (p - 1) * exp(-x), (x, 0, oo)), sp.gamma(p + 1)),
    lambda x, y, p: Eq(Limit(p * log(p), p, 0), 0),
    lambda x, y, p: Eq(Limit((1 + x / p) ** p, p, oo), exp(x)),
]
FALSE = [
    lambda x, y, p: Eq(sqrt(x**2), x),
    lambda x, y, p: Eq(log(x * y), log(x) + log(y)),
    lambda x, y, p: Eq(sqrt(x) * sqrt(y), sqrt(x * y)),
    lambda x, y, p: Eq(sp.atan(sp.tan(x)), x),
    lambda x, y, p: Eq(Abs(p - 10**40), 10**40 - p),
    lambda x, y, p: Eq(Piecewise((0, sp.Eq(p, 1234)), (p, True)), p),
    lambda x, y, p: Eq(exp(p) * (1 + Rational(1, 10**30)), exp(p)),
    lambda x, y, p: Eq(exp(p) + Rational(1, 10**400), exp(p)),
    lambda x, y, p: Eq(Phi(-30 - p), 0),
    lambda x, y, p: Eq(Integral(sqrt(1 - x) * log(1 - x), (x, 0, 1)), 0),
    lambda x, y, p: Eq(Integral(sqrt(2 - x) * sqrt(1 / (2 - x)), (x, 0, 1)), -1),
    lambda x, y, p: Eq(Integral(exp(-((x - 10**6) ** 2) / (2 * 10**8)), (x, -oo, oo)), 0),
    lambda x, y, p: Eq(Integral(Abs(1 - 2 * x), (x, 0, 2)), 2),
    lambda x, y, p: sp.Le(x**2, exp(x), evaluate=False),
]
NOT_TO_BE_ACCEPTED = [
    lambda x, y, p: Eq(Integral(x**-2, (x, -1, 1)), -2),
    lambda x, y, p: Eq(Integral(1 / (2 + sp.cos(x)), (x, 0, 2 * sp.pi)), 0),
    lambda x, y, p: Eq(Abs(sp.cos(p / 10**6) + Rational(999999, 10**6)), sp.cos(p / 10**6) + Rational(999999, 10**6)),
    lambda x, y, p: Eq(Limit(Abs(x) / x, x, 0, "+-"), 1),
    lambda x, y, p: Eq(Integral(sp.Max(x, p), (x, 0, 1)), (1 + p**2) / 2),
    lambda x, y, p: sp.Ne(x**3, 2, evaluate=False),
    lambda x, y, p: Eq(exp(x), exp(x)),
]


def status_of(paper, claim):
    symbols = paper.symbol("x", "", domain="real"), paper.symbol("y", "", domain="real"), paper.symbol("p", "")
    paper.derive("1", claim(*symbols), by=substituting())
    return last(paper)


@pytest.mark.parametrize("claim", TRUE)
def test_true_claims_are_proved(paper, claim):
    assert status_of(paper, claim).status == "proved"


@pytest.mark.parametrize("claim", FALSE)
def test_false_claims_are_refuted_with_a_counterexample(paper, claim):
    verdict = status_of(paper, claim)
    assert verdict.status == "refuted"
    assert verdict.counterexample.residual not in ("", "0")


@pytest.mark.parametrize("claim", NOT_TO_BE_ACCEPTED)
def test_what_cannot_be_certified_does_not_stand(paper, claim):
    assert status_of(paper, claim).status in ("refuted", "undecided")


@pytest.mark.parametrize(("has_condition", "status"), [(True, "proved"), (False, "undecided")])
def test_a_root_is_unique_whatever_the_sign_of_a_parameter_that_is_not_zero(paper, has_condition, status):
    x, p, m = paper.symbol("x", ""), paper.symbol("p", ""), paper.symbol("m", "", domain="real")
    given = [sp.Ne(m, 0)] * has_condition
    paper.derive("2", Eq(x, p ** (1 / m)), by=solving(paper.assume("1", Eq(x**m, p))), given=given)
    assert last(paper).status == status


@pytest.mark.parametrize(("power", "status"), [(1, "proved"), (-1, "refuted")])
def test_solving_for_a_ratio(paper, power, status):
    a, b, v, m = (paper.symbol(name, "") for name in "abvm")
    paper.derive("2", Eq(a / b, v ** (power / m)), by=solving(paper.assume("1", Eq(a**m, v * b**m))))
    assert last(paper).status == status


def test_a_counterexample_names_the_function_that_stood_in_for_an_unknown_one(paper):
    x = paper.symbol("x", "")
    f = paper.function("f", x, "")
    paper.derive("1", Eq(f(x), f(2 * x)), by=substituting())
    example = last(paper).counterexample
    stand_in = sp.sympify(example.functions[0].removeprefix("f(x) = "))
    assert float(stand_in.subs("x", example.point["x"])) == pytest.approx(float(example.left))


def test_agreement_is_never_called_a_proof(paper):
    x = paper.symbol("x", "")
    duplication = paper.derive(
        "1",
        Eq(sp.gamma(x) * sp.gamma(x + sp.S.Half), 2 ** (1 - 2 * x) * sqrt(sp.pi) * sp.gamma(2 * x)),
        by=substituting(),
    )
    paper.derive("2", Eq(log(duplication.lhs), log(duplication.rhs)), by=substituting(duplication))
    first, second = symfat.verify(paper)[0].steps
    assert (first.status, second.status) == ("checked", "checked")
    assert "exact algebra leaves a residual" in first.reason


def test_a_closed_end_is_part_of_the_domain(paper):
    x = paper.symbol("x", "", domain="nonnegative")
    paper.derive("1", sp.Gt(x, 0, evaluate=False), by=bounding())
    assert last(paper).counterexample.point == {"x": 0}


def test_a_premise_is_used_only_where_it_holds(paper):
    x = paper.symbol("x", "")
    f = paper.function("f", x, "")
    small = paper.assume("1", Eq(f(x), x), given=x < 1)
    paper.derive("2", Eq(f(2), 2), by=substituting(small))
    assert "(1) needs x < 1" in last(paper).reason


def test_contradictory_conditions_prove_nothing(paper):
    x = paper.symbol("x", "")
    paper.derive("1", Eq(x, 2 * x), by=substituting(), given=[x > 2, x < 1])
    assert last(paper).status == "undecided"


def test_a_hidden_dependence_is_not_differentiated_away(paper):
    t, n = paper.symbol("t", ""), paper.symbol("n", "")
    paper.assume("1", Eq(n, t**2))
    paper.derive("2", Eq(Derivative(n * t, t), n), by=substituting())
    assert "depends on t through (1)" in last(paper).reason


def test_one_of_two_roots_is_not_the_solution(paper):
    x, a = paper.symbol("x", "", domain="real"), paper.symbol("a", "")
    square = paper.assume("1", Eq(x**2, a))
    paper.derive("2", Eq(x, sqrt(a)), by=solving(square))
    paper.derive("3", Eq(x, sqrt(a)), by=solving(square, among=[x > 0]))
    assert [verdict.status for verdict in symfat.verify(paper)[0].steps[1:]] == ["refuted", "proved"]


def test_a_differential_equation_needs_its_conditions(paper):
    t, y = paper.symbol("t", ""), paper.symbol("y", "")
    f = paper.function("f", t, "")
    growth = paper.assume("1", Eq(Derivative(f(t), t), f(t)))
    paper.derive("2", Eq(f(t), 7 * exp(t)), by=satisfying(growth))
    assert "needs 1 conditions" in last(paper).reason
    separable = paper.assume("3", Eq(Derivative(y, t), y))
    paper.derive("4", Eq(y, 7 * exp(t)), by=separating(separable, start=(0, 1)))
    assert "starting point" in last(paper).reason


def test_an_antiderivative_with_a_pole_is_refused(paper):
    x = paper.symbol("x", "", domain="real")
    paper.derive("1", Eq(Integral(x**-2, (x, -1, 1)), -2), by=integrating(antiderivative=-1 / x))
    assert last(paper).status in ("refuted", "undecided")


def test_nothing_stands_on_a_refuted_step_and_a_true_erratum_fails(paper):
    x, a, b = (paper.symbol(name, "") for name in "xab")
    square = paper.assume("1", Eq(a, (x + 1) ** 2))
    right = paper.derive("2", Eq(a, x**2 + 2 * x + 1), by=substituting(square))
    paper.erratum("2", Eq(a, x * (x + 2) + 1), "", corrected=right)
    wrong = paper.derive("3", Eq(b, x), by=substituting(square))
    paper.derive("4", Eq(2 * b, 2 * x), by=substituting(wrong))
    assert [(v.label, v.status) for v in symfat.verify(paper)[0].failures] == [
        ("3", "refuted"),
        ("4", "undecided"),
        ("2", "proved"),
    ]


@pytest.mark.parametrize(
    ("power", "status"), [(lambda n: n, "assumed"), (lambda n: n + 1, "refuted"), (lambda n: 4, "refuted")]
)
def test_dimensions_with_a_symbolic_exponent(paper, power, status):
    n, l, t = paper.symbol("n", ""), paper.symbol("l", "", LENGTH), paper.symbol("t", "", TIME)
    s, c = paper.symbol("s", "", STRESS), paper.symbol("c", "", LENGTH / TIME / (STRESS * sqrt(LENGTH)) ** n)
    paper.assume("1", Eq(Derivative(l, t), c * (s * sqrt(l)) ** power(n)))
    assert last(paper).status == status


def test_an_exponent_must_be_dimensionless(paper):
    paper.assume("1", Eq(paper.symbol("a", ""), exp(paper.symbol("t", "", TIME))))
    assert "must be dimensionless" in last(paper).reason


def test_a_step_times_out_and_the_rest_go_on(paper):
    x, a = paper.symbol("x", ""), paper.symbol("a", "")
    slow = exp(sp.sin(a * x)) / sqrt(x**5 + a * x + 1)
    paper.derive("1", Eq(Integral(slow, (x, 1, 2)), Integral(slow.subs(x, 3 - x), (x, 1, 2))), by=integrating())
    paper.derive("2", Eq(Phi(x), 1 - Phi(-x)), by=substituting())
    slow, quick = symfat.verify(paper, time_limit=0.5)[0].steps
    assert (slow.status, quick.status) == ("undecided", "proved")
    assert "No verdict in 0.5 s" in slow.reason


def test_the_time_limit_works_in_any_thread():
    stopped = []

    def spin():
        with pytest.raises(OutOfTime), deadline(0.05):
            while True:
                sum(range(1000))
        stopped.append(True)

    thread = threading.Thread(target=spin, daemon=True)
    thread.start()
    thread.join(30)
    assert stopped


@pytest.mark.parametrize("name", ["log_Phi", "hazard", "softplus", "logistic"])
def test_derivative_rules_follow_from_the_definitions(name):
    x = sp.Symbol("x", real=True)
    call = getattr(functions, name)(x)
    assert is_zero(call.diff(x) - functions.elementary(call).diff(x))
    assert not is_zero(call.diff(x) + functions.elementary(call).diff(x))


@pytest.mark.parametrize(
    ("integrand", "low", "high"),
    [
        ("x**1.5 * exp(-1.3 * x**0.7)", 0, oo),
        ("x**-3.5 * exp(-1.3 * x**-0.7)", 0, oo),
        ("x**0.5 / (1 + 0.8 * x**2.2)**2", 0, oo),
        ("x**0.5 / (1 + 0.8 * x**1.2)**3.3", 0, oo),
        ("x**1.5 * exp(-0.6 * x**2 + 1.7 * x)", 0, oo),
        ("x**0.3 * exp(-2 * x - 3 / x)", 0, oo),
        ("x**1.5 * besseli(0.5, 3 * x) * exp(-2 * x**2)", 0, oo),
        ("x**3.5 * besseli(0.5, 3 * x) * exp(-2 * x**2)", 0, oo),
        ("cos(2 * x) * exp(3 * cos(x))", 0, sp.pi),
        ("1 / (x**4 - x**2 + 3)", 0, oo),
        ("x**2 / (x**4 - x**2 + 3)", 0, oo),
        pytest.param("Phi(2 * x) * exp(-3 * x**2)", 0, oo, marks=pytest.mark.long),
        pytest.param("Phi(2 * x - 1) * exp(-3 * (x - 1)**2)", -oo, oo, marks=pytest.mark.long),
    ],
)
def test_the_table_of_integrals_against_quadrature(integrand, low, high):
    x = sp.Symbol("x", positive=low == 0 or None, real=True)
    integrand = sp.sympify(integrand, {"x": x, "Phi": Phi}, rational=True)
    rows = [
        row
        for row in table_entries(integrand, x, sp.S(low), high)
        if all(side.is_positive for side in row.positive) and is_zero(row.integrand - integrand)
    ]
    expected = float(Integral(integrand.replace(Phi, lambda z: (1 + erf(z / sqrt(2))) / 2), (x, low, high)).evalf(20))
    assert rows
    assert [float(ball_at(row.value, {})) for row in rows] == pytest.approx([expected] * len(rows), rel=1e-13)


def test_an_abbreviation_is_no_erratum(paper):
    x, z, y = (paper.symbol(name, "") for name in "xzy")
    square = paper.assume("1", Eq(y, (x + 1) ** 2))
    expanded = paper.derive("2", Eq(y, x**2 + 2 * x + 1), by=substituting(square))
    paper.assume("3", Eq(z, x + 1))
    paper.erratum("2", Eq(y, z**2), "", corrected=expanded)
    assert "no erratum" in symfat.verify(paper)[0].failures[0].reason


def test_an_approximation_may_not_leave_the_range_of_its_premise(paper):
    x, y = paper.symbol("x", ""), paper.symbol("y", "")
    f = paper.function("f", x, "")
    small = paper.assume("1", Eq(f(x), x), given=x < 1)
    paper.approximate("2", f(y), y * Rational("1.01"), over={y: (0.5, 5)}, within=0.1, using=[small])
    assert "(1) needs x < 1" in last(paper).reason


def test_an_exception_inside_a_rule_is_a_verdict(paper, monkeypatch, empty_store):
    monkeypatch.setattr("symfat.prover.steps.apply_rule", lambda step, rewrite: {}["key"])
    x = paper.symbol("x", "")
    paper.derive("1", Eq(Phi(x), 1 - Phi(-x)), by=substituting())
    verdict = last(paper)
    assert (verdict.status, "KeyError" in verdict.reason, "test_soundness.py:" in verdict.location) == (
        "undecided",
        True,
        True,
    )


@pytest.mark.parametrize(("end", "within", "is_bounded"), [(1e-3, 0.002, True), (0, 0.002, False)])
def test_an_approximation_says_whether_its_error_is_bounded(paper, end, within, is_bounded):
    x = paper.symbol("x", "", domain="real")
    paper.approximate("1", sp.sin(x), x, over={x: (end, 0.1)}, within=within)
    verdict = last(paper)
    assert verdict.measured_error == pytest.approx(0.1 / math.sin(0.1) - 1)
    assert ("bounds it" in verdict.reason, not verdict.provisos) == (is_bounded, is_bounded)
