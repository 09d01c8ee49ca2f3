"""Grinchenko: four laws of fatigue life from four laws of the endurance limit."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from sympy import (
    Derivative,
    Expr,
    Gt,
    Integral,
    Limit,
    Piecewise,
    Rational,
    Sum,
    exp,
    gamma,
    log,
    oo,
    pi,
    sin,
    sqrt,
)

from symfat.symbolic import (
    STRESS,
    Cost,
    Derivation,
    Edge,
    Eq,
    Phi,
    Step,
    above,
    at,
    below,
    bounding,
    changing_variable,
    differentiating,
    integrating,
    normal_density,
    pcfd,
    probit,
    solving,
    substituting,
    taking_limit,
    transforming_density,
)

paper = Derivation(
    "sn_life",
    "High-cycle fatigue life from the scatter of the endurance limit",
    citation="A. S. Grinchenko. Evaluation of descriptions of resistance of multicyclic fatigue and "
    "prognostication of longevity on the basis of stochastic models (in Russian, with an English abstract).",
    summary="""Every specimen has its own falling S-N curve. The endurance limit at a given
    life cannot be observed, but its law fixes the law of life at a given stress, which can. One change of
    variable turns a normal, lognormal, Weibull or log-logistic endurance limit into a law of life, and maximum
    likelihood then recovers the scatter of the limit from ordinary tests. The paper's "generalised normal" is
    the first of these, not the law that SciPy calls gennorm.""",
)

N = paper.symbol("N", "life in cycles", argument="cycles")
N_b = paper.symbol("N_b", "base number of cycles", argument="base_cycles", typical=(1e5, 1e8))
N_05 = paper.symbol("N_0.5", "median life in cycles", argument="median", typical=(1e2, 1e9))
N_p = paper.symbol("N_p", "a quantile of life")
n = paper.symbol("n", "life over its median")
m = paper.symbol("m", "slope exponent of the mean S-N curve", typical=(3, 20))
s_b = paper.symbol(
    "sigmabar_b", "mean endurance limit at the base", STRESS, argument="endurance_limit", typical=(50, 800)
)
s_a = paper.symbol("sigma_a", "stress amplitude", STRESS, argument="stress", typical=(50, 1000))
s = paper.symbol("sigma", "a value of the endurance limit at N cycles", STRESS, "real")
x = paper.symbol("x", "endurance limit over its mean")
y = paper.symbol("y", "a real variable of integration, or a normal endurance limit over its mean", domain="real")
y1 = paper.symbol("y_1", "a value of a normal endurance limit over its mean", domain="real")
V = paper.symbol("V", "coefficient of variation of the endurance limit", argument="shape", typical=(0.005, 0.3))
b = paper.symbol("b", "Weibull shape of the endurance limit", argument="shape", typical=(3.5, 260))
nu = paper.symbol("nu", "log-logistic shape of the endurance limit", argument="shape", typical=(6, 365))
V_N = paper.symbol("V_N", "coefficient of variation of life", argument="life_variation", typical=(0.05, 1))
k = paper.symbol("k", "order of a moment", argument="order", typical=(0.1, 4))
p = paper.symbol("p", "a probability", domain="probability", argument="probability", typical=(1e-30, 1 - 1e-12))
s_mean = paper.function("sigmabar", N, "mean endurance limit at N cycles", STRESS, "positive")
X = paper.function("X", N, "amplitude over the mean endurance limit at N cycles", domain="positive")

paper.section("The mean curve")
curve = paper.assume("1", Eq(s_mean(N), s_b * (N_b / N) ** (1 / m)), "Mean endurance limit at a given life")
relative = paper.assume("1a", Eq(X(N), s_a / s_mean(N)), "The amplitude on the scale of x")
threshold = paper.derive("1b", Eq(X(N), s_a / s_b * (N / N_b) ** (1 / m)), by=substituting(relative, curve))


@dataclass(frozen=True)
class Law:
    """The steps that each law of life has, in terms of its median."""

    pdf: Step
    cdf: Step
    sf: Step
    ppf: Step
    isf: Step
    median: Step
    endurance_limit: Step
    moment: Step


def life_law(
    name: str,
    label: str,
    limit_density: Step,
    limit_law: Step,
    *,
    median_limit: Expr,
    density: Expr,
    cdf: Expr,
    quantile: Expr,
    given: Sequence[Any] = (),
    has_quantile: Sequence[Any] = (),
) -> Law:
    """The one change of variable, applied to a law of x. `density` and `cdf` are the claimed law of n."""
    g, G = limit_density.lhs.func, limit_law.lhs.func
    f = paper.function(f"f_{name}", N, "density of life, per cycle")
    F = paper.function(f"F_{name}", N, "distribution function of life")
    R = paper.function(f"R_{name}", N, "probability of surviving N cycles")
    E = paper.function(f"E_{name}", k, "moment of life")
    in_cycles = {n: N / N_05}
    law = paper.assume(
        f"{label}d",
        Eq(F(N), G(X(N))),
        "Curves fall, so a specimen breaks within N cycles exactly when its limit at N is below the amplitude",
    )
    half = paper.assume(f"{label}e", Eq(F(N_05), Rational(1, 2)), "The median")
    median = paper.derive(
        f"{label}f",
        Eq(N_05, N_b * (s_b * median_limit / s_a) ** m),
        "Median life at a given stress",
        by=solving(half, law, limit_law, threshold),
        given=given,
    )
    endurance_limit = paper.derive(
        f"{label}g",
        Eq(s_b, s_a / median_limit * (N_05 / N_b) ** (1 / m)),
        "Mean endurance limit at the base, from the median life at one stress",
        by=solving(median),
        given=given,
    )
    pdf = paper.derive(
        f"{label}h",
        Eq(f(N), density.subs(in_cycles) / N_05),
        "Density of life, per cycle",
        by=transforming_density(limit_density, threshold, endurance_limit, density=g(X(N)), variable=N),
        given=given,
    )
    distribution = paper.derive(
        f"{label}i",
        Eq(F(N), cdf.subs(in_cycles)),
        "Probability of failure within the given cycles",
        by=substituting(law, limit_law, threshold, endurance_limit),
        given=given,
    )
    paper.derive(
        f"{label}r",
        Eq(Derivative(F(N), N), f(N)),
        "The two agree, though they were reached separately",
        by=differentiating(distribution, pdf),
        given=given,
        origin="extension",
    )
    complement = paper.assume(f"{label}j", Eq(R(N), 1 - F(N)), "Probability of surviving the given cycles")
    fraction = paper.assume(f"{label}k", Eq(F(N_p), p), "A quantile", origin="extension")
    ppf = paper.derive(
        f"{label}l",
        Eq(N_p, N_05 * quantile),
        "Life that the given fraction does not reach",
        by=solving(fraction, distribution),
        given=[*given, *has_quantile],
        origin="extension",
    )
    outlasting = paper.assume(f"{label}p", Eq(R(N_p), p), "The same from the other end", origin="extension")
    isf = paper.derive(
        f"{label}q",
        Eq(N_p, N_05 * quantile.subs(p, 1 - p)),
        "Life that the given fraction exceeds",
        by=solving(outlasting, complement, distribution),
        given=[*given, *(condition.subs(p, 1 - p) for condition in has_quantile)],
        origin="extension",
    )
    moment = paper.assume(f"{label}m", Eq(E(k), Integral(N**k * f(N), (N, 0, oo))), "Moments", origin="extension")
    return Law(pdf, distribution, complement, ppf, isf, median, endurance_limit, moment)


def relative_density(name: str, label: str, law: Law, density: Expr, given: Sequence[Any] = ()) -> None:
    """The paper's density of n, with the erratum that it is printed per cycle."""
    h = paper.function(f"h_{name}", n, "density of life over its median")
    per_cycle = law.pdf.lhs.func(N_05 * n)
    rule = transforming_density(law.pdf, density=per_cycle, variable=n)
    corrected = paper.derive(label, Eq(h(n), density), "Density of n", by=rule, given=given)
    paper.erratum(
        label,
        Eq(h(n), density / N_05),
        "The scanned text gives the density in N, written in terms of n, as the density of n.",
        corrected=corrected,
        cost=Cost("Total probability over n, at a median of a million cycles", {N_05: 1e6}),
    )


