"""FALSE: (2) needs n > 0, and J(0) is pi."""

from sympy import Integral, cos, pi

from symfat.symbolic import Derivation, Eq, integrating, substituting

paper = Derivation("case", "A test case")
x = paper.symbol("x", "x", domain="real")
n = paper.symbol("n", "n", domain="index")
J = paper.function("J", [n], "J", domain="real")
d = paper.assume("1", Eq(J(n), Integral(cos(n * x), (x, 0, pi))))
s = paper.derive("2", Eq(J(n), 0), by=integrating(d), given=n > 0)
paper.derive("X", Eq(J(0), 0), by=substituting(s))
