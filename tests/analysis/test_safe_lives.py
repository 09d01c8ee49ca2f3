"""Ordinary inputs that could give too long a life. Each is understood, asked about or warned of. All are made up."""

import json

import numpy as np
import pytest
from scipy import signal

from symfat import InputError
from symfat.analysis import Histogram, Record, Spectrum, assess, fit, life, read_histogram, read_specimens
from symfat.analysis.fitting.sense import plateau_under
from symfat.analysis.tables.kinds import kind_of_stress

RANGES = np.repeat([230.0, 190, 150, 115], 3)
LIVES = np.array([98, 90, 67, 215, 278, 103, 389, 691, 555, 2434, 1617, 1433]) * 1e3
CURVE = {"limit": 100, "slope": 8, "base_cycles": 1e7}
NOISE = signal.lfilter(*signal.butter(3, 0.15), np.random.default_rng(1).standard_normal(20_000))
NOISE = (30 * NOISE / NOISE.std()).round(1)


def spectrum(heading="PSD (MPa^2/Hz)"):
    load = Spectrum([10, 20], [100, 100])
    load.heading = heading
    return load


def by_specimens(columns, load=None, **options):
    return life(load or spectrum(), specimens=columns | {"Cycles": LIVES}, law="lognormal", **options)


@pytest.fixture(scope="module")
def by_ranges():
    return by_specimens({"Stress range (MPa)": RANGES})


@pytest.mark.parametrize(
    ("kind", "headings"),
    [
        ("range", ["Stress 2σa (MPa)", "Amplitude (MPa pp)", "Stress range at half-life", "Doppelamplitude", "Sa x2"]),
        (
            "amplitude",
            ["Δσ/2 (MPa)", "Half range", "Local stress amplitude at R=-1", "sigma_a_mpa", "Amplitude (0-pk)"],
        ),
        ("maximum", ["Smax", "Oberspannung [N/mm^2]"]),
        ("", ["Total amplitude", "RMS amplitude", "Stress in a weld", "Stress range (amplitude)", "Half amplitude"]),
    ],
)
def test_the_kind_is_told_only_by_a_heading_that_is_wholly_understood(kind, headings):
    assert {heading: kind_of_stress(heading) for heading in headings} == dict.fromkeys(headings, kind)


def test_a_flag_settles_a_heading_or_overrides_it(by_ranges):
    with pytest.raises(InputError, match="--stress-kind range"):
        by_specimens({"Total stress amplitude": RANGES})
    overridden = by_specimens({"Stress amplitude": RANGES}, stress_kind="range")
    assert overridden.life == by_ranges.life and "overrides" in overridden.warnings[0]


@pytest.mark.parametrize(
    ("columns", "options"),
    [
        ({"Smax (MPa)": RANGES / 0.9, "R": [0.1] * 12}, {}),
        ({"Smax (MPa)": RANGES + 40, "Smin (MPa)": [40] * 12}, {"stress_kind": "maximum"}),
        ({"Stress": RANGES / 2, "R": [0.1] * 12}, {"stress_kind": "maximum", "stress_ratio": -1}),
    ],
)
def test_maxima_with_their_ratio_are_ranges(by_ranges, columns, options):
    assert by_specimens(columns, **options).answer == pytest.approx(by_ranges.answer, rel=1e-6)


@pytest.mark.parametrize("other", [{}, {"R (mm)": [0.5] * 12}, {"Min load (kN)": RANGES / 99}, {"R": [10] * 12}])
def test_maxima_with_no_usable_ratio_are_asked_about(other):
    with pytest.raises(InputError, match="--stress-ratio"):
        by_specimens({"Smax (MPa)": RANGES} | other)


@pytest.mark.parametrize(
    ("heading", "message"),
    [("Force range (N)", "in N"), ("Strain range (µε)", "--load-scale"), ("Δσ (kgf/mm²)", "0.101972")],
)
def test_units_that_differ_need_a_scale(heading, message):
    with pytest.raises(InputError, match=message):
        by_specimens({heading: RANGES})


