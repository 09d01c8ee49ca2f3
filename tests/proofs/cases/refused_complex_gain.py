"""FALSE: a squared modulus is not negative. H is real by default, so SymPy drops the Abs."""

from sympy import Abs, I

from symfat.symbolic import Derivation, Eq, substituting

paper = Derivation("case", "A test case")
w = paper.symbol("omega", "frequency")
g = paper.symbol("g", "squared gain", domain="real")
H = paper.function("H", w, "transfer function")
h = paper.assume("1", Eq(H(w), 1 / (I * w)))
d = paper.assume("2", Eq(g, Abs(H(w)) ** 2))
paper.derive("X", Eq(g, -1 / w**2), by=substituting(d, h))
