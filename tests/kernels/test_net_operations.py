"""Each operation's error bound, and each function of wide arithmetic, against Arb."""

import ctypes
import math
import subprocess
from dataclasses import replace

import mpmath
import numpy as np
import pytest
import sympy as sp
from flint import arb, ctx

import symfat
from symfat.codegen.lowering import Graph
from symfat.codegen.net import functions, wide
from symfat.codegen.net.bounds import Bounds
from symfat.codegen.net.terms import Term
from symfat.codegen.simulation import simulated
from symfat.codegen.stable import KNOWN_FORMS, StableForm
from symfat.codegen.targets import source_files
from symfat.files import write_generated
from symfat.formulas import formulas_of
from symfat.numeric.arithmetic import BALLS
from symfat.numeric.evaluation import evaluator
from symfat.reference.values import exact_value
from symfat.runtime.compiler import RECIPES
from symfat.symbolic import Derivation, Eq
from symfat.symbolic.special import BY_NAME

POINTS = 300
ANY, POSITIVE, UNIT, MODERATE = (-1e30, 1e30), (1e-30, 1e30), (-1, 1), (-30, 30)
EXPONENT, SHARE, SHAPE, ORDER = (-745, 709), (1e-30, 1), (0.01, 1e3), (0.01, 20)
# The range of each operand.
OPERATIONS = {
    **dict.fromkeys(("+", "-", "*", "/", "hypot", "atan2"), (ANY, ANY)),
    **dict.fromkeys(("sin", "cos", "tan", "atan", "asinh", "Abs", "floor", "ceiling"), (ANY,)),
    **dict.fromkeys(("exp", "expm1", "exprel", "sinh", "cosh", "tanh", "logistic", "softplus"), (EXPONENT,)),
    **dict.fromkeys(("sqrt", "log", "loggamma", "digamma", "LambertW"), (POSITIVE,)),
    **dict.fromkeys(("asin", "acos", "atanh", "erfinv"), (UNIT,)),
    **dict.fromkeys(("erf", "erfc", "Phi", "log_Phi", "erfcx", "hazard", "hazard_slope", "Ei", "Si"), (MODERATE,)),
    **dict.fromkeys(("probit", "erfcinv"), (SHARE,)),
    **dict.fromkeys(("gamma_p", "gamma_q", "log_gamma_p", "log_gamma_q"), (SHAPE, SHAPE)),
    **dict.fromkeys(("besseli_scaled", "besselk_scaled"), (ORDER, SHAPE)),
    "log1p": ((-1, 1e30),),
    "acosh": ((1, 1e30),),
    "pow": (POSITIVE, MODERATE),
    "times_exp": (ANY, EXPONENT),
    "log_ratio": (POSITIVE, POSITIVE),
    "logaddexp": (MODERATE, MODERATE),
    "erfcx_fall": ((-0.75, 1e3), (-0.75, 1e3)),
    "gamma": ((1e-30, 170),),
    "rising_rest": (SHAPE, ORDER),
    "zeta": ((1, 60),),
    "lambert_lower": ((-1 / math.e, -1e-30),),
    "Ci": (SHAPE,),
}
# Those with an operand that is a whole number or is tied to another, each as a function of the others.
PARTLY_FIXED = {
    "expint": (lambda x: BY_NAME["expint"].function(2, x), (SHAPE,)),
    "polygamma": (lambda x: BY_NAME["polygamma"].function(1, x), (SHAPE,)),
    "beta_i": (lambda a, b, x: BY_NAME["beta_i"].function(a, b, x, 1 - x), (ORDER, ORDER, SHARE)),
    "log_beta_i": (lambda a, b, x: BY_NAME["log_beta_i"].function(a, b, x, 1 - x), (ORDER, ORDER, SHARE)),
}
ARITHMETIC = {"+": lambda a, b: a + b, "-": lambda a, b: a - b, "*": lambda a, b: a * b, "/": lambda a, b: a / b}
CASES = {
    name: (ARITHMETIC.get(name) or BY_NAME[name].function, ranges) for name, ranges in OPERATIONS.items()
} | PARTLY_FIXED


