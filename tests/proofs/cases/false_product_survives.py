"""FALSE: the product telescopes to 1/(n + 1), which tends to 0."""

from sympy import Gt, Product, oo

from symfat.symbolic import Derivation, Eq, bounding

paper = Derivation("case", "A test case")
k = paper.symbol("k", "k", domain="count")
R = paper.symbol("R", "R", domain="real")
d = paper.assume("1", Eq(R, Product(1 - 1 / (k + 1), (k, 1, oo))))
paper.derive("X", Gt(R, 0, evaluate=False), by=bounding(d))
