"""FALSE: the integral diverges for s >= 200."""

from sympy import Integral, exp, oo

from symfat.symbolic import Derivation, Eq, integrating

paper = Derivation("case", "A test case")
x = paper.symbol("x", "x", domain="positive")
s = paper.symbol("s", "s", domain="positive")
paper.derive("X", Eq(Integral(200 * exp(-200 * x) * exp(s * x), (x, 0, oo)), 200 / (200 - s)), by=integrating())
