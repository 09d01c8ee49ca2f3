"""FALSE: the Box-Cox transform is smooth in m, and its slope at m = 2 is log(x)^2/2, not 0."""

from sympy import Derivative, Ne, Piecewise, log

from symfat.symbolic import Derivation, Eq, differentiating

paper = Derivation("case", "A test case")
x = paper.symbol("x", "x", domain="positive")
m = paper.symbol("m", "m", domain="positive")
B = paper.function("B", [m], "B", domain="real")
d = paper.assume("1", Eq(B(m), Piecewise(((x ** (m - 2) - 1) / (m - 2), Ne(m, 2)), (log(x), True))))
slope = x ** (m - 2) * log(x) / (m - 2) - (x ** (m - 2) - 1) / (m - 2) ** 2
paper.derive("X", Eq(Derivative(B(m), m), Piecewise((slope, Ne(m, 2)), (0, True))), by=differentiating(d))
