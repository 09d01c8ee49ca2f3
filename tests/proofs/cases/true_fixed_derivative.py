"""TRUE: the slope of 1 - exp(-r t) at t = 1 is r exp(-r)."""

from sympy import Derivative, exp

from symfat.symbolic import Derivation, Eq, differentiating

paper = Derivation("case", "A test case")
t = paper.symbol("t", "t", domain="positive")
r = paper.symbol("r", "r", domain="positive")
F = paper.function("F", [t], "F", domain="real")
cdf = paper.assume("1", Eq(F(t), 1 - exp(-r * t)))
paper.derive("X", Eq(Derivative(F(t), t), r * exp(-r)), by=differentiating(cdf), given=Eq(t, 1))
