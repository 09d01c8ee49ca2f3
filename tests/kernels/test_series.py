"""A polynomial stands in for a sum only with a proved zero and a bound on its error."""

import mpmath
import pytest
import sympy as sp
from flint import arb

from symfat.codegen.stable.series import near_zero
from symfat.codegen.stable.shapes import Signs
from symfat.numeric.taylor import fit_past_zero, taylor

u = sp.Symbol("u", real=True)


@pytest.mark.parametrize(
    ("function", "order", "low", "high"),
    [
        (u - sp.sin(u), 3, -2, 2),
        (u - sp.log(1 + u), 2, 0, 1),
        (sp.loggamma(1 + 2 * u) - 2 * sp.loggamma(1 + u), 2, 0, 0.5),
        (sp.polygamma(0, 1 + 2 * u) - sp.polygamma(0, 1 + u), 1, 0, 0.25),
    ],
    ids=str,
)
def test_a_fit_keeps_within_its_bound_and_the_rounding_of_its_coefficients(function, order, low, high):
    fit = fit_past_zero(function, u, order, low, high)
    assert fit.error < 2.0**-58
    exact = sp.lambdify(u, function / u**order, "mpmath")
    with mpmath.workdps(120):
        for x in [mpmath.mpf(10) ** -20, *mpmath.linspace(low, high, 40)[1:]]:
            terms = [c * (x - fit.centre) ** power for power, c in enumerate(fit.coefficients)]
            assert abs(sum(terms) - exact(x)) <= fit.error * abs(exact(x)) + 2.0**-53 * sum(map(abs, terms))


@pytest.mark.parametrize(
    "function",
    [u - sp.log(1 + u), u - sp.tan(u), sp.sin(3 * u) - 3 * u * sp.cos(3 * u), u - sp.sin(sp.Abs(u))],
    ids=["branch point", "pole", "another zero", "kink"],
)
def test_there_is_no_fit_across(function):
    assert fit_past_zero(function, u, 2 if function.has(sp.log) else 3, -2, 2) is None


def test_coefficients_about_a_ball_hold_those_of_its_points():
    balls = taylor(sp.gamma(1 + u), u, arb(0.25, 0.25), 6)
    with mpmath.workdps(40):
        for point in (0.001, 0.3, 0.499):
            exact = mpmath.taylor(lambda x: mpmath.gamma(1 + x), point, 5)
            assert all(ball.contains(float(c)) for ball, c in zip(balls, exact, strict=True))


def test_a_sum_that_only_nearly_vanishes_gets_no_series():
    assert near_zero(u - sp.sin(u), Signs(()), True) is not None
    for tiny in (sp.Rational(1, 10**30), sp.exp(sp.Rational(1, 10**200)) - 1):
        assert near_zero(u - sp.sin(u) + tiny, Signs(()), True) is None
