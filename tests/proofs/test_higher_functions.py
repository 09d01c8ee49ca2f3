"""Each rule for the higher functions proves a true claim, and rejects false ones beside it."""

from types import SimpleNamespace

import pytest
import sympy as sp
from sympy import Derivative, Integral, LambertW, Sum, besseli, besselk, binomial, exp, factorial, gamma, oo, pi, sqrt

import symfat
from symfat.symbolic import Derivation, Eq, Phi, changing_variable, normal_density, satisfying, solving, substituting

DOMAINS = {
    "u": "real",
    "r": "real",
    "p": "probability",
    "q": "probability",
    "k": "index",
    "n": "count",
    "t": "nonnegative",
}


def start():
    paper = Derivation("case", "A case")
    return paper, SimpleNamespace(**{s: paper.symbol(s, s, domain=DOMAINS.get(s, "positive")) for s in "abxyurpqknt"})


def status(paper):
    return symfat.verify(paper)[0].steps[-1].status


# name: (the left side, its true value, and a wrong one)
IDENTITIES = {
    "upper gamma": lambda s: (
        Integral(s.x**s.a * exp(-(s.x**2)), (s.x, s.b, oo)),
        sp.uppergamma((s.a + 1) / 2, s.b**2) / 2,
        sp.lowergamma((s.a + 1) / 2, s.b**2) / 2,
    ),
    "gamma recurrence": lambda s: (
        sp.uppergamma(s.a + 1, s.x),
        s.a * sp.uppergamma(s.a, s.x) + s.x**s.a * exp(-s.x),
        s.a * sp.uppergamma(s.a, s.x) - s.x**s.a * exp(-s.x),
    ),
    "beta": lambda s: (
        Integral(s.q ** (s.a - 1) * (1 - s.q) ** (s.b - 1), (s.q, 0, s.p)),
        sp.betainc(s.a, s.b, 0, s.p),
        sp.betainc(s.b, s.a, 0, s.p),
    ),
    "beta mirrored": lambda s: (
        sp.betainc_regularized(s.a, s.b, 0, s.p),
        1 - sp.betainc_regularized(s.b, s.a, 0, 1 - s.p),
        1 - sp.betainc_regularized(s.a, s.b, 0, 1 - s.p),
    ),
    "bessel i": lambda s: (Integral(exp(s.a * sp.cos(s.u)), (s.u, 0, pi)), pi * besseli(0, s.a), pi * besseli(1, s.a)),
    "bessel k": lambda s: (
        Integral(exp(-s.x - s.b / s.x), (s.x, 0, oo)),
        2 * sqrt(s.b) * besselk(1, 2 * sqrt(s.b)),
        2 * besselk(1, 2 * sqrt(s.b)),
    ),
    "bessel recurrence": lambda s: (
        besselk(s.a + 1, s.x) - besselk(s.a - 1, s.x),
        2 * s.a / s.x * besselk(s.a, s.x),
        -2 * s.a / s.x * besselk(s.a, s.x),
    ),
    "oscillator": lambda s: (
        Integral(s.u**2 / ((1 - s.u**2) ** 2 + (2 * s.p * s.u) ** 2), (s.u, -oo, oo)),
        pi / (2 * s.p),
        pi / (4 * s.p),
    ),
    "polynomial": lambda s: (
        Integral((1 + s.x) ** 2 * exp(-s.a * s.x), (s.x, 0, oo)),
        (s.a**2 + 2 * s.a + 2) / s.a**3,
        (s.a + 1) ** 2 / s.a**3,
    ),
    "owen": lambda s: (
        Integral(normal_density(s.u) * Phi(s.r + s.b * s.u), (s.u, -oo, oo)),
        Phi(s.r / sqrt(1 + s.b**2)),
        Phi(s.r / (1 + s.b)),
    ),
    "by parts": lambda s: (
        Integral(s.u * normal_density(s.u) * Phi(s.b * s.u), (s.u, -oo, oo)),
        s.b / sqrt(2 * pi * (1 + s.b**2)),
        s.b / sqrt(2 * pi),
    ),
    "sign": lambda s: (Integral(exp(-(s.x**2) / s.r**2), (s.x, 0, oo)), sqrt(pi) * abs(s.r) / 2, sqrt(pi) * s.r / 2),
    "lambert": lambda s: (exp(-LambertW(s.x)), LambertW(s.x) / s.x, s.x / LambertW(s.x)),
    "geometric": lambda s: (Sum(s.k * s.p**s.k, (s.k, 0, oo)), s.p / (1 - s.p) ** 2, 1 / (1 - s.p) ** 2),
    "poisson": lambda s: (
        Sum(s.a**s.k / factorial(s.k), (s.k, 0, s.n)),
        exp(s.a) * sp.uppergamma(s.n + 1, s.a) / gamma(s.n + 1),
        exp(s.a) * sp.uppergamma(s.n, s.a) / gamma(s.n),
    ),
    "binomial": lambda s: (
        Sum(s.k * binomial(s.n, s.k) * s.p**s.k * (1 - s.p) ** (s.n - s.k), (s.k, 0, s.n)),
        s.n * s.p,
        s.n * s.p * (1 - s.p),
    ),
    "logarithm": lambda s: (Sum(s.p**s.n / s.n, (s.n, 1, oo)), -sp.log(1 - s.p), sp.log(1 + s.p)),
    "bessel series": lambda s: (
        Sum(s.a**s.k / factorial(s.k) ** 2, (s.k, 0, oo)),
        besseli(0, 2 * sqrt(s.a)),
        besseli(0, sqrt(s.a)),
    ),
}


