"""FALSE: h is a before t0 and b after, so it cannot be taken out of the integral."""

from sympy import Integral

from symfat.symbolic import Derivation, Eq, integrating

paper = Derivation("case", "A test case")
h = paper.symbol("h", "h", domain="positive")
t = paper.symbol("t", "t", domain="positive")
t0 = paper.symbol("t0", "t0", domain="positive")
a = paper.symbol("a", "a", domain="positive")
b = paper.symbol("b", "b", domain="positive")
paper.assume("1", Eq(h, a), given=t < t0)
paper.assume("2", Eq(h, b), given=t >= t0)
paper.derive("X", Eq(Integral(h, (t, 0, 2 * t0)), 2 * h * t0), by=integrating())
