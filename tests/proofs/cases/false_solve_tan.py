"""FALSE: tan x = 1 has the further positive roots pi/4 + k pi."""

from sympy import pi, tan

from symfat.symbolic import Derivation, Eq, solving

paper = Derivation("case", "A test case")
x = paper.symbol("x", "x", domain="positive")
e = paper.assume("1", Eq(tan(x), 1))
paper.derive("X", Eq(x, pi / 4), by=solving(e))
