"""Formulas typed as printed come out accurate, and the rewrite that did it is named."""

from fractions import Fraction

import numpy as np
import pytest
import sympy as sp
from sympy import erf, erfc, exp, gamma, log, sqrt

import symfat
from symfat.codegen.stable import differences, stable_form
from symfat.codegen.stable.shapes import propose
from symfat.formulas import formulas_of
from symfat.reference.checking import check_kernel
from symfat.symbolic import Derivation, Eq, Phi, expm1, probit

WIDE, SMALL, TAIL = (1e-200, 1, 1e200), (1e-30, 1, 1e3), (-30, 0, 30)
# name: (formula of positive x and y, real z and a probability p; the ranges that differ; a word of the rewrite)
PRINTED = {
    "one_minus_exp": (lambda x, y, z, p: 1 - exp(-x), {"x": SMALL}, "expm1"),
    "log_one_minus": (lambda x, y, z, p: log(1 - p), {}, "log1p"),
    "nested": (lambda x, y, z, p: log(1 - exp(-x * exp(-(z**2)))), {"x": SMALL, "z": (-100, 0, 100)}, "log1p"),
    "normal_tail": (lambda x, y, z, p: 1 - Phi(z), {"z": TAIL}, "Phi(-z)"),
    "log_normal_tail": (lambda x, y, z, p: log(1 - Phi(z)), {"z": (-30, 0, 1000)}, "log_Phi"),
    "erf_tail": (lambda x, y, z, p: x * (1 - erf(z)), {"z": TAIL}, "erf"),
    "normal_by_erf": (lambda x, y, z, p: (1 + erf(z / sqrt(2))) / 2, {"z": TAIL}, "erf"),
    "reflected_erfc": (lambda x, y, z, p: erfc(-z), {"z": TAIL}, "Phi(-z)"),
    "log_erf_tail": (lambda x, y, z, p: log(1 - erf(z)), {"z": (-20, 0, 1000)}, "log_Phi"),
    "scaled_erfc": (lambda x, y, z, p: exp(x**2) * erfc(x), {"x": (1e-5, 1e8)}, "erfcx"),
    "scaled_erfc_any_sign": (lambda x, y, z, p: exp(x) * erfc(z), {"x": (1, 2000), "z": (-5, 0, 50)}, "erfcx"),
    "hazard": (lambda x, y, z, p: exp(-(z**2) / 2) / (1 - Phi(z)), {"z": (-30, 0, 1000)}, "erfcx"),
    "between": (lambda x, y, z, p: Phi(z + 1) - Phi(z), {"z": TAIL}, "Phi(-b)"),
    "log_of_product": (
        lambda x, y, z, p: log(x**y * exp(-(z**2)) * y**3),
        {"x": WIDE, "z": (-1e3, 0, 1e3)},
        "log(a b)",
    ),
    "log_of_large_product": (lambda x, y, z, p: log(x**2 * y), {"x": WIDE, "y": WIDE}, "power of 2"),
    "log_sum_exp": (lambda x, y, z, p: log(exp(z) + exp(2 * x) + exp(-y)), {"z": (-1e4, 0, 1e4)}, "logaddexp"),
    "softplus": (lambda x, y, z, p: log(1 + exp(z)), {"z": (-600, 0, 1e4)}, "softplus"),
    "logistic": (lambda x, y, z, p: exp(z) / (1 + exp(z)), {"z": (-600, 0, 1e4)}, "logistic"),
    "box_cox": (lambda x, y, z, p: (x**z - 1) / z, {"z": (-5, 0, 5)}, "exprel"),
    "at_least_one": (lambda x, y, z, p: 1 - (1 - p) ** x, {"x": (1, 1e9)}, "log1p"),
    "at_least_one_of_ten": (lambda x, y, z, p: 1 - (1 - p) ** 10, {}, "log1p"),
    "root_less_one": (lambda x, y, z, p: sqrt(1 + x) - 1, {"x": WIDE}, "expm1"),
    "quadratic_root": (lambda x, y, z, p: -z + sqrt(z**2 + 4 * x), {"z": (-1e9, 0, 1e9)}, "sqrt"),
    "hypotenuse": (lambda x, y, z, p: sqrt(x**2 + y**2), {"x": WIDE, "y": WIDE}, "hypot"),
    "gamma_ratio": (lambda x, y, z, p: gamma(x + sp.S.Half) / gamma(x), {"x": (1e-3, 1e12)}, "loggamma"),
    "beta": (lambda x, y, z, p: gamma(x) * gamma(y) / gamma(x + y), {"x": (0.1, 1e6), "y": (0.1, 20)}, "loggamma"),
    "large_beta": (
        lambda x, y, z, p: gamma(x) * gamma(y) / gamma(x + y),
        {"x": (100, 400), "y": (100, 400)},
        "loggamma",
    ),
    "log_gamma": (lambda x, y, z, p: log(gamma(x)), {"x": (3, 1e9)}, "loggamma"),
    "upper_quantile": (lambda x, y, z, p: probit(1 - p), {}, "probit"),
    "versine": (lambda x, y, z, p: 1 - sp.cos(z), {"z": TAIL}, "sin(x / 2)"),
    "tanh_tail": (lambda x, y, z, p: 1 - sp.tanh(z), {"z": TAIL}, "logistic"),
    "less_its_sine": (lambda x, y, z, p: z - sp.sin(z), {"z": TAIL}, "u**3 polynomial"),
    "relaxation": (lambda x, y, z, p: x - y * (1 - exp(-x / y)), {"x": SMALL}, "u**2 polynomial"),
    "two_stages": (lambda x, y, z, p: 1 - (1 + x * y) * exp(-x * y), {"x": SMALL}, "u**2 polynomial"),
    "langevin": (lambda x, y, z, p: sp.coth(x) - 1 / x, {"x": SMALL}, "u**3 polynomial"),
    "strip_yield": (lambda x, y, z, p: log(sp.sec(sp.pi * p / 2)), {}, "u**2 polynomial"),
    "weibull_variance": (
        lambda x, y, z, p: y**2 * gamma(1 + 2 / x) - y**2 * gamma(1 + 1 / x) ** 2,
        {"x": (0.2, 10, 1e9)},
        "u**2 polynomial",
    ),
    "loglogistic_variation": (
        lambda x, y, z, p: sqrt(sp.tan(sp.pi / x) / (sp.pi / x) - 1),
        {"x": (2.1, 10, 1e9)},
        "u**3 polynomial",
    ),
}


