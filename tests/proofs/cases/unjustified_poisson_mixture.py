"""A half-and-half mixture of Poisson(1) and Poisson(5000) sums to 1. True."""

from sympy import Sum, exp, factorial, oo

from symfat.symbolic import Derivation, Eq, substituting

paper = Derivation("case", "A test case")
k = paper.symbol("k", "k", domain="index")
p = paper.symbol("p", "p", domain="positive")
a = paper.define("1", Eq(p, (exp(-1) / factorial(k) + exp(-5000) * 5000**k / factorial(k)) / 2))
paper.derive("X", Eq(Sum(p, (k, 0, oo)), 1), by=substituting(a))