def variation(name: str, label: str, moments: Step, shape: Expr, value: Expr, given: Sequence[Any] = ()) -> Step:
    W = paper.function(f"W_{name}", [m, shape], "coefficient of variation of life; of the endurance limit if m = 1")
    E = moments.lhs.func
    definition = paper.assume(f"{label}a", Eq(W(m, shape), sqrt(E(2) / E(1) ** 2 - 1)), "Coefficient of variation")
    note = "Exact coefficient of variation of life; of the endurance limit if m = 1"
    return paper.derive(f"{label}b", Eq(W(m, shape), value), note, by=substituting(definition, moments), given=given)


def limit_from(
    name: str, label: str, cdf: Expr, density: Expr, note: str, given: Sequence[Any] = ()
) -> tuple[Step, Step]:
    """A law of x from its distribution function, with its density."""
    G = paper.function(f"G_{name}", x, "distribution function of x")
    g = paper.function(f"g_{name}", x, "density of x")
    law = paper.assume(f"{label}a", Eq(G(x), cdf), note, given=given)
    slope = paper.assume(f"{label}b", Eq(g(x), Derivative(G(x), x)), "Its density")
    return paper.derive(f"{label}c", Eq(g(x), density), by=differentiating(slope, law)), law


def mean_of(density: Step) -> Any:
    return Eq(Integral(x * density.lhs, (x, 0, oo)), 1)


