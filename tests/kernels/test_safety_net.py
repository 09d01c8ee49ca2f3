"""A formula that no form mends gives a right number, or in standalone C a NaN that is counted."""

import ctypes
import math
import subprocess

import mpmath
import mpmath as mp
import numpy as np
import pytest
import sympy as sp

import symfat
from symfat.symbolic import Derivation, Eq

POINTS = [0.5, 1e-4, 1e-30]


def exact(x):
    with mp.workdps(300):
        x = mp.mpf(x)
        return float(mp.ci(x) - mp.log(x) - mp.euler)


@pytest.fixture(scope="module")
def paper():
    paper = Derivation("netted", "A difference that no rewrite knows")
    x = paper.symbol("x", "x")
    rest = sp.Ci(x) - sp.log(x) - sp.EulerGamma
    paper.kernel("f", paper.assume("1", Eq(paper.symbol("y", "", domain="real"), rest)), [x], over={x: (1e-9, 9)})
    return paper


@pytest.fixture(scope="module")
def code(paper, tmp_path_factory):
    folder = tmp_path_factory.mktemp("netted")
    symfat.generate(paper, out=folder)
    return folder


@pytest.mark.parametrize("target", ["numpy", "c"])
def test_flagged_points_are_computed_again(code, target):
    f = symfat.load(code / "netted.py", target).f
    assert f(POINTS) == pytest.approx([exact(x) for x in POINTS], rel=4e-15, abs=0)
    assert f(1e-30) == pytest.approx(exact(1e-30), rel=4e-16, abs=0)
    assert np.isnan(f([math.nan, 1e-30])).tolist() == [True, False]


def test_the_ufunc_has_the_slow_path_too(code):
    values = symfat.load(code / "netted.py", "c").f.ufunc([*POINTS, -1])
    assert values == pytest.approx([*map(exact, POINTS), math.nan], rel=4e-15, abs=0, nan_ok=True)


@pytest.mark.parametrize("call", ["f", "f.ufunc"])
def test_ctrl_c_ends_the_slow_path(code, python, call):
    script = f"""
import signal, numpy, symfat
f = symfat.load({str(code / "netted.py")!r}, "c").f
signal.signal(signal.SIGALRM, signal.default_int_handler)
signal.setitimer(signal.ITIMER_REAL, 0.3)
try:
    {call}(numpy.full(400_000, 1e-30, numpy.float32))
except KeyboardInterrupt:
    print("interrupted", {call}(1e-30) < 0)
"""
    assert python(script) == "interrupted True"


def test_mpmath_alone_is_enough(code, python):
    script = (
        "import sys, runpy; sys.modules['flint'] = None; "
        f"print(runpy.run_path({str(code / 'netted.py')!r})['f'](1e-30))"
    )
    assert float(python(script)) == pytest.approx(exact(1e-30), rel=4e-16, abs=0)


def test_standalone_c_gives_nan_and_counts_it(code, tool, tmp_path):
    flags = ["-std=c99", "-Wall", "-Wextra", "-Werror", "-shared", "-fPIC"]
    subprocess.run([tool("gcc"), *flags, code / "c/netted.c", "-lm", "-o", tmp_path / "netted.so"], check=True)
    given, out = (ctypes.c_double * 3)(5, 1e-4, 1e-30), (ctypes.c_double * 3)()
    count = ctypes.CDLL(tmp_path / "netted.so").netted_f_array(ctypes.c_size_t(3), out, given, ctypes.c_ssize_t(1))
    assert (count, np.isnan(out).tolist()) == (2, [False, True, True])
    assert out[0] == pytest.approx(exact(5), rel=1e-14)


def test_the_check_gives_the_share_of_slow_points(paper):
    (result,) = symfat.check(paper, points=40, target="numpy")
    assert result.ok
    assert 0.5 < result.as_dict()["kernels"][0]["slow_share"] < 1


def test_no_built_in_module_has_a_net(root):
    assert [path.name for path in (root / "generated").glob("*.py") if "mpmath" in path.read_text("utf-8")] == []


