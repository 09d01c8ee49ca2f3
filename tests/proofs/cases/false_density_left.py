"""FALSE: g is exp(-x) by (1), so g(y) cannot also be 2 y exp(-y^2); the left side is never looked at."""

from sympy import exp

from symfat.symbolic import Derivation, Eq, transforming_density

paper = Derivation("case", "A test case")
x = paper.symbol("x", "x", domain="positive")
y = paper.symbol("y", "y", domain="positive")
g = paper.function("g", [x], "g", domain="real")
law = paper.assume("1", Eq(g(x), exp(-x)))
paper.derive("X", Eq(g(y), 2 * y * exp(-(y**2))), by=transforming_density(law, density=g(y**2), variable=y))