paper.section("A normal endurance limit")
f_u = paper.function("f_u", s, "density of the endurance limit at N cycles", 1 / STRESS)
g_n = paper.function("g_n", y, "density of x")
G_n = paper.function("G_n", y1, "distribution function of x")
deviation = V * s_mean(N)
limit = paper.assume("2", Eq(f_u(s), normal_density((s - s_mean(N)) / deviation) / deviation), "The normal law")
normal_x = paper.derive(
    "2a",
    Eq(g_n(y), normal_density((y - 1) / V) / V),
    "Over its mean it no longer depends on N",
    by=transforming_density(limit, density=f_u(s_mean(N) * y), variable=y),
)
summed = paper.assume("2b", Eq(G_n(y1), Integral(g_n(y), (y, -oo, y1))), "Its distribution function")
normal_G = paper.derive("2c", Eq(G_n(y1), Phi((y1 - 1) / V)), by=integrating(summed, normal_x))
score = (n ** (1 / m) - 1) / V
normal_n = n ** (1 / m - 1) * normal_density(score) / (m * V)
strong_enough = 1 + V * probit(p)
normal = life_law(
    "n",
    "2",
    normal_x,
    normal_G,
    median_limit=Rational(1),
    density=normal_n,
    cdf=Phi(score),
    quantile=strong_enough**m,
    has_quantile=[strong_enough > 0],
)
anchor = s_b * N_b ** (1 / m)
paper.derive(
    "3",
    Eq(
        normal.pdf.lhs,
        s_a * N ** (1 / m - 1) / (m * V * anchor) * normal_density((anchor - s_a * N ** (1 / m)) / (V * anchor)),
    ),
    "The density in the parameters of the mean curve",
    by=transforming_density(normal_x, threshold, density=g_n(X(N)), variable=N),
)
relative_density("n", "4", normal, normal_n)

paper.section("Its atom and its moments", origin="extension")
atom = paper.derive(
    "4a",
    Eq(Limit(normal.cdf.lhs, N, 0), Phi(-1 / V)),
    "A normal limit can be negative, so this much probability is an atom at zero life",
    by=taking_limit(normal.cdf),
)
normal_moments = paper.derive(
    "4b",
    Eq(
        normal.moment.lhs,
        N_05**k * V ** (k * m) * gamma(k * m + 1) * exp(-1 / (4 * V**2)) * pcfd(-k * m - 1, -1 / V) / sqrt(2 * pi),
    ),
    "The paper integrates these numerically. They are parabolic cylinder functions",
    by=changing_variable(normal.moment, normal.pdf, old=N, new=N_05 * x**m, over=(x, 0, oo)),
)

