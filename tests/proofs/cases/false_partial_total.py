"""FALSE: g(x, x) is the partial derivative in the second slot, not the total derivative."""

from sympy import Derivative

from symfat.symbolic import Derivation, Eq, differentiating

paper = Derivation("case", "A test case")
x = paper.symbol("x", "x", domain="positive")
y = paper.symbol("y", "y", domain="positive")
f = paper.function("f", [x, y], "f", domain="real")
g = paper.function("g", [x, y], "g", domain="real")
d = paper.assume("1", Eq(g(x, y), Derivative(f(x, y), y)))
paper.derive("X", Eq(g(y, y), Derivative(f(y, y), y)), by=differentiating(d))
