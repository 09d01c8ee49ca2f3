import json
import math
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, signal, stats

from symfat import InputError
from symfat.analysis import Record, Spectrum, assess, read_record, read_spectrum

TAU = 2 * math.pi
FLAT_RATE = 15.275252


def gaussian_record(count=1 << 16, seed=0):
    """Flat from 10 to 20 Hz, at 200 samples a second."""
    frequency, random = np.fft.rfftfreq(count, 1 / 200), np.random.default_rng(seed)
    return (
        np.fft.irfft(((frequency > 10) & (frequency < 20)) * random.standard_normal(2 * len(frequency)).view(complex))
        * 1e3
    )


@pytest.mark.parametrize(
    ("text", "flags"),
    [
        ("10,4\n20,4", ""),
        ("f,psd\n10,4\n20,4\n,\n,", ""),
        ("f,psd\n10,4\n20,4\nSimulated\nEnd of file", ""),
        ("10,4\n20,4\nEnd", ""),
        ("f [kHz];PSD [MPa²/Hz]\n0,01;4\n0,02;4", ""),
        (f"omega (rad/s),S\n{10 * TAU},{4 / TAU}\n{20 * TAU},{4 / TAU}", ""),
        (f"omega (rad/s),S (MPa^2/Hz)\n{10 * TAU},4\n{20 * TAU},4", ""),
        (f"{10 * TAU} {4 / TAU}\n{20 * TAU} {4 / TAU}", "--unit rad/s"),
        ("two-sided PSD,Frequency\n2,20\n2,10", ""),
        ("-20,2\n-10,2\n-10,0\n10,0\n10,2\n20,2", "--two-sided"),
        ("f,a,b\n10,1,4\n20,1,4", "--column b --interpolation loglog"),
    ],
)
def test_one_flat_spectrum_in_every_convention(cli, text, flags):
    Path("psd.txt").write_text(text, encoding="utf-8")
    done = cli("assess", "--psd", "psd.txt", "--time", 1, "--level", 5, "--mean", 5, "--json", *flags.split())
    assert done.stderr == ""
    result = json.loads(done.stdout)
    assert (result["crossing_rate"], result["std"], result["mean"]) == pytest.approx(
        (FLAT_RATE, math.sqrt(40), 5), rel=1e-7
    )
    assert "spectrum:" in result["notes"][-1]


@pytest.mark.parametrize("interpolation", ["linear", "loglog"])
def test_moments_are_exact_for_the_interpolant(interpolation):
    f, s = np.array([1.0, 10, 100, 200]), np.array([5, 0.5, 0.0005, 3])

    def density(x):
        return np.interp(x, f, s) if interpolation == "linear" else np.exp(np.interp(np.log(x), np.log(f), np.log(s)))

    for order in range(3):
        expected = integrate.quad(lambda x, k: (TAU * x) ** k * density(x), 1, 200, (order,), points=f, epsrel=1e-13)[0]
        assert Spectrum(f, s, interpolation=interpolation).moment(order) == pytest.approx(expected, rel=1e-12)


def test_probabilities_a_crack_and_the_far_tail():
    spectrum = Spectrum([10, 20], [90, 90])
    result = assess(spectrum, 3600, toughness=40, crack=0.005, geometry=1.1215, mean=80, target_probability=1e-9)
    count = 3600 * FLAT_RATE * math.exp(-((40 / (1.1215 * math.sqrt(math.pi * 0.005)) - 80) ** 2) / 1800)
    chances = result.failure_probability
    assert (chances["bolotin"], chances["poisson"]) == pytest.approx((count, -math.expm1(-count)), rel=1e-6, abs=0)
    assert 0.8 * count < chances["vanmarcke"] < count
    at_the_limit = assess(spectrum, 3600, toughness=40, crack=result.allowable_crack, geometry=1.1215, mean=80)
    assert at_the_limit.failure_probability["poisson"] == pytest.approx(1e-9, rel=1e-10, abs=0)
    far = assess(spectrum, 1, level=3000)
    assert far.log_failure_probability["poisson"] == pytest.approx(math.log(FLAT_RATE) - 5000, abs=1e-6)
    assert "e-2171" in str(far)


