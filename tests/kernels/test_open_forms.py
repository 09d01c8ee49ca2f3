"""Integrals, sums and roots as kernels. Expected values are closed forms, or mpmath's and SciPy's own."""

import ctypes
import json
import math
import subprocess
from pathlib import Path

import mpmath as mp
import numpy as np
import pytest
import sympy as sp
from scipy import stats
from sympy import Abs, Integral, Sum, exp, factorial, oo, sqrt

import symfat
from symfat.formulas import formulas_of
from symfat.pipeline.checking import check_generated
from symfat.symbolic import Derivation, Eq, Phi

# One worker builds the code once for all of these.
pytestmark = pytest.mark.xdist_group("open forms")
TARGETS = ("numpy", "c")


def start(name):
    paper = Derivation(name, "Open forms")
    domains = {"u": "real", "z": "real", "y": "real", "p": "probability", "k": "index", "n": "count"}
    typical = {"a": (0.5, 20), "w": (1e-4, 1), "z": (-30, 30), "n": (1, 200)}
    symbols = [paper.symbol(s, s, domain=domains.get(s, "positive"), typical=typical.get(s)) for s in "awxuzypkn"]
    return paper, symbols


@pytest.fixture(scope="module")
def paper():
    paper, (a, w, x, u, z, y, p, k, n) = start("open_forms")
    narrow = Integral(exp(-(((u - z) / w) ** 2) / 2) * Phi(u) ** 2, (u, -oo, oo))
    for name, value, arguments, options in [
        ("singular", Integral(exp(x**3) / sqrt(x * (w - x)), (x, 0, w)), [w], {}),
        ("narrow", narrow, [z, w], {"over": {z: (-20, 20)}}),
        ("log_narrow", narrow, [z, w], {"log": True, "over": {z: (-1000, -1)}}),
        ("kinked", Integral(Abs(u - z) / (1 + exp(u**2)), (u, -40, 40)), [z], {}),
        ("moving", Integral(exp(-a * x**3) / (1 + x), (x, w, oo)), [a, w], {"derivatives": [a, w]}),
        ("heavy", Integral(1 / (1 + x**a + exp(-x)), (x, 0, oo)), [a], {"over": {a: (1.5, 9)}}),
        ("finite", Sum(1 / (k + a) ** 2, (k, 0, n)), [a, n], {}),
        ("endless", Sum((-a) ** k / factorial(k) ** 3, (k, 0, oo)), [a], {"over": {a: (0.01, 1)}, "derivatives": [a]}),
        ("log_endless", Sum((50 * a) ** k / factorial(k) * Phi(k + 40), (k, 0, oo)), [a], {"log": True}),
    ]:
        result = paper.symbol(f"v_{name}", "", domain="real")
        paper.kernel(name, paper.assume(name, Eq(result, value)), arguments, **options)
    t = paper.symbol("t", "")
    paper.kernel("quantile", paper.assume("q", Eq(1 - (1 + t) * exp(-t), p)), [p], solve_for=t)
    paper.kernel("cubic", paper.assume("c", Eq(y + a * y**3, z)), [z, a], solve_for=y, derivatives=[z])
    paper.kernel("bounded", paper.assume("b", Eq(sp.atan(y), z)), [z], solve_for=y, over={z: (-1, 1)})
    return paper


@pytest.fixture(scope="module")
def code(paper, tmp_path_factory):
    folder = tmp_path_factory.mktemp("open")
    symfat.generate(paper, out=folder)
    return folder


@pytest.fixture(params=TARGETS)
def kernels(code, request):
    return symfat.load(code / "open_forms.py", request.param)


def close(expected, within=1e-13):
    return pytest.approx(float(expected), rel=within, abs=0)


@mp.workdps(40)
def test_integrals(kernels):
    assert kernels.singular(0.75) == close(mp.quad(lambda t: 2 * mp.exp((0.75 * mp.sin(t) ** 2) ** 3), [0, mp.pi / 2]))
    assert kernels.kinked(0.5) == close(mp.quad(lambda u: abs(u - 0.5) / (1 + mp.exp(u * u)), [-40, -5, 0.5, 5, 40]))
    assert kernels.moving_d_w(2, 0.5) == close(-math.exp(-0.25) / 1.5)
    assert kernels.moving_d_a(2, 0.5) == close(mp.quad(lambda x: -(x**3) * mp.exp(-2 * x**3) / (1 + x), [0.5, 2, 9]))


@mp.workdps(40)
def test_a_narrow_peak_far_in_a_tail(kernels):
    def exact(z, w):
        return w * mp.quad(lambda t: mp.exp(-t * t / 2) * (mp.ncdf(z + w * t) / mp.ncdf(z)) ** 2, range(-20, 21, 4))

    assert kernels.narrow(-20, 2**-20) == close(exact(-20, mp.mpf(2) ** -20) * mp.ncdf(-20) ** 2, 1e-12)
    assert kernels.log_narrow(-900, 2**-20) == close(mp.log(exact(-900, mp.mpf(2) ** -20) * mp.ncdf(-900) ** 2))


