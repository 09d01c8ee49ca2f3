"""Smolsky: the time to fracture as the first passage of a drifting Brownian motion."""

from sympy import (
    Derivative,
    Expr,
    Integral,
    Interval,
    Limit,
    Piecewise,
    Rational,
    Subs,
    Sum,
    besselk,
    exp,
    factorial,
    gamma,
    log,
    lowergamma,
    oo,
    pi,
    sqrt,
)

from symfat.symbolic import (
    LENGTH,
    STRESS,
    TIME,
    Cost,
    Derivation,
    Edge,
    Eq,
    Phi,
    above,
    at,
    below,
    differentiating,
    dimension,
    erfcx,
    erfcx_fall,
    integrating,
    log1p,
    normal_density,
    satisfying,
    separating,
    solving,
    substituting,
    taking_limit,
    transforming_density,
)

paper = Derivation(
    "first_passage",
    "Time to fracture under a random load",
    citation="V. M. Smolsky. Evaluation of time characteristics before fracture under a stochastical load for a "
    "simplified model of a crack growth (in Russian, with an English summary).",
    summary="""A transformed crack size drifts toward a critical level and is shaken by white noise. The backward
    Kolmogorov equation gives the law of the time at which it arrives, which is the inverse Gaussian, and a
    recursion for all its moments. The paper finds that law close to a lognormal one; that is so only at large
    Peclet numbers. The scan is badly damaged, and what we rebuilt is marked.""",
)
LEVEL = dimension("level")

t = paper.symbol("t", "time", TIME, argument="time")
tau = paper.symbol("tau", "an earlier time, or a short step of time", TIME)
u = paper.symbol("u", "transformed crack size", LEVEL, "real")
u1 = paper.symbol("u_1", "the absorbing level", LEVEL, "real")
d = paper.symbol("d", "distance to the absorbing level, u - u_1", LEVEL, argument="distance", typical=(1e-3, 1e4))
I = paper.symbol("I", "drift toward the level", LEVEL / TIME, argument="drift", typical=(1e-4, 100))
D = paper.symbol("D", "variance gained per unit time", LEVEL**2 / TIME, argument="diffusion")
n = paper.symbol("n", "order of a moment", domain="index")
j = paper.symbol("j", "power of the distance", domain="count")
s = paper.symbol("s", "Laplace variable", 1 / TIME)
k = paper.symbol("k", "rate of a test function exp(k d)", 1 / LEVEL, "real")
z = paper.symbol("z", "standard normal variable", domain="real")
B = paper.symbol("B", "free constant of the first moment", TIME, "real")

noise = paper.function("xi", t, "white noise of unit intensity", 1 / sqrt(TIME))
d_t = paper.function("d_tau", [tau, z], "distance after a step in which the noise is z standard deviations", LEVEL)
f = paper.function("f", [t, d], "density of the time of first passage", 1 / TIME)
F = paper.function("F", [t, d], "its distribution function")
R = paper.function("R", [t, d], "its survival function")
T = paper.function("T", [n, d], "its moment of order n", TIME**n)
L = paper.function("L", [s, d], "its Laplace transform")
T_B = paper.function("T_B", [B, d], "a solution for the first moment, for B of either sign", TIME)


def backward(of: Expr) -> Expr:
    """The operator of Kolmogorov's backward equation."""
    return D / 2 * Derivative(of, d, 2) - I * Derivative(of, d)


paper.illegible("1.1", "The piecewise law of crack growth under a random load, from the paper's reference 7.")
paper.illegible("1.2", "The substitution u(l), and I and D as integrals over the load and its two derivatives.")
paper.illegible("1.9", "The paper's density. We derive the density that solves (1.4) and do not claim it is (1.9).")

