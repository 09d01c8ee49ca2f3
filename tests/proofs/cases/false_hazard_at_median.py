"""R(tm) = 1/2 holds at one point and gives no slope. h(tm) = -2 R'(tm), e.g. lam for an exponential law, not 0.
False.
"""

from sympy import Derivative, Rational

from symfat.symbolic import Derivation, Eq, substituting

paper = Derivation("case", "A test case")
t = paper.symbol("t", "t", domain="positive")
tm = paper.symbol("tm", "tm", domain="positive")
R = paper.function("R", t, "survival", domain="probability")
h = paper.function("h", t, "hazard")
a = paper.define("1", Eq(h(t), -Derivative(R(t), t) / R(t)))
b = paper.assume("2", Eq(R(tm), Rational(1, 2)))
paper.derive("X", Eq(h(tm), 0), by=substituting(a, b))
