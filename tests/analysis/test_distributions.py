import math
import pickle

import mpmath
import numpy as np
import pytest
from scipy import integrate, stats

import symfat
from symfat.analysis import nucleation_probability, threshold_growth_time, time_to_failure
from symfat.analysis.distributions import first_passage_time, sn_life, two_stage_life
from symfat.generated import damage_summation
from symfat.numeric.evaluation import ball_at

PAIRS = [
    (sn_life("lognormal", 1e6, 8, 0.07), stats.lognorm(8 * math.sqrt(math.log1p(0.07**2)), scale=1e6)),
    (sn_life("weibull", 1e6, 8, 18), stats.weibull_min(18 / 8, scale=1e6 / math.log(2) ** (8 / 18))),
    (sn_life("loglogistic", 1e6, 5, 30), stats.fisk(6, scale=1e6)),
    (two_stage_life(120, 20, 70, 10, 110, 4, 2, 15, 4), stats.weibull_min(2, loc=25, scale=100 / 8)),
    (first_passage_time(10, 2, 3), stats.invgauss(3 / 20, scale=100 / 3)),
]


@pytest.mark.parametrize(("ours", "theirs"), PAIRS)
def test_as_scipy_has_it(ours, theirs):
    p = np.array([0, 1e-6, 0.3, 0.9, 1, 2])
    x = np.append(theirs.ppf(p[1:4]), [-1, np.nan])
    for method, arguments in [
        *((name, [x]) for name in ("pdf", "logpdf", "cdf", "logcdf", "sf", "logsf")),
        *((name, [p]) for name in ("ppf", "isf")),
        *((name, []) for name in ("mean", "var", "std", "median", "support")),
        ("moment", [3]),
        ("interval", [0.9]),
        ("stats", ["mvs"]),
    ]:
        np.testing.assert_allclose(
            getattr(ours, method)(*arguments), getattr(theirs, method)(*arguments), rtol=1e-8, err_msg=method
        )
    assert stats.kstest(pickle.loads(pickle.dumps(ours)).rvs(2000, random_state=0), theirs.cdf).pvalue > 0.01


@pytest.mark.parametrize("variation", [0.005, 0.02, 0.1, 0.2, 0.3])
@pytest.mark.parametrize("m", [3, 5.5, 20])
def test_normal_moments_against_parabolic_cylinder_functions(m, variation):
    with mpmath.workdps(40):
        v = mpmath.mpf(variation)
        first, second, third = (
            v ** (k * m)
            * mpmath.gamma(k * m + 1)
            * mpmath.exp(-1 / (4 * v**2))
            * mpmath.pcfd(-k * m - 1, -1 / v)
            / mpmath.sqrt(2 * mpmath.pi)
            * 1e5**k
            for k in (1, 2, 3)
        )
        expected = [float(value) for value in (first, second - first**2, third)]
    law = sn_life("normal", 1e5, m, variation)
    assert [law.mean(), law.var(), law.moment(3)] == pytest.approx(expected, rel=1e-12)


def test_the_derived_moment_has_the_published_value():
    moment = symfat.derivation("sn_life").by_label["4b"].rhs
    values = {"N_0.5": 1, "m": 5.5, "V": 0.2, "k": 1}
    assert float(ball_at(moment, {s: values[s.name] for s in moment.free_symbols}, 256)) == pytest.approx(
        1.53852990579987, rel=1e-14
    )


def test_the_atom_at_zero_life():
    law = sn_life("normal", 1e5, 5, 0.5)
    assert law.cdf([-1, 0]).tolist() == [0, pytest.approx(stats.norm.cdf(-2))]
    assert np.mean(law.rvs(20_000, random_state=0) == 0) == pytest.approx(stats.norm.cdf(-2), rel=0.15)


def test_far_quantiles_infinite_moments_and_bad_parameters():
    law = first_passage_time(100, 100, 0.01)
    assert (law.cdf(law.ppf(1e-200)), law.sf(law.isf(1e-200))) == pytest.approx((1e-200, 1e-200), rel=1e-9, abs=0)
    assert sn_life("loglogistic", 1, 10, 15).var() == math.inf
    assert two_stage_life(10, 20, 70, 0, 1, 4, 2, 0).mean() == math.inf
    assert sn_life("weibull", [1, 2], 8, 8).median().tolist() == pytest.approx([1, 2])
    with pytest.raises(ValueError, match="drift = -1"):
        first_passage_time(1, -1, 1)


@pytest.mark.parametrize("stress", [80.001, 100, 400])
def test_growth_with_a_threshold_against_the_closed_form(stress):
    closed = symfat.derivation("two_stage_fracture").by_label["G4"].rhs
    values = {"l": 0.004, "l_*": 0.0025, "s": stress, "c_1": 1e-9, "K_th": 8, "K_*": 60, "gamma": 1, "tau_0": 0.1}
    expected = float(ball_at(closed, {symbol: values[symbol.name] for symbol in closed.free_symbols}))
    assert threshold_growth_time(0.0025, stress, 1e-9, 4, 1, 8, 60, 1, 0.1, 0.004) == pytest.approx(expected, rel=1e-9)


def test_growth_at_the_two_stresses_and_with_any_exponents():
    assert [threshold_growth_time(0.25, s, 1e-9, 3.3, 0.7, 8, 60, 1, 1) for s in (7, 8, 120, 130)] == [
        math.inf,
        math.inf,
        0,
        0,
    ]
    expected = integrate.quad(lambda l: (60 - 20 * l**0.5) ** 0.7 / (1e-9 * (40 * l**0.5 - 8) ** 3.3), 0.25, 9)[0]
    assert threshold_growth_time(0.25, 20, 1e-9, 3.3, 0.7, 8, 60, 1, 1) == pytest.approx(expected, rel=1e-7)


def test_sub_volumes_multiply():
    survival = math.exp(-2 * 0.5**4 * 9) * math.exp(-0.5 * 1 * 9)
    assert nucleation_probability(3, [2, 0.5, 7], [15, 20, 5], 10, 20, 0, 1, 4, 2) == pytest.approx(1 - survival)


@pytest.mark.parametrize("n", [-0.3, 0, 1.5])
def test_a_sampled_ramp_against_its_closed_form(n):
    times = np.linspace(0, 200, 1501)
    life = time_to_failure(times, 2 * times, 300, lambda stress, _: 50 * (100 / stress) ** 4, n)
    assert life == pytest.approx(damage_summation.ramp_life(2, 100, 50, 4, n), rel=2e-4)


def test_two_steps_and_no_failure():
    def durability(stress, temperature):
        return 1e4 / stress * 300 / temperature

    # Half of the life of 100 goes in the first step, and the other half at a life of 20.
    assert time_to_failure([0, 50, 50, 99], [100, 100, 250, 250], [300, 300, 600, 600], durability) == pytest.approx(60)
    assert damage_summation.two_step_life(50, 100, 500, 100, 100, 1) == pytest.approx(60)
    assert time_to_failure([0, 50], 100, 300, durability) == math.inf