@mp.workdps(40)
def test_sums(kernels):
    assert kernels.finite(1.5, 100_000) == close(mp.zeta(2, 1.5) - mp.zeta(2, 100_002.5), 1e-15)
    assert kernels.endless(0.5) == close(mp.hyper([], [1, 1], -0.5), 1e-15)
    assert kernels.endless_d_a(0.5) == close(-mp.hyper([], [2, 2], -0.5), 1e-15)
    assert kernels.log_endless([1, 40]) == pytest.approx([50, 2000], rel=1e-14)


def test_roots(kernels):
    shares = np.array([1e-200, 1e-9, 0.5, 1 - 2**-40])
    assert kernels.quantile(shares) == pytest.approx(stats.gamma(2).ppf(shares), rel=1e-13, abs=0)
    assert kernels.cubic([-10, 0, 2, math.nan], 1) == pytest.approx([-2, 0, 1, math.nan], nan_ok=True, rel=1e-15)
    assert kernels.cubic_d_z(2, 1) == close(0.25, 1e-15)


def test_many_points_give_what_each_does_alone(kernels):
    values = np.linspace(0.6, 9, 700)
    assert kernels.moving(values, 0.3)[[0, 300, 699]].tolist() == [
        kernels.moving(values[i], 0.3) for i in (0, 300, 699)
    ]


@pytest.mark.parametrize(("name", "value"), [("heavy", 1.0), ("heavy", 0.5), ("endless", 1e5), ("bounded", 2.0)])
def test_what_does_not_settle_is_refused(kernels, name, value):
    with pytest.raises(ValueError, match="no trustworthy value"):
        getattr(kernels, name)([0.9 + (name == "heavy"), value])


def test_standalone_c_counts_a_refusal(code, tool, tmp_path):
    flags = ["-std=c99", "-pedantic", "-Wall", "-Wextra", "-Werror", "-shared", "-fPIC"]
    subprocess.run([tool("gcc"), *flags, code / "c/open_forms.c", "-lm", "-o", tmp_path / "open.so"], check=True)
    given, out = (ctypes.c_double * 2)(1, 2), (ctypes.c_double * 2)()
    entry = ctypes.CDLL(tmp_path / "open.so").open_forms_bounded_array
    assert entry(ctypes.c_size_t(2), out, given, ctypes.c_ssize_t(1)) == 1
    assert out[0] == close(math.tan(1), 1e-15) and math.isnan(out[1])


@pytest.mark.long
def test_all_hold_the_bar(paper, code):
    (result,) = symfat.check(paper, points=60, code=code)
    assert [(s.kernel, s.target, s.problem, s.inputs) for s in result.scores if not s.ok] == []
    assert {s.kernel for s in result.scores if s.certified} >= {"finite", "endless", "quantile", "cubic"}
    assert not any(s.certified for s in result.scores if s.kernel in ("singular", "narrow"))


@pytest.mark.parametrize("name", ["singular", "finite", "quantile"])
def test_the_check_rejects_a_slightly_wrong_one(paper, code, name):
    right = getattr(symfat.load(code / "open_forms.py", "numpy"), name)
    wrong = {"numpy": lambda *values: right(*values) * (1 + 1e-13)}
    assert not check_generated(formulas_of(paper)[name], "", wrong, 8, 0, False)[0].ok


@pytest.mark.parametrize(
    ("equation", "cause"),
    [
        (lambda a, x, u, k: (Eq(u**2, a), u), "only one root"),
        (lambda a, x, u, k: (Eq(x * exp(-x), a), x), "only one root"),
        (lambda a, x, u, k: (Eq(1 / (1 - x), a), x), "continuous"),
        (lambda a, x, u, k: (Eq(u, Sum(a / (k + 1) ** 2, (k, 0, oo))), None), "tail has no bound"),
        (lambda a, x, u, k: (Eq(u, Sum(factorial(k) * a**k, (k, 0, oo))), None), "tail has no bound"),
    ],
)
def test_a_kernel_that_cannot_be_made_does_not_block_its_sibling(equation, cause, tmp_path):
    paper, (a, w, x, u, _, y, _, k, _) = start("mixed")
    claim, unknown = equation(a, x, u, k)
    paper.kernel("bad", paper.assume("1", claim), [a], solve_for=unknown)
    paper.kernel("good", paper.assume("2", Eq(y, 2 * w)), [w])
    with pytest.raises(symfat.InputError, match=cause):
        symfat.generate(paper, out=tmp_path, target="numpy")
    assert symfat.load(tmp_path / "mixed.py", "numpy").good(2) == 4
    (result,) = symfat.check(paper, points=5, target="numpy")
    assert {score.kernel: score.ok for score in result.scores} == {"bad": False, "good": True}


