"""FALSE: by (1) p cannot be constant in x; p = exp(-x) meets (1) and not the claim."""

from sympy import Integral, oo

from symfat.symbolic import Derivation, Eq, integrating

paper = Derivation("case", "A test case")
p = paper.symbol("p", "p", domain="positive")
x = paper.symbol("x", "x", domain="positive")
paper.assume("1", Eq(Integral(p, (x, 0, oo)), 1))
paper.derive("X", Eq(Integral(p * x, (x, 0, 1)), p / 2), by=integrating())
