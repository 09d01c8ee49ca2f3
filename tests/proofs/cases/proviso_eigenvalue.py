"""Every multiple of sin x meets these conditions, so the factor 7 does not follow."""

from sympy import Derivative, pi, sin

from symfat.symbolic import Derivation, Eq, satisfying

paper = Derivation("case", "A test case")
x = paper.symbol("x", "x", domain="nonnegative")
y = paper.function("y", [x], "y", domain="real")
ode = paper.assume("1", Eq(Derivative(y(x), x, 2), -y(x)))
a = paper.assume("2", Eq(y(0), 0))
b = paper.assume("3", Eq(y(pi), 0))
paper.derive("X", Eq(y(x), 7 * sin(x)), by=satisfying(ode, a, b))
