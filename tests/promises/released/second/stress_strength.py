"""Osyaev, Taturin and Ostapenko: normal strength against normal stress."""

from sympy import Integral, Interval, Subs, Sum, exp, log, oo, pi, sqrt

from symfat.symbolic import (
    STRESS,
    TIME,
    Cost,
    Derivation,
    Eq,
    Phi,
    at,
    changing_variable,
    integrating,
    probit,
    solving,
    substituting,
)

paper = Derivation(
    "stress_strength",
    "Stress against strength",
    citation="O. G. Osyaev, Yu. A. Taturin and A. V. Ostapenko. Estimating the operating safety of "
    "load-bearing structures (in Russian).",
    summary="""A part survives if its strength exceeds its stress. When both are normal, so is the margin
    between them, and the reliability is Phi of the mean margin over its standard deviation. Four of the
    scanned equations are wrong as they stand, and one of them, (12), swaps survival and failure.""",
)

t = paper.symbol("t", "time", TIME, "real")
x = paper.symbol("x", "a value of the time to failure", TIME, "real")
z = paper.symbol("z", "standard normal variable", domain="real")
U = paper.symbol("U", "a value of the standard normal variable", domain="real")
M = paper.symbol("M", "mean time to failure", TIME, "real")
S = paper.symbol("S", "standard deviation of the time to failure", TIME)
i = paper.symbol("i", "number of a test", domain="count")
N = paper.symbol("N", "count of tests", domain="count")

X = paper.function("X", i, "result of a test", TIME)
F = paper.function("F", t, "probability of failure by the time t")
R = paper.function("R", t, "probability that the time to failure is at most t")
P_t = paper.function("P_t", t, "probability of surviving the time t")
f = paper.function("f", x, "density of the time to failure", 1 / TIME)
phi = paper.function("varphi", z, "standard normal density")

paper.section("The normal law")
failed = paper.assume("1", Eq(R(t), F(t)), "Distribution function of the time to failure")
paper.assume("2", Eq(P_t(t), 1 - F(t)), "Reliability is its complement")
standard = paper.assume("6", Eq(phi(z), exp(-(z**2) / 2) / sqrt(2 * pi)), "Standard normal density")
normal = paper.assume("3a", Eq(f(x), phi((x - M) / S) / S), "The time to failure is normal")
cumulative = paper.assume("3b", Eq(F(t), Integral(f(x), (x, -oo, t))), "A distribution function sums its density")
bell = exp(-(((x - M) / S) ** 2) / 2)
law = paper.derive(
    "3",
    Eq(F(t), Integral(bell / (S * sqrt(2 * pi)), (x, -oo, t))),
    by=substituting(cumulative, normal, standard),
)
paper.erratum(
    "3",
    Eq(F(t), Integral(bell / (S * sqrt(2)), (x, -oo, 0))),
    "In the scanned text the root lacks its pi, and the upper limit is 0 for t.",
    corrected=law,
    cost=Cost(
        "Printed probability where the true one is 0.5 (t = M = 3 S)",
        {t: 3, M: 3, S: 1},
        lambda printed, _: printed,
    ),
)
sample_mean = paper.assume("4", Eq(M, Sum(X(i), (i, 1, N)) / N), "Estimator of the mean")
sample_deviation = paper.assume(
    "5",
    Eq(S, sqrt(Sum((X(i) - M) ** 2, (i, 1, N)) / (N - 1))),
    "Estimator of the standard deviation",
    given=N > 1,
)
paper.derive(
    "5a",
    Eq(S**2, (Sum(X(i) ** 2, (i, 1, N)) - N * M**2) / (N - 1)),
    "The same from the sum of squares",
    by=substituting(sample_deviation, sample_mean),
    origin="extension",
)
paper.derive("7", Eq(Phi(U), Integral(phi(z), (z, -oo, U))), "Standard normal law", by=integrating(standard))
paper.derive(
    "8",
    Eq(R(t), Phi((t - M) / S)),
    "Standardisation",
    by=changing_variable(failed, law, old=x, new=M + S * z, over=(z, -oo, (t - M) / S)),
)