def test_units_that_agree_or_are_left_open(by_ranges):
    assert by_specimens({"Δσ (N/mm²)": RANGES}).warnings == by_ranges.warnings
    assert by_specimens({"Force range (kN)": RANGES}, spectrum("PSD (kN^2/Hz)")).warnings == by_ranges.warnings
    assert "--load-scale" in by_specimens({"Force range": RANGES}).warnings[0]
    assert "--load-scale" in by_specimens({"Δσ (ksi)": RANGES}, spectrum("PSD")).warnings[0]
    with pytest.raises(InputError, match="in ksi"):
        by_specimens({"Δσ": RANGES, "Unit": ["ksi"] * 12})


def test_it_opens_with_what_it_took_and_marks_one_answer(by_ranges, tmp_path):
    lines = str(by_ranges).splitlines()
    assert all(fact in lines[0] for fact in ("stress range in MPa", "12 specimens", "base of 1e+07"))
    (answer,) = (line for line in lines if line.startswith("Answer"))
    assert f"{by_ranges.design_life.lower_bound:.6g} s" in answer
    by_ranges.plot(tmp_path / "life.svg")
    assert all(label in (tmp_path / "life.svg").read_text() for label in ("amplitude (MPa)", "failure"))


def test_the_default_base_is_warned_of(cli, root):
    weld = ("life", "--psd", root / "examples/spectrum.csv", "--limit", 90, "--slope", 3, "--stress-kind", "range")
    unstated, stated = (json.loads(cli(*weld, *base, "--json").stdout) for base in ((), ("--base-cycles", 1e7)))
    assert "--base-cycles" in unstated["warnings"][0] and stated["warnings"] == []


def test_swapped_columns_are_asked_about_or_warned_of():
    with pytest.raises(InputError, match="--stress-column 2 --cycles-column 1"):
        read_specimens({"Stress": LIVES, "Cycles": RANGES})
    assert "swapped" in fit(LIVES, RANGES, law="lognormal", slope=3, target="numpy").warnings[0]


def test_reversed_marks_are_asked_about_and_an_early_stop_is_only_warned_of():
    table = {"Stress": RANGES, "Cycles": LIVES}
    with pytest.raises(InputError, match="--failed-column 3"):
        read_specimens(table | {"Runout": (LIVES < 1e6) * 1})
    assert "shortest lives" in fit(table | {"Runout": (LIVES < 7e4) * 1}, law="lognormal", target="numpy").warnings[0]


@pytest.mark.parametrize(("limit", "stop", "warned"), [(80, 1e7, range(9, 11)), (0, 1e6, range(3))])
def test_runouts_on_a_plateau_are_told_from_those_on_the_line(limit, stop, warned):
    stress, random, count = np.repeat([128.0, 112, 96, 82, 76], 3), np.random.default_rng(0), 0
    for _ in range(10):
        lives = np.where(stress < limit, np.inf, 8e5 * (80 / stress) ** 5 * random.lognormal(0, 0.35, 15))
        found = fit(stress, np.minimum(lives, stop), lives > stop, law="lognormal", target="numpy")
        count += plateau_under(found.specimens, found.fits[0].m) is not None
    assert count in warned
    assert ("--model fatigue-limit" in " ".join(found.warnings)) == bool(limit)


def test_a_limit_far_beyond_the_longest_life_is_warned_of():
    far, near = (fit(RANGES, LIVES / 50, law="lognormal", base_cycles=base, target="numpy") for base in (1e7, 1e5))
    assert "extrapolated" in far.warnings[0] and near.warnings == []


@pytest.mark.parametrize("ends", [(-70, 70), (None, 85), (-40, None)])
def test_a_clipped_record_is_warned_of_first(ends):
    record = Record(np.clip(NOISE, *ends), 100)
    assert "clipped" in life(record, **CURVE).warnings[0] and "clipped" in assess(record, 1, level=200).warnings[0]


def test_peaks_that_were_logged_as_gaps_are_warned_of():
    over_range, anywhere = (Record(np.ma.masked_where(gone, NOISE), 100) for gone in (NOISE > 80, NOISE == 5))
    assert "clipped" in over_range.warnings[0] and anywhere.warnings == ()


def test_loads_that_linger_at_their_peaks_are_not_clipped():
    sines = [(100 * np.sin(2 * np.pi * np.arange(5000) / samples)).round() for samples in (10, 37.3, 1000)]
    for values in (NOISE, NOISE.round(-1), np.sign(NOISE + 0.01), *sines):
        assert "clipped" not in " ".join(Record(values, 100).warnings)


