"""What a reader does with equations: adding them, dropping factors, taking logarithms, and comparing cases."""

import random

import pytest
import sympy as sp
from flint import fmpq_mpoly_ctx
from sympy import Abs, Derivative, Ge, Integral, Le, Lt, Ne, Piecewise, cos, exp, log, oo, pi, sin, sqrt

from symfat.pipeline.judging import judge
from symfat.prover.algebra.consequences import follows
from symfat.prover.algebra.decide import strict_sign
from symfat.prover.algebra.refutations import Cases, DoesNotVanish, Vanishes, is_valid
from symfat.prover.steps import prove
from symfat.symbolic import Derivation, Eq, Phi, bounding, differentiating, probit, satisfying, solving, substituting
from symfat.verdicts import STANDING

a, b, c, m, t, x, y = sp.symbols("a b c m t x y", positive=True)
p, q, u, v, z = sp.symbols("p q u v z", real=True)


def new_paper():
    paper = Derivation("trial", "Trial")
    for symbol in (a, b, c, m, t, x, y, p, q, u, v, z):
        paper.symbol(symbol.name, "", domain="positive" if symbol.is_positive else "real")
    return paper


def step_from(equations, claim, rule=substituting, given=()):
    paper = new_paper()
    listed = [paper.assume(str(k), equation) for k, equation in enumerate(equations)]
    return paper, paper.derive("X", claim, by=rule(*listed), given=given)


QUADRATIC = Eq(x**2 + 2 * p * x, c)
TWO_TESTS = [Eq(x * a**m, c), Eq(y * b**m, c)]
TWO_RATES = Integral(Piecewise((a, x < c), (b, True)), (x, 0, t))
# The equations, a claim that follows, and one like it that does not.
CONSEQUENCES = {
    "sum": ([Eq(u + v, p), Eq(u - v, q)], Eq(u, (p + q) / 2), Eq(u, (p - q) / 2)),
    "determinant": ([Eq(p * u + q * v, 1), Eq(z * u + v, 0)], Eq(u * (p - q * z), 1), Eq(u * p, 1)),
    "quadratic": ([QUADRATIC], Eq(x, sqrt(p**2 + c) - p), Eq(x, -sqrt(p**2 + c) - p)),
    "surd": ([Eq(pi * a * x**3, 2 * b)], Eq(x, (2 * b / (pi * a)) ** sp.Rational(1, 3)), Eq(x, sqrt(2 * b / (pi * a)))),
    "quantile": ([Eq(2 * Phi(u - v), 1 / (1 + a))], Eq(u - v, probit(1 / (2 + 2 * a))), Eq(u - v, probit(1 / (1 + a)))),
    "square": ([Eq(u**2, a**2)], Eq(u**4, a**4), Eq(u, a)),
    "product": ([Eq(u * (u - p), 0)], Eq(u**3, p**2 * u), Eq(u, p)),
    "slope": (TWO_TESTS, Eq(m * log(b / a), log(x / y)), Eq(m * log(a / b), log(x / y))),
    "logarithms": ([Eq(log(y) + m * log(x), log(c))], Eq(y * x**m, c), Eq(y * x**m, log(c))),
    "constant": (
        [Eq(Integral(c * exp(-(x**4)) / (1 + x), (x, 0, 1)), 1)],
        Eq(c, 1 / Integral(exp(-(x**4)) / (1 + x), (x, 0, 1))),
        Eq(c, Integral(exp(-(x**4)) / (1 + x), (x, 0, 1))),
    ),
    "angle": ([Eq(a * cos(z), u), Eq(a * sin(z), v)], Eq(a, sqrt(u**2 + v**2)), Eq(a, u + v)),
    "argument": ([Eq(2 * u - v, p)], Eq(sin(2 * u), sin(p + v)), Eq(sin(u), sin(p + v))),
    "periodic": ([Eq(sin(u), sin(v))], Eq(cos(u) ** 2, cos(v) ** 2), Eq(u, v)),
    "size": ([Eq(Abs(u) * v, Abs(u))], Eq(u**2 * v, u**2), Eq(v, 1)),
    "radicands": ([], Eq(sqrt(1 + cos(z)), sqrt(2) * Abs(cos(z / 2))), Eq(sqrt(1 + cos(z)), sqrt(2) * cos(z / 2))),
    "two_angles": (
        [],
        Eq(sqrt((cos(u) + cos(v)) ** 2 + (sin(u) + sin(v)) ** 2), sqrt(2 + 2 * cos(u - v))),
        Eq(sqrt((cos(u) + cos(v)) ** 2 + (sin(u) + sin(v)) ** 2), sqrt(2 + 2 * cos(u + v))),
    ),
    "cases": (
        [],
        Eq(TWO_RATES, Piecewise((a * t, t < c), (a * c + b * (t - c), True))),
        Eq(TWO_RATES, Piecewise((a * t, t < c), (b * t, True))),
    ),
    "maximum": ([], Le(x * exp(-x / a), a / sp.E), Lt(x * exp(-x / a), a / sp.E)),
    "minimum": ([], Ge(x - log(x), 1), Le(x - log(x), 1)),
    "from_an_end": ([], Ge(exp(x), 1 + x + x**2 / 2), Ge(exp(z), 1 + z + z**2 / 2)),
    "pole": ([], Ge(x + 1 / x, 2), Ge(z + 1 / z, 2)),
}


