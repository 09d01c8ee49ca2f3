import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

from symfat import InputError
from symfat.analysis import fit, fit_first_passage
from symfat.analysis.fitting import newton
from symfat.analysis.fitting.laws import LAWS


def simulated(levels=(360, 330, 300, 280, 260), each=8, m=10, scatter=0.5, stop=1e7, seed=0, top=2e5):
    stress = np.repeat(np.array(levels, float), each)
    lives = top * (levels[0] / stress) ** m * np.exp(scatter * np.random.default_rng(seed).standard_normal(stress.size))
    return stress, np.minimum(lives, stop), lives > stop


@pytest.mark.parametrize(
    "name", ["laminate_panel", "laminate_panel_as_published", "al6061_birnbaum_saunders", "pylife_woehler"]
)
def test_public_data(name, public_data, cli):
    expected = json.loads((public_data / "expected_fits.json").read_text())[name.removesuffix("_as_published")]
    fits = json.loads(cli("fit", public_data / f"{name}.csv", "--json").stdout)["fits"]
    assert [one["law"] for one in fits] == sorted(expected, key=lambda law: -expected[law]["log_likelihood"])
    for one in fits:
        assert one["log_likelihood"] == pytest.approx(expected[one["law"]]["log_likelihood"], abs=1e-5)
        assert (one["m"], one["shape"]) == pytest.approx(
            (expected[one["law"]]["m"], expected[one["law"]]["shape"]), rel=2e-5
        )


def test_virkler(public_data, root):
    printed = subprocess.check_output(
        [sys.executable, root / "examples/virkler.py", public_data / "virkler.csv"], text=True
    )
    assert printed.splitlines()[4].split()[:5] == ["49.8", "257164.47", "210.049", "-761.539", "1323"]


def test_first_passage_against_its_closed_form():
    lives = stats.invgauss(0.2, scale=5e5).rvs(50, random_state=1)
    result = fit_first_passage(lives, distance=3)
    assert result.converged
    assert (result.mean, 1 / result.peclet) == pytest.approx(
        (lives.mean(), np.mean(lives.mean() / lives) - 1), rel=1e-8
    )
    with pytest.raises(InputError, match="two different lives"):
        fit_first_passage([5, 5])


def test_without_runouts_the_lognormal_fit_is_least_squares():
    stress, cycles, _ = simulated(stop=np.inf)
    line, count = stats.linregress(np.log(stress), np.log(cycles)), len(stress)
    (result,) = fit(stress, cycles, law="lognormal", base_cycles=2e6).fits
    scatter = line.stderr * np.log(stress).std() * np.sqrt(count - 2)
    assert (result.m, result.shape) == pytest.approx(
        (-line.slope, np.sqrt(np.expm1((scatter / line.slope) ** 2))), rel=1e-8
    )
    median_limit = np.exp((np.log(2e6) - line.intercept) / line.slope)
    assert result.endurance_limit == pytest.approx(median_limit * np.hypot(1, result.shape))
    reach = line.stderr * np.sqrt((count - 2) * np.expm1(stats.chi2.ppf(0.95, 1) / count))
    assert result.profile_intervals["m"] == pytest.approx((result.m - reach, result.m + reach), rel=1e-6)
    wald = stats.norm.ppf(0.975) * line.stderr * np.sqrt(1 - 2 / count) / result.m
    assert result.wald_intervals["m"] == pytest.approx(result.m * np.exp([-wald, wald]), rel=1e-6)


def test_a_lower_bound_on_life_against_an_independent_profile():
    stress, cycles, runout = simulated(stop=3e6)
    (result,) = fit(stress, cycles, runout, law="weibull").fits
    bounded = result.life(0.01, 290)

    def minus_log_likelihood(parameters):
        m, power = parameters
        scale = bounded.lower_bound * (290 / stress) ** m / (-np.log(0.99)) ** (1 / power)
        law = stats.weibull_min(power, scale=scale)
        return -np.where(runout, law.logsf(cycles), law.logpdf(cycles)).sum()

    held = optimize.minimize(
        minus_log_likelihood, [10, 2], method="Nelder-Mead", options={"xatol": 1e-8, "fatol": 1e-10}
    )
    # The correction for a small sample moves the root outward, by a few tenths at 40 specimens.
    assert 0.1 < np.sqrt(2 * (result.log_likelihood + held.fun)) - stats.norm.ppf(0.95) < 0.4
    assert result.distribution(290).cdf(bounded.value) == pytest.approx(0.01)
    assert result.stress(0.01, bounded.value).value == pytest.approx(290)
    assert result.stress(0.01, bounded.lower_bound).lower_bound == pytest.approx(290, rel=1e-6)


