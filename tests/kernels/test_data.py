"""Kernels that take data. Expected values come from fractions, mpmath or SciPy, never from symfat."""

import ctypes
import json
import math
import pickle
import shutil
import subprocess
from fractions import Fraction
from pathlib import Path

import mpmath
import numpy as np
import pytest
import sympy as sp
from scipy import stats

import symfat
from symfat.catalogue import derivation
from symfat.codegen.targets import source_files
from symfat.files import write_generated
from symfat.formulas import doubts_about, formulas_of, refusals_of
from symfat.reference.data_checking import check_over_data
from symfat.runtime.compiler import library_for
from symfat.symbolic import TIME, Derivation, Eq, differentiating, substituting

SOURCE = str(Path(__file__).with_name("data_kernels.py"))
LIVES = np.array([310.0, 452.5, 610.0, 720.25, 1011.0])
needs_c = pytest.mark.skipif(not shutil.which("cc"), reason="needs a C compiler")


@pytest.fixture(scope="module")
def code(tmp_path_factory):
    folder = tmp_path_factory.mktemp("data")
    write_generated(
        {folder / path: text for path, text in source_files(derivation(SOURCE), ["numpy", "fortran"]).items()}
    )
    return folder


@pytest.fixture(scope="module", params=["numpy", pytest.param("c", marks=needs_c)])
def kernels(request, code):
    return symfat.load(code / "data_kernels.py", request.param)


def close(expected, roundings=32):
    return pytest.approx(float(expected), rel=roundings * 2.0**-52, abs=0)


def test_likelihoods_agree_with_scipy(kernels):
    law = stats.weibull_min(2.5, scale=700.0)
    assert kernels.likelihood(LIVES, 2.5, 700.0) == close(law.logpdf(LIVES).sum())
    both = law.logpdf(LIVES).sum() + law.logsf([900.0, 1200.0]).sum()
    assert kernels.censored(LIVES, survivors=[900, 1200], c=2.5, s=700) == close(both)
    # The likelihood itself is far below the least double.
    many = np.tile(LIVES, 4000)
    assert kernels.likelihood(many, 2.5, 700.0) == close(4000 * law.logpdf(LIVES).sum())


def test_derivatives_agree_with_differences_in_mpmath(kernels):
    def likelihood(c, s):
        return sum(mpmath.log(c / s * (t / s) ** (c - 1)) - (t / s) ** c for t in map(mpmath.mpf, LIVES))

    with mpmath.workdps(40):
        assert kernels.likelihood_d_c(LIVES, 1.5, 500) == close(mpmath.diff(likelihood, (1.5, 500), (1, 0)))
        assert kernels.likelihood_d_s(LIVES, 1.5, 500) == close(mpmath.diff(likelihood, (1.5, 500), (0, 1)))
    assert kernels.variance_d_z(LIVES, np.arange(1, 6)) == pytest.approx((LIVES - LIVES.mean()) / 2, rel=1e-13)
    assert kernels.signed_d_mu([-1, 2, 3], 1) == 12
    assert kernels.excess_d_s([1, 5], 2, 2) == close(-6)
    # A block with no amplitude does no damage, though its term is 0 log 0.
    assert kernels.miner_d_c([5, 7], [0, 4], 2, 3) == close(56 * math.log(2))


def test_indices_and_counts(kernels):
    assert kernels.type_two([1, 2, 4], 3, 10) == close(35 / 3)
    assert kernels.split([1, math.e, 3, 4], [2, 4]) == pytest.approx([-6, 1 + math.log(12)])
    assert kernels.mean_life([1, 2, 4], [True, False, True]) == 3.5
    assert kernels.trimmed([1, 2, 4, 8, 16, 100], [1, 2]).tolist() == [7.5, 6]
    assert kernels.pairs([1, 2, 4]) == 6
    assert kernels.gaps([1, 2, 4]) == 5
    assert kernels.indexed(X=[1, 2, 4], Y=[-1, 0, 3]) == 11
    assert kernels.about_the_part([-4, 4]) == 40
    assert kernels.sorm(3, [0.25, -0.125], 3) == close(stats.norm.sf(3) / math.sqrt(1.75 * 0.625))
    assert kernels.sorm(3, [], 1) == close(stats.norm.sf(3))
    assert kernels.survival([-1, 0.5], [1, 1]) == pytest.approx([1, math.exp(-1)])


def test_a_real_part_of_complex_terms(kernels):
    curvatures = np.array([0.2, 0.5, 3.0])
    assert kernels.tvedt(3, curvatures) == close(np.prod((1 + (3 + 1j) * curvatures) ** -0.5).real)
    assert kernels.periodogram([1, -2, 4], 0.5) == close(abs(np.exp(-0.5j * np.arange(1, 4)) @ [1, -2, 4]) ** 2)