def paper_of(formulas, **options):
    paper = Derivation("printed", "As printed")
    symbols = {
        n: paper.symbol(n, n, domain=d)
        for n, d in zip("xyzp", ("positive", "positive", "real", "probability"), strict=True)
    }
    for name, (formula, ranges, *_) in formulas.items():
        step = paper.assume(name, Eq(paper.symbol(f"v_{name}", "", domain="real"), formula(**symbols)))
        used = [symbol for symbol in symbols.values() if step.rhs.has(symbol)]
        own = {key: value(**symbols) for key, value in options.items()}
        paper.kernel(name, step, used, over={symbols[n]: ends for n, ends in ranges.items()}, **own)
    return paper


@pytest.mark.long
def test_printed_forms_become_accurate():
    paper = paper_of(PRINTED)
    (result,) = symfat.check(paper, points=80, naive=True)
    assert [(s.kernel, s.target, s.score, s.problem, s.inputs) for s in result.scores if not s.ok] == []
    # SymPy rewrites erfc(-z) as 2 - erfc(z), which by luck mends 1 - Phi(z) and nothing else.
    assert {score.kernel for score in result.naive if score.score <= 8} == {"normal_tail"}
    for name, formula in formulas_of(paper).items():
        assert PRINTED[name][2] in " ".join(stable_form(formula).rewrites), name


