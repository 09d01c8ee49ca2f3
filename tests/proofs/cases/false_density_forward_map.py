"""FALSE: by (2) the stress is N^(-1/3); the forward map N^(-3) was put in its place."""

from sympy import exp

from symfat.symbolic import Derivation, Eq, transforming_density

paper = Derivation("case", "A test case")
s = paper.symbol("s", "s", domain="positive")
N = paper.symbol("N", "N", domain="positive")
g = paper.function("g", [s], "g", domain="real")
h = paper.function("h", [N], "h", domain="real")
law = paper.assume("1", Eq(g(s), exp(-s)))
paper.assume("2", Eq(N, s ** (-3)))
paper.derive(
    "X", Eq(h(N), 3 * exp(-(N ** (-3))) / N**4), by=transforming_density(law, density=g(N ** (-3)), variable=N)
)