paper.section("The model and its backward equation")
model = paper.assume(
    "1.3",
    Eq(Derivative(u, t), -I + sqrt(D) * noise(t)),
    "Drift toward the level, with white noise. The sign is our reading of a damaged line",
)
white = paper.assume(
    "1.3b",
    Eq(noise(t), z / sqrt(tau)),
    "Over a step of length tau, white noise acts as one normal value of variance 1 / tau",
    origin="extension",
)
path = paper.derive(
    "1.3c",
    Eq(u, u1 + d - I * t + sqrt(D / tau) * z * t),
    "The path during that step, from the distance d",
    by=separating(model, white, start=(0, u1 + d)),
    origin="extension",
)
left_to_go = paper.assume("1.3d", Eq(d_t(tau, z), Subs(u - u1, t, tau)), "The distance after it", origin="extension")
one_step = paper.derive(
    "1.3e", Eq(d_t(tau, z), d - I * tau + sqrt(D * tau) * z), by=substituting(left_to_go, path), origin="extension"
)
stepped = Integral(exp(k * d_t(tau, z)) * normal_density(z), (z, -oo, oo))
paper.derive(
    "1.3a",
    Eq(Limit((stepped - exp(k * d)) / tau, tau, 0), backward(exp(k * d))),
    "So one short step of (1.3) changes the mean of a test function by the backward operator",
    by=taking_limit(one_step),
    origin="extension",
)
kolmogorov = paper.assume(
    "1.4",
    Eq(Derivative(f(t, d), t), backward(f(t, d))),
    "Kolmogorov's theorem, with the operator (1.3a). The scan may have the other sign on I, which would "
    "drift away from the level",
)
not_at_once = paper.assume(
    "1.5",
    Eq(f(0, d), 0),
    "The scan has f(0, u) = delta(u - u_1) and f(t, u_1) = 0. Away from the level, the first is this",
)
absorbed = paper.assume(
    "1.5a", Eq(F(t, 0), 1), "From the level, passage is immediate: how we read the delta", origin="reconstructed"
)
remote = paper.assume(
    "1.5b", Eq(Limit(F(t, d), d, oo), 0), "From far enough it is not reached in a given time", origin="reconstructed"
)

paper.section("The law of the time of first passage", origin="reconstructed")
cumulative = paper.assume("F1", Eq(F(t, d), Integral(f(tau, d), (tau, 0, t))), "Distribution function")
slope = paper.derive("F2", Eq(f(t, d), Derivative(F(t, d), t)), by=differentiating(cumulative))
for_F = paper.derive(
    "F3",
    Eq(Derivative(F(t, d), t), backward(F(t, d))),
    "It obeys the same equation",
    by=integrating(cumulative, kolmogorov, not_at_once, antiderivative=-f(tau, d)),
)
empty = paper.derive("F4", Eq(F(0, d), 0), by=integrating(cumulative))
ahead, mirrored = (I * t - d) / sqrt(D * t), (I * t + d) / sqrt(D * t)
returned = exp(2 * I * d / D) * Phi(-mirrored)
cdf = paper.derive(
    "F5",
    Eq(F(t, d), Phi(ahead) + returned),
    "Probability that the level has been reached: the inverse Gaussian law",
    by=satisfying(for_F, empty, absorbed, remote),
)
pdf = paper.derive(
    "F6",
    Eq(f(t, d), d / sqrt(2 * pi * D * t**3) * exp(-((I * t - d) ** 2) / (2 * D * t))),
    "Density of the time of first passage",
    by=differentiating(slope, cdf),
)
complement = paper.assume("F7", Eq(R(t, d), 1 - F(t, d)), "Survival function")
sf = paper.derive(
    "F8",
    Eq(R(t, d), Phi(-ahead) - returned),
    "Probability that the level has not been reached",
    by=substituting(complement, cdf),
)
paper.derive("F9", kolmogorov.claim.as_sympy(), "The density does satisfy (1.4)", by=differentiating(pdf))
paper.derive("F10", Eq(Limit(f(t, d), t, 0), 0), "It vanishes at the start", by=taking_limit(pdf))
paper.derive("F11", Eq(Limit(f(t, d), d, 0), 0), "And at the level", by=taking_limit(pdf))
fades = paper.derive("F12", Eq(Limit(t**n * f(t, d), t, oo), 0), "It falls faster than any power", by=taking_limit(pdf))
damped = paper.derive("F13", Eq(Limit(exp(-s * t) * f(t, d), t, oo), 0), by=taking_limit(pdf))

