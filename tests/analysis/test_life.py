import json
import math

import mpmath
import numpy as np
import pytest
import rainflow as astm
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

from symfat import InputError
from symfat.analysis import Record, Spectrum, life, read_record
from symfat.analysis.lives.rainflow import rainflow
from symfat.generated import spectral_damage

FLAT = Spectrum([10, 20], [40, 40])
STD, FREQUENCY = 20, math.sqrt(700 / 3)
CRACK = {"paris": (1e-11, 3), "crack": 0.001, "toughness": 60, "peak_stress": 120}


def by_dirlik_as_printed(alpha1, alpha2, damage):
    with mpmath.workdps(60):
        g, x = mpmath.mpf(alpha2), mpmath.mpf(alpha1) * alpha2
        d1 = 2 * (x - g**2) / (1 + g**2)
        r = (g - x - d1**2) / (1 - g - d1 + d1**2)
        d2 = (1 - g - d1 + d1**2) / (1 - r)
        d3 = 1 - d1 - d2
        q = 1.25 * (g - d3 - d2 * r) / d1
        d1, d2, d3, q, r = map(float, (d1, d2, d3, q, r))
    laws = [(d1, stats.expon(scale=q)), (d2, stats.rayleigh(scale=abs(r))), (d3, stats.rayleigh())]
    parts = (
        weight * integrate.quad(lambda a, law=law: damage(a) * law.pdf(a), *ends, epsabs=0, epsrel=1e-11)[0]
        for weight, law in laws
        for ends in ((0, min(2, law.isf(1e-40))), (min(2, law.isf(1e-40)), law.isf(1e-40)))
    )
    return sum(parts) / alpha2, r


@pytest.mark.parametrize(("alpha1", "alpha2", "sign"), [(0.8, 0.6, 1), (0.93, 0.5, -1), (1 - 1e-9, 1 - 4e-9, 1)])
def test_dirlik_against_his_own_density(alpha1, alpha2, sign):
    expected, r = by_dirlik_as_printed(alpha1, alpha2, lambda a: (a / 2) ** (3 if a > 2 else 5))
    assert np.sign(r) == sign
    assert spectral_damage.dirlik_two_slopes(1, 1, alpha1, alpha2, 2, 1, 3, 5) == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize("kernel", [spectral_damage.dirlik, spectral_damage.tovo_benasciutti])
@pytest.mark.parametrize("gap", [0, 1e-16, 1e-13])
def test_the_rates_reach_the_narrow_band(kernel, gap):
    assert kernel(1, 1, 1 - gap, 1 - 4 * gap, 1, 1, 4) == pytest.approx(8, rel=1e-11)


def test_rates_from_a_spectrum_as_flife_gives_them(cli, tmp_path):
    """The spectrum is made up. FLife 2.3 gave the rates, from its straight lines sampled at 120,001 frequencies."""
    table = tmp_path / "spectrum.csv"
    table.write_text("Frequency (Hz),PSD (MPa^2/Hz)\n6,2\n9,150\n11,550\n13,150\n18,2\n")
    found = json.loads(cli("life", "--psd", table, "--limit", 60, "--slope", 5, "--json").stdout)
    expected = {"narrow_band": 5.045766e-6, "dirlik": 4.847628e-6, "tovo_benasciutti": 4.625966e-6}
    assert found["damage_rate"] == pytest.approx(expected, rel=1e-6)


def test_a_sea_record_as_the_rainflow_package_counts_it(public_data):
    record = read_record(public_data / "wafo_sea.dat")
    found = life(record, limit=1, slope=5, base_cycles=1)
    assert found.cycles_counted == 1085.5
    assert found.damage_rate["rainflow"] * record.duration == pytest.approx(233.066839, rel=1e-8)


@given(st.lists(st.integers(-6, 6), min_size=3, max_size=60).filter(lambda values: len(set(values)) > 1))
def test_counts_with_ties_and_plateaus_are_those_of_the_standard(values):
    cycles = rainflow(np.array(values, float))
    ours = {size: cycles.counts[2 * cycles.amplitudes == size].sum() for size in 2 * cycles.amplitudes}
    assert ours == {size: count for size, count in astm.count_cycles(values) if size}


