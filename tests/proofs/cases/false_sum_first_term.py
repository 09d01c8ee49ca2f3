"""FALSE: the two sums differ by the k = 0 term, which is 1."""

from sympy import Piecewise, Sum, oo

from symfat.symbolic import Derivation, Eq, substituting

paper = Derivation("case", "A test case")
k = paper.symbol("k", "k", domain="index")
q = paper.symbol("q", "q", domain="probability")
paper.derive("X", Eq(Sum(Piecewise((q**k, k > 0), (0, True)), (k, 0, oo)), Sum(q**k, (k, 0, oo))), by=substituting())
