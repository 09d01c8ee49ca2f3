"""(1) makes the compliance C vary with a; G is not 0."""

from sympy import Derivative

from symfat.symbolic import Derivation, Eq, differentiating

paper = Derivation("case", "A test case")
a = paper.symbol("a", "a", domain="positive")
P = paper.symbol("P", "P", domain="positive")
C = paper.symbol("C", "C", domain="positive")
G = paper.symbol("G", "G", domain="nonnegative")
d = paper.assume("1", Eq(G, Derivative(P**2 * C / 2, a)))
paper.derive("X", Eq(G, 0), by=differentiating(d))