def test_a_repeating_record_does_the_damage_of_one_more_pass():
    shift = NOISE[:3000] / 3 + np.where(np.arange(3000) < 1500, 100, -100)
    twice, thrice = (life(Record(np.tile(shift, passes), 100), **CURVE) for passes in (2, 3))
    added = thrice.damage_rate["rainflow"] * 89.99 - twice.damage_rate["rainflow"] * 59.99
    repeating = life(Record(shift, 100), **CURVE, repeating=True)
    assert repeating.damage_rate["rainflow"] * 30 == pytest.approx(added)
    assert "--repeating" in life(Record(shift, 100), **CURVE).warnings[0]
    assert "--repeating" not in " ".join([*repeating.warnings, *life(Record(NOISE, 100), limit=90, slope=3).warnings])


def test_the_nine_points_of_the_standard(cli, tmp_path):
    """ASTM E1049 counts half cycles of 3, 4, 6, 8, 8 and 9 and a whole one of 4; or, repeated, 3, 4, 7 and 9."""
    (tmp_path / "astm.txt").write_text("-2\n1\n-3\n5\n-1\n3\n-4\n4\n-2\n")
    common = ("life", "--record", "astm.txt", "--rate", 8, "--limit", 1, "--slope", 3, "--base-cycles", 1, "--json")
    once, repeated = (
        json.loads(cli(*common, "--stress-kind", "range", *more).stdout) for more in ((), ["--repeating"])
    )
    assert once["damage_rate"] == {"rainflow": pytest.approx((27 + 64 + 216 + 512 + 512 + 729) / 2 + 64)}
    assert repeated["damage_rate"] == {"rainflow": pytest.approx(27 + 64 + 343 + 729)}
    assert "at least 16 samples" in cli("assess", "--record", "astm.txt", "--rate", 8, "--time", 1, "--level", 9).stderr


@pytest.mark.parametrize(
    ("columns", "options"),
    [
        ({"Stress range (MPa)": [90, 45], "Count": [1000, 8000]}, {"duration": 86400}),
        ({"Cycles per day": [1000, 8000, 9000], "Amplitude": [45, 22.5, "Total"]}, {}),
        ({"Range": [90, 45], "Cycles (thousands)": [1, 8], "Cumulative cycles": [1, 9]}, {"duration": 86400}),
        ({0: [45, 22.5], 1: [1000, 8000]}, {"duration": 86400, "histogram_kind": "amplitude"}),
    ],
)
def test_a_histogram_by_hand(columns, options):
    load = read_histogram(columns, **options)
    assert life(load, limit=90, slope=3, base_cycles=2e6, stress_kind="range").answer == pytest.approx(1000 * 86400)


def test_a_histogram_has_means_and_no_spectrum():
    load = read_histogram({"Range": [200], "Mean": [250], "Count": [1]}, duration=1)
    assert life(load, **CURVE, ultimate=500).answer == pytest.approx(1e7 / 2**8)
    with pytest.raises(InputError, match="no spectrum"):
        life(Histogram([200], [1], 1), **CURVE, method="dirlik")


@pytest.mark.parametrize(
    ("columns", "options", "flag"),
    [
        ({"Range": [90, 45], "Count": [10, 80]}, {}, "--duration"),
        ({"Stress": [90, 45], "Count": [10, 80]}, {"duration": 1}, "--histogram-kind"),
        ({"Range": [90, 45], "Cycles to failure": [10, 80]}, {"duration": 1}, "--histogram-counts"),
        ({"Range": [90, 60, 45], "Count": [10, "n/a", 80]}, {"duration": 1}, "--missing"),
    ],
)
def test_a_doubt_about_a_histogram_names_its_flag(columns, options, flag):
    with pytest.raises(InputError, match=flag):
        read_histogram(columns, **options)


def test_other_columns_share_one_warning_which_comes_last():
    others = {f"Machine {name}": np.roll(["left", "up", "up"] * 4, place) for place, name in enumerate("ABCDEFGH")}
    first, *_, last = warnings = by_specimens({"Δσ": RANGES} | others, mean=100).warnings
    assert "mean stress" in first and all(name in last for name in others)
    assert sum("pooled" in warning for warning in warnings) == 1
