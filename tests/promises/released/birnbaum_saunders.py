"""The Birnbaum-Saunders law of fatigue life. Try: symfat run examples/birnbaum_saunders.py"""

from sympy import Derivative, exp, oo, pi, sqrt

from symfat.symbolic import (
    Derivation,
    Eq,
    Phi,
    above,
    at,
    below,
    differentiating,
    probit,
    solving,
    substituting,
)

paper = Derivation(
    "birnbaum_saunders",
    "The Birnbaum-Saunders law of fatigue life",
    citation="Z. W. Birnbaum and S. C. Saunders. A new family of life distributions. J. Appl. Prob. 6 (1969).",
    summary="Each cycle adds a random amount to a crack. After many cycles the sum is normal, and the part "
    "has failed if it exceeds a critical size.",
)

n = paper.symbol("n", "life in cycles", argument="cycles")
mu = paper.symbol("mu", "mean growth in a cycle, over the critical size")
sigma = paper.symbol("sigma", "standard deviation of that growth")
alpha = paper.symbol("alpha", "shape", argument="shape", typical=(0.01, 5))
beta = paper.symbol("beta", "median life", argument="median", typical=(1e2, 1e9))
p = paper.symbol("p", "probability of failure", domain="probability", argument="probability")
n_p = paper.symbol("n_p", "life that a fraction p does not reach")
F = paper.function("F", n, "probability of failure within n cycles")
R = paper.function("R", n, "probability of surviving n cycles")
f = paper.function("f", n, "density of life")

total = paper.assume("1", Eq(F(n), 1 - Phi((1 - n * mu) / (sigma * sqrt(n)))), "The central limit theorem")
scale = paper.assume("2", Eq(mu, 1 / beta), "This defines the median")
shape = paper.assume("3", Eq(sigma, alpha / sqrt(beta)), "And this the shape")
score = (sqrt(n / beta) - sqrt(beta / n)) / alpha
cdf = paper.derive("4", Eq(F(n), Phi(score)), "Probability of failure", by=substituting(total, scale, shape))
complement = paper.assume("5", Eq(R(n), 1 - F(n)), "Probability of survival")
slope = paper.assume("6", Eq(f(n), Derivative(F(n), n)), "Density")
pdf = paper.derive(
    "7",
    Eq(f(n), (sqrt(n / beta) + sqrt(beta / n)) / (2 * alpha * n * sqrt(2 * pi)) * exp(-(score**2) / 2)),
    "Density of life",
    by=differentiating(slope, cdf),
)
target = paper.assume("8", Eq(F(n_p), p), "A quantile")
half = alpha * probit(p) / 2
ppf = paper.derive("9", Eq(n_p, beta * (half + sqrt(half**2 + 1)) ** 2), "Quantile of life", by=solving(target, cdf))

reach = 2 + (38 * alpha) ** 2
law = [n, beta, alpha]
tails = {n: (beta / reach, beta, beta * reach)}
paper.kernel("cdf", cdf, law, outside=[below(n, 0, gives=0), above(n, oo, gives=1)], over=tails)
paper.kernel("sf", complement, law, using=[cdf], outside=[below(n, 0, gives=1), above(n, oo, gives=0)], over=tails)
paper.kernel("logsf", complement, law, using=[cdf], log=True, over=tails, derivatives=[beta, alpha])
paper.kernel("pdf", pdf, law, outside=[below(n, 0, gives=0), above(n, oo, gives=0)], over=tails)
paper.kernel("logpdf", pdf, law, log=True, over=tails, derivatives=[beta, alpha])
paper.kernel("ppf", ppf, [p, beta, alpha], outside=[at(p, 0, gives=0), at(p, 1, gives=oo)])
