"""FALSE: the load is fixed, so the stress rises with the crack."""

from sympy import Derivative

from symfat.symbolic import Derivation, Eq, differentiating

paper = Derivation("case", "A test case")
s, P = paper.symbol("s", "s"), paper.symbol("P", "P")
a = paper.symbol("a", "a", domain="probability")
paper.assume("1", Eq(P, s * (1 - a)))
paper.assume("2", Eq(P, 100))
paper.derive("X", Eq(Derivative(s * a, a), s), by=differentiating())
