"""Weibull's weakest-link theory: the effect of size on strength."""

from sympy import Derivative, Integral, Limit, Product, Subs, exp, gamma, log, oo, sqrt

from symfat.symbolic import (
    LENGTH,
    STRESS,
    Derivation,
    Eq,
    above,
    at,
    below,
    differentiating,
    integrating,
    solving,
    substituting,
    taking_limit,
)

paper = Derivation(
    "weakest_link",
    "The weakest-link size effect",
    citation="W. Weibull (1939), A statistical theory of the strength of materials.",
)

sigma = paper.symbol("sigma", "stress", STRESS, argument="stress", typical=(1e-3, 1e3))
sigma0 = paper.symbol("sigma_0", "characteristic strength of V_0", STRESS, argument="scale", typical=(100, 1e3))
m = paper.symbol("m", "Weibull modulus", argument="modulus", typical=(1, 100))
V = paper.symbol("V", "volume", LENGTH**3, argument="volume")
V0 = paper.symbol("V_0", "reference volume", LENGTH**3, argument="reference_volume")
n = paper.symbol("n", "number of links", domain="count")
i = paper.symbol("i", "number of a link", domain="count")
F_link = paper.function("F_link", sigma, "probability that one link fails")
R_n = paper.function("R_n", sigma, "probability that a chain of n links survives")
F = paper.function("F", sigma, "probability of failure")
f = paper.function("f", sigma, "density of strength", 1 / STRESS)

paper.section("The chain")
link = paper.assume("1", Eq(F_link(sigma), V / (n * V0) * (sigma / sigma0) ** m), "A small link, of volume V/n")
series = paper.assume("2", Eq(R_n(sigma), Product(1 - F_link(sigma), (i, 1, n))), "Every link must survive")
chain = paper.derive(
    "3", Eq(R_n(sigma), (1 - V / (n * V0) * (sigma / sigma0) ** m) ** n), by=substituting(series, link)
)
solid = paper.assume("4", Eq(F(sigma), 1 - Limit(R_n(sigma), n, oo)), "A solid is a chain of very many links")
cdf = paper.derive(
    "5",
    Eq(F(sigma), 1 - exp(-V / V0 * (sigma / sigma0) ** m)),
    "Probability of failure",
    by=taking_limit(solid, chain),
)
slope = paper.assume("6", Eq(f(sigma), Derivative(F(sigma), sigma)))
pdf = paper.derive(
    "7",
    Eq(f(sigma), V / V0 * m / sigma0 * (sigma / sigma0) ** (m - 1) * exp(-V / V0 * (sigma / sigma0) ** m)),
    "Density of strength",
    by=differentiating(slope, cdf),
)

paper.section("Allowable stress and size")
p = paper.symbol("p", "accepted probability of failure", domain="probability", argument="probability")
sigma_a = paper.symbol("sigma_a", "allowable stress", STRESS)
V1 = paper.symbol("V_1", "volume of one part", LENGTH**3, argument="volume1")
V2 = paper.symbol("V_2", "volume of another", LENGTH**3, argument="volume2")
r = paper.symbol("r", "strength of V_1 over that of V_2")
target = paper.assume("8", Eq(F(sigma_a), p))
ppf = paper.derive(
    "9",
    Eq(sigma_a, sigma0 * (V0 / V * log(1 / (1 - p))) ** (1 / m)),
    "Allowable stress",
    by=solving(target, cdf),
)
sizes = paper.assume("10", Eq(r, Subs(sigma_a, V, V1) / Subs(sigma_a, V, V2)), "At the same probability of failure")
ratio = paper.derive("11", Eq(r, (V2 / V1) ** (1 / m)), "The size effect", by=substituting(sizes, ppf))

paper.section("Mean and scatter")
mu = paper.symbol("mu", "mean strength", STRESS)
s2 = paper.symbol("mu_2", "mean square strength", STRESS**2)
cv = paper.symbol("CV", "coefficient of variation")
first = paper.assume("12", Eq(mu, Integral(sigma * f(sigma), (sigma, 0, oo))))
mean = paper.derive(
    "13",
    Eq(mu, sigma0 * (V0 / V) ** (1 / m) * gamma(1 + 1 / m)),
    "Mean strength",
    by=integrating(first, pdf),
)
second = paper.assume("14", Eq(s2, Integral(sigma**2 * f(sigma), (sigma, 0, oo))))
square = paper.derive("15", Eq(s2, sigma0**2 * (V0 / V) ** (2 / m) * gamma(1 + 2 / m)), by=integrating(second, pdf))
spread = paper.assume("16", Eq(cv, sqrt(s2 - mu**2) / mu))
scatter = paper.derive(
    "17",
    Eq(cv, sqrt(gamma(1 + 2 / m) / gamma(1 + 1 / m) ** 2 - 1)),
    "Coefficient of variation, the same at every size",
    by=substituting(spread, mean, square),
)

paper.section("A rectangular beam in pure bending")
b, h, L = (paper.symbol(name, meaning, LENGTH) for name, meaning in [("b", "width"), ("h", "depth"), ("L", "length")])
y = paper.symbol("y", "height above the neutral axis", LENGTH)
sigma_max = paper.symbol("sigma_max", "stress at the surface", STRESS)
V_e = paper.symbol("V_e", "effective volume", LENGTH**3)
s = paper.function("sigma_b", y, "bending stress", STRESS)
linear = paper.assume("18", Eq(s(y), sigma_max * 2 * y / h))
box = paper.assume("19", Eq(V, b * h * L))
weighted = paper.assume("20", Eq(V_e, b * L * Integral((s(y) / sigma_max) ** m, (y, 0, h / 2))), "Tensile half")
beam = paper.derive("21", Eq(V_e, V / (2 * (m + 1))), "Effective volume", by=integrating(weighted, linear, box))

paper.section("After a proof test")
sigma_p = paper.symbol("sigma_p", "proof stress", STRESS, argument="proof")
G = paper.function("F_p", sigma, "probability that a survivor of the proof test fails")
bayes = paper.assume("22", Eq(G(sigma), (F(sigma) - F(sigma_p)) / (1 - F(sigma_p))), given=sigma > sigma_p)
proof = paper.derive(
    "23",
    Eq(G(sigma), 1 - exp(-V / V0 * ((sigma / sigma0) ** m - (sigma_p / sigma0) ** m))),
    "Probability of failure in service after a proof test",
    by=substituting(bayes, cdf),
)

part = [V, m, sigma0, V0]
ends = [below(sigma, 0, gives=0), above(sigma, oo, gives=1)]
paper.kernel("cdf", cdf, [sigma, *part], outside=ends, derivatives=[m, sigma0])
paper.kernel("pdf", pdf, [sigma, *part])
paper.kernel("allowable_stress", ppf, [p, *part], outside=[at(p, 0, gives=0), at(p, 1, gives=oo)])
paper.kernel("strength_ratio", ratio, [V1, V2, m])
paper.kernel("mean", mean, part)
paper.kernel("cv", scatter, [m])
paper.kernel("effective_volume", beam, [V, m])
paper.kernel("after_proof", proof, [sigma, sigma_p, *part], outside=[below(sigma, sigma_p, gives=0)])