paper.section("Maximum likelihood")
i = paper.symbol("i", "number of a specimen", domain="count")
j = paper.symbol("j", "number of a stress level", domain="count")
levels = paper.symbol("k_s", "count of stress levels", domain="count")
failures = paper.symbol("k_f", "count of failures", domain="count")
runouts = paper.symbol("k_r", "count of run-outs", domain="count")
theta = paper.symbol("theta", "any one parameter of the law", domain="real")
eta = paper.symbol("eta", "any other", domain="real")
size = paper.function("n_j", j, "specimens at a level", domain="count")
at_level = paper.function("f_ij", [i, j], "density of life at a specimen's life and stress", domain="positive")
log_f = paper.function("l_f", [i, theta, eta], "log-density of a failure")
log_R = paper.function("l_r", [i, theta, eta], "log of the probability of outlasting a run-out")
L = paper.symbol("L", "log-likelihood", domain="real")
L_c = paper.function("L_c", [theta, eta], "log-likelihood with run-outs")
paper.assume("5", Eq(L, Sum(log(at_level(i, j)), (i, 1, size(j)), (j, 1, levels))), "The estimates maximise this")

paper.section("Run-outs", origin="extension")


def over_specimens(*variables: Expr) -> Expr:
    terms = [(log_f(i, theta, eta), failures), (log_R(i, theta, eta), runouts)]
    return sum(Sum(term.diff(*variables) if variables else term, (i, 1, count)) for term, count in terms)


censored = paper.assume("5a", Eq(L_c(theta, eta), over_specimens()), "A run-out is a life censored on the right")
paper.derive(
    "5b",
    Eq(Derivative(L_c(theta, eta), theta), over_specimens(theta)),
    "The gradient is a sum of the derivative kernels of logpdf and logsf",
    by=differentiating(censored),
)
paper.derive(
    "5c",
    Eq(Derivative(L_c(theta, eta), theta, eta), over_specimens(theta, eta)),
    "So is the Hessian",
    by=differentiating(censored),
)

paper.section("A lognormal endurance limit")
width = sqrt(log(1 + V**2))
log_score = log(x) / width + width / 2
lognormal_x, lognormal_G = limit_from(
    "ln", "6", Phi(log_score), normal_density(log_score) / (x * width), "The lognormal law"
)
paper.derive(
    "6n",
    mean_of(lognormal_x),
    "Its mean is 1",
    by=changing_variable(lognormal_x, old=x, new=exp(y), over=(y, -oo, oo)),
)
lognormal = life_law(
    "ln",
    "6",
    lognormal_x,
    lognormal_G,
    median_limit=1 / sqrt(1 + V**2),
    density=normal_density(log(n) / (m * width)) / (n * m * width),
    cdf=Phi(log(n) / (m * width)),
    quantile=exp(m * width * probit(p)),
)


def sixth(inner: Expr) -> Expr:
    centre = m * (log(s_b * inner ** (1 / m) / s_a) - log(sqrt(1 + V**2)))
    return exp(-((centre - log(N)) ** 2) / (2 * m**2 * log(1 + V**2))) / (m * N * sqrt(2 * pi * log(1 + V**2)))


