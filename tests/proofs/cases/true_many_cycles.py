"""TRUE: past 1,000 cycles the damage is above 1/100."""

from sympy import Gt, Rational

from symfat.symbolic import Derivation, bounding

paper = Derivation("case", "A test case")
n = paper.symbol("n", "n", domain="count")
paper.derive("X", Gt(n / 10**5, Rational(1, 100), evaluate=False), by=bounding(), given=n > 1000)
