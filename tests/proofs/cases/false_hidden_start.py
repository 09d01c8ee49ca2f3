"""FALSE: y is y0 exp(-t), so its slope in y0 is not 0."""

from sympy import Derivative

from symfat.symbolic import Derivation, Eq, differentiating

paper = Derivation("case", "A test case")
t, y0 = paper.symbol("t", "t"), paper.symbol("y0", "y0")
y = paper.function("y", t, "y")
paper.assume("1", Eq(Derivative(y(t), t), -y(t)))
paper.assume("2", Eq(y(0), y0))
paper.derive("X", Eq(Derivative(y(t) + y0, y0), 1), by=differentiating())
