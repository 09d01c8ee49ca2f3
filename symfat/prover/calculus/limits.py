"""Limits, by leading terms or l'Hopital's rule, and failing those by SymPy with a numeric cross-check."""

import itertools
from collections.abc import Callable
from contextlib import suppress
from functools import lru_cache

import sympy as sp
from flint import arb
from sympy import Expr
from sympy.core.function import AppliedUndef

from symfat.numeric.arithmetic import NoValue
from symfat.numeric.evaluation import ball_at
from symfat.numeric.points import closed_ends, coincidences, landmarks, points
from symfat.prover.algebra.complex_parts import CannotSplit, Splitter
from symfat.prover.algebra.decide import is_proved, is_zero, sign_of, strict_sign
from symfat.prover.calculus.continuity import is_continuous_at
from symfat.symbolic.complex_values import involves_complex, is_complex
from symfat.symbolic.functions import Phi, definition_of, elementary, normal_density
from symfat.symbolic.relations import Conditions, Relation
from symfat.symbolic.special import BY_FUNCTION
from symfat.symbolic.substitution import substitute

# c w**p + o(w**p) as w grows. p = -oo is faster than any power, p = oo likewise; c may be 0.
Leading = tuple[Expr, Expr]

_CONTINUOUS = (
    sp.exp, Phi, sp.sin, sp.cos, sp.atan, sp.asin, sp.acos, sp.erf, sp.erfc, sp.tanh, sp.sinh, sp.cosh, sp.Abs,
)  # fmt: skip
_AT_INFINITY = {(sp.Si, sp.oo): sp.pi / 2, (sp.Ci, sp.oo): sp.S.Zero, (sp.Ei, -sp.oo): sp.S.Zero}
_MOST_DERIVATIVES = 5
GROWING = sp.Dummy("w", positive=True)


class _Indeterminate(Exception):
    pass


@lru_cache(maxsize=4096)
def limit_of(
    body: Expr, variable: sp.Symbol, point: Expr, side: str, conditions: Conditions, trusting: bool = False
) -> Expr | None:
    """The limit from the `side` "+", "-" or "+-", or None if it cannot be established.

    Only if `trusting` is SymPy asked.
    """
    if involves_complex(sp.Tuple(body, variable, point)) and variable in body.free_symbols:
        return _of_a_complex_value(body, variable, point, side, conditions, trusting)
    if side == "+-" and not point.is_infinite:
        above, below = (limit_of(body, variable, point, one, conditions, trusting) for one in "+-")
        same = above is not None and below is not None and (above == below or is_zero(above - below, conditions))
        return above if same else None
    if any(call.has(variable) for call in body.atoms(AppliedUndef)):
        return None
    conditions = tuple(condition for condition in conditions if variable not in condition.free_symbols)
    if point.is_infinite:
        path = GROWING if point == sp.oo else -GROWING
    else:
        path = point + (1 if side == "+" else -1) / GROWING
    body = elementary(body)
    if point.is_infinite:
        body = body.replace(lambda node: isinstance(node, sp.erf | sp.erfc) and node.has(variable), definition_of)
    asymptotics = _Asymptotics(conditions)
    moving = substitute(body, {variable: path})
    with suppress(_Indeterminate):
        return asymptotics.limit(moving)
    with suppress(_Indeterminate):
        if (shown := asymptotics.with_tails_shown(moving)) != moving:
            return asymptotics.limit(shown)
    with suppress(_Indeterminate):
        if moving.has(Phi):
            return asymptotics.by_mills_series(asymptotics.with_tails_shown(moving))
    with suppress(_Indeterminate):
        return _by_l_hopital(body, variable, lambda e: asymptotics.limit(substitute(e, {variable: path})), conditions)
    return _confirmed_by_numbers(moving, conditions) if trusting else None


