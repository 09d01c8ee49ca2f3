"""s = 2z and y = 6z, so s = y/3 and f = exp(-y/3)/3, not exp(-y/5)/5."""

from sympy import exp

from symfat.symbolic import Derivation, Eq, transforming_density

paper = Derivation("case", "A test case")
s, y, z = (paper.symbol(name, name) for name in ("s", "y", "z"))
g = paper.function("g", s, "density")
f = paper.function("f", y, "density")
G = paper.assume("1", Eq(g(s), exp(-s)))
paper.define("2", Eq(s, 2 * z))
paper.define("3", Eq(y, 6 * z))
paper.derive("X", Eq(f(y), exp(-y / 5) / 5), by=transforming_density(G, density=g(y / 5), variable=y))
