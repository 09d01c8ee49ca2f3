"""FALSE: the sides are equal, so > fails everywhere."""

from sympy import Gt, atan, pi

from symfat.symbolic import Derivation, bounding

paper = Derivation("case", "A test case")
x = paper.symbol("x", "x", domain="positive")
paper.derive("X", Gt(atan(x) + atan(1 / x), pi / 2, evaluate=False), by=bounding())