in_curve_terms = paper.derive(
    "6",
    Eq(lognormal.pdf.lhs, sixth(N_b)),
    "The density in the parameters of the mean curve",
    by=transforming_density(lognormal_x, threshold, density=lognormal_x.lhs.func(X(N)), variable=N),
)
paper.erratum(
    "6",
    Eq(lognormal.pdf.lhs, sixth(N)),
    "The inner N must be the base number of cycles. As scanned it cancels, leaving a multiple of 1 / N.",
    corrected=in_curve_terms,
    cost=Cost(
        "Printed over true density near the median, at 1.2 times the endurance limit (m = 8, V = 0.05)",
        {N: 2.3e6, N_b: 1e7, s_b: 100, s_a: 120, m: 8, V: 0.05},
    ),
)
lognormal_moments = paper.derive(
    "6o",
    Eq(lognormal.moment.lhs, N_05**k * (1 + V**2) ** ((k * m) ** 2 / 2)),
    "Moment of life",
    by=changing_variable(lognormal.moment, lognormal.pdf, old=N, new=N_05 * exp(y), over=(y, -oo, oo)),
    origin="extension",
)
lognormal_W = variation("ln", "9", lognormal_moments, V, sqrt((1 + V**2) ** (m**2) - 1))
observed = paper.assume("9c", Eq(lognormal_W.lhs, V_N), "Tests show the scatter of life")
ninth = paper.derive(
    "9",
    Eq(V, sqrt((1 + V_N**2) ** (1 / m**2) - 1)),
    "Coefficient of variation of a lognormal endurance limit, from that of life",
    by=solving(observed, lognormal_W),
)

paper.section("A Weibull endurance limit")
risk = (x * gamma(1 + 1 / b)) ** b
weibull_x, weibull_G = limit_from("W", "7", 1 - exp(-risk), b * risk / x * exp(-risk), "The Weibull law")
paper.derive("7n", mean_of(weibull_x), "Its mean is 1", by=integrating(weibull_x))
weibull_n = b * log(2) * n ** (b / m - 1) / m * exp(-(n ** (b / m)) * log(2))
weibull = life_law(
    "W",
    "7",
    weibull_x,
    weibull_G,
    median_limit=log(2) ** (1 / b) / gamma(1 + 1 / b),
    density=weibull_n,
    cdf=1 - exp(-(n ** (b / m)) * log(2)),
    quantile=(-log(1 - p) / log(2)) ** (m / b),
)
relative_density("W", "7", weibull, weibull_n)
weibull_moments = paper.derive(
    "7o",
    Eq(weibull.moment.lhs, N_05**k * gamma(1 + k * m / b) / log(2) ** (k * m / b)),
    "Moment of life",
    by=integrating(weibull.moment, weibull.pdf),
    origin="extension",
)

paper.section("A log-logistic endurance limit")
odds = (x * pi / (nu * sin(pi / nu))) ** nu
has_mean = [nu > 1]
loglogistic_x, loglogistic_G = limit_from(
    "LL", "8", odds / (1 + odds), nu * odds / (x * (1 + odds) ** 2), "The log-logistic law", has_mean
)
paper.derive("8n", mean_of(loglogistic_x), "Its mean is 1", by=integrating(loglogistic_x), given=has_mean)
loglogistic_n = nu * n ** (nu / m - 1) / (m * (1 + n ** (nu / m)) ** 2)
loglogistic = life_law(
    "LL",
    "8",
    loglogistic_x,
    loglogistic_G,
    median_limit=nu / pi * sin(pi / nu),
    density=loglogistic_n,
    cdf=n ** (nu / m) / (1 + n ** (nu / m)),
    quantile=(p / (1 - p)) ** (m / nu),
    given=has_mean,
)
relative_density("LL", "8", loglogistic, loglogistic_n, has_mean)
angle = pi * k * m / nu
loglogistic_moments = paper.derive(
    "8o",
    Eq(loglogistic.moment.lhs, N_05**k * angle / sin(angle)),
    "Moment of life; infinite unless shape > order * m",
    by=integrating(loglogistic.moment, loglogistic.pdf),
    given=k < nu / m,
    origin="extension",
)

paper.section("The exact coefficients of variation", origin="extension")
weibull_W = variation("W", "W", weibull_moments, b, sqrt(gamma(1 + 2 * m / b) / gamma(1 + m / b) ** 2 - 1))
turn = pi * m / nu
loglogistic_W = variation(
    "LL",
    "LL",
    loglogistic_moments,
    nu,
    sqrt(2 * sin(turn) ** 2 / (turn * sin(2 * turn)) - 1),
    [*has_mean, m < nu / 2],
)
by_order = {order: (normal_moments.rhs / N_05**k).subs(k, order) for order in (1, 2)}
normal_W = variation("n", "N", normal_moments, V, sqrt(by_order[2] / by_order[1] ** 2 - 1))
spreads = paper.derive(
    "Nc",
    Gt(Derivative(normal_W.lhs**2, V), 0),
    "Life scatters more as the limit does, so the relation can be inverted",
    by=bounding(normal_W),
)
# Squared, the relations have no root whose sign would have to be shown.
seen = {
    law: paper.assume(
        f"{label}d",
        Eq(step.lhs**2, V_N**2),
        "Shape of the endurance limit that gives life this coefficient of variation",
    )
    for law, label, step in [
        ("normal", "N", normal_W),
        ("weibull", "W", weibull_W),
        ("loglogistic", "LL", loglogistic_W),
    ]
}

