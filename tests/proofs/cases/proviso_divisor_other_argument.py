"""The claim is 0/0 at t = 1; (1) is used only at t + 2, so does not rule that out."""

from symfat.symbolic import Derivation, Eq, substituting

paper = Derivation("case", "A test case")
t = paper.symbol("t", "t")
h = paper.function("h", t, "rate")
a = paper.define("1", Eq(h(t), 1 / (t - 1)))
paper.derive("X", Eq(h(t + 2) * (t**2 - 1) / (t - 1), 1), by=substituting(a))
