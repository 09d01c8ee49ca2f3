"""FALSE: a = 2b and b = t^2, so d(a t)/dt is 3a, not a."""

from sympy import Derivative

from symfat.symbolic import Derivation, Eq, differentiating

paper = Derivation("case", "A test case")
t = paper.symbol("t", "t", domain="positive")
a = paper.symbol("a", "a", domain="positive")
b = paper.symbol("b", "b", domain="positive")
paper.assume("1", Eq(b, t**2))
paper.assume("2", Eq(a, 2 * b))
paper.derive("X", Eq(Derivative(a * t, t), a), by=differentiating())
