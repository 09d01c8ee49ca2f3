"""FALSE: the square of a standard normal has twice this density; both roots count."""

from sympy import exp, pi, sqrt

from symfat.symbolic import Derivation, Eq, transforming_density

paper = Derivation("case", "A test case")
x = paper.symbol("x", "x", domain="real")
y = paper.symbol("y", "y", domain="positive")
g = paper.function("g", [x], "g", domain="real")
h = paper.function("h", [y], "h", domain="real")
law = paper.assume("1", Eq(g(x), exp(-(x**2) / 2) / sqrt(2 * pi)))
paper.derive(
    "X", Eq(h(y), exp(-y / 2) / (2 * sqrt(2 * pi * y))), by=transforming_density(law, density=g(sqrt(y)), variable=y)
)
