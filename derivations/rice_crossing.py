"""Pitukhin, Skobtsov and Khvoin: a cracked element under a stationary Gaussian load."""

from sympy import Derivative, Expr, Integral, Le, Limit, Rational, cos, exp, factorial, log, oo, pi, sqrt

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
    bounding,
    differentiating,
    integrating,
    solving,
    substituting,
    taking_limit,
)

paper = Derivation(
    "rice_crossing",
    "Reliability of a cracked element under a random load",
    citation="A. V. Pitukhin, I. G. Skobtsov and D. A. Khvoin. Estimating the probability of failure-free "
    "operation of structural elements with crack-like defects (in Russian).",
    summary="""A crack of fixed length turns a stationary Gaussian stress into a stationary Gaussian stress
    intensity. The element breaks when that first passes the toughness. Rice's formula counts the passages
    to expect, and two assumptions turn the count into a reliability: Bolotin's, that passages are too rare
    to repeat, and Sveshnikov's, that they form a Poisson stream. All of this is for a level well above the
    mean.""",
)
INTENSITY = STRESS * sqrt(LENGTH)

t = paper.symbol("t", "time in service", TIME, argument="time", typical=(1, 1e9))
u = paper.symbol("u", "time lag", TIME, "real")
w = paper.symbol("omega", "angular frequency", 1 / TIME)
l = paper.symbol("l", "crack length or half-length", LENGTH, argument="crack", typical=(1e-4, 0.1))
Y = paper.symbol(
    "Y",
    "geometry factor: 1 for a centre crack, 1.1215 for an edge crack",
    argument="geometry",
    typical=(0.7, 3),
)
K_IC = paper.symbol("K_IC", "fracture toughness", INTENSITY, argument="toughness", typical=(10, 200))
K_I = paper.symbol("K_I", "stress intensity factor", INTENSITY, "real")
s = paper.symbol("sigma_0", "a nominal stress", STRESS, "real")
v = paper.symbol("upsilon", "a value of the rate of the stress intensity", INTENSITY / TIME, "real")
k = paper.symbol("k", "a value of the stress intensity", INTENSITY, "real")
s_mean = paper.symbol("sigmabar", "mean stress", STRESS, "real", argument="stress_mean", typical=(-50, 0, 300))
s_std = paper.symbol("s_sigma", "standard deviation of the stress", STRESS, argument="stress_std", typical=(1, 100))
w_s = paper.symbol("omega_sigma", "effective frequency of the stress, in radians per unit time", 1 / TIME)
K_mean = paper.symbol("Kbar_I", "mean stress intensity", INTENSITY, "real")
D_K = paper.symbol("D_K", "variance of the stress intensity", INTENSITY**2)
w_e = paper.symbol(
    "omega_e", "effective frequency, in radians per unit time", 1 / TIME, argument="omega", typical=(0.1, 1e4)
)
rate = paper.symbol("P_K", "mean up-crossings of the toughness per unit time", 1 / TIME)
mu = paper.symbol("lambda", "expected number of up-crossings")
m = paper.symbol("m", "number of up-crossings", domain="index")
p = paper.symbol(
    "p",
    "target probability of failure",
    domain="probability",
    argument="probability",
    typical=(1e-30, 1 - 1e-12),
)
span = paper.symbol("T", "length of a record", TIME)
level = paper.symbol("sigma_c", "stress at which the element breaks", STRESS, "real", argument="level")
q = paper.symbol("q", "Vanmarcke's bandwidth parameter", argument="bandwidth", typical=(0.01, 1))

