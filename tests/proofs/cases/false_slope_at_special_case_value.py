"""FALSE: the slope of the Box-Cox transform at m = 2 is log(x)^2/2, not 0."""

from sympy import Derivative, Ne, Piecewise, log

from symfat.symbolic import Derivation, Eq, differentiating, substituting

paper = Derivation("case", "A test case")
x = paper.symbol("x", "x", domain="positive")
m = paper.symbol("m", "m", domain="positive")
B = paper.function("B", [m], "B", domain="real")
D = paper.function("D", [m], "D", domain="real")
d = paper.assume("1", Eq(B(m), Piecewise(((x ** (m - 2) - 1) / (m - 2), Ne(m, 2)), (log(x), True))))
e = paper.assume("2", Eq(D(m), Derivative(B(m), m)))
slope = x ** (m - 2) * log(x) / (m - 2) - (x ** (m - 2) - 1) / (m - 2) ** 2
three = paper.derive("3", Eq(D(m), Piecewise((slope, Ne(m, 2)), (0, True))), by=differentiating(e, d))
paper.derive("X", Eq(D(2), 0), by=substituting(three))
