"""An inequality from the least value of its gap in one variable: at an end of the range, or at a stationary point."""

from collections.abc import Iterator
from functools import lru_cache

import sympy as sp
from sympy import Expr
from sympy.core.function import AppliedUndef

from symfat.numeric.search import QUICK, search
from symfat.prover.algebra.decide import is_proved, may_jump, sign_of
from symfat.prover.calculus.continuity import is_continuous
from symfat.prover.calculus.limits import limit_of
from symfat.symbolic.functions import KINKED
from symfat.symbolic.relations import Conditions, Relation, by_name
from symfat.symbolic.substitution import OPERATORS, is_undefined, substitute

_ZERO = sp.S.Zero
_DEPTH = 2
_MOST_VARIABLES = 4
_MOST_OPERATIONS = 120
_HIGHEST_DEGREE = 24


@lru_cache(maxsize=4096)
def is_proved_by_slopes(claim: Relation, conditions: Conditions, depth: int = _DEPTH) -> bool:
    """Whether the gap of an inequality falls to a value that is not negative, and rises from there."""
    gap, strict = claim.gap, claim.op in "<>"
    if not claim.is_inequality or may_jump(gap) or gap.has(AppliedUndef, *OPERATORS, *KINKED):
        return False
    if sp.count_ops(gap) > _MOST_OPERATIONS:
        return False
    # The variable that occurs least is the likeliest to give a simple slope.
    variables = sorted((x for x in by_name(gap.free_symbols) if not x.is_integer), key=gap.count)
    return any(_Range(x, conditions, depth).keeps_above_zero(gap, strict) for x in variables[:_MOST_VARIABLES])


class _Range:
    """An interval of x that holds all of the region's values of it, for each value of the other symbols."""

    def __init__(self, x: sp.Symbol, conditions: Conditions, depth: int) -> None:
        self._x, self._depth = x, depth
        self._steady = tuple(condition for condition in conditions if x not in condition.free_symbols)
        self._bounds: dict[str, Relation] = {}
        for condition in (condition for condition in conditions if condition.is_inequality):
            mirrored = Relation(condition.right, condition.op.translate(str.maketrans("<>", "><")), condition.left)
            for bound in (condition, mirrored):
                # The step's own conditions come after the domains, and are the narrower.
                if bound.left == x and not bound.right.has(x):
                    self._bounds[bound.op[0]] = bound
        self._region = (*self._steady, *self._bounds.values())

    def keeps_above_zero(self, gap: Expr, strict: bool) -> bool:
        x, op = self._x, ">" if strict else ">="
        if not is_continuous(gap, x, self._region):
            return False
        slope = gap.diff(x)
        for direction, side in ((1, ">"), (-1, "<")):
            if not self._is_plausible(direction * slope, ">=", self._region):
                continue
            bound = self._bounds.get(side)
            end = -direction * sp.oo if bound is None else bound.right
            least = limit_of(gap, x, end, "+" if direction == 1 else "-", self._steady)
            if least is None or least.is_infinite:
                continue
            # A gap that is 0 at an end that is never reached is positive if it rises throughout.
            is_open = strict and (bound is None or bound.op in "<>")
            for at_the_end, rising in ((op, ">="), (">=", ">"))[: 1 + is_open]:
                if self._holds(least, at_the_end, self._steady) and self._has_slope(direction * slope, rising):
                    return True
        return any(self._is_least_at(gap, slope, point, op) for point in self._stationary_points(slope))

    def _is_least_at(self, gap: Expr, slope: Expr, point: Expr, op: str) -> bool:
        x = self._x
        inside = [Relation(point, bound.op, bound.right) for bound in self._bounds.values()]
        if not all(is_proved(bound, self._steady) for bound in inside or [Relation(point**2 + 1, ">", _ZERO)]):
            return False
        return (
            self._holds(substitute(gap, {x: point}), op, self._steady)
            and self._has_slope(slope, ">=", Relation(x, ">", point))
            and self._has_slope(-slope, ">=", Relation(x, "<", point))
        )

    def _has_slope(self, slope: Expr, op: str, *part: Relation) -> bool:
        """The mean value theorem asks for the slope only inside the interval."""
        bounds = self._bounds | {bound.op[0]: bound for bound in part}
        return self._holds(slope, op, (*self._steady, *(bound.opened() for bound in bounds.values())))

    def _holds(self, value: Expr, op: str, region: Conditions) -> bool:
        claim = Relation(value, op, _ZERO)
        if is_undefined(value) or not self._is_plausible(value, op, region):
            return False
        return is_proved(claim, region) or (self._depth > 0 and is_proved_by_slopes(claim, region, self._depth - 1))

    @staticmethod
    def _is_plausible(value: Expr, op: str, region: Conditions) -> bool:
        return search(Relation(value, op, _ZERO), region, QUICK).counterexample is None

    def _stationary_points(self, slope: Expr) -> list[Expr]:
        """Proposals for the zeros of the one factor of the slope whose sign is not known."""
        factors = sp.Mul.make_args(sp.factor_terms(sp.together(slope)))
        changing = [f for f in factors if f.has(self._x) and sign_of(f, self._region) is None]
        if len(changing) != 1:
            return []
        try:
            roots = [root for root in _zeros(changing[0], self._x) if not root.has(sp.I)]
        except (sp.polys.polyerrors.BasePolynomialError, NotImplementedError):
            return []
        return sorted(roots, key=sp.default_sort_key)


def _zeros(value: Expr, x: sp.Symbol) -> Iterator[Expr]:
    """Likely zeros of a polynomial in x, or in one power, exponential or logarithm that holds x. None is trusted."""
    polynomial = value.as_numer_denom()[0].as_poly()
    if polynomial is None or polynomial.total_degree() > _HIGHEST_DEGREE:
        return
    if len(polynomial.terms()) == 1:
        yield _ZERO
        return
    polynomial = polynomial.terms_gcd()[1]
    parts = [
        part for part, degree in zip(polynomial.gens, polynomial.degree_list(), strict=True) if degree and part.has(x)
    ]
    if len(parts) != 1:
        return
    part, name = parts[0], sp.Dummy()
    base, exponent = part.as_base_exp()
    for root in sp.roots(polynomial.as_expr({part: name}), name, cubics=False, quartics=False):
        if part == x:
            yield root
        elif isinstance(part, sp.log):
            yield from _zeros(part.args[0] - sp.exp(root), x)
        elif not base.has(x):
            yield from _zeros(exponent * sp.log(base) - sp.log(root), x)
        elif exponent != 1 and not exponent.has(x):
            yield from _zeros(base - root ** (1 / exponent), x)
