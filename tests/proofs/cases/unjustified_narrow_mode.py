"""An exponential law mixed half and half with a narrow lognormal (median e^12, sigma 1/1000) has area 1. True."""

from sympy import Integral, exp, log, oo

from symfat.symbolic import Derivation, Eq, integrating, normal_density

paper = Derivation("case", "A test case")
t = paper.symbol("t", "t", domain="positive")
f = paper.function("f", t, "density")
a = paper.define("1", Eq(f(t), exp(-t) / 2 + 500 * normal_density(1000 * (log(t) - 12)) / t))
paper.derive("X", Eq(Integral(f(t), (t, 0, oo)), 1), by=integrating(a))
