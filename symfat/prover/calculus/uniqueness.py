"""Whether an ordinary differential equation and its conditions have only one solution."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import sympy as sp
from sympy import Expr

from symfat.errors import DoesNotApply
from symfat.numeric.search import THOROUGH, search
from symfat.prover.algebra.decide import is_proved, is_zero, sign_of
from symfat.prover.calculus.continuity import Discontinuous, requirements
from symfat.prover.calculus.integrals import integral_by_cases
from symfat.symbolic.relations import Conditions, Relation
from symfat.symbolic.substitution import is_undefined, substitute

_ZERO = sp.S.Zero


@dataclass(frozen=True)
class Condition:
    """A linear condition at one `point`. `on` gives its homogeneous part's value for a function of x."""

    point: Expr
    on: Callable[[Expr], Expr]


@dataclass(frozen=True)
class Problem:
    """`gap` is zero, where `unknowns` stand for the function and its derivatives in x, lowest first."""

    gap: Expr
    x: sp.Symbol
    unknowns: Sequence[sp.Symbol]
    solution: Expr
    region: Conditions

    @property
    def order(self) -> int:
        return len(self.unknowns) - 1

    @property
    def slopes(self) -> list[Expr]:
        return [self.gap.diff(unknown) for unknown in self.unknowns]

    @property
    def is_linear(self) -> bool:
        return not any(slope.has(*self.unknowns) for slope in self.slopes)

    def is_nonzero(self, value: Expr) -> bool:
        return not is_undefined(value) and is_proved(Relation(value, "!=", _ZERO), self.region)


def is_unique(problem: Problem, conditions: Sequence[Condition]) -> bool:
    """False means only "not shown". Raises if the conditions certainly leave a multiple of something free."""
    points = {condition.point for condition in conditions}
    if len(points) == 1 and not (start := next(iter(points))).is_infinite:
        powers = [(problem.x - start) ** power for power in range(problem.order + 1)]
        is_initial = all(condition.on(powers[-1]) == 0 for condition in conditions)
        if is_initial and problem.is_nonzero(_determinant(conditions, powers[:-1])) and is_lipschitz(problem, start):
            return True
    # Solutions that agree inside the range agree on its ends, where the equation may be singular.
    opened = tuple(c.opened() if problem.x in c.free_symbols else c for c in problem.region)
    problem = replace(problem, region=opened)
    if not problem.is_linear or not problem.is_nonzero(problem.slopes[-1]):
        return False
    for basis in _bases(problem):
        if is_zero(determinant := _determinant(conditions, basis), problem.region):
            raise DoesNotApply("The conditions leave the solution free: they are met by many. Add one that fixes it.")
        if problem.is_nonzero(determinant):
            return True
        signs = (search(Relation(determinant, op, _ZERO), problem.region, THOROUGH) for op in "<>")
        if not is_undefined(determinant) and all(found.counterexample for found in signs):
            raise DoesNotApply(f"The solution is not the only one where {determinant} = 0. Exclude that with given=.")
    return _obeys_a_maximum_principle(problem, conditions)


def is_lipschitz(problem: Problem, start: Expr) -> bool:
    """Along the solution, from the start on: Picard and Lindelöf's condition, with a bound that is integrable."""
    *lower, leading = problem.slopes
    tests = problem.gap.atoms(sp.Rel, sp.sign, sp.Heaviside, sp.floor, sp.ceiling)
    if leading.has(problem.unknowns[-1]) or any(test.has(*problem.unknowns) for test in tests):
        return False
    along = {unknown: problem.solution.diff(problem.x, k) for k, unknown in enumerate(problem.unknowns)}
    rates = [substitute(slope / leading, along) for slope in lower]
    if all(_is_bounded(rate, problem, start) for rate in rates):
        return True
    if not (problem.is_linear and problem.order == 1):
        return False
    # The difference of two solutions is its first value times the exponential of this.
    inner = sp.Dummy(real=True)
    exponent = integral_by_cases(
        substitute(rates[0], {problem.x: inner}), inner, start, problem.x, problem.region, False
    )
    return not (exponent.has(sp.Integral, sp.oo, -sp.oo) or is_undefined(exponent))


