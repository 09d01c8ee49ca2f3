"""`lambdify` called as SymPy's is: its options, arguments and results. Expected values come from mpmath or by hand."""

import math
import pickle
from fractions import Fraction

import mpmath as mp
import numpy as np
import pytest
import sympy as sp
from sympy.utilities.lambdify import implemented_function

import symfat
from symfat import lambdify
from symfat.pipeline.lambdifying import building

x, y, t = sp.symbols("x y t")
p = sp.Symbol("p", positive=True)
INF = math.inf


def close(value):
    return pytest.approx(value, rel=2e-15, abs=0)


@pytest.fixture(scope="module")
def rise():
    return lambdify(x, 1 - sp.exp(-x), "numpy")


@pytest.mark.parametrize("modules", [None, "scipy", "math", ["scipy", "numpy"], [], np, ("math", "mpmath")])
def test_the_usual_modules_give_the_kernel(rise, modules):
    same = lambdify(args=x, expr=1 - sp.exp(-x), modules=modules, cse=True, dummify=True, docstring_limit=0)
    assert same(1e-20) == 1e-20 and same.code is rise.code


def test_calls_and_pickles_of_the_releases_work():
    class Released:
        def __reduce__(self):
            return lambdify, (p, sp.Eq(x**3 + x, p), {p: (1, 20)}, "numpy", x)

    by_keyword = lambdify(arguments=p, expression=sp.Eq(x**3 + x, p), over={p: (1, 20)}, target="numpy", solve_for=x)
    for root in (pickle.loads(pickle.dumps(Released())), by_keyword):
        assert (root(10), root.target) == (close(2), "numpy")
    with pytest.raises(TypeError, match="over twice"):
        lambdify(x, x, {x: (0, 1)}, over={x: (0, 2)})


@pytest.mark.parametrize(
    ("arguments", "formula", "options", "cause"),
    [
        (x, x, {"modules": "jax"}, "'jax', for which symfat has no checked code"),
        (x, x, {"modules": "sympy"}, "symbolic results"),
        (x, sp.sin(x), {"modules": [{"sin": math.cos}, "numpy"]}, "custom definitions of sin"),
        (x, x, {"printer": sp.printing.StrPrinter}, "custom printer"),
        (x, implemented_function("g", abs)(x), {}, "custom function"),
        (x, x, {"modules": "mpmath", "target": "c"}, "Leave out target="),
        (x, sp.airyai(x), {"target": "c"}, "no accurate code"),
        (x, sp.bernoulli(x), {}, "bernoulli"),
        ({x, y}, x, {}, "no order"),
        (2 * x, x, {}, "cannot be an argument"),
        (x, [x, None], {}, "None is none"),
        (x, x, {"derivatives": [y]}, "derivatives= lists arguments"),
        (sp.Function("f")(t), sp.Function("f")(t).diff(t), {}, "depends on Derivative"),
        (sp.Function("f")(t), sp.Integral(sp.Function("f")(t), (t, 0, 1)), {}, "varies inside"),
    ],
)
def test_what_cannot_be_honoured_is_refused(arguments, formula, options, cause):
    with pytest.raises(symfat.InputError, match=cause):
        lambdify(arguments, formula, **options)


@pytest.mark.parametrize("digits", [15, 60])
def test_mpmath_gives_every_digit_however_much_cancels(digits):
    function = lambdify(
        x, [(sp.exp(x) - 1 - x) / x**2, sp.sqrt(-x), sp.Matrix([sp.sin(x) ** 2 + sp.cos(x) ** 2 - 1])], mp
    )
    with mp.workdps(2000):
        small = mp.mpf(3) / 10**300
        exact = (mp.exp(small) - 1 - small) / small**2, mp.sqrt(-small)
    with mp.workdps(digits):
        assert function(Fraction(3, 10**300)) == function(small) == [+exact[0], +exact[1], mp.matrix([0])]
        assert mp.mp.dps == digits


def test_mpmath_at_special_points():
    assert lambdify(x, sp.sin(x) / x, "mpmath")(0) == 1
    assert lambdify(x, sp.atan(x), "mpmath")(mp.inf) == mp.pi / 2
    with mp.workdps(30):
        assert lambdify(p, p - x**3 - x, "mpmath", solve_for=x)(3) == +mp.findroot(lambda r: r**3 + r - 3, 1)
    with pytest.raises(ValueError, match="no finite value"):
        lambdify(x, 1 / (x - 1), "mpmath")(1)
    # It is about 1e-434295, which is neither 0 nor within reach.
    with pytest.raises(ValueError, match="bits settle"):
        lambdify(x, sp.log(1 + sp.sin(sp.exp(-x))), "mpmath")(10**6)
    with pytest.raises(ValueError, match="between whole numbers"):
        lambdify(x, sp.Sum(y, (y, 0, x)), "mpmath")(2.5)
    with pytest.raises(ValueError, match="declared positive"):
        lambdify(p, sp.sqrt(p**2), "mpmath")(-1)


