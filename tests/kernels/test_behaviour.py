"""What every kernel promises, on every target."""

import inspect
import itertools
import random
from functools import cache

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import symfat
from symfat.formulas import formulas_of
from symfat.reference.sampling import Domain

# One worker makes the formulas once for all of these.
pytestmark = pytest.mark.xdist_group("behaviour")
INF = np.inf
TARGETS = pytest.mark.parametrize("target", ["numpy", "c"])
KERNELS = pytest.mark.parametrize(
    ("module", "name"), [(m, k) for m in symfat.names() for k in symfat.load(m, "numpy")._names]
)
FAMILIES = [
    ("first_passage", ""),
    ("two_stage_fracture", "life_"),
    *(("sn_life", f"{law}_") for law in ("normal", "lognormal", "weibull", "loglogistic")),
]


@pytest.fixture(autouse=True)
def compiler(tool):
    tool("cc")


def formula_of(module, name):
    return formulas_of(symfat.derivation(module))[name]


def sample(module, name, seed, count):
    domain, generator = Domain(formula_of(module, name)), random.Random(seed)
    draws = (domain.values(domain.draw(generator)) for _ in range(10_000))
    return np.array(list(itertools.islice(filter(None, draws), count))).T


@cache
def usual(module, name):
    return sample(module, name, 0, 6)


@TARGETS
@KERNELS
def test_arrays_scalars_and_nan(module, name, target):
    kernel, columns = getattr(symfat.load(module, target), name), usual(module, name)
    before = columns.copy()
    whole = kernel(*columns)
    assert np.array_equal(columns, before)
    assert whole.dtype == np.float64
    assert not np.isnan(whole).any()
    first = columns[:, 0].tolist()
    scalar = kernel(**dict(zip(inspect.signature(kernel).parameters, first, strict=True)))
    assert isinstance(scalar, float)
    assert scalar == pytest.approx(whole[0], rel=1e-9)
    assert np.array_equal(kernel(*(column.tolist() for column in columns)), whole)
    assert np.array_equal(kernel(*(np.repeat(column, 3)[::-3] for column in columns)), whole[::-1])
    assert kernel(np.empty((0, 3)), *first[1:]).shape == (0, 3)
    for place, value in enumerate(first):
        # Each argument in turn is the only array, longer than a block, with a NaN in it.
        array = np.full((2, 150), value)
        array[1, 140] = np.nan
        result = kernel(*first[:place], array, *first[place + 1 :])
        assert np.array_equal(np.isnan(result), np.isnan(array))
        assert result[~np.isnan(array)] == pytest.approx(whole[0], rel=1e-9)


@TARGETS
@pytest.mark.parametrize("rows", [30, 3000])
def test_the_layout_of_an_array_changes_no_bit(rows, target):
    """The exponent m goes to the power function as it is given."""
    median = symfat.load("sn_life", target).normal_median
    m = np.linspace(3, 20, rows * 8).reshape(rows, 8)
    whole = median(300, 200, 1e7, m)
    for view in (np.flip, np.transpose, np.fliplr, lambda a: a.ravel()[::-1], lambda a: a[::2, ::3]):
        assert np.array_equal(median(300, 200, 1e7, view(m)), view(whole))


@TARGETS
@KERNELS
def test_each_bound_is_enforced_by_name(module, name, target):
    kernel, formula = getattr(symfat.load(module, target), name), formula_of(module, name)
    first = usual(module, name)[:, 0].tolist()
    bounds = [rule for rule in formula.rules if rule.left.is_Symbol and rule.right.is_number]
    for rule in bounds:
        place = formula.symbols.index(rule.left)
        bad = float(rule.right) + {">=": -1, "<=": 1}.get(rule.op, 0)
        if np.isinf(bad) and "=" in rule.op:
            continue
        for value in (bad, [first[place], bad]):
            with pytest.raises(ValueError, match=rf"{formula.arguments[place].keyword} = {bad!r}.* the rule is"):
                kernel(*first[:place], value, *first[place + 1 :])
    assert bounds


@TARGETS
@KERNELS
def test_no_first_argument_gives_nan(module, name, target):
    kernel, first = getattr(symfat.load(module, target), name), usual(module, name)[:, 1].tolist()
    wild = (
        [1e-30, 1e30]
        if formula_of(module, name).base or formula_of(module, name).arguments[0].keyword == "m"
        else [-INF, -1, 0, 1e-310, 1e-300, 1e-30, 1, 1e30, 1e300, 1.7e308, INF]
    )
    for value in wild:
        try:
            result = kernel([value, np.nan], *first[1:])
        except ValueError:
            continue
        assert np.isnan(result).tolist() == [False, True], value


@TARGETS
@pytest.mark.parametrize("dtype", [np.int8, np.int64, np.uint16, np.float32, ">f8", object])
@pytest.mark.parametrize("rows", [3, 30_000])
def test_other_types_and_true_broadcasting(target, dtype, rows):
    kernel = symfat.load("sn_life", target).normal_median
    stress, m = np.resize(np.arange(1, 100), (rows, 1)), np.array([2, 20, 100])
    result = kernel(stress.astype(dtype), 100, 10**20, m.astype(dtype))
    np.testing.assert_allclose(result, 1e20 * (100.0 / stress) ** m, rtol=1e-13)


