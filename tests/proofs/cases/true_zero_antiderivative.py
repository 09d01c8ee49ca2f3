"""TRUE: the antiderivative of a zero integrand is the plain number 0."""

from sympy import Integral, cos, sin

from symfat.symbolic import Derivation, Eq, integrating

paper = Derivation("case", "A test case")
x = paper.symbol("x", "x", domain="positive")
paper.derive(
    "X", Eq(Integral(sin(x) ** 2, (x, 0, 1)), Integral(1 - cos(x) ** 2, (x, 0, 1))), by=integrating(antiderivative=0)
)