def test_a_gaussian_record_raises_no_warning_and_oversampling_changes_nothing():
    values = gaussian_record()
    plain, fine = (
        assess(Record(v, rate), 10, level=3 * values.std())
        for v, rate in ((values, 200), (signal.resample(values, 20 * len(values)), 4000))
    )
    assert plain.warnings == fine.warnings == []
    assert (plain.omega / TAU, fine.omega) == pytest.approx((FLAT_RATE, plain.omega), rel=0.005)


def test_a_records_interval_holds_the_true_probability():
    # Each of the 3,276 lines has a variance of 1 in each of two phases.
    true_std = 1e3 * math.sqrt(3276 * 4) / (1 << 16)
    truth = 10 * FLAT_RATE * math.exp(-18)
    results = [assess(Record(gaussian_record(seed=seed), 200), 10, level=6 * true_std) for seed in range(200)]
    held = sum(result.poisson_interval[0] < truth < result.poisson_interval[1] for result in results)
    assert stats.binomtest(held, len(results), 0.95).pvalue > 0.01
    assert not any("not stationary" in warning for result in results for warning in result.warnings)


def test_a_drift_or_a_swell_draws_a_warning():
    values = gaussian_record()
    ramp = np.linspace(0, 1, len(values))
    for changed, name in ((values + values.std() * ramp, "mean"), (values * (1 + ramp), "standard deviation")):
        assert f"The record's {name} changes" in assess(Record(changed, 200), 1, level=20).warnings[-1]


def test_a_level_below_the_mean_is_certain_to_be_passed():
    result = assess(Spectrum([10, 20], [40, 40]), 3600, toughness=60, crack=5, mean=250)
    assert set(result.failure_probability.values()) == {1}
    assert "Check the units" in result.warnings[0]
    assert "geometry factor 1 (the default" in result.notes[-1]


def test_the_allowable_crack_needs_no_other():
    result = assess(Spectrum([10, 20], [40, 40]), 3600, toughness=60, target_probability=1e-9)
    level = 20 * math.sqrt(2 * math.log(3600 * FLAT_RATE / 1e-9))
    assert (result.level, result.allowable_crack) == pytest.approx((level, (60 / level) ** 2 / math.pi))


def test_the_sea_record(cli, public_data):
    done = cli(
        "assess",
        "--record",
        public_data / "wafo_sea.dat",
        "--time",
        60,
        "--level",
        2,
        "--json",
        "--plot",
        "sea.png",
        "--simulate",
        50,
    )
    result = json.loads(done.stdout)
    assert result["std"] == pytest.approx(0.47295, abs=1e-5)
    assert [row["counted"] for row in result["crossings"][:4]] == [535, 339, 96, 18]
    assert [row["predicted"] for row in result["crossings"][:4]] == pytest.approx([578, 351, 78, 6.4], rel=0.015)
    assert "too hopeful" in result["warnings"][0]
    assert result["simulated"]["low"] <= result["failure_probability"]["poisson"] <= result["simulated"]["high"]
    assert "--column" in cli("assess", "--psd", public_data / "pylife_psd.csv", "--time", 1, "--level", 1).stderr


@pytest.mark.parametrize(("separator", "decimal"), [(",", "."), (";", ","), (" ", "."), ("\t", ",")])
def test_long_records_and_a_bad_cell_deep_in_one(tmp_path, separator, decimal):
    values = gaussian_record(6000).round(4)
    frame = pd.DataFrame({"Time[ms]": 5 * np.arange(6000), "Stress": values})
    frame.to_csv(path := tmp_path / "record.csv", sep=separator, decimal=decimal, index=False)
    for record in (read_record(path), read_record(frame)):
        assert (record.values.tolist(), record.rate) == (values.tolist(), pytest.approx(200))
    lines = path.read_text().splitlines()
    path.write_text("\n".join([*lines[:5000], lines[5000] + "x", *lines[5001:]]))
    with pytest.raises(InputError, match="row 5001, column 2"):
        read_record(path)
    path.write_text("\n".join([*lines[:5000], *lines[5001:]]))
    with pytest.raises(InputError, match=r"row 5001.*even spacing"):
        read_record(path)