paper.section("The margin of safety")
M_R = paper.symbol("M_R", "mean strength", STRESS, "real", argument="strength_mean", typical=(100, 1000))
M_s = paper.symbol("M_sigma", "mean stress", STRESS, "real", argument="stress_mean", typical=(-100, 0, 800))
S_R = paper.symbol(
    "S_R", "standard deviation of strength", STRESS, "nonnegative", argument="strength_std", typical=(0, 100)
)
S_s = paper.symbol(
    "S_sigma",
    "standard deviation of stress",
    STRESS,
    "nonnegative",
    argument="stress_std",
    typical=(0.1, 100),
)
y = paper.symbol("y", "margin: strength less stress", STRESS, "real")
a = paper.symbol("R_0", "a value of the strength", STRESS, "real")
s = paper.symbol("sigma", "a value of the stress", STRESS, "real")
P = paper.symbol("P", "reliability")
z0 = paper.symbol("z_0", "reliability index", domain="real")
f_R = paper.function("f_R", a, "density of strength", 1 / STRESS)
f_s = paper.function("f_sigma", s, "density of stress", 1 / STRESS)
f_y = paper.function("f_y", y, "density of the margin", 1 / STRESS)

criterion = paper.assume("9", Eq(P, Integral(f_y(y), (y, 0, oo))), "The part survives if the margin is not negative")
strength = paper.assume("9a", Eq(f_R(a), phi((a - M_R) / S_R) / S_R), "Strength is normal", given=S_R > 0)
stress = paper.assume("9b", Eq(f_s(s), phi((s - M_s) / S_s) / S_s), "Stress is normal")
convolution = paper.assume(
    "9c",
    Eq(f_y(y), Integral(f_R(y + s) * f_s(s), (s, -oo, oo))),
    "They are independent, so their densities convolve",
)
spread = sqrt(S_R**2 + S_s**2)
margin = paper.derive(
    "9d",
    Eq(f_y(y), phi((y - M_R + M_s) / spread) / spread),
    "The margin is normal too",
    by=integrating(convolution, strength, stress, standard),
)
index = paper.assume("11", Eq(z0, (M_R - M_s) / spread), "Reliability index")
tail = paper.derive(
    "10",
    Eq(P, Integral(exp(-(z**2) / 2), (z, -index.rhs, oo)) / sqrt(2 * pi)),
    by=integrating(criterion, margin, standard),
)
three_deviations = {M_R: 400, M_s: 250, S_R: 30, S_s: 40}
paper.erratum(
    "10",
    Eq(P, Integral(exp(-(z**2) / 2), (z, index.rhs, oo)) / (2 * pi)),
    "In the scanned text the factor lacks its root and the lower limit its minus sign.",
    corrected=tail,
    cost=Cost(
        "Printed reliability where the true one is 0.9987 (z_0 = 3)",
        three_deviations,
        lambda printed, _: printed,
    ),
)
result = paper.derive("12", Eq(P, Phi(z0)), "Reliability", by=integrating(tail, index))
paper.erratum(
    "12",
    Eq(P, 1 - Phi(index.rhs)),
    "The expression in the scanned text is the probability of failure, not of survival.",
    corrected=result,
    by=substituting(result, index),
    cost=Cost(
        "Printed reliability where the true one is 0.9987 (z_0 = 3)",
        three_deviations,
        lambda printed, _: printed,
    ),
)
area = Integral(exp(-(z**2) / 2), (z, -oo, U))
restated = paper.derive("13", Eq(Phi(U), area / sqrt(2 * pi)), by=integrating())
paper.erratum(
    "13",
    Eq(Phi(U), area / (2 * pi)),
    "In the scanned text the factor lacks its root.",
    corrected=restated,
    by=integrating(),
    cost=Cost("Total probability of the printed law", {U: 0}),
)

paper.section("Correlated strength and stress", origin="extension")
rho = paper.symbol(
    "rho",
    "correlation of strength and stress",
    domain=Interval(-1, 1),
    argument="correlation",
    typical=(-1, 0, 1),
)
p = paper.symbol(
    "p",
    "target probability of failure",
    domain="probability",
    argument="probability",
    typical=(1e-30, 1 - 1e-12),
)
z_rho = paper.symbol("z_rho", "reliability index with correlation", domain="real")
P_rho = paper.symbol("P_rho", "reliability with correlation")
Q_rho = paper.symbol("Q_rho", "probability of failure with correlation")
joint = paper.function("f_R_sigma", [a, s], "joint density of strength and stress", 1 / STRESS**2)
f_rho = paper.function("f_rho", y, "density of the margin with correlation", 1 / STRESS)

