"""lambdify, audit and eval --table, as someone with no derivation uses them."""

import contextlib
import csv
import io
import math
import pickle
from pathlib import Path

import mpmath as mp
import numpy as np
import pytest
import sympy as sp
from scipy import stats

import symfat

x, y = sp.symbols("x y", positive=True)
z = sp.Symbol("z")


@pytest.mark.parametrize("target", ["numpy", "c"])
def test_lambdify_gives_a_checked_kernel(target):
    kernel = symfat.lambdify((x, y), sp.log(x + y) - sp.log(x), target=target)
    assert kernel([1e6, 1], y=1e-12) == pytest.approx([1e-18, 1e-12 - 5e-25], rel=1e-15, abs=0)
    assert (kernel.target, kernel.assurance, kernel.slow_share) == (target, "guarded", 0)
    assert kernel.score <= 8 and "log1p" in str(kernel.stable_form) and "log1p" in kernel.code
    with pytest.raises(ValueError, match="x = -1"):
        kernel(-1, 1)


def test_a_float_is_the_decimal_typed():
    assert symfat.lambdify(z, 0.1 * z + 0.3, target="numpy").stable_form == z / 10 + sp.Rational(3, 10)


def test_input_beyond_the_checked_range_is_still_right():
    kernel = symfat.lambdify(x, sp.exp(x) / x**x, over={x: (1, 2)}, target="numpy")
    with mp.workdps(50):
        assert kernel([1.5, 150]) == pytest.approx(
            [float(mp.exp(v) / mp.mpf(v) ** v) for v in (1.5, 150)], rel=1e-12, abs=0
        )


@pytest.mark.parametrize(
    ("arguments", "formula", "options", "cause"),
    [
        (x, x + y, {}, "depends on y"),
        (x, sp.Symbol("x") + 1, {}, "other assumptions"),
        (x, "x +", {}, "SymPy expression"),
        (x, sp.zoo * x, {}, "must be real"),
        (x, x, {"over": {y: (1, 2)}}, "not an argument"),
        (x, x, {"over": {x: (2, 1)}}, "must rise"),
        (x, sp.mathieuc(1, 2, x), {}, "mathieuc"),
    ],
)
def test_lambdify_refuses_clearly(arguments, formula, options, cause):
    with pytest.raises(symfat.InputError, match=cause):
        symfat.lambdify(arguments, formula, **options)


def test_audit_tells_a_good_function_from_a_bad_one():
    assert symfat.audit(np.log1p, sp.log(1 + x)).ok
    bad = symfat.audit(lambda v: math.log(1 + v), sp.log(1 + x))
    assert not bad.ok and bad.score > 1e9 and bad.inputs["x"] < 1e-9


def test_audit_calls_by_position_in_the_order_given():
    assert symfat.audit(lambda a, b: a / b, x / y, (x, y)).ok
    assert not symfat.audit(lambda a, b: a / b, x / y, (y, x)).ok


def test_an_exception_is_a_finding():
    found = symfat.audit(lambda v: math.exp(v) / (1 + math.exp(v)), sp.exp(z) / (1 + sp.exp(z)), over={z: (0, 800)})
    assert not found.ok and "OverflowError" in found.problem


def test_audit_against_a_kernel():
    assert symfat.audit(lambda distance, drift: distance / drift, "first_passage.mean").ok
    assert not symfat.audit(lambda distance, drift: np.float32(distance / drift), "first_passage.mean").ok


def test_a_table_comes_back_with_references_and_scores(cli):
    right = float(stats.invgauss.sf(8, 5 / 100, scale=100))
    Path("mine.csv").write_text(f"note,time,drift,mine\n=1+1,8,2,{right!r}\nb,50,2,0\nc,8,-2,0.5\n")
    done = cli("eval", "first_passage.sf", "--table", "mine.csv", "distance=10", "diffusion=1", "--column", "mine")
    first, second, third = csv.DictReader(io.StringIO(done.stdout))
    assert done.returncode == 1
    assert float(first["reference"]) == pytest.approx(right, rel=1e-13) and float(first["score"]) < 8
    assert (first["note"], first["certified"], second["remark"]) == ("'=1+1", "True", "fails")
    assert "outside the domain" in third["remark"]


def test_a_table_without_an_argument_is_refused_and_none_is_overwritten(cli):
    Path("mine.csv").write_text(text := "distance,drift\n1,2\n")
    done = cli("eval", "first_passage.sf", "--table", "mine.csv")
    assert done.returncode == 2 and "time=VALUE" in done.stderr
    assert cli("eval", "first_passage.mean", "--table", "mine.csv", "--out", "mine.csv").returncode == 2
    assert Path("mine.csv").read_text() == text


def test_generated_code_says_what_it_computes(root):
    for name in ("rice_crossing.py", "c/rice_crossing.c"):
        assert "exp(u) - 1 = expm1(u)" in (root / "generated" / name).read_text(encoding="utf-8")


@pytest.mark.long
@mp.workdps(200)
def test_points_that_a_running_bound_or_a_limit_could_miss():
    count, t = sp.Symbol("K", integer=True, positive=True), sp.Symbol("t", positive=True)
    queue = symfat.lambdify(
        (x, count),
        x / (1 - x) - (count + 1) * x ** (count + 1) / (1 - x ** (count + 1)),
        {x: (1e-6, 100), count: (1, 1e4)},
    )
    r = mp.mpf(1 - 2.0**-26)
    assert queue(float(r), 100) == pytest.approx(float(r / (1 - r) - 101 * r**101 / (1 - r**101)), rel=1e-13)
    divergence = symfat.lambdify((x, y), (x - y) * sp.digamma(x) - sp.loggamma(x) + sp.loggamma(y))
    a, b = mp.mpf(0.5), mp.mpf(0.50000001)
    exact = (a - b) * mp.digamma(a) - mp.loggamma(a) + mp.loggamma(b)
    assert divergence(0.5, 0.50000001) == pytest.approx(float(exact), rel=1e-6, abs=0)
    standby = symfat.lambdify((x, y, t), 1 - (y * sp.exp(-x * t) - x * sp.exp(-y * t)) / (y - x))
    assert standby(1e-12, 1e-12, 1e-6) == pytest.approx(5e-37, rel=1e-14, abs=0)
    share = sp.Symbol("c", nonnegative=True)
    counterflow = symfat.lambdify(
        (x, share),
        (1 - sp.exp(-x * (1 - share))) / (1 - share * sp.exp(-x * (1 - share))),
        {x: (1e-8, 1e3), share: (0, 2)},
    )
    assert counterflow(2, [1 - 1e-9, 1 - 1e-12]) == pytest.approx([0.66666666688888888, 0.66666666666688888], rel=1e-14)
    exchanger = symfat.lambdify(
        (x, y), 1 - sp.exp(x**0.22 / y * (sp.exp(-y * x**0.78) - 1)), {x: (1e-8, 100), y: (1e-10, 1)}
    )
    assert exchanger(1e-11, 0.3501088164400261) == pytest.approx(9.9999999953456e-12, rel=1e-13, abs=0)


@pytest.mark.parametrize("target", ["numpy", "c"])
def test_it_pickles_and_loggamma_is_not_real_on_the_left(target):
    real = sp.Symbol("u", real=True)
    kernel = pickle.loads(pickle.dumps(symfat.lambdify(real, sp.loggamma(real), {real: (3, 9)}, target)))
    assert kernel(4) == pytest.approx(math.log(6))
    with contextlib.suppress(ValueError):
        assert math.isnan(kernel(-0.5))
