import json
import os
import pickle
import re
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from fractions import Fraction

import numpy as np
import pytest
import sympy as sp

import symfat
from symfat import cache, parallel, store
from symfat.deadline import OutOfTime, OutOfWork, allowance, deadline
from symfat.formulas import formulas_of
from symfat.store import entries
from symfat.store.encoding import NotEncodable, decoded, encoded
from symfat.symbolic import Phi

FILE = """from sympy import *
from symfat.symbolic import *
paper = Derivation("mine", "Two squares")
x, y, z = (paper.symbol(name, name) for name in "xyz")
first = paper.assume("1", Eq(y, x + 1))
second = paper.derive("2", Eq(y**2, x**2 + 2 * x + 1), "A square", by=substituting(first))
third = paper.derive("3", Eq(z**2 - x**2, (z - x) * (z + x)), by=substituting())
paper.kernel("square", second, [x])
paper.kernel("difference", third, [z, x])
"""
WRONG = FILE.replace("(z - x) * (z + x)", "(z - x) ** 2")
x, y = sp.symbols("x y", positive=True)


def reused(done, kind="verdicts"):
    return tuple(map(int, re.search(rf"(\d+) of (\d+) {kind}", done.stderr).groups()))


@pytest.fixture
def mine(tmp_path, empty_store):
    (tmp_path / "mine.py").write_text(FILE)
    return tmp_path / "mine.py"


@pytest.mark.parametrize(
    "value",
    [
        sp.Add(x, -x, sp.Mul(2, x + y, evaluate=False), evaluate=False),
        sp.log(sp.exp(x, evaluate=False), evaluate=False) + Phi(x) + sp.Float("0.1", 40) + sp.pi / 3,
        sp.Piecewise((sp.Max(x, y), (x > 1) & (y < 2)), (sp.oo, True)),
        sp.Integral(sp.Function("f", real=True)(x) * sp.Dummy("d"), (x, 0, y)),
        {"a": (1, 2.5, True, None, b"\0", 10**5000), x: [float("inf"), -0.0]},
    ],
)
def test_a_value_is_read_back_exactly_as_it_was_written(value):
    assert decoded(encoded(value)) == value


def test_what_differs_has_another_digest():
    d, e = sp.Dummy("d"), sp.Dummy("d")
    values = [
        1,
        1.0,
        np.int64(1),
        True,
        "1",
        sp.S.One,
        sp.Float(1),
        (1,),
        [1],
        x,
        sp.Symbol("x"),
        x - y,
        y - x,
        (d, d),
        (d, e),
    ]
    assert len({store.digest(value, dummies_by_order=True) for value in values}) == len(values)


def test_an_array_counts_with_its_assumptions():
    positive, real = (sp.IndexedBase(sp.Symbol("x"), **{fact: True})[1] for fact in ("positive", "real"))
    assert store.digest(positive) != store.digest(real)


def test_fresh_forgets_what_the_process_remembers_too(mine):
    paper = symfat.derivation(mine)
    before = formulas_of(paper)
    assert formulas_of(paper) is before
    with store.session(fresh=True):
        assert formulas_of(paper) is not before


def test_what_is_not_data_is_made_each_time(empty_store):
    class own(sp.Function):
        pass

    for value in (own(x), sp.Poly(x), len, Fraction(1, 2), sp.Function("f", _imp_=staticmethod(len))(x)):
        with pytest.raises(NotEncodable):
            encoded(value)
        for kind in (store.Kind("t", lambda _, v=value: v, int), store.Kind("t", str, lambda _, v=value: v)):
            assert kind.result(1) in (value, "1")
    assert cache.entries(empty_store) == []


