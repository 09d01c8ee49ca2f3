"""Made-up tables whose headings and other columns are easy to misread. Each must be understood, or asked about."""

import datetime
import json
import math

import numpy as np
import openpyxl
import pandas as pd
import pytest
import xlwt
from scipy import stats

from symfat import InputError
from symfat.analysis import Record, Spectrum, assess, fit, read_record, read_specimens, read_spectrum

STRESS = np.repeat([300.0, 260.0, 220.0], 3)
LIVES = np.array([41, 66, 52, 150, 310, 190, 480, 830, 390]) * 1000.0
HERTZ, POWER = np.array([10.0, 20, 30, 40]), np.array([2.0, 40, 40, 2])
VARIANCE = 820
SECONDS = np.arange(200) / 100
LOAD = 30 * np.sin(31 * SECONDS) + 9 * np.cos(83 * SECONDS)
START = datetime.datetime(2024, 3, 1, 23, 59, 59)


def saved(tmp_path, columns):
    pd.DataFrame(columns).to_csv(tmp_path / "table.csv", index=False)
    return tmp_path / "table.csv"


@pytest.mark.parametrize(
    "columns",
    [
        {"loads": STRESS, "cycles": LIVES, "lower load": STRESS / 10},
        {"Smax (MPa)": STRESS, "Yield stress (MPa)": 700 - np.arange(9), "N": LIVES},
        {"Load (kN)": STRESS / 20, "σa (MPa)": STRESS, "N": LIVES},
        {"Stress": STRESS, "Cycles to first crack": LIVES / 3, "Nf": LIVES},
        {"Stress": STRESS, "LogCycles": np.log10(LIVES)},
        {"lg S": np.log10(STRESS), "ln(N)": np.log(LIVES)},
        {"Cyclic stress": -STRESS, "Reversals to failure (2Nf)": 2 * LIVES},
        {"S": STRESS, "Cycles (limit 10^7)": LIVES},
        {"Spannung [V]": STRESS / 100, "Sa [MPa]": STRESS, "Halbschwingspiele": 2 * LIVES},
        {"Load (N)": STRESS, "Load cycles": LIVES},
    ],
    ids=lambda columns: ", ".join(columns),
)
def test_specimens(tmp_path, columns):
    specimens = read_specimens(saved(tmp_path, columns))
    assert (specimens.stress, specimens.cycles) == (pytest.approx(STRESS), pytest.approx(LIVES))


@pytest.mark.parametrize(
    ("columns", "flag", "remedy"),
    [
        ({"Mean stress": STRESS, "N": LIVES}, "--stress-column", {"stress_column": 1}),
        ({"S": STRESS, "Cycles to first crack": LIVES}, "--cycles-column", {"cycles_column": 2}),
        ({"S": STRESS, "Life (h)": LIVES / 36000}, "--cycles-scale", {"cycles_scale": 36000}),
        ({"Load (Hz)": STRESS, "N": LIVES}, "--stress-column", {"stress_column": 1}),
        ({"S": [*STRESS, 200], "N": [*LIVES, -9999]}, "--missing", {"missing": -9999}),
        ({"S": [*STRESS, 200], "N": [*LIVES, "lost"]}, "--missing", {"missing": "lost"}),
        ({"id": ["Mean", *"abcdefghi"], "S": [1, *STRESS], "N": [1, *LIVES]}, "--skip-rows 2", {"skip_rows": 2}),
    ],
)
def test_a_doubt_about_specimens_names_its_flag(tmp_path, columns, flag, remedy):
    with pytest.raises(InputError, match=flag):
        read_specimens(saved(tmp_path, columns))
    assert read_specimens(saved(tmp_path, columns), **remedy).cycles == pytest.approx(LIVES)


@pytest.mark.parametrize(
    ("heading", "kind"),
    [("Stress amplitude", "amplitude"), ("Δσ [MPa]", "range"), ("Smax", "maximum"), ("Stress (MPa)", None)],
)
def test_the_kind_of_stress_is_told(heading, kind):
    result = fit({heading: STRESS, "N": LIVES}, law="lognormal", target="numpy")
    assert (result.as_dict()["stress_kind"], result.warnings) == (kind, [])


def test_counts_are_weights_and_a_serial_number_is_not():
    counts = [1, 1, 2, 1, 1, 1, 3, 1, 0]
    assert read_specimens({"S": STRESS, "N": LIVES, "Qty": counts}).cycles.tolist() == np.repeat(LIVES, counts).tolist()
    assert len(read_specimens({"S": STRESS, "N": LIVES, "Count": range(1, 10)}).cycles) == 9


