"""At rate 0 nothing fails, so the limit is 0; the kernel gives c."""

from sympy import Limit, exp, oo

from symfat.symbolic import Derivation, Eq, taking_limit

paper = Derivation("case", "A test case")
t = paper.symbol("t", "t", domain="positive")
r = paper.symbol("r", "r", domain="nonnegative")
c = paper.symbol("c", "c", domain="positive")
P = paper.symbol("P", "P", domain="real")
d = paper.assume("1", Eq(P, Limit(c * (1 - exp(-r * t)), t, oo)))
s = paper.derive("X", Eq(P, c), by=taking_limit(d))
paper.kernel("final", s, [r, c])
