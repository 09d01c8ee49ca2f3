"""FALSE: for b < 1/1000 the limit is infinite."""

from sympy import Limit, Rational, log

from symfat.symbolic import Derivation, Eq, taking_limit

paper = Derivation("case", "A test case")
t, b = paper.symbol("t", "t"), paper.symbol("b", "b")
shape = b - Rational(1, 1000)
paper.derive("X", Eq(Limit(t**shape * log(1 + t) / t, t, 0), 0), by=taking_limit())
