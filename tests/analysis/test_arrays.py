"""Masks, indexes, and the methods that the distributions inherit."""

import math

import numpy as np
import pandas as pd
import pytest
from scipy import special, stats

import symfat
from symfat import InputError
from symfat.analysis import fit, fit_first_passage
from symfat.analysis.distributions import first_passage_time, sn_life, two_stage_life

STRESS = np.repeat([300.0, 260.0, 220.0], 3)
LIVES = np.array([41, 66, 52, 150, 310, 190, 480, 830, 390]) * 1000.0


@pytest.mark.parametrize("target", ["numpy", "c"])
def test_a_kernel_keeps_a_mask_and_warns_of_other_indexes(target):
    mean = symfat.load("first_passage", target).mean
    result = mean(np.ma.masked_less([6, -1, 8], 0), np.ma.masked_equal([[2], [0]], 0))
    assert result.tolist() == [[3, None, 4], [None] * 3]
    assert mean(np.ma.masked, 2) is np.ma.masked
    with pytest.warns(UserWarning, match="paired by position"):
        assert mean(pd.Series([6, 8]), pd.Series([2, 4], [1, 0])).tolist() == [3, 2]


def test_a_masked_life_enters_no_fit():
    lives = np.ma.masked_greater([*LIVES, 1e12], 1e11)
    slope = stats.linregress(np.log(STRESS), np.log(LIVES)).slope
    assert fit([*STRESS, 200], lives, law="lognormal", target="numpy").fits[0].m == pytest.approx(-slope)
    assert fit_first_passage(lives).mean == pytest.approx(LIVES.mean())
    with pytest.warns(UserWarning, match="paired by position"):
        fit(pd.Series(STRESS), pd.Series(LIVES, range(9, 0, -1)), law="lognormal", target="numpy")


def test_life_and_stress_take_arrays():
    best = fit(STRESS, LIVES, law="lognormal", target="numpy").fits[0]
    line = stats.linregress(np.log(STRESS), np.log(LIVES))
    medians = best.life([[0.5], [0.1]], [250, 280])
    assert medians.value[0] == pytest.approx(np.exp(line.intercept + line.slope * np.log([250, 280])))
    assert np.all(medians.lower_bound < medians.value)
    assert best.stress(0.1, medians.value[1]).value == pytest.approx([250, 280])


PEERS = {
    "lognormal": (sn_life("lognormal", 1e6, 8, 0.05), stats.lognorm(8 * math.sqrt(math.log(1.0025)), scale=1e6)),
    "weibull": (sn_life("weibull", 1e6, 8, 20), stats.weibull_min(2.5, scale=1e6 / math.log(2) ** 0.4)),
    "loglogistic": (sn_life("loglogistic", 1e6, 8, 48), stats.fisk(6, scale=1e6)),
    "two stages": (two_stage_life(200, 100, 200, 1e6, 3e6, 2, 0.7, 5e6), stats.weibull_min(0.7, 6e6, 2e6)),
    "first passage": (first_passage_time(1e3, 1e-3, 0.1), stats.invgauss(0.1, scale=1e7)),
}


@pytest.mark.parametrize("name", PEERS)
@pytest.mark.long
def test_each_public_method_against_scipys_own_law(name):
    ours, peer = PEERS[name]
    lives, chances = peer.ppf([0.01, 0.4, 0.99]), [0.01, 0.4, 0.99]
    calls = dict.fromkeys(("pdf", "logpdf", "cdf", "logcdf", "sf", "logsf"), (lives,))
    calls |= dict.fromkeys(("mean", "median", "var", "std", "entropy", "support"), ())
    calls |= {"ppf": (chances,), "isf": (chances,), "interval": (0.9,), "moment": (3,), "stats": ("mvsk",)}
    public = {method for method in dir(ours) if callable(getattr(ours, method)) and not method.startswith("_")}
    assert public == {*calls, "dist", "expect", "rvs"}
    for method, arguments in calls.items():
        assert np.array(getattr(ours, method)(*arguments)) == pytest.approx(
            np.array(getattr(peer, method)(*arguments)), rel=1e-7
        ), method
    assert stats.kstest(ours.rvs(500, random_state=0), peer.cdf).pvalue > 0.001
    assert ours.expect() == pytest.approx(peer.mean())
    assert ours.expect(lambda life: life**2) == pytest.approx(peer.moment(2))
    assert ours.expect(lambda life: 1, lb=lives[0], ub=lives[1]) == pytest.approx(0.39)
    assert ours.dist.nnlf((*ours.args, 0, 1), lives) == pytest.approx(-peer.logpdf(lives).sum())


def test_a_conditional_mean():
    ours, peer = PEERS["weibull"]
    beyond = (2e6 / peer.kwds["scale"]) ** 2.5
    assert ours.expect(lb=2e6, conditional=True) == pytest.approx(
        peer.mean() * special.gammaincc(1.4, beyond) * math.exp(beyond)
    )


def test_the_normal_law_counts_its_atom():
    assert sn_life("normal", 1e6, 5, 0.3).expect(lambda life: life == 0) == pytest.approx(
        special.ndtr(-1 / 0.3), rel=1e-6
    )
    # With m = 1 it is a normal law itself.
    assert sn_life("normal", 1e6, 1, 0.05).entropy() == pytest.approx(stats.norm(1e6, 5e4).entropy())


@pytest.mark.parametrize(
    "call",
    [
        lambda: sn_life("normal", 1e6, 5, 0.3).entropy(),
        lambda: sn_life("loglogistic", 1e6, 8, 12).expect(lambda life: life**2),
        lambda: sn_life("weibull", 1e6, 8, 20).dist.fit(LIVES),
    ],
)
def test_what_cannot_be_right_is_refused(call):
    with pytest.raises(InputError):
        call()
