"""A generated grid with known answers: each operator, by each way of stating a tie, by each kind of border.

In every cell y is x**2 below x = 3, and the operator acts on x y. So the answers come from x**3, worked by hand in
`OPERATORS`. A border makes y something else at 3, or from 3 on.
"""

import itertools
from collections.abc import Callable
from dataclasses import dataclass

import pytest
import sympy as sp
from sympy import Derivative, Integral, Limit, Ne, Piecewise, Product, Rational, Subs, Sum, exp, oo, sqrt

from symfat.prover.steps import OUT_OF_TIME, prove
from symfat.symbolic import Derivation, Eq, bounding, changing_variable, integrating, solving, substituting
from symfat.verdicts import STANDING
from symfat.witness import examine


@dataclass(frozen=True)
class Operator:
    """`apply` acts on a body up to, or at, a place. `of_cube` is its value for x**3, and `of_line` for x times y."""

    apply: Callable
    of_cube: Callable
    of_line: Callable
    domain: str = "positive"
    # Whether the value of y at one point changes it.
    sees_a_point: bool = True
    beyond: int = 3


OPERATORS = {
    "derivative": Operator(lambda b, x, c: Subs(Derivative(b, x), x, c), lambda c: 3 * c**2, lambda y, c: y),
    "subs": Operator(lambda b, x, c: Subs(b, x, c), lambda c: c**3, lambda y, c: c * y),
    "limit": Operator(lambda b, x, c: Limit(b, x, c, "+"), lambda c: c**3, lambda y, c: c * y, sees_a_point=False),
    "integral": Operator(
        lambda b, x, c: Integral(b, (x, 0, c)),
        lambda c: Rational(c**4, 4),
        lambda y, c: y * c**2 / 2,
        sees_a_point=False,
        beyond=4,
    ),
    "sum": Operator(lambda b, x, c: Sum(b, (x, 1, c)), {2: 9, 3: 36}.get, lambda y, c: 3 * y, "count"),
    "product": Operator(lambda b, x, c: Product(b, (x, 1, c)), {2: 8, 3: 216}.get, lambda y, c: 2 * y**2, "count"),
}

# The cases of y, each a value and its conditions, and whether y differs from x**2 at one point only.
BORDERS = {
    "none": (lambda x: [(x**2, [])], None),
    "open_end": (lambda x: [(x**2, [x < 3]), (x**2 + 5, [x >= 3])], False),
    "piecewise": (lambda x: [(Piecewise((x**2, x < 3), (x**2 + 5, True)), [])], False),
    "one_point": (lambda x: [(x**2, [Ne(x, 3)]), (x + 11, [Eq(x, 3)])], True),
    "piecewise_point": (lambda x: [(Piecewise((x**2, Ne(x, 3)), (14, True)), [])], True),
    "zero_denominator": (lambda x: [((x**3 - 3 * x**2) / (x - 3), [Ne(x, 3)]), (x + 11, [Eq(x, 3)])], True),
}


def on_the_left(paper, label, y, value, given):
    return [paper.assume(label, Eq(y, value), given=given)]


def defined(paper, label, y, value, given):
    return [paper.define(label, Eq(y, value), given=given)]


def solved_from(paper, label, y, value, given, equation):
    tie = paper.assume(label, equation, given=given)
    return [paper.derive(f"{label}s", Eq(y, value), by=solving(tie), given=given)]


def on_the_right(paper, label, y, value, given):
    return solved_from(paper, label, y, value, given, Eq(value, y))


def as_a_ratio(paper, label, y, value, given):
    return solved_from(paper, label, y, value, given, Eq(2 * y / value, 2))


def as_a_difference(paper, label, y, value, given):
    return solved_from(paper, label, y, value, given, Eq(y - value, 0))


def through_a_symbol(paper, label, y, value, given):
    u = paper.symbol(f"u{label}", "")
    return [paper.assume(f"{label}u", Eq(u, 2 * value), given=given), *on_the_left(paper, label, y, u / 2, given)]


def through_a_function(paper, label, y, value, given):
    (x,) = value.free_symbols
    g = paper.function(f"g{label}", x, "")
    return [paper.assume(f"{label}g", Eq(g(x), value), given=given), *on_the_left(paper, label, y, g(x), given)]


def in_another_section(paper, label, y, value, given):
    paper.section(f"Before {label}")
    steps = on_the_left(paper, label, y, value, given)
    paper.section("After")
    return steps


