"""TRUE: the chain rule gives d(y^2)/dt = 2 y^2 when dy/dt = y."""

from sympy import Derivative

from symfat.symbolic import Derivation, Eq, differentiating

paper = Derivation("case", "A test case")
t = paper.symbol("t", "t", domain="positive")
y = paper.symbol("y", "y", domain="positive")
ode = paper.assume("1", Eq(Derivative(y, t), y))
paper.derive("X", Eq(Derivative(y**2, t), 2 * y**2), by=differentiating(ode))
