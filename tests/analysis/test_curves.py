"""The curve with a random limit, a fixed slope, and bounds in small samples."""

import math

import numpy as np
import pytest
from scipy import integrate, stats

from symfat import InputError
from symfat.analysis import fit
from symfat.generated import fatigue_limit

LEVELS = [360.0, 330, 300, 280, 260]
# Of the endurance limit, over its median.
LIMITS = {
    "normal": stats.norm(1, 0.05),
    "lognormal": stats.lognorm(0.05),
    "weibull": stats.weibull_min(25, scale=math.log(2) ** (-1 / 25)),
    "loglogistic": stats.fisk(36),
}


def life_at(stress, limit):
    return 1e7 * (250 * limit / stress) ** 10


def test_the_published_fit_of_the_laminate(public_data):
    found = fit(public_data / "laminate_panel.csv", model="fatigue-limit")
    expected = {"b0": 37.1802, "b1": -5.1001, "sigma": 0.28945, "limit_log_mean": 5.36583, "limit_log_std": 0.03140}
    assert found.fits[0].parameters == pytest.approx(expected, rel=2e-4)
    assert found.fits[0].log_likelihood == pytest.approx(-1679.4721, abs=1e-4)
    assert found.aic_gain > 2 and found.fits[0].boundary == []
    assert "--model fatigue-limit" in " ".join(fit(public_data / "laminate_panel.csv").warnings)


@pytest.mark.parametrize(("b0", "b1", "sigma", "tau"), [(37, -5, 0.3, 0.03), (16, -1, 0.05, 0.2), (60, -9, 1.5, 0.002)])
def test_the_kernels_against_quadrature_within_and_beyond_their_checked_ranges(b0, b1, sigma, tau):
    log_life = b0 + b1 * math.log(100) - sigma

    def failing(z):
        centre = b0 + b1 * math.log(300 - 200 * math.exp(tau * z))
        return stats.norm.cdf(log_life, centre, sigma) * stats.norm.pdf(z)

    expected = integrate.quad(failing, -12, min(12, math.log(1.5) / tau), points=[-1, 0, 1], epsrel=1e-11)[0]
    others = (math.log(300), b0, b1, sigma, math.log(200), tau)
    assert fatigue_limit.cdf(log_life, *others) == pytest.approx(expected, rel=1e-9)
    assert fatigue_limit.ppf(expected, *others) == pytest.approx(log_life, rel=1e-9)


def test_the_simulated_example_is_recovered(root):
    curve = fit(root / "examples/curved_specimens.csv", model="fatigue-limit", law="lognormal").fits[0]
    for name, truth in {"endurance_limit": 200, "m": 3, "shape": 0.25, "variation": 0.04}.items():
        low, high = curve.profile_intervals[name]
        assert low < truth < high


def test_a_line_that_bends_the_other_way_has_no_limit():
    stress = np.repeat(LEVELS, 6)
    noise = np.tile(stats.norm.ppf((np.arange(6) + 0.5) / 6), 5)
    found = fit(
        stress, life_at(stress, 1) * np.exp(0.3 * noise - 10 * np.log(stress / 300) ** 2), model="fatigue-limit"
    )
    assert found.fits[0].boundary == ["no limit"]
    assert "show no fatigue limit" in " ".join(found.warnings)


@pytest.mark.long
def test_a_bound_is_found_where_its_search_runs_along_a_boundary(root):
    curve, line = fit(root / "examples/specimens.csv", model="fatigue-limit", law="lognormal").fits
    # The region holds straight lines, so the bound is near theirs.
    assert curve.stress(0.01, 1e7).lower_bound == pytest.approx(line.stress(0.01, 1e7).lower_bound, rel=0.03)
    assert curve.profile_intervals["endurance_limit"][0] == 0


def test_a_fixed_slope_needs_only_one_level_and_is_tested_against_the_data():
    lives = np.array([1e5, 2e5, 4e5, 8e5])
    (found,) = fit([200] * 4, lives, law="lognormal", slope=3).fits
    assert (found.m, found.median(100)) == pytest.approx((3, 8 * stats.gmean(lives)))
    stress = np.repeat(LEVELS, 4)
    steep = life_at(stress, LIMITS["lognormal"].rvs(20, random_state=0))
    assert "reject the slope 3" in " ".join(fit(stress, steep, slope=3).warnings)
    with pytest.raises(InputError, match="straight line"):
        fit(stress, steep, slope=3, model="fatigue-limit")


@pytest.mark.parametrize("count", [10, 15, 40])
@pytest.mark.parametrize(("probability", "at"), [(0.01, 300), (0.05, 250)])
def test_the_lognormal_bound_is_near_the_exact_one(count, probability, at):
    stress = np.resize(LEVELS, count)
    lives = life_at(stress, LIMITS["lognormal"].rvs(count, random_state=count))
    x, y = np.log(stress / at), np.log(lives)
    line = stats.linregress(x, y)
    scatter = math.sqrt(np.sum((y - line.intercept - line.slope * x) ** 2) / (count - 2))
    leverage = line.intercept_stderr / scatter
    factor = leverage * stats.nct.ppf(0.95, count - 2, stats.norm.isf(probability) / leverage)
    bound = fit(stress, lives, law="lognormal").fits[0].life(probability, at).lower_bound
    assert bound == pytest.approx(math.exp(line.intercept - factor * scatter), rel=0.05)


@pytest.mark.long
@pytest.mark.parametrize("law", LIMITS)
def test_bounds_from_ten_specimens_with_runouts_cover(law):
    stress, truth, held = np.resize(LEVELS, 10), life_at(300, LIMITS[law].ppf(0.01)), []
    for seed in range(300):
        lives = life_at(stress, LIMITS[law].rvs(10, random_state=seed))
        (found,) = fit(stress, np.minimum(lives, 5e6), lives > 5e6, law=law).fits
        held.append(found.life(0.01, 300).lower_bound < truth)
    # The uncorrected bound holds about 86 times in 100.
    assert 0.91 < np.mean(held) < 0.99
