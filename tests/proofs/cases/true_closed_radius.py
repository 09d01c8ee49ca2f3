"""Sum q^k/k^2 converges on 0 <= q <= 1, so linearity holds."""

from sympy import Interval, Sum, oo

from symfat.symbolic import Derivation, Eq, substituting

paper = Derivation("case", "A test case")
q = paper.symbol("q", "q", domain=Interval(0, 1))
k = paper.symbol("k", "k", domain="count")
M = paper.symbol("M", "M", domain="real")
c = paper.symbol("c", "c")
a = paper.define("1", Eq(M, Sum(c * q**k / k**2, (k, 1, oo))))
paper.derive("X", Eq(M, c * Sum(q**k / k**2, (k, 1, oo))), by=substituting(a))