TIES = [
    on_the_left, defined, on_the_right, as_a_ratio, as_a_difference, through_a_symbol, through_a_function,
    in_another_section,
]  # fmt: skip
# These tie y to x without a formula that a rule could put in.
UNSOLVED_TIES = {
    "reversed": lambda x, y, u: [Eq(x, sqrt(y))],
    "sibling": lambda x, y, u: [Eq(x, sqrt(u)), Eq(y, u)],
    "constraint": lambda x, y, u: [Eq(y / x**2, 1)],
    "on_the_right": lambda x, y, u: [Eq(x**2, y)],
    "fixed_product": lambda x, y, u: [Eq(u, y / x**2), Eq(u, 1)],
    "two_constraints": lambda x, y, u: [Eq(y + u, 2 * x**2), Eq(y - u, 0)],
    "cycle": lambda x, y, u: [Eq(u, y + x**2), Eq(y, u / 2)],
    "differential": lambda x, y, u: [Eq(Derivative(y, x), 2 * x), Eq(Subs(y, x, 1), 1)],
    "two_values": lambda x, y, u: [Eq(Subs(y, x, 1), 1), Eq(Subs(y, x, 2), 4)],
}


def start(operator):
    paper = Derivation("grid", "Grid")
    return paper, paper.symbol("x", "", domain=operator.domain), paper.symbol("y", "")


def outcome(paper, step):
    """The prover's verdict. It must have come to one by itself."""
    verdict = prove(paper, step, 60)
    assert OUT_OF_TIME not in verdict.reason and "could not be carried out" not in verdict.reason
    return verdict


def assert_true(paper, step):
    verdict, second = outcome(paper, step), examine(paper, step)
    assert verdict.status in STANDING, verdict.reason
    assert (second.counterexample, second.doubt) == (None, None)
    return verdict


def assert_false(paper, step):
    assert outcome(paper, step).status not in STANDING


def some_short(cells):
    """Every cell is tried. One in seven is in the short set."""
    named = [(cell, "-".join(getattr(part, "__name__", part) for part in cell)) for cell in cells]
    return [
        pytest.param(*cell, id=name, marks=pytest.mark.long if k % 7 else ()) for k, (cell, name) in enumerate(named)
    ]


@pytest.mark.parametrize(("name", "tie", "border"), some_short(itertools.product(OPERATORS, TIES, BORDERS)))
def test_operator_by_tie_by_border(name, tie, border):
    """Three steps a cell: one that is true, one that ignores the tie, and one that ignores the border."""
    operator, (cases, is_a_point) = OPERATORS[name], BORDERS[border]
    paper, x, y = start(operator)
    listed, *_ = (tie(paper, str(k), y, value, given) for k, (value, given) in enumerate(cases(x)))
    inside, beyond = (operator.apply(x * y, x, place) for place in (2, operator.beyond))
    true = paper.derive("true", Eq(inside, operator.of_cube(2)), by=substituting(*listed))
    constant = paper.derive("constant", Eq(inside, operator.of_line(y, 2)), by=substituting())
    across = paper.derive("across", Eq(beyond, operator.of_cube(operator.beyond)), by=substituting(*listed))
    assert_true(paper, true)
    assert_false(paper, constant)
    if border == "none":
        assert_true(paper, across)
    elif is_a_point and not operator.sees_a_point:
        assert examine(paper, across).counterexample is None
    else:
        assert_false(paper, across)


@pytest.mark.parametrize("later", [False, True])
@pytest.mark.parametrize(("name", "tie"), some_short(itertools.product(OPERATORS, UNSOLVED_TIES)))
def test_a_tied_symbol_is_never_constant(name, tie, later):
    operator = OPERATORS[name]
    paper, x, y = start(operator)
    equations, claim = UNSOLVED_TIES[tie](x, y, paper.symbol("u", "")), operator.apply(x * y, x, 2)
    if later:
        paper.derive("X", Eq(claim, operator.of_line(y, 2)), by=substituting())
    for number, equation in enumerate(equations):
        paper.assume(str(number), equation)
    if not later:
        paper.derive("X", Eq(claim, operator.of_line(y, 2)), by=substituting())
    assert_false(paper, paper.by_label["X"])
    true = paper.derive("Y", Eq(claim, operator.of_cube(2)), by=substituting())
    assert examine(paper, true).counterexample is None