@pytest.mark.parametrize(
    "rows",
    [
        [["plain", "touch ran"], ["node", "os:system", 0]],
        [["plain", "open('ran', 'w')"], ["node", "sympy.functions.elementary.exponential:exp", 0]],
        [["plain", "open('ran', 'w')"], ["node", "sympy.core.sympify:sympify", 0]],
        [["dict"], ["record", "subprocess:Popen", 0]],
        [["constant", "this:anything"]],
    ],
)
def test_reading_runs_no_code(rows, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(NotEncodable):
        decoded(json.dumps(rows))
    assert list(tmp_path.iterdir()) == [] and "this" not in sys.modules


@pytest.mark.long
def test_a_run_redoes_only_what_changed(cli, mine):
    def run(*flags):
        done = cli("run", "mine.py", "--target", "numpy", *flags)
        return [reused(done, kind)[0] for kind in ("verdicts", "formulas", "modules", "scores", "pages")]

    assert [run(), run(), run("--fresh")] == [[0] * 5, [2, 2, 1, 2, 2], [0] * 5]
    mine.write_text("\n\n" + FILE.replace("A square", "The square"))
    assert run() == [2, 2, 0, 2, 0]
    assert "The square" in (mine.parent / "symfat-out" / "mine.py").read_text()
    assert (
        json.loads(cli("verify", "mine.py", "--json").stdout)["derivations"][0]["steps"][1]["location"] == "mine.py:8"
    )
    mine.write_text(FILE.replace("x**2 + 2 * x + 1", "x * (x + 2) + 1"))
    assert run() == [1, 1, 0, 1, 0]
    assert reused(cli("verify", "mine.py", "--time-limit", 20)) == (0, 2)


def test_code_that_was_edited_is_scored_again(cli, mine):
    check = ("check", "mine.py", "--code", "symfat-out", "--target", "numpy", "--points", 10)
    assert cli("generate", "mine.py").returncode == cli(*check).returncode == 0
    module = mine.parent / "symfat-out" / "mine.py"
    module.write_text(module.read_text() + "\nsquare = difference = lambda *values: 0 * values[0]\n")
    assert cli(*check).returncode == 1


def test_damaged_entries_are_made_again(cli, mine, empty_store):
    expected = cli("verify", "mine.py").stdout
    other = next(empty_store.iterdir()).read_bytes()
    for damage in (lambda data: data[:-3], lambda data: b"", lambda data: other, lambda _: pickle.dumps(print)):
        for path in empty_store.iterdir():
            path.write_bytes(damage(path.read_bytes()))
        done = cli("verify", "mine.py")
        assert done.stdout == expected and reused(done)[0] <= 1
    for path in empty_store.iterdir():
        entries.write(empty_store, path.stem, bytes(16), "[[]]")
    assert (done := cli("verify", "mine.py")).stdout == expected and reused(done) == (0, 2)


def test_a_folder_that_others_can_write_is_neither_read_nor_written(cli, mine, empty_store):
    cli("verify", "mine.py")
    before = {path: path.stat().st_mtime_ns for path in empty_store.iterdir()}
    assert all(path.stat().st_mode & 0o077 == 0 for path in before)
    empty_store.chmod(0o777)
    cli("verify", "mine.py")
    assert before == {path: path.stat().st_mtime_ns for path in empty_store.iterdir()}
    assert "not used" in cli("cache").stdout


def test_the_least_used_entries_go_and_nobody_elses_files(cli, empty_store, monkeypatch):
    monkeypatch.setenv("SYMFAT_CACHE_SIZE", "0.05")
    made = []
    kind = store.Kind("noise", lambda seed: made.append(seed) or os.urandom(10_000), int)
    for seed in (0, 1, 2, 0, 3, 0, 4, 0, 5, 0, 6, 0, 1):
        kind.result(seed)
        (empty_store / "notes.result").write_text("mine")
        time.sleep(0.01)
    assert made == [0, 1, 2, 3, 4, 5, 6, 1]
    assert 0 < json.loads(cli("cache", "--json").stdout)["bytes"] <= 50_000
    assert "Removed" in cli("cache", "clear").stdout
    assert [path.name for path in empty_store.iterdir()] == ["notes.result"]
    monkeypatch.setenv("SYMFAT_CACHE_SIZE", "big")
    assert "number of megabytes" in cli("cache").stderr


@pytest.mark.long
def test_runs_at_once_and_after_a_kill_agree(mine):
    command = [sys.executable, "-m", "symfat", "verify", "stress_strength", "--json"]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as killed:
        while not cache.entries(cache.chosen_directory()) and killed.poll() is None:
            time.sleep(0.01)
        killed.kill()
    with ThreadPoolExecutor(3) as pool:
        runs = pool.map(lambda flags: subprocess.check_output(command + flags), ([], [], ["--fresh"]))
        assert len(set(runs)) == 1


def test_a_result_that_ran_out_of_time_is_not_stored(empty_store):
    def spin(item):
        with pytest.raises(OutOfTime), deadline(0.01):
            while True:
                pass
        return "no verdict"

    assert store.Kind("spin", spin, int).result(1) == "no verdict"
    assert cache.entries(empty_store) == []


def test_waiting_does_not_count_against_a_limit():
    def wait():
        with deadline(0.1):
            time.sleep(0.4)
        return True

    with ThreadPoolExecutor(1) as pool:
        assert wait() and pool.submit(wait).result()


@pytest.mark.skipif(sys.platform != "linux", reason="workers are forked only on Linux")
def test_a_limit_holds_inside_flint_and_the_other_work_goes_on(monkeypatch):
    from flint import fmpz

    def work(item):
        with deadline(0.05):
            return fmpz(2**2203 - 1).__mul__(2**2281 - 1).factor() if item == 1 else item

    monkeypatch.setattr(parallel, "cores", lambda: 2)
    monkeypatch.setattr("symfat.deadline._GRACE_SECONDS", 0.05)
    assert list(parallel.map_over_cores(work, range(4), lambda item, loss: loss.overran * "late")) == [0, "late", 2, 3]


@pytest.mark.skipif(sys.platform != "linux", reason="workers are forked only on Linux")
def test_work_stays_parallel_beside_a_live_thread(monkeypatch):
    monkeypatch.setattr(parallel, "cores", lambda: 2)
    stop = threading.Event()
    threading.Thread(target=stop.wait).start()
    try:
        assert len(set(parallel.map_over_cores(lambda _: os.getpid(), range(4))) - {os.getpid()}) == 2
    finally:
        stop.set()


def test_a_product_too_large_to_expand_is_not_tried(cli, mine):
    mine.write_text(
        FILE[: FILE.index("first =")] + "S = x + y + z + paper.symbol('u', 'u') + paper.symbol('v', 'v') + 1\n"
        "paper.derive('1', Eq(S**30 * (S + 1) ** 30, (S**2 + S) ** 30), by=substituting())"
    )
    (verdict,) = symfat.verify(mine)[0].steps
    assert verdict.status == "undecided" and "too large to expand" in verdict.reason


@pytest.mark.parametrize("line", ["while True: pass", "10 ** 10 ** 9"])
def test_the_limit_holds_while_a_file_loads(line, cli, mine, monkeypatch):
    monkeypatch.setattr("symfat.catalogue._LEAST_LOADING_SECONDS", 0.1)
    mine.write_text(f"\n{line}\n")
    done = cli("verify", "mine.py", "--time-limit", 0.1)
    assert done.returncode == 2 and "mine.py:2" in done.stderr and "--time-limit" in done.stderr


def test_only_one_step_and_what_it_rests_on(cli, mine):
    mine.write_text(WRONG)
    done = cli("verify", "mine.py", "--only", "2", "--json")
    assert done.returncode == 0
    assert [step["label"] for step in json.loads(done.stdout)["derivations"][0]["steps"]] == ["1", "2"]
    assert cli("verify", "mine.py", "--only", "(3)").returncode == 1
    assert "no step of mine labelled '9'" in cli("verify", "mine.py", "--only", "9").stderr
    assert cli("verify", "--only", "2").returncode == 2


@pytest.mark.parametrize("command", ["run", "generate"])
def test_kernels_whose_steps_stand_get_code_but_never_over_a_complete_module(command, cli, mine):
    module = mine.parent / "symfat-out" / "mine.py"
    for text, status, kernels in [
        (WRONG, 1, {"square"}),
        (WRONG.replace('"square"', '"squared"'), 1, {"squared"}),
        (FILE, 0, {"square", "difference"}),
        (WRONG, 1, {"square", "difference"}),
    ]:
        mine.write_text(text)
        done = cli(command, "mine.py", "--target", "numpy")
        assert done.returncode == status
        assert set(re.findall(r"^def ([a-z]\w*)", module.read_text(), re.M)) == kernels
    assert "is complete, and is as it was" in done.stdout + done.stderr


def test_the_same_formula_is_built_once(empty_store, monkeypatch):
    first = symfat.lambdify([x, y], sp.sqrt(x + y) - sp.sqrt(y), target="numpy")
    monkeypatch.setattr("symfat.pipeline.lambdifying._LOADED", {})
    monkeypatch.setattr("symfat.pipeline.lambdifying.building.files_of", None)
    again = pickle.loads(pickle.dumps(first))
    assert (again(5, 4), again.code, again.stable_form, repr(again)) == (1, first.code, first.stable_form, repr(first))
    monkeypatch.undo()
    assert symfat.lambdify([y, x], sp.sqrt(x + y) - sp.sqrt(y), target="numpy")(9, 16) == 2


@pytest.mark.long
def test_watch_runs_again_on_each_save(mine):
    def until_it_waits():
        lines = []
        while not (line := watching.stdout.readline()).startswith("Watching"):
            assert line, lines
            lines.append(line)
        return "".join(lines)

    command = [sys.executable, "-m", "symfat", "verify", mine, "--watch"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True) as watching:
        try:
            assert "is refuted" not in until_it_waits()
            mine.write_text(FILE + "(")
            assert "never closed" in until_it_waits()
            mine.write_text(WRONG)
            assert "(3) is refuted" in until_it_waits()
        finally:
            watching.kill()


def test_a_count_of_work_does_not_depend_on_what_ran_before():
    def fits(calls):
        with suppress(OutOfWork), allowance(calls):
            return sp.expand((x + y + 1) ** 6) is not None
        return False

    assert [fits(calls) for calls in (1000, 10**6, 1000)] == [False, True, False]


@pytest.mark.long
@pytest.mark.skipif(sys.platform != "linux", reason="it needs Linux's timers")
def test_a_command_ends_if_a_file_is_stuck_in_flint(mine):
    mine.write_text("import flint\nflint.fmpz((2**2203 - 1) * (2**2281 - 1)).factor()")
    done = subprocess.run([sys.executable, "-m", "symfat", "verify", mine, "--time-limit", "1"], capture_output=True)
    assert done.returncode == 2 and b"still running after 5 s" in done.stderr


def test_code_for_one_target_is_not_left_incomplete_beside_another(cli, mine):
    cli("generate", "mine.py", "--target", "c")
    mine.write_text(WRONG)
    assert "is complete" in cli("generate", "mine.py", "--target", "numpy").stderr
    assert not (mine.parent / "symfat-out" / "mine.py").exists()
