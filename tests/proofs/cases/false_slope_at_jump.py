"""D jumps from 0 to e^3 at s = e, which given= includes: no derivative there."""

from sympy import Derivative, Piecewise

from symfat.symbolic import Derivation, Eq, differentiating

paper = Derivation("case", "A test case")
s, e = (paper.symbol(name, name) for name in ("s", "e"))
D = paper.symbol("D", "D", domain="nonnegative")
d = paper.define("1", Eq(D, Piecewise((s**3, s >= e), (0, True))))
paper.derive("X", Eq(Derivative(D, s), 3 * s**2), by=differentiating(d), given=s >= e)
