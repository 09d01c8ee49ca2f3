"""`lambdify` at jumps, singularities, cuts and the ends of domains. Expected values come from mpmath or by hand."""

import math
from fractions import Fraction

import mpmath as mp
import numpy as np
import pytest
import sympy as sp

from symfat import InputError, lambdify
from symfat.codegen.lowering import Graph
from symfat.codegen.net.bounds import Bounds
from symfat.codegen.net.terms import Term
from symfat.codegen.simulation import simulated

pytestmark = pytest.mark.long

x, y = sp.symbols("x y")
p, n = sp.Symbol("p", positive=True), sp.Symbol("n", integer=True)
TENTH, THIRD = sp.Rational(1, 10), sp.Rational(1, 3)
LONG = 1700000000123456789


def close(value):
    return pytest.approx(value, rel=2e-15, abs=0)


@pytest.fixture(scope="module")
def gap():
    return lambdify((x, y), x - y)


def test_a_decimal_lies_exactly_on_its_jump():
    steps = [sp.ceiling(10 * x), sp.Eq(x, TENTH), x > TENTH, sp.Heaviside(x - TENTH), sp.floor(sp.sqrt(10 * x))]
    assert lambdify(x, steps, "mpmath")("0.1") == [1, True, False, 0.5, 1]
    cents = lambdify(x, sp.floor(100 * x), "mpmath")
    assert [cents(Fraction(k, 100)) for k in range(1, 12)] == list(range(1, 12))
    assert lambdify(x, (x**2 - TENTH**2) / (x - TENTH), "mpmath")("0.1") == mp.mpf("0.2")
    with pytest.raises(ValueError, match="no finite value"):
        lambdify(x, 1 / (x - TENTH), "mpmath")("0.1")


def test_slopes_at_single_points_and_between_steps():
    by_hand = sp.Piecewise((1, sp.Eq(x, 0)), ((sp.exp(x) - 1) / x, True))
    function = lambdify(x, [sp.sinc(x), sp.acot(x), by_hand], "mpmath", derivatives=[x])
    assert function(0)[1] == [0, -1, 0.5]
    assert lambdify(x, sp.sinc(x), "mpmath", derivatives=[x], order=2)(0)[2] == -mp.mpf(1) / 3
    assert lambdify((x, y), sp.Mod(x, y), "mpmath", derivatives=[x, y])(7, 3) == (1, 1, -2)
    on_a_line = sp.Piecewise((x, sp.Eq(x * y, 0)), (0, True))
    assert lambdify((x, y), on_a_line, "mpmath", derivatives=[x])(2, 0) == (2, 1)


def test_a_limit_keeps_its_side_of_a_cut():
    function = lambdify(x, [sp.sqrt(-1 - sp.I / x), sp.log(-1 - sp.I / x), sp.sqrt(1 / x - 1)], "mpmath")
    assert function(mp.inf) == [-1j, -1j * mp.pi, 1j]


def test_numbers_that_no_double_holds_are_not_rounded(gap):
    assert gap(LONG, LONG - 1) == 1
    assert gap(np.array([LONG, 5]), np.array([LONG - 1, 3])).tolist() == [1, 2]
    assert gap([LONG, 0.5], [LONG - 1, 0.25]).tolist() == [1, 0.25]
    assert gap(Fraction(1, 10), 0.1) == float(Fraction(1, 10) - Fraction(0.1))


def test_labels_may_repeat_and_keep_long_integers(gap):
    pd = pytest.importorskip("pandas")
    left, right = pd.Series([1, 2, 3], list("baa")), pd.Series([10, 20], list("ab"))
    pd.testing.assert_series_equal(gap(left * 1.0, right), left * 1.0 - right)
    pd.testing.assert_series_equal(gap(left + LONG, right + LONG), left * 1.0 - right)


@pytest.mark.parametrize("modules", ["numpy", "mpmath"])
def test_truths_at_nan(modules):
    function = lambdify((x, y), [sp.Ne(x, 1), sp.Eq(x, 1), (x > 0) | (y > 0)], modules)
    assert function(math.nan, 1) == [True, False, True] and function(math.nan, -1) == [True, False, False]


@pytest.mark.parametrize(
    ("parameters", "at"),
    [((THIRD, 4 * THIRD, 2.5), -5), ((THIRD, THIRD, 2 * THIRD), 0.9), ((500, 600, 3), 1e-6), ((-1000, 1, 3), 0.001)],
)
def test_gausss_function_of_whole_differences_and_large_parameters(parameters, at):
    a, b, c = symbols = sp.symbols("a b c")
    with mp.workdps(40):
        exact = close(float(mp.hyp2f1(*(mp.mpf(sp.N(value, 50)) for value in parameters), at)))
    assert lambdify(x, sp.hyper(parameters[:2], parameters[2:], x))(at) == exact
    function = lambdify((*symbols, x), sp.hyper([a, b], [c], x))
    assert function(*parameters, at) == exact
    with pytest.raises(ValueError, match="add up to 10000"):
        function(1e6, 1, 2, at)


def test_balls_give_the_limit_at_a_removable_singularity():
    first, quotient = lambdify(x, [sp.jn(1, x), sp.besselj(2, x) / x**2])(np.array([0.0, 1.0]))
    assert first == close([0, math.sin(1) - math.cos(1)]) and quotient[0] == 0.125
    assert lambdify(x, sp.sin(x) / x, "cmath")(0j) == 1