@pytest.mark.parametrize("name", IDENTITIES)
@pytest.mark.parametrize("is_true", [True, False])
def test_an_identity(name, is_true):
    paper, s = start()
    left, right, wrong = IDENTITIES[name](s)
    paper.derive("X", Eq(left, right if is_true else wrong), by=substituting())
    assert status(paper) == ("proved" if is_true else "refuted")


@pytest.mark.parametrize(
    "claim",
    [
        lambda s: Eq(Sum(s.a**s.k, (s.k, 0, oo)), 1 / (1 - s.a)),
        lambda s: Eq(Integral(s.x ** (s.r - 1) * exp(-s.x), (s.x, 0, s.b)), sp.lowergamma(s.r, s.b)),
        lambda s: Eq(Integral(exp(-s.r * s.x) * s.x, (s.x, 0, oo)), 1 / s.r**2),
        lambda s: Eq(LambertW(s.r * exp(s.r)), s.r),
    ],
)
def test_a_claim_beyond_its_range_does_not_stand(claim):
    paper, s = start()
    paper.derive("X", claim(s), by=substituting())
    assert status(paper) in ("refuted", "undecided")


@pytest.mark.parametrize("factor", [1, 2])
def test_lamberts_function_solves(factor):
    paper, s = start()
    paper.derive("X", Eq(s.x, LambertW(factor * s.a)), by=solving(paper.assume("1", Eq(s.x * exp(s.x), s.a))))
    assert status(paper) == ("proved" if factor == 1 else "refuted")


@pytest.mark.parametrize("sign", [1, -1])
def test_a_falling_substitution(sign):
    paper, s = start()
    claim = Eq(
        Integral(exp(-s.a * s.x) / (1 + s.x**s.b), (s.x, 0, oo)),
        sign * Integral(s.q ** (s.a - 1) / (1 + (-sp.log(s.q)) ** s.b), (s.q, 0, 1)),
    )
    paper.derive("X", claim, by=changing_variable(old=s.x, new=-sp.log(s.q), over=(s.q, 0, 1)))
    assert status(paper) == ("proved" if sign == 1 else "refuted")


@pytest.mark.parametrize("factor", [1, 2])
def test_volterras_equation(factor):
    paper, s = start()
    f = paper.function("M", s.t, "renewals")
    renewal = paper.assume(
        "1", Eq(f(s.t), 1 - exp(-s.a * s.t) + Integral(f(s.t - s.x) * s.a * exp(-s.a * s.x), (s.x, 0, s.t)))
    )
    paper.derive("X", Eq(f(s.t), factor * s.a * s.t), by=satisfying(renewal))
    verdict = symfat.verify(paper)[0].steps[-1]
    assert (verdict.status, verdict.provisos) == ("proved" if factor == 1 else "refuted", ())


@pytest.mark.parametrize("wrong", [None, "rate", "start"])
@pytest.mark.long
def test_a_coupled_system(wrong):
    paper, s = start()
    f, g, h = (paper.function(name, s.t, "a state") for name in "fgh")
    rates = [(f, -s.a * f(s.t)), (g, s.a * (f(s.t) - g(s.t))), (h, s.a * g(s.t))]
    equations = [paper.assume(f"{state}'", Eq(Derivative(state(s.t), s.t), rate)) for state, rate in rates]
    starts = [paper.assume(f"{state}0", Eq(state(0), int(state is f))) for state in (f, g, h)]
    rate = s.a * (1 + (wrong == "rate"))
    claim = Eq(h(s.t), 1 - (1 + rate * s.t * int(wrong != "start")) * exp(-rate * s.t))
    paper.derive("X", claim, by=satisfying(*equations[::-1], *starts))
    assert (status(paper) == "proved") == (wrong is None)
    assert status(paper) != "checked"


@pytest.mark.parametrize(("within", "expected"), [(0.04, "checked"), (0.001, "refuted")])
def test_an_integral_inside_an_approximation(within, expected):
    paper, s = start()
    paper.approximate(
        "X", Integral(exp(-(s.x**3)) * sp.cosh(s.x**2), (s.x, 0, s.a)), s.a, over={s.a: (0.01, 0.5)}, within=within
    )
    assert status(paper) == expected
