"""The left side is 0 (the integral is pi/2 for every a), and the right side diverges."""

from sympy import Derivative, Integral, cos, oo, sin

from symfat.symbolic import Derivation, Eq, differentiating

paper = Derivation("case", "A test case")
x = paper.symbol("x", "x", domain="positive")
a = paper.symbol("a", "a", domain="positive")
paper.derive(
    "X", Eq(Derivative(Integral(sin(a * x) / x, (x, 0, oo)), a), Integral(cos(a * x), (x, 0, oo))), by=differentiating()
)
