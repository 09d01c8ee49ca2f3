"""At t = 0 the density is 0, 1 or infinite by the shape, and the entropy is 0 at both ends."""

from sympy import Interval, exp, log

from symfat.symbolic import Derivation, Eq

paper = Derivation("case", "A test case")
t, b = paper.symbol("t", "t", domain="nonnegative", typical=(0, 3)), paper.symbol("b", "b", typical=(0.5, 4))
p = paper.symbol("p", "p", domain=Interval(0, 1))
f, h = paper.symbol("f", "f", domain="nonnegative"), paper.symbol("h", "h", domain="nonnegative")
paper.kernel("density", paper.assume("X", Eq(f, b * t ** (b - 1) * exp(-(t**b)))), [t, b])
n, q = paper.symbol("n", "n", domain="count"), paper.symbol("q", "q", domain="nonnegative")
paper.kernel("some", paper.assume("Z", Eq(q, 1 - (1 - p) ** n)), [p, n], derivatives=[p])
paper.kernel("entropy", paper.assume("Y", Eq(h, -p * log(p) - (1 - p) * log(1 - p))), [p])