def test_text_beside_the_longest_lives_is_asked_about():
    table = {"S": [*STRESS, 180, 180], "N": [*LIVES, 5e6, 5.0002e6], "Remarks": [""] * 9 + ["DNF"] * 2}
    with pytest.raises(InputError, match="--runout-value"):
        read_specimens(table)
    for remedy in ({"runout_value": "dnf"}, {"runout_column": "Remarks"}, {"runout_column": "none", "runout_at": 5e6}):
        assert read_specimens(table, **remedy).runout.tolist() == [False] * 9 + [True] * 2
    assert read_specimens(table | {"Remarks": ["Failure"] * 9 + ["Right"] * 2}).runout.sum() == 2
    assert read_specimens(table | {"Remarks": ["Left", "Right"] * 5 + ["Left"]}).runout.sum() == 0


def test_groups_are_warned_of_fitted_and_compared(cli, tmp_path):
    path = saved(tmp_path, {"S": [*STRESS, *STRESS], "N": [*LIVES, *(LIVES * 2)], "R": [0.1] * 9 + [-1] * 9})

    def run(*flags):
        return json.loads(cli("fit", path, "--law", "lognormal", "--json", *flags).stdout)

    assert "--group-by R" in run()["warnings"][0]
    grouped, x = run("--group-by", "R"), np.log(STRESS)
    line = stats.linregress(x, np.log(LIVES))
    assert [group["fits"][0]["m"] for group in grouped["groups"]] == pytest.approx([-line.slope] * 2)
    # Two parallel lines log 2 apart add the square of half that to the pooled variance.
    within = np.var(np.log(LIVES) - line.slope * x)
    assert grouped["comparison"]["statistic"] == pytest.approx(18 * math.log(1 + (math.log(2) / 2) ** 2 / within))
    assert run("--where", "R=-1.0")["fits"] == grouped["groups"][1]["fits"]
    assert "The groups differ" in cli("fit", path, "--group-by", "R").stdout


def test_lives_that_look_like_logarithms():
    assert "--cycles-log" in fit({"S": STRESS, "N": np.log10(LIVES)}, law="lognormal", target="numpy").warnings[-1]


@pytest.mark.parametrize(
    "columns",
    [
        {"Frequency (Hz)": HERTZ, "Radial stress PSD (MPa^2/Hz)": POWER},
        {"log10 f (Hz)": np.log10(HERTZ), "PSD (MPa²/Hz)": POWER, "Coherence": [0.9] * 4},
        {"Frequency (Hz)": HERTZ, "PSD bilateral (MPa²/Hz)": POWER / 2},
        {"f / Hz": HERTZ, "PSD (rad²/Hz)": POWER},
        {"Frequency (1/min)": HERTZ * 60, "PSD (MPa^2/Hz)": POWER},
        {"Frequency [mHz]": HERTZ * 1000, "PSD [MPa^2/kHz]": POWER * 1000},
        {"freq_khz": HERTZ / 1000, "ASD (MPa/√Hz)": np.sqrt(POWER)},
        {"omega (1/s)": HERTZ * 2 * math.pi, "S (MPa^2 s/rad)": POWER / 2 / math.pi},
        {"Frequency": HERTZ * 2 * math.pi, "S [MPa^2/(rad/s)]": POWER / 2 / math.pi},
        {"Frequency (Hz)": HERTZ, "PSD (10^-3 MPa^2/Hz)": POWER * 1000},
    ],
    ids=lambda columns: ", ".join(columns),
)
def test_spectra(tmp_path, columns):
    spectrum = read_spectrum(saved(tmp_path, columns))
    assert (spectrum.moment(0), spectrum.moment(1)) == pytest.approx((VARIANCE, VARIANCE * 25 * 2 * math.pi))


@pytest.mark.parametrize(
    ("columns", "flag", "remedy", "variance"),
    [
        ({"f": HERTZ, "PSD_dB": 10 * np.log10(POWER)}, "--density db", {"density": "db"}, VARIANCE),
        ({"f": HERTZ, "FFT amplitude (MPa)": [1, 2, 3, 4]}, "--density amplitude", {"density": "amplitude"}, 15),
        ({"Frequency (orders)": HERTZ, "PSD": POWER}, "--unit", {"unit": "Hz"}, VARIANCE),
        ({"f": HERTZ, "logPSD": np.log10(POWER)}, "--density", {"density": "log10"}, VARIANCE),
        (
            {"f": HERTZ, "PSD/1000": POWER / 1000},
            "--density-scale",
            {"density": "power", "density_scale": 1000},
            VARIANCE,
        ),
        ({"omega/2pi": HERTZ, "PSD": POWER}, "--unit", {"unit": "Hz"}, VARIANCE),
        ({"Frequency (s)": HERTZ, "PSD": POWER}, "--unit", {"unit": "Hz"}, VARIANCE),
        ({"f": HERTZ[[1, 0, 2, 3]], "PSD": POWER[[1, 0, 2, 3]]}, "--sort", {"sort": True}, VARIANCE),
    ],
)
def test_a_doubt_about_a_spectrum_names_its_flag(columns, flag, remedy, variance):
    with pytest.raises(InputError, match=flag):
        read_spectrum(columns)
    assert read_spectrum(columns, **remedy).moment(0) == pytest.approx(variance)


