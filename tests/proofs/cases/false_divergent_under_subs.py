"""At b = 1/2 both integrals diverge: the ratio has no value."""

from sympy import Integral, Rational, Subs, oo

from symfat.symbolic import Derivation, Eq, substituting

paper = Derivation("case", "A test case")
t, b, Z, w = (paper.symbol(name, name) for name in ("t", "b", "Z", "w"))
A = paper.define("1", Eq(w, 1 / (1 + t**b)))
B = paper.define("2", Eq(Z, Integral(w, (t, 0, oo))))
paper.derive("X", Eq(Subs(Integral(w, (t, 0, oo)) / Z, b, Rational(1, 2)), 1), by=substituting(B, A))
