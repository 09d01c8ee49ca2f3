"""TRUE: x^3 is monotone, so 2 is the one real root of x^3 = 8."""

from symfat.symbolic import Derivation, Eq, solving

paper = Derivation("case", "A test case")
x = paper.symbol("x", "x", domain="real")
e = paper.assume("1", Eq(x**3, 8))
paper.derive("X", Eq(x, 2), by=solving(e))
