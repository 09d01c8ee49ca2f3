"""A term is 0/0 when c is a whole number up to n."""

from sympy import Sum

from symfat.symbolic import Derivation, Eq, substituting

paper = Derivation("case", "A test case")
k, n = (paper.symbol(name, name, domain="count") for name in ("k", "n"))
c = paper.symbol("c", "c")
d = paper.symbol("d", "d", domain="real")
a = paper.define("1", Eq(d, k - c))
paper.derive("X", Eq(Sum(d / (k - c), (k, 1, n)), n), by=substituting(a))
