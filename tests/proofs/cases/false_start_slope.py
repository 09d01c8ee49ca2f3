"""The assumed slope at 0 is 2C, so a(0) = 2, not 1."""

from sympy import Derivative, Subs, exp

from symfat.symbolic import Derivation, Eq, separating

paper = Derivation("case", "A test case")
a, C = (paper.symbol(name, name) for name in ("a", "C"))
n = paper.symbol("n", "n", domain="nonnegative")
o = paper.assume("1", Eq(Derivative(a, n), C * a))
paper.assume("2", Eq(Subs(Derivative(a, n), n, 0), 2 * C))
paper.derive("X", Eq(a, exp(C * n)), by=separating(o, start=(0, 1)))
