"""FALSE: for n < 4 the sum is empty and 0, not negative."""

from sympy import Sum

from symfat.symbolic import Derivation, Eq, substituting

paper = Derivation("case", "A test case")
k = paper.symbol("k", "k", domain="count")
n = paper.symbol("n", "n", domain="count")
paper.derive("X", Eq(Sum(1, (k, 5, n)), n - 4), by=substituting())