paper.section("The Weibull coefficients of variation, approximately")
first, second, third = map(Rational, ("1.126", "0.011", "0.137"))
Delta = paper.function("Delta_m", V_N, "the paper's abbreviation")
shape_of = paper.function("B", V_N, "Weibull shape for a coefficient of variation, by an empirical fit")
V_10 = paper.function("V_10", V_N, "the limit's coefficient of variation by (10)")
V_printed = paper.function("V_scan", V_N, "the same by (10) as scanned")
fit = paper.assume(
    "10a",
    Eq(shape_of(V_N), first / V_N + second / V_N**2 - third),
    "An empirical fit that the paper does not print. We read it off the constants of (10) itself, so the proof of "
    "(10) shows only that its constants agree with each other. (10f) is the test against the exact relation",
    origin="reconstructed",
)
shapes = paper.assume(
    "10b", Eq(shape_of(V), m * shape_of(V_N)), "By (7) the shape of life is b / m", origin="reconstructed"
)
abbreviation = paper.assume("10c", Eq(Delta(V_N), m * (first * V_N - third * V_N**2 + second)))


def tenth(factor: Expr | int) -> Expr:
    root = sqrt(Rational("0.006028") * factor + Rational("0.044") * Delta(V_N) + (first * V_N) ** 2)
    return V_N * (first * V_N + root) / (Rational("0.274") * V_N**2 + 2 * Delta(V_N))


in_range = V_N <= 1
estimate = paper.derive(
    "10",
    Eq(V, tenth(V_N**2)),
    "Coefficient of variation of a Weibull endurance limit, from that of life; the paper's range is 0.08 ≤ V < V_N ≤ 1",
    by=solving(shapes, fit, abbreviation),
    given=in_range,
)
paper.erratum(
    "10",
    Eq(V, tenth(1)),
    "In the scanned text 0.006028 has lost its factor V_N squared. With it, that term adds to the first.",
    corrected=estimate,
    by=substituting(estimate, abbreviation),
    cost=Cost("Printed over corrected value at V_N = 0.1 and m = 1.2", {V_N: 0.1, m: 1.2}, using=[abbreviation]),
)
paper.section("The error of (10)", origin="extension")
corrected_form = paper.assume("10d", Eq(V_10(V_N), estimate.rhs), "A name for the corrected (10)")
printed_form = paper.assume(
    "10e", Eq(V_printed(V_N), tenth(1)), "The estimate (10) as scanned, kept to show its error", given=in_range
)
W = weibull_W.lhs.func
for label, form, bound in [("10f", corrected_form, 0.035), ("10g", printed_form, 0.12)]:
    paper.approximate(
        label,
        W(1, b),
        form.lhs.func(W(m, b)),
        "Against the exact relation, over the paper's range",
        over={b: (1, 16), m: (1, 16)},
        within=bound,
        using=[form, abbreviation, weibull_W],
        given=[W(1, b) >= Rational("0.08"), m <= b],
    )


def start_of(power: Expr, at_one: Expr) -> Expr:
    """The density at zero life, where it goes as n ** (power - 1)."""
    return Piecewise((oo, power < 1), (at_one / N_05, Eq(power, 1)), (0, True))


def over_life(before: int, start: Expr, last: int) -> list[Edge]:
    return [*([] if start == before else [at(N, 0, gives=start)]), below(N, 0, gives=before), above(N, oo, gives=last)]


