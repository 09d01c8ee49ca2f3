"""Text and rows that are not data, and the other defaults that could lengthen a life. All files are made up."""

import numpy as np
import pytest

from symfat import InputError
from symfat.analysis import Histogram, Record, fit, life, read_histogram, read_specimens

ROWS = "300,41000\n260,150000\n220,830000\n200,900000\n"
LIVES = np.array([41e3, 150e3, 830e3, 900e3])
WELD = {"limit": 90, "slope": 3, "base_cycles": 2e6, "stress_kind": "range"}
CASES = "Load case,Stress range (MPa),Cycles\nIdle,20,10000\nNormal,40,2000\n"
TIMES = np.arange(6000) / 200


@pytest.fixture
def saved(tmp_path):
    def save(text):
        (tmp_path / "table.csv").write_text(text, encoding="utf-8")
        return tmp_path / "table.csv"

    return save


def warnings_of_life(specimens, heading="Range (MPa)", **options):
    load = read_histogram({heading: [500], "Cycles": [10]}, duration=1)
    return " ".join(life(load, specimens=specimens, law="lognormal", **options).warnings)


@pytest.mark.parametrize(
    ("above", "scale", "is_doubted"),
    [
        ("Stress,Reversals\n\nS (MPa),N", 0.5, False),
        ("Stress,Thousands of cycles\nSa,N", 1e3, True),
        ("Loading,million-cycle run\nStress (MPa),Cycles", 1, True),
        ("Loading,million-cycle run\nS,N", 1, True),
        ("Applied stress,Reversals\namplitude (MPa),to failure (life)", 1, True),
        ("Stress amplitude,Reversals to failure\n,\nSa (MPa),Nf", 1, True),
        ("# Lives are 2Nf\nSa,N", 1, True),
        ("Lives in units of 1000 cycles\nSa,N", 1, True),
        ("Lives x 10^3\nSa,N", 1, True),
        ("Lives in thousands\nSa,Mcycles", 1e6, True),
        ("Lives in thousands\nSa,kcycles", 1e3, False),
        ("Cycles x 100\nSa,N", 1, True),
        ("Run-out (10^7 cycles)\nSa,N", 1, False),
        ("Run-out,ten million cycles\nSa,N", 1, False),
        ("Run-out limit of 10^7 cycles; 2 x 10^6 for welds\nSa,N", 1, False),
        ("Fully reversed; 1000 MPa steel with Mn; 100 kN machine\nSa (MPa),N", 1, False),
    ],
)
def test_a_scale_outside_the_heading(saved, above, scale, is_doubted):
    specimens = read_specimens(saved(f"{above}\n{ROWS}"))
    assert specimens.cycles.tolist() == (LIVES * scale).tolist()
    assert ["--cycles-scale" in warning for warning in specimens.warnings] == [True] * is_doubted
    assert read_specimens(saved(f"{above}\n{ROWS}"), cycles_scale=1).warnings == ()


@pytest.mark.parametrize(
    ("title", "is_doubted"),
    [
        ("Note,amplitudes are peak-to-peak", True),
        ("All values are stress ranges", True),
        ("Stresses are maximum values", True),
        ("All stresses psi", True),
        ("Stresses x10", True),
        ("Constant amplitude tests of double lap joints in MPa", False),
        ("Frequency range,10 to 30 Hz\nMax load,100 kN\nTable 2 fatigue data", False),
    ],
)
def test_a_kind_or_a_unit_outside_the_heading(saved, title, is_doubted):
    assert ("the file says" in warnings_of_life(saved(f"{title}\nStress amplitude,Cycles\n{ROWS}"))) == is_doubted


@pytest.mark.parametrize("title", ["Cycles in thousands", "The stresses are amplitudes", "Stresses: ksi"])
def test_the_title_of_a_histogram(saved, title):
    (warning,) = read_histogram(saved(f"{title}\nRange (MPa),Cycles\n20,10\n40,2"), duration=1).warnings
    assert title in warning