@pytest.mark.long
@pytest.mark.parametrize(
    ("formula", "point", "exact"),
    [
        (lambda x, y: y * sp.erf(6) ** x, (1e17, 1.0), lambda: mpmath.erf(6) ** 10**17),
        (lambda x, y: sp.Max(x, 0) * sp.exp(-800) + y, (1e300, 1e-100), lambda: 1e300 * mpmath.exp(-800) + 1e-100),
        (lambda x, y: x * (y + 1 - sp.erf(14)), (1.0, 1e-100), lambda: mpmath.erfc(14) + 1e-100),
        (lambda x, y: sp.atan2(-y, x), (-1.0, 0.0), lambda: +mpmath.pi),
        (lambda x, y: sp.Piecewise((y, sp.sqrt(x) > 0), (0, True)), (-1.0, 3.0), lambda: mpmath.nan),
        (lambda x, y: sp.Max(sp.log(x) / sp.log(2), y) - sp.Min(sp.log(x) / sp.log(2), y) / 3, (8.0, 3.0), lambda: 2),
        (lambda x, y: sp.log(x) ** y, (-1.0, 0.0), lambda: mpmath.nan),
    ],
)
def test_constants_and_special_values_do_not_slip_past_the_net(formula, point, exact):
    x, y = sp.symbols("x y", real=True)
    kernel = symfat.lambdify([x, y], formula(x, y), over={x: (2, 10), y: (1, 3)})
    with mpmath.workdps(60):
        assert kernel(*point) == pytest.approx(float(exact()), rel=1e-14, abs=0, nan_ok=True)


@pytest.mark.long
def test_a_point_that_would_take_minutes_is_refused():
    a, x = sp.symbols("a x", positive=True)
    kernel = symfat.lambdify([a, x], sp.lowergamma(a, x) / sp.gamma(a), over={a: (0.5, 50), x: (0.1, 100)})
    with pytest.raises(ValueError, match="highest precision"):
        kernel(1e8, 1e8)


@pytest.mark.long
@pytest.mark.parametrize("step", [lambda u: sp.Piecewise((1, u >= 1), (0, True)), sp.floor])
def test_a_point_on_a_jump_is_not_given_the_value_beside_it(step):
    x = sp.Symbol("x", real=True)
    kernel = symfat.lambdify(x, step(sp.cos(2 * sp.pi * x)), over={x: (0.01, 0.2)})
    with pytest.raises(ValueError, match="highest precision"):
        kernel(1.0)


@pytest.mark.long
def test_a_logarithmic_pole_is_not_taken_for_a_limit():
    s, y = sp.symbols("s y", positive=True)
    kernel = symfat.lambdify([s, y], sp.log(1 / (1 - s / y)), over={s: (1, 300), y: (350, 1000)})
    assert kernel(200.0, 400.0) == pytest.approx(float(mpmath.log(2)), rel=1e-15)


@pytest.mark.long
def test_a_slope_that_underflows_excuses_no_error():
    a, b, h = sp.symbols("a b h", positive=True)
    formula = h * (sp.exp((a + b) * h) - 1) / ((sp.exp(a * h) - 1) * (sp.exp(b * h) - 1))
    kernel = symfat.lambdify([a, b, h], formula, over={a: (1, 2), b: (1, 2), h: (0.1, 1)})
    point = (18.31477276956475, 640.6206012969094, 0.790735946300002)
    with mpmath.workdps(60):
        exact = sp.lambdify([a, b, h], formula, "mpmath")(*map(mpmath.mpf, point))
    assert kernel(*point) == pytest.approx(float(exact), rel=4e-15, abs=0)


def test_an_exponent_that_only_rounds_to_a_whole_number_gives_no_real_power():
    x, n = sp.symbols("x n", real=True)
    root = symfat.lambdify([x, n], x ** (1 / n), target="numpy")
    assert root(-2, 0.5) == 4
    with pytest.raises(ValueError, match="no value"):
        root(-2, 0.1)


@pytest.mark.long
@pytest.mark.filterwarnings("error")
def test_the_order_of_a_function_may_be_an_argument():
    x, n = sp.Symbol("x", real=True), sp.Symbol("n", integer=True, nonnegative=True)
    assert symfat.lambdify([n, x], sp.expint(n, x))(0, -2) == pytest.approx(-np.exp(2) / 2, rel=1e-15)
    assert symfat.lambdify([n, x], sp.polygamma(n, x))(1, 1) == pytest.approx(np.pi**2 / 6, rel=1e-15)
    order = sp.Rational(3, 2)
    assert symfat.lambdify(x, sp.polygamma(x, 2))(1.5) == pytest.approx(float(sp.polygamma(order, 2)), rel=1e-14)
