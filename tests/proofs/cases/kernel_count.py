"""A correct kernel with a whole-number argument."""

from symfat.symbolic import Derivation, Eq

paper = Derivation("case", "A test case")
n = paper.symbol("n", "n", domain="count")
p = paper.symbol("p", "p", domain="probability")
Q = paper.symbol("Q", "Q", domain="positive")
s = paper.assume("X", Eq(Q, 1 - (1 - p) ** n))
paper.kernel("any", s, [p, n])
