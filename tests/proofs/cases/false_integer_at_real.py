"""FALSE: (2) holds for whole n only; J(3/2) is 4/3, not 0."""

from sympy import Integral, Rational, pi, sin

from symfat.symbolic import Derivation, Eq, integrating, substituting

paper = Derivation("case", "A test case")
x = paper.symbol("x", "x", domain="real")
n = paper.symbol("n", "n", domain="count")
J = paper.function("J", [n], "J", domain="real")
d = paper.assume("1", Eq(J(n), Integral(sin(n * x), (x, 0, 2 * pi))))
whole = paper.derive("2", Eq(J(n), 0), by=integrating(d))
paper.derive("X", Eq(J(Rational(3, 2)), 0), by=substituting(whole))
