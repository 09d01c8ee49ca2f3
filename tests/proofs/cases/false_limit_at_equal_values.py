"""FALSE: at a = b the limit is 1/2."""

from sympy import Limit, oo

from symfat.symbolic import Derivation, Eq, taking_limit

paper = Derivation("case", "A test case")
a, b, t = (paper.symbol(name, name) for name in "abt")
paper.derive("X", Eq(Limit(1 / (2 + (a - b) ** 2 * t), t, oo), 0), by=taking_limit())
