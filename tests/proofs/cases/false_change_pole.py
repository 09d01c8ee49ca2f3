"""FALSE: u - 1/u has a pole and covers the line twice, so the right side is double the left."""

from sympy import Integral, oo

from symfat.symbolic import Derivation, Eq, changing_variable

paper = Derivation("case", "A test case")
x = paper.symbol("x", "x", domain="real")
u = paper.symbol("u", "u", domain="real")
f = paper.function("f", [x], "f", domain="real")
paper.derive(
    "X",
    Eq(Integral(f(x), (x, -oo, oo)), Integral(f(u - 1 / u) * (1 + 1 / u**2), (u, -oo, oo))),
    by=changing_variable(old=x, new=u - 1 / u, over=(u, -oo, oo)),
)
