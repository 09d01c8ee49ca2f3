"""With n = 1, p V = 1 for all V, so d(pV)/dV = 0, not p."""

from sympy import Derivative

from symfat.symbolic import Derivation, Eq, differentiating

paper = Derivation("case", "A test case")
p, V, n, U = (paper.symbol(name, name) for name in ("p", "V", "n", "U"))
paper.assume("1", Eq(p * V**n, 1), given=Eq(n, 1))
u = paper.define("2", Eq(U, p * V))
paper.derive("X", Eq(Derivative(U, V), p), by=differentiating(u), given=Eq(n, 1))
