"""TRUE: t is sqrt(z) by (1)."""

from sympy import Integral, exp, oo, pi, sqrt

from symfat.symbolic import Derivation, Eq, integrating

paper = Derivation("case", "A test case")
t = paper.symbol("t", "t", domain="positive")
z = paper.symbol("z", "z", domain="positive")
one = paper.assume("1", Eq(z, t**2))
paper.derive("X", Eq(Integral(t * exp(-z), (z, 0, oo)), sqrt(pi) / 2), by=integrating(one))
