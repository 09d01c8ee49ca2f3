"""Integrals and limits as a paper types them. The values are from the handbooks, and the witness tries them."""

import pytest
import sympy as sp
from sympy import (
    Abs,
    Derivative,
    EulerGamma,
    Integral,
    Limit,
    Rational,
    Subs,
    acos,
    asin,
    atan,
    cos,
    exp,
    gamma,
    hyper,
    log,
    oo,
    pi,
    polygamma,
    sin,
    sqrt,
)

from symfat.pipeline.judging import judge
from symfat.prover.steps import prove
from symfat.symbolic import Derivation, Eq, Phi, differentiating, integrating
from symfat.verdicts import STANDING

HALF = Rational(1, 2)
x, a, b, c, k, m = sp.symbols("x a b c k m", positive=True)
y, w, mu = sp.symbols("y w mu", real=True)
n = sp.Symbol("n", integer=True, positive=True)
WEIBULL = k / b * (x / b) ** (k - 1) * exp(-((x / b) ** k))
GAMMA = b**a * x ** (a - 1) * exp(-b * x) / gamma(a)
GUMBEL = exp(-(y - mu) / b - exp(-(y - mu) / b)) / b
NORMAL = exp(-((y - mu) ** 2) / (2 * b**2)) / (b * sqrt(2 * pi))
OSCILLATOR = 1 / ((a**2 - y**2) ** 2 + (2 * b * a * y) ** 2)
DAMPED = a * sqrt(1 - b**2)


def from_zero(body):
    return Integral(body, (x, 0, oo))


def whole_line(body):
    return Integral(body, (y, -oo, oo))


def paris(size, p=m / 2):
    return size ** (1 - m / 2) / (1 - m / 2) * hyper([p, 1 - m / 2], [2 - m / 2], -k * size)