SLOW = ("constant", "maximum", "two_angles")


@pytest.mark.parametrize("name", [pytest.param(n, marks=pytest.mark.long if n in SLOW else ()) for n in CONSEQUENCES])
def test_a_consequence_is_proved_and_its_false_neighbour_is_not(name):
    equations, true, false = CONSEQUENCES[name]
    verdict = prove(*step_from(equations, true), 60)
    assert (verdict.status, verdict.gaps, verdict.hypotheses) == ("proved", (), ())
    assert prove(*step_from(equations, false), 60, advises=False).status not in STANDING


def test_the_witness_solves_a_system_by_itself():
    equations, true, false = CONSEQUENCES["sum"]
    assert judge(*step_from(equations, true, solving)).witnessed
    assert judge(*step_from(equations, false, solving)).status == "refuted"


def test_each_unknown_of_a_system_takes_an_equation_of_its_own():
    paper = new_paper()
    system = [paper.assume("1", Eq(u + v, p)), paper.assume("2", Eq(u - v, q))]
    first = paper.derive("3", Eq(u, (p + q) / 2), by=solving(*system))
    paper.derive("4", Eq(v, (p - q) / 2), by=solving(*system))
    verdict = judge(paper, paper.derive("5", Eq(2 * Derivative(u, q), 1), by=differentiating(first)))
    assert (verdict.status, verdict.hypotheses) == ("proved", ())
    assert (
        judge(paper, paper.derive("6", Eq(Derivative(u * v, q), v / 2), by=differentiating(first))).status != "proved"
    )


def test_a_condition_on_a_slope_holds_its_unknown_fixed():
    """The last formula makes the energy vanish, and so would give it no slope if it were put in first."""
    paper = new_paper()
    energy = paper.function("U", a, "")
    law = paper.assume("1", Eq(energy(a), 2 * a * c - x * a**2))
    critical = paper.assume("2", Eq(Derivative(energy(a), a), 0))
    load = paper.derive("3", Eq(x, c / a), by=solving(critical, law))
    assert judge(paper, load).status == "proved"
    for label, claim, rule in (
        ("4", Eq(c, 0), substituting(critical, law, load)),
        ("5", Eq(x, 2 * c / a), solving(critical, law)),
    ):
        assert prove(paper, paper.derive(label, claim, by=rule), 60).status not in STANDING


def test_a_stationary_angle_is_the_only_one_just_in_its_quadrants():
    equations, claim = [Eq(exp(u) * (sin(u) - p * cos(u)), 0)], Eq(u, sp.atan(p))
    assert prove(*step_from(equations, claim, solving, [u > -pi / 2, u < pi / 2]), 60).status == "proved"
    assert prove(*step_from(equations, claim, solving, [u > -pi, u < pi]), 60, advises=False).status not in STANDING