@pytest.mark.parametrize("target", ["c", "numpy"])
def test_several_results_in_sympys_shapes(target):
    gap = sp.sqrt(x + y) - sp.sqrt(x)
    function = lambdify((t, (x, y)), [sp.Matrix([[gap, 2], [y, x * y - 1]]), {"gap": gap}, (sp.pi,)], target=target)
    matrix, named, constant = function(0, np.array([1e20, 1]))
    assert matrix == close(np.array([[5e-11, 2], [1, 1e20]])) and (named, constant) == (
        {"gap": matrix[0, 0]},
        (math.pi,),
    )
    firsts = np.linspace(1, 3, 300)
    matrix, _, constant = function(0, (firsts, [[2.0**-70], [1 / 3]]))
    assert matrix.shape == (2, 2, 2, 300) and constant[0].shape == (2, 300)
    assert matrix[0, 0, 0] == close(2.0**-71 / np.sqrt(firsts))
    assert function(0, (INF, 1))[0].tolist() == [[0, 2], [1, INF]]
    assert math.isnan(function(0, (math.nan, 1))[1]["gap"])
    assert pickle.loads(pickle.dumps(function))(0, (9, 16))[1] == {"gap": 2}
    assert 0 < function.score <= 8
    with pytest.raises(ValueError, match="takes 2 values"):
        function(0, (1, 2, 3))


@pytest.mark.long
def test_common_work_is_done_once_and_that_code_is_scored(empty_store, monkeypatch):
    results = [x * sp.exp(x * y), y * sp.exp(x * y)]
    ranges = {x: (1, 2), y: (1, 2)}
    function = lambdify((x, y), results, ranges, "c")
    assert function.code.partition("All results at once")[2].count("exp_block(") == 1
    assert len(function.scores) == 2 and function(1, 2) == close([math.exp(2), 2 * math.exp(2)])
    honest = building.together_source
    monkeypatch.setattr(
        building, "together_source", lambda *a: honest(*a).replace("padded[i] = ", "padded[i] = 1e-9 + ")
    )
    with pytest.raises(symfat.VerificationError, match=r"The result y\*exp\(x\*y\) fails"):
        lambdify((x, y), results[::-1], ranges, "c")


@pytest.mark.parametrize("modules", [pytest.param("numpy", marks=pytest.mark.long), "mpmath"])
def test_derivatives_follow_the_value(modules):
    function = lambdify((x, y), [x**3 * y, y], modules, derivatives=[x, y], order=2)
    assert function(2, 5) == ([40, 5], [60, 0], [8, 1], [60, 0], [12, 0], [0, 0])


def test_arguments_as_people_give_them():
    f, table, matrix = sp.Function("f")(t), sp.IndexedBase("a"), sp.MatrixSymbol("M", 2, 2)
    given = lambdify([(f, f.diff(t)), table, matrix], [f.diff(t), f, table[1, 0], matrix.T])
    slope, value, element, transposed = given((1, 2), [[3, 4], [5, 6]], [[7, 8], [9, 10]])
    assert (slope, value, element, transposed.tolist()) == (2, 1, 5, [[7, 9], [8, 10]])
    assert lambdify([], sp.sqrt(2) - 1.4142135623730951)() == close(-5.119831127579030e-17)


def test_indexed_data_is_counted_from_0_along_the_first_axis():
    data, i, n = sp.IndexedBase("a"), sp.Symbol("i", integer=True), sp.Symbol("n", integer=True, positive=True)
    total = lambdify((data, n), [sp.Sum(data[i] ** 2, (i, 1, n)), n], target="numpy")
    assert total([100, 1, 2], 2) == [5, 2]
    assert total(np.array([[100, 100], [1, 3], [2, 4]]), 2)[0].tolist() == [5, 25]
    with pytest.raises(ValueError, match="Indices start at 0"):
        total([1, 2], 2)


def test_complex_results_and_arguments(rise):
    wave = lambdify(x, sp.exp(sp.I * x) - 1, target="numpy")
    assert (wave(1e-10).real, wave([1e-10]).imag[0]) == (close(-5e-21), close(1e-10)) and wave.score <= 8
    assert (rise(1e-10j).real, rise(1e-10j).imag) == (close(5e-21), close(1e-10))
    assert lambdify(x, sp.asin(x), "cmath")(2) == close(np.arcsin(2 + 0j))
    assert lambdify(x, sp.asin(x), "mpmath")(2) == mp.asin(2)


def test_an_infinite_argument_gives_the_limit_or_is_refused(rise):
    assert rise([INF, 0, -INF]).tolist() == [1, 0, -INF]
    function = lambdify((x, p), x / (x + p), target="numpy")
    assert (function(INF, 2), function(2, INF)) == (1, 0)
    for point, cause in (
        ((INF, INF), "no limit"),
        ((1, -INF), "outside the domain"),
        ((INF, -1), "outside the domain"),
    ):
        with pytest.raises(ValueError, match=cause):
            function(*point)
    with pytest.raises(ValueError, match="no limit"):
        lambdify(x, sp.sin(x), target="numpy")(INF)