paper.section("Quantiles", origin="extension")
share = paper.symbol("P", "a probability", domain="probability", argument="probability", typical=(1e-30, 1 - 1e-12))
t_p = paper.symbol("t_P", "a quantile of the time of first passage", TIME)
quantile = paper.assume("Q1", Eq(F(t_p, d), share), "Time by which the level is reached with the given probability")
upper_quantile = paper.assume("Q2", Eq(R(t_p, d), share), "Time that is exceeded with the given probability")

paper.section("Moments of any order")
moment = paper.assume("1.6a", Eq(T(n, d), Integral(t**n * f(t, d), (t, 0, oo))), "Moments")
paper.derive("1.6b", Eq(T(0, d), 1), "Total probability", by=integrating(moment, pdf, antiderivative=cdf.rhs))
paper.derive(
    "1.6",
    Eq(backward(T(n, d)), -n * T(n - 1, d)),
    "The backward equation, weighted and integrated by parts",
    by=integrating(moment, kolmogorov, not_at_once, fades, antiderivative=t**n * f(t, d)),
    given=n >= 1,
)
thin_tail = paper.derive("1.6m", Eq(Limit(t**n * R(t, d), t, oo), 0), by=taking_limit(sf), origin="extension")
by_parts = paper.derive(
    "1.6n",
    Eq(T(n, d), n * Integral(t ** (n - 1) * R(t, d), (t, 0, oo))),
    "By parts",
    by=integrating(moment, slope, complement, thin_tail, antiderivative=-(t**n) * R(t, d)),
    given=n >= 1,
    origin="extension",
)
paper.derive(
    "1.6c",
    Eq(T(n, 0), 0),
    "From the level, passage takes no time",
    by=integrating(by_parts, complement, absorbed),
    given=n >= 1,
)
mean = paper.derive(
    "1.6e",
    Eq(T(1, d), d / I),
    "Mean time of first passage",
    by=integrating(moment, pdf, antiderivative=d / I * (Phi(ahead) - returned)),
    origin="reconstructed",
)
from_the_last = paper.derive(
    "1.6p",
    Eq(T(n, d), ((2 * D * (n - 1) + I * d) * T(n - 1, d) - D * d * Derivative(T(n - 1, d), d)) / I**2),
    "By parts, the density gives each moment from the one before, with no condition at infinity",
    by=integrating(moment, pdf, antiderivative=-2 * D / I**2 * t**n * pdf.rhs),
    given=n >= 1,
    origin="extension",
)


def term(power: Expr) -> Expr:
    count = factorial(2 * n - 1 - power) / (factorial(n - power) * factorial(power - 1))
    return count * (D / (2 * I)) ** (n - power) * d**power / I**n


