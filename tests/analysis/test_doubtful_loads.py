"""What is not wholly understood is not given the reading that lengthens the life. All data are made up."""

import numpy as np
import pytest
from scipy import signal

from symfat import InputError
from symfat.analysis import Histogram, Record, fit, life, read_histogram, read_specimens

WELD = {"limit": 90, "slope": 3, "base_cycles": 2e6, "stress_kind": "range"}


def gaussian(seed, samples=4000):
    noise = np.random.default_rng(seed).standard_normal(samples)
    values = signal.lfilter(*signal.butter(4, [0.05, 0.15], "band"), noise)
    return (40 * values / values.std()).round(3)


def looks_clipped(values):
    return "clipped" in " ".join(Record(values, 200).warnings)


@pytest.mark.parametrize(
    ("heading", "scale"),
    [("Cycles / millions", 1e6), ("N / 1000 cycles", 1e3), ("N / kcycles", 1e3), ("N / kcycles per day", 1e3)],
)
def test_a_scale_after_a_slash_is_applied(heading, scale):
    load = read_histogram({"Stress range / MPa": [90, 45], heading: [1, 8]}, duration=86400)
    assert life(load, **WELD).answer == pytest.approx(86400 * 1e6 / scale)


@pytest.mark.parametrize("heading", ["Cycles in 1000s", "Cycles in 100s", "Cycles / lakhs", "Cycles per 1000 laps"])
def test_counts_that_are_not_wholly_understood_are_asked_about(heading):
    columns = {"Range": [90, 45], heading: [1, 8]}
    with pytest.raises(InputError, match="--histogram-counts 2"):
        read_histogram(columns, duration=1)
    confirmed = read_histogram(columns, duration=1, histogram_counts=2)
    assert list(confirmed.counts) == [1, 8] and bool(confirmed.warnings) == ("1000" in heading)


@pytest.mark.parametrize("heading", ["Range 0-peak (MPa)", "Stress range (±MPa)", "Range (rms)", "Range from (MPa)"])
def test_ranges_that_are_not_wholly_understood_are_asked_about(heading):
    columns = {heading: [45, 22.5], "Cycles per day": [1, 8]}
    with pytest.raises(InputError, match="--histogram-kind"):
        read_histogram(columns, column=1)
    assert list(read_histogram(columns, histogram_kind="amplitude").ranges) == [90, 45]


@pytest.mark.parametrize("heading", ["Δσ [N/mm²]", "2σa (MPa)", "Amplitude p-p", "Range bin centre (ksi)", "range_mpa"])
def test_plain_ranges_are_read(heading):
    assert list(read_histogram({heading: [90, 45], "Cycles per day": [1, 8]}).ranges) == [90, 45]


def test_cycles_of_no_range_point_to_lower_edges():
    load = read_histogram({"Range": [0, 20, 40], "Cycles per day": [500, 90, 12]})
    assert "lower edges" in life(load, **WELD).warnings[0]
    assert Histogram([0, 20], [0, 90], 1).warnings == ()


@pytest.mark.parametrize("seed", range(4))
def test_clipping_needs_neither_flat_tops_nor_many_peaks(seed):
    values, noise = gaussian(seed), np.random.default_rng(seed).normal(0, 1, 4000)
    steps = np.diff(values)
    turns = values[1:-1][steps[:-1] * steps[1:] < 0]
    assert looks_clipped(np.clip(turns, -60, 60)) and not looks_clipped(turns)
    overload = values / 2
    overload[1000:1030] = 300 * np.sin(np.pi * np.arange(30) / 30)
    assert looks_clipped(np.minimum(overload, 150) + noise) and not looks_clipped(overload + noise)


def test_a_repeated_block_is_judged_by_one_pass():
    block = gaussian(0)
    block[1000:1003] = [-199.5, -200, -199.6]
    assert not looks_clipped(np.tile(block, 40)) and not looks_clipped(np.delete(np.tile(block, 40), 777))
    assert looks_clipped(np.tile(np.clip(block, -100, 100), 40))


@pytest.mark.parametrize(
    ("heading", "is_doubted"), [("Voltage (Volts)", True), ("Bridge (mV/V)", True), ("Web (MPa)", False)]
)
def test_a_unit_that_is_not_known_is_not_taken_for_stress(heading, is_doubted):
    record = Record(gaussian(0), 200)
    record.heading = heading
    assert ("--load-scale" in " ".join(life(record, **WELD).warnings)) == is_doubted
    assert "--load-scale" not in " ".join(life(record, **WELD, load_scale=50).warnings)


@pytest.mark.parametrize(
    ("key", "marks", "runouts", "is_doubted"),
    [
        ("F = fractured; C = cracked", "FCFCFF", 0, False),
        ("F = failed; C = censored", "FCFCFF", 2, False),
        ("F = flange; C = collar", "FFFFCC", 2, True),
        ("Series 4", "FCFCFF", 2, True),
        ("Series 4", "FFFFCC", 2, False),
    ],
)
def test_a_letter_is_a_runout_by_the_key_or_by_its_lives(tmp_path, key, marks, runouts, is_doubted):
    rows = zip([300, 300, 250, 250, 200, 200], [140, 160, 390, 350, 990, 1200], marks, strict=True)
    lines = [key, "Stress amplitude (MPa),Cycles,Result", *(f"{s},{n}000,{mark}" for s, n, mark in rows)]
    (tmp_path / "tests.csv").write_text("\n".join(lines))
    specimens = read_specimens(tmp_path / "tests.csv")
    assert (specimens.runout.sum(), bool(specimens.warnings)) == (runouts, is_doubted)
    if is_doubted:
        first, *of_the_fit = fit(specimens, law="lognormal", target="numpy").warnings
        assert "--runout-value C" in first and of_the_fit
