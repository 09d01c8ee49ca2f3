"""(1) may define p, or fix s. On the second reading the claim is false."""

from sympy import Derivative

from symfat.symbolic import Derivation, Eq, differentiating

paper = Derivation("case", "A test case")
s, t, p = (paper.symbol(name, name) for name in "stp")
paper.assume("1", Eq(s / t, p))
paper.derive("X", Eq(Derivative(s * t, t), s), by=differentiating())
