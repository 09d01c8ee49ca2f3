"""At n = 7 the formula is 0 / 0."""

from sympy import sin

from symfat.symbolic import Derivation, Eq

paper = Derivation("case", "A test case")
n, x = paper.symbol("n", "n", domain="count", typical=(1, 20)), paper.symbol("x", "x", typical=(0.01, 0.1))
paper.kernel("ratio", paper.assume("X", Eq(paper.symbol("y", "y", domain="real"), sin((n - 7) * x) / (n - 7))), [x, n])
