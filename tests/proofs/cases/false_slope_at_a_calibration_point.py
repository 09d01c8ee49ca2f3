"""This is a calibration at one point: G(a0) = 1. d(a G)/da at a0 is 1 + a0 G'(a0), not 1. False."""

from sympy import Derivative, Subs

from symfat.symbolic import Derivation, Eq, differentiating

paper = Derivation("case", "A test case")
a = paper.symbol("a", "a", domain="positive")
a0 = paper.symbol("a0", "a0", domain="positive")
G = paper.function("G", a, "geometry factor")
b = paper.assume("1", Eq(G(a0), 1))
paper.derive("X", Eq(Subs(Derivative(a * G(a), a), a, a0), 1), by=differentiating(b))