def drawn(generator, low, high):
    """A third even over the ordinary sizes, a third over all sizes, and a third closing in on an end, 0 or 1."""
    count = POINTS // 3
    ordinary = generator.uniform(max(low, -8), min(high, 8), count)
    sizes = generator.choice([-1, 1], 9 * count) * np.exp(
        generator.uniform(-70, 70, 9 * count) * generator.random(9 * count)
    )
    marks = generator.choice([low, high, 0, 1, 2, math.pi], 9 * count)
    near = marks + np.fmax(abs(marks), 1) * generator.choice([-1, 1], 9 * count) * 10 ** generator.uniform(
        -15, 0, 9 * count
    )
    parts = [np.resize(part[(low < part) & (part < high)], count) for part in (ordinary, sizes, near)]
    return generator.permutation(np.concatenate(parts))


def as_written(folder, expressions, guarded):
    """Generate each function of some symbols, with no rewrite. Return the formulas by name."""
    paper = Derivation("operations", "One operation a kernel")
    symbols = [paper.symbol(f"x{place}", "", domain="real") for place in range(7)]
    for name, (function, count) in expressions.items():
        step = paper.assume(name, Eq(paper.symbol(f"y_{name}", "", domain="real"), function(*symbols[:count])))
        paper.kernel(name, step, symbols[:count], guarded=guarded)
    for formula in formulas_of(paper).values():
        KNOWN_FORMS[formula] = StableForm(formula.derived, guarded=guarded)
    write_generated({folder / path: text for path, text in source_files(paper, ("numpy", "c")).items()})
    return formulas_of(paper)


def kernel_name(name, kind):
    return f"{kind}_{list(CASES).index(name)}"


@pytest.fixture(scope="module")
def operations(tmp_path_factory):
    """Each operation on exact operands, and on operands x c - d that have lost digits."""
    folder, expressions = tmp_path_factory.mktemp("operations"), {}
    for name, (function, ranges) in CASES.items():
        count = len(ranges)
        expressions[kernel_name(name, "exact")] = function, count

        def of_inexact(c, *xs, function=function, count=count):
            return function(*(x * c - d for x, d in zip(xs[:count], xs[count:], strict=True)))

        expressions[kernel_name(name, "inexact")] = of_inexact, 1 + 2 * count
    formulas = as_written(folder, expressions, guarded=False)
    return formulas, [symfat.load(folder / "operations.py", target) for target in ("numpy", "c")]


def worst_share_of_the_bound(operations, name, kind):
    """The largest error over its bound, on either target and in either tier; and the least share of points bounded."""
    formulas, targets = operations
    formula, generator = formulas[kernel_name(name, kind)], np.random.default_rng(list(CASES).index(name))
    columns = [drawn(generator, *ends) for ends in CASES[name][1]]
    if kind == "inexact":
        c = generator.uniform(1, 2, POINTS)
        lost = [x * 10 ** generator.uniform(-2, 17, POINTS) ** generator.random(POINTS).round() for x in columns]
        columns = [c, *((x + d) / c for x, d in zip(columns, lost, strict=True)), *lost]
    exact = [exact_value(formula, formula.derived, p, 64, False, True).value for p in np.transpose(columns).tolist()]
    worst, covered, graph = 0.0, 1.0, Graph(formula.symbols)
    value = Term(graph, graph(formula.derived))
    for counts_underflow in (False, True):
        bounds = Bounds(graph, counts_underflow)
        allowed = simulated((bounds.error(value) or value.of(0.0)).node, columns) * functions.EPSILON + 1e-300
        applies = np.isfinite(allowed) & np.all(
            [True | (allowed > 0), *(simulated(n.node, columns) for n in bounds(value).needs)], 0
        )
        covered = min(covered, applies.mean())
        for kernels in targets:
            results = getattr(kernels, formula.name)(*columns)
            for place in np.flatnonzero(applies & np.isfinite(results)):
                with mpmath.workprec(128):
                    share = float(abs(results[place] - exact[place]) / allowed[place])
                worst = max(worst, math.inf if math.isnan(share) else share)
    return worst, covered


