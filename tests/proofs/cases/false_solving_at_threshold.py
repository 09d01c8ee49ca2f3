"""FALSE: (1) holds above the threshold only; at it (2) gives v = 0."""

from symfat.symbolic import Derivation, Eq, solving

paper = Derivation("case", "A test case")
v = paper.symbol("v", "v", domain="real")
K = paper.symbol("K", "K", domain="positive")
Kth = paper.symbol("Kth", "Kth", domain="positive")
C = paper.symbol("C", "C", domain="positive")
e = paper.assume("1", Eq(v / C, K**3), given=Kth < K)
paper.assume("2", Eq(v, 0), given=Kth >= K)
paper.derive("X", Eq(v, C * Kth**3), by=solving(e), given=Eq(K, Kth))
