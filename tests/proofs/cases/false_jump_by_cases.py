"""FALSE: F jumps at t = 1, so the integral of its slope lacks that jump."""

from sympy import Derivative, Integral, exp

from symfat.symbolic import Derivation, Eq, integrating

paper = Derivation("case", "A test case")
t = paper.symbol("t", "t", domain="nonnegative")
F = paper.function("F", [t], "F", domain="real")
paper.assume("1", Eq(F(t), 0), given=t < 1)
paper.assume("2", Eq(F(t), 1 - exp(-t)), given=t >= 1)
paper.derive("X", Eq(Integral(Derivative(F(t), t), (t, 0, 2)), F(2) - F(0)), by=integrating(antiderivative=F(t)))
