"""FALSE: at the resonance x = 3.3 the error is near 50 percent."""

from sympy import Rational, S

from symfat.symbolic import Derivation

paper = Derivation("case", "A test case")
x = paper.symbol("x", "x", domain="positive")
paper.approximate(
    "X", 1 + x / 2000 + 1 / (1 + 10**8 * (x - Rational(33, 10)) ** 2), S(1), over={x: (1, 10)}, within=0.01
)