def test_sums_and_products_lose_no_digits(kernels):
    assert kernels.mean([1e16, 1, -1e16, 1], 4) == 0.5
    assert kernels.mean(np.full(10**6, 0.1), 10**6) == close(0.1, 1)
    readings = 1e9 + np.array([0.1, 0.2, 0.3, 0.7])
    exact = list(map(Fraction, readings))
    assert kernels.by_squares(readings) == close(sum(v * v for v in exact) / 4 - (sum(exact) / 4) ** 2, 2**14)
    assert kernels.variance([0.1, 0.1, 0.1]) == 0
    assert kernels.series([1e-20, 3e-20]) == close(4e-20, 2)
    assert kernels.signed([1e200, 1e200, 1e-300], 0) == close(1e100, 2)


def test_a_rule_that_cancels_refuses_only_what_breaks_it(kernels):
    assert kernels.reciprocal_spread([[1, 3], [1e9, 1e9 + 2**-10]]).tolist() == [0.25, 2**20]
    with pytest.raises(ValueError, match="outside the domain"):
        kernels.reciprocal_spread([[1e9, 1e9 + 2**-10], [3, 3]])


def test_data_lies_along_the_last_axis(kernels):
    table = np.random.default_rng(1).weibull(2, (3, 4, 14))[:, ::-1, ::2]
    shapes = np.array([1.0, 2.0])[:, None, None]
    expected = stats.weibull_min(shapes[..., None], scale=1.5).logpdf(table).sum(axis=-1)
    assert kernels.likelihood(table, shapes, 1.5) == pytest.approx(expected, rel=1e-13)
    assert kernels.variance(np.asfortranarray(table[0])) == pytest.approx(table[0].var(axis=-1, ddof=1), rel=1e-13)
    assert kernels.indexed([1, 2], [[1, 0], [0, 1], [1, 1]]).tolist() == [1, 2, 3]
    assert type(kernels.variance((1, 2, 3))) is np.float64
    assert kernels.variance(np.empty((0, 3))).shape == (0,)
    many = np.random.default_rng(2).normal(size=(5000, 3))
    assert kernels.variance(many) == pytest.approx(many.var(axis=-1, ddof=1), rel=1e-11)
    assert pickle.loads(pickle.dumps(kernels.variance))([1, 3]) == 2


def test_nan_and_masks_stay_with_their_case(kernels):
    assert np.array_equal(kernels.variance([[1, 3], [1, np.nan]]), [2, np.nan], equal_nan=True)
    assert np.isnan(kernels.mean([1, 2], np.nan))
    masked = kernels.variance(np.ma.masked_less([[1, 3], [-1, 3]], 0))
    assert masked.mask.tolist() == [False, True] and masked[0] == 2


@pytest.mark.parametrize(
    ("name", "arguments", "message"),
    [
        ("mean", ([1, 2, 3], 4), r"n = 4.0, len\(z\) = 3.0 is outside the domain"),
        ("variance", ([],), r"len\(z\) >= 1"),
        ("variance", ([1.0],), r"len\(z\) - 1 != 0"),
        ("variance", (3.0,), "z is data"),
        ("variance", ([1, np.inf],), "z = inf is outside"),
        ("likelihood", ([[1, 2], [1, -2]], 1, 1), "x = -2.0 is outside"),
        ("likelihood", ([[1, 2], [1, 2]], [1, 2, 3], 1), "must broadcast"),
        ("indexed", ([1, 2], [1]), r"len\(X\) = len\(Y\)"),
        ("split", ([1, 2], 3), r"r = 3.0, len\(x\) = 2.0"),
        ("mean_life", ([1, 2], [0, 0]), r"Sum\(d\(i\), \(i, 1, n\)\) > 0"),
        ("mean_life", ([1, 2], [0.5, 1]), "d = 0.5"),
        ("gaps", ([2, 1],), r"x\(i \+ 1\) >= x\(i\)"),
        ("sorm", (3, [0.1, -0.5], 3), r"beta\*z \+ 1 > 0"),
        ("sorm", (3, [0.1], 3), r"n - 1 <= len\(z\)"),
        ("sorm", (3, [0.1, 0.1], 1), r"len\(z\) <= n"),
        ("variance_d_z", ([1, 2], 3), r"index <= len\(z\)"),
    ],
)
def test_bad_data_is_refused(kernels, name, arguments, message):
    with pytest.raises(ValueError, match=message):
        getattr(kernels, name)(*arguments)


