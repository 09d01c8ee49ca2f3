"""With h = 2/t, every multiple of t^2 solves it."""

from sympy import Derivative

from symfat.symbolic import Derivation, Eq, satisfying

paper = Derivation("case", "A test case")
t = paper.symbol("t", "t", domain="positive")
h = paper.function("h", [t], "h", domain="real")
D = paper.function("D", [t], "D", domain="real")
paper.assume("1", Eq(h(t), 2 / t))
ode = paper.assume("2", Eq(Derivative(D(t), t), h(t) * D(t)))
new = paper.assume("3", Eq(D(0), 0))
paper.derive("X", Eq(D(t), 0), by=satisfying(ode, new))