any_order = paper.derive(
    "1.6f",
    Eq(T(n, d), Sum(term(j), (j, 1, n))),
    "The moment of every order, by induction",
    by=satisfying(from_the_last, induction_from=mean, antidifference=term(j) * (1 - j) / (2 * n - 1 - j)),
    given=n >= 2,
    origin="extension",
)
tame = paper.derive(
    "1.6d",
    Eq(Limit(T(n, d) * exp(-2 * I * d / D), d, oo), 0),
    "What marks the moments out among the solutions of (1.6) is that they do not grow exponentially",
    by=taking_limit(any_order),
    given=n >= 2,
    origin="extension",
)
paper.derive("1.6q", Eq(tame.lhs.subs(n, 1), 0), "Nor does the mean", by=taking_limit(mean), origin="extension")
r = paper.symbol("r", "order of a moment, whole or not", domain=Interval(-40, 40), argument="order", typical=(-4, 8))
M = paper.function("M", [r, d], "its moment of the real order r", TIME**r)
real_moment = paper.assume(
    "1.6r", Eq(M(r, d), Integral(t**r * f(t, d), (t, 0, oo))), "Any real order", origin="extension"
)
by_bessel = paper.derive(
    "1.6s",
    Eq(M(r, d), (d / I) ** r * sqrt(2 * d * I / (pi * D)) * exp(d * I / D) * besselk(r - Rational(1, 2), d * I / D)),
    "Moment of the time of first passage, of any real order",
    by=integrating(real_moment, pdf),
    origin="extension",
)
scatter = paper.symbol("D_T", "variance of the time of first passage", TIME**2)
central = paper.assume("1.6g", Eq(scatter, T(2, d) - T(1, d) ** 2), "Variance")
variance = paper.derive(
    "1.6h",
    Eq(scatter, D * d / I**3),
    "Variance of the time of first passage",
    by=substituting(central, mean, any_order),
    origin="reconstructed",
)
family = paper.assume(
    "1.6i",
    Eq(T_B(B, d), d / I + B * (exp(2 * I * d / D) - 1)),
    "The other candidates for the first moment",
    origin="extension",
)
paper.derive(
    "1.6j",
    Eq(backward(T_B(B, d)), -1),
    "Each solves the first equation",
    by=differentiating(family),
    origin="extension",
)
paper.derive(
    "1.6k",
    Eq(Limit(T_B(B, d), d, oo), oo),
    "None vanishes far away",
    by=taking_limit(family),
    given=B > 0,
    origin="extension",
)
paper.derive("1.6l", Eq(Limit(T_B(B, d), d, oo), -oo), by=taking_limit(family), given=B < 0, origin="extension")
paper.erratum(
    "1.6",
    Eq(Limit(T(1, d), d, oo), 0),
    "The scanned text asks that the moments vanish at infinity. By (1.6e), (1.6k) and (1.6l) no solution does: "
    "a longer way takes longer.",
    corrected=tame,
    by=taking_limit(mean),
    cost=Cost(
        "Mean time at d = 10,000 and I = 2, where the printed condition expects nearly 0",
        {d: 1e4, I: 2},
        lambda *_: mean.rhs,
    ),
)

paper.section("The Laplace transform", origin="reconstructed")
transform = paper.assume("L1", Eq(L(s, d), Integral(exp(-s * t) * f(t, d), (t, 0, oo))), "Laplace transform")
transformed = paper.derive(
    "L2",
    Eq(backward(L(s, d)), s * L(s, d)),
    "The backward equation, transformed",
    by=integrating(transform, kolmogorov, not_at_once, damped, antiderivative=exp(-s * t) * f(t, d)),
)
bounded = paper.derive("L2a", Eq(Limit(exp(-s * t) * F(t, d), t, oo), 0), by=taking_limit(cdf))
of_F = paper.derive(
    "L2b",
    Eq(L(s, d), s * Integral(exp(-s * t) * F(t, d), (t, 0, oo))),
    "By parts",
    by=integrating(transform, slope, empty, bounded, antiderivative=exp(-s * t) * F(t, d)),
)
paper.derive("L3", Eq(L(s, 0), 1), by=integrating(of_F, absorbed))
faster = sqrt(I**2 + 2 * D * s)
discount = exp(d * (I - faster) / D)
laplace = paper.derive(
    "L5",
    Eq(L(s, d), discount),
    "Weighted so, the density is a multiple of that at a faster drift",
    by=integrating(transform, pdf, antiderivative=discount * cdf.rhs.subs(I, faster)),
)
paper.derive("L4", Eq(Limit(L(s, d), d, oo), 0), "The transform vanishes far away", by=taking_limit(laplace))
paper.derive("L5a", transformed.claim.as_sympy(), "It does satisfy (L2)", by=differentiating(laplace))
for order in range(1, 5):
    paper.derive(
        f"L6.{order}",
        Eq((-1) ** order * Limit(Derivative(L(s, d), s, order), s, 0), T(order, d)),
        "Its series gives the same moments" if order == 1 else "",
        by=taking_limit(laplace, mean if order == 1 else any_order),
    )

