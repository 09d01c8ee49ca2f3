"""Complex quantities: what is true on principal branches is proved, and what is true of reals alone is not."""

import pytest
import sympy as sp
from sympy import (
    Abs,
    Derivative,
    I,
    Integral,
    Interval,
    Limit,
    Ne,
    Rational,
    Sum,
    arg,
    atan,
    atan2,
    conjugate,
    cos,
    exp,
    gamma,
    im,
    log,
    oo,
    pi,
    re,
    sin,
    sqrt,
)

from symfat import InputError
from symfat.pipeline.judging import judge
from symfat.prover.steps import prove
from symfat.symbolic import (
    LENGTH,
    STRESS,
    Derivation,
    Eq,
    Phi,
    differentiating,
    satisfying,
    solving,
    substituting,
)
from symfat.verdicts import STANDING
from symfat.witness import examine

z, v = sp.symbols("z v", complex=True)
x, y, theta, phi = sp.symbols("x y theta phi", real=True)
a, r, t = sp.symbols("a r t", positive=True)
p = sp.Symbol("p", nonnegative=True)
k = sp.Symbol("k", integer=True, positive=True)
DOMAINS = {
    z: "complex", v: "complex", x: "real", y: "real", theta: Interval.open(-pi, pi), phi: Interval(-pi, pi),
    a: "positive", r: "positive", t: "positive", p: "nonnegative", k: "count",
}  # fmt: skip


def start():
    paper = Derivation("complex", "Complex quantities")
    for symbol, domain in DOMAINS.items():
        paper.symbol(symbol.name, "", domain=domain)
    return paper


def claimed(claim, *given):
    paper = start()
    return paper, paper.derive("X", claim, by=substituting(), given=list(given))


def typed(function, value):
    return function(value, evaluate=False)


def some_quick(names):
    return [pytest.param(name, marks=pytest.mark.long if place % 5 else ()) for place, name in enumerate(names)]


