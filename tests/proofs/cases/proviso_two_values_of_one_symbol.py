"""(1) and (2) say that a changes with N, by af - a0."""

from sympy import Subs

from symfat.symbolic import Derivation, Eq, substituting

paper = Derivation("case", "A test case")
a = paper.symbol("a", "a", domain="positive")
a0 = paper.symbol("a0", "a0", domain="positive")
af = paper.symbol("af", "af", domain="positive")
N = paper.symbol("N", "N", domain="nonnegative")
Nf = paper.symbol("Nf", "Nf", domain="positive")
one = paper.assume("1", Eq(a0, Subs(a, N, 0)))
two = paper.assume("2", Eq(af, Subs(a, N, Nf)))
paper.derive("X", Eq(af, a0), by=substituting(one, two))