def test_a_narrow_band_by_hand():
    found = life(FLAT, limit=100, slope=4, base_cycles=2e6, equivalent_frequency=10)
    rate = FREQUENCY * 8 * (STD / 100) ** 4 / 2e6
    assert (found.damage_rate["narrow_band"], found.life["narrow_band"]) == pytest.approx((rate, 1 / rate))
    assert 10 * (found.equivalent_amplitude["narrow_band"] / 100) ** 4 / 2e6 == pytest.approx(rate)
    assert life(FLAT, limit=200, slope=4, base_cycles=2e6, stress_kind="range").life == pytest.approx(found.life)
    raised = life(FLAT, limit=100, slope=4, base_cycles=2e6, mean=250, ultimate=500)
    assert raised.damage_rate["narrow_band"] == pytest.approx(16 * rate)


def test_a_knee_on_a_sine():
    sine = Record(30 * np.sin(np.arange(400_001) * np.pi / 20), rate=40)
    found = life(sine, limit=100, slope=3, base_cycles=1e6, knee_cycles=8e6, second_slope=5)
    assert found.life["rainflow"] == pytest.approx(8e6 * (50 / 30) ** 5, rel=1e-3)


def test_the_design_life_against_the_noncentral_t():
    stress = np.repeat([120.0, 90, 60], 5)
    logs = 15 - 4 * np.log(stress / 50) + 0.4 * np.random.default_rng(3).standard_normal(15)
    table = {"stress amplitude": stress, "cycles": np.exp(logs)}
    found = life(FLAT, specimens=table, law="lognormal", slope=4, method="narrow-band", time=1e6)
    at_fifty = logs + 4 * np.log(stress / 50)
    median = math.exp(at_fifty.mean()) / (FREQUENCY * 8 * (STD / 50) ** 4)
    factor = stats.nct.ppf(0.95, 14, stats.norm.ppf(0.99) * 15**0.5) / 15**0.5
    law = stats.lognorm(at_fifty.std(), scale=median)
    assert (found.design_life.value, found.failure_probability) == pytest.approx((law.ppf(0.01), law.cdf(1e6)))
    assert found.design_life.lower_bound == pytest.approx(median * math.exp(-factor * at_fifty.std(ddof=1)), rel=0.03)


def test_below_a_knee_the_scatter_of_strength_goes_with_the_second_slope():
    stress = np.repeat([400.0, 300, 250], 5)
    logs = 12 - 4 * np.log(stress / 300) + 0.4 * np.random.default_rng(3).standard_normal(15)
    curve = {"specimens": {"stress amplitude": stress, "cycles": np.exp(logs)}, "law": "lognormal", "slope": 4}
    above, below = life(FLAT, **curve), life(FLAT, **curve, knee_cycles=1e6, second_slope=8, time=1e9)
    for figure in ("value", "lower_bound"):
        shares = [getattr(found.design_life, figure) / found.life["dirlik"] for found in (above, below)]
        assert shares[1] == pytest.approx(shares[0] ** 2, rel=1e-3)
    law = stats.lognorm(2 * np.std(logs + 4 * np.log(stress)), scale=below.life["dirlik"])
    assert below.failure_probability == pytest.approx(law.cdf(1e9), rel=1e-2)


