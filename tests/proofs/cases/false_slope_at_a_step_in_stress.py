"""h jumps from 1 to 2 at t0, so H has a corner at t0 and no slope there. False at t = t0."""

from sympy import Derivative, Integral

from symfat.symbolic import Derivation, Eq, differentiating

paper = Derivation("case", "A test case")
t = paper.symbol("t", "t", domain="positive")
u = paper.symbol("u", "u", domain="positive")
t0 = paper.symbol("t0", "t0", domain="positive")
h = paper.function("h", t, "hazard")
H = paper.function("H", t, "cumulative hazard")
a = paper.define("1", Eq(h(t), 1), given=t < t0)
b = paper.define("2", Eq(h(t), 2), given=t >= t0)
c = paper.define("3", Eq(H(t), Integral(h(u), (u, 0, t))))
paper.derive("X", Eq(Derivative(H(t), t), h(t)), by=differentiating(c), given=Eq(t, t0))
