"""FALSE: with the limits reversed the integral of a positive function is negative."""

from sympy import Gt, Integral, oo

from symfat.symbolic import Derivation, bounding

paper = Derivation("case", "A test case")
x = paper.symbol("x", "x", domain="positive")
f = paper.function("f", [x], "f", domain="positive")
paper.derive("X", Gt(Integral(f(x), (x, oo, 0)), 0, evaluate=False), by=bounding())
