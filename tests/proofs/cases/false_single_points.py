"""At m = 7/3 the rate is 0 for every t, so H = 0, not T^2/2."""

from sympy import Integral, Ne, Rational

from symfat.symbolic import Derivation, Eq, integrating

paper = Derivation("case", "A test case")
t, T, m = (paper.symbol(name, name) for name in ("t", "T", "m"))
H = paper.symbol("H", "H", domain="real")
h = paper.function("h", t, "rate")
A = paper.define("1", Eq(h(t), t), given=Ne((3 * m - 7) * t, 0))
paper.define("2", Eq(h(t), 0), given=Eq(m, Rational(7, 3)))
B = paper.define("3", Eq(H, Integral(h(t), (t, 0, T))))
paper.derive("X", Eq(H, T**2 / 2), by=integrating(B, A))