@pytest.mark.long
@mp.workdps(40)
def test_higher_functions_far_out_and_in_their_shapes(built):
    paper, (a, w, x, u, z, y, p, k, n) = start("shapes")
    paper.kernel("beta", paper.assume("1", Eq(y, sp.betainc(a, w, 0, p))), [p, a, w])
    paper.kernel("upper", paper.assume("2", Eq(u, sp.uppergamma(a, x))), [a, x], derivatives=[a])
    most = Sum(sp.binomial(n, k) * p**k * (1 - p) ** (n - k), (k, 1, n))
    paper.kernel("any", paper.assume("3", Eq(z, most)), [p, n])
    for kernels in built(paper):
        assert kernels.beta(0.4, 2, 200) == close(mp.betainc(2, 200, 0, 0.4), 1e-12)
        assert kernels.upper_d_a(3, 2) == close(mp.diff(lambda shape: mp.gammainc(shape, 2), 3))
        assert kernels.any(1e-3, 5000) == close(-math.expm1(5000 * math.log1p(-1e-3)))


def test_a_run_reports_an_unmade_kernel_and_writes_the_rest(cli):
    Path("mine.py").write_text(
        "from sympy import *\nfrom symfat.symbolic import *\npaper = Derivation('mine', 'Mine')\n"
        "x, y = paper.symbol('x', ''), paper.symbol('y', '', domain='real')\n"
        "paper.kernel('bad', paper.assume('1', Eq(y, airyai(x))), [x])\n"
        "paper.kernel('good', paper.assume('2', Eq(y, 2 * x)), [x])\n"
    )
    done = cli("run", "mine.py")
    assert done.returncode == 1 and "needs airyai" in done.stdout and Path("symfat-out/mine.py").is_file()
    assert json.loads(cli("eval", "mine.py.good", "x=2", "--json").stdout)["value"] == 4
    assert json.loads(cli("eval", "mine.py.1", "x=2", "--json").stdout)["value"] == close(mp.airyai(2))


def test_eval_of_a_step_puts_in_what_is_not_given():
    found = symfat.evaluate("first_passage.1.6g", {"distance": 10, "drift": 2, "diffusion": 1}, digits=15)
    assert (found.value, found.target) == (close(10 / 2**3), "reference")
    with pytest.raises(symfat.InputError, match="drift > 0"):
        symfat.evaluate("first_passage.1.6h", {"distance": 10, "drift": -2, "diffusion": 1})


def test_lambdify_solves_and_integrates_also_beyond_its_ranges():
    x, a = sp.symbols("x a", positive=True)
    root = symfat.lambdify(a, sp.Eq(x + x**5, a), solve_for=x, target="numpy")
    assert root([2, 1e50]) == pytest.approx([1, 1e10], rel=1e-15)
    area = symfat.lambdify(a, Integral(x**x, (x, 0, a)), {a: (0.5, 2)}, target="numpy")
    assert area([1, 3]) == pytest.approx([float(mp.quad(lambda t: t**t, [0, 1, end])) for end in (1, 3)], rel=1e-14)


@pytest.mark.parametrize("target", TARGETS)
@mp.workdps(30)
def test_the_papers_open_kernels(target):
    passage, life = (symfat.load(name, target) for name in ("first_passage", "sn_life"))
    law, shares = stats.invgauss(1 / 20, scale=100), np.array([0, 1e-12, 0.3, 0.9, 1])
    assert passage.ppf(shares, 10, 2, 1) == pytest.approx(law.ppf(shares), rel=1e-10)
    assert passage.isf(shares, 10, 2, 1) == pytest.approx(law.isf(shares), rel=1e-10)
    assert passage.moment([1, 2, -1], 10, 2, 1) == pytest.approx([5, 26.25, 0.21], rel=1e-14)
    assert life.normal_moment(1, 7, 4, 0.05) == close(7 * (1 + 6 * 0.05**2 + 3 * 0.05**4))
    assert life.weibull_life_variation(3, 3) == close(1)
    assert life.loglogistic_life_variation(3, [5, 12]).tolist() == [math.inf, close(math.sqrt(4 / math.pi - 1))]
    for name in ("normal", "lognormal", "weibull", "loglogistic"):
        shape = getattr(life, f"{name}_shape")(0.4, 8)
        assert getattr(life, f"{name}_life_variation")(8, shape) == close(0.4)

    def averaged(moment):
        return mp.quad(lambda x: moment(10 * (1 - (x / 3) ** 2)) * x * mp.exp(-x * x / 2), [0, 3])

    assert passage.rayleigh_mean(10, 2, 1, 3, 4) == close(averaged(lambda d: d / 2))
    assert passage.rayleigh_mean_square(10, 2, 1, 1, 3, 4) == close(averaged(lambda d: d * d / 4 + d / 8))