def test_every_function_of_the_c_target_is_listed():
    of_scaled_arithmetic = {"mantissa", "binade", "scaled", "clipped", "larger"}
    assert {name for name, entry in BY_NAME.items() if entry.c} - of_scaled_arithmetic == set(CASES) - set(ARITHMETIC)


@pytest.mark.long
@pytest.mark.xdist_group("operations")
@pytest.mark.parametrize("kind", ["exact", "inexact"])
@pytest.mark.parametrize("name", CASES)
def test_the_error_is_within_the_bound(operations, name, kind):
    worst, covered = worst_share_of_the_bound(operations, name, kind)
    assert worst <= 1.01
    assert covered > 0.1


@pytest.mark.long
@pytest.mark.xdist_group("operations")
@pytest.mark.parametrize(
    ("name", "kind", "change"),
    [("log_ratio", "exact", {"operand_roundings": 0}), ("exp", "inexact", {"slopes": lambda v, x: [v * 0.1]})],
)
def test_a_bound_that_is_too_small_is_found(operations, monkeypatch, name, kind, change):
    monkeypatch.setitem(functions._BEHAVIOURS, name, replace(functions.behaviour_of(name), **change))
    assert worst_share_of_the_bound(operations, name, kind)[0] > 1.5


WIDE = {name: CASES[name] for name in (*ARITHMETIC, *wide.FUNCTIONS)} | {
    "gamma": (sp.gamma, ((-30, 1e4),)),
    "exp": (sp.exp, ((-1e6, 1e6),)),
}


@pytest.mark.long
@pytest.mark.parametrize("flags", [RECIPES[3], RECIPES[-1]], ids=["native", "plain"])
def test_each_ball_of_wide_arithmetic_holds_the_exact_values(tmp_path, tool, flags):
    as_written(tmp_path, {kernel_name(name, "f"): (f, len(ranges)) for name, (f, ranges) in WIDE.items()}, guarded=True)
    names = {"+": "add", "-": "sub", "*": "mul", "/": "div"}
    operands = {1: "x[0]", 2: "x[0], x[1]"}
    calls = (
        f"void wide_{k}(sf_wide *x) {{ *x = sf_wide_{names.get(name, name)}({operands[len(ranges)]}); }}"
        for k, (name, (_, ranges)) in enumerate(WIDE.items())
    )
    (tmp_path / "calls.c").write_text('#include "c/operations.c"\n' + "\n".join(calls))
    subprocess.run([tool("gcc"), *flags, "calls.c", "-lm", "-o", "calls.so"], cwd=tmp_path, check=True)
    library, generator = ctypes.CDLL(tmp_path / "calls.so"), np.random.default_rng(0)

    class Ball(ctypes.Structure):
        _fields_ = (*((part, ctypes.c_double) for part in ("high", "low", "radius")), ("shift", ctypes.c_int))

    for k, (name, (function, ranges)) in enumerate(WIDE.items()):
        symbols = sp.symbols(f"x:{len(ranges)}", real=True)
        in_arb, narrow = evaluator(function(*symbols), symbols, BALLS), 0
        for point in np.transpose([drawn(generator, *ends) for ends in ranges]).tolist():
            spread = generator.choice([0, 0, 1e-25, 1e-8, 0.3])
            shift = int(generator.choice([0, 0, -2000, 2000])) if name in (*ARITHMETIC, "sqrt", "log", "atan") else 0
            lows = generator.uniform(-1, 1, 2) * 2.0**-54 * generator.integers(2)
            balls = (Ball * 2)(*(Ball(x, x * low, abs(x) * spread, shift) for x, low in zip(point, lows, strict=False)))
            with ctx.workprec(2400 if shift else 600):
                ends = [(arb(b.high) + b.low + b.radius * generator.choice([-1, 1])) * arb(2) ** shift for b in balls]
                getattr(library, f"wide_{k}")(balls)
                if not math.isnan((found := balls[0]).high):
                    miss = in_arb(ends[: len(ranges)]) / arb(2) ** found.shift - found.high - found.low
                    assert not abs(miss) > found.radius, (name, point, spread)
                    narrow += found.radius <= 1e-24 * abs(found.high)
        assert narrow > POINTS / 10, name
