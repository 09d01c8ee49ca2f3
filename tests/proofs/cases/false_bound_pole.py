"""FALSE: 1/(1 - x) is negative for x > 1."""

from sympy import Ge

from symfat.symbolic import Derivation, bounding

paper = Derivation("case", "A test case")
x = paper.symbol("x", "x", domain="positive")
paper.derive("X", Ge(1 / (1 - x), 1, evaluate=False), by=bounding(rising_in=x, start=0))