TRUE = {
    "modulus": (Eq(Abs(z) ** 2, z * conjugate(z)),),
    "parts": (Eq(z + conjugate(z), 2 * re(z)),),
    "product": (Eq(typed(Abs, z * v), Abs(z) * Abs(v)),),
    "euler": (Eq(exp(I * x), cos(x) + I * sin(x)),),
    "square": (Eq(typed(im, z**2), 2 * re(z) * im(z)),),
    "polar_root": (Eq(sqrt(r * exp(I * theta)), sqrt(r) * exp(I * theta / 2)),),
    "polar_root_as_sympy_expands_it": (Eq(re(1 / sqrt(r * exp(I * theta))), cos(theta / 2) / sqrt(r)),),
    "polar_logarithm": (Eq(log(r * exp(I * theta)), log(r) + I * theta),),
    "angle": (Eq(typed(arg, 1 / (1 + I * x)), -atan(x)),),
    "angle_past_resonance": (Eq(typed(arg, 1 / (1 - r**2 + I * a * r)), -atan2(a * r, 1 - r**2)),),
    "root_of_a_negative": (Eq(typed(im, sqrt(r**2 - a**2) + I), 1 + sqrt(a**2 - r**2)), r < a),
    "slope": (Eq(Derivative(z / sqrt(z**2 - a**2), z), -(a**2) / (z**2 - a**2) ** Rational(3, 2)),),
    "slope_of_a_modulus": (Eq(Derivative(typed(Abs, 1 + I * x), x), x / sqrt(1 + x**2)),),
    "laplace": (Eq(Integral(t * exp(-(z + a) * t), (t, 0, oo)), 1 / (z + a) ** 2), re(z) > 0),
    "characteristic_gamma": (
        Eq(Integral(t ** (a - 1) * exp(-t + I * x * t), (t, 0, oo)), gamma(a) * (1 - I * x) ** -a),
    ),
    "characteristic_normal": (Eq(Integral(exp(I * x * y - y**2 / 2), (y, -oo, oo)), sqrt(2 * pi) * exp(-(x**2) / 2)),),
    "pulse": (Eq(Integral(exp(-I * r * y), (y, -a, a)), 2 * sin(r * a) / r),),
    "limit": (Eq(Limit(sqrt(z - a) * z / sqrt(z**2 - a**2), z, a), sqrt(a / 2)),),
    "near_tip": (
        Eq(Limit(sqrt(2 * r) / sqrt((a + r * exp(I * theta)) ** 2 - a**2), r, 0), exp(-I * theta / 2) / sqrt(a)),
    ),
    "far_field": (Eq(Limit(z / sqrt(z**2 - a**2), z, oo), 1),),
    "crack_face": (Eq(im(sqrt(r**2 - a**2)), sqrt(a**2 - r**2)), r < a),
    "bound": (sp.Le(typed(Abs, 1 / (1 + I * r)), 1, evaluate=False),),
}
FALSE = {
    "root_of_a_square": (Eq(sqrt(z**2), Abs(z)),),
    "root_of_a_square_itself": (Eq(sqrt(z**2), z),),
    "squared_modulus": (Eq(Abs(z) ** 2, z**2),),
    "logarithm_of_a_product": (Eq(log(z * v), log(z) + log(v)),),
    "root_of_a_product": (Eq(sqrt(z * v), sqrt(z) * sqrt(v)),),
    "two_cuts": (Eq(sqrt(z**2 - 1), sqrt(z - 1) * sqrt(z + 1)),),
    "power_of_a_power": (Eq((z**3) ** a, z ** (3 * a)),),
    "logarithm_of_an_exponential": (Eq(log(exp(z)), z),),
    "square_is_not_negative": (sp.Ge(typed(re, z**2), 0, evaluate=False),),
    "bounded_sine": (sp.Le(Abs(sin(z)), 1, evaluate=False),),
    "nonzero_is_not_signed": (sp.Gt(typed(re, z**2), 0, evaluate=False), Ne(z, 0)),
    "sum_of_squares_is_not_zero": (Ne(z**2 + 1, 0, evaluate=False),),
    "angle_of_any_size": (Eq(typed(arg, exp(I * x)), x),),
    "angle_at_a_closed_end": (Eq(typed(arg, exp(I * phi)), phi),),
    "root_at_a_closed_end": (Eq(sqrt(exp(I * phi)), exp(I * phi / 2)),),
    "cut_at_a_closed_end": (Eq(typed(im, log(-1 - I * p)), atan(p) - pi),),
    "conjugate_on_the_cut": (Eq(typed(conjugate, sqrt(z)), sqrt(conjugate(z))),),
    "angle_in_the_wrong_half": (Eq(typed(arg, 1 - r**2 + I * r), atan(r / (1 - r**2))),),
    "root_of_a_real": (Eq(typed(im, sqrt(x) + I), 1),),
    "slope_of_a_conjugate": (Eq(Derivative(conjugate(z), z), 1),),
    "across_the_cut": (Eq(Integral(I / (I * y - 1), (y, -1, 1)), log(I - 1) - log(-I - 1)),),
    "laplace_anywhere": (Eq(Integral(exp(-z * t), (t, 0, oo)), 1 / z),),
    "limit_across_the_cut": (Eq(Limit(sqrt(-1 - I * t), t, 0), I),),
    "far_field_on_the_left": (Eq(Limit(z / sqrt(z**2 - a**2), z, -oo), 1),),
    "limit_from_all_sides": (Eq(Limit(re(z) / z, z, 0, "+-"), 1),),
}


@pytest.mark.parametrize("name", some_quick(TRUE))
def test_a_true_claim_is_proved(name):
    verdict = judge(*claimed(*TRUE[name]))
    assert (verdict.status, verdict.gaps) == ("proved", ()), verdict.reason


@pytest.mark.parametrize("name", some_quick(FALSE))
def test_the_prover_alone_rejects_a_false_claim(name):
    verdict = prove(*claimed(*FALSE[name]), 30)
    assert verdict.status not in STANDING
    assert "could not be carried out" not in verdict.reason


