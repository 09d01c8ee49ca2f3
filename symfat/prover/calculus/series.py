"""Closed forms of standard series, each also times a polynomial (DLMF 4.2.19, 4.6.1, 4.6.7, 8.4.10, 8.17.5, 10.25.2).

A term is taken apart factor by factor, so that it is the table's term by construction.
"""

from dataclasses import dataclass, field

import sympy as sp
from sympy import Expr

from symfat.prover.algebra.decide import is_proved
from symfat.symbolic.relations import Conditions, Relation
from symfat.symbolic.substitution import outermost

_ZERO, _ONE = sp.S.Zero, sp.S.One
_MOST_LEFT_OUT = 12
_Z = sp.Dummy("z", real=True)


class _NotStandard(Exception):
    pass


@dataclass
class _Term:
    """constant polynomial(k) ratio**k, times each gamma(argument) to its power."""

    constant: Expr = _ONE
    polynomial: Expr = _ONE
    ratio: Expr = _ONE
    gammas: dict[Expr, int] = field(default_factory=dict)


def with_sums_closed(expression: Expr, conditions: Conditions) -> Expr:
    """Each outermost sum that is in the table, where the conditions show that it may be used."""
    if not isinstance(expression, sp.Sum):
        is_plain = expression.has(sp.Sum) and (
            expression.is_Add
            or expression.is_Mul
            or expression.is_Pow
            or isinstance(expression, sp.Function | sp.Tuple)
        )
        return (
            expression.func(*(with_sums_closed(part, conditions) for part in expression.args))
            if is_plain and not expression.has(sp.Piecewise)
            else expression
        )
    body, (index, low, high) = outermost(expression)
    k = sp.Dummy(integer=True)
    try:
        series = _Series(k, conditions)
        return sp.Add(*(series.total(term, low, high) for term in _terms(body.xreplace({index: k}), k)))
    except _NotStandard:
        return expression


def _terms(body: Expr, k: sp.Symbol) -> list[Expr]:
    for factor in sp.Mul.make_args(body):
        if factor.is_Add and not factor.is_polynomial(k):
            rest = sp.Mul(*(other for other in sp.Mul.make_args(body) if other != factor))
            return [term for part in factor.args for term in _terms(part * rest, k)]
    return [body]