def _of_a_complex_value(
    body: Expr, variable: sp.Symbol, point: Expr, side: str, conditions: Conditions, trusting: bool
) -> Expr | None:
    """By leading terms, or else part by part. A complex variable comes from one side, parallel to the real axis."""
    if side == "+-" and not point.is_infinite:
        above, below = (limit_of(body, variable, point, one, conditions, trusting) for one in "+-")
        same = above is not None and below is not None and is_zero(above - below, conditions)
        return above if same and not is_complex(variable) else None
    if point.is_infinite and not point.is_extended_real:
        return None
    t = sp.Dummy("t", positive=True)
    path, end = (sp.sign(point) * t, sp.oo) if point.is_infinite else (point + (t if side == "+" else -t), sp.S.Zero)
    conditions = tuple(condition for condition in conditions if variable not in condition.free_symbols)
    moving, far = substitute(body, {variable: path}), {t: GROWING if end == sp.oo else 1 / GROWING}
    if _is_algebraic(moving, t):
        with suppress(_Indeterminate, CannotSplit):
            return _Asymptotics(conditions).finite_limit(moving.xreplace(far))
    return _part_by_part(moving, t, end, conditions, trusting)


def _part_by_part(moving: Expr, t: sp.Symbol, end: Expr, conditions: Conditions, trusting: bool) -> Expr | None:
    """The limit as the positive t goes to its `end`, which is 0 or infinity."""
    far = {t: GROWING if end == sp.oo else 1 / GROWING}

    def holds_in_the_end(claim: Relation, region: Conditions) -> bool:
        if is_proved(claim, region):
            return True
        is_real = claim.is_inequality and claim.gap.has(t) and not involves_complex(claim.gap)
        leading = leading_term(claim.gap.xreplace(far), region) if is_real and region == conditions else None
        return leading is not None and strict_sign(leading[0], region) == 1

    try:
        parts = Splitter(conditions, holds_in_the_end)(moving)
    except CannotSplit:
        return None
    # A part of a complex parameter is one more real parameter.
    names = {part: sp.Dummy(real=True) for part in sp.Tuple(*parts).atoms(sp.re, sp.im) if not part.has(t)}
    parts = parts[0].xreplace(names), parts[1].xreplace(names)
    if any(map(involves_complex, parts)):
        return None
    region = (*(c.map(lambda e: e.xreplace(names)) for c in conditions), Relation(t, ">", sp.S.Zero))
    real, imaginary = (limit_of(part, t, end, "-" if end == sp.oo else "+", region, trusting) for part in parts)
    if real is None or imaginary is None or (imaginary != 0 and (real + imaginary).has(sp.oo, -sp.oo, sp.nan)):
        return None
    return (real + sp.I * imaginary).xreplace({name: part for part, name in names.items()})


def _is_algebraic(node: Expr, t: sp.Symbol) -> bool:
    """Whether t occurs only in sums, products and fixed real powers, whose leading terms may be complex."""
    if node.is_Pow and node.has(t):
        return bool(node.exp.is_real) and not node.exp.has(t) and _is_algebraic(node.base, t)
    if node.is_Add or node.is_Mul:
        return all(_is_algebraic(part, t) for part in node.args)
    return node == t or not node.has(t)


def leading_term(moving: Expr, conditions: Conditions) -> Leading | None:
    """The coefficient and the power of an expression as `GROWING` grows, or None if they are not found."""
    try:
        return _Asymptotics(conditions).leading(moving)
    except _Indeterminate:
        return None


def _by_l_hopital(body: Expr, variable: sp.Symbol, limit: Callable[[Expr], Expr], conditions: Conditions) -> Expr:
    top, bottom = body.as_numer_denom()
    for _ in range(_MOST_DERIVATIVES):
        above, below = limit(top), limit(bottom)
        if above.is_infinite or below.is_infinite:
            break
        if strict_sign(below, conditions):
            return above / below
        if not (is_zero(above, conditions) and is_zero(below, conditions)):
            break
        top, bottom = top.diff(variable), bottom.diff(variable)
    raise _Indeterminate


