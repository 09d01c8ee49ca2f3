"""The check says that all holds, yet the kernel is NaN at x = 1e-170, where the value is 1/2."""

from sympy import cos

from symfat.symbolic import Derivation, Eq

paper = Derivation("case", "A test case")
x = paper.symbol("x", "x", domain="real", typical=(-10, 0, 10))
y = paper.symbol("y", "y", domain="real")
paper.kernel("f", paper.assume("X", Eq(y, (1 - cos(x)) / x**2)), [x])
