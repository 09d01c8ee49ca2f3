"""Four cycles from 10^17 + 1 on, each with damage d, give 4 d. True."""

from sympy import Sum

from symfat.symbolic import Derivation, Eq, substituting

paper = Derivation("case", "A test case")
k = paper.symbol("k", "k", domain="count")
d = paper.symbol("d", "d", domain="positive")
D = paper.symbol("D", "D", domain="positive")
a = paper.define("1", Eq(D, Sum(d, (k, 10**17 + 1, 10**17 + 4))))
paper.derive("X", Eq(D, 4 * d), by=substituting(a))