@pytest.mark.parametrize(
    ("options", "factor"),
    [
        ({"geometry": 1.12}, lambda size: 1.12),
        ({"width": 0.1}, lambda size: math.cos(math.pi * size / 0.1) ** -0.5),
        ({"geometry": ([0, 0.01, 0.1], [1, 1.2, 3])}, lambda size: np.interp(size, [0, 0.01, 0.1], [1, 1.2, 3])),
    ],
)
def test_a_crack_against_quadrature(options, factor):
    crack = life(FLAT, **CRACK, **options).crack
    assert factor(crack.critical_size) * 120 * math.sqrt(math.pi * crack.critical_size) == pytest.approx(60)
    ends = (0.001, crack.critical_size)
    way = integrate.quad(lambda size: (factor(size) * math.sqrt(math.pi * size)) ** -3, *ends, points=[0.01])[0]
    step, square = (1e-11**k * stats.rayleigh(scale=2 * STD).moment(3 * k) for k in (1, 2))
    mean, variance = way / step / FREQUENCY, way * (square - step**2) / step**3 / FREQUENCY**2
    assert (crack.mean, crack.std**2) == pytest.approx((mean, variance), rel=1e-7)
    law = stats.invgauss(variance / mean**2, scale=mean**3 / variance)
    assert law.cdf(crack.quantiles["0.01"]) == pytest.approx(0.01, rel=1e-3)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "Give a curve"),
        ({"limit": 60}, "needs --slope"),
        ({"limit": 60, "slope": 3, "knee_cycles": 1e8}, "needs both"),
        ({"limit": 60, "slope": 3, "method": "rainflow"}, "cycles of a record"),
        ({"limit": 60, "slope": 3, "mean": 600, "ultimate": 500}, "reaches the ultimate"),
        ({"specimens": {"stress": [3, 3, 2, 2], "cycles": [100, 150, 900, 700]}}, "amplitudes or ranges"),
        (CRACK | {"crack": 1}, "critical already"),
        (CRACK | {"paris": (3, 1e-11)}, "C, and then n"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(InputError, match=message):
        life(FLAT, **options)


SINE = Record(120 * np.sin(np.arange(40_001) * np.pi / 20), rate=200)
CURVE = {"limit": 90, "slope": 5}


@pytest.mark.parametrize(
    ("load", "options", "doubt"),
    [
        (FLAT, CRACK | {"mean": 200}, "likely to pass the peak"),
        (FLAT, CURVE | {"load_scale": 8, "ultimate": 400}, "passes the ultimate"),
        (SINE, CURVE | {"ultimate": 100}, "past the ultimate"),
        (SINE, CURVE, "kurtosis is 1.5"),
        # Rayleigh amplitudes of the same variance do gamma(1 + 3 / 2) times as much.
        (SINE, CRACK | {"peak_stress": 500}, "the life is 1.33 times"),
        (Spectrum([9.99, 10.01], [1e4, 1e4]), CURVE, "sine of steady amplitude"),
        (FLAT, CURVE | {"slope": 0.1}, "Basquin's b"),
        (FLAT, CURVE | {"limit": 9e7}, "one unit"),
        (FLAT, CURVE | {"probability": 0.99}, "reliability"),
        (FLAT, CURVE | {"probability": 0.001}, "needs --specimens"),
        (FLAT, CURVE | {"knee_cycles": 1e7, "second_slope": 3}, "which is which"),
    ],
)
def test_doubts(load, options, doubt):
    assert doubt in " ".join(life(load, **options).warnings)


def test_a_rate_or_a_scale_does_not_hide_what_the_headings_say():
    table = {"Time (s)": np.arange(len(SINE.values)) / 200, "Stress (MPa)": SINE.values}
    assert "gives 200 Hz" in " ".join(read_record(table, rate=20).warnings)
    assert read_record(table, rate=200).warnings == ()
    specimens = {"stress amplitude (ksi)": [30, 30, 20, 20], "cycles": [1e4, 2e4, 9e4, 7e4]}
    assert "specimens are in ksi" in " ".join(life(read_record(table), specimens=specimens, load_scale=2).warnings)


def test_two_bands_are_not_joined_and_a_negative_scale_turns_the_mean():
    bands = Spectrum([1, 2, 2, 50, 50, 60], [100, 100, 0, 0, 10, 10])
    assert life(bands, limit=90, slope=3, base_cycles=1e7).warnings == []
    turned, plain = (life(FLAT, **CURVE, mean=-50 * sign, load_scale=-2 * sign, ultimate=900) for sign in (1, -1))
    said = {"notes": [], "understood": ""}
    assert turned.as_dict() | said == plain.as_dict() | said and turned.mean == 100


def test_a_table_of_factors_in_millimetres_needs_its_scale(cli, root, tmp_path):
    (tmp_path / "y.csv").write_text("a (mm);Y;Source\n0;1,12;edge\n100;1,12;edge\n")
    common = ("life", "--psd", root / "examples/spectrum.csv", "--paris", 1e-11, 3, "--crack", 1e-3, "--toughness", 60)
    assert "--size-scale" in cli(*common, "--geometry-table", "y.csv").stderr
    tabled = cli(*common, "--geometry-table", "y.csv", "--size-scale", 1e-3, "--json", "--plot", "crack.svg")
    constant = cli(*common, "--geometry", 1.12, "--json")
    assert json.loads(tabled.stdout)["crack"]["mean"] == pytest.approx(json.loads(constant.stdout)["crack"]["mean"])
    assert "<path" in (tmp_path / "crack.svg").read_text()
