"""FALSE: the peak at x = 20,000 is 2.16128e77."""

from sympy import Integer, Le, exp

from symfat.symbolic import Derivation, bounding

paper = Derivation("case", "A test case")
x = paper.symbol("x", "x")
paper.derive("X", Le(x**20 * exp(-x / 1000), 216 * Integer(10) ** 75, evaluate=False), by=bounding())
