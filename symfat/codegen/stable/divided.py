"""a - b for two expressions of one shape, carried through each function as a derivative is by the chain rule."""

from collections.abc import Callable

import sympy as sp
from sympy import Expr

from symfat.codegen.stable.shapes import Signs, either, factors_of, is_short
from symfat.symbolic.functions import Phi, expm1, log1p, rising_rest


def _product(wave: Callable[[Expr], Expr], u: Expr, v: Expr, d: Expr) -> Expr:
    """wave(u) wave(v), without the longer angle: a period away, its rounding would be all of the difference."""
    near, step = (v, d) if sp.count_ops(v) <= sp.count_ops(u) else (u, -d)
    slope = -sp.sin(near) if wave is sp.cos else sp.cos(near)
    return wave(near) * (wave(near) * sp.cos(step) + slope * sp.sin(step))


# f(u) - f(v), from u, v and d = u - v.
_OF_A_CALL: dict[type, tuple[str, Callable[[Expr, Expr, Expr], Expr]]] = {
    sp.exp: ("exp(v) expm1(u - v)", lambda u, v, d: sp.exp(v) * expm1(d)),
    expm1: ("exp(v) expm1(u - v)", lambda u, v, d: sp.exp(v) * expm1(d)),
    sp.log: ("log1p((u - v) / v)", lambda u, v, d: log1p(d / v)),
    log1p: ("log1p((u - v) / (1 + v))", lambda u, v, d: log1p(d / (1 + v))),
    sp.sin: ("2 cos((u + v) / 2) sin((u - v) / 2)", lambda u, v, d: 2 * sp.cos(v + d / 2) * sp.sin(d / 2)),
    sp.cos: ("-2 sin((u + v) / 2) sin((u - v) / 2)", lambda u, v, d: -2 * sp.sin(v + d / 2) * sp.sin(d / 2)),
    sp.tan: ("sin(u - v) / (cos(u) cos(v))", lambda u, v, d: sp.sin(d) / _product(sp.cos, u, v, d)),
    sp.cot: ("-sin(u - v) / (sin(u) sin(v))", lambda u, v, d: -sp.sin(d) / _product(sp.sin, u, v, d)),
    sp.sinh: ("2 cosh((u + v) / 2) sinh((u - v) / 2)", lambda u, v, d: 2 * sp.cosh(v + d / 2) * sp.sinh(d / 2)),
    sp.cosh: ("2 sinh((u + v) / 2) sinh((u - v) / 2)", lambda u, v, d: 2 * sp.sinh(v + d / 2) * sp.sinh(d / 2)),
    sp.tanh: ("sinh(u - v) / (cosh(u) cosh(v))", lambda u, v, d: sp.sinh(d) / (sp.cosh(u) * sp.cosh(v))),
    sp.loggamma: (
        "Stirling's series, differenced",
        lambda u, v, d: rising_rest(v, d) + d * sp.log(v + 10) - log1p(d / v),
    ),
}
_AT_WHICH_IT_IS_1 = {sp.exp: sp.S.Zero, sp.cos: sp.S.Zero, sp.cosh: sp.S.Zero}


