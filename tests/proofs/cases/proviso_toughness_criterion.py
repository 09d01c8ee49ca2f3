"""At fracture K = Kc, so s^2 a is the constant Kc^2/pi and its slope is 0."""

from sympy import Derivative, pi, sqrt

from symfat.symbolic import Derivation, Eq, differentiating

paper = Derivation("case", "A test case")
K = paper.symbol("K", "K", domain="positive")
Kc = paper.symbol("Kc", "Kc", domain="positive")
s = paper.symbol("s", "s", domain="positive")
a = paper.symbol("a", "a", domain="positive")
paper.assume("1", Eq(K, s * sqrt(pi * a)))
paper.assume("2", Eq(K, Kc))
paper.derive("X", Eq(Derivative(s**2 * a, a), s**2), by=differentiating())