@pytest.mark.parametrize("interpolation", ["linear", "loglog"])
def test_a_repeated_frequency_is_a_step(interpolation):
    step = read_spectrum({"f": [10, 20, 20, 30], "PSD": [1, 1, 4, 4]}, interpolation=interpolation)
    assert assess(step, 1, level=10, simulate=5).std == pytest.approx(math.sqrt(50))


def test_breakpoints_bring_the_other_answer():
    (warning,) = assess(Spectrum([10, 1000], [1, 0.01]), 1, level=100).warnings
    assert f"{math.sqrt(10 * math.log(100)):.6g}" in warning
    assert assess(Spectrum([10, 1000], [1, 0.01], interpolation="linear"), 1, level=100).warnings == []


def stamped(form):
    return [(START + datetime.timedelta(seconds=t)).strftime(form) for t in SECONDS]


@pytest.mark.parametrize(
    ("heading", "times"),
    [
        ("Time (usec)", SECONDS * 1e6),
        ("time_hrs", SECONDS / 3600),
        ("Elapsed [centiseconds]", SECONDS * 100),
        ("timestamp", 1.7e12 + np.round(SECONDS * 1000)),
        ("Timestamp", stamped("%Y-%m-%d %H:%M:%S.%f")),
        ("Date", stamped("%m/%d/%Y %I:%M:%S.%f %p")),
        ("Zeit", stamped("%d.%m.%Y %H:%M:%S,%f")),
        ("Time", stamped("%H:%M:%S.%f")),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_records(tmp_path, heading, times):
    assert read_record(saved(tmp_path, {heading: times, "Stress (MPa)": LOAD})).rate == pytest.approx(100)


@pytest.mark.parametrize(
    ("heading", "times", "remedy"),
    [
        ("Time (ticks)", SECONDS * 1000, "ms"),
        ("Time (m)", SECONDS / 60, "min"),
        ("Date time", 45000 + SECONDS / 86400, "d"),
    ],
)
def test_a_doubt_about_time_names_its_flag(heading, times, remedy):
    with pytest.raises(InputError, match="--time-unit"):
        read_record({heading: times, "x": LOAD})
    assert read_record({heading: times, "x": LOAD}, time_unit=remedy).rate == pytest.approx(100, rel=1e-5)


def test_a_row_of_units(tmp_path):
    rows = "\n".join(f"{t * 1000},{x}" for t, x in zip(SECONDS, LOAD, strict=True))
    (tmp_path / "gauge.csv").write_text(f"Time,Gauge\nms,µm/m\n{rows}", encoding="utf-8")
    assert read_record(tmp_path / "gauge.csv").rate == pytest.approx(100)


@pytest.mark.parametrize(
    "index", [pd.Index(SECONDS), pd.to_timedelta(SECONDS, "s"), pd.date_range(START, periods=200, freq="10ms")]
)
def test_the_index_of_a_frame_is_its_time(index):
    assert read_record(pd.DataFrame({"stress": LOAD}, index)).rate == pytest.approx(100)


def test_a_sentinel_never_enters_a_record():
    gone = np.arange(200) == 77
    table = {"Time (s)": SECONDS, "x": np.where(gone, -9999, LOAD)}
    with pytest.raises(InputError, match="--missing=-9999"):
        read_record(table)
    for record in (read_record(table, missing=-9999), Record(np.ma.masked_equal(table["x"], -9999), 100)):
        result = assess(record, 1, level=100)
        assert result.std == pytest.approx(LOAD[~gone].std())
        assert result.omega == pytest.approx(assess(Record(LOAD, 100), 1, level=100).omega, rel=0.01)


def test_uneven_times_can_be_resampled():
    table = {"t": np.delete(SECONDS, 50), "x": np.delete(LOAD, 50)}
    with pytest.raises(InputError, match="--resample"):
        read_record(table)
    assert read_record(table, resample=True).values == pytest.approx(LOAD, abs=5)


@pytest.mark.parametrize(("cell", "message"), [("=IF(B2>1,1,0)", "no stored value"), ("#N/A", "#N/A")])
def test_a_workbook_cell_with_no_value_is_not_empty(tmp_path, cell, message):
    book = openpyxl.Workbook()
    for row in [("Stress", "Cycles", "Runout"), (300, 4e4, cell), (260, 2e5, None), (220, 5e6, "x")]:
        book.active.append(row)
    book.active["C1048576"].number_format = "0.00"
    book.save(tmp_path / "book.xlsx")
    with pytest.raises(InputError, match=f"row 2, column 3.*{message}"):
        read_specimens(tmp_path / "book.xlsx")


@pytest.mark.parametrize("suffix", ["xls", "ods"])
def test_other_workbooks(tmp_path, suffix):
    path, frame = tmp_path / f"book.{suffix}", pd.DataFrame({"Stress": STRESS, "Cycles": LIVES})
    if suffix == "ods":
        frame.to_excel(path, index=False)
    else:
        sheet = (book := xlwt.Workbook()).add_sheet("tests")
        for row, cells in enumerate([frame.columns, *frame.values.tolist()]):
            for column, cell in enumerate(cells):
                sheet.write(row, column, cell)
        book.save(path)
    assert read_specimens(path).cycles.tolist() == LIVES.tolist()


@pytest.mark.parametrize(
    ("read", "text", "flag"),
    [
        (read_specimens, "Lives in thousands of cycles\nStress,Life\n300,41\n260,150", "--cycles-scale"),
        (read_spectrum, "# units: MPa/sqrt(Hz)\nFrequency (Hz),Spectrum\n10,1\n20,2", "--density"),
        (
            read_record,
            "t,x\n" + "".join(f"{t},{x * (t < 1.5)}\n" for t, x in zip(SECONDS, LOAD, strict=True)),
            "stays at",
        ),
        (read_record, "t,x (10^2 MPa)\n" + "".join(f"{t},{x}\n" for t, x in zip(SECONDS, LOAD, strict=True)), "factor"),
    ],
    ids=["scale in a title", "unit in a comment", "dropout", "factor"],
)
def test_a_doubt_brings_a_warning(tmp_path, read, text, flag):
    (tmp_path / "table.csv").write_text(text)
    assert flag in " ".join(read(tmp_path / "table.csv").warnings)


def test_merged_cells_and_hidden_rows(tmp_path):
    book = openpyxl.Workbook()
    for row in [("Stress", "Cycles"), (300, 4e4), (None, 5e4), (260, 2e5)]:
        book.active.append(row)
    book.active.merge_cells("A2:A3")
    book.active.row_dimensions[4].hidden = True
    book.save(tmp_path / "book.xlsx")
    specimens = read_specimens(tmp_path / "book.xlsx")
    assert (specimens.stress.tolist(), "--skip-rows 4" in specimens.warnings[0]) == ([300, 300, 260], True)


def test_plain_units_do_not_load_pint(python, root):
    code = f"""
import sys
from symfat import analysis
analysis.read_specimens({str(root / "examples/specimens.csv")!r})
analysis.read_spectrum({str(root / "examples/spectrum.csv")!r})
print("pint" in sys.modules)
"""
    assert python(code) == "False"


def test_a_heading_that_begins_with_a_digit_is_no_life(tmp_path):
    assert read_specimens(saved(tmp_path, {"Stress": STRESS, "2Nf": 2 * LIVES})).cycles == pytest.approx(LIVES)


def test_tests_stopped_just_past_a_round_count_are_warned_of(tmp_path):
    stopped = [*LIVES[:6], 2_001_780, 2_002_190, 2_000_310]
    assert "--runout-at 2000310" in " ".join(fit(STRESS, stopped, law="lognormal").warnings)


def test_no_crack_length_beside_the_longest_lives_is_warned_of(tmp_path):
    path = saved(tmp_path, {"Stress": STRESS, "Cycles": LIVES, "Crack (mm)": [4, 5, 3, 6, 9, 7, 0, 0, 8]})
    assert "--runout-value=0" in " ".join(read_specimens(path).warnings)
    assert np.flatnonzero(read_specimens(path, runout_column=3, runout_value="0").runout).tolist() == [6, 7]


def test_replicates_side_by_side_are_warned_of(tmp_path):
    path = saved(tmp_path, {"Stress": STRESS, "N1": LIVES, "N2": 1.3 * LIVES})
    assert "looks like lives too" in " ".join(read_specimens(path, cycles_column="N1").warnings)


def test_a_root_density_in_snake_case(tmp_path):
    spectrum = read_spectrum(saved(tmp_path, {"f_hz": HERTZ, "psd_mpa_rthz": POWER**0.5}))
    assert spectrum.moment(0) == pytest.approx(VARIANCE)