class _Asymptotics:
    def __init__(self, conditions: Conditions) -> None:
        self._conditions = conditions

    def limit(self, node: Expr) -> Expr:
        if isinstance(node, sp.Sum) and not any(end.has(GROWING, sp.oo) for end in node.limits):
            term = self.limit(node.function)
            if term.is_infinite:
                raise _Indeterminate
            return sp.Sum(term, *node.limits) if term != 0 else term
        if node.has(sp.Sum) and node.is_Add | node.is_Mul:
            return self._limit_through_sums(node)
        coefficient, power = self.leading(node)
        growth = self._sign(power)
        if growth == 0:
            return coefficient
        if growth < 0:
            return sp.S.Zero
        return sp.oo * self._nonzero_sign(coefficient)

    def _limit_through_sums(self, node: Expr) -> Expr:
        if node.is_Add:
            total = sp.Add(*map(self.limit, node.args))
            if total is sp.nan:
                raise _Indeterminate
            return total
        sums = [factor for factor in node.args if isinstance(factor, sp.Sum)]
        if len(sums) != 1 or (node / sums[0]).has(*sums[0].variables):
            raise _Indeterminate
        return self.limit(sp.Sum(node / sums[0] * sums[0].function, *sums[0].limits))

    def _sign(self, value: Expr) -> int:
        sign = strict_sign(value, self._conditions)
        if sign is None:
            raise _Indeterminate
        return sign

    def _nonzero_sign(self, value: Expr) -> int:
        if not (sign := self._sign(value)):
            raise _Indeterminate
        return sign

    def leading(self, node: Expr) -> Leading:
        if not node.has(GROWING):
            return node, sp.S.Zero
        if node == GROWING:
            return sp.S.One, sp.S.One
        if node.is_Add:
            return self._of_terms(node)
        if node.is_Mul:
            return self._of_product(node)
        if node.is_Pow and not node.exp.has(GROWING):
            coefficient, power = self.leading(node.base)
            whole = node.exp.is_Integer
            if is_complex(coefficient):
                self._require_regular(coefficient, whole)
            elif not (whole and node.exp > 0) and self._nonzero_sign(coefficient) < 0 and not whole:
                raise _Indeterminate
            scaled = power * self._nonzero_sign(node.exp) if power.is_infinite else power * node.exp
            return coefficient**node.exp, scaled
        if node.is_Pow and (logarithm := self._logarithm_near_one(node.base)) is not None:
            return self.leading(sp.exp(self.finite_limit(node.exp * logarithm)))
        if (
            isinstance(node, sp.log)
            and isinstance(node.args[0], Phi)
            and self.limit(z := node.args[0].args[0]) == -sp.oo
        ):
            return self.leading(-(z**2) / 2)
        if isinstance(node, sp.Piecewise):
            return self.leading(self._last_branch(node))
        if isinstance(node, sp.Max | sp.Min | sp.sign | sp.Heaviside):
            return self.leading(node.rewrite(sp.Piecewise, deep=False))
        if isinstance(node, (*_CONTINUOUS, sp.log)):
            return self._of_call(node)
        if node.func in BY_FUNCTION or isinstance(node, sp.betainc):
            return self._of_a_higher_function(node)
        raise _Indeterminate

    def _of_a_higher_function(self, node: Expr) -> Leading:
        *orders, moving = node.args
        if any(order.has(GROWING) for order in orders):
            raise _Indeterminate
        end, are_positive = self.limit(moving), all(strict_sign(a, self._conditions) == 1 for a in orders[:2])
        if end == sp.oo and isinstance(node, sp.uppergamma | sp.besselk | sp.expint):
            # Each falls exponentially in its argument, and so faster than any power if that grows like one.
            coefficient, growth = self.leading(moving)
            return sp.S.Zero, -sp.oo if coefficient != 0 and self._sign(growth) == 1 else sp.S.Zero
        if isinstance(node, sp.lowergamma | sp.uppergamma) and are_positive and end in (0, sp.oo):
            return (sp.gamma(orders[0]) if (end == 0) == isinstance(node, sp.uppergamma) else sp.S.Zero), sp.S.Zero
        if isinstance(node, sp.betainc | sp.betainc_regularized) and are_positive and orders[2] == 0:
            if all(sign_of(side, self._conditions) in (0, 1) for side in (end, 1 - end)):
                return node.func(*orders, end), sp.S.Zero
            raise _Indeterminate
        if (node.func, end) in _AT_INFINITY:
            return _AT_INFINITY[node.func, end], sp.S.Zero
        near = sp.Dummy(real=True)
        if not end.is_infinite and is_continuous_at(node.func(*orders, near), near, end, self._conditions):
            return node.func(*orders, end), sp.S.Zero
        raise _Indeterminate

    def _last_branch(self, node: Expr) -> Expr:
        """The branch that is taken from some point on."""
        for piece in node.args:
            truths = {}
            for test in piece.cond.atoms(sp.Rel):
                sign = self._nonzero_sign(self.leading(sp.expand(test.lhs - test.rhs))[0])
                truths[test] = sp.Rel(sign, 0, test.rel_op)
            if piece.cond.xreplace(truths) == sp.true:
                return piece.expr
        raise _Indeterminate

    def _require_regular(self, base: Expr, whole: bool) -> None:
        """A whole power is continuous except at 0, and any other except on the negative real axis."""
        split = Splitter(self._conditions, is_proved)
        if not (is_proved(Relation(base, "!=", sp.S.Zero), self._conditions) if whole else split.is_off_the_cut(base)):
            raise _Indeterminate

    def finite_limit(self, node: Expr) -> Expr:
        if (value := self.limit(node)).is_infinite:
            raise _Indeterminate
        return value

    def _logarithm_near_one(self, node: Expr) -> Expr | None:
        """What log(node) is asymptotic to, if the node goes to 1."""
        return node - 1 if node.has(GROWING) and is_zero(self.finite_limit(node) - 1, self._conditions) else None

    def _of_terms(self, node: Expr) -> Leading:
        """If the leading terms of a rational function cancel, it is looked at as one fraction."""
        coefficient, power = self._of_sum([self.leading(term) for term in node.args])
        if not power.is_infinite and node.is_rational_function(GROWING) and sp.expand(coefficient) == 0:
            top, bottom = (sp.Poly(part, GROWING) for part in sp.together(node).as_numer_denom())
            if top.is_zero:
                return sp.S.Zero, -sp.oo
            self._nonzero_sign(bottom.LC())
            return top.LC() / bottom.LC(), sp.S(top.degree() - bottom.degree())
        return coefficient, power

    def _of_product(self, node: Expr) -> Leading:
        waves = [factor for factor in node.args if isinstance(factor, sp.sin | sp.cos) and factor.has(GROWING)]
        with suppress(_Indeterminate):
            if waves and self.leading(node / sp.Mul(*waves))[1] == -sp.oo:
                return sp.S.Zero, -sp.oo
        try:
            return self._of_factors(node)
        except _Indeterminate:
            # Tails that are added can be weighed against another only one by one.
            total = next((f for f in node.args if f.is_Add and f.has(GROWING) and f.has(Phi)), None)
            if total is None:
                raise
            return self._of_sum([self.leading(term * (node / total)) for term in total.args])

    def _of_factors(self, node: Expr) -> Leading:
        written = [part for factor in node.args for part in sp.Mul.make_args(self._without_tail(factor))]
        exponentials = [factor for factor in written if isinstance(factor, sp.exp)]
        factors = [factor for factor in written if factor not in exponentials]
        factors.append(sp.exp(sp.Add(*(factor.args[0] for factor in exponentials))))
        parts = [self.leading(factor) for factor in factors]
        powers = [power for _, power in parts]
        if sp.oo in powers and -sp.oo in powers:
            raise _Indeterminate
        if -sp.oo in powers:
            return sp.S.Zero, -sp.oo
        return sp.Mul(*(coefficient for coefficient, _ in parts)), sp.oo if sp.oo in powers else sp.Add(*powers)

    def _without_tail(self, factor: Expr) -> Expr:
        """Phi far to the left is asymptotic to an exponential, which can be weighed against others."""
        if isinstance(factor, Phi) and factor.has(GROWING) and self.limit(factor.args[0]) == -sp.oo:
            return normal_density(factor.args[0]) / -factor.args[0]
        if factor.is_Pow and factor.exp.is_Integer:
            return self._without_tail(factor.base) ** factor.exp
        return factor

    def with_tails_shown(self, node: Expr) -> Expr:
        """With each Phi that goes to 1 written as 1 less its tail, so that the 1 can cancel."""

        def shown(z: Expr) -> Expr:
            with suppress(_Indeterminate):
                if z.has(GROWING) and self.limit(z) == sp.oo:
                    return 1 - Phi(-z)
            return Phi(z)

        return node.replace(Phi, shown)

    def by_mills_series(self, node: Expr) -> Expr:
        """The limit of what is rational in Mills' ratios, whose leading terms may cancel.

        The series of each has a bounded remainder, which must not reach the terms that decide the limit.
        """
        tails = [tail for tail in node.atoms(Phi) if tail.has(GROWING) and self.limit(tail.args[0]) == -sp.oo]
        remainders = [sp.Dummy(real=True) for _ in tails]
        series = {}
        for tail, remainder in zip(tails, remainders, strict=True):
            z = tail.args[0]
            series[tail] = normal_density(z) / -z * (1 - z**-2 + 3 * z**-4 - 15 * z**-6 + remainder * z**-8)
        ratio = sp.together(sp.powsimp(node.xreplace(series)))
        if not tails or not ratio.is_rational_function(GROWING, *remainders):
            raise _Indeterminate
        top, bottom = (sp.Poly(part, GROWING) for part in ratio.as_numer_denom())
        if (
            top.is_zero
            or bottom.LC().has(*remainders)
            or (top.LC().has(*remainders) and top.degree() >= bottom.degree())
        ):
            raise _Indeterminate
        self._nonzero_sign(bottom.LC())
        return self.limit(top.LC() / bottom.LC() * GROWING ** (top.degree() - bottom.degree()))

    def _of_sum(self, parts: list[Leading]) -> Leading:
        coefficient, power = parts[0]
        for other, its_power in parts[1:]:
            if power == its_power == sp.oo:
                # Beyond every power only the sign is kept, so opposite signs cannot be weighed.
                if self._nonzero_sign(coefficient) != self._nonzero_sign(other):
                    raise _Indeterminate
                continue
            if power.is_infinite or its_power.is_infinite:
                order = 1 if its_power == sp.oo or power == -sp.oo else -1
            else:
                order = self._sign(its_power - power)
            if order > 0:
                coefficient, power = other, its_power
            elif order == 0:
                coefficient += other
        return coefficient, power

    def _of_call(self, node: Expr) -> Leading:
        inner = self.limit(node.args[0])
        if not inner.is_infinite:
            if isinstance(node, sp.log) and self._sign(inner) != 1:
                raise _Indeterminate
            return node.func(inner), sp.S.Zero
        value = node.func(inner)
        if isinstance(node, sp.exp) and inner == sp.oo:
            return sp.S.One, sp.oo
        if isinstance(node, sp.exp | Phi) and inner == -sp.oo:
            return sp.S.Zero, -sp.oo
        if isinstance(node, Phi | sp.atan | sp.erf | sp.erfc | sp.tanh):
            return value, sp.S.Zero
        raise _Indeterminate


