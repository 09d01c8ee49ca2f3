"""A result of lambdify is right wherever it is called, by the cheapest tier that can vouch for it."""

import math
import sys
from concurrent.futures import ThreadPoolExecutor

import flint
import mpmath as mp
import numpy as np
import pytest
import sympy as sp

import symfat
from symfat.codegen.stable import guarding
from symfat.pipeline.expressions import derivation_of, formula_in

x, y = sp.symbols("x y", real=True)
a, b = sp.symbols("a b", positive=True)
# Each formula with its ranges, and points, some beyond those, at which doubles lose it.
HARD = {
    "a double zero": (sp.log(1 + sp.cos(x)), {x: (0, 5)}, [(3.14159265,), (3.1416,)]),
    "a rounded quotient": ((a - b) / sp.log(a / b), {a: (40, 100), b: (1, 20)}, [(0.1 + 0.2, 0.3), (30.01, 30)]),
    "a zero along a line": (sp.log(b / a) + a**2 / b**2 / 2 - 0.5, {a: (0.1, 10), b: (0.5, 5)}, [(3, 3.00000001)]),
    "a sign": (x * sp.sign(1 / x + y), {x: (-9, 9), y: (-9, 9)}, [(2, -3), (3, -1 / 3)]),
    "a floor": (sp.floor(x / 49), {x: (0, 99)}, [(49,), (math.nextafter(49, 0),)]),
    "no one limit": (sp.cos(sp.atan(x / y)), {x: (-9, 9), y: (-9, 9)}, [(2, -3), (1e200, 1e-90)]),
    "a reciprocal": (sp.acot(a), {a: (0.001, 1e9)}, [(1e8,)]),
    "another sign": (sp.sqrt(x**2 + 1) - x, {x: (1, 1e9)}, [(1e8,), (-1e8,), (0,)]),
    "an overflow": (a * b / (a**2 + b**2), {a: (1, 2), b: (1, 2)}, [(1e200, 3e200), (1e-200, 3e-200)]),
}


def exact(formula, symbols, point):
    return float(sp.N(sp.nsimplify(formula).subs(dict(zip(symbols, map(sp.Rational, point), strict=True))), 30))


@pytest.mark.long
@pytest.mark.parametrize("target", ["numpy", "c"])
@pytest.mark.parametrize("name", HARD)
def test_hard_points_inside_and_beyond_the_ranges(name, target):
    formula, over, points = HARD[name]
    kernel = symfat.lambdify(list(over), formula, over, target)
    expected = [exact(formula, over, point) for point in points]
    assert kernel.assurance == "guarded"
    # The problem's own conditioning would excuse this much at the double zeros.
    tolerance = 1e-6 if "zero" in name else 2e-15
    assert [kernel(*point) for point in points] == pytest.approx(expected, rel=tolerance, abs=0)
    assert kernel(*np.transpose(points * 150)) == pytest.approx(expected * 150, rel=tolerance, abs=0)


@pytest.mark.parametrize(
    ("formula", "assurance"), [(a * b, "bounded"), (sp.S(0), "bounded"), (a * b / (a + b), "guarded")]
)
def test_a_net_is_left_out_only_where_it_could_never_fire(formula, assurance):
    kernel = symfat.lambdify((a, b), formula, target="numpy")
    assert (kernel.assurance, "_mended" in kernel.code) == (assurance, assurance == "guarded")
    assert kernel(3e-200, 6e-200) == pytest.approx(exact(formula, (a, b), (3e-200, 6e-200)), rel=1e-15, abs=0)


def test_the_check_and_the_loaded_kernels_give_the_assurance():
    (result,) = symfat.check("damage_summation", points=4, target="numpy")
    kernels = symfat.load("damage_summation", "numpy")
    reported = {row["kernel"]: row["assurance"] for row in result.as_dict()["kernels"]}
    assert reported["durability"] == kernels.durability.assurance == "sampled"


@pytest.mark.long
def test_c_settles_cancellation_overflow_and_what_is_not_real_without_python(monkeypatch):
    kernel = symfat.lambdify(x, (1 + sp.cos(x)) * sp.exp(x) / sp.sqrt(x * sp.exp(2 * x)), {x: (1, 2)}, "c")
    points = np.array([1.5, 3.14159, 9.42477, 800, -1])
    with mp.workdps(40):
        expected = [float((1 + mp.cos(v)) / mp.sqrt(v)) if v > 0 else math.nan for v in points]
    monkeypatch.setitem(sys.modules, "flint", None)
    monkeypatch.setitem(sys.modules, "mpmath", None)
    assert kernel(points) == pytest.approx(expected, rel=1e-12, abs=0, nan_ok=True)


def test_a_pole_is_infinite_a_gap_is_filled_and_a_jump_is_refused():
    assert symfat.lambdify(x, sp.exp(x) + 1 / (x - 2) ** 2, target="numpy")(2) == math.inf
    assert symfat.lambdify(x, sp.sin(x**2 - 4) / (x**2 - 4), target="numpy")(2) == 1
    with pytest.raises(ValueError, match="no value at"):
        symfat.lambdify(x, sp.atan(3 / (x**2 - 4)), target="numpy")(2)


def test_a_search_that_reaches_its_budget_keeps_the_net():
    formula = formula_in(derivation_of(a, sp.exp(a / 7) - 1 - a / 7, None, anywhere=True, guarded=True))
    hurried, patient = guarding.fastest_under_the_net(formula, 10), guarding.fastest_under_the_net(formula)
    assert (hurried.expression, hurried.guarded) == (formula.derived, True)
    assert patient.has_series


@pytest.mark.long
def test_the_slow_paths_of_two_modules_leave_the_precision_alone():
    kernels = [symfat.lambdify(a, sp.Ci(a * k) - sp.log(a * k) - sp.EulerGamma, target="numpy") for k in (1, 2)]
    points, before, interval = np.geomspace(1e-60, 1e-20, 300), flint.ctx.prec, sys.getswitchinterval()
    sys.setswitchinterval(1e-6)
    try:
        with ThreadPoolExecutor(4) as pool:
            results = list(pool.map(lambda kernel: kernel(points), kernels * 4))
    finally:
        sys.setswitchinterval(interval)
    assert flint.ctx.prec == before
    np.testing.assert_allclose(results, [-(points**2) / 4, -(points**2)] * 4, rtol=1e-15)