def test_a_factor_that_vanishes_by_a_pole_is_not_dropped():
    n, k = sp.symbols("n k", integer=True, positive=True)
    assert not follows(v - 1, (sp.binomial(n, k) * (v - 1),), ())
    assert follows(v - 1, (sp.binomial(n + k, k) * (v - 1),), ())


def test_nothing_follows_from_equations_that_have_no_solution():
    assert prove(*step_from([Eq(x + a, 0)], Eq(x, -a), solving), 60).status not in STANDING
    assert prove(*step_from([Eq(u + v, 1), Eq(2 * u + 2 * v, 3)], Eq(u, 7)), 60).status not in STANDING


def test_a_solution_that_may_leave_its_domain_says_so():
    verdict = prove(*step_from([Eq(x + y, a), Eq(x - y, b)], Eq(y, (a - b) / 2), solving), 60)
    assert verdict.status == "proved" and "only where a/2 - b/2 > 0" in verdict.hypotheses[0]


def test_an_equation_is_used_only_where_it_holds():
    paper = new_paper()
    below = paper.assume("1", Eq(u + v, 1), given=t < 1)
    assert prove(paper, paper.derive("2", Eq(2 * u, 2 - 2 * v), by=substituting(below)), 60).status not in STANDING
    assert (
        prove(paper, paper.derive("3", Eq(2 * u, 2 - 2 * v), by=substituting(below), given=t < 1), 60).status
        == "proved"
    )


@pytest.mark.parametrize("target", [lambda f: Eq(a / x**2, b / x), lambda f: Eq(f(x), 0)])
def test_what_holds_at_a_root_does_not_hold_for_every_argument(target):
    paper = new_paper()
    f, g = paper.function("f", x, ""), paper.function("g", x, "")
    listed = [paper.assume("1", Eq(f(x), a - b * x)), paper.assume("2", Eq(g(x), 2 * b * x))]
    there = paper.derive("4", Eq(g(x), 2 * a), by=substituting(*listed, paper.assume("3", target(f))))
    assert prove(paper, there, 60).status == "proved"
    assert prove(paper, paper.derive("5", Eq(g(2 * x), 2 * a), by=substituting(there)), 60).status not in STANDING


def test_a_constraint_between_functions_holds_at_any_argument():
    paper = new_paper()
    f, g = paper.function("f", t, ""), paper.function("g", t, "")
    listed = [paper.assume("1", Eq(f(t) + g(t), 1)), paper.assume("2", Eq(f(a), p))]
    assert prove(paper, paper.derive("3", Eq(g(a), 1 - p), by=substituting(*listed)), 60).status == "proved"
    assert prove(paper, paper.derive("4", Eq(g(b), 1 - p), by=substituting(*listed)), 60).status not in STANDING


def test_a_linear_system_gives_a_sum_of_its_unknowns():
    paper = new_paper()
    time = paper.symbol("s", "", domain="nonnegative")
    f, g, total = (paper.function(name, time, "") for name in "fgh")
    problem = [
        paper.assume("1", Eq(Derivative(f(time), time), -a * f(time))),
        paper.assume("2", Eq(Derivative(g(time), time), a * f(time) - a * g(time))),
        paper.assume("3", Eq(f(0), 1)),
        paper.assume("4", Eq(g(0), 0)),
    ]
    rule = satisfying(*problem, using=[paper.assume("5", Eq(total(time), f(time) + g(time)))])
    assert (
        prove(paper, paper.derive("6", Eq(total(time), (1 + a * time) * exp(-a * time)), by=rule), 60).status
        == "proved"
    )
    assert prove(paper, paper.derive("7", Eq(total(time), exp(-a * time)), by=rule), 60).status not in STANDING


def test_a_size_may_be_zero():
    assert [strict_sign(value) for value in (Abs(u - pi), sqrt(u**2 + v**2), Abs(u) ** a, 1 + cos(z))] == [None] * 4
    assert [strict_sign(value) for value in (Abs(u) + a, sqrt(u**2 + a), 2 + cos(z))] == [1] * 3


