"""K = 2a and K(0) = 2 a0 give a(0) = a0; the start 3 a0 contradicts it."""

from sympy import Derivative, Subs, exp

from symfat.symbolic import Derivation, Eq, separating

paper = Derivation("case", "A test case")
a, a0, C, K = (paper.symbol(name, name) for name in ("a", "a0", "C", "K"))
n = paper.symbol("n", "n", domain="nonnegative")
o = paper.assume("1", Eq(Derivative(a, n), C * a))
paper.define("2", Eq(K, 2 * a))
paper.assume("3", Eq(Subs(K, n, 0), 2 * a0))
paper.derive("X", Eq(a, 3 * a0 * exp(C * n)), by=separating(o, start=(0, 3 * a0)))