@pytest.mark.parametrize("name", OPERATORS)
@pytest.mark.parametrize("reading", ["untied", "open", "held"])
def test_a_symbol_that_may_be_constant(name, reading):
    operator = OPERATORS[name]
    paper, x, y = start(operator)
    if reading != "untied":
        paper.assume("1", Eq(x * y * paper.symbol("u", ""), 1))
    claim = Eq(operator.apply(x * y, x, 2), operator.of_line(y, 2))
    verdict = assert_true(paper, paper.derive("X", claim, by=substituting(), holding=[y] if reading == "held" else []))
    assert "y" in verdict.held
    assert ["y is held fixed" in text for text in verdict.hypotheses] == [True] * (reading == "open")


@pytest.mark.parametrize("name", ["subs", "limit", "integral", "sum", "product"])
def test_a_bound_variable_is_not_a_parameter_of_the_same_name(name):
    operator = OPERATORS[name]
    paper, x, t = start(operator)
    f = paper.function("f", t, "")
    law = paper.assume("1", Eq(f(t), x * t))
    claim = operator.apply(f(x), x, 2)
    captured = {"subs": 4, "limit": 4, "integral": Rational(8, 3), "sum": 5, "product": 4}[name]
    assert_true(paper, paper.derive("2", Eq(claim, operator.of_line(x, 2)), by=substituting(law)))
    assert_false(paper, paper.derive("3", Eq(claim, captured), by=substituting(law)))


# Each holds for a positive rate r, and fails at r = 0.
ZERO_RATES = {
    "integral": lambda r, t, u, k: (Eq(Integral(r * exp(-r * t), (t, 0, oo)), 1), integrating()),
    "antiderivative": lambda r, t, u, k: (
        Eq(Integral(r * exp(-r * t), (t, 0, oo)), 1),
        integrating(antiderivative=-exp(-r * t)),
    ),
    "change": lambda r, t, u, k: (
        Eq(Integral(r * exp(-r * t), (t, 0, oo)), 1),
        changing_variable(old=t, new=u / r, over=(u, 0, oo)),
    ),
    "sum": lambda r, t, u, k: (Eq(Sum(r / (1 + r) ** k, (k, 1, oo)), 1), substituting()),
    "limit": lambda r, t, u, k: (Eq(Limit(exp(-r * t), t, oo), 0), substituting()),
    "derivative": lambda r, t, u, k: (sp.Lt(Derivative(exp(-r * t), t), 0), bounding()),
    "product": lambda r, t, u, k: (sp.Gt(Product(r * k, (k, 1, 3)), 0, evaluate=False), bounding()),
    "subs": lambda r, t, u, k: (sp.Lt(Subs(exp(-r * t), t, 1), 1, evaluate=False), bounding()),
}


@pytest.mark.parametrize("domain", ["positive", "nonnegative"])
@pytest.mark.parametrize("name", ZERO_RATES)
def test_a_zero_rate(name, domain):
    paper = Derivation("grid", "Grid")
    r, t, u = paper.symbol("r", "", domain=domain), paper.symbol("t", ""), paper.symbol("u", "")
    claim, rule = ZERO_RATES[name](r, t, u, paper.symbol("k", "", domain="count"))
    (assert_true if domain == "positive" else assert_false)(paper, paper.derive("X", claim, by=rule))


# Each is positive, and is finite for p = 1/2 or p = 2 but not for both.
ENDLESS = {
    "at_zero": (lambda x, k, p: Integral(sp.cosh(x**2) / x**p, (x, 0, 1)), Rational(1, 2)),
    "at_infinity": (lambda x, k, p: Integral(exp(1 / x) / x**p, (x, 1, oo)), 2),
    "at_the_top": (lambda x, k, p: Integral(sp.cosh(x**2) / (1 - x) ** p, (x, 0, 1)), Rational(1, 2)),
    "powers": (lambda x, k, p: Sum(1 / (k + 1) ** p, (k, 1, oo)), 2),
    "geometric": (lambda x, k, p: Sum(p**k / sqrt(k), (k, 1, oo)), Rational(1, 2)),
    "product": (lambda x, k, p: Product(1 + 1 / k**p, (k, 1, oo)), 2),
}


@pytest.mark.parametrize("p", [Rational(1, 2), sp.S(2)], ids=str)
@pytest.mark.parametrize("name", ENDLESS)
def test_convergence(name, p):
    """Algebra alone would take (M + 1) - M for 1, whether M is finite or not."""
    paper = Derivation("grid", "Grid")
    x, k, total = paper.symbol("x", ""), paper.symbol("k", "", domain="count"), paper.symbol("M", "")
    value, converging = ENDLESS[name]
    law = paper.assume("1", Eq(total, value(x, k, p)))
    verdict = outcome(paper, paper.derive("X", Eq(total + 1 - value(x, k, p), 1), by=substituting(law)))
    assert (verdict.status, verdict.gaps) == ("proved" if p == converging else "undecided", ())