@pytest.mark.parametrize("modules", ["numpy", "mpmath"])
def test_every_argument_keeps_its_domain(modules):
    function = lambdify((p, n, x), [sp.Abs(p), n * x], modules)
    assert function(2, 3.0, 4) == [2, 12]
    assert function(2, 0.5, 4) == [2, 2]
    point = (-2.0, 1.0, 1.0)
    for given in (point, np.transpose([point])) if modules == "numpy" else (point,):
        with pytest.raises(ValueError, match="declared positive"):
            function(*given)


def test_the_lack_of_a_ufunc_names_its_cause():
    with pytest.raises(AttributeError, match="ball arithmetic"):
        _ = lambdify(x, sp.airyai(x)).ufunc


def test_the_net_vouches_for_besselj_only_where_scipy_is_accurate():
    graph = Graph((y, x))
    needs = Bounds(graph, False)(Term(graph, graph(sp.besselj(y, x)))).needs
    columns = np.array([(1, 2.5), (-1, 2.5), (1, 1e-100), (2, 2.5), (0.5, 2.5), (10, 2.5)]).T
    vouched = np.all([simulated(need.node, list(columns)) & np.ones(6, bool) for need in needs], axis=0)
    assert vouched.tolist() == [True, True, False, False, False, False]


def test_a_label_that_one_argument_lacks_leaves_the_others_alone():
    pd = pytest.importorskip("pandas")
    both = lambdify((x, y), [x, y])
    left, right = pd.Series([1, 2, 3], list("abb")), pd.Series([10, 20], list("bc"))
    for offset in (0.0, LONG):
        first, second = both(left, right + offset)
        assert list(first.index) == list("abbc")
        np.testing.assert_array_equal([first, second], [[1, 2, 3, np.nan], np.array([np.nan, 10, 10, 20]) + offset])
    table = pd.DataFrame({"a": [1.0], "b": [2.0]})
    expected = [[[1, 2, np.nan]], [[np.nan, 10, 20]]]
    np.testing.assert_array_equal(both(table, right), expected)
    np.testing.assert_array_equal(both(right, table), expected[::-1])


@pytest.mark.parametrize("modules", ["mpmath", "cmath"])
def test_slopes_at_a_complex_argument(modules):
    formulas = [sp.sqrt(x**2), (x**2) ** (3 * sp.S.Half), sp.Abs(x), x * sp.im(x), x * sp.im(x) + sp.floor(y), x]
    function = lambdify((x, y), formulas, modules, derivatives=[x])
    assert [complex(slope) for slope in function(3 + 4j, 0.5)[1]] == close([1, -21 + 72j, 0.6, 4, 4, 1])
    assert function(-2, 0.5)[1] == [-1, -12, -1, 0, 0, 1]


def test_indexed_data_is_read_by_its_labels():
    pd = pytest.importorskip("pandas")
    data = sp.IndexedBase("d")
    function = lambdify([data], sp.Sum(n * data[n], (n, 0, 2)), target="numpy")
    assert function(pd.Series([1.0, 2, 3], [2, 1, 0])) == 4
    for labelled in (pd.Series([1.0, 2, 3], [1, 2, 3]), pd.DataFrame(np.eye(3))):
        with pytest.raises(ValueError, match="to_numpy"):
            function(labelled)
    with pytest.raises(InputError, match="complex data"):
        function([1j, 2, 3])


def test_short_sums_over_data_in_balls():
    data = sp.IndexedBase("d")
    function = lambdify([data], sp.Sum(data[n] ** 2, (n, 0, 2)), "mpmath")
    assert (function([1, 2, 3]), function([1j, 2, 3])) == (14, 12)


def test_a_stack_of_matrices_is_refused():
    matrix = sp.MatrixSymbol("M", 2, 2)
    with pytest.raises(ValueError, match="one value of that shape"):
        lambdify([matrix], matrix.T, "cmath")(np.ones((2, 2, 2)))


def test_constant_keys_are_not_computed():
    found = lambdify(x, {10**17: x, sp.Integer(10**17 + 1): 2, (1, sp.S.Half): x}, "cmath")(np.array([1.0, 3]))
    assert {key: list(value) for key, value in found.items()} == {10**17: [1, 3], 10**17 + 1: [2, 2], (1, 0.5): [1, 3]}


def test_a_second_derivative_through_a_kink_needs_its_cases():
    with pytest.raises(InputError, match=r"order 2 .* kink .* Piecewise"):
        lambdify(x, sp.Abs(x) ** 3, derivatives=[x], order=2)
    in_cases = sp.Piecewise((x**3, x >= 0), (-(x**3), True))
    assert lambdify(x, in_cases, "mpmath", derivatives=[x], order=2)(-1) == (1, -3, 6)


def test_definitions_hold_at_their_special_points():
    assert lambdify((n, x), sp.jn(n, x))([0, 1, 0], [0, 0, 1]) == close([1, 0, math.sin(1)])
    assert lambdify(x, sp.acoth(x), "mpmath")(0) == 1j * mp.pi / 2
    assert lambdify((x, y), sp.harmonic(x, y), "mpmath")(0, 2) == 0
    assert lambdify((n, x), sp.hermite_prob(n, x))([3, 2, 4], [1, 1, 2]) == close([-2, 0, -5])
