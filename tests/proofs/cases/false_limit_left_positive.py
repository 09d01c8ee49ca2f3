"""FALSE: from the left |x|/x tends to -1."""

from sympy import Abs, Limit

from symfat.symbolic import Derivation, Eq, taking_limit

paper = Derivation("case", "A test case")
x = paper.symbol("x", "x", domain="positive")
paper.derive("X", Eq(Limit(Abs(x) / x, x, 0, "-"), 1), by=taking_limit())
