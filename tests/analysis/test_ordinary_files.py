"""Files as laboratories and loggers write them. All are made up."""

import datetime

import numpy as np
import pandas as pd
import pytest

from symfat import InputError
from symfat.analysis import read_record, read_specimens
from symfat.analysis.tables import bulk

ROWS = "300,41000\n260,150000\n220,830000\n"
LOAD = (30 * np.sin(np.arange(2600) * 0.31)).round(2)
START = datetime.datetime(2024, 3, 31, 23, 59, 35)


@pytest.fixture
def saved(tmp_path):
    def save(text):
        (tmp_path / "table.txt").write_text(text, encoding="utf-8")
        return tmp_path / "table.txt"

    return save


@pytest.mark.parametrize(
    "above",
    [
        "Run-out,10 million cycles\n\nStress amplitude (MPa),Cycles",
        "Run-out,ten million cycles\nStress amplitude (MPa),Cycles",
        "Test frequency,30 Hz\nS,N",
        "Material,steel\nLoad type,axial\nStress,Cycles\nMPa,-",
        "Stress,Fatigue life\namplitude (MPa),cycles",
    ],
)
def test_particulars_are_not_part_of_the_header(saved, above):
    specimens = read_specimens(saved(f"{above}\n{ROWS}"))
    assert (specimens.stress.tolist(), specimens.cycles.tolist()) == ([300, 260, 220], [41e3, 150e3, 830e3])


@pytest.mark.parametrize("sites", [("cracked", "cracked"), ("weld toe", "right"), ("S", "interior")])
def test_a_failure_site_beside_a_runout_is_a_failure(saved, sites):
    path = saved("Stress,Cycles,Result\n300,4e4,{}\n260,2e5,{}\n220,5e6,run-out".format(*sites))
    assert read_specimens(path).runout.tolist() == [False, False, True]


def test_totals_and_unavailable_values_are_left_out_with_a_note(saved):
    specimens = read_specimens(saved(f"Stress,Cycles\n280,n/a\n{ROWS}Total,1021000\nStd dev,427000"))
    assert specimens.stress.tolist() == [300, 260, 220]
    assert all(row in " ".join(specimens.notes) for row in ("(n/a): row 2", "row 6 ('Total", "row 7"))


def test_a_unit_beside_a_symbol_in_the_second_row_is_read(saved):
    rows = "".join(f"{10 * i},{x}\n" for i, x in enumerate(LOAD[:50]))
    assert read_record(saved(f"Time,Load\nt (ms),kN\n{rows}")).rate == pytest.approx(100)


def labview(x_columns, segments=1):
    head = f"LabVIEW Measurement\t\nDecimal_Separator\t,\nX_Columns\t{x_columns}\n***End_of_Header***\t\n"
    for places in np.array_split(np.arange(len(LOAD)), segments):
        head += "\t\nChannels\t2\t\t\nY_Unit_Label\tVolts\tMPa\t\nDelta_X\t0,01\t0,01\t\n***End_of_Header***\t\t\t\n"
        rows = (f"{'' if x_columns == 'No' else i / 100}\t1\t{LOAD[i]}\n".replace(".", ",") for i in places)
        head += "X_Value\tSupply\tWeb\tComment\n" + "".join(rows)
    return head


@pytest.mark.parametrize("text", [labview("No"), labview("One", segments=2)], ids=["no times", "two segments"])
def test_labview(saved, text):
    record = read_record(saved(text), column="Web")
    assert (record.values.tolist(), record.rate, record.heading) == (LOAD.tolist(), pytest.approx(100), "Web (MPa)")


@pytest.mark.parametrize(("rows", "kept"), [("2-1501", slice(1500, None)), ("2402-999999999", slice(2400))])
def test_a_long_range_of_rows_is_skipped(saved, rows, kept):
    path = saved("t,x\n" + "".join(f"{i / 100},{x}\n" for i, x in enumerate(LOAD)))
    assert read_record(path, skip_rows=rows).values.tolist() == LOAD[kept].tolist()


@pytest.fixture
def never_by_cells(monkeypatch):
    """Reading a long table cell by cell is what makes it slow and large."""
    monkeypatch.setattr(bulk, "_by_cells", None)


@pytest.mark.parametrize(("mark", "missing"), [("NaN", ()), ("n/a", ()), ("ERR", "err"), ("", "")])
def test_gaps_in_a_long_record(saved, never_by_cells, mark, missing):
    gaps = [0, 700, 2500]
    path = saved("t,x\n" + "".join(f"{i / 100},{mark if i in gaps else x}\n" for i, x in enumerate(LOAD)))
    record = read_record(path, missing=missing)
    assert record.values.tolist() == np.delete(LOAD, gaps).tolist() and "3 that are missing" in record.notes[-1]


@pytest.mark.parametrize(("row", "message"), [("25.0,oops", "row 2502, column 2"), ("nan,1", "row 2502, column 1")])
def test_a_bad_cell_far_down_is_no_gap(saved, row, message):
    with pytest.raises(InputError, match=message):
        read_record(saved("t,x\n" + "".join(f"{row if i == 2500 else f'{i / 100},{x}'}\n" for i, x in enumerate(LOAD))))


@pytest.mark.parametrize(
    "form", ["%Y-%m-%dT%H:%M:%S.%f", "%d/%m/%Y %H:%M:%S.%f", "%d %b %Y %H:%M:%S.%f", "%H:%M:%S.%f"]
)
def test_stamps_in_a_long_record_pass_midnight(saved, never_by_cells, form):
    times = ((START + datetime.timedelta(seconds=i / 100)).strftime(form).rstrip("0").rstrip(".") for i in range(2600))
    rows = "".join(f"{time},{x}\n" for time, x in zip(times, LOAD, strict=True))
    assert read_record(saved(f"Rate,100\nTimestamp,x\n{rows}")).rate == pytest.approx(100)


def test_a_dated_row_is_never_a_header_and_a_last_remark_is_no_data(saved):
    rows = [f"{START + datetime.timedelta(seconds=i)},{x}" for i, x in enumerate(LOAD)]
    assert len(read_record(saved("\n".join(["Time,x", *rows, "End of file"]))).values) == len(LOAD)
    with pytest.raises(InputError, match="row 2, column 2"):
        read_record(saved("\n".join(["Time,x", f"{START},oops", *rows[1:]])))


def test_a_long_frame_with_dates_and_a_gap():
    frame = pd.DataFrame({"x": LOAD}, pd.date_range(START, periods=len(LOAD), freq="10ms"))
    frame.iloc[[5, 2500]] = np.nan
    record = read_record(frame)
    assert (record.rate, len(record.values)) == (pytest.approx(100), len(LOAD) - 2)
