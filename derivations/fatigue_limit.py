"""Pascual and Meeker's random fatigue-limit model. It is from none of the five papers."""

from sympy import Derivative, Integral, Interval, Min, exp, log, oo, sqrt

from symfat.symbolic import (
    Derivation,
    Eq,
    Phi,
    differentiating,
    integrating,
    normal_density,
    probit,
    solving,
    substituting,
)

paper = Derivation(
    "fatigue_limit",
    "An S-N curve with a random fatigue limit",
    citation="Not from the five papers. F. G. Pascual and W. Q. Meeker. Estimating fatigue curves with the random "
    "fatigue-limit model. Technometrics 41 (1999), 277-290. The labels are ours.",
    summary="""Each specimen has a fatigue limit of its own, and never fails below it. Above it, the logarithm of
    life falls linearly with that of the excess stress. Log life and log limit both scatter normally. Logarithms are
    natural, of numbers in any fixed units.""",
)

w = paper.symbol("w", "logarithm of life", domain="real", argument="log_cycles")
x = paper.symbol("x", "logarithm of the stress", domain="real", argument="log_stress")
v = paper.symbol("v", "logarithm of one specimen's limit", domain="real")
b0 = paper.symbol("beta_0", "intercept", domain="real", argument="b0", typical=(15, 50))
b1 = paper.symbol("beta_1", "slope, which is negative", domain=Interval.open(-oo, 0), argument="b1", typical=(-6, -3))
s = paper.symbol("sigma", "scatter of log life at a given limit", typical=(0.2, 0.8))
mu = paper.symbol("mu_gamma", "mean of the log limit", domain="real", argument="limit_log_mean", typical=(4, 7))
tau = paper.symbol("sigma_gamma", "scatter of the log limit", argument="limit_log_std", typical=(0.02, 0.06))
P = paper.symbol("P", "a probability", domain="probability", argument="probability", typical=(1e-12, 1 - 1e-6))
centre = paper.function("mu", v, "mean log life at a given limit")
g = paper.function("g", v, "density of the log limit")
F = paper.function("F", w, "probability of failure")
f = paper.function("f", w, "density of log life")

paper.section("Life")
curve = paper.assume("1", Eq(centre(v), b0 + b1 * log(exp(x) - exp(v))), "The curve of one specimen", given=v < x)
apart = paper.derive(
    "1a",
    Eq(centre(v), b0 + b1 * x + b1 * log(1 - exp(v - x))),
    "The same, with the part that no limit changes set apart, so that an integral rounds it once",
    by=substituting(curve),
    origin="extension",
)
limits = paper.assume("2", Eq(g(v), normal_density((v - mu) / tau) / tau), "The law of the limit")
cdf = paper.assume(
    "3",
    Eq(F(w), Integral(Phi((w - centre(v)) / s) * g(v), (v, -oo, x))),
    "Probability of failure. Only the limits below the stress count",
)
slope = paper.assume("4", Eq(f(w), Derivative(F(w), w)))
pdf = paper.derive(
    "5",
    Eq(f(w), Integral(normal_density((w - centre(v)) / s) / s * g(v), (v, -oo, x))),
    "Density of the logarithm of life",
    by=differentiating(slope, cdf),
)
F_oo = paper.symbol("F_infinity", "share that ever fails")
ever = paper.assume("6", Eq(F_oo, Integral(g(v), (v, -oo, x))))
failing = paper.derive(
    "7", Eq(F_oo, Phi((x - mu) / tau)), "Share of specimens that ever fail at a stress", by=integrating(ever, limits)
)
w_P = paper.symbol("w_P", "a quantile of log life", domain="real")
quantile = paper.assume(
    "8", Eq(F(w_P), P), "Logarithm of the life within which the given share fails", given=Phi((x - mu) / tau) > P
)

paper.section("The limit")
limit = paper.symbol("gamma_P", "a quantile of the limit")
mean, variation = paper.symbol("gammabar", "mean limit"), paper.symbol("V", "the limit's coefficient of variation")
below = paper.assume("9", Eq(Phi((log(limit) - mu) / tau), P))
limit_quantile = paper.derive("10", Eq(limit, exp(mu + tau * probit(P))), "Quantile of the limit", by=solving(below))
first, second = (Integral(exp(k * v) * g(v), (v, -oo, oo)) for k in (1, 2))
averaged = paper.assume("11", Eq(mean, first))
mean_limit = paper.derive("12", Eq(mean, exp(mu + tau**2 / 2)), "Mean limit", by=integrating(averaged, limits))
spread = paper.assume("13", Eq(variation, sqrt(second / first**2 - 1)))
limit_variation = paper.derive(
    "14", Eq(variation, sqrt(exp(tau**2) - 1)), "Coefficient of variation of the limit", by=integrating(spread, limits)
)

parameters = [b0, b1, s, mu, tau]
# Run-outs lie at and below the mean limit, and a fit's search takes failures up to 0.9 above it.
stresses = {x: (mu - 4 * tau, mu + tau, mu + 0.9)}
# From early failures on the curve of a low limit to long lives near the usual one.
usual = b0 + b1 * (x + log(1 - exp(Min(mu - x, 0) - 2 * tau)))
lives = stresses | {w: (usual - 3 * s, usual + 3 * s)}
# Nearer the limit, the density hardly depends on sigma, and the integral for that derivative cancels.
failures = lives | {x: (mu + tau, mu + 0.9)}
paper.kernel("pdf", pdf, [w, x, *parameters], using=[apart, limits], over=failures, derivatives=parameters)
paper.kernel("cdf", cdf, [w, x, *parameters], using=[apart, limits], over=lives, derivatives=parameters)
paper.kernel(
    "ppf",
    quantile,
    [P, x, *parameters],
    using=[cdf, apart, limits],
    solve_for=w_P,
    over={x: (mu + tau, mu + 0.6), P: (1e-12, Phi((x - mu) / tau) * 0.99), w_P: (usual - 10, usual, usual + 10)},
)
paper.kernel("failing_share", failing, [x, mu, tau], over={x: (mu - 30 * tau, mu, mu + 8 * tau)})
paper.kernel("limit_ppf", limit_quantile, [P, mu, tau])
paper.kernel("mean_limit", mean_limit, [mu, tau])
paper.kernel("limit_variation", limit_variation, [tau])
