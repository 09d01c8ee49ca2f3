"""FALSE: the growth law holds only for t > 1, so the start at t = 0 says nothing."""

from sympy import Derivative, exp

from symfat.symbolic import Derivation, Eq, separating

paper = Derivation("case", "A test case")
t = paper.symbol("t", "t", domain="positive")
y = paper.symbol("y", "y", domain="positive")
ode = paper.assume("1", Eq(Derivative(y, t), -y), given=t > 1)
paper.derive("X", Eq(y, exp(-t)), by=separating(ode, start=(0, 1)))
