"""FALSE: the life from a crack of size 0 is infinite for every a, so it has no slope."""

from sympy import Derivative, Integral, Rational, cos, pi

from symfat.symbolic import Derivation, Eq, differentiating

paper = Derivation("case", "A test case")
u = paper.symbol("u", "u", domain="positive")
a = paper.symbol("a", "a", domain="probability")
N = paper.function("N", [a], "N", domain="real")
d = paper.assume("1", Eq(N(a), Integral((cos(pi * u / 2) / u) ** Rational(3, 2), (u, 0, a))))
paper.derive("X", Eq(Derivative(N(a), a), (cos(pi * a / 2) / a) ** Rational(3, 2)), by=differentiating(d))
