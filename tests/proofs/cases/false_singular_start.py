"""FALSE: every multiple of t^2 solves it."""

from sympy import Derivative

from symfat.symbolic import Derivation, Eq, satisfying

paper = Derivation("case", "A test case")
t = paper.symbol("t", "t", domain="nonnegative")
y = paper.function("y", t, "y")
ode = paper.assume("1", Eq(t * Derivative(y(t), t), 2 * y(t)))
paper.derive("X", Eq(y(t), t**2), by=satisfying(ode, paper.assume("2", Eq(y(0), 0))))
