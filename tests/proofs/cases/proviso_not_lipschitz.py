"""y = 0 also solves y' = sqrt(y), y(0) = 0."""

from sympy import Derivative, sqrt

from symfat.symbolic import Derivation, Eq, separating

paper = Derivation("case", "A test case")
t = paper.symbol("t", "t", domain="positive")
y = paper.symbol("y", "y", domain="nonnegative")
ode = paper.assume("1", Eq(Derivative(y, t), sqrt(y)))
paper.derive("X", Eq(y, t**2 / 4), by=separating(ode, start=(0, 0)))
