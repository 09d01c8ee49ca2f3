"""Kernels that take data, one of each kind, as a user would ask for them."""

import sympy as sp
from sympy import Product, Rational, Sum, exp, log, sqrt

from symfat.symbolic import Derivation, Eq, Phi, below

paper = Derivation("data_kernels", "Kernels of data")
n, i, j, r, m = (paper.symbol(name, "a whole number", domain="count") for name in "nijrm")
c, s = paper.symbol("c", "shape", typical=(0.5, 10)), paper.symbol("s", "scale")
beta, mu = paper.symbol("beta", "reliability index", typical=(1, 8)), paper.symbol("mu", "shift", domain="real")
x, z = paper.function("x", i, "life", domain="positive"), paper.function("z", i, "reading")
w, p = paper.function("w", i, "amplitude", domain="nonnegative"), paper.function("p", i, "risk", domain="probability")
survivor = paper.function("u", j, "censored life", domain="positive", argument="survivors", typical=(1, 100))
failed = paper.function("d", i, "1 for a failure", domain="index", typical=(0, 1))
X, Y, k = sp.IndexedBase("X", positive=True), sp.IndexedBase("Y"), sp.Idx("k")


def total(term):
    return Sum(term, (i, 1, n))


def density(t):
    return c / s * (t / s) ** (c - 1) * exp(-((t / s) ** c))


def kernel(name, value, arguments, given=(), **options):
    step = paper.assume(name, Eq(paper.symbol(f"value_{name}", name, domain="real"), value), given=given)
    paper.kernel(name, step, arguments, **options)


kernel("mean", total(z(i)) / n, [z, n])
kernel("variance", total((z(i) - total(z(i)) / n) ** 2) / (n - 1), [z], derivatives=[z])
kernel("by_squares", total(z(i) ** 2) / n - (total(z(i)) / n) ** 2, [z])
kernel("likelihood", Product(density(x(i)), (i, 1, n)), [x, c, s], log=True, derivatives=[c, s])
kernel("censored", Sum(log(density(x(i))), (i, 1, r)) - Sum((survivor(j) / s) ** c, (j, 1, m)), [x, survivor, c, s])
kernel("type_two", (Sum(x(i), (i, 1, r)) + (n - r) * x(r)) / r, [x, r, n], given=[r <= n])
kernel("split", Sum(log(x(i)), (i, 1, r)) - Sum(x(i), (i, r + 1, n)), [x, r])
kernel("mean_life", total(x(i)) / total(failed(i)), [x, failed], given=[total(failed(i)) > 0])
kernel("miner", total(x(i) * (w(i) / s) ** c), [x, w, s, c], derivatives=[c])
kernel("excess", total(sp.Max(x(i) - s, 0) ** c), [x, s, c], derivatives=[s])
kernel("series", 1 - Product(1 - p(i), (i, 1, n)), [p])
kernel("signed", Product(z(i) + mu, (i, 1, n)), [z, mu], derivatives=[mu])
kernel("pairs", Sum(sp.Abs(x(i) - x(j)), (j, 1, i), (i, 1, n)), [x])
kernel("gaps", Sum((x(i + 1) - x(i)) ** 2, (i, 1, n - 1)), [x], given=[x(i + 1) >= x(i)])
kernel("trimmed", Sum(x(i), (i, r + 1, n - r)) / (n - 2 * r), [x, r], given=[n > 2 * r])
scatter = n * total(z(i) ** 2) - total(z(i)) ** 2
kernel("reciprocal_spread", 1 / scatter, [z], given=[scatter > 0])
kernel("survival", exp(-s * total(x(i))), [s, x], outside=[below(s, 0, 1)])
kernel("indexed", Sum(X[k] * Y[k], (k, 0, n - 1)), [X, Y])
kernel(
    "sorm",
    Phi(-beta) * Product(1 / sqrt(1 + beta * z(i)), (i, 1, n - 1)),
    [beta, z, n],
    given=[1 + beta * z(i) > 0],
    over={z: (-Rational(1, 10), 1)},
)
kernel("tvedt", sp.re(Product(1 / sqrt(1 + (beta + sp.I) * x(i)), (i, 1, n))), [beta, x], derivatives=[beta])
kernel("periodogram", sp.Abs(total(z(i) * exp(-sp.I * c * i))) ** 2, [z, c])
positive_part = paper.assume("part", Eq(mu, total(sp.Piecewise((z(i), z(i) > 0), (0, True))) / n))
kernel("about_the_part", total((z(i) - mu) ** 2), [z], using=[positive_part])
