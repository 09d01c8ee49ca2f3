"""TRUE, but the rule does not list the two equations that fix x."""

from symfat.symbolic import Derivation, Eq, substituting

paper = Derivation("case", "A test case")
x, y = paper.symbol("x", "x"), paper.symbol("y", "y")
paper.assume("1", Eq(x + y, 3))
paper.assume("2", Eq(x - y, 1))
paper.derive("X", Eq(x, 2), by=substituting())