class Differences:
    """Call it on a and b. It keeps the identities that it used, and none if it only subtracted."""

    def __init__(self, sign: Signs) -> None:
        self._sign = sign
        self.identities: list[str] = []
        # The prover knows no addition theorem for the arctangent.
        self.is_from_the_table = False

    def __call__(self, a: Expr, b: Expr) -> Expr:
        plain = a - b
        if not plain.is_Add:
            return plain
        if plain.is_rational_function():
            factored = sp.factor(plain) if is_short(plain) else plain
            return (
                plain
                if factored.as_coeff_Mul()[1] == plain
                else self._by("a difference of fractions, factored", factored)
            )
        if a.is_Add or b.is_Add:
            return self._of_sums(plain)
        for way in (self._of_calls, self._of_powers, self._of_products):
            if (found := way(a, b)) is not None:
                return found
        return plain

    def _by(self, identity: str, result: Expr) -> Expr:
        self.identities.append(identity)
        return result

    def _of_sums(self, total: Expr) -> Expr:
        """What did not cancel outright is taken in pairs of one shape."""
        terms = sorted(total.args, key=sp.default_sort_key)
        added, taken = (
            [t for t in terms if not t.could_extract_minus_sign()],
            [-t for t in terms if t.could_extract_minus_sign()],
        )
        if len(added) != len(taken) or any(term.is_Add for term in taken):
            return total
        return sp.Add(*(self(a, b) for a, b in _paired(added, taken)))

    def _of_calls(self, a: Expr, b: Expr) -> Expr | None:
        if b.func in _AT_WHICH_IT_IS_1 and a == 1:
            return -self(b, a)
        if (ratio := self._beside_a_right_angle(a, b)) is not None:
            return ratio
        is_one = b == 1 and a.func in _AT_WHICH_IT_IS_1
        if not (isinstance(a, sp.Function) and len(a.args) == 1 and (a.func == b.func or is_one)):
            return None
        u, v = a.args[0], _AT_WHICH_IT_IS_1[a.func] if is_one else b.args[0]
        if a.func in _OF_A_CALL:
            text, rule = _OF_A_CALL[a.func]
            return self._by(f"{a.func}(u) - {a.func}(v) = {text}", rule(u, v, self(u, v)))
        if isinstance(a, sp.atan):
            self.is_from_the_table = True
            angle = sp.atan2(self(u, v), 1 + u * v, evaluate=False)
            return self._by("atan(u) - atan(v) = atan2(u - v, 1 + u v), by DLMF 4.24.15", angle)
        if isinstance(a, Phi | sp.erf):
            return self._by("a difference of normal laws, in the tail or about the centre", _of_normal_laws(a, b))
        if isinstance(a, sp.gamma) and self._sign(u) == self._sign(v) == 1:
            return self._by("gamma(u) - gamma(v), through logarithms", b * expm1(self(sp.loggamma(u), sp.loggamma(v))))
        return None

    def _beside_a_right_angle(self, a: Expr, b: Expr) -> Expr | None:
        for constant, other, direction in ((a, b, 1), (b, a, -1)):
            weight, call = other.as_independent(sp.atan, as_Add=False)
            if isinstance(call, sp.atan) and sp.cancel(constant / weight) in (sp.pi / 2, -sp.pi / 2):
                side, self.is_from_the_table = sp.sign(sp.cancel(constant / weight)), True
                angle = side * sp.atan2(1, side * call.args[0], evaluate=False)
                return self._by("pi / 2 - atan(u) = atan2(1, u), by DLMF 4.23.17", direction * weight * angle)
        return None

    def _of_powers(self, a: Expr, b: Expr) -> Expr | None:
        if not a.is_Pow:
            return -found if b.is_Pow and (found := self._of_powers(b, a)) is not None else None
        (u, p), (v, q) = a.args, b.as_base_exp()
        if b.is_Pow and u == v and self._sign(u) == 1:
            return self._by("x**p - x**q = x**q expm1((p - q) log(x))", b * expm1(self(p, q) * sp.log(u)))
        if q != p:
            # A plain term is a root of its own power, as x is sqrt(x**2).
            if not (b == 1 or (p.is_Rational and abs(p.p) == 1 and self._sign(b) == 1)):
                return None
            v = b ** (1 / p)
        if p == sp.S.Half:
            return self._by("sqrt(u) - sqrt(v) = (u - v) / (sqrt(u) + sqrt(v))", self(u, v) / (a + b))
        if p.is_Integer and abs(p) <= 4:
            top = self(u, v) * sp.Add(*(u**k * v ** (abs(p) - 1 - k) for k in range(abs(p))))
            return self._by("u**n - v**n, with u - v taken outside", top if p > 0 else -top * a * b)
        if self._sign(u) == self._sign(v) == 1:
            return self._by("u**p - v**p = v**p expm1(p log1p((u - v) / v))", b * expm1(p * log1p(self(u, v) / v)))
        return None

    def _of_products(self, a: Expr, b: Expr) -> Expr | None:
        """The product rule, one factor at a time."""
        if not (a.is_Mul or b.is_Mul):
            return None
        shared = [factor for factor in factors_of(a) if factor in factors_of(b)]
        first, second = ([f for f in factors_of(side) if f not in shared] for side in (a, b))
        if shared:
            return sp.Mul(*shared) * self(sp.Mul(*first), sp.Mul(*second))
        # The rational factors of each side count as one.
        first, second = (
            [sp.Mul(*(f for f in side if f.is_rational_function())), *(f for f in side if not f.is_rational_function())]
            for side in (first, second)
        )
        count = max(len(first), len(second))
        pairs = [
            (first[0], second[0]),
            *_paired(*([*side[1:], *[sp.S.One] * (count - len(side))] for side in (first, second))),
        ]
        if any(pair == (a, b) for pair in pairs):
            return None
        return sp.Add(
            *(
                sp.Mul(*(old for _, old in pairs[:k]), self(*pairs[k]), *(new for new, _ in pairs[k + 1 :]))
                for k in range(len(pairs))
            )
        )


def _shape(node: Expr) -> list[str]:
    return sorted(type(part).__name__ for part in sp.preorder_traversal(node) if isinstance(part, sp.Function | sp.Pow))


def _paired(first: list[Expr], second: list[Expr]) -> list[tuple[Expr, Expr]]:
    left, pairs = list(second), []
    for a in first:
        b = min(left, key=lambda b, a=a: (a.func != b.func, _shape(a) != _shape(b)))  # type: ignore[misc]
        left.remove(b)
        pairs.append((a, b))
    return pairs


def _of_normal_laws(a: Expr, b: Expr) -> Expr:
    weight, stretch = (1, 1) if isinstance(a, Phi) else (2, sp.sqrt(2))
    u, v = a.args[0] * stretch, b.args[0] * stretch
    about_the_centre = (sp.erf(u / sp.sqrt(2)) - sp.erf(v / sp.sqrt(2))) / 2
    return weight * either(u + v > 1, Phi(-v) - Phi(-u), either(u + v < -1, Phi(u) - Phi(v), about_the_centre))