@pytest.mark.long
@pytest.mark.parametrize("seed", range(4))
def test_no_claim_follows_that_fails_at_a_planted_solution(seed):
    generator = random.Random(seed)
    symbols = [x, a, u, v]

    def factor():
        return sum(
            generator.choice([-1, 1, 2]) * sp.Mul(*generator.sample(symbols, generator.randint(0, 2))) for _ in "ab"
        )

    for _ in range(12):
        point = {s: generator.randint(1, 2) if s.is_positive else generator.randint(-1, 1) for s in symbols}
        goal, *others = (sp.S(factor()) for _ in range(3))
        equations = tuple((other - other.subs(point)) * generator.choice([goal, factor()]) for other in others)
        assert goal.subs(point) == 0 or not follows(goal, equations, ())


def test_a_wrong_certificate_is_rejected():
    ring = fmpq_mpoly_ctx.get(("g", 2), "lex")
    (g, h), one = ring.gens(), ring.constant(1)

    class NothingKnown:
        def cannot_vanish(self, factor):
            return False

    def accepts(lines, zeros, others):
        return is_valid(tuple(lines), zeros, others, NothingKnown())

    dropping = Vanishes(((one, g * h),), g * h, ())
    assert accepts([dropping], [g * h], [g, h])
    assert not accepts([dropping], [g * h], [g])
    assert not accepts([dropping], [g + h], [g, h])
    assert not accepts([Vanishes(((one, g + h),), g, ())], [g + h], [g])
    assert accepts([DoesNotVanish(g, -one, g)], [g], [g])
    assert not accepts([DoesNotVanish(g, -one, g)], [g], [h])
    assert not accepts([Cases(h, (), (dropping,))], [g * h], [g])


def given(condition):
    return lambda equations, claim, rule: step_from(equations, claim, rule, condition)


def among(condition):
    return lambda equations, claim, rule: step_from(equations, claim, lambda *steps: solving(*steps, among=[condition]))


# The equations, the claim, the rule, the advice, and how an author follows that.
REMEDIES = {
    "factor": ([Eq(u * (u - p), 0)], Eq(u, p), substituting, "given=Ne(u, 0)", given(Ne(u, 0))),
    "root": ([Eq(u**2, a)], Eq(u, sqrt(a)), solving, "the one with u > 0, say so with among=", among(u > 0)),
    "negative": ([], Eq(sqrt(z**2), z), substituting, "If z cannot be negative", given(z >= 0)),
    "kink": ([], Eq(Abs(a - b), a - b), substituting, "If a - b > 0 is meant", given(a - b > 0)),
    "limit": ([], Eq(sp.Limit(exp(-p * t), t, oo), 0), substituting, "If p > 0 is meant", given(p > 0)),
    "pole": ([], Ge(z + 1 / z, 2), bounding, "If z cannot be negative", given(z >= 0)),
}


@pytest.mark.parametrize("name", REMEDIES)
def test_a_remedy_works_when_it_is_followed(name):
    equations, claim, rule, advice, follow = REMEDIES[name]
    verdict = prove(*step_from(equations, claim, rule), 60)
    assert verdict.status not in STANDING and advice in verdict.reason
    assert prove(*follow(equations, claim, rule), 60).status in STANDING


def test_unlisted_steps_are_named_only_if_listing_them_helps():
    paper = new_paper()
    listed = [paper.assume("1", Eq(y, x + c)), paper.assume("2", Eq(x, 2 * a)), paper.assume("3", Eq(c, 3 * a))]
    reason = prove(paper, paper.derive("4", Eq(y, 5 * a), by=substituting(listed[0])), 60).reason
    assert "x is defined by (2)" in reason and "c is defined by (3)" in reason
    assert prove(paper, paper.derive("5", Eq(y, 5 * a), by=substituting(*listed)), 60).status == "proved"
    assert "is defined by" not in prove(paper, paper.derive("6", Eq(y, 6 * a), by=substituting(listed[0])), 60).reason


def test_without_a_cause_there_is_no_remedy():
    verdict = judge(*step_from([Eq(x**3 + sin(x) / 9, a**3 + sin(a) / 9)], Eq(x, a)))
    assert verdict.status == "undecided" and "given=" not in verdict.reason
    assert verdict.reason.endswith("agrees numerically at the points tried, but no proof was found.")