paper.section("A critical size that depends on the load", origin="reconstructed")
x = paper.symbol("x", "a value of the load", STRESS)
x_c = paper.symbol("x_c", "largest load that the first crack bears", STRESS, argument="critical_stress")
p_x = paper.function("p", x, "density of the load", 1 / STRESS, "positive")
gap = paper.function("delta", x, "distance to the level that is critical at the load x", LEVEL, "positive")
T_bar = paper.function("Tbar", n, "moment of the time to fracture", TIME**n)
averaged = paper.assume(
    "1.7", Eq(T_bar(n), Integral(T(n, gap(x)) * p_x(x), (x, 0, x_c))), "Moments are averaged over the load"
)
mean_gap, mean_square_gap = (Integral(gap(x) ** power * p_x(x), (x, 0, x_c)) for power in (1, 2))
mean_averaged = paper.derive("1.8", Eq(T_bar(1), mean_gap / I), "The first two", by=integrating(averaged, mean))
square_averaged = paper.derive(
    "1.8a", Eq(T_bar(2), mean_square_gap / I**2 + D * mean_gap / I**3), by=integrating(averaged, any_order)
)

paper.section("The lognormal law and Table 1", origin="reconstructed")
y = paper.symbol("y", "logarithm of the time over its mean, ln t - a", domain="real", argument="log_ratio")
Pe = paper.symbol("Pe", "Peclet number d I / D, the paper's a_1 a_2", argument="peclet", typical=(1e-2, 1e6))
sigma = paper.symbol("sigma", "the paper's standard deviation of ln t")
f_y = paper.function("f_y", y, "density of ln t")
F_y = paper.function("F_y", y, "distribution function of ln t")
F_0 = paper.function("F_0", t, "distribution function if returns across the level are ignored")
f_0 = paper.function("f_0", y, "density of ln t if returns across the level are ignored")
g = paper.function("g", y, "normal density of ln t")
G = paper.function("G", y, "normal distribution function of ln t")