@pytest.mark.parametrize(
    ("foot", "warnings"),
    [("Max,200,300\nTotal,,12300", 0), ("Total shutdown,200,300", 1), ("Max,200,300\nTotal,,20000", 1)],
)
def test_a_row_is_a_summary_only_if_it_sums_up(saved, foot, warnings):
    load = read_histogram(saved(CASES + foot), duration=1)
    assert life(load, **WELD).answer == pytest.approx(2e6 * 90**3 / (1e4 * 20**3 + 2e3 * 40**3 + 300 * 200**3))
    assert len(load.warnings) == warnings


def test_the_order_of_a_histogram_with_no_header_is_doubted():
    options = {"duration": 1, "histogram_kind": "range"}
    with pytest.raises(InputError, match="--column 2"):
        read_histogram({0: [50, 5], 1: [100, 200]}, **options)
    assert read_histogram({0: [50, 5], 1: [100, 200]}, column=2, **options).ranges.tolist() == [100, 200]
    assert "--column 2" in read_histogram({0: [100, 200], 1: [50, 5]}, **options).warnings[0]


@pytest.mark.parametrize(("other", "count"), [("Pmin", 0), ("Fmin", 0), ("r", 0), ("Smin", 1), ("Min", 1), ("R", 1)])
def test_a_column_that_may_be_another_quantity_gives_no_ratio(other, count):
    table = {"Max stress (MPa)": [300, 260, 220, 200], other: [0.2] * 4, "Cycles": LIVES}
    assert len(read_specimens(table).ratios) == count


def test_a_ratio_in_the_particulars_is_compared(saved):
    rows = ROWS.replace("\n", ",0.2\n")
    assert "R = 0.5' differs" in warnings_of_life(saved(f"Stress ratio,R = 0.5\nSmax,Cycles,R\n{rows}"))


def test_a_notch_factor_does_not_confirm_the_units():
    table = {"Force amplitude": [300, 260, 220, 200], "Cycles": LIVES}
    assert "between their units" in warnings_of_life(table, load_scale=1.5)
    assert "--load-scale" not in warnings_of_life(table, load_scale=1)


def test_the_mean_is_that_of_the_cycles_that_do_the_damage():
    harmful, harmless = (Histogram([100, 5], [10, 10_000], 1, means=means) for means in ([250, 0], [0, 0]))
    assert "mean stress, 222" in life(harmful, **WELD).warnings[0] and life(harmless, **WELD).warnings == []


def test_a_refusal_names_reversed_marks():
    with pytest.raises(InputError, match="run-outs are the shortest"):
        fit([300, 260, 220, 70, 65], [4e4, 1e5, 8e5, 1e7, 1e7], [1, 1, 1, 0, 0], law="lognormal", target="numpy")


def test_what_is_read_later_is_understood():
    assert read_specimens({"Stress amplitude p-p (MPa)": [300, 260, 220, 200], "Cycles": LIVES}).warnings == ()
    load = read_histogram({"Range (MPa)": [90, 45], "Cycles per 8 h shift": [10, 80]})
    assert (load.duration, load.warnings) == (28800, ())


def test_blurred_clipping_is_told_from_loads_that_are_whole():
    random = np.random.default_rng(1)
    load = 5.6 * sum(np.cos(2 * np.pi * f * TIMES + random.uniform(0, 7)) for f in random.uniform(4, 8, 100))
    clipped, noise = np.clip(load, -60, 60), random.normal(0, 0.6, len(load))
    strays = np.select([TIMES == 15, TIMES == 20], [66, -66], clipped)
    for values in (strays, clipped + noise, clipped - 0.3 * TIMES):
        assert "clipped" in " ".join(Record(values, 200).warnings)
    sines = [60 * np.sin(2 * np.pi * 200 * TIMES / samples) + noise for samples in (10, 24, 36, 50, 333.3)]
    for values in (load, load + noise, np.where(TIMES < 12, 0, 200 + load) + noise, *sines):
        assert "clipped" not in " ".join(Record(values, 200).warnings)


def test_a_load_of_one_level_is_drawn(monkeypatch):
    from symfat.analysis.lives import plot

    figures = []
    monkeypatch.setattr(plot, "save", lambda figure, path: figures.append(figure))
    life(Histogram([200], [10], 1), **WELD).plot("unused.png")
    (line,) = (line for line in figures[0].axes[1].lines if line.get_label().startswith("cycles above"))
    assert line.get_marker() == "s" and line.get_ydata().tolist() == [100]