@pytest.mark.parametrize("name", ["root_of_a_square", "squared_modulus", "two_cuts", "square_is_not_negative"])
def test_the_witness_alone_refutes_a_false_claim(name):
    assert examine(*claimed(*FALSE[name]), thorough=True).counterexample is not None


@pytest.mark.parametrize("size", [Rational(1, 2), sp.S(2)], ids=str)
def test_a_negative_square_does_not_make_a_series_converge(size):
    paper, series = start(), Sum(a * (size * I) ** k / k, (k, 1, oo))
    law = paper.assume("1", Eq(z, series))
    verdict = prove(paper, paper.derive("X", Eq(z + 1 - series, 1), by=substituting(law)), 30)
    assert (verdict.status == "proved" and not verdict.gaps) == (size < 1), verdict


def test_westergaards_field_at_a_crack_tip():
    paper = Derivation("westergaard", "The field at a crack tip")
    place, radius = paper.symbol("z", "", LENGTH, "complex"), paper.symbol("r", "", LENGTH)
    angle = paper.symbol("theta", "", domain=Interval.open(-pi, pi))
    intensity, stress = paper.symbol("K", "", STRESS * sqrt(LENGTH)), paper.symbol("sigma", "", STRESS, "real")
    function = paper.function("Z", place, "", STRESS, "complex")
    steps = [
        paper.assume("1", Eq(function(place), intensity / sqrt(2 * pi * place))),
        paper.assume("2", Eq(stress, re(function(place)) + im(place) * im(Derivative(function(place), place)))),
        paper.assume("3", Eq(place, radius * exp(I * angle))),
    ]
    for label, sign, status in (("X", 1, "proved"), ("Y", -1, "undecided")):
        field = intensity / sqrt(2 * pi * radius) * cos(angle / 2) * (1 + sign * sin(angle / 2) * sin(3 * angle / 2))
        verdict = judge(paper, paper.derive(label, Eq(stress, field), by=differentiating(*steps)))
        assert (verdict.status, verdict.witnessed) == (status, sign == 1), verdict.reason


@pytest.mark.parametrize(("value", "stands"), [(None, True), (z**2, True), (conjugate(z), False)])
def test_only_an_analytic_function_meets_cauchy_and_riemanns_equations(value, stands):
    paper = start()
    f = paper.function("f", z, "", domain="complex")
    if value is not None:
        paper.assume("1", Eq(f(z), value))
    claim = Eq(Derivative(re(f(x + I * y)), x), Derivative(im(f(x + I * y)), y))
    verdict = judge(paper, paper.derive("X", claim, by=differentiating()))
    assert (verdict.status in STANDING) == stands, verdict.reason
    assert not stands or "f is taken to be analytic" in verdict.hypotheses


def test_a_linear_equation_is_solved_for_a_complex_unknown():
    paper = start()
    h = paper.function("H", x, "", domain="complex")
    motion = paper.assume("1", Eq((a - x**2 + I * r * x) * h(x), 1))
    verdict = judge(paper, paper.derive("X", Eq(h(x), 1 / (a - x**2 + I * r * x)), by=solving(motion)))
    assert (verdict.status, verdict.witnessed) == ("proved", True), verdict.reason


@pytest.mark.parametrize("is_a_function", [False, True])
@pytest.mark.parametrize("equation", [lambda u: Eq(u**3, 1), lambda u: Eq(exp(u - 1), 1), lambda u: Eq(u**3 + u, 2)])
def test_a_root_that_is_the_only_real_one_is_not_the_only_one(equation, is_a_function):
    paper = start()
    unknown = paper.function("H", x, "", domain="complex")(x) if is_a_function else z
    step = paper.derive("X", Eq(unknown, 1), by=solving(paper.assume("1", equation(unknown))))
    assert prove(paper, step, 30).status not in STANDING


