"""A geometric law that starts at cycle 10000 sums to 1."""

from sympy import Piecewise, Rational, Sum, oo

from symfat.symbolic import Derivation, Eq, substituting

paper = Derivation("case", "A test case")
k = paper.symbol("k", "k", domain="index")
P = paper.symbol("P", "P", domain="real")
a = paper.define("1", Eq(P, Sum(Piecewise((Rational(1, 2) ** (k - 9999), k >= 10000), (0, True)), (k, 0, oo))))
paper.derive("X", Eq(P, 1), by=substituting(a))
