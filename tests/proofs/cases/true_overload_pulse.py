"""da/dn = 1 + a short pulse at n = 1/3; the erf form is its integral."""

from sympy import Derivative, Subs, erf, exp, pi, sqrt

from symfat.symbolic import Derivation, Eq, separating

paper = Derivation("case", "A test case")
a, a0 = (paper.symbol(name, name) for name in ("a", "a0"))
n = paper.symbol("n", "n", domain="nonnegative")
o = paper.assume("1", Eq(Derivative(a, n), 1 + 3000 * exp(-((3000 * n - 1000) ** 2))))
paper.assume("2", Eq(Subs(a, n, 0), a0))
paper.derive("X", Eq(a, a0 + n + sqrt(pi) / 2 * (erf(3000 * n - 1000) + erf(1000))), by=separating(o, start=(0, a0)))
