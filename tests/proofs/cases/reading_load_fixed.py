"""P is the applied load, so s = P/(W - a) rises with a and the slope of s a is s W/(W - a)."""

from sympy import Derivative

from symfat.symbolic import Derivation, Eq, differentiating

paper = Derivation("case", "A test case")
P = paper.symbol("P", "P", domain="positive")
s = paper.symbol("s", "s", domain="positive")
W = paper.symbol("W", "W", domain="positive")
a = paper.symbol("a", "a", domain="positive")
paper.assume("1", Eq(P, s * (W - a)))
paper.derive("X", Eq(Derivative(s * a, a), s), by=differentiating(), given=a < W)
