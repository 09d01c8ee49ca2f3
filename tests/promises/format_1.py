"""A derivation file as a user stored it in format 1. Never edit it: every release must read it as it is."""

from sympy import Derivative, Integral, Interval, Le, Limit, Piecewise, Rational, exp, log, oo

from symfat.symbolic import (
    TIME,
    Cost,
    Derivation,
    Eq,
    above,
    at,
    below,
    bounding,
    changing_variable,
    differentiating,
    dimension,
    expm1,
    integrating,
    satisfying,
    separating,
    solving,
    substituting,
    taking_limit,
    transforming_density,
)

paper = Derivation("stored", "Decay", citation="Any textbook.", summary="Every part of the format.", format=1)
MASS = dimension("mass")

t = paper.symbol("t", "time", TIME, argument="time", typical=(1e-9, 1e3))
k = paper.symbol("k", "rate", 1 / TIME, "positive", argument="rate")
u = paper.symbol("u", "time over its mean")
p = paper.symbol("p", "probability", domain=Interval.open(0, 1))
w, w0 = paper.symbol("w", "mass", MASS), paper.symbol("w_0", "first mass", MASS)
t_p = paper.symbol("t_p", "quantile", TIME)
R, F = paper.function("R", t, "survival"), paper.function("F", t, "failure")
f, g = paper.function("f", [t], "density", 1 / TIME), paper.function("g", u, "density of u", domain="positive")

paper.illegible("0", "Lost.")
decay = paper.assume("1", Eq(Derivative(R(t), t), -k * R(t)), "Constant rate")
sf = paper.derive("3", Eq(R(t), exp(-k * t)), by=satisfying(decay, paper.assume("2", Eq(R(0), 1))))
cdf = paper.derive("5", Eq(F(t), 1 - exp(-k * t)), by=substituting(paper.assume("4", Eq(F(t), 1 - R(t))), sf))
slope = paper.assume("6", Eq(f(t), Derivative(F(t), t)))
pdf = paper.derive("7", Eq(f(t), k * exp(-k * t)), by=differentiating(slope, cdf))
paper.erratum("7", Eq(f(t), k * exp(k * t)), "A lost sign.", corrected=pdf, cost=Cost("Ratio", at={k: 1, t: 1}))

paper.section("More", origin="extension")
ppf = paper.derive("9", Eq(t_p, -log(1 - p) / k), by=solving(paper.assume("8", Eq(F(t_p), p)), cdf))
paper.derive("10", Eq(Integral(f(t), (t, 0, oo)), 1), by=integrating(pdf, antiderivative=-exp(-k * t)))
paper.derive("11", Eq(Integral(R(t), (t, 0, oo)), 1 / k), by=changing_variable(sf, old=t, new=u / k, over=(u, 0, oo)))
paper.derive("12", Eq(Limit(F(t), t, oo), 1), by=taking_limit(cdf), origin="reconstructed")
paper.derive("13", Eq(g(u), exp(-u)), by=transforming_density(pdf, density=f(u / k), variable=u))
paper.derive("14", Le(F(t), k * t, evaluate=False), by=bounding(cdf, rising_in=t, start=0))
loss = paper.assume("15", Eq(Derivative(w, t), -k * w))
paper.derive("16", Eq(w, w0 * exp(-k * t)), by=separating(loss, start=(0, w0)), given=[t < 1 / k])
paper.approximate("17", F(u / k), u, over={u: (1e-6, 0.1)}, within=0.06, using=[cdf])

by_hand = Piecewise((-expm1(-k * t), k * t < Rational(1, 2)), (1 - exp(-k * t), True))
paper.kernel("cdf", cdf, [t, k], outside=[below(t, 0, gives=0), above(t, oo, gives=1)], stable=by_hand)
paper.kernel("logpdf", pdf, [t, k], "Density", log=True, derivatives=[k], order=2, over={k: (1e-3, 1, 1 / t)})
paper.kernel("ppf", ppf, {"fraction": p, "rate": k}, outside=[at(p, 1, gives=oo)], defaults={k: 2}, meant_for=2 * p < 1)
