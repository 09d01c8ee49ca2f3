"""(2) needs a > 0, that is b > c; the step and its kernel drop that."""

from sympy import Integral, exp, oo

from symfat.symbolic import Derivation, Eq, integrating, substituting

paper = Derivation("case", "A test case")
t = paper.symbol("t", "t", domain="positive")
a = paper.symbol("a", "a", domain="positive")
b = paper.symbol("b", "b", domain="positive")
c = paper.symbol("c", "c", domain="positive")
M = paper.symbol("M", "M", domain="real")
d = paper.assume("1", Eq(M, Integral(exp(-a * t), (t, 0, oo))))
s = paper.derive("2", Eq(M, 1 / a), by=integrating(d))
net = paper.assume("3", Eq(a, b - c))
r = paper.derive("X", Eq(M, 1 / (b - c)), by=substituting(s, net))
paper.kernel("mean", r, [b, c])
