"""FALSE: for m = n the integral is pi/2."""

from sympy import Integral, pi, sin

from symfat.symbolic import Derivation, Eq, integrating

paper = Derivation("case", "A test case")
x = paper.symbol("x", "x", domain="real")
n = paper.symbol("n", "n", domain="count")
m = paper.symbol("m", "m", domain="count")
J = paper.symbol("J", "J", domain="real")
d = paper.assume("1", Eq(J, Integral(sin(m * x) * sin(n * x), (x, 0, pi))))
s = paper.derive("X", Eq(J, 0), by=integrating(d))
