"""The step holds for Re < 2300 only, but its kernel takes any speed."""

from symfat.symbolic import Derivation, Eq, substituting

paper = Derivation("case", "A test case")
v = paper.symbol("v", "v", domain="positive")
d = paper.symbol("d", "d", domain="positive")
nu = paper.symbol("nu", "nu", domain="positive")
Re = paper.symbol("Re", "Re", domain="positive")
f = paper.symbol("f", "f", domain="positive")
number = paper.assume("1", Eq(Re, v * d / nu))
law = paper.assume("2", Eq(f, 64 / Re), given=Re < 2300)
s = paper.derive("X", Eq(f, 64 * nu / (v * d)), by=substituting(law, number), given=Re < 2300)
paper.kernel("friction", s, [v, d, nu])
