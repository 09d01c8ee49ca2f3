"""TRUE: doubling from 1 gives the powers of 2."""

from symfat.symbolic import Derivation, Eq, satisfying

paper = Derivation("case", "A test case")
n = paper.symbol("n", "n", domain="index")
u = paper.function("u", n, "u")
doubling, first = paper.assume("1", Eq(u(n + 1), 2 * u(n))), paper.assume("2", Eq(u(0), 1))
paper.derive("X", Eq(u(n), 2**n), by=satisfying(doubling, induction_from=first))