a1 = paper.symbol("a_1", "the paper's scaled drift", 1 / sqrt(TIME))
a2 = paper.symbol("a_2", "the paper's scaled distance", sqrt(TIME))
scaled = (
    paper.assume("N0", Eq(a1, I / sqrt(D)), origin="paper"),
    paper.assume("N0a", Eq(a2, d / sqrt(D)), origin="paper"),
)
paper.derive(
    "N0b",
    Eq(a2 / a1, T(1, d)),
    "So the paper's a = ln(a_2 / a_1) is the log of the mean",
    by=substituting(*scaled, mean),
)
number = paper.assume("N1", Eq(Pe, d * I / D), "The Peclet number")
paper.derive("N1a", Eq(a1 * a2, Pe), by=substituting(*scaled, number))
peclet = paper.derive("N1b", Eq(D, d * I / Pe), "It takes the place of the diffusion", by=solving(number))
time_at = d / I * exp(y)
lead = sqrt(Pe) * (exp(y) - 1) * exp(-y / 2)
log_density = paper.derive(
    "N2",
    Eq(f_y(y), sqrt(Pe) * exp(-y / 2) * normal_density(lead)),
    "Density of ln t under the inverse Gaussian law",
    by=transforming_density(pdf, peclet, density=f(time_at, d), variable=y),
)
no_return = paper.assume(
    "N3", Eq(F_0(t), Phi(ahead)), "Birnbaum and Saunders: u is beyond the level at the time t", origin="extension"
)
its_slope = paper.assume("N4", Eq(f_0(y), Derivative(F_0(time_at), y)), "Its density in ln t", origin="extension")
no_return_density = paper.derive(
    "N5",
    Eq(f_0(y), sqrt(Pe) * (exp(y / 2) + exp(-y / 2)) / 2 * normal_density(lead)),
    "Density of ln t under the Birnbaum-Saunders law",
    by=differentiating(its_slope, no_return, peclet),
    origin="extension",
)
width = paper.assume("N6", Eq(sigma, log(1 + 1 / sqrt(Pe))), "The paper's standard deviation of ln t", origin="paper")
lognormal = paper.assume("N7", Eq(G(y), Phi(y / sigma)), "Distribution function of the paper's lognormal law")
lognormal_slope = paper.assume("N8", Eq(g(y), Derivative(G(y), y)), "Its density in ln t")
lognormal_density = paper.derive(
    "N9",
    Eq(g(y), normal_density(y / sigma) / sigma),
    "Density of ln t under the paper's lognormal law",
    by=differentiating(lognormal_slope, lognormal),
)
paper.section("Where the lognormal law fails", origin="extension")
in_log_time = paper.assume("N10", Eq(F_y(y), F(time_at, d)), "The exact law on the same axis")
exact_law = paper.derive(
    "N11",
    Eq(F_y(y), Phi(lead) + exp(2 * Pe) * Phi(-sqrt(Pe) * (exp(y) + 1) * exp(-y / 2))),
    "It depends on the Peclet number alone",
    by=substituting(in_log_time, cdf, peclet),
)
for label, value, gap_at_most in [("N12", 20_000, 0.002), ("N13", 100, 0.027), ("N14", 10, 0.081)]:
    paper.approximate(
        label,
        F_y(z * sigma),
        G(z * sigma),
        "Life is lognormal only as the Peclet number grows",
        over={z: (-6, 6)},
        within=gap_at_most,
        relative=False,
        using=[exact_law, lognormal, width],
        given=Eq(Pe, value),
    )

paper.section("Drift and diffusion from Paris's law", origin="extension")
m = paper.symbol("m", "Paris exponent", domain=Interval.open(2, oo), argument="n", typical=(2.001, 12))
SIZE = LENGTH ** (1 - m / 2)
c = paper.symbol("c", "Paris constant", SIZE / STRESS**m, typical=(1e-14, 1e-8))
geometry = paper.symbol("gamma", "geometry factor in K = gamma s sqrt(l)", typical=(0.5, 3))
period = paper.symbol("tau_0", "duration of one cycle", TIME, argument="period", typical=(1e-3, 100))
rms = paper.symbol(
    "s_rms",
    "standard deviation of the stress, which is the Rayleigh scale",
    STRESS,
    argument="stress_std",
    typical=(5, 200),
)
l = paper.symbol("l", "crack size", LENGTH, argument="length")
l0 = paper.symbol("l_0", "initial crack size", LENGTH, argument="initial_length", typical=(1e-5, 1e-2))
q = paper.symbol("q", "order of a moment of the fall")
I_P = paper.symbol("I_P", "drift of w", SIZE / TIME)
D_P = paper.symbol("D_P", "diffusion of w", SIZE**2 / TIME)
d_P = paper.symbol("d_P", "distance that w has to fall", SIZE, "nonnegative")
w = paper.function("w", l, "transformed crack size", SIZE)
per_cycle = paper.function("Deltal", x, "growth in a cycle of amplitude x", LENGTH)
fall = paper.function("Deltaw", x, "fall of w in a cycle of amplitude x", SIZE)
p_R = paper.function("p_R", x, "density of the amplitudes", 1 / STRESS)
E = paper.function("E", q, "moment of the fall in one cycle", SIZE**q)

