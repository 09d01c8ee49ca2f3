"""Kernels whose steps hold complex values or Gauss's function, against mpmath."""

import mpmath
import pytest
from sympy import Abs, I, Integral, arg, hyper

import symfat
from symfat.codegen.modules import Routine
from symfat.errors import DoesNotApply
from symfat.formulas import resolve
from symfat.numeric.evaluation import ball_at
from symfat.numeric.open_forms import WITH_OPEN_FORMS
from symfat.symbolic import Derivation, Eq, integrating


def value_of(paper, point):
    formula = resolve(paper, paper.kernels["kernel"])
    return float(ball_at(formula.derived, point, 128, WITH_OPEN_FORMS))


def receptance(part, domain="real"):
    paper = Derivation("receptance", "A damped oscillator")
    r, y = paper.symbol("r", ""), paper.symbol("y", "", domain=domain)
    h = paper.function("H", r, "", domain="complex")
    law = paper.assume("1", Eq(h(r), 1 / (1 - r**2 + I * r / 4)))
    paper.kernel("kernel", paper.assume("2", Eq(y, part(h(r)))), [r], using=[law])
    return paper, r


@pytest.mark.parametrize("ratio", [0.5, 1.0, 3.0])
@pytest.mark.parametrize(("part", "expected"), [(Abs, abs), (arg, mpmath.arg)])
def test_gain_and_phase_on_both_sides_of_resonance(part, expected, ratio):
    paper, r = receptance(part)
    assert value_of(paper, {r: ratio}) == pytest.approx(float(expected(1 / mpmath.mpc(1 - ratio**2, ratio / 4))), 1e-14)


def test_a_complex_value_makes_no_kernel():
    with pytest.raises(DoesNotApply, match="Its value is complex"):
        value_of(receptance(lambda value: 2 * value, "complex")[0], {})


@pytest.mark.parametrize("is_derived", [True, False])
def test_a_paris_life_has_a_value_at_the_poles_of_its_closed_form(is_derived):
    paper = Derivation("paris", "A Paris life")
    a, first, size, m, life = (paper.symbol(name, "") for name in ("a", "b", "c", "m", "N"))
    law = paper.assume("1", Eq(life, Integral((a * (1 + a)) ** (-m / 2), (a, first, size))), given=size > first)
    ends = [end ** (1 - m / 2) * hyper([m / 2, 1 - m / 2], [2 - m / 2], -end) / (1 - m / 2) for end in (size, first)]
    closed = Eq(life, ends[0] - ends[1])
    step = (
        paper.derive("2", closed, by=integrating(law)) if is_derived else paper.assume("2", closed, given=size > first)
    )
    paper.kernel("kernel", step, [size, first, m])
    assert value_of(paper, {size: 3.0, first: 1.0, m: 2.0}) == pytest.approx(float(mpmath.log(1.5)), 1e-14)


@pytest.mark.parametrize("shift", [2, -1])
def test_gausss_function_is_computed_where_eulers_integral_holds(shift):
    paper = Derivation("gauss", "Gauss's function")
    x, b, y = (paper.symbol(name, "") for name in "xby")
    paper.kernel("kernel", paper.assume("1", Eq(y, hyper([b, b + 5], [b + shift], -x))), [x, b])
    if shift < 0:
        with pytest.raises(DoesNotApply, match="Euler's integral"):
            value_of(paper, {})
    else:
        assert value_of(paper, {x: 7.0, b: 1.5}) == pytest.approx(float(mpmath.hyp2f1(1.5, 6.5, 3.5, -7)), 1e-12)


def test_a_kernel_may_use_a_complex_definition_and_outlives_one_that_fails(tmp_path, monkeypatch, empty_store):
    paper = Derivation("lag", "The phase lag of an oscillator")
    r, response = paper.symbol("r", "frequency ratio"), paper.symbol("H", "response", domain="complex")
    first = paper.assume("1", Eq(response, 1 / (1 - r**2 + I * r)))
    second = paper.assume("2", Eq(paper.symbol("phi", "lag", domain="real"), -arg(response)))
    paper.kernel("phase", second, [r], using=[first])
    paper.kernel("other", paper.assume("3", Eq(paper.symbol("y", "twice r"), 2 * r)), [r])
    lower = Routine._lower
    monkeypatch.setattr(Routine, "_lower", lambda self, form: 1 / (self.name != "other") and lower(self, form))
    with pytest.raises(symfat.InputError, match="no code could be written for the kernel other"):
        symfat.generate(paper, out=tmp_path, target="numpy")
    assert symfat.load(tmp_path / "lag.py", "numpy").phase(2) == pytest.approx(float(mpmath.atan2(2, -3)), rel=1e-15)