# The two sides, and any conditions.
CASES = {
    "two_exponentials": (from_zero(x ** (a - 1) * exp(-b * x) * exp(-c * (x + 1))), exp(-c) * gamma(a) / (b + c) ** a),
    "power_of_a_constant": (from_zero(x**a * 2 ** (-x)), gamma(a + 1) / log(2) ** (a + 1)),
    "shifted_weibull": (Integral(x * WEIBULL.subs(x, x - c), (x, c, oo)), c + b * gamma(1 + 1 / k)),
    "log_weibull": (from_zero(log(x) * WEIBULL), log(b) - EulerGamma / k),
    "log_weibull_variance": (from_zero((log(x / b) + EulerGamma / k) ** 2 * WEIBULL), pi**2 / (6 * k**2)),
    "weibull_information": (from_zero((x / b) ** k * log(x / b) * WEIBULL), (1 - EulerGamma) / k),
    "weibull_entropy": (from_zero(-WEIBULL * log(WEIBULL)), EulerGamma * (1 - 1 / k) + log(b / k) + 1),
    "log_gamma": (from_zero(log(x) * GAMMA), polygamma(0, a) - log(b)),
    "x_log_gamma": (from_zero(x * log(x) * GAMMA), (a * (polygamma(0, a) - log(b)) + 1) / b),
    "log_gamma_square": (from_zero(log(b * x) ** 2 * GAMMA), polygamma(1, a) + polygamma(0, a) ** 2),
    "log_beta": (
        Integral(log(1 - x) * x ** (a - 1) * (1 - x) ** (b - 1), (x, 0, 1)),
        sp.beta(a, b) * (polygamma(0, b) - polygamma(0, a + b)),
    ),
    "gumbel_mean": (whole_line(y * GUMBEL), mu + EulerGamma * b),
    "gumbel_variance": (whole_line((y - mu - EulerGamma * b) ** 2 * GUMBEL), pi**2 * b**2 / 6),
    "logistic_variance": (whole_line(y**2 * exp(-y) / (1 + exp(-y)) ** 2), pi**2 / 3),
    "lognormal_moment": (from_zero(x ** (k - 1) * NORMAL.subs(y, log(x))), exp(k * mu + k**2 * b**2 / 2)),
    "arccosine": (Integral(1 / sqrt(c**2 - x**2), (x, a, c)), acos(a / c), c > a),
    "arcsine": (Integral(sqrt(c**2 - x**2), (x, 0, a)), (a * sqrt(c**2 - a**2) + c**2 * asin(a / c)) / 2, a < c),
    "area_cosine": (Integral(1 / sqrt(x**2 - a**2), (x, a, c)), sp.acosh(c / a), c > a),
    "arctangent": (Integral(1 / (a**2 + x**2), (x, c, oo)), atan(a / c) / a),
    "weight_function": (Integral((b + c * y) * sqrt((a + y) / (a - y)), (y, -a, a)), pi * a * (b + c * a / 2)),
    "power_weight": (
        Integral(x**k / sqrt(a**2 - x**2), (x, 0, a)),
        sqrt(pi) * a**k * gamma((k + 1) / 2) / (2 * gamma(k / 2 + 1)),
    ),
    "wallis": (Integral(sin(x) ** m, (x, 0, pi)), sqrt(pi) * gamma((m + 1) / 2) / gamma(m / 2 + 1)),
    "damped_sine": (from_zero(x * exp(-a * x) * sin(w * x)), 2 * a * w / (a**2 + w**2) ** 2),
    "damped_square": (from_zero((exp(-a * x) * sin(b * x)) ** 2), b**2 / (4 * a * (a**2 + b**2))),
    "gamma_wave": (from_zero(GAMMA * cos(w * x)), cos(a * atan(w / b)) / (1 + w**2 / b**2) ** (a / 2)),
    "sine_over_x": (from_zero(exp(-a * x) * sin(w * x) / x), atan(w / a)),
    "gaussian_wave": (from_zero(exp(-a * x**2) * cos(w * x)), sqrt(pi / a) / 2 * exp(-(w**2) / (4 * a))),
    "normal_wave": (whole_line(NORMAL * sin(w * y)), exp(-(b**2) * w**2 / 2) * sin(w * mu)),
    "lorentzian": (from_zero(cos(w * x) / (a**2 + x**2)), pi / (2 * a) * exp(-a * Abs(w))),
    "lorentzian_squared": (whole_line(cos(c * y) / (a**2 + y**2) ** 2), pi * (1 + a * c) * exp(-a * c) / (2 * a**3)),
    "oscillator": (
        whole_line(OSCILLATOR * cos(c * y)),
        pi / (2 * b * a**3) * exp(-b * a * c) * (cos(DAMPED * c) + b * a / DAMPED * sin(DAMPED * c)),
        b < 1,
    ),
    "impulse_response": (
        whole_line(OSCILLATOR * 2 * b * a * y * sin(c * y)),
        pi * exp(-b * a * c) * sin(DAMPED * c) / DAMPED,
        b < 1,
    ),
    "hyperbolic": (from_zero(exp(-a * x) * sp.cosh(b * x)), a / (a**2 - b**2), a > b),
    "first_passage": (from_zero(exp(-k * x - a**2 / (4 * x)) / sqrt(x)), sqrt(pi / k) * exp(-a * sqrt(k))),
    "point_outside_a_crack": (Integral(1 / (sqrt(a**2 - y**2) * (b - y)), (y, -a, a)), pi / sqrt(b**2 - a**2), b > a),
    "poisson": (Integral(1 / (a + b * cos(y)), (y, 0, 2 * pi)), 2 * pi / sqrt(a**2 - b**2), a > b),
    "filtered_oscillator": (
        whole_line(OSCILLATOR / (c**2 + y**2)),
        pi * (c + 2 * b * a) / (2 * b * a**3 * c * (a**2 + 2 * a * b * c + c**2)),
    ),
    "paris": (Integral((x * (1 + k * x)) ** (-m / 2), (x, a, c)), paris(c) - paris(a), c > a),
    "paris_linear": (Integral((sqrt(x) * (1 + k * x)) ** -m, (x, a, c)), paris(c, m) - paris(a, m), c > a),
    "paris_finite_width": (
        Integral((x / (1 - (x / b) ** 2)) ** (-m / 2), (x, a, c)),
        sum(
            sign * end ** (1 - m / 2) / (1 - m / 2) * hyper([-m / 2, (2 - m) / 4], [(6 - m) / 4], (end / b) ** 2)
            for sign, end in ((1, c), (-1, a))
        ),
        c < b,
        a < c,
    ),
    "euler": (
        Integral(x ** (b - 1) * (1 - x) ** (c - 1) * (1 + k * x) ** -a, (x, 0, 1)),
        sp.beta(b, c) * hyper([a, b], [b + c], -k),
    ),
    "gauss_slope": (Derivative(hyper([a, b], [c], -x), x), -a * b / c * hyper([a + 1, b + 1], [c + 1], -x)),
    "gauss_pfaff": (hyper([a, b], [c], -x), (1 + x) ** -a * hyper([a, c - b], [c], x / (1 + x))),
    "gauss_contiguous": (
        (c - a) * hyper([a - 1, b], [c], -x) + (2 * a - c - (b - a) * x) * hyper([a, b], [c], -x),
        a * (1 + x) * hyper([a + 1, b], [c], -x),
    ),
    "tail_ratio": (Limit(Phi(-x - a / x) / Phi(-x), x, oo), exp(-a)),
    "tail_as_a_complement": (Limit((1 - Phi(x + a / x)) / (1 - Phi(x)), x, oo), exp(-a)),
    "tail_excess": (Limit((Phi(x + a / x) - Phi(x)) / (1 - Phi(x)), x, oo), 1 - exp(-a)),
    "mills": (Limit(x * Phi(-x) * exp(x**2 / 2), x, oo), 1 / sqrt(2 * pi)),
    "excess_hazard": (Limit(x * (exp(-(x**2) / 2) / sqrt(2 * pi) / (1 - Phi(x)) - x), x, oo), 1),
    "log_tail": (Limit(log(Phi(-a * x)) / x**2, x, oo), -(a**2) / 2),
    "weakest_link": (Limit((1 - a / (x + a)) ** x, x, oo), exp(-a)),
}
QUICK = ("two_exponentials", "log_weibull", "arccosine", "damped_sine", "lorentzian", "paris", "tail_ratio")


