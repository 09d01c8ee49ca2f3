"""FALSE: the survival falls below 1/2 after 693,147 cycles."""

from sympy import Ge, Rational

from symfat.symbolic import Derivation, bounding

paper = Derivation("case", "A test case")
n = paper.symbol("n", "n", domain="count")
paper.derive("X", Ge((1 - Rational(1, 10**6)) ** n, Rational(1, 2), evaluate=False), by=bounding())
