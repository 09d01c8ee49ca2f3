"""FALSE: f may be 0 everywhere."""

from sympy import Gt, Integral

from symfat.symbolic import Derivation, bounding

paper = Derivation("case", "A test case")
t = paper.symbol("t", "t", domain="positive")
f = paper.function("f", [t], "f", domain="real")
paper.derive("X", Gt(Integral(f(t) ** 2, (t, 0, 1)), 0, evaluate=False), by=bounding())