stress = paper.function("sigma", u, "nominal stress", STRESS)
K = paper.function("K", u, "stress intensity", INTENSITY)
K_rate = paper.function("V", t, "rate of the stress intensity", INTENSITY / TIME)
R_s = paper.function("R_sigma", u, "autocovariance of the stress", STRESS**2)
R_K = paper.function("R_K", u, "autocovariance of the stress intensity", INTENSITY**2)
S_s = paper.function("S_sigma", w, "one-sided spectral density of the stress", STRESS**2 * TIME, "positive")
S_K = paper.function("S_K", w, "one-sided spectral density of the stress intensity", INTENSITY**2 * TIME)
f = paper.function("f", [k, v], "joint density of the stress intensity and its rate", TIME / INTENSITY**2)
N = paper.function("N_+", t, "expected number of up-crossings", domain="positive")
P_B = paper.function("P_B", t, "reliability after Bolotin")
P_m = paper.function("P_m", [m, mu], "probability of m up-crossings")
P = paper.function("P", t, "reliability after Sveshnikov")
Q = paper.function("Q", t, "probability of failure after Sveshnikov")
K_of = paper.function("K_l", s, "stress intensity at a given stress", INTENSITY)

paper.section("The stress intensity as a random process")
paper.assume("1", Eq(K_I, K_IC), "Irwin's criterion: the crack runs when the intensity reaches the toughness")
intensity = paper.assume("2", Eq(K_of(s), Y * s * sqrt(pi * l)), "Stress intensity factor")
loading = paper.assume("2a", Eq(K(u), K_of(stress(u))), "The crack keeps its length while the stress varies")
process = paper.derive(
    "3",
    Eq(K(u), Y * sqrt(pi * l) * stress(u)),
    "The intensity follows the stress",
    by=substituting(loading, intensity),
)
stress_mean = paper.assume(
    "3a", Eq(s_mean, Integral(stress(t), (t, 0, span)) / span), "Mean stress, as the average of a long record"
)
intensity_mean = paper.assume("3b", Eq(K_mean, Integral(K(t), (t, 0, span)) / span), "Mean intensity, likewise")
mean = paper.derive(
    "3c",
    Eq(K_mean, Y * sqrt(pi * l) * s_mean),
    "The mean scales as the process does",
    by=integrating(intensity_mean, process, stress_mean),
)
stress_covariance = paper.assume(
    "4a",
    Eq(R_s(u), Integral((stress(t) - s_mean) * (stress(t + u) - s_mean), (t, 0, span)) / span),
    "Autocovariance of the stress",
)
intensity_covariance = paper.assume(
    "4b",
    Eq(R_K(u), Integral((K(t) - K_mean) * (K(t + u) - K_mean), (t, 0, span)) / span),
    "Autocovariance of the intensity",
)
covariance = paper.derive(
    "4c",
    Eq(R_K(u), Y**2 * pi * l * R_s(u)),
    "The factor enters twice",
    by=integrating(intensity_covariance, stress_covariance, process, mean),
)
stress_spectrum = paper.assume(
    "4d", Eq(S_s(w), 2 / pi * Integral(R_s(u) * cos(w * u), (u, 0, oo))), "Spectral density of the stress"
)
intensity_spectrum = paper.assume(
    "4e", Eq(S_K(w), 2 / pi * Integral(R_K(u) * cos(w * u), (u, 0, oo))), "Spectral density of the intensity"
)
spectrum = paper.derive(
    "4",
    Eq(S_K(w), Y**2 * pi * l * S_s(w)),
    "The spectrum scales with the square of the factor",
    by=integrating(intensity_spectrum, stress_spectrum, covariance),
)
paper.erratum(
    "4",
    Eq(S_K(w), Y * sqrt(pi * l) * S_s(w)),
    "In the scanned text the factor is not squared.",
    corrected=spectrum,
    cost=Cost(
        "Printed over true standard deviation of K, for a 5 mm edge crack in metres",
        at={Y: 1.1215, l: 0.005},
        measure=lambda printed, corrected: sqrt(printed / corrected),
    ),
)
rate_of_K = paper.assume("5", Eq(K_rate(t), Derivative(K(t), t)), "Rate of the stress intensity")
paper.derive("5a", Eq(K_rate(t), Y * sqrt(pi * l) * Derivative(stress(t), t)), by=differentiating(rate_of_K, process))
stress_variance = paper.assume("8a", Eq(s_std, sqrt(Integral(S_s(w), (w, 0, oo)))), "Standard deviation of the stress")
intensity_variance = paper.assume("8b", Eq(D_K, Integral(S_K(w), (w, 0, oo))), "Variance of the intensity")
variance = paper.derive(
    "8c", Eq(D_K, Y**2 * pi * l * s_std**2), by=integrating(intensity_variance, stress_variance, spectrum)
)
frequency = paper.assume(
    "9", Eq(w_e, sqrt(Integral(w**2 * S_K(w), (w, 0, oo)) / D_K)), "Effective frequency of the intensity"
)
stress_frequency = paper.assume(
    "9a", Eq(w_s, sqrt(Integral(w**2 * S_s(w), (w, 0, oo))) / s_std), "Effective frequency of the stress"
)
paper.derive(
    "9b",
    Eq(w_e, w_s),
    "The crack does not change the effective frequency",
    by=integrating(frequency, stress_frequency, spectrum, variance),
)