def test_one_column_with_decimal_commas(tmp_path):
    (path := tmp_path / "record.csv").write_text("Spannung\n" + "1,5\n-2,25\n" * 10)
    assert read_record(path, rate=4).values[:2].tolist() == [1.5, -2.25]
    with pytest.raises(InputError, match="--rate"):
        read_record(path)


@pytest.mark.parametrize("heading", ["", "Напряжение, МПа\n"])
def test_decimal_commas_are_not_taken_for_a_second_column(tmp_path, heading):
    (path := tmp_path / "record.csv").write_text(heading + "1,5\n-2,25\n" * 10, encoding="utf-8")
    with pytest.raises(InputError, match="--decimal ,"):
        read_record(path, rate=4)
    assert read_record(path, rate=4, decimal=",").values[:2].tolist() == [1.5, -2.25]


def test_a_first_column_that_falls_is_not_taken_for_time(tmp_path):
    (path := tmp_path / "record.txt").write_text("1.5 7\n-2.25 8\n" * 10)
    with pytest.raises(InputError, match=r"column 1, column 2\. Choose with --column"):
        read_record(path, rate=4)
    path.write_text("".join(f"{i // 3} {i % 2}\n" for i in range(20)))
    assert read_record(path, rate=3).values.tolist() == [0, 1] * 10


@pytest.mark.parametrize(
    ("heading", "is_stress"),
    [
        *((heading, False) for heading in ("PSD (g²/Hz)", "S [(m/s²)²/Hz]", "Strain", "Load (kN²/Hz)")),
        *((heading, True) for heading in ("PSD", "S (N/mm²)²/Hz", "From strain gauge (MPa²/Hz)")),
    ],
)
def test_a_toughness_against_what_is_no_stress_draws_a_warning(heading, is_stress):
    load = read_spectrum({"f": [10, 20], heading: [4, 4]})
    assert len(assess(load, 1, toughness=60, crack=0.005).warnings) == (not is_stress)
    assert assess(load, 1, level=50).warnings == []


def test_a_time_with_a_unit_is_told_to_give_seconds(cli, root):
    done = cli("assess", "--psd", root / "examples/spectrum.csv", "--time", "1h", "--level", 1)
    assert "3600" in done.stderr


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("f,psd\n10,1\n20,-1", "row 3, column 2"),
        ("f,psd\n10,1\n30,1\n20,1\n40,1", "out of order"),
        ("f,psd\n-10,1\n10,1", "--two-sided"),
        ("f,psd (dB)\n10,1\n20,1", "--density db"),
        ("f,psd\n10,0\n20,0", "no area"),
        ("a,b\n10,1\n20,1", "--frequency-column"),
    ],
)
def test_bad_spectra(tmp_path, text, message):
    (tmp_path / "psd.csv").write_text(text)
    with pytest.raises(InputError, match=message):
        read_spectrum(tmp_path / "psd.csv")


@pytest.mark.parametrize(
    "options", [{}, {"level": 1, "crack": 1}, {"toughness": 1}, {"level": math.nan}, {"toughness": 1, "crack": -1}]
)
def test_bad_levels(options):
    with pytest.raises(InputError):
        assess(Spectrum([1, 2], [1, 1]), 1, **options)


def test_a_long_record_with_a_column_of_text_and_a_late_comment(tmp_path):
    rows = [f"2024-01-01T00:00:{i},{i % 7}.5" for i in range(5000)]
    (path := tmp_path / "record.csv").write_text(
        "\n".join(["Timestamp,Load", *rows[:4000], "# restarted", *rows[4000:]])
    )
    record = read_record(path, rate=10)
    assert record.values.tolist() == [i % 7 + 0.5 for i in range(5000)]
    assert "row 4002" in " ".join(record.notes)