@pytest.mark.parametrize("signs", [(1, -1, -1), (-1, 1, 1), (1, 1, -1), (-1, -1, 1), (1, -1, 1)])
def test_a_sum_of_arguments_keeps_its_digits_where_it_cancels(signs, built):
    total = (lambda x, y, z, p: signs[0] * x + signs[1] * y + signs[2] * z, {})
    y, z = 8602.696913835185, 611435.0852322219 * signs[0] * -signs[2]
    x = np.nextafter(-signs[0] * (signs[1] * y + signs[2] * z), np.inf)
    exact = sum(sign * Fraction(value) for sign, value in zip(signs, (x, y, z), strict=True))
    for kernels in built(paper_of({"total": total})):
        assert kernels.total(x, y, z) == kernels.total([x] * 9, y, z)[8] == float(exact)


@pytest.mark.parametrize("target", ["numpy", "c"])
def test_life_a_few_roundings_past_its_least_value(target):
    time, t0, tc, growth = 620037.7821460582, 8602.696913835185, 8619.784726950444, 611435.0852322219
    elapsed = float(Fraction(time) - Fraction(t0) - Fraction(growth))
    sf = symfat.load("two_stage_fracture", target).life_sf(time, 2, 0, 1, t0, tc, 30, 0.625, growth)
    assert sf == pytest.approx(np.exp(-(2**30) * (elapsed / (tc - t0)) ** 0.625), rel=1e-12, abs=0)
    assert sf > 0


def test_a_wrong_rewrite_is_not_applied(monkeypatch, empty_store):
    monkeypatch.setattr(differences, "_known_complement", lambda x: [propose(x, "wrong")])
    (formula,) = formulas_of(paper_of({"tail": PRINTED["normal_tail"]})).values()
    assert stable_form(formula).expression == formula.derived


def test_a_form_by_hand_is_proved_region_by_region(tmp_path):
    formulas = {"size": (lambda x, y, z, p: abs(exp(z) - 1), {"z": TAIL})}
    right = paper_of(formulas, stable=lambda x, y, z, p: sp.Piecewise((expm1(z), z > 0), (-expm1(z), True)))
    assert symfat.check(right, points=30)[0].ok
    wrong = paper_of(formulas, stable=lambda x, y, z, p: sp.Piecewise((expm1(z), z > -1), (-expm1(z), True)))
    with pytest.raises(symfat.VerificationError, match="stable= form of size"):
        symfat.generate(wrong, out=tmp_path)
    assert list(tmp_path.iterdir()) == []


def test_a_loss_is_found_and_named():
    (formula,) = formulas_of(paper_of({"rest": (lambda x, y, z, p: sp.atan(x) - sp.pi / 2, {"x": (1, 1e9)})})).values()
    plain = {"numpy": lambda x: np.arctan(x) - np.pi / 2}
    (score,) = check_kernel(formula, "", plain, 30, 0, False, computed_as=formula.derived)
    assert score.problem.startswith("atan(x) - pi/2 cancels")


def test_few_built_in_forms_are_by_hand():
    by_hand = [
        f"{n}.{f.name}"
        for n in symfat.names()
        for f in formulas_of(symfat.derivation(n)).values()
        if f.by_hand is not None
    ]
    assert by_hand == [
        "first_passage.sf",
        "first_passage.logcdf",
        "first_passage.logsf",
        "first_passage.rayleigh_mean_square",
        "sn_life.normal_moment",
        "sn_life.normal_life_variation",
    ]


@pytest.mark.parametrize("example", ["birnbaum_saunders", "narrow_band_miner", "weakest_link"])
def test_examples_hold_with_no_form_by_hand(example, root):
    path = root / "examples" / f"{example}.py"
    assert "stable=" not in path.read_text()
    counts = symfat.verify(path)[0].counts
    assert counts["proved"] >= 3
    assert counts["checked"] + counts["refuted"] + counts["undecided"] == 0
    assert symfat.check(path, points=60)[0].ok
