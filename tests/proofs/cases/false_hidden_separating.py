"""FALSE: the rate is h = c t, so y is exp(-c t^2/2), not exp(-h t)."""

from sympy import Derivative, exp

from symfat.symbolic import Derivation, Eq, separating

paper = Derivation("case", "A test case")
t = paper.symbol("t", "t", domain="positive")
c = paper.symbol("c", "c", domain="positive")
h = paper.symbol("h", "h", domain="positive")
y = paper.symbol("y", "y", domain="positive")
paper.assume("1", Eq(h, c * t))
ode = paper.assume("2", Eq(Derivative(y, t), -h * y))
paper.derive("X", Eq(y, exp(-h * t)), by=separating(ode, start=(0, 1)))