@TARGETS
@pytest.mark.parametrize("value", ["1.5", None, 1j, [1, "a"]])
def test_what_is_not_a_real_number_is_refused(target, value):
    with pytest.raises(TypeError):
        symfat.load("first_passage", target).sf(value, 1, 1, 1)


@TARGETS
def test_limits_outside_the_support_are_scipys(target):
    edges = np.array([-INF, -1, 0, INF])
    passage, life, sn = (symfat.load(name, target) for name in ("first_passage", "two_stage_fracture", "sn_life"))
    for kind in ("pdf", "logpdf", "cdf", "logcdf", "sf", "logsf"):
        points = edges[:3] if "pdf" in kind else edges
        with np.errstate(all="ignore"):
            np.testing.assert_allclose(
                getattr(passage, kind)(points, 1, 1, 1), getattr(stats.invgauss(1), kind)(points)
            )
            np.testing.assert_allclose(
                getattr(sn, f"lognormal_{kind}")(points, 1, 5, 0.1), getattr(stats.lognorm(1), kind)(points)
            )
            for power in (0.5, 1, 2):
                weibull = getattr(stats.weibull_min(power, scale=np.log(2) ** (-1 / power)), kind)
                np.testing.assert_allclose(getattr(sn, f"weibull_{kind}")(points, 1, 4, 4 * power), weibull(points))
                shifted = getattr(stats.weibull_min(power, loc=5), kind)
                np.testing.assert_allclose(
                    getattr(life, f"life_{kind}")(points + 5, 2, 1, 2, 2, 3, 9, power, 3), shifted(points + 5)
                )
    assert life.life_cdf([1e9, INF], [[50], [10]], 50, 100, 0, 1, 16, 2, 0).tolist() == [[0, 0], [0, 0]]
    assert life.life_ppf([0, 1], 60, 50, 100, 2, 3, 16, 2, 5).tolist() == [7, INF]
    assert life.life_ppf(0.5, 50, 50, 100, 2, 3, 16, 2, 5) == INF
    assert sn.normal_cdf([-1, 0], 1, 5, 0.25).tolist() == [0, pytest.approx(stats.norm.cdf(-4), rel=1e-14)]
    assert sn.normal_ppf([0, 1e-6, 1], 1, 5, 0.25).tolist() == [0, 0, INF]


@TARGETS
@pytest.mark.parametrize(("module", "prefix"), FAMILIES)
@given(seed=st.integers(0, 2**32))
def test_distribution_functions_are_consistent(module, prefix, target, seed):
    kernels = symfat.load(module, target)
    cdf, sf = (getattr(kernels, prefix + kind) for kind in ("cdf", "sf"))
    x, *parameters = sample(module, prefix + "cdf", seed, 1)[:, 0]
    grid = x * np.geomspace(0.1, 10, 301)
    np.testing.assert_allclose(cdf(grid, *parameters) + sf(grid, *parameters), 1, rtol=0, atol=2e-15)
    assert np.all(np.diff(cdf(grid, *parameters)) >= -2e-16)
    assert np.all(np.diff(sf(grid, *parameters)) <= 2e-16)
    if prefix:
        p = np.array([1e-3, 0.1, 0.5, 0.9, 1 - 1e-9])
        life = getattr(kernels, prefix + "ppf")(p, *parameters)
        assert np.all(cdf(life * (1 - 1e-12), *parameters) <= p + 1e-16)
        assert np.all(cdf(life * (1 + 1e-12), *parameters) >= p - 1e-16)


@TARGETS
@given(p=st.floats(1e-30, 0.99))
def test_allowable_crack_inverts_the_failure_probability(target, p):
    rice = symfat.load("rice_crossing", target)
    crack = rice.allowable_crack(p, 1e6, 40, 1.12, 100, 30, 60)
    assert rice.failure_probability(1e6, 40, crack, 1.12, 100, 30, 60) == pytest.approx(p, rel=1e-12, abs=0)


def test_the_fixed_signatures():
    def signature(module, name):
        parameters = inspect.signature(getattr(symfat.load(module, "numpy"), name)).parameters.values()
        return " ".join(p.name + ("" if p.default is p.empty else f"={p.default:g}") for p in parameters)

    load, life = "geometry stress_mean stress_std omega", "stress s0 sc t0 tc alpha beta growth volume_ratio=1"
    paris = "initial_length stress c n gamma period"
    promised = [
        ("rice_crossing", "expected_crossings reliability failure_probability", f"time toughness crack {load}"),
        ("rice_crossing", "allowable_crack", f"probability time toughness {load}"),
        (
            "stress_strength",
            "reliability_index reliability failure_probability log_failure_probability",
            "strength_mean strength_std stress_mean stress_std correlation=0",
        ),
        ("two_stage_fracture", "growth_time", f"length {paris}"),
        ("two_stage_fracture", "initiation_time", f"length time {paris}"),
        ("two_stage_fracture", "life_cdf life_sf life_pdf", f"time {life}"),
        ("two_stage_fracture", "life_ppf", f"probability {life}"),
        ("first_passage", "pdf logpdf cdf sf logcdf logsf", "time distance drift diffusion"),
    ]
    for _, law in FAMILIES[2:]:
        promised.append(("sn_life", f"{law}pdf {law}logpdf {law}cdf {law}sf {law}logsf", "cycles median m shape"))
        promised.append(("sn_life", f"{law}ppf", "probability median m shape"))
    for module, names, arguments in promised:
        assert {signature(module, name) for name in names.split()} == {arguments}
