"""Whether one equation follows from others by algebra.

An identity extends by continuity to the ends of a region and across single points. A consequence does not: t x = t
gives x = 1 only where t is not 0. So each closed end is asked again, and a factor is dropped only if it has no zero.
"""

import itertools
from collections.abc import Iterator, Sequence
from functools import lru_cache

import sympy as sp
from sympy import Expr

from symfat.prover.algebra.conversion import Converter
from symfat.prover.algebra.decide import ask, ends_of, is_proved, is_zero, relevant, sign_of
from symfat.prover.algebra.elimination import refutation_of
from symfat.prover.algebra.field import Field
from symfat.prover.algebra.ratio import Polynomial, Ratio, Unsupported, variables_of
from symfat.prover.algebra.refutations import factors_of, is_valid
from symfat.symbolic.functions import Phi, probit
from symfat.symbolic.relations import Conditions, Relation
from symfat.symbolic.substitution import OPERATORS, RANGED, is_undefined

# Each function is one-to-one on the reals. The sine, the cosine and the tangent are not, and so are only values here.
_INVERSES = {Phi: probit, probit: Phi, sp.erf: sp.erfinv, sp.erfinv: sp.erf}
_INVERSES |= {sp.asin: sp.sin, sp.acos: sp.cos, sp.atan: sp.tan, sp.asec: sp.sec, sp.acot: sp.cot}
_INVERSES |= {sp.asinh: sp.sinh, sp.acosh: sp.cosh, sp.atanh: sp.tanh}
_MOST_PAIRS = 6
_MOST_NESTED_ENDS = 5


@lru_cache(maxsize=4096)
def follows(gap: Expr, equations: tuple[Expr, ...], conditions: Conditions) -> bool:
    """Whether `gap` is proved to be 0 wherever the `equations` are, and all of them have a value.

    False means only "not proved". Nothing follows from equations that are seen to have no solution.
    """
    whole = sp.Tuple(gap, *equations)
    if is_undefined(whole) or whole.has(sp.Limit):
        return False
    equations += tuple(inverse for equation in equations for inverse in _inverted(equation, conditions))
    if not _follows(gap, equations, conditions, _MOST_NESTED_ENDS):
        return False
    return not ask(relevant(conditions, whole), lambda convert: _inside(convert, sp.S.One, equations, conditions))


def has_no_solution(equations: tuple[Expr, ...], conditions: Conditions) -> bool:
    """Whether the `equations` are proved never to be 0 together."""
    return _follows(sp.S.One, equations, conditions, _MOST_NESTED_ENDS)


@lru_cache(maxsize=4096)
def _follows(gap: Expr, equations: tuple[Expr, ...], conditions: Conditions, depth: int) -> bool:
    whole = sp.Tuple(gap, *equations)
    conditions = relevant(conditions, whole)
    if is_zero(gap, conditions):
        return True
    if not ask(conditions, lambda convert: _inside(convert, gap, equations, conditions)):
        return False
    return all(
        depth > 0 and _follows(end.put(gap), tuple(map(end.put, equations)), end.others, depth - 1)
        for end in ends_of(whole, conditions)
    )


def _inverted(equation: Expr, conditions: Conditions) -> Iterator[Expr]:
    """From an equation that gives the value of a one-to-one function, the equation for its argument."""
    for call in dict.fromkeys(part for part in evaluated_parts(equation) if part.func in _INVERSES):
        value = sp.Dummy(real=True)
        if not (call.args[0].is_real and (plain := equation.xreplace({call: value})).is_polynomial(value)):
            continue
        slope = plain.diff(value)
        if not slope.has(value) and is_proved(Relation(slope, "!=", sp.S.Zero), conditions):
            yield call.args[0] - _INVERSES[call.func](-plain.xreplace({value: sp.S.Zero}) / slope)


def _inside(convert: Converter, gap: Expr, equations: Sequence[Expr], conditions: Conditions) -> bool:
    field, whole = convert.field, sp.Tuple(gap, *equations)
    goal = field.reduced(convert(gap))
    values = [field.reduced(convert(equation)) for equation in equations]
    if any(_has_a_pole_below(value, field) for value in (goal, *values)):
        return False
    zeros = [value.top for value in values]
    zeros += [field.reduced(convert(identity)).top for identity in _pythagorean(whole)]
    excluded = [*_divisors(whole), *(condition.gap for condition in conditions if condition.op == "!=")]
    # The sign that the field gives a sum may fail at single points, so a condition on one says more.
    excluded += [c.gap for c in conditions if c.op in ("<", ">") and c.gap.has(*RANGED)]
    # The field does not know how the functions of one angle are related, so their sums' signs are asked apart.
    waves = (part for part in evaluated_parts(whole) if part.is_Add and part.has(sp.sin, sp.cos))
    excluded += [wave for wave in dict.fromkeys(waves) if sign_of(wave, conditions, strict=True)]
    facts = _Facts(field, [field.reduced(convert(value)) for value in excluded])
    if facts.has_an_unbounded_power() or not facts.is_nonzero(goal.bottom):
        return False
    if _implies(zeros, goal.top, facts):
        return True
    equal = list(_equal_calls(zeros, facts))
    return bool(equal) and _implies([*zeros, *equal], goal.top, facts)