def test_a_pickle_is_not_changed_by_later_edits():
    matrix = sp.Matrix([x, 1])
    function = lambdify(x, [matrix])
    matrix[1] = 2
    assert pickle.loads(pickle.dumps(function))(0)[0].tolist() == [[0], [1]]


def test_one_result_has_a_ufunc(rise):
    out = np.empty(1)
    assert pickle.loads(pickle.dumps(rise.ufunc))([1e-20], out=out) is out and out[0] == 1e-20
    assert not hasattr(lambdify(x, [x, x]), "ufunc")


def test_labels_pair_the_arguments_and_are_kept():
    pd, xr = pytest.importorskip("pandas"), pytest.importorskip("xarray")
    ours, theirs = (make((x, y), x - y, "numpy") for make in (lambdify, sp.lambdify))
    series = pd.Series([1.0, 2], ["a", "b"], name="s"), pd.Series([10.0, 30], ["b", "c"], name="s")
    pd.testing.assert_series_equal(ours(*series), theirs(*series))
    frame = pd.DataFrame({"u": [1.0, 2]})
    pd.testing.assert_frame_equal(ours(frame, 1), theirs(frame, 1))
    grids = xr.DataArray([1.0, 2], {"a": [5, 6]}), xr.DataArray([[1.0, 2], [3, 5]], {"b": [0, 1], "a": [6, 5]})
    xr.testing.assert_identical(ours(*grids), theirs(*grids))


A, B = sp.Rational(3, 2), sp.Rational(1, 3)
FUNCTIONS = {
    "besselj": (sp.besselj(1, x), lambda v: mp.besselj(1, v)),
    "bessely": (sp.bessely(0, x), lambda v: mp.bessely(0, v)),
    "bessely of a fraction": (sp.bessely(B, x), lambda v: mp.bessely(mp.mpf(1) / 3, v)),
    "airyai": (sp.airyai(x), mp.airyai),
    "airybiprime": (sp.airybiprime(x), lambda v: mp.airybi(v, 1)),
    "elliptic_k": (sp.elliptic_k(x), mp.ellipk),
    "elliptic_e": (sp.elliptic_e(x), mp.ellipe),
    "elliptic_f": (sp.elliptic_f(A, x), lambda v: mp.ellipf(1.5, v)),
    "incomplete e": (sp.elliptic_e(A, x), lambda v: mp.ellipe(1.5, v)),
    "elliptic_pi": (sp.elliptic_pi(-A, x), lambda v: mp.ellippi(-1.5, v)),
    "incomplete pi": (sp.elliptic_pi(-A, 1, x), lambda v: mp.ellippi(-1.5, 1, v)),
    "2F1": (sp.hyper([A, 2], [5], x), lambda v: mp.hyp2f1(1.5, 2, 5, v)),
    "1F1": (sp.hyper([A], [4], -50 * x), lambda v: mp.hyp1f1(1.5, 4, -50 * v)),
    "0F1": (sp.hyper([], [A], x), lambda v: mp.hyp0f1(1.5, v)),
    "fresnel": (sp.fresnels(x) + sp.fresnelc(x), lambda v: mp.fresnels(v) + mp.fresnelc(v)),
    "erfi": (sp.erfi(x), mp.erfi),
    "sinc": (1 - sp.sinc(x), lambda v: 1 - mp.sinc(v)),
    "Mod": (sp.Mod(-x, 2), lambda v: 2 - v),
    "acot": (sp.acot(-x), lambda v: -mp.acot(v)),
    "asech": (sp.asech(x), mp.asech),
    "acsch": (sp.acsch(x), mp.acsch),
    "acoth": (sp.acoth(1 + x), lambda v: mp.acoth(1 + v)),
    "asec": (sp.asec(1 + x), lambda v: mp.asec(1 + v)),
    "jacobi": (sp.jacobi(y, A, 2, x), lambda v: mp.jacobi(7, 1.5, 2, v)),
    "hermite": (sp.hermite(y, x), lambda v: mp.hermite(7, v)),
    "assoc_legendre": (sp.assoc_legendre(y, 3, x), lambda v: mp.legenp(7, 3, v)),
}


@pytest.mark.long
@pytest.mark.parametrize("name", FUNCTIONS)
def test_the_functions_that_engineers_type(name):
    formula, reference = FUNCTIONS[name]
    points = [1e-9, 0.3, 0.75]
    with mp.workdps(80):
        exact = [reference(mp.mpf(point)) for point in points]
    assert lambdify((x, y), formula)(points, 7) == pytest.approx(list(map(float, exact)), rel=1e-14, abs=0)
    with mp.workdps(40):
        assert lambdify((x, y), formula, "mpmath")(0.3, 7) == +exact[1]
