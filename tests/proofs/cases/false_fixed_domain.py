"""FALSE: the Pareto mean is infinite at a = 1/2, outside the domain of (2), not -1."""

from sympy import Integral, Interval, Rational, oo

from symfat.symbolic import Derivation, Eq, integrating, substituting

paper = Derivation("case", "A test case")
x = paper.symbol("x", "x", domain="positive")
a = paper.symbol("a", "a", domain=Interval.open(1, oo))
M = paper.symbol("M", "M", domain="real")
d = paper.assume("1", Eq(M, Integral(x * a * x ** (-a - 1), (x, 1, oo))))
s = paper.derive("2", Eq(M, a / (a - 1)), by=integrating(d))
paper.derive("X", Eq(M, -1), by=substituting(s), given=Eq(a, Rational(1, 2)))
