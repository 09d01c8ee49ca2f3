"""The author wants the life at a given strain. The kernel returns the strain itself, and nothing warns."""

from symfat.symbolic import Derivation, Eq

paper = Derivation("case", "A test case")
N = paper.symbol("N", "life")
a = paper.symbol("a", "elastic coefficient")
b = paper.symbol("b", "plastic coefficient")
e = paper.symbol("e", "strain")
paper.kernel("life", paper.assume("X", Eq(a / N ** (1 / (1 + b)) + b / N, e)), [e, a, b])
