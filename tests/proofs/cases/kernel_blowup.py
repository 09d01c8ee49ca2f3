"""The crack blows up at t = 1/(c l0); beyond that the formula is negative though l is positive."""

from sympy import Derivative

from symfat.symbolic import Derivation, Eq, separating

paper = Derivation("case", "A test case")
t = paper.symbol("t", "t", domain="positive")
c = paper.symbol("c", "c", domain="positive")
l = paper.symbol("l", "l", domain="positive")
l0 = paper.symbol("l0", "l0", domain="positive")
ode = paper.assume("1", Eq(Derivative(l, t), c * l**2))
s = paper.derive("X", Eq(l, l0 / (1 - c * l0 * t)), by=separating(ode, start=(0, l0)))
paper.kernel("size", s, [t, c, l0], over={t: (0.1, 1), c: (0.1, 0.5), l0: (0.1, 1)})
