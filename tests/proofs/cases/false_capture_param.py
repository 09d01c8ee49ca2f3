"""FALSE: x in (1) is a parameter; renaming the dummy to u gives x/2, not 1/3."""

from sympy import Integral, Rational

from symfat.symbolic import Derivation, Eq, integrating

paper = Derivation("case", "A test case")
x = paper.symbol("x", "x", domain="positive")
t = paper.symbol("t", "t", domain="positive")
f = paper.function("f", [t], "f", domain="real")
d = paper.assume("1", Eq(f(t), x * t))
paper.derive("X", Eq(Integral(f(x), (x, 0, 1)), Rational(1, 3)), by=integrating(d))
