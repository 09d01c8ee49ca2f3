"""FALSE: at r = 0, which the domain holds, the integral is 0."""

from sympy import Integral, exp, oo

from symfat.symbolic import Derivation, Eq, changing_variable

paper = Derivation("case", "A test case")
t = paper.symbol("t", "t", domain="positive")
u = paper.symbol("u", "u", domain="positive")
r = paper.symbol("r", "r", domain="nonnegative")
paper.derive("X", Eq(Integral(r * exp(-r * t), (t, 0, oo)), 1), by=changing_variable(old=t, new=u / r, over=(u, 0, oo)))
