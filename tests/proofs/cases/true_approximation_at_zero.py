"""TRUE: sin x is within 1 percent of x up to 0.1; at 0 both are 0."""

from sympy import sin

from symfat.symbolic import Derivation

paper = Derivation("case", "A test case")
x = paper.symbol("x", "x", domain="real")
paper.approximate("X", sin(x), x, over={x: (0, 0.1)}, within=0.01)