def _has_a_pole_below(value: Ratio, field: Field) -> bool:
    """Whether it may be 0 though its numerator is not, as a binomial coefficient is by a pole of the gamma function."""
    gammas = (g for index, g in field.of_kind("gamma") if index in variables_of(value.bottom))
    return any(field.signs.of(gamma.arguments[0], strict=True) != 1 for gamma in gammas)


def _implies(zeros: Sequence[Polynomial], goal: Polynomial, facts: "_Facts") -> bool:
    """Search for a refutation of the goal's not being 0, in a few orders, and check what is found."""
    if goal.is_zero():
        return True
    field = facts.field
    zeros, others = [*zeros, *field.relations], [goal, *facts.excluded]
    variables = set().union(*map(variables_of, (goal, *zeros)))
    has_powers = any(field.generators[index].kind in ("exp", "log") for index in variables)
    for with_logarithms in (False, True) if has_powers else (False,):
        for last in (variables_of(goal), variables - variables_of(goal)):
            refutation = refutation_of(zeros, others, facts, last, with_logarithms)
            if refutation is not None and is_valid(refutation, zeros, others, facts):
                return True
    return False


def _equal_calls(zeros: Sequence[Polynomial], facts: "_Facts") -> Iterator[Polynomial]:
    """The differences of two values of one function whose arguments the equations make equal."""
    field = facts.field
    pairs = [
        (field.variable(i) - field.variable(j), this.arguments, that.arguments)
        for (i, this), (j, that) in itertools.combinations(field.generators.items(), 2)
        if this.kind == that.kind and this.kind in ("call", "Phi", "probit", "gamma") and this.key == that.key
        if not this.binds and len(this.arguments) == len(that.arguments)
    ]
    for difference, these, those in pairs[:_MOST_PAIRS]:
        gaps = [field.reduced(a - b) for a, b in zip(these, those, strict=True)]
        if all(facts.is_nonzero(gap.bottom) and _implies(zeros, gap.top, facts) for gap in gaps):
            yield difference.top


def evaluated_parts(node: Expr) -> Iterator[Expr]:
    """The parts that must have a value for the whole to have one. Those of a case or under an operator need not."""
    if not isinstance(node, (sp.Piecewise, *OPERATORS)):
        yield node
        for argument in node.args:
            yield from evaluated_parts(argument)


def _divisors(node: Expr) -> list[Expr]:
    return list(dict.fromkeys(part.base for part in evaluated_parts(node) if part.is_Pow and part.exp.is_negative))


def _pythagorean(node: Expr) -> Iterator[Expr]:
    """The identities between the sine, the cosine and the tangent of each angle that has two of them."""
    calls = dict.fromkeys(part for part in evaluated_parts(node) if isinstance(part, sp.sin | sp.cos | sp.tan))
    for angle in dict.fromkeys(call.args[0] for call in calls):
        if sum(call.args[0] == angle for call in calls) > 1:
            yield sp.sin(angle) ** 2 + sp.cos(angle) ** 2 - 1
            if sp.tan(angle) in calls:
                yield sp.tan(angle) * sp.cos(angle) - sp.sin(angle)


