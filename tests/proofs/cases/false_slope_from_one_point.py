"""FALSE: R = 1 at t = 0 says nothing of its slope there; R = exp(-t) has -1."""

from sympy import Derivative

from symfat.symbolic import Derivation, Eq, differentiating

paper = Derivation("case", "A test case")
t = paper.symbol("t", "t", domain="nonnegative")
R = paper.function("R", [t], "R", domain="real")
new = paper.assume("1", Eq(R(t), 1), given=Eq(t, 0))
paper.derive("X", Eq(Derivative(R(t), t), 0), by=differentiating(new), given=Eq(t, 0))