def test_unmarked_runouts_and_a_stress_in_another_unit_draw_warnings():
    stress, cycles, runout = simulated(stop=3e6)
    assert fit(stress, cycles, runout, at_stress=200, target="numpy").warnings == []
    warnings = " ".join(fit(stress, cycles, at_stress=3e8, target="numpy").warnings)
    assert f"{runout.sum()} specimens end at or near 3,000,000" in warnings
    assert "Check its unit" in warnings


@pytest.mark.long
def test_profile_intervals_cover():
    trials = [
        fit(*simulated(each=12, stop=3e6, seed=seed), law="lognormal").fits[0].profile_intervals["m"]
        for seed in range(80)
    ]
    assert stats.binomtest(sum(low < 10 < high for low, high in trials), len(trials), 0.95).pvalue > 0.01


@pytest.mark.parametrize("law", LAWS)
def test_units_do_not_matter(law):
    stress, cycles, runout = simulated(stop=3e6)
    (usual,), (other,) = (
        fit(stress, cycles, runout, law=law).fits,
        fit(stress * 1e6, cycles / 1e6, runout, law=law, base_cycles=10).fits,
    )
    assert (other.m, *other.profile_intervals["m"]) == pytest.approx((usual.m, *usual.profile_intervals["m"]), rel=1e-7)
    assert other.endurance_limit == pytest.approx(usual.endurance_limit * 1e6)


def with_a_far_runout():
    return [np.append(column, value) for column, value in zip(simulated(), (1e-3, 1e7, True), strict=True)]


@pytest.mark.parametrize(
    ("data", "m"),
    [
        (simulated((20_010, 20_000, 19_990), 30, m=3000), 3000),
        (simulated((1000, 500, 250, 180), 20, m=8, top=1e3, stop=1e9), 8),
        (
            [
                np.round(column, -5) if place == 1 else column
                for place, column in enumerate(simulated(top=5e5, stop=1e9, each=20))
            ],
            10,
        ),
        (with_a_far_runout(), 10),
    ],
    ids=["narrow stresses", "six decades", "ties", "far run-out"],
)
def test_hard_data(data, m):
    result = fit(*data)
    assert result.warnings == []
    for one in result.fits:
        low, high = one.profile_intervals["m"]
        assert low < one.m < high
        assert one.m == pytest.approx(m, rel=0.15)


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (([300] * 4, [1e5, 2e5, 3e5, 4e5]), "one stress level"),
        (([300, 200], [1e7, 1e7], [1, 1]), "no failure"),
        (([300, 300, 300, 200, 150], [1e5, 2e5, 3e5, 1e7, 1e7], [0, 0, 0, 1, 1]), "only run-outs below"),
        (([400, 200, 100], [1e4, 8e4, 64e4]), "exactly on one line"),
        (([400, 200], [1e4, -1]), r"cycles\[1\] is -1"),
        (([400, 200], [1e4, 1e5, 1e6]), "of length 2"),
    ],
)
def test_refusals(data, cause):
    with pytest.raises(InputError, match=cause):
        fit(*data)


def test_warnings():
    rising = fit(*simulated(m=-6))
    assert rising.fits[0].m == pytest.approx(-6, abs=1.5)
    assert "Life rises with stress" in str(rising)
    stress, cycles, _ = simulated(stop=np.inf, scatter=0.2)
    assert "does not fit" in fit(stress, cycles * np.exp(40 * np.log(stress / 305) ** 2)).warnings[0]


def test_it_says_when_it_has_not_converged(monkeypatch, cli, root):
    monkeypatch.setattr(newton, "_MOST_STEPS", 1)
    done = cli("fit", root / "examples/specimens.csv", "--law", "weibull")
    assert done.returncode == 1
    assert "has not converged" in done.stdout


def test_a_dataframe_and_both_targets():
    stress, cycles, runout = simulated(stop=3e6)
    frame = pd.DataFrame({"broken": ~runout, "Cycles": cycles, "Stress": stress})
    assert fit(frame, target="numpy").fits[0].m == pytest.approx(fit(stress, cycles, runout).fits[0].m, rel=1e-9)


@pytest.mark.parametrize("suffix", ["png", "svg", "pdf"])
def test_a_plot_replaces_only_a_plot(cli, root, suffix):
    arguments = ["fit", root / "examples/specimens.csv", "--law", "normal", "--plot", f"plot.{suffix}"]
    assert cli(*arguments).returncode == cli(*arguments).returncode == 0
    Path(f"plot.{suffix}").write_text("mine")
    assert cli(*arguments).returncode == 2
    assert Path(f"plot.{suffix}").read_text() == "mine"
