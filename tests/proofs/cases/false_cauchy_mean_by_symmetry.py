"""FALSE: the Cauchy law has no mean, so it is not 0."""

from sympy import Integral, oo, pi

from symfat.symbolic import Derivation, Eq, changing_variable, substituting

paper = Derivation("case", "A test case")
x = paper.symbol("x", "x", domain="real")
u = paper.symbol("u", "u", domain="real")
M = paper.symbol("M", "M", domain="real")
d = paper.assume("1", Eq(M, Integral(x / (pi * (1 + x**2)), (x, -oo, oo))))
odd = paper.derive(
    "2",
    Eq(M, -Integral(u / (pi * (1 + u**2)), (u, -oo, oo))),
    by=changing_variable(d, old=x, new=-u, over=(u, -oo, oo)),
)
half = paper.derive("3", Eq(M, (M + Integral(u / (pi * (1 + u**2)), (u, -oo, oo))) / 2), by=substituting(d))
paper.derive("X", Eq(M, 0), by=substituting(half, odd))