def claimed(left, right, *given):
    paper = Derivation("integrals", "Integrals")
    for symbol in (x, a, b, c, k, m, y, w, mu, n):
        paper.symbol(symbol.name, "", domain="count" if symbol == n else "positive" if symbol.is_positive else "real")
    return paper, paper.derive("X", Eq(left, right), by=integrating(), given=list(given))


@pytest.mark.parametrize("name", [pytest.param(one, marks=() if one in QUICK else pytest.mark.long) for one in CASES])
def test_it_is_proved_and_a_wrong_value_is_not(name):
    left, right, *given = CASES[name]
    verdict = judge(*claimed(left, right, *given))
    assert (verdict.status, verdict.gaps) == ("proved", ()), verdict.reason
    assert prove(*claimed(left, right * Rational(1001, 1000), *given), 30).status not in STANDING


FALSE = {
    "growing_wave": (from_zero(exp(-w * x) * cos(b * x)), w / (w**2 + b**2)),
    "undamped_wave": (from_zero(sin(b * x)), 1 / b),
    "lorentzian_without_abs": (from_zero(cos(w * x) / (a**2 + x**2)), pi / (2 * a) * exp(-a * w)),
    "real_poles": (whole_line(cos(c * y) / (y**2 - a**2)), -pi * sin(a * c) / a),
    "odd_fraction_at_no_frequency": (whole_line(y * sin(w * y) / (1 + y**2)), pi * exp(-Abs(w))),
    "unstable_filter": (whole_line(1 / ((a - b * y**2) ** 2 + (c * y - y**3) ** 2)), pi * b / (a * (b * c - a))),
    "divergent_log_moment": (from_zero(x ** (w - 1) * log(x) * exp(-x)), gamma(w) * polygamma(0, w)),
    "arctangents_past_a_right_angle": (atan(a) + atan(b), atan((a + b) / (1 - a * b))),
    "reciprocal_of_either_sign": (atan(w) + atan(1 / w), pi / 2),
    "gauss_past_its_cut": (hyper([a, b], [c], x), (1 - x) ** -a * hyper([a, c - b], [c], x / (x - 1))),
    "tail_on_the_wrong_side": (Limit(Phi(x + a / x) / Phi(x), x, oo), exp(-a)),
    "beyond_mills_series": (Limit(x**10 * (sqrt(2 * pi) * Phi(-x) * exp(x**2 / 2) - 1 / x + x**-3), x, oo), 0),
    "wave_without_a_limit": (Limit(x * cos(x) / (1 + x), x, oo), 0),
}


@pytest.mark.parametrize(
    "name", [pytest.param(one, marks=pytest.mark.long if FALSE[one][0].has(Integral, hyper) else ()) for one in FALSE]
)
def test_a_formula_beyond_its_conditions_is_not_proved(name):
    assert prove(*claimed(*FALSE[name]), 30).status not in STANDING


@pytest.mark.long
def test_quadrature_says_how_far_it_took_a_count():
    verdict = prove(*claimed(Integral(sp.cosh(x) ** n, (x, 0, 1)), Integral(sp.cosh(x / 2) ** n, (x, 0, 2)) / 2), 60)
    assert verdict.status == "checked"
    assert "quadrature compared the sides only for some values of n, none above 120" in verdict.gaps


