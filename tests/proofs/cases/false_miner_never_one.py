"""FALSE: the damage passes 1 after 100,000 cycles."""

from sympy import Lt

from symfat.symbolic import Derivation, Eq, bounding

paper = Derivation("case", "A test case")
n = paper.symbol("n", "n", domain="count")
D = paper.symbol("D", "D", domain="positive")
d = paper.assume("1", Eq(D, n / 10**5))
paper.derive("X", Lt(D, 1, evaluate=False), by=bounding(d))
