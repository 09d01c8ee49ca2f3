"""Each special function on both targets, against mpmath as the test calls it."""

import mpmath as mp
import pytest
import sympy as sp

import symfat
from symfat.symbolic import Derivation, Eq

# name: (formula of positive a, b, x, a real z and a probability p; mpmath's; a point far out)
FUNCTIONS = {
    "gamma_p": (lambda a, x: sp.lowergamma(a, x) / sp.gamma(a), lambda a, x: mp.gammainc(a, 0, x, True), (300, 40)),
    "gamma_q": (
        lambda a, x: 1 - sp.lowergamma(a, x) / sp.gamma(a),
        lambda a, x: mp.gammainc(a, x, mp.inf, True),
        (3, 500),
    ),
    "log_gamma_q": (
        lambda a, x: sp.log(sp.uppergamma(a, x) / sp.gamma(a)),
        lambda a, x: mp.log(mp.gammainc(a, x, mp.inf, True)),
        (3, 2000),
    ),
    "beta_i": (
        lambda a, b, p: sp.betainc_regularized(a, b, 0, p),
        lambda a, b, p: mp.betainc(a, b, 0, p, True),
        (80, 3, 0.01),
    ),
    "bessel_i": (lambda a, x: sp.exp(-x) * sp.besseli(a, x), lambda a, x: mp.exp(-x) * mp.besseli(a, x), (2.5, 900)),
    "bessel_k": (lambda a, x: sp.exp(x) * sp.besselk(a, x), lambda a, x: mp.exp(x) * mp.besselk(a, x), (2.5, 900)),
    "lambert": (lambda x: sp.LambertW(x), mp.lambertw, (1e-20,)),
    "lambert_lower": (lambda p: sp.LambertW(-p / 3, -1), lambda p: mp.lambertw(-p / 3, -1), (1e-20,)),
    "e1": (lambda x: sp.expint(1, x), mp.e1, (600,)),
    "ei": (lambda z: sp.Ei(z), mp.ei, (-300,)),
    "si": (lambda z: sp.Si(z), mp.si, (-700,)),
    "ci": (lambda x: sp.Ci(x), mp.ci, (1e-3,)),
    "erfinv": (lambda p: sp.erfinv(p), mp.erfinv, (1e-25,)),
    "erfcinv": (lambda p: sp.erfcinv(p), lambda p: mp.erfinv(1 - p), (1e-25,)),
    "trigamma": (lambda x: sp.polygamma(1, x), lambda x: mp.psi(1, x), (700,)),
    "angle": (lambda z, x: sp.atan2(z, x - 1), lambda z, x: mp.atan2(z, x - 1), (-3, 0.25)),
}


@pytest.mark.parametrize("name", FUNCTIONS)
def test_on_both_targets(name, built):
    formula, expected, point = FUNCTIONS[name]
    paper = Derivation("special", "Special")
    domains = {"z": "real", "p": "probability"}
    letters = formula.__code__.co_varnames[: len(point)]
    symbols = [paper.symbol(letter, letter, domain=domains.get(letter, "positive")) for letter in letters]
    step = paper.assume("1", Eq(paper.symbol("y", "", domain="real"), formula(*symbols)))
    paper.kernel("f", step, symbols, over={s: (0.1, 300) for s in symbols if s.name in "ab"})
    with mp.workdps(400):
        exact = float(mp.re(expected(*map(mp.mpf, point))))
    for kernels in built(paper):
        assert kernels.f(*point) == pytest.approx(exact, rel=2e-13, abs=0)
    (result,) = symfat.check(paper, points=40)
    assert [(score.target, score.problem, score.inputs) for score in result.scores if not score.ok] == []
    assert all(score.certified for score in result.scores)
