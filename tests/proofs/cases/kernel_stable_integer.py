"""The stable form gives 0 for n = 7, where the value is 1 - (1 - p)^7."""

from sympy import Piecewise

from symfat.symbolic import Derivation, Eq, expm1, log1p

paper = Derivation("case", "A test case")
n = paper.symbol("n", "n", domain="count")
p = paper.symbol("p", "p", domain="probability")
Q = paper.symbol("Q", "Q", domain="positive")
s = paper.assume("X", Eq(Q, 1 - (1 - p) ** n))
good = -expm1(n * log1p(-p))
paper.kernel(
    "any", s, [p, n], stable=Piecewise((good, n < 7), (good, n > 7), (0, True)), over={p: (0.01, 0.5), n: (1, 1000)}
)
