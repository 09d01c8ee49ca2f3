"""At m = 2, which the domain holds, the life is a logarithm and the formula is 0/0."""

from sympy import Integral

from symfat.symbolic import Derivation, Eq, integrating

paper = Derivation("case", "A test case")
a = paper.symbol("a", "a", domain="positive")
a0 = paper.symbol("a0", "a0", domain="positive")
af = paper.symbol("af", "af", domain="positive")
C = paper.symbol("C", "C", domain="positive")
m = paper.symbol("m", "m", domain="positive")
N = paper.symbol("N", "N", domain="positive")
d = paper.assume("1", Eq(N, Integral(1 / (C * a ** (m / 2)), (a, a0, af))))
paper.derive("X", Eq(N, 2 * (a0 ** (1 - m / 2) - af ** (1 - m / 2)) / ((m - 2) * C)), by=integrating(d), given=af > a0)
