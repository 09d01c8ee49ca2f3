"""What is printed is what was derived."""

import pytest
import sympy as sp
from sympy import Derivative, Integral, Rational, Sum, exp, pi, sqrt

import symfat
from symfat.codegen.stable import stable_form
from symfat.formulas import formulas_of
from symfat.numeric.evaluation import ball_at
from symfat.report.abbreviations import abbreviated
from symfat.report.mathml import mathml
from symfat.report.prose import pieces
from symfat.symbolic import expm1
from symfat.symbolic.typesetting.products import arranged
from symfat.symbolic.typesetting.tex import latex

a, b, x = sp.symbols("a b x", positive=True)
z = sp.Symbol("z", real=True)


@pytest.mark.parametrize("name", symfat.names())
def test_every_product_is_arranged_without_changing_it(name):
    products = sp.Tuple(*((step.lhs, step.rhs) for step in symfat.derivation(name).steps)).atoms(sp.Mul)
    assert len(products) > 10
    for product in products:
        parts = arranged(product)
        above, below = (sp.Mul(*(f.base**f.exp if f.is_Pow else f for f in s)) for s in (parts.above, parts.below))
        assert sp.powsimp((-1) ** parts.negative * above / below * sp.Mul(*parts.after) / product) == 1


@pytest.mark.parametrize(
    ("expression", "printed"),
    [
        (
            exp(-z * z / (2 * a)) / sqrt(2 * pi * a),
            r"\frac{1}{\sqrt{2 \pi a}} \, \exp\left(- \frac{z^{2}}{2 a}\right)",
        ),
        (-Integral(x, (x, 0, a)) / b, r"- \frac{1}{b} \, \int\limits_{0}^{a} x\, \text{d}x"),
        ((a + 1 / x) / b, r"\frac{1}{b} \, \left(a + \frac{1}{x}\right)"),
        ((a + x) / (b + 1), r"\frac{a + x}{b + 1}"),
        (Rational(1, 10**96), "10^{-96}"),
        (3 * 2**a, r"3 \cdot 2^{a}"),
        (Rational("1.126") / a, r"\frac{1.126}{a}"),
        (sqrt(z) * sqrt(a), r"\sqrt{a} \sqrt{z}"),
        (Derivative(a, x, 2), r"\frac{\text{d}^{2} a}{\text{d} x^{2}}"),
        (Sum(x, (x, 1, 3)) * Sum(a, (a, 1, 3)), r"\left(\sum_{a=1}^{3} a\right) \sum_{x=1}^{3} x"),
    ],
    ids=str,
)
def test_as_a_paper_sets_it(expression, printed):
    assert latex(expression) == printed


def test_mathml_keeps_names_whole_and_may_break_between_terms():
    assert "<mi>expm1</mi>" in mathml(latex(expm1(z)))
    assert 'class="mean"' in mathml(latex(sp.Symbol("sigmabar")))
    assert mathml(r"y = \left(a + b\right) - c", display=True).count("<math") == 3


def test_abbreviations_stand_for_what_they_replace():
    formulas = formulas_of(symfat.derivation("two_stage_fracture"))
    whole = stable_form(formulas["life_logcdf"]).expression
    short, parts = abbreviated(whole, {"u_1"})
    assert parts[0][0].name == "u_2"
    for name, part in parts:
        short = short.xreplace({name: part})
    point = dict(zip(formulas["life_logcdf"].symbols, (9, 3, 1, 4, 1, 20, 2, 3, 2, 1), strict=True))
    assert ball_at(short, point).overlaps(ball_at(whole, point))


def test_symbols_in_prose_are_typeset_and_other_words_are_not():
    found = pieces("At s_* or N_0.5, alpha gives life_sf a beta integral; see /x_1.", {"alpha"})
    assert [text for text, is_symbol in found if is_symbol] == ["s_{*}", "N_{0.5}", r"\alpha"]
