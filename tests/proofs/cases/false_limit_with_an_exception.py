"""At s = 3 s0 the ratio is 1 for every t, so its limit is 1 and not 0. False."""

from sympy import Limit, Ne, exp, oo

from symfat.symbolic import Derivation, Eq, taking_limit

paper = Derivation("case", "A test case")
t = paper.symbol("t", "t", domain="positive")
s = paper.symbol("s", "s", domain="positive")
s0 = paper.symbol("s0", "s0", domain="positive")
r = paper.symbol("r", "r", domain="positive")
a = paper.define("1", Eq(r, exp(-t)), given=Ne(s * t, 3 * s0 * t))
b = paper.define("2", Eq(r, 1), given=Eq(s, 3 * s0))
paper.derive("X", Eq(Limit(r, t, oo), 0), by=taking_limit(a))