lives = {N: (N_05 / 10**4, N_05, N_05 * 10**3)}
for name, law, shape, first_density in [
    ("normal", normal, V, start_of(1 / m, normal_density(1 / V) / V)),
    ("lognormal", lognormal, V, Rational(0)),
    ("weibull", weibull, b, start_of(b / m, log(2))),
    ("loglogistic", loglogistic, nu, start_of(nu / m, Rational(1))),
]:
    parameters = [N_05, m, shape]
    has_atom = law is normal
    at_zero = atom.rhs if has_atom else Rational(0)
    for kind, step, edges, fitted in [
        ("pdf", law.pdf, over_life(0, first_density, 0), parameters),
        ("cdf", law.cdf, over_life(0, at_zero, 1), []),
        ("sf", law.sf, over_life(1, 1 - at_zero, 0), parameters),
    ]:
        shared: dict[str, Any] = {"using": [law.cdf], "outside": edges, "over": lives}
        paper.kernel(f"{name}_{kind}", step, [N, *parameters], **shared)
        paper.kernel(f"{name}_log{kind}", step, [N, *parameters], log=True, derivatives=fitted, order=2, **shared)
    for kind, step, fraction, ends in [("ppf", law.ppf, p, (0, oo)), ("isf", law.isf, 1 - p, (oo, 0))]:
        in_the_atom = [below(strong_enough.subs(p, fraction), 0, gives=0)] if has_atom else []
        edges = [at(p, 0, gives=ends[0]), at(p, 1, gives=ends[1]), *in_the_atom]
        paper.kernel(f"{name}_{kind}", step, [p, *parameters], outside=edges)
    of_curve = [] if has_atom else [shape]
    paper.kernel(f"{name}_median", law.median, [s_a, s_b, N_b, m, *of_curve])
    paper.kernel(f"{name}_endurance_limit", law.endurance_limit, [s_a, N_05, N_b, m, *of_curve])
paper.kernel("mean_endurance_limit", curve, [N, s_b, N_b, m], over={N: (1e2, 1e9)})
paper.kernel("lognormal_moment", lognormal_moments, [k, N_05, m, V])
paper.kernel("weibull_moment", weibull_moments, [k, N_05, m, b])
paper.kernel("loglogistic_moment", loglogistic_moments, [k, N_05, m, nu], outside=[above(k, nu / m, gives=oo)])
paper.kernel("lognormal_variation", ninth, [V_N, m])
paper.kernel("weibull_variation", estimate, [V_N, m], using=[abbreviation])
paper.kernel("weibull_variation_as_scanned", printed_form, [V_N, m], using=[abbreviation])


def mean_over_x(of: Expr) -> Expr:
    return Integral(of * normal_x.rhs.subs(y, x), (x, 0, oo))


# By hand: about the mean, since the raw moments of a narrow law cancel. The last term is the atom's.
centre = mean_over_x(x**m)
squared_variation = mean_over_x((x**m / centre - 1) ** 2) + atom.rhs
paper.kernel(
    "normal_moment", normal_moments, [k, N_05, m, V], "Moment of life", stable=N_05**k * mean_over_x(x ** (k * m))
)
paper.kernel("normal_life_variation", normal_W, [m, V], stable=sqrt(squared_variation))
paper.kernel("lognormal_life_variation", lognormal_W, [m, V])
paper.kernel("weibull_life_variation", weibull_W, [m, b])
paper.kernel(
    "loglogistic_life_variation",
    loglogistic_W,
    [m, nu],
    outside=[below(nu, 2 * m, gives=oo)],
    over={nu: (2.01 * m, 365)},
)
paper.kernel(
    "normal_shape", seen["normal"], [V_N, m], using=[normal_W, spreads], solve_for=V, over={V: (0.001, V_N / m, 1)}
)
paper.kernel("lognormal_shape", ninth, [V_N, m])
for name, step, shape in [("weibull", weibull_W, b), ("loglogistic", loglogistic_W, nu)]:
    paper.kernel(
        f"{name}_shape", seen[name], [V_N, m], using=[step], solve_for=shape, over={shape: (m, m * (2 + 1 / V_N), 1e4)}
    )
