"""A kernel's derivatives keep their digits where their terms cancel."""

from fractions import Fraction

import mpmath
import pytest
from sympy import exp

import symfat
from symfat.codegen.stable import stable_form
from symfat.formulas import formulas_of
from symfat.symbolic import Derivation, Eq


def test_a_derivative_keeps_its_digits_where_two_of_its_factors_vanish(root, built):
    n, median, shape = map(Fraction, (100309057.81324013, 100309001.61560532, 1.9999810199854657))
    # The textbook's score of the Birnbaum-Saunders law, in exact arithmetic.
    exact = 1 / (n + median) - 1 / (2 * median) + (n / median**2 - 1 / n) / (2 * shape**2)
    for kernels in built(root / "examples" / "birnbaum_saunders.py"):
        assert kernels.logpdf_d_median(*map(float, (n, median, shape))) == pytest.approx(float(exact), rel=1e-9, abs=0)


def weibull_log_density(n, median, m, shape):
    u = shape / m * mpmath.log(n / median)
    return mpmath.log(mpmath.ln2 * shape / (m * n)) + u - mpmath.ln2 * mpmath.exp(u)


def lognormal_log_survival(n, median, m, shape):
    return mpmath.log(mpmath.ncdf(-mpmath.log(n / median) / (m * mpmath.sqrt(mpmath.log1p(shape**2)))))


LAWS = {"weibull_logpdf": weibull_log_density, "lognormal_logsf": lognormal_log_survival}


@pytest.mark.parametrize("target", ["numpy", "c"])
@pytest.mark.parametrize(
    ("law", "point"),
    [
        ("weibull_logpdf", (2825369.947481016, 1674078.3528317895, 19.485079989510666, 3.7420559467050016)),
        ("weibull_logpdf", (2825156.090089612, 1674253.0693838494, 19.482514999100644, 3.7421855359478036)),
        ("lognormal_logsf", (3.8137980522843864, 36478.05937788341, 14.928078430967663, 0.2995634227282307)),
    ],
)
def test_a_derivative_meets_the_bar_at_its_extremum(law, point, target):
    """The condition number is least there, so it excuses no rounding."""
    computed = getattr(symfat.load("sn_life", target), f"{law}_d_m_d_shape")(*([x] * 16 for x in point))[0]
    with mpmath.workdps(30):
        exact = mpmath.diff(LAWS[law], point, (0, 0, 1, 1))
        orders = [(1, 0, 1, 1), (0, 1, 1, 1), (0, 0, 2, 1), (0, 0, 1, 2)]
        moved = sum(abs(x * mpmath.diff(LAWS[law], point, order)) for x, order in zip(point, orders, strict=True))
        assert abs(float(computed) - exact) <= 8 * 2.0**-52 * (abs(exact) + moved)


def test_a_shared_factor_goes_outside_unless_it_keeps_an_exponential_in_range(built):
    paper = Derivation("growth", "Growth")
    x, y, f = (paper.symbol(name, name, domain="positive") for name in "xyf")
    paper.kernel("f", paper.assume("1", Eq(f, y * (exp(x) + 3 * x))), [x, y], derivatives=[x])
    assert "a b + a c = a (b + c)" in stable_form(formulas_of(paper)["f_d_x"]).rewrites
    exponents = [1.0, 660.0, 699.0, 701.0, 900.0]
    exact = [float(1e-200 * (mpmath.exp(u) + 3)) for u in exponents]
    for kernels in built(paper):
        assert kernels.f_d_x(exponents, 1e-200).tolist() == pytest.approx(exact, rel=2e-15, abs=0)
