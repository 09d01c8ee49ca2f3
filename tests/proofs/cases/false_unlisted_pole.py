"""FALSE: F has a pole at 1, so the integral of its slope diverges."""

from sympy import Derivative, Integral

from symfat.symbolic import Derivation, Eq, integrating

paper = Derivation("case", "A test case")
x = paper.symbol("x", "x", domain="real")
F = paper.function("F", x, "F")
paper.assume("1", Eq(F(x), 1 / (1 - x)))
paper.derive("X", Eq(Integral(Derivative(F(x), x), (x, 0, 2)), F(2) - F(0)), by=integrating(antiderivative=F(x)))
