"""FALSE: the solved quantile depends on the rate, so the ratio at two rates is r2/r1, not 1."""

from sympy import Subs, exp, log

from symfat.symbolic import Derivation, Eq, solving, substituting

paper = Derivation("case", "A test case")
t = paper.symbol("t", "t", domain="positive")
r = paper.symbol("r", "r", domain="positive")
r1 = paper.symbol("r1", "r1", domain="positive")
r2 = paper.symbol("r2", "r2", domain="positive")
tp = paper.symbol("tp", "tp", domain="positive")
p = paper.symbol("p", "p", domain="probability")
F = paper.function("F", [t], "F", domain="real")
cdf = paper.assume("1", Eq(F(t), 1 - exp(-r * t)))
goal = paper.assume("2", Eq(F(tp), p))
paper.derive("3", Eq(tp, -log(1 - p) / r), by=solving(goal, cdf))
paper.derive("X", Eq(Subs(tp, r, r1) / Subs(tp, r, r2), 1), by=substituting())
