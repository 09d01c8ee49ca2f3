"""FALSE: a = t^2 (stated one line later), so d(a t)/dt is 3a."""

from sympy import Derivative

from symfat.symbolic import Derivation, Eq, differentiating

paper = Derivation("case", "A test case")
t = paper.symbol("t", "t", domain="positive")
a = paper.symbol("a", "a", domain="positive")
paper.derive("X", Eq(Derivative(a * t, t), a), by=differentiating())
paper.assume("1", Eq(a, t**2))