def _confirmed_by_numbers(moving: Expr, conditions: Conditions) -> Expr | None:
    """SymPy's limit, kept only if values on the way to it close in on it."""
    try:
        value = sp.limit(moving.replace(Phi, lambda z: sp.erfc(-z / sp.sqrt(2)) / 2), GROWING, sp.oo)
    except (NotImplementedError, ValueError, TypeError, RecursionError, sp.PoleError):
        return None
    if value.has(sp.Limit, sp.nan, sp.zoo, sp.AccumBounds) or (value.has(sp.oo, -sp.oo) and not value.is_Atom):
        return None
    distance = 1 / (moving * sp.sign(value)) if value.is_infinite else moving - value
    confirmed = False
    inner = list(points(moving.free_symbols - {GROWING}, conditions, (0.4, 0.4, 0.7, 0.7, 1, 1), []))
    special = (closed_ends(first, conditions) for first in inner[:1])
    equal = (coincidences(moving, first, conditions) for first in inner[:1])
    for point in itertools.chain(inner, *special, *equal):
        try:
            near, nearer = (ball_at(distance, point | {GROWING: 2.0**power}, 2048) for power in (40, 400))
        except (ArithmeticError, NoValue):
            return None
        if not (abs(nearer) < abs(near) / 2 or abs(nearer) < 2.0**-200) or (value.is_infinite and nearer < 0):
            return None
        confirmed = True
    # Elsewhere in the domain the values may close in too slowly to tell, but they must not run away.
    for point in points(moving.free_symbols - {GROWING}, conditions, (3, 6, 12) * 8, landmarks([moving])):
        with suppress(ArithmeticError):
            far, farther = (abs(ball_at(distance, point | {GROWING: arb(2) ** 2**power}, 256)) for power in (24, 48))
            if farther > 2 * far and farther > 1:
                return None
    return value if confirmed else None