class _Facts:
    """What holds of the field's generators at every point inside the region. The `excluded` factors are not 0."""

    def __init__(self, field: Field, nonzero: Sequence[Ratio]) -> None:
        self.field = field
        self._known: dict[str, bool] = {}
        # A value that is not 0 may still have a numerator that is, if its denominator is too.
        self.excluded = [
            factor
            for value in nonzero
            if all(map(self.cannot_vanish, factors_of(value.bottom))) or self._is_rational(value)
            for factor in factors_of(value.top)
        ]

    def cannot_vanish(self, factor: Polynomial) -> bool:
        if (key := str(factor)) not in self._known:
            self._known[key] = self._strict_sign(factor) is not None or self._has_a_real_part(factor)
        return self._known[key]

    def _has_a_real_part(self, factor: Polynomial) -> bool:
        """A principal root has no negative real part, whatever is under it. So a + b r is not 0 if a b is positive."""
        for index, _ in self.field.of_kind("root"):
            if factor.degrees()[index] == 1:
                slope = factor.derivative(index)
                sign = self._strict_sign(factor - slope * factor.context().gen(index))
                if sign and self.field.signs.of(Ratio.of(slope)) == sign:
                    return True
        return False

    def is_nonzero(self, value: Polynomial) -> bool:
        return not value.is_zero() and all(f in self.excluded or self.cannot_vanish(f) for f in factors_of(value))

    def has_an_unbounded_power(self) -> bool:
        """Whether a generator is a power of something that may be 0, and so may itself be infinite."""
        field = self.field
        singular = {index for index, log in field.of_kind("log") if not self._is_regular(index)}
        singular -= {i for i in singular if self.is_nonzero(field.generators[i].arguments[0].top)}
        return any(singular & power.arguments[0].variables() for _, power in field.of_kind("exp"))

    def logarithmic_form(self, polynomial: Polynomial) -> Polynomial | None:
        """With the polynomial as A - B, for two parts of the same strict sign, the numerator of log(A / B)."""
        field, ring, terms = self.field, polynomial.context(), list(polynomial.terms())
        powers = [index for index in sorted(variables_of(polynomial)) if field.generators[index].kind == "exp"]
        if not powers and len(terms) > 2 and all(len(factors_of(part)) < 2 for part in self._by_sign(polynomial)):
            return None
        parts = [ring.from_dict({monomial: c for monomial, c in terms if monomial[index]}) for index in powers]
        for first in (*parts, self._by_sign(polynomial)[0]):
            second = first - polynomial
            if (sign := self._strict_sign(first)) is None or sign != self._strict_sign(second):
                continue
            try:
                form = field.reduced(field.log(Ratio.of(first, second)))
            except Unsupported:
                continue
            is_regular = all(map(self._is_regular, form.variables()))
            if is_regular and all(map(self.cannot_vanish, factors_of(form.bottom))):
                return form.top
        return None

    @staticmethod
    def _by_sign(polynomial: Polynomial) -> tuple[Polynomial, Polynomial]:
        positive = polynomial.context().from_dict({monomial: c for monomial, c in polynomial.terms() if c > 0})
        return positive, positive - polynomial

    def _is_rational(self, value: Ratio) -> bool:
        return all(self.field.generators[index].kind == "symbol" for index in value.variables())

    def _strict_sign(self, polynomial: Polynomial) -> int | None:
        field = self.field
        if polynomial.is_zero() or not all(map(self._is_regular, variables_of(polynomial))):
            return None
        if sign := field.signs.of(Ratio.of(polynomial), strict=True):
            return sign
        # In x + (b + sqrt(b**2 + c)), the sign of each coefficient of a positive x is known, but not that of each term.
        if not any(field.generators[index].kind == "root" for index in variables_of(polynomial)):
            return None
        for index in sorted(variables_of(polynomial)):
            if field.generators[index].positive and polynomial.degrees()[index] == 1:
                slope = Ratio.of(polynomial.derivative(index))
                rest = Ratio.of(polynomial) - slope * field.variable(index)
                if (sign := field.signs.of(slope, strict=True)) and field.signs.of(rest) == sign:
                    return sign
        return None

    def _is_regular(self, index: int) -> bool:
        """Whether the sign that the field gives the generator holds at every point, and not only at almost all.

        The field takes the integral of a square to be positive.
        """
        field, generator = self.field, self.field.generators[index]
        if not all(self._is_regular(other) for argument in generator.arguments for other in argument.variables()):
            return False
        if generator.binds and generator.positive and self._holds_a_function_with_a_closed_end(index):
            return False
        if generator.kind in ("log", "share") or (generator.binds and generator.positive):
            checked = generator.arguments if generator.kind == "share" else generator.arguments[:1]
            return all(field.signs.of(argument, strict=True) == 1 for argument in checked)
        return True

    def _holds_a_function_with_a_closed_end(self, index: int) -> bool:
        """Two functions that may be 0 can have a product that is 0 throughout, though neither is."""
        generator = self.field.generators[index]
        inner = (other for argument in generator.arguments for other in argument.variables())
        values = getattr(generator.key, "interval", sp.S.Reals)
        return not (values.left_open and values.right_open) or any(map(self._holds_a_function_with_a_closed_end, inner))