paper.section("Rice's formula")
rice = paper.assume("6", Eq(rate, Integral(f(K_IC, v) * v, (v, 0, oo))), "Rice's rate of up-crossings")
gaussian = paper.assume(
    "6a",
    Eq(f(k, v), exp(-((k - K_mean) ** 2) / (2 * D_K) - v**2 / (2 * D_K * w_e**2)) / (2 * pi * D_K * w_e)),
    "A stationary Gaussian process and its rate are independent at one instant",
)
count = paper.assume("7", Eq(N(t), t * rate), "The process is stationary, so the rate is constant")
exponent = -((K_IC - K_mean) ** 2) / (2 * D_K)
crossings = paper.derive(
    "8",
    Eq(N(t), t * w_e / (2 * pi) * exp(exponent)),
    "Expected number of up-crossings of the toughness",
    by=integrating(count, rice, gaussian),
)

paper.section("Two estimates of reliability")
bolotin = paper.assume("10", Eq(P_B(t), 1 - N(t)), "Bolotin: a second crossing is too rare to count")
paper.derive("11", Eq(P_B(t), 1 - t * w_e / (2 * pi) * exp(exponent)), by=substituting(bolotin, crossings))
poisson = paper.assume(
    "12a", Eq(P_m(m, mu), mu**m / factorial(m) * exp(-mu)), "Sveshnikov: crossings form a Poisson stream"
)
survival = paper.assume("12b", Eq(P(t), P_m(0, N(t))), "The element survives if there is no crossing")
sveshnikov = paper.derive("12", Eq(P(t), exp(-N(t))), by=substituting(survival, poisson))
reliability = paper.derive(
    "13",
    Eq(P(t), exp(-t * w_e / (2 * pi) * exp(exponent))),
    "Probability that the toughness is never crossed",
    by=substituting(sveshnikov, crossings),
)
complement = paper.assume("13a", Eq(Q(t), 1 - P(t)), "Failure is the complement of survival")
failure = paper.derive(
    "13b",
    Eq(Q(t), 1 - exp(-N(t))),
    "Probability of failure, as that of at least one crossing. It leaves out a start above the toughness; see (S4)",
    by=substituting(complement, sveshnikov),
)

paper.section("How the two estimates compare", origin="extension")
paper.derive(
    "C1",
    Le(1 - mu, P_m(0, mu)),
    "Bolotin's estimate is the more cautious",
    by=bounding(poisson, rising_in=mu),
)
paper.derive(
    "C2",
    Eq(Limit((P_m(0, mu) - (1 - mu)) / mu**2, mu, 0), Rational(1, 2)),
    "They agree to first order",
    by=taking_limit(poisson),
)
paper.approximate(
    "C3",
    1 - P_m(0, mu),
    mu,
    "Bolotin's probability of failure is about 5 % too large at 0.1, and closer below",
    over={mu: (1e-12, 0.1)},
    within=0.051,
    using=[poisson],
)