class _Series:
    def __init__(self, k: sp.Symbol, conditions: Conditions) -> None:
        self._k, self._conditions = k, conditions

    def _holds(self, left: Expr, op: str, right: Expr | int = 0) -> bool:
        return is_proved(Relation(sp.S(left), op, sp.S(right)), self._conditions)

    def _require(self, left: Expr, op: str, right: Expr | int = 0) -> None:
        if not self._holds(left, op, right):
            raise _NotStandard

    def total(self, body: Expr, low: Expr, high: Expr) -> Expr:
        k = self._k
        if low.is_infinite:
            raise _NotStandard
        # The index is shifted until a factorial in a divisor is that of the index itself.
        below = [
            a - k - 1
            for a, power in self._apart(body).gammas.items()
            if power < 0 and (a - k).is_integer and not (a - k).has(k)
        ]
        shift = min(below, key=sp.default_sort_key, default=_ZERO)
        term = self._apart(body.xreplace({k: k - shift}))
        low, high = low + shift, high + shift
        if not high.is_infinite:
            self._require(high, ">=", low - 1)
        value = self._of_powers(term, low, high)
        total = _ZERO
        for weight in sp.Poly(term.polynomial, k).all_coeffs()[::-1]:
            total, value = total + weight * value, _Z * value.diff(_Z)
        top, bottom = term.ratio.as_numer_denom()
        if self._holds(bottom, ">") and self._holds(top + bottom, ">"):
            # So that (1 + p / q)**n q**n becomes (p + q)**n.
            powers = (power for power in total.atoms(sp.Pow) if power.base == 1 + _Z)
            total = total.xreplace({power: (top + bottom) ** power.exp * bottom**-power.exp for power in powers})
        return sp.powsimp(term.constant * total.xreplace({_Z: term.ratio}), combine="exp")

    def _apart(self, body: Expr) -> _Term:
        k, term = self._k, _Term()
        for factor in sp.Mul.make_args(body):
            base, power = factor.as_base_exp()
            if not factor.has(k):
                term.constant *= factor
            elif factor.is_polynomial(k):
                term.polynomial *= factor
            elif not base.has(k) and not (step := power.diff(k)).has(k):
                first = sp.expand(power - step * k)
                if not (step.is_Integer and step > 0 and first.is_Integer and first >= 0):
                    self._require(base, "!=" if step.is_integer and first.is_integer else ">")
                term.constant, term.ratio = term.constant * base**first, term.ratio * base**step
            elif power.is_Integer:
                self._add_gammas(term, base, int(power))
            else:
                raise _NotStandard
        term.gammas = {argument: power for argument, power in term.gammas.items() if power}
        return term

    def _add_gammas(self, term: _Term, call: Expr, power: int) -> None:
        if isinstance(call, sp.binomial):
            top, bottom = call.args
            parts = [(top + 1, 1), (bottom + 1, -1), (top - bottom + 1, -1)]
            if not top.has(self._k):
                self._require(top + 1, ">")
        elif isinstance(call, sp.gamma | sp.factorial):
            parts = [(call.args[0] + int(isinstance(call, sp.factorial)), 1)]
        elif call.diff(self._k) == 1:
            parts = [(call + 1, 1), (call, -1)]
        else:
            raise _NotStandard
        for argument, weight in ((sp.expand(argument), weight * power) for argument, weight in parts):
            if argument.has(self._k):
                term.gammas[argument] = term.gammas.get(argument, 0) + weight
            else:
                self._require(argument, ">")
                term.constant *= sp.gamma(argument) ** weight

    def _of_powers(self, term: _Term, low: Expr, high: Expr) -> Expr:
        """The sum without its constant and polynomial, as a function of the ratio _Z."""
        k, z, gammas = self._k, term.ratio, term.gammas
        if not gammas:
            return self._geometric(z, low, high)
        self._require(low, ">=")
        if gammas == {k + 1: -1} and not (low.is_Integer and high.is_infinite):
            self._require(z, ">")
            ends = (self._lower_share(low), 0 if high.is_infinite else self._lower_share(high + 1))
            return sp.exp(_Z) * (ends[0] - ends[1])
        others = [(argument, power) for argument, power in gammas.items() if (argument, power) != (k + 1, -1)]
        if len(gammas) == 2 and len(others) == 1 and others[0][1] == -1 and not (n := others[0][0] + k - 1).has(k):
            return self._binomial(n, z, low, high)
        if not (high.is_infinite and low.is_Integer and low <= _MOST_LEFT_OUT):
            raise _NotStandard
        if gammas == {k + 1: -1, k: 1} and low > 0:
            self._require_inside_the_disc(z)
            return -sp.log(1 - _Z) - sp.Add(*(_Z**j / j for j in range(1, low)))
        whole = self._whole_series(gammas, others, z)
        shape = sp.Mul(*(sp.gamma(argument) ** power for argument, power in gammas.items()))
        return whole - sp.Add(*(shape.xreplace({k: sp.S(j)}) * _Z**j for j in range(low)))

    def _lower_share(self, count: Expr) -> Expr:
        if count == 0:
            return _ONE
        self._require(count, ">")
        return sp.lowergamma(count, _Z) / sp.gamma(count)

    def _require_inside_the_disc(self, z: Expr) -> None:
        self._require(z, "<", 1)
        self._require(z, ">", -1)

    def _geometric(self, z: Expr, low: Expr, high: Expr) -> Expr:
        self._require(z, "!=")
        if high.is_infinite:
            self._require_inside_the_disc(z)
            return _Z**low / (1 - _Z)
        self._require(z, "!=", 1)
        return (_Z**low - _Z ** (high + 1)) / (1 - _Z)

    def _binomial(self, n: Expr, z: Expr, low: Expr, high: Expr) -> Expr:
        if not n.is_integer or high.is_infinite:
            raise _NotStandard
        self._require(high, "<=", n)
        self._require(z + 1, ">")

        def from_on(first: Expr) -> Expr:
            if first.is_Integer and first <= _MOST_LEFT_OUT:
                self._require(first, "<=", n + 1)
                return (1 + _Z) ** n - sp.Add(*(sp.expand_func(sp.binomial(n, j)) * _Z**j for j in range(first)))
            self._require(z, ">")
            self._require(first, ">")
            self._require(first, "<=", n)
            return (1 + _Z) ** n * sp.betainc_regularized(first, n - first + 1, 0, _Z / (1 + _Z))

        return (from_on(low) - (0 if sp.expand(high - n) == 0 else from_on(high + 1))) / sp.gamma(n + 1)

    def _whole_series(self, gammas: dict[Expr, int], others: list[tuple[Expr, int]], z: Expr) -> Expr:
        k = self._k
        if gammas == {k + 1: -1}:
            return sp.exp(_Z)
        if gammas in ({2 * k + 1: -1}, {2 * k + 2: -1}):
            sign = 1 if self._holds(z, ">") else -1
            self._require(sign * z, ">")
            root, (even, odd) = sp.sqrt(sign * _Z), (sp.cosh, sp.sinh) if sign == 1 else (sp.cos, sp.sin)
            return even(root) if 2 * k + 1 in gammas else odd(root) / root
        if gammas == {k + 1: -2}:
            others = [(k + 1, -1)]
        elif len(gammas) != 2 or len(others) != 1:
            raise _NotStandard
        a, power = others[0][0] - k, others[0][1]
        if a.has(k) or abs(power) != 1:
            raise _NotStandard
        self._require(a, ">")
        if power == 1:
            self._require_inside_the_disc(z)
            return sp.gamma(a) * (1 - _Z) ** -a
        self._require(z, ">")
        return _Z ** ((1 - a) / 2) * sp.besseli(a - 1, 2 * sp.sqrt(_Z))
