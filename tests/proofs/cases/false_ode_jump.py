"""FALSE: survival cannot jump at t1; the late branch lacks the factor exp((b - a) t1)."""

from sympy import Derivative, Piecewise, exp

from symfat.symbolic import Derivation, Eq, satisfying

paper = Derivation("case", "A test case")
t = paper.symbol("t", "t", domain="positive")
t1 = paper.symbol("t1", "t1", domain="positive")
a = paper.symbol("a", "a", domain="positive")
b = paper.symbol("b", "b", domain="positive")
R = paper.function("R", [t], "R", domain="real")
ode = paper.assume("1", Eq(Derivative(R(t), t), -Piecewise((a, t < t1), (b, True)) * R(t)))
new = paper.assume("2", Eq(R(0), 1))
paper.derive("X", Eq(R(t), Piecewise((exp(-a * t), t < t1), (exp(-b * t), True))), by=satisfying(ode, new))