paris = paper.assume("P1", Eq(per_cycle(x), c * (2 * geometry * x * sqrt(l)) ** m), "Paris's law")
size = paper.assume("P2", Eq(w(l), l ** (1 - m / 2)), "The transformed crack size")
small = paper.assume("P3", Eq(fall(x), -Derivative(w(l), l) * per_cycle(x)), "One cycle changes the crack little")
uniform = paper.derive(
    "P4",
    Eq(fall(x), (m / 2 - 1) * c * (2 * geometry * x) ** m),
    "The fall no longer depends on the size",
    by=differentiating(small, size, paris),
)
rayleigh = paper.assume("P5", Eq(p_R(x), x / rms**2 * exp(-(x**2) / (2 * rms**2))), "Rayleigh amplitudes")
expectation = paper.assume("P6", Eq(E(q), Integral(fall(x) ** q * p_R(x), (x, 0, oo))), "Moments of the fall")
unit = (m / 2 - 1) * c * (2 * sqrt(2) * geometry * rms) ** m
falls = paper.derive("P7", Eq(E(q), unit**q * gamma(1 + q * m / 2)), by=integrating(expectation, uniform, rayleigh))
mean_rate = paper.assume("P8", Eq(I_P, E(1) / period), "Means add")
variance_rate = paper.assume(
    "P9",
    Eq(D_P, (E(2) - E(1) ** 2) / period),
    "Variances add if amplitudes are independent. Correlated amplitudes, as in a narrow band, scatter more",
)
drift = paper.derive(
    "P10",
    Eq(I_P, unit * gamma(1 + m / 2) / period),
    "Drift of the transformed crack size under Rayleigh amplitudes",
    by=substituting(mean_rate, falls),
)
diffusion = paper.derive(
    "P11",
    Eq(D_P, unit**2 * (gamma(1 + m) - gamma(1 + m / 2) ** 2) / period),
    "Diffusion of the transformed crack size under independent Rayleigh amplitudes",
    by=substituting(variance_rate, falls),
)
distance = paper.assume(
    "P12", Eq(d_P, w(l0) - w(l)), "Distance that the transformed crack size falls as the crack grows", given=l >= l0
)

paper.section("(1.7) for a Rayleigh load", origin="extension")
l_c = paper.function("l_c", x, "size that is critical at the load x", LENGTH, "positive")
way = paper.function("W", x, "share of the fall of w to 0 that ends at that size")
critical = paper.assume(
    "R1", Eq(l_c(x), l0 * (x_c / x) ** 2), "The intensity x sqrt(l) is that of the first crack at x_c"
)
part_way = paper.assume("R2", Eq(way(x), (w(l0) - w(l_c(x))) / w(l0)), "The share of the way")
shortened = paper.derive("R3", Eq(way(x), 1 - (x / x_c) ** (m - 2)), by=substituting(part_way, size, critical))
to_level = paper.assume("R4", Eq(gap(x), d * way(x)), "Here d is the distance to an endless crack", given=x < x_c)
load = paper.assume("R5", Eq(p_x(x), p_R(x)), "A load above x_c breaks the part at once, and adds nothing to a moment")
for_rayleigh = [to_level, shortened, load, rayleigh]
beyond = x_c**2 / (2 * rms**2)
rayleigh_mean = paper.derive(
    "R6",
    Eq(T_bar(1), d / I * (1 - exp(-beyond) - lowergamma(m / 2, beyond) / beyond ** (m / 2 - 1))),
    "The mean",
    by=integrating(mean_averaged, *for_rayleigh),
)


def over_time(first: Expr | int, last: Expr | int) -> list[Edge]:
    return [below(t, 0, gives=first), above(t, oo, gives=last)]


peclet_numbers = {D: (d * I * 1e-6, d * I * 100)}


def out_to(deviations: int) -> dict[Expr, tuple[Expr, ...]]:
    """Every Peclet number from 0.01 to a million, that far into both tails."""
    reach = deviations**2 * D / (d * I) + deviations * sqrt(D / (d * I)) + 1
    return peclet_numbers | {t: (d / I / reach, d / I, d / I * reach)}


