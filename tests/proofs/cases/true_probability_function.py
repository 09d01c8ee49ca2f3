"""TRUE: F is declared a probability, so 1 - F is positive."""

from sympy import Gt

from symfat.symbolic import Derivation, bounding

paper = Derivation("case", "A test case")
t = paper.symbol("t", "t", domain="positive")
F = paper.function("F", [t], "F", domain="probability")
paper.derive("X", Gt(1 - F(t), 0, evaluate=False), by=bounding())
