"""FALSE: u is both a parameter and the new variable; the integral is 2 u, not 4/3."""

from sympy import Integral, Rational

from symfat.symbolic import Derivation, Eq, changing_variable

paper = Derivation("case", "A test case")
x = paper.symbol("x", "x", domain="positive")
u = paper.symbol("u", "u", domain="positive")
paper.derive(
    "X", Eq(Integral(u * x, (x, 0, 2)), Rational(4, 3)), by=changing_variable(old=x, new=2 * u, over=(u, 0, 1))
)