@needs_c
def test_c_alone_mends_what_cancels_and_counts_what_it_refuses(code):
    library = library_for(code / "c" / "data_kernels.c")
    one, rows = library["data_kernels_by_squares"], library["data_kernels_variance_rows"]
    one.restype, size = ctypes.c_double, ctypes.c_size_t
    assert one((ctypes.c_double * 2)(1e9, 1e9 + 1), size(2)) == 0.25
    assert math.isnan(one(None, size(0)))
    out, table = (ctypes.c_double * 3)(), (ctypes.c_double * 6)(1, 3, math.inf, 1, math.nan, 1)
    assert rows(size(3), out, table, ctypes.c_ssize_t(2), size(2)) == 1
    assert np.array_equal(out, [2, np.nan, np.nan], equal_nan=True)


def test_the_check_rejects_a_wrong_kernel_and_a_careless_one():
    formula = formulas_of(derivation(SOURCE))["variance"]
    implementations = {
        "right": lambda z: float(sum((Fraction(v) - sum(map(Fraction, z)) / len(z)) ** 2 for v in z) / (len(z) - 1)),
        "biased": np.var,
        "careless": lambda z: ((z * z).sum() - z.sum() ** 2 / len(z)) / (len(z) - 1),
    }
    scores = check_over_data(formula, "", implementations, 16, 0)
    assert [score.ok for score in scores] == [True, False, False]


def test_an_indexed_base_takes_part_in_steps():
    paper = Derivation("indexed", "An exponential likelihood")
    n, i = (paper.symbol(name, "a whole number", domain="count") for name in "ni")
    rate, slope = paper.symbol("lambda", "rate", 1 / TIME), paper.symbol("U", "score", TIME, "real")
    t, likelihood = sp.IndexedBase(paper.symbol("t", "life", TIME)), paper.function("L", rate, "log-likelihood")
    first = paper.assume("1", Eq(likelihood(rate), -sp.Sum(rate * t[i], (i, 1, n))))
    second = paper.assume("2", Eq(slope, sp.Derivative(likelihood(rate), rate)))
    paper.derive("3", Eq(slope, -sp.Sum(t[i], (i, 1, n))), by=differentiating(second, first))
    paper.derive("4", Eq(slope, sp.Sum(t[i], (i, 1, n))), by=differentiating(second, first))
    assert [verdict.status for verdict in symfat.verify(paper)[0].steps[2:]] == ["proved", "refuted"]


@pytest.mark.parametrize(
    ("ask", "message"),
    [
        (lambda x, f, i, n, a: (sp.Sum(x(i), (i, 1, n)), [n], {}), "if it is data, add x to its arguments"),
        (lambda x, f, i, n, a: (f(a), [f, a], {}), "a function of one index"),
        (lambda x, f, i, n, a: (a * sp.Sum(x(i), (i, 1, n)), [x], {}), "It depends on a"),
        (lambda x, f, i, n, a: (sp.Sum(x(i), (i, 1, n)), [x, n], {"derivatives": [n]}), "no derivative in it"),
        (lambda x, f, i, n, a: (sp.Sum(x(i**2), (i, 1, n)), [x], {}), "even, whole steps"),
        (lambda x, f, i, n, a: (sp.Sum(x(i), (i, 1, sp.oo)), [x], {}), "must be finite"),
    ],
)
def test_a_kernel_that_cannot_be_made_says_why(ask, message):
    paper = Derivation("asked", "A request")
    i, n = (paper.symbol(name, "a whole number", domain="count") for name in "in")
    a = paper.symbol("a", "a number")
    value, arguments, options = ask(paper.function("x", i, "data"), paper.function("f", a, "a curve"), i, n, a)
    paper.kernel("k", paper.assume("1", Eq(paper.symbol("y", "result", domain="real"), value)), arguments, **options)
    assert message in refusals_of(paper)["k"]


@pytest.mark.long
def test_every_kind_passes_its_check_and_is_reported(tmp_path):
    run = symfat.run(SOURCE, out=tmp_path)
    assert run.ok, run.checks
    assert len(run.checks[0].scores) >= 22
    assert any("about_the_part" in page.read_text(encoding="utf-8") for page in (tmp_path / "report").glob("*.html"))


