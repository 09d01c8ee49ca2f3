"""The same three specimens, saved in every way that people save them."""

import openpyxl
import pytest

from symfat import InputError
from symfat.analysis import read_specimens

EXPECTED = ([380.5, 300, 250], [34200, 1250000, 2000000], [False, False, True])
GERMAN = """Probe;Spannungsamplitude [N/mm²];Schwingspiele;Durchläufer
A;380,5;34.200;nein
B;300;1.250.000;nein
C;250;2.000.000;ja"""
RUSSIAN = "Число циклов, тыс.;Напряжение, МПа;Результат\n34,2;380,5;разрушен\n1250;300;разрушен\n2000;250;не разрушился"
SAVED = [
    *((GERMAN, encoding) for encoding in ("utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252")),
    (RUSSIAN, "cp1251"),
    *(
        (text, "utf-8")
        for text in [
            "380.5,34200,0\n300,1250000,0\n250,2e6,1",
            "380,5 34200\r\n300 1250000\r\n250 > 2e6\r\n",
            "380.5  34200\n300  1.25e6\n250  2e6  runout",
            "stress,cycles,failed\r380.5,34200,1\r300,1250000,1\r250,2000000,0",
            "stress\tcycles\trunout\n380.5\t34 200\t\n300\t1 250 000\t\n250\t2×10⁶\tx",
            'Tests, 2024\nOperator,7\n\n"S\n(MPa)",N,status\n380.5,"34,200",Failed\n\n,,\n# '
            'checked\n300,"1,250,000",Failed\n250,"2,000,000",Run-out\nEnd of file',
            "# stress cycles runout\n380.5 34200 0\n300 1250000 0\n250 2000000 1",
            "Stress (MPa)   Cycles (10^6)   Censored\n380.5   0.0342   False\n300   1.25   False\n250   2   True",
            "sep=;\nR;Sa;N;status (1 = failed)\n-;MPa;x1000;\n-1;380.5;34.2;1\n-1;300;1250;1\n-1;250;2000;0",
            "#,Stress,Cycles to failure,Mean stress\n1,380.5,34200,0\n#2,300,1250000,0\n3,250,2000000+,0",
            "Stress,Cycles,Runout\n,(thousands),\n±380.5,34.2,0\n±300,1250,0\n±250,2000,1",
            "Stress,Cycles,Runout\n,10^3,\n380.5,34.2,0\n300,1250,0\n250,2000,1",
            "S/N,Stress,CyclesToFailure\n1,380.5,34.2k\n2,300,1.25M\n3,250,2000000 (RO)",
            "Stress,Cycles to failure,Cycles at run-out\n380.5,34200,\n300,1250000,\n250,,2000000",
            "Stress | kcycles | Comment\n380.5 | 34.2 |\n300 | 1250 |\n250 | 2000 | no failure",
        ]
    ),
]


def read(tmp_path, text, encoding="utf-8", **options):
    (tmp_path / "data.csv").write_bytes(text.encode(encoding))
    return read_specimens(tmp_path / "data.csv", **options)


def assert_expected(specimens):
    assert (specimens.stress.tolist(), specimens.cycles.round(6).tolist(), specimens.runout.tolist()) == EXPECTED


@pytest.mark.parametrize(("text", "encoding"), SAVED)
def test_text_files(tmp_path, text, encoding):
    assert_expected(read(tmp_path, text, encoding))


def test_it_reports_how_it_read_the_file(tmp_path):
    notes = " ".join(read(tmp_path, f"Сталь 45\n{RUSSIAN}\n# 1;2;3", "cp1251").notes)
    for fact in (
        "Windows-1251",
        "semicolons",
        "header in row 2",
        "rows 1, 6",
        "decimal mark is a comma",
        "times 1,000",
        "run-outs from column 3",
    ):
        assert fact in notes


def test_workbooks(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["About these tests"])
    rows = [
        ["Results"],
        [],
        [None, "Stress", "Cycles", "Runout"],
        [None, 380.5, "34200", False],
        [None, 300, 1250000, False],
        [None, 250, 2e6, True],
    ]
    for name in ("steel", "copy"):
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
        book.save(tmp_path / f"{name}.xlsx")
    assert_expected(read_specimens(tmp_path / "steel.xlsx"))
    assert_expected(read_specimens(tmp_path / "copy.xlsx", sheet="copy"))
    with pytest.raises(InputError, match="--sheet"):
        read_specimens(tmp_path / "copy.xlsx")


@pytest.mark.parametrize(
    ("text", "message", "remedy"),
    [
        (
            "stress,cycles,status\n380.5,34200,1\n300,1250000,1\n250,2e6,0",
            "--failed-column",
            {"failed_column": "status"},
        ),
        ("stress,cycles,flag\n380.5,34200,0\n300,1250000,0\n250,2e6,1", "--runout-column", {"runout_column": 3}),
        ("a,b\n34200,380.5\n1250000,300\n>2e6,250", "--stress-column", {"stress_column": "b", "cycles_column": "a"}),
        (
            "max stress,stress range,N\n1,380.5,34200\n1,300,1250000\n1,250,>2e6",
            "--stress-column",
            {"stress_column": "stress range"},
        ),
        ("S;N\n380,500;34200\n300;1250000\n250;>2e6", "--decimal", {"decimal": ","}),
        ("S,N (x100)\n380.5,342\n300,12500\n250,>2e4", "--cycles-scale", {"cycles_scale": 100}),
    ],
)
def test_what_is_ambiguous_names_its_flag(tmp_path, text, message, remedy):
    with pytest.raises(InputError, match=message):
        read(tmp_path, text)
    assert_expected(read(tmp_path, text, **remedy))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("stress,cycles\n38O,34200\n300,1e6\n250,2e6", "row 2, column 1"),
        ("stress,cycles\n#DIV/0!,34200\n300,1e6\n250,2e6", "row 2, column 1"),
        ("38O,34200\n300,1e6\n250,2e6", "row 1, column 1"),
        ("stress,cycles\n380,34200\n300,\n250,2e6", "row 3, column 2"),
        ("stress,cycles\n380,34200\n300,nan\n250,2e6", "row 3, column 2"),
        ("stress,cycles\n380,34200\n-300,1e6", "row 3, column 1.*above 0"),
        ("stress,cycles\n380,34,200\n300,1e6", "row 2: 3 cells"),
        ("stress,cycles,runout\n380,34200,0\n300,1e6,\n250,2e6,1", "row 3, column 3"),
        ("stress,cycles,runout\n380,34200,0\n300,1e6,2", "row 3, column 3"),
        ("stress,cycles,result\n380,34200,failed\n300,>1e6,failed", "row 3.*says that it broke"),
        ("id,stress,cycles\na,380,34200\nb,300,1e6\nMean,340,517100\nc,250,2e6", "row 4.*summary"),
        ("stress,log N\n380,10.5\n300,14.1", "--cycles-log e"),
        ("stress,cycles\n", "no column of numbers"),
        ("", "no column of numbers"),
    ],
)
def test_no_row_is_dropped_or_misread_in_silence(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, text)
