"""FALSE: at p = 0 the sum is 0."""

from sympy import Interval, Sum, oo

from symfat.symbolic import Derivation, Eq, substituting

paper = Derivation("case", "A test case")
p, k = paper.symbol("p", "p", domain=Interval(0, 1)), paper.symbol("k", "k", domain="index")
paper.derive("X", Eq(Sum(p * (1 - p) ** k, (k, 0, oo)), 1), by=substituting())