unexplained = S_R * sqrt(1 - rho**2)
binormal = paper.assume(
    "R1",
    Eq(joint(a, s), f_s(s) * phi((a - M_R - rho * S_R * (s - M_s) / S_s) / unexplained) / unexplained),
    "The two are jointly normal",
)
marginal = paper.assume("R2", Eq(f_rho(y), Integral(joint(y + s, s), (s, -oo, oo))), "Density of their difference")
# Written as a sum of non-negative terms, it cannot round to a negative number when rho is near 1.
variance = (S_R - S_s) ** 2 + 2 * (1 - rho) * S_R * S_s
scattered = variance > 0
correlated_margin = paper.derive(
    "R3",
    Eq(f_rho(y), phi((y - M_R + M_s) / sqrt(variance)) / sqrt(variance)),
    "The margin is still normal",
    by=integrating(marginal, binormal, stress, standard),
    given=scattered,
)
correlated_index = paper.assume("R4", Eq(z_rho, (M_R - M_s) / sqrt(variance)), "Reliability index", given=scattered)
survives = paper.assume("R5", Eq(P_rho, Integral(f_rho(y), (y, 0, oo))), "The criterion (9)")
reliability = paper.derive(
    "R6",
    Eq(P_rho, Phi(z_rho)),
    "Probability that strength exceeds stress",
    by=integrating(survives, correlated_margin, correlated_index, standard),
    given=scattered,
)
complement = paper.assume("R7", Eq(Q_rho, 1 - P_rho), "Failure is the complement")
failure = paper.derive(
    "R8",
    Eq(Q_rho, Phi(-z_rho)),
    "Probability that stress exceeds strength",
    by=substituting(complement, reliability),
    given=scattered,
)

paper.section("The design iteration in closed form", origin="extension")
target = paper.assume("D1", Eq(Q_rho, p), "The paper iterates until the reliability reaches its target")
design = paper.derive(
    "D2",
    Eq(M_R, M_s - probit(p) * sqrt(variance)),
    "Mean strength that gives the target probability of failure",
    by=solving(target, failure, correlated_index),
    given=scattered,
)

paper.section("Lognormal strength and stress", origin="extension")
m_R = paper.symbol("m_R", "mean of a lognormal strength", STRESS, argument="strength_mean", typical=(100, 1000))
m_s = paper.symbol("m_sigma", "mean of a lognormal stress", STRESS, argument="stress_mean", typical=(50, 800))
V_R = paper.symbol("V_R", "coefficient of variation of strength", argument="strength_variation", typical=(0.005, 0.3))
V_s = paper.symbol("V_sigma", "coefficient of variation of stress", argument="stress_variation", typical=(0.005, 0.3))
V = paper.symbol("V", "a coefficient of variation")
m = paper.symbol("m", "mean of a lognormal quantity", STRESS)
v = paper.symbol("v", "a value of a lognormal quantity", STRESS)
q = paper.symbol("q", "strength over stress")
k = paper.symbol("k", "order of a moment")
z_ln = paper.symbol("z_ln", "reliability index of the lognormal pair", domain="real")
Q_ln = paper.symbol("Q_ln", "probability of failure of the lognormal pair")
log_std = paper.function("s_ln", V, "standard deviation of the logarithm", domain="positive")
log_mean = paper.function("mu_ln", V, "mean of the logarithm of a quantity over its mean")
moment = paper.function("E", [k, V], "moment of a lognormal quantity over its mean")
g = paper.function("g", [v, m, V], "lognormal density", 1 / STRESS)
f_q = paper.function("f_q", q, "density of strength over stress")