paper.section("The allowable crack", origin="extension")
target = paper.assume("A1", Eq(Q(t), p), "The largest allowable crack just meets the target")
cycles_per_target = t * w_e / (2 * pi * -log(1 - p))
peak_stress = s_mean + s_std * sqrt(2 * log(cycles_per_target))
allowable = paper.derive(
    "A2",
    Eq(l, K_IC**2 / (pi * Y**2 * peak_stress**2)),
    "Largest crack whose probability of failure stays within the target, or infinity if (13) never reaches it. "
    "It counts crossings alone: over a few load cycles, see also (S4)",
    by=solving(target, failure, crossings, mean, variance),
    given=[cycles_per_target > 1, peak_stress > 0, K_mean < K_IC],
)

paper.section("In terms of the stress alone", origin="extension")
r = paper.symbol("r", "height of the level above the mean, in standard deviations", domain="real")
Q_0 = paper.symbol("Q_0", "probability of starting above the level")
N_s = paper.function("N_sigma", t, "expected number of up-crossings of the breaking stress")
N_V = paper.function("N_V", t, "expected number of clumps of up-crossings")
Q_s = paper.function("Q_sigma", t, "probability that the breaking stress is crossed, after Sveshnikov")
Q_V = paper.function("Q_V", t, "probability that the breaking stress is crossed, after Vanmarcke")
Q_all = paper.function("Q_all", t, "probability of starting above the level or crossing it later")

breaking = paper.assume("L1", Eq(K_of(level), K_IC), "Irwin's criterion, as a condition on the stress")
critical = paper.derive(
    "L2",
    Eq(level, K_IC / (Y * sqrt(pi * l))),
    "Stress at which the crack runs",
    by=solving(breaking, intensity),
)
height = paper.assume("L3", Eq(r, (level - s_mean) / s_std), "Height of the level")
same_event = paper.assume("L4", Eq(N_s(t), N(t)), "The stress crosses that level when K crosses the toughness")
level_crossings = paper.derive(
    "L5",
    Eq(N_s(t), t * w_e / (2 * pi) * exp(-(r**2) / 2)),
    "Expected number of up-crossings of a stress level",
    by=substituting(same_event, crossings, mean, variance, height, critical),
)
same_failure = paper.assume("L6", Eq(Q_s(t), Q(t)), "So the two probabilities are one")
level_failure = paper.derive(
    "L7",
    Eq(Q_s(t), 1 - exp(-N_s(t))),
    "Probability of at least one up-crossing of a stress level",
    by=substituting(same_failure, failure, same_event),
)
too_high = paper.assume(
    "S1",
    Eq(Q_0, Integral(Integral(f(k, v), (v, -oo, oo)), (k, K_IC, oo))),
    "The process may be above the level from the start, which no crossing counts",
)
start = paper.derive(
    "S2",
    Eq(Q_0, 1 - Phi(r)),
    "Probability of starting above the level",
    by=integrating(too_high, gaussian, mean, variance, height, critical),
)
either = paper.assume("S3", Eq(Q_all(t), Q_0 + (1 - Q_0) * Q_s(t)), "The start is independent of later crossings")
from_start = paper.derive(
    "S4",
    Eq(Q_all(t), 1 - Phi(r) * exp(-N_s(t))),
    "Probability of being above the level at some time, the start included",
    by=substituting(either, start, level_failure),
)

paper.section("Clumped crossings in a narrow band", origin="extension")
clumps = paper.assume(
    "V1",
    Eq(N_V(t), N_s(t) * (1 - exp(-sqrt(2 * pi) * q * r)) / (1 - exp(-(r**2) / 2))),
    "Vanmarcke (1975), for one barrier. His empirical power 1.2 of q is left out: on a flat narrow band it gives "
    "half of the simulated probability",
    given=level > s_mean,
)
vanmarcke = paper.assume(
    "V2",
    Eq(Q_V(t), 1 - exp(-N_V(t))),
    "Probability of at least one clump of up-crossings, as a Poisson stream",
)


