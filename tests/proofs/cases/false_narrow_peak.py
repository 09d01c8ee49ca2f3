"""FALSE: at x = 7.3 it reads 1 <= 0.9073."""

from sympy import Le, Rational, exp

from symfat.symbolic import Derivation, bounding

paper = Derivation("case", "A test case")
x = paper.symbol("x", "x")
peak = exp(-(10**6) * (x - Rational(73, 10)) ** 2)
paper.derive("X", Le(peak, Rational(9, 10) + x / 1000, evaluate=False), by=bounding())
