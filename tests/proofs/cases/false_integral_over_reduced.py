"""FALSE: t is sqrt(z) by (1), so the mean is sqrt(pi)/2 and not t."""

from sympy import Integral, exp, oo

from symfat.symbolic import Derivation, Eq, integrating

paper = Derivation("case", "A test case")
t = paper.symbol("t", "t", domain="positive")
z = paper.symbol("z", "z", domain="positive")
M = paper.symbol("M", "M", domain="positive")
paper.assume("1", Eq(z, t**2))
d = paper.assume("2", Eq(M, Integral(t * exp(-z), (z, 0, oo))))
paper.derive("X", Eq(M, t), by=integrating(d))