paper.section("From the moments of a spectrum", origin="extension")
moments = [
    paper.symbol(
        f"m_{order}",
        f"moment {order} of the spectrum in omega",
        STRESS**2 / TIME**order,
        argument=f"m{order}",
    )
    for order in range(3)
]
m0, m1, m2 = moments
integrals = [
    paper.assume(f"M{order}", Eq(moment, Integral(w**order * S_s(w), (w, 0, oo))), "A spectral moment")
    for order, moment in enumerate(moments)
]
from_moments = paper.derive(
    "M3", Eq(w_s, sqrt(m2 / m0)), "Effective frequency", by=substituting(stress_frequency, stress_variance, *integrals)
)
bandwidth = paper.assume(
    "M4", Eq(q, sqrt(1 - m1**2 / (m0 * m2))), "Vanmarcke's bandwidth parameter", given=m1**2 < m0 * m2
)


def over_time(first: Expr | int, last: Expr | int) -> list[Edge]:
    return [below(t, 0, gives=first), above(t, oo, gives=last)]


cracked = [t, K_IC, l, Y, s_mean, s_std, w_e]
K_per_stress = Y * sqrt(pi * l)
far_tail = {K_IC: (K_per_stress * s_std / 10, K_per_stress * (abs(s_mean) + 38 * s_std))}
for name, step, ends in [
    ("expected_crossings", crossings, (0, oo)),
    ("reliability", reliability, (1, 0)),
    ("failure_probability", failure, (0, 1)),
]:
    # A toughness far below the mean is seldom crossed only because the element has long been broken.
    paper.kernel(
        name,
        step,
        cracked,
        using=[crossings, mean, variance],
        outside=over_time(*ends),
        over=far_tail,
        meant_for=[] if step is crossings else K_mean < K_IC,
    )
paper.kernel(
    "allowable_crack",
    allowable,
    [p, t, K_IC, Y, s_mean, s_std, w_e],
    outside=[
        below(t, 0, gives=oo),
        at(p, 1, gives=oo),
        at(p, 0, gives=0),
        above(t, oo, gives=0),
        below(cycles_per_target, 1, gives=oo),
        below(peak_stress, 0, gives=oo),
    ],
)
paper.kernel("critical_stress", critical, [K_IC, l, Y])

loaded = [t, level, s_mean, s_std, w_e]
in_stress = [level_crossings, height]
near = {level: (s_mean + s_std / 100, s_mean + 38 * s_std)}
far = {level: (s_mean + s_std / 100, s_mean + 8 * s_std, s_mean + 1000 * s_std)}
paper.kernel("start_probability", start, [level, s_mean, s_std], using=[height], over=near)
paper.kernel("failure_probability_from_start", from_start, loaded, using=in_stress, over=near)
for name, step, arguments, last in [
    ("level_crossings", level_crossings, loaded, oo),
    ("poisson_probability", level_failure, loaded, 1),
    ("vanmarcke_probability", vanmarcke, [*loaded, q], 1),
]:
    steps = [clumps, *in_stress] if step is vanmarcke else in_stress
    # Vanmarcke's rate grows without bound as the level comes down to the mean.
    low = [below(level, s_mean, gives=1)] if step is vanmarcke else []
    paper.kernel(name, step, arguments, using=steps, outside=[*over_time(0, last), *low], over=near)
    paper.kernel(f"log_{name}", step, arguments, using=steps, log=True, outside=[*over_time(0, last), *low], over=far)
paper.kernel("effective_frequency", from_moments, [m0, m2])
paper.kernel(
    "bandwidth",
    bandwidth,
    moments,
    outside=[above(m1**2, m0 * m2, gives=0)],
    over={m1: (sqrt(m0 * m2) / 10, sqrt(m0 * m2))},
)
