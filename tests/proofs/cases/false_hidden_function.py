"""FALSE: a is g(t), so the slope of a t also has t g'(t)."""

from sympy import Derivative

from symfat.symbolic import Derivation, Eq, differentiating

paper = Derivation("case", "A test case")
a, t = (paper.symbol(name, name) for name in "at")
paper.assume("1", Eq(paper.function("g", t, "g")(t), a))
paper.derive("X", Eq(Derivative(a * t, t), a), by=differentiating())
