"""s A = P in a later section ties s to A, as it would in the same section."""

from sympy import Derivative

from symfat.symbolic import Derivation, Eq, differentiating

paper = Derivation("case", "A test case")
s, A, P, U = (paper.symbol(name, name) for name in ("s", "A", "P", "U"))
u = paper.define("1", Eq(U, s**2 * A))
paper.derive("X", Eq(Derivative(U, A), s**2), by=differentiating(u))
paper.section("Load")
paper.assume("2", Eq(s * A, P))