@pytest.mark.parametrize("sign", [1, -1])
def test_the_transform_of_a_renewal_equation(sign):
    paper = Derivation("renewal", "The renewal density")
    t, u = (paper.symbol(name, "", domain="nonnegative") for name in "tu")
    s, f, h = paper.symbol("s", ""), paper.function("f", t, ""), paper.function("h", t, "")
    erlang = paper.assume("0", Eq(f(t), t * exp(-t)))
    renewal = paper.assume("1", Eq(h(t), f(t) + Integral(h(t - u) * f(u), (u, 0, t))))
    claim = Eq(Integral(exp(-s * t) * h(t), (t, 0, oo)), 1 / ((s + 1) ** 2 - sign))
    verdict = prove(paper, paper.derive("X", claim, by=integrating(renewal, erlang)), 30)
    assert (verdict.status == "proved") == (sign == 1), verdict.reason
    assert sign == -1 or any("converge absolutely" in text for text in verdict.hypotheses)


def transformed(s_domain="positive", given=lambda t: ()):
    """A damped mass that starts from a displacement."""
    paper = Derivation("laplace", "A transform")
    t, s = paper.symbol("t", "", domain="nonnegative"), paper.symbol("s", "", domain=s_domain)
    u, q = paper.function("u", t, ""), paper.function("U", s, "", domain="real" if s_domain == "positive" else s_domain)
    steps = [
        paper.assume("1", Eq(q(s), Integral(exp(-s * t) * u(t), (t, 0, oo)))),
        paper.assume("2", Eq(Derivative(u(t), t, 2) + 2 * Derivative(u(t), t) + 5 * u(t), exp(-t)), given=given(t)),
        paper.assume("3", Eq(u(0), 3)),
        paper.assume("4", Eq(Subs(Derivative(u(t), t), t, 0), 0)),
    ]
    return paper, steps, t, s, u, q


@pytest.mark.parametrize("domain", ["positive", "complex"])
def test_the_transform_of_a_differential_equation(domain):
    paper, steps, _, s, _, q = transformed(domain)
    given = [sp.re(s) > 0]
    right, wrong = ((1 / (s + 1) + 3 * s + start) / (s**2 + 2 * s + 5) for start in (6, 0))
    verdict = prove(paper, paper.derive("X", Eq(q(s), right), by=integrating(*steps), given=given), 30)
    assert verdict.status == "proved", verdict.reason
    assert "the integral over t of u is taken to converge" in verdict.hypotheses
    assert (
        prove(paper, paper.derive("Y", Eq(q(s), wrong), by=integrating(*steps), given=given), 30).status not in STANDING
    )


def test_an_equation_that_holds_for_a_while_has_no_transform():
    paper, steps, _, s, _, q = transformed(given=lambda t: t < 1)
    step = paper.derive("X", Eq(q(s), (1 / (s + 1) + 3 * s + 6) / (s**2 + 2 * s + 5)), by=integrating(*steps))
    assert prove(paper, step, 30).status not in STANDING


@pytest.mark.parametrize("jump", [0, 1])
def test_the_transform_of_a_derivative_needs_a_continuous_function(jump):
    paper = Derivation("laplace", "A transform")
    t, s = paper.symbol("t", "", domain="nonnegative"), paper.symbol("s", "")
    u = paper.function("u", t, "")
    if jump:
        paper.assume("1", Eq(u(t), sp.Piecewise((1, t < 1), (2, True))))
    slope, value = (Integral(exp(-s * t) * body, (t, 0, oo)) for body in (Derivative(u(t), t), u(t)))
    step = paper.derive("X", Eq(slope, s * value - u(0)), by=differentiating())
    assert (prove(paper, step, 30).status in STANDING) == (not jump)


@pytest.mark.parametrize("sign", [1, -1])
def test_an_antiderivative_that_a_premise_gives_by_gausss_function(sign):
    paper = Derivation("life", "A Paris life")
    u, start, end = (paper.symbol(name, "") for name in ("u", "u_0", "u_f"))
    g = paper.function("G", u, "")
    given = paper.assume("1", Eq(g(u), u * sp.hyper([Rational(1, 2), Rational(1, 3)], [Rational(4, 3)], -(u**3))))
    claim = Eq(Integral(1 / sqrt(1 + u**3), (u, start, end)), g(end) - sign * g(start))
    verdict = prove(paper, paper.derive("2", claim, by=integrating(given), given=[end > start]), 30)
    assert verdict.status == "proved" if sign == 1 else verdict.status not in STANDING
