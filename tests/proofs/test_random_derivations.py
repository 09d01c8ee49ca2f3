"""Small seeded derivations, each in a true and a subtly false form. The answers are worked by hand in each recipe."""

import random

import pytest
import sympy as sp
from sympy import Derivative, Integral, Limit, Piecewise, Rational, Subs, Sum, exp, log, oo

from symfat.prover.steps import prove
from symfat.symbolic import (
    Derivation,
    Eq,
    bounding,
    changing_variable,
    differentiating,
    integrating,
    satisfying,
    separating,
    solving,
    substituting,
    taking_limit,
)
from symfat.verdicts import STANDING
from symfat.witness import examine


def rising(draw, x):
    """A positive, rising function."""
    c, n = Rational(draw.randint(1, 7), draw.randint(1, 3)), draw.randint(1, 3)
    return draw.choice([c * x**n, exp(c * x), log(1 + c * x), x / (x + c), sp.sqrt(x + c)])


def hidden_dependence(paper, draw, true):
    t, a, b = (paper.symbol(name, "") for name in "tab")
    inner, outer = rising(draw, t), rising(draw, b)
    first = paper.assume("1", Eq(b, inner))
    second = paper.assume("2", Eq(a, outer) if true or draw.random() < 0.5 else Eq(outer, a))
    total = (outer.subs(b, inner) * t).diff(t)
    paper.derive("X", Eq(Derivative(a * t, t), total if true else a), by=differentiating(*[first, second] * true))


def fixed_value(paper, draw, true):
    t = paper.symbol("t", "")
    f, body, at = paper.function("f", t, ""), rising(draw, t), draw.randint(1, 4)
    law = paper.assume("1", Eq(f(t), body))
    claim = Eq(Derivative(f(t), t), body.diff(t).subs(t, at) if true else 0)
    paper.derive("X", claim, by=differentiating(law), given=Eq(t, at))


def convergence(paper, draw, true):
    x, s, c = paper.symbol("x", ""), paper.symbol("s", ""), draw.choice([2, 30, 700])
    claim = Eq(Integral(exp((s - c) * x), (x, 0, oo)), 1 / (c - s))
    paper.derive("X", claim, by=integrating(), given=[s < c] * true)


def capture(paper, draw, true):
    x, y = paper.symbol("x", ""), paper.symbol("y", "")
    g, n = paper.function("g", x, ""), draw.randint(1, 4)
    law = paper.assume("1", Eq(g(x), Integral(x * y**n, (y, 0, 1))))
    paper.derive("X", Eq(g(y), y / (n + 1) if true else Rational(1, n + 2)), by=integrating(law))


def roots(paper, draw, true):
    x, c = paper.symbol("x", "", domain="positive" if true else "real"), paper.symbol("c", "")
    n = 2 * draw.randint(1, 3)
    paper.derive("X", Eq(x, c ** Rational(1, n)), by=solving(paper.assume("1", Eq(x**n, c))))


def pole(paper, draw, true):
    x, c = paper.symbol("x", ""), draw.randint(1, 9)
    claim = sp.Ge(c / (c - x), 1, evaluate=False)
    paper.derive("X", claim, by=bounding(rising_in=x), given=[x < c] * true)


def empty_sum(paper, draw, true):
    k, n = paper.symbol("k", "", domain="count"), paper.symbol("n", "", domain="count")
    first, c = draw.randint(3, 6), draw.randint(1, 5)
    paper.derive("X", Eq(Sum(c, (k, first, n)), c * (n - first + 1)), by=substituting(), given=[n >= first] * true)


def growth(paper, draw, true):
    t, y, h = (paper.symbol(name, "") for name in "tyh")
    c, n = draw.randint(1, 3), draw.randint(1, 2)
    rate = paper.assume("1", Eq(h, c * t**n))
    ode = paper.assume("2", Eq(Derivative(y, t), -h * y))
    claim = Eq(y, exp(-c * t ** (n + 1) / (n + 1)) if true else exp(-h * t))
    paper.derive("X", claim, by=separating(ode, *[rate] * true, start=(0, 1)))


def jump(paper, draw, true):
    t = paper.symbol("t", "")
    survival, (a, b, at) = paper.function("R", t, ""), draw.sample(range(1, 6), 3)
    ode = paper.assume("1", Eq(Derivative(survival(t), t), -Piecewise((a, t < at), (b, True)) * survival(t)))
    late = exp(-b * t + (b - a) * at * true)
    claim = Eq(survival(t), Piecewise((exp(-a * t), t < at), (late, True)))
    paper.derive("X", claim, by=satisfying(ode, paper.assume("2", Eq(survival(0), 1))))


def orientation(paper, draw, true):
    x, u, n = paper.symbol("x", ""), paper.symbol("u", ""), draw.randint(2, 5)
    claim = Eq(Integral(x**-n, (x, 1, oo)), Rational(1 if true else -1, n - 1))
    paper.derive("X", claim, by=changing_variable(old=x, new=1 / u, over=(u, 1, 0)))


def closed_end(paper, draw, true):
    t, r = paper.symbol("t", ""), paper.symbol("r", "", domain="positive" if true else "nonnegative")
    c = draw.randint(1, 9)
    paper.derive("X", Eq(Limit(c + exp(-r * t), t, oo), c), by=taking_limit())


def outside_the_domain(paper, draw, true):
    t, a, mean = paper.symbol("t", ""), paper.symbol("a", ""), paper.symbol("M", "", domain="real")
    area = paper.assume("1", Eq(mean, Integral(exp(-a * t), (t, 0, oo))))
    value = draw.randint(1, 5) * (1 if true else -1)
    known = paper.derive("2", Eq(mean, 1 / a), by=integrating(area))
    paper.derive("X", Eq(Subs(mean, a, value), Rational(1, value)), by=substituting(known))


RECIPES = [
    hidden_dependence, fixed_value, convergence, capture, roots, pole, empty_sum, growth, jump, orientation,
    closed_end, outside_the_domain,
]  # fmt: skip
SEEDS = [0, *(pytest.param(seed, marks=pytest.mark.long) for seed in range(1, 10))]


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("true", [True, False])
@pytest.mark.parametrize("recipe", RECIPES)
def test_prover_and_witness_are_each_right(recipe, true, seed):
    paper = Derivation("drawn", "Drawn")
    recipe(paper, random.Random(f"{recipe.__name__} {seed}"), true)
    step = paper.steps[-1]
    assert (prove(paper, step, 30).status in STANDING) == true
    result = examine(paper, step, thorough=not true)
    if true:
        assert (result.counterexample, result.doubt) == (None, None)
    else:
        assert result.counterexample or not result.agreements