@pytest.mark.parametrize("sign", [1, -1])
def test_two_complex_equations_are_solved_together(sign):
    paper = start()
    steps = [paper.assume("1", Eq((2 + I * r) * z - v, 1)), paper.assume("2", Eq(z, I * a * v))]
    verdict = judge(paper, paper.derive("X", Eq(v, 1 / (I * a * (2 + I * r) - sign)), by=solving(*steps)))
    assert (verdict.status == "proved", verdict.hypotheses) == (sign == 1, ()), verdict.reason


def test_a_quantity_that_is_declared_real_has_to_be():
    paper = start()
    h, g = paper.function("H", x, "", domain="complex"), paper.function("G", x, "")
    steps = [paper.assume("1", Eq(h(x), 1 + I * x)), paper.assume("2", Eq(g(x), 2 * h(x)))]
    step = paper.derive("X", Eq(Abs(g(x)) ** 2, 4 * h(x) ** 2), by=substituting(*steps))
    verdict = judge(paper, step)
    assert verdict.status not in STANDING
    assert "needs a real value for G(x)" in verdict.reason


def test_the_rules_for_differential_equations_are_for_real_functions():
    paper = start()
    u = paper.function("u", p, "", domain="complex")
    steps = [paper.assume("1", Eq(Derivative(u(p), p), I * u(p))), paper.assume("2", Eq(u(0), 1))]
    verdict = prove(paper, paper.derive("X", Eq(u(p), exp(I * p)), by=satisfying(*steps)), 30)
    assert (verdict.status, "is for real quantities" in verdict.reason) == ("undecided", True)


@pytest.mark.parametrize(
    ("claim", "message"),
    [
        (lambda f: sp.Gt(z**2, 0, evaluate=False), "have no order"),
        (lambda f: Eq(v, sp.Piecewise((1, sp.Gt(z, 0, evaluate=False)), (0, True))), "have no order"),
        (lambda f: Eq(v, Phi(z)), "takes real arguments"),
        (lambda f: Eq(v, f(z)), "is a function of the real x"),
        (lambda f: Eq(v, Integral(z, (z, 0, 1))), "along the real line"),
        (lambda f: Eq(f(x), 1 / (1 + I * x)), 'domain="complex"'),
    ],
)
def test_what_needs_a_real_value_refuses_a_complex_one(claim, message):
    paper = start()
    with pytest.raises(InputError, match=message):
        paper.assume("1", claim(paper.function("f", x, "")))


def test_parts_keep_a_dimension_and_an_angle_has_none():
    paper = Derivation("complex", "Dimensions")
    place, value = paper.symbol("z", "", LENGTH, "complex"), paper.symbol("x", "", LENGTH, "real")
    assert judge(paper, paper.assume("1", Eq(value, re(place) * arg(place)))).status == "assumed"
    assert judge(paper, paper.assume("2", Eq(value, arg(place)))).status == "refuted"


@pytest.mark.parametrize(
    ("premise", "claim", "is_true"),
    [
        (Eq(z**2, -(a**2)), Eq(re(z), 0), True),
        (Eq(z**2, -(a**2)), Eq(im(z), a), False),
        (Eq(exp(z), exp(v)), Eq(re(z), re(v)), True),
        (Eq(z**2 + a * z + a**2, 0), Eq(Abs(z), a), True),
        (Eq(a**2 + x**2, 1), Eq(Abs(x**2 - 1), 1 - x**2), True),
    ],
)
def test_a_counterexample_meets_the_premises(premise, claim, is_true):
    paper = Derivation("tied", "Quantities that an equation ties")
    for symbol, domain in ((z, "complex"), (v, "complex"), (a, "positive"), (x, "real")):
        own = {symbol: paper.symbol(symbol.name, "a quantity", domain=domain)}
        premise, claim = (Eq(side.lhs.xreplace(own), side.rhs.xreplace(own)) for side in (premise, claim))
    step = paper.derive("2", claim, by=substituting(paper.assume("1", premise)))
    verdict = judge(paper, step)
    assert (verdict.status == "refuted") != is_true
    assert not (is_true and "It fails" in verdict.reason)