# Three forms are given by hand. Past the bulk of the law, the two terms of (F8) are close and both tiny;
# they share one exponential, and what is left is a difference of erfcx that the targets take as a slope.
near, far = ahead / sqrt(2), mirrored / sqrt(2)
sf_factor = erfcx_fall(near, far) * d / sqrt(2 * D * t)
late_sf = exp(-(near**2)) * sf_factor
cdf_factor = (erfcx(-near) + erfcx(far)) / 2
early_cdf = exp(-(near**2)) * cdf_factor
early = ahead < -1

passage = [t, d, I, D]
paper.kernel("pdf", pdf, passage, outside=over_time(0, 0), over=out_to(38))
paper.kernel("logpdf", pdf, passage, log=True, outside=over_time(0, 0), over=out_to(1000), derivatives=[I, D], order=2)
paper.kernel("cdf", cdf, passage, outside=over_time(0, 1), over=out_to(38))
paper.kernel(
    "sf",
    sf,
    passage,
    outside=over_time(1, 0),
    over=out_to(38),
    stable=Piecewise((1 - early_cdf, early), (late_sf, True)),
)
paper.kernel(
    "logcdf",
    cdf,
    passage,
    log=True,
    outside=over_time(0, 1),
    over=out_to(1000),
    stable=Piecewise((log(cdf_factor) - near**2, early), (log1p(-late_sf), True)),
)
paper.kernel(
    "logsf",
    sf,
    passage,
    log=True,
    outside=over_time(1, 0),
    over=out_to(1000),
    stable=Piecewise((log1p(-early_cdf), early), (log(sf_factor) - near**2, True)),
)
# The search starts between the medians at large and small Peclet numbers.
near_median = 1 / (I / d + D / (2 * d**2))
for name, step, first_end in [("ppf", quantile, 0), ("isf", upper_quantile, 1)]:
    paper.kernel(
        name,
        step,
        [share, d, I, D],
        using=[cdf, sf],
        solve_for=t_p,
        outside=[at(share, first_end, gives=0), at(share, 1 - first_end, gives=oo)],
        over=peclet_numbers | {t_p: (near_median / 1000, near_median, near_median * 1000)},
    )
paper.kernel("moment", by_bessel, [r, d, I, D], over=peclet_numbers)
rayleigh_loads = {x_c: (rms, 30 * rms), m: (2.5, 12)}
over_the_load = "of the time to fracture, over a Rayleigh load that sets the critical size"
paper.kernel("rayleigh_mean", rayleigh_mean, [d, I, rms, x_c, m], f"Mean {over_the_load}", over=rayleigh_loads)
paper.kernel(
    "rayleigh_mean_square",
    square_averaged,
    [d, I, D, rms, x_c, m],
    f"Mean square {over_the_load}",
    using=for_rayleigh,
    over=peclet_numbers | rayleigh_loads,
    # By hand: the integrals as they stand, since their closed forms cancel.
    stable=square_averaged.rhs.subs(gap(x), d * shortened.rhs).subs(p_x(x), rayleigh.rhs),
)
paper.kernel("mean", mean, [d, I])
paper.kernel("variance", variance, [d, I, D])

around_the_mean = {y: (-log(1 + 30 / sqrt(Pe)), 0, log(1 + 30 / sqrt(Pe)))}
paper.kernel("log_time_pdf", log_density, [y, Pe], over=around_the_mean)
paper.kernel("no_return_log_time_pdf", no_return_density, [y, Pe], over=around_the_mean)
paper.kernel("lognormal_log_time_pdf", lognormal_density, [y, Pe], using=[width], over=around_the_mean)
paper.kernel("lognormal_cdf", lognormal, [y, Pe], using=[width], over=around_the_mean)
paper.kernel("lognormal_sigma", width, [Pe])
paper.kernel("paris_drift", drift, [rms, c, m, geometry, period])
paper.kernel("paris_diffusion", diffusion, [rms, c, m, geometry, period])
paper.kernel("paris_distance", distance, [l, l0, m], using=[size], over={l: (l0 * (1 + 1e-6), l0 * 1e4)})