def _is_bounded(rate: Expr, problem: Problem, start: Expr | None = None) -> bool:
    """Whether it is bounded on the closed range, though it may jump.

    From a `start`, each closed piece of the way is enough: the solution may blow up at the far end.
    """
    x = sp.Dummy(real=True)
    signed = [Relation(problem.x, ">=", _ZERO)] if problem.x.is_nonnegative else []

    def is_reached(condition: Relation) -> bool:
        if start is None:
            return True
        return not is_proved(condition.map(lambda side: substitute(side, {problem.x: start})), problem.region)

    closed = [c.closed() if problem.x in c.free_symbols and is_reached(c) else c for c in (*problem.region, *signed)]
    region = tuple(condition.map(lambda side: substitute(side, {problem.x: x})) for condition in closed)
    try:
        needed = requirements(substitute(rate, {problem.x: x}), x, region)
        return not is_undefined(rate) and all(claim.op == "==" or is_proved(claim, where) for claim, where in needed)
    except Discontinuous:
        return False


def _determinant(conditions: Sequence[Condition], basis: Sequence[Expr]) -> Expr:
    rows = []
    for condition in conditions:
        row = [condition.on(function) for function in basis]
        unbounded = [int(bool(value.is_infinite)) for value in row]
        if any(value.has(sp.Limit) or is_undefined(value) for value in row) or sum(unbounded) > 1:
            return sp.nan
        # A condition that one function breaks without bound removes just that one.
        rows.append(unbounded if any(unbounded) else row)
    matrix = sp.Matrix(rows)
    return (matrix if matrix.is_square else matrix.T * matrix).det(method="berkowitz")


def _bases(problem: Problem) -> Iterator[list[Expr]]:
    """All solutions of the homogeneous equation, for constant or Euler coefficients. Each basis is certified."""
    x, r = problem.x, sp.Dummy("r")

    def applied(function: Expr) -> Expr:
        return sp.Add(*(slope * function.diff(x, k) for k, slope in enumerate(problem.slopes)))

    for scale in (x, sp.log(x)):
        characteristic = sp.cancel(applied(sp.exp(r * scale)) / sp.exp(r * scale)).as_numer_denom()[0]
        characteristic = sp.Poly(characteristic, r).monic().as_expr()
        if characteristic.has(x):
            continue
        basis = []
        for root, count in sp.roots(characteristic, r, cubics=False, quartics=False).items():
            growth, turn = root.coeff(sp.I, 0), root.coeff(sp.I)
            waves = [] if turn.could_extract_minus_sign() else [sp.cos(turn * scale), sp.sin(turn * scale)]
            basis += [scale**k * sp.exp(growth * scale) * wave for k in range(count) for wave in waves if wave != 0]
        is_whole = len(basis) == problem.order and all(is_zero(applied(f), problem.region) for f in basis)
        if is_whole and problem.is_nonzero(sp.simplify(sp.wronskian(basis, x))):
            yield basis


def _obeys_a_maximum_principle(problem: Problem, conditions: Sequence[Condition]) -> bool:
    """y'' + p y' + q y with q <= 0 is fixed by its values at two points."""
    if problem.order != 2 or any(condition.point.is_infinite for condition in conditions):
        return False
    plain, first, leading = problem.slopes
    values = [c.point for c in conditions if problem.is_nonzero(c.on(sp.S.One)) and c.on(problem.x - c.point) == 0]
    return (
        any(problem.is_nonzero(point - values[0]) for point in values[1:])
        and sign_of(plain / leading, problem.region) in (0, -1)
        and all(_is_bounded(slope / leading, problem) for slope in (plain, first))
    )
