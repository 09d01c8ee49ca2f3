"""TRUE: the same availability, written with matrices."""

from sympy import Derivative, Matrix, exp

from symfat.symbolic import Derivation, Eq, satisfying

paper = Derivation("markov", "Availability", citation="Rausand and Hoyland (2004).")
t = paper.symbol("t", "time", domain="nonnegative", typical=(1e-6, 1e5))
lam = paper.symbol("lambda", "failure rate", argument="failure_rate", typical=(1e-9, 1))
mu = paper.symbol("mu", "repair rate", argument="repair_rate")
P1 = paper.function("P_1", t, "up")
P0 = paper.function("P_0", t, "down")
Q = Matrix([[-lam, mu], [lam, -mu]])
P = Matrix([P1(t), P0(t)])
ode = paper.assume("1", Eq(Derivative(P, t), Q * P))
start = paper.assume("2", Eq(P.subs(t, 0), Matrix([1, 0])))
s = lam + mu
paper.derive(
    "X", Eq(P, Matrix([mu / s + lam / s * exp(-s * t), lam / s * (1 - exp(-s * t))])), by=satisfying(ode, start)
)
