"""x is declared above 1, but below(x, 0) lets 0 < x < 1 reach the formula."""

from sympy import Integral, Interval, oo

from symfat.symbolic import Derivation, Eq, below, integrating

paper = Derivation("case", "A test case")
x = paper.symbol("x", "x", domain=Interval.open(1, oo))
u = paper.symbol("u", "u", domain="positive")
a = paper.symbol("a", "a", domain="positive")
F = paper.function("F", [x], "F", domain="real")
d = paper.assume("1", Eq(F(x), Integral(a * u ** (-a - 1), (u, 1, x))))
s = paper.derive("X", Eq(F(x), 1 - x**-a), by=integrating(d))
paper.kernel("cdf", s, [x, a], outside=[below(x, 0, gives=0)], over={x: (1.1, 10), a: (1, 5)})
