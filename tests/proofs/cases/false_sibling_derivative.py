"""FALSE: G is K^2 by (1) and (2), so the slope of log G in K is 2/K."""

from sympy import Derivative, log, pi, sqrt

from symfat.symbolic import Derivation, Eq, differentiating

paper = Derivation("case", "A test case")
K = paper.symbol("K", "K", domain="positive")
G = paper.symbol("G", "G", domain="positive")
a = paper.symbol("a", "a", domain="positive")
paper.assume("1", Eq(K, sqrt(pi * a)))
paper.assume("2", Eq(G, pi * a))
paper.derive("X", Eq(Derivative(log(G), K), 0), by=differentiating())
