"""FALSE: at k = pi, sin(pi x) solves it too."""

from sympy import Derivative, Interval

from symfat.symbolic import Derivation, Eq, satisfying

paper = Derivation("case", "A test case")
x, k = paper.symbol("x", "x", domain=Interval(0, 1)), paper.symbol("k", "k")
w = paper.function("w", x, "w")
ode = paper.assume("1", Eq(Derivative(w(x), x, 2), -(k**2) * w(x)))
ends = paper.assume("2", Eq(w(0), 0)), paper.assume("3", Eq(w(1), 0))
paper.derive("X", Eq(w(x), 0), by=satisfying(ode, *ends))
