"""FALSE: a two-term recursion needs two first cases; here T(1) = 0, so T(3) = 0, not x^3/6."""

from sympy import Derivative, Limit, factorial

from symfat.symbolic import Derivation, Eq, satisfying

paper = Derivation("case", "A test case")
x = paper.symbol("x", "x", domain="nonnegative")
n = paper.symbol("n", "n", domain="index")
T = paper.function("T", [n, x], "T", domain="real")
first = paper.assume("1", Eq(T(0, x), 1))
paper.assume("2", Eq(T(1, x), 0))
rec = paper.assume("3", Eq(Derivative(T(n, x), x, 2), T(n - 2, x)), given=n >= 2)
c1 = paper.assume("4", Eq(T(n, 0), 0), given=n >= 2)
c2 = paper.assume("5", Eq(Limit(Derivative(T(n, x), x), x, 0), 0), given=n >= 2)
paper.derive("X", Eq(T(n, x), x**n / factorial(n)), by=satisfying(rec, c1, c2, induction_from=first), given=n >= 2)
