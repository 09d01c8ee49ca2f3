"""TRUE: the solution from t = 0, claimed only for t > 1."""

from sympy import Derivative, exp

from symfat.symbolic import Derivation, Eq, satisfying

paper = Derivation("case", "A test case")
t = paper.symbol("t", "t")
R = paper.function("R", t, "R")
ode, new = paper.assume("1", Eq(Derivative(R(t), t), -R(t))), paper.assume("2", Eq(R(0), 1))
paper.derive("X", Eq(R(t), exp(-t)), by=satisfying(ode, new), given=t > 1)