@pytest.mark.long
def test_one_value_and_an_audit(cli):
    found = json.loads(cli("eval", f"{SOURCE}.variance", "z=1,2,4", "--json").stdout)
    assert (found["reference"][:12], found["certified"], found["arguments"]) == ("2.3333333333", True, {"z": [1, 2, 4]})
    assert symfat.evaluate(f"{SOURCE}.part", {"z": [-4, 3]}).value == 1.5
    with pytest.raises(symfat.InputError, match="one list"):
        symfat.evaluate(f"{SOURCE}.variance", {"z": [[1, 2], [3, 4]]})
    assert not symfat.audit(lambda p: 1 - np.prod(1 - p), f"{SOURCE}.series").ok
    assert symfat.audit(lambda p: -np.expm1(math.fsum(np.log1p(-p))), f"{SOURCE}.series").ok


@pytest.mark.long
@pytest.mark.skipif(not shutil.which("gfortran"), reason="needs gfortran")
def test_fortran_takes_array_sections(code):
    (code / "main.f90").write_text(
        """program main
    use symfat_data_kernels
    real(8) :: table(2, 3) = reshape([1, 10, 2, 20, 4, 40], [2, 3])
    print *, variance(table(1, :)), mean(table(2, :), 3d0), indexed(table(1, :), table(2, :)), mean(table(1, :), 2d0)
end program
"""
    )
    strict = ["-Wall", "-Wextra", "-Werror", "-pedantic"]
    subprocess.run(["cc", "-std=c99", *strict, "-c", "c/data_kernels.c", "-o", "kernels.o"], cwd=code, check=True)
    sources = ["fortran/data_kernels.f90", "main.f90", "kernels.o"]
    subprocess.run(["gfortran", "-std=f2008", *strict, *sources, "-o", "main"], cwd=code, check=True)
    printed = subprocess.run([code / "main"], capture_output=True, text=True, check=True).stdout
    assert list(map(float, printed.split())) == pytest.approx([7 / 3, 70 / 3, 210, math.nan], nan_ok=True)


def test_a_divisor_that_sums_data_is_no_whole_number():
    paper = Derivation("form", "The reliability index of a linear margin")
    n, i = (paper.symbol(name, "a whole number", domain="count") for name in "ni")
    a, beta, spread = paper.function("a", i, "slope"), paper.symbol("beta", "index"), paper.symbol("s", "deviation")
    length = sp.sqrt(sp.Sum(a(i) ** 2, (i, 1, n)))
    first, second = paper.assume("1", Eq(spread, length)), paper.assume("2", Eq(beta, 1 / spread))
    paper.derive("3", Eq(beta, 1 / length), by=substituting(second, first))
    assert symfat.verify(paper)[0].steps[2].status == "proved"


@pytest.mark.parametrize(
    ("value", "spare", "is_doubted"),
    [
        (lambda x, i, n, r: sp.Sum(x(i), (i, 2, n - 1)), 0, False),
        (lambda x, i, n, r: sp.Sum(x(i), (i, 1, n - 1)), 0, True),
        (lambda x, i, n, r: sp.Sum(x(i), (i, 1, n - r)), 0, True),
        (lambda x, i, n, r: sp.Sum(x(i), (i, 0, n - 2)), 0, True),
        (lambda x, i, n, r: sp.Sum(x(n - i), (i, 1, r)), 0, False),
        (lambda x, i, n, r: sp.Sum(x(i), (i, 1, n - r)) + x(n), 0, False),
        (lambda x, i, n, r: x(n - r) - x(r + 1), 0, False),
        (lambda x, i, n, r: sp.Sum(x(i), (i, 1, n - r + 1)), 0, True),
        (lambda x, i, n, r: sp.Sum(x(i + 1) - x(i), (i, 1, n)), 1, False),
    ],
)
def test_a_count_is_the_length_unless_the_formula_reads_beyond_it(value, spare, is_doubted):
    paper = Derivation("counted", "A count that is not listed")
    n, r = (paper.symbol(name, "a whole number", domain="count") for name in "nr")
    i = paper.symbol("i", "an index", domain="index")
    x = paper.function("x", i, "data")
    paper.kernel("k", paper.assume("1", Eq(paper.symbol("y", "result", domain="real"), value(x, i, n, r))), [x, r])
    data = formulas_of(paper)["k"].data
    assert data.counts == ((n, data.arrays[0].length - spare),)
    assert any("add n to the arguments" in doubt for doubt in doubts_about(paper)) == is_doubted


def test_lambdify_takes_an_indexed_base():
    y, i = sp.IndexedBase("y"), sp.Symbol("i", integer=True)
    squares = symfat.lambdify(y, sp.Sum(y[i] ** 2, (i, 0, 2)), target="numpy")
    assert squares([1, -2, 3]) == 14
    with pytest.raises(ValueError, match=r"len\(y\) = 4"):
        squares([1, 2, 3, 4])
