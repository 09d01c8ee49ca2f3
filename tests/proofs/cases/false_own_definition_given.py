"""With m = 2, K = s^2 as defined, so d(K s)/dK = 3s/2, not s."""

from sympy import Derivative

from symfat.symbolic import Derivation, Eq, differentiating

paper = Derivation("case", "A test case")
K, s, m, U = (paper.symbol(name, name) for name in ("K", "s", "m", "U"))
paper.define("1", Eq(K, s**m), given=Eq(m, 2))
u = paper.define("2", Eq(U, K * s))
paper.derive("X", Eq(Derivative(U, K), s), by=differentiating(u), given=Eq(m, 2))
