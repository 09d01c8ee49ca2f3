"""With n p = lam held, exp(-n p) stays exp(-lam)."""

from sympy import Limit, exp, oo

from symfat.symbolic import Derivation, Eq, taking_limit

paper = Derivation("case", "A test case")
lam = paper.symbol("lam", "lam", domain="positive")
n = paper.symbol("n", "n", domain="count")
p = paper.symbol("p", "p", domain="probability")
paper.assume("1", Eq(lam, n * p))
paper.derive("X", Eq(Limit(exp(-n * p), n, oo), 0), by=taking_limit())
