"""FALSE: (2) holds for a > 0; at a = -1 the integral diverges and is not -1."""

from sympy import Integral, Subs, exp, oo

from symfat.symbolic import Derivation, Eq, integrating, substituting

paper = Derivation("case", "A test case")
t = paper.symbol("t", "t", domain="positive")
a = paper.symbol("a", "a", domain="positive")
M = paper.symbol("M", "M", domain="real")
d = paper.assume("1", Eq(M, Integral(exp(-a * t), (t, 0, oo))))
s = paper.derive("2", Eq(M, 1 / a), by=integrating(d))
paper.derive("X", Eq(Subs(M, a, -1), -1), by=substituting(s))
