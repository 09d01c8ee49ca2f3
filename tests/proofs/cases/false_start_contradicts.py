"""FALSE: by (2) the crack starts at 1, so it is exp(C N)."""

from sympy import Derivative, Subs, exp

from symfat.symbolic import Derivation, Eq, separating

paper = Derivation("case", "A test case")
N = paper.symbol("N", "N", domain="nonnegative")
a = paper.symbol("a", "a", domain="positive")
C = paper.symbol("C", "C", domain="positive")
ode = paper.assume("1", Eq(Derivative(a, N), C * a))
paper.assume("2", Eq(Subs(a, N, 0), 1))
paper.derive("X", Eq(a, 2 * exp(C * N)), by=separating(ode, start=(0, 2)))
