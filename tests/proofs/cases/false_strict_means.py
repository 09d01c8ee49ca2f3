"""FALSE: the sides are equal at a = 3 b."""

from sympy import Lt, sqrt

from symfat.symbolic import Derivation, bounding

paper = Derivation("case", "A test case")
a, b = paper.symbol("a", "a"), paper.symbol("b", "b")
paper.derive("X", Lt(2 * sqrt(3 * a * b), a + 3 * b, evaluate=False), by=bounding())