width = paper.assume("L1", Eq(log_std(V), sqrt(log(1 + V**2))), "Parameters, justified by (L4) and (L5)")
centre = paper.assume("L2", Eq(log_mean(V), -(log_std(V) ** 2) / 2))
moments = paper.assume(
    "L3",
    Eq(moment(k, V), Integral(exp(k * (log_mean(V) + log_std(V) * z)) * phi(z), (z, -oo, oo))),
    "The logarithm is normal",
)
lognormal = (moments, centre, width, standard)
paper.derive("L4", Eq(moment(1, V), 1), "The mean is right", by=integrating(*lognormal))
paper.derive("L5", Eq(moment(2, V), 1 + V**2), "So is the coefficient of variation", by=integrating(*lognormal))
lognormal_law = paper.assume(
    "L5a",
    Eq(g(v, m, V), phi((log(v / m) - log_mean(V)) / log_std(V)) / (log_std(V) * v)),
    "The lognormal density with those parameters",
)
quotient = paper.assume(
    "L5b",
    Eq(f_q(q), Integral(g(q * v, m_R, V_R) * g(v, m_s, V_s) * v, (v, 0, oo))),
    "Strength and stress are independent, which gives the density of their ratio",
)
log_margin = log(m_R / m_s) + log_mean(V_R) - log_mean(V_s)
log_spread = sqrt(log_std(V_R) ** 2 + log_std(V_s) ** 2)
parameters = (centre, width, standard)
ratio_law = paper.derive(
    "L5c",
    Eq(f_q(q), phi((log(q) - log_margin) / log_spread) / (log_spread * q)),
    "In the logarithm of the stress this is the convolution (9c), so the ratio is lognormal too",
    by=changing_variable(quotient, lognormal_law, *parameters, old=v, new=m_s * exp(z), over=(z, -oo, oo)),
)
too_weak = paper.assume("L5d", Eq(Q_ln, Integral(f_q(q), (q, 0, 1))), "The part fails if the ratio is below 1")
in_closed_form = paper.derive(
    "L5e",
    Eq(Q_ln, Phi(-log_margin / log_spread)),
    "In the logarithm of the ratio",
    by=changing_variable(too_weak, ratio_law, *parameters, old=q, new=exp(z), over=(z, -oo, 0)),
)
general_index = paper.assume("L5f", Eq(z_ln, -probit(Q_ln)), "The index of a normal pair that fails as often")
in_logs = paper.derive(
    "L6",
    Eq(
        z_ln,
        Subs(
            z0,
            (M_R, M_s, S_R, S_s),
            (log(m_R / m_s) + log_mean(V_R), log_mean(V_s), log_std(V_R), log_std(V_s)),
        ),
    ),
    "So (11) applies to the logarithms",
    by=substituting(general_index, in_closed_form, index, centre, width),
)
lognormal_index = paper.derive(
    "L7",
    Eq(
        z_ln,
        (log(m_R / m_s) + (log(1 + V_s**2) - log(1 + V_R**2)) / 2) / sqrt(log(1 + V_R**2) + log(1 + V_s**2)),
    ),
    "Reliability index of independent lognormal strength and stress",
    by=substituting(in_logs, index, centre, width),
)
at_that_index = paper.derive(
    "L8",
    Eq(Q_ln, 1 - Subs(P, z0, z_ln)),
    "And so does (12)",
    by=substituting(in_closed_form, result, lognormal_index, centre, width),
)
lognormal_failure = paper.derive(
    "L9",
    Eq(Q_ln, Phi(-z_ln)),
    "Probability that a lognormal stress exceeds a lognormal strength",
    by=substituting(at_that_index, result),
)

pair = [M_R, S_R, M_s, S_s, rho]
independent = {rho: 0}
for name, step, deviations in [
    ("reliability_index", correlated_index, 38),
    ("reliability", reliability, 38),
    ("failure_probability", failure, 38),
    ("log_failure_probability", failure, 1000),
]:
    paper.kernel(
        name,
        step,
        pair,
        using=[correlated_index],
        log=name.startswith("log"),
        defaults=independent,
        over={M_R: (M_s - 38 * sqrt(variance), M_s, M_s + deviations * sqrt(variance))},
    )
paper.kernel(
    "required_strength",
    design,
    [p, S_R, M_s, S_s, rho],
    outside=[at(p, 0, gives=oo), at(p, 1, gives=-oo)],
    defaults=independent,
)
paper.kernel("lognormal_reliability_index", lognormal_index, [m_R, V_R, m_s, V_s])
paper.kernel("lognormal_failure_probability", lognormal_failure, [m_R, V_R, m_s, V_s], using=[lognormal_index])
paper.kernel(
    "density",
    strength,
    {"value": a, "mean": M_R, "std": S_R},
    "Density of a normal strength or stress",
    using=[standard],
    over={a: (M_R - 38 * S_R, M_R, M_R + 38 * S_R), S_R: (1, 100)},
)
