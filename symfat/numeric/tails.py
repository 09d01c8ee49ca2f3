"""A bound on what an infinite sum adds after its k-th term: a majorant, and a geometric series."""

from dataclasses import dataclass
from functools import lru_cache

import sympy as sp
from sympy import Expr

from symfat.errors import DoesNotApply
from symfat.symbolic.functions import Phi, definition_of

_AT_MOST = {Phi: 1, sp.sin: 1, sp.cos: 1, sp.erf: 1, sp.tanh: 1, sp.erfc: 2, sp.atan: 2, sp.betainc_regularized: 1}


@dataclass(frozen=True)
class Tail:
    """Where all that are `positive` are, the terms after k add up to no more than majorant ratio / (1 - ratio)."""

    majorant: Expr
    ratio: Expr
    positive: tuple[Expr, ...]


@lru_cache(maxsize=256)
def tails_of(term: Expr, k: sp.Symbol) -> tuple[Tail, ...]:
    """Their bounds add up to that of the sum."""
    for factor in sorted(sp.Mul.make_args(term), key=sp.default_sort_key):
        if factor.is_Add and factor.has(k) and not factor.is_polynomial(k):
            rest = sp.Mul(*(other for other in sp.Mul.make_args(term) if other != factor))
            return tuple(
                tail for part in sorted(factor.args, key=sp.default_sort_key) for tail in tails_of(part * rest, k)
            )
    bound = _Bound(k)
    majorant = bound.of(term, sp.S.One)
    growth = sp.expand(bound.degree)
    if growth.is_positive or (growth == 0 and (bound.steady == 1 or (bound.steady - 1).is_positive)):
        raise DoesNotApply(
            f"The terms of its sum over {k} are not shown to fall geometrically, so its tail has no bound. "
            "Give the sum a last term, or derive a closed form or an integral."
        )
    ratio = bound.steady * k**growth * sp.Mul(*bound.fading)
    falling = [] if growth == 0 else [-growth]
    needs = (k, *bound.positive, *falling, 1 - ratio)
    return (Tail(majorant, ratio, tuple(need for need in needs if not need.is_positive)),)


class _Bound:
    """From k on, the ratio of two terms of the majorant is at most steady k**degree times all that are `fading`."""

    def __init__(self, k: sp.Symbol) -> None:
        self._k = k
        self.steady: Expr = sp.S.One
        self.degree: Expr = sp.S.Zero
        self.fading: list[Expr] = []
        self.positive: list[Expr] = []

    def of(self, node: Expr, power: Expr) -> Expr:
        """A majorant of |node|**power."""
        k = self._k
        if not node.has(k):
            return sp.Abs(node) ** power
        if node.is_Mul:
            return sp.Mul(*(self.of(factor, power) for factor in sorted(node.args, key=sp.default_sort_key)))
        if node.is_Pow and not node.exp.has(k):
            return self.of(node.base, power * node.exp)
        if (node.is_Pow or isinstance(node, sp.exp)) and not node.as_base_exp()[0].has(k):
            return self._of_exponential(node.as_base_exp()[0], node.as_base_exp()[1], power)
        if node.func in _AT_MOST and power.is_positive:
            return _AT_MOST[node.func] ** power
        if isinstance(node, sp.lowergamma | sp.uppergamma) and power.is_positive:
            self.positive.append(node.args[0])
            return self.of(sp.gamma(node.args[0]), power)
        if isinstance(node, sp.gamma) and (slope := node.args[0].diff(k)).is_positive and not slope.has(k):
            # log(z - 1) < digamma(z) < log(z), so gamma(z + a) / gamma(z) lies between (z - 1)**a and (z + a)**a.
            shifts = [slope] if power.is_positive else [-1] if power.is_negative else []
            for shift in shifts:
                self.steady *= slope ** (slope * power)
                self._linear((node.args[0] + shift) / slope - k, slope * power)
                self.positive.append(node.args[0])
                return node**power
        if node.is_polynomial(k):
            return self._of_polynomial(node, power)
        if node.is_Add and power.is_negative and all(term.is_nonnegative for term in node.args):
            return self.of(max(node.args, key=lambda t: (t.has(k), sp.count_ops(t), sp.default_sort_key(t))), power)
        if isinstance(node, sp.factorial | sp.binomial | sp.beta):
            return self.of(definition_of(node), power)
        raise DoesNotApply(
            f"No bound on {node} is known as {k} grows, so the sum's tail has none. Give it a last term."
        )

    def _linear(self, shift: Expr, power: Expr) -> None:
        """(k + shift)**power is k**power times a factor that goes steadily to 1."""
        near_one = 1 + sp.expand(shift) / self._k
        self.degree += power
        self.positive.append(near_one)
        self.fading.append(sp.Max(1, near_one**power, evaluate=False))

    def _of_exponential(self, base: Expr, exponent: Expr, power: Expr) -> Expr:
        k, size = self._k, sp.Abs(base)
        if not exponent.is_polynomial(k) or sp.degree(exponent, k) > 2:
            raise DoesNotApply(f"No bound on the exponent {exponent} is known as {k} grows. Give the sum a last term.")
        self.steady *= size ** sp.expand(power * (exponent.subs(k, k + 1) - exponent))
        if (bend := exponent.diff(k, 2)) != 0:
            self.positive.append(-power * bend * sp.log(size))
        return size ** (power * exponent)

    def _of_polynomial(self, node: Expr, power: Expr) -> Expr:
        k = self._k
        leading, *others = sp.Poly(node, k).all_coeffs()
        if len(others) == 1 and leading.is_nonzero:
            self._linear(others[0] / leading + 1, power)
            self._linear(others[0] / leading, -power)
            return sp.Abs(node) ** power
        if power.is_positive:
            return sp.Add(*map(sp.Abs, (leading, *others))) ** power * self.of(k, power * len(others))
        if power.is_negative and leading.is_positive and all(other.is_nonnegative for other in others):
            return leading**power * self.of(k, power * len(others))
        raise DoesNotApply(f"No bound on {node} is known as {k} grows. Factor it, or give the sum a last term.")
