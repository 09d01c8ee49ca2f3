"""FALSE: (3) rests on u < 1, which (1) gives; at u = 2 the sum diverges."""

from sympy import Subs, Sum, exp, oo

from symfat.symbolic import Derivation, Eq, substituting

paper = Derivation("case", "A test case")
u = paper.symbol("u", "u", domain="positive")
t = paper.symbol("t", "t", domain="positive")
k = paper.symbol("k", "k", domain="index")
M = paper.symbol("M", "M", domain="real")
one = paper.assume("1", Eq(u, exp(-t)))
two = paper.assume("2", Eq(M, Sum(u**k, (k, 0, oo))))
three = paper.derive("3", Eq(M, 1 / (1 - u)), by=substituting(one, two))
paper.derive("X", Eq(Subs(M, u, 2), -1), by=substituting(three))
