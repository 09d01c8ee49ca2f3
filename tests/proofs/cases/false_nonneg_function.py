"""FALSE: a nonnegative function may vanish on a whole interval."""

from sympy import Gt, Integral

from symfat.symbolic import Derivation, bounding

paper = Derivation("case", "A test case")
t = paper.symbol("t", "t", domain="positive")
h = paper.function("h", [t], "h", domain="nonnegative")
paper.derive("X", Gt(Integral(h(t), (t, 0, 1)), 0, evaluate=False), by=bounding())
