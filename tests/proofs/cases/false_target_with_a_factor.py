"""s sqrt(a) = Kc/B with B whole, so Kc/s = B sqrt(a) moves with a, and d(a Kc/s)/da = 3 Kc/(2 s). False."""

from sympy import Derivative, sqrt

from symfat.symbolic import Derivation, Eq, differentiating

paper = Derivation("case", "A test case")
a = paper.symbol("a", "a", domain="positive")
s = paper.symbol("s", "s", domain="positive")
Kc = paper.symbol("Kc", "Kc", domain="positive")
B = paper.symbol("B", "B", domain="count")
z = paper.symbol("z", "z", domain="positive")
K = paper.function("K", a, "stress intensity")
k = paper.define("1", Eq(K(a), s * sqrt(a)))
paper.assume("2", Eq(K(a), Kc / B))
d = paper.define("3", Eq(z, a * Kc / (s * B)))
paper.derive("X", Eq(Derivative(z, a), Kc / (s * B)), by=differentiating(d))
