"""FALSE: at n = 50 it is 0.056185."""

from sympy import Le, Rational, exp, factorial

from symfat.symbolic import Derivation, bounding

paper = Derivation("case", "A test case")
n, mean = paper.symbol("n", "n", domain="index"), Rational(101, 2)
paper.derive("X", Le(mean**n * exp(-mean) / factorial(n), Rational(56, 1000), evaluate=False), by=bounding())
