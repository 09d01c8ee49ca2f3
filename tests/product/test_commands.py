import json
import subprocess
import sys
from pathlib import Path
from subprocess import PIPE

import pytest

GROWTH = [
    "two_stage_fracture.growth_time",
    "length=0.01",
    "initial_length=0.001",
    "stress=50",
    "c=1e-11",
    "n=4",
    "gamma=1",
    "period=1",
]


def test_run_writes_code_and_report_and_prints_plain_text(cli):
    done = cli("run", "damage_summation", "--out", "there")
    assert done.returncode == 0
    assert done.stderr.startswith("Verifying...\nGenerating...\nChecking...\nWriting the report...\nReused ")
    assert "\x1b" not in done.stdout
    assert "All holds" in done.stdout
    assert {"damage_summation.py", "damage_summation.c", "damage_summation.h", "index.html"} <= {
        p.name for p in Path("there").rglob("*")
    }


def test_verify_json(cli):
    (paper,) = json.loads(cli("verify", "rice_crossing", "--json").stdout)["derivations"]
    statuses = {step["label"]: step["status"] for step in paper["steps"]}
    assert (paper["name"], statuses["6"], statuses["8"]) == ("rice_crossing", "assumed", "proved")
    assert [(erratum["label"], erratum["status"]) for erratum in paper["errata"]] == [("4", "refuted")]


def test_check_json_is_seeded(cli):
    first, again, other = (
        cli("check", "damage_summation", "--points", 10, "--seed", seed, "--json").stdout for seed in (1, 1, 2)
    )
    assert first == again != other
    assert json.loads(first)["derivations"][0]["kernels"][0]["score"] <= 8


def test_eval(cli):
    result = json.loads(cli("eval", *GROWTH, "--digits", 50, "--json").stdout)
    assert result["value"] == pytest.approx(900_000, rel=1e-15)
    assert result["reference"].startswith("900000.0000000000")
    assert len(result["reference"]) == 51
    assert "-inf" in cli("eval", "first_passage.logcdf", "time=0", "distance=1", "drift=1", "diffusion=1").stdout


def test_eval_says_when_its_number_would_mislead(cli):
    plate = "rice_crossing.failure_probability time=3600 toughness=60 geometry=1 stress_mean=100 stress_std=11 omega=60"
    assert "Warning" not in cli("eval", *plate.split(), "crack=0.05").stdout
    assert "only where" in json.loads(cli("eval", *plate.split(), "crack=5", "--json").stdout)["warnings"][0]
    assert "logarithm" in cli("eval", "first_passage.sf", "time=5000", "distance=10", "drift=2", "diffusion=1").stdout


def test_a_reader_that_stops_early_does_not_change_the_exit_status():
    with subprocess.Popen([sys.executable, "-m", "symfat", "list"], cwd="/", stdout=PIPE, stderr=PIPE) as process:
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 0)


@pytest.mark.long
def test_list_and_show(cli):
    assert "sn_life" in cli("list").stdout
    shown = cli("show", "two_stage_fracture", "3.5").stdout
    assert "Erratum (3.5)" in shown
    assert "(3.4)" not in shown
    assert "radians per unit time" in cli("show", "rice_crossing.reliability").stdout
    assert "rewrite: exp(u) - 1 = expm1(u)" in cli("show", "rice_crossing").stdout


@pytest.mark.long
def test_generate_check_notices_any_difference_and_writes_nothing(cli):
    arguments = ["generate", "damage_summation", "--out", "code"]
    assert cli(*arguments, "--check").returncode == 1
    assert not Path("code").exists()
    assert cli(*arguments).returncode == cli(*arguments, "--check").returncode == 0
    header = Path("code/c/damage_summation.h")
    header.write_text(edited := header.read_text() + " ")
    assert cli(*arguments, "--check").returncode == 1
    assert cli(*arguments, "--check", "--target", "numpy").returncode == 0
    assert header.read_text() == edited


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("verify rice_crosing", "Did you mean rice_crossing?"),
        ("verify missing.py", "Cannot read missing.py"),
        ("verify --time-limit 0", "time limit must be"),
        ("show sn_life 99", "no step or kernel"),
        ("check --points 0", "from 1 to 1,000,000"),
        ("check --points 99999999999", "from 1 to 1,000,000"),
        ("check --target cobol", "Choose from: numpy, c"),
        ("eval first_passage", "NAME.KERNEL"),
        ("eval first_passage.survival", "no kernel of first_passage"),
        ("eval first_passage.mean distance=1", "also needs drift=VALUE"),
        ("eval first_passage.mean distance=1 drif=1", "Did you mean drift?"),
        ("eval first_passage.mean distance=1 drift=-1", "drift = -1.0 is outside the domain"),
        ("eval first_passage.mean distance=1 drift=1 --digits 99999999", "from 1 to 10,000"),
        ("report --format pdf", "Choose from: html, latex"),
        ("new 2fast", "cannot name a derivation"),
        ("generate damage_summation --out /dev/null/x", "Cannot write"),
        ("fit missing.csv", "Cannot read missing.csv"),
        ("assess --time 1 --level 1", "Give one of --psd"),
    ],
)
def test_bad_input(cli, arguments, message):
    done = cli(*arguments.split())
    assert (done.returncode, done.stdout) == (2, "")
    assert message in done.stderr


def test_ctrl_c_during_start_up_is_quiet(python):
    code = """
import sys
from symfat.__main__ import main

class Interrupt:
    def find_spec(self, *_):
        raise KeyboardInterrupt

sys.meta_path.insert(0, Interrupt())
try:
    main()
except SystemExit as stop:
    print(stop.code)
"""
    assert python(code) == "130"


@pytest.mark.long
def test_workers_that_are_spawned_give_the_same_code(root, tmp_path):
    """As on macOS and Windows."""
    (tmp_path / "main.py").write_text("""
import os, symfat.parallel
from symfat.cli import main
if __name__ == "__main__":
    symfat.parallel._CAN_FORK, symfat.parallel.cores = False, lambda: 2
    main()
else:
    open(f"worker-{os.getpid()}", "w").close()
""")
    command = [sys.executable, "main.py", "run", "stress_strength", "damage_summation"]
    done = subprocess.run([*command, "--fresh"], cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert done.stderr.split("...\n")[:-1] == ["Verifying", "Generating", "Checking", "Writing the report"]
    assert len(list(tmp_path.glob("worker-*"))) >= 8
    for name in ("stress_strength.py", "c/damage_summation.c"):
        assert (tmp_path / "symfat-out" / name).read_bytes() == (root / "generated" / name).read_bytes()


def test_show_gives_verdicts_and_fits_a_wide_equation_to_the_terminal(cli, monkeypatch):
    monkeypatch.setenv("COLUMNS", "50")
    shown = cli("show", "first_passage", "1.6s").stdout
    assert "proved: " in shown and "where" in shown and "**" not in shown
    assert max(map(len, shown.splitlines())) <= 50
