"""TRUE: the availability of a repairable unit, from two coupled equations."""

from sympy import Derivative, exp

from symfat.symbolic import Derivation, Eq, satisfying

paper = Derivation("markov", "Availability", citation="Rausand and Hoyland (2004).")
t = paper.symbol("t", "time", domain="nonnegative", typical=(1e-6, 1e5))
lam = paper.symbol("lambda", "failure rate", argument="failure_rate", typical=(1e-9, 1))
mu = paper.symbol("mu", "repair rate", argument="repair_rate")
P1 = paper.function("P_1", t, "up")
P0 = paper.function("P_0", t, "down")
s = lam + mu
k1 = paper.assume("1", Eq(Derivative(P1(t), t), -lam * P1(t) + mu * P0(t)))
k0 = paper.assume("2", Eq(Derivative(P0(t), t), lam * P1(t) - mu * P0(t)))
new = paper.assume("3", Eq(P1(0), 1))
new0 = paper.assume("4", Eq(P0(0), 0))
up = paper.derive("X", Eq(P1(t), mu / s + lam / s * exp(-s * t)), by=satisfying(k1, k0, new, new0))
down = paper.derive("6", Eq(P0(t), lam / s * (1 - exp(-s * t))), by=satisfying(k0, new0, using=[up]))