@pytest.mark.parametrize("power", [3, 6, 9, 12, 14])
@pytest.mark.parametrize("form", [lambda n, size: n / size, lambda n, size: 2 - 2 * (1 - 1 / size) ** n])
def test_counts_at_every_scale(form, power):
    paper = Derivation("grid", "Grid")
    n, size = paper.symbol("n", "", domain="count"), sp.Integer(10) ** power
    claim = sp.Lt(form(n, size), 1, evaluate=False)
    assert_false(paper, paper.derive("1", claim, by=bounding()))
    assert_true(paper, paper.derive("2", claim, by=bounding(), given=n < size / 2))


# Each says, for positive x and u, that x is u, in a form that no rule can just put in. `k` is a factor that is not 0.
SAYING = {
    "quotients": lambda x, u, k: [Eq(k * u / x**2, k / x)],
    "stationary_point": lambda x, u, k: [Eq(k * (u - x) * exp(-x), 0)],
    "other_root": lambda x, u, k: [Eq(k * x**2 + k * x, k * u**2 + k * u)],
    "powers": lambda x, u, k: [Eq(k * (x / u) ** u, k)],
    "roots": lambda x, u, k: [Eq(k * sqrt(1 + x**2), k * sqrt(1 + u**2))],
    "under_a_sum": lambda x, u, k: [Eq(Sum(k * x / J, (J, 1, 3)), 11 * k * u / 6)],
    "system": lambda x, u, k: [Eq(k * x + 2 * W, 3 * k * u), Eq(k * x - W, 0)],
}
J, W = sp.Symbol("j", integer=True, positive=True), sp.Symbol("w", real=True)
# The domain of r, a factor made of it, and whether that can be 0.
FACTORS = {
    "positive": ("positive", lambda r: r, False),
    "never_zero": ("real", lambda r: 2 + sp.cos(r), False),
    "closed_end": ("nonnegative", lambda r: r, True),
    "whole": ("index", lambda r: r, True),
    "upper_end": (sp.Interval(0, 1), lambda r: 1 - r, True),
    "square": ("positive", lambda r: (r - sp.pi) ** 2, True),
    "size": ("positive", lambda r: sp.Abs(r - sp.pi), True),
    "cosine": ("real", lambda r: 1 + sp.cos(r), True),
    "logarithm": ("positive", sp.log, True),
    "case": ("positive", lambda r: sp.Max(r - 1000, 0), True),
}


@pytest.mark.parametrize(("saying", "factor"), some_short(itertools.product(SAYING, FACTORS)))
def test_equation_by_factor(saying, factor):
    """The claim follows just if the factor cannot be 0, and a wrong value never does."""
    domain, make, may_vanish = FACTORS[factor]
    paper = Derivation("grid", "Grid")
    x, u, r = paper.symbol("x", ""), paper.symbol("u", ""), paper.symbol("r", "", domain=domain)
    paper.symbol("j", "", domain="count"), paper.symbol("w", "", domain="real")
    listed = [paper.assume(str(k), equation) for k, equation in enumerate(SAYING[saying](x, u, make(r)))]
    for rule in (solving, substituting):
        step = paper.derive(rule.__name__, Eq(x, u), by=rule(*listed))
        (assert_false if may_vanish else assert_true)(paper, step)
    assert_false(paper, paper.derive("wrong", Eq(x, 2 * u), by=solving(*listed)))


@pytest.mark.parametrize(
    ("name", "part"), some_short(itertools.product(OPERATORS, [sp.re, sp.im, sp.Abs, sp.conjugate]))
)
def test_a_complex_tie(name, part):
    """Here y is a part of a complex z that moves with x. It comes to x**2, and is not to be held fixed."""
    operator = OPERATORS[name]
    paper, x, y = start(operator)
    z, factor = paper.symbol("z", "", domain="complex"), 3 + 4 * sp.I
    steps = [paper.assume("1", Eq(z, factor * x**2)), paper.assume("2", Eq(y, part(z) / part(factor)))]
    left = operator.apply(x * y, x, 2)
    assert_true(paper, paper.derive("3", Eq(left, operator.of_cube(2)), by=substituting(*steps)))
    assert_false(paper, paper.derive("4", Eq(left, operator.of_line(y, 2)), by=substituting(steps[1])))
